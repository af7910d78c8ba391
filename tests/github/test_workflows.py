"""Both workflows and the action, as GitHub runs them."""

import json

import pytest

from support import china, runner
from support.china import FORECAST, ROUND, forecast, metadata
from support.pull_request import MONDAY, THURSDAY, TUESDAY, utc
from support.runner import Runner, copy_action, publish

pytestmark = pytest.mark.skipif(not runner.ACT or not runner.WHEELS, reason="Needs act and HUBCHECK_WHEELS")
# All that a hub's copy from the first release relies on, and a later step that uses another command.
COPIED_WORKFLOW = """
name: Validate
on:
  workflow_dispatch:
    inputs:
      pr: {type: number}
jobs:
  answer:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - id: bot
        uses: example/hubcheck@v1
      - run: echo "state is ${{ steps.bot.outputs.state }}"
      - run: hubcheck score --format csv
"""


def workflow(name):
    return (china.REPOSITORY / ".github/workflows" / name).read_text("utf-8")


def test_validate_answers_from_a_sparse_checkout(pr, hub, github, tmp_path):
    copy_action(hub.root)
    hub.write(FORECAST, forecast(median=13))
    hub.write(china.SERIES, china.series([11, 12, 13]))
    publish(hub, github, tmp_path / "remote")
    job = Runner(hub, github, tmp_path).run(
        workflow("validate.yml"), *pr.arrive({FORECAST: forecast()}, TUESDAY)
    )
    assert job.returncode == 0, job.stdout + job.stderr
    assert pr.status == "success"
    assert github.labels == ["hubcheck: ready"]
    assert "🔄" in pr.comment
    blobs = [path for _, path in github.requests if path.startswith("git/blobs")]
    assert len(blobs) == 2
    assert len(github.requests) < 25


def test_a_copied_workflow_keeps_working(pr, hub, github, tmp_path):
    publish(hub, github, tmp_path / "remote")
    pr.arrive({FORECAST: china.edited(2, value=-1)}, MONDAY)
    run = github.add_run("Re-check of #7", utc(THURSDAY), "workflow_dispatch")
    job = Runner(hub, github, tmp_path).run(
        COPIED_WORKFLOW, run, {"inputs": {"pr": "7.0"}}, "example/hubcheck@v1"
    )
    assert job.returncode == 0, job.stdout + job.stderr
    assert pr.status == "failure"
    assert "state is changes" in job.stdout
    assert "model_id,wis" in job.stdout


def test_weekly_pushes_the_results_and_publishes_the_dashboard(pr, hub, github, tmp_path):
    copy_action(hub.root)
    hub.write("model-metadata/other-team.yml", metadata("other-team"))
    hub.write(china.path("other-team"), forecast())
    hub.write(china.SERIES, china.series([11, 12, 13, 12], last=0))
    publish(hub, github, tmp_path / "remote")
    pr.arrive({FORECAST: forecast()}, MONDAY)
    run = github.add_run("Weekly", utc(THURSDAY), "workflow_dispatch", workflow_id=56)
    job = Runner(hub, github, tmp_path).run(workflow("weekly.yml"), run, {"inputs": {"round": ROUND}})
    assert job.returncode == 0, job.stdout + job.stderr

    hub.git("pull", str(tmp_path / "remote"), "main")
    record_path = f"auxiliary-data/rounds/{ROUND}.json"
    record = json.loads(hub.read(record_path))
    assert record["members"] == ["other-team"]
    assert record["waiting"][0]["pull_request"] == 7
    assert pr.status == "success"
    committed = hub.git("show", "--name-only", "--format=").split()
    assert {record_path, china.path("hub-ensemble"), "auxiliary-data/scores.csv"} <= set(committed)
    assert all(path.startswith(("auxiliary-data/", "model-")) for path in committed)
    assert (tmp_path / "pages/index.html").is_file()


def test_weekly_does_not_run_in_a_fork(hub, github, tmp_path):
    run = github.add_run("Weekly", utc(THURSDAY), "schedule", workflow_id=56)
    job = Runner(hub, github, tmp_path).run(workflow("weekly.yml"), run, {"repository": {"fork": True}})
    assert job.returncode == 0, job.stdout + job.stderr
    assert "Set up job" not in job.stdout


def test_a_refused_push_costs_only_the_push(hub, github, tmp_path):
    copy_action(hub.root)
    hub.write(FORECAST, forecast())
    hub.write(china.SERIES, china.series([11, 12, 13, 12], last=0))
    publish(hub, github, tmp_path / "remote")
    hub.write(tmp_path / "remote/hooks/pre-receive", "#!/bin/sh\nexit 1\n").chmod(0o755)
    run = github.add_run("Weekly", utc(THURSDAY), "workflow_dispatch", workflow_id=56)
    job = Runner(hub, github, tmp_path).run(workflow("weekly.yml"), run, {"inputs": {"round": ROUND}})
    assert "HUB_PUSH_TOKEN has expired" in job.stdout
    assert (tmp_path / "pages/index.html").is_file()
    assert "secrets." not in workflow("weekly.yml").partition("Commit the results")[0]
