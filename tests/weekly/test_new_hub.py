"""`init`, `rounds`, and the weekly workflow's own steps."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from hubdata import connect_hub

from support import china
from support.hubverse import output
from support.server import serving
from support.workspace import Workspace, run


def test_the_demo_is_valid_is_scored_and_opens_in_hubdata(tmp_path):
    assert run("init", tmp_path, "--demo").status == 0
    demo = Workspace(tmp_path)
    assert demo.run("check", "--strict").status == 0
    assert all(words in demo.run("score").out for words in ("hub-ensemble", "hub-baseline", "alpha-seir"))
    assert connect_hub(tmp_path).get_dataset().count_rows() == 230 * len(
        list(tmp_path.glob("model-output/*/*.csv"))
    )


def test_a_new_hub_has_a_coming_round_and_workflows_that_use_the_action(tmp_path):
    assert run("init", tmp_path, "--action", "example/hubcheck@abc123").status == 0
    hub = Workspace(tmp_path)
    assert (hub.run("check").status, hub.run("template", "lab-trend").status) == (0, 0)
    assert "uses: example/hubcheck@abc123\n" in hub.read(".github/workflows/validate.yml")


def test_init_overwrites_nothing(hub):
    before = hub.snapshot()
    assert (run("init", hub.root).status, hub.snapshot()) == (2, before)


def test_rounds_are_extended_with_their_end_dates(hub):
    path = china.path(round_id="2040-01-07")
    assert "unknown-round" in hub.check(china.forecast("2040-01-07"), path).rules()
    assert "2040-01-07" in hub.run("rounds", "--through", "2040-01-13").out
    assert hub.run("check", path, "--at", "2040-01-04T23:59").status == 0
    before = hub.snapshot()
    assert (hub.run("rounds", "--through", "2040-01-13").status, hub.snapshot()) == (0, before)
    assert "Wednesday" in hub.run("rounds").out


def test_rounds_that_run_out_are_warned_of(hub):
    hub.use_tasks(
        {"task_ids": {"reference_date": {"required": [china.ROUND]}}, "output_type": {"mean": output()}}
    )
    assert "--through" in hub.run("rounds").err


@pytest.mark.skipif(os.name == "nt", reason="The workflow's steps are for Linux")
def test_with_the_source_down_the_weekly_steps_commit_the_ensemble_once(hub, tmp_path):
    hub.write(china.FORECAST, china.forecast())
    hub.write(china.SERIES, china.series([11, 12, 13]))
    hub.write(".gitignore", "/site/\n")
    workflow = yaml.safe_load((china.REPOSITORY / ".github/workflows/weekly.yml").read_text("utf-8"))
    steps = [step for step in workflow["jobs"]["build"]["steps"] if "run" in step and "env" not in step]
    search_path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": search_path, "ROUND": china.ROUND, "RUNNER_TEMP": str(tmp_path)}
    with serving(lambda *_: (503, {}, b"")) as url:
        hub.configure(source={"url": url})
        hub.commit()
        hub.git("init", "--bare", str(tmp_path / "origin"))
        hub.git("remote", "add", "origin", str(tmp_path / "origin"))
        hub.git("push", "--set-upstream", "origin", "main")
        for _ in range(2):
            statuses = [
                subprocess.run(["bash", "-ec", step["run"]], cwd=hub.root, env=environment).returncode
                for step in steps
            ]
            assert statuses == [2] + [0] * (len(steps) - 1)
    assert all("!cancelled()" in step["if"] for step in steps[1:])
    assert hub.git("rev-list", "--count", "origin/main") == "2\n"
    assert china.path("hub-ensemble") in hub.git("show", "--name-only", "origin/main")
    assert (hub.root / "site/index.html").is_file()


def test_adopt_writes_what_is_missing_and_overwrites_nothing(hub):
    (hub.root / "hub-config/hubcheck.yml").unlink()
    hub.write(".github/workflows/validate.yml", "name: Our own\n")
    before, outcome = hub.snapshot(), run("adopt", hub.root, "--action", "example/hubcheck@v1")
    assert before.items() <= hub.snapshot().items()
    assert "Kept .github/workflows/validate.yml" in outcome.out
    assert "uses: example/hubcheck@v1" in hub.read(".github/workflows/weekly.yml")
    assert hub.run("check", "--strict").status == 0
