"""Times the bot's job from its start to the status, and prints a Markdown table of the medians. For Linux.

The steps are those of validate.yml and action.yml, against the tests' fake GitHub and a remote on disk.
Every run has a new Python environment and an empty cache, and takes its wheels from HUBCHECK_WHEELS.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import yaml

REPOSITORY = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(REPOSITORY / "tests"))

from support import china, runner  # noqa: E402
from support.fake_github import FakeGitHub  # noqa: E402
from support.pull_request import MONDAY, PullRequest  # noqa: E402
from support.server import serving  # noqa: E402
from support.workspace import Workspace  # noqa: E402

JOB = f"""
{runner.CHECKOUT}
bash action/install.sh pr
"$(cat "$GITHUB_PATH")/hubcheck" pr --hub . --config hub-config
"""
FLOOR = """
"$UV" pip install --quiet --no-index --find-links "$PIP_FIND_LINKS" pyarrow numpy pydantic pyyaml PyGithub
python -c "import pyarrow.csv, pyarrow.compute, numpy, pydantic, yaml, github"
"""


def prepare_hub(folder: Path, github: FakeGitHub, file_count: int) -> dict[str, str]:
    """Publish a hub with so many forecasts and one pull request. Return the environment of its job."""
    hub = Workspace.like_ours(folder / "hub")
    runner.copy_action(hub.root)
    hub.write(china.SERIES, china.series([11, 12, 13]))
    for number in range(file_count):
        model = f"team{number % 100}-model" if number % 100 else "lab-trend"
        round_id = china.day(-1 - number // 100)
        hub.write(f"model-metadata/{model}.yml", china.metadata(model))
        hub.write(china.path(model, round_id), china.forecast(round_id, median=10 + number / 1000))
    runner.publish(hub, github, folder / "remote")
    run, payload = PullRequest(hub, github, folder).arrive({china.FORECAST: china.forecast()}, MONDAY)
    (folder / "event.json").write_text(json.dumps(payload))

    workflow = yaml.safe_load((REPOSITORY / ".github/workflows/validate.yml").read_text("utf-8"))
    return runner.job_environment(folder, github) | {
        "SPARSE": workflow["jobs"]["answer"]["steps"][0]["with"]["sparse-checkout"],
        "GITHUB_EVENT_NAME": run["event"],
        "GITHUB_EVENT_PATH": str(folder / "event.json"),
        "GITHUB_RUN_ID": str(run["id"]),
        "GITHUB_TOKEN": "synthetic-token",
    }


def seconds_for(script: str, environment: dict[str, str]) -> float:
    """Run a script in a new workspace. A runner has Python already, so making that is not timed."""
    with tempfile.TemporaryDirectory() as temporary:
        subprocess.run([sys.executable, "-m", "venv", f"{temporary}/python"], check=True)
        workspace = Path(temporary, "workspace")
        workspace.mkdir()
        environment = environment | {
            "PATH": f"{temporary}/python/bin:{environment['PATH']}",
            "HOME": temporary,
            "RUNNER_TEMP": temporary,
            "GITHUB_PATH": f"{temporary}/path",
        }
        start = time.perf_counter()
        subprocess.run(
            ["bash", "-ec", script], cwd=workspace, env=environment, check=True, stdout=subprocess.DEVNULL
        )
        return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    uv = shutil.which("uv", path=Path(sys.executable).parent)
    if not runner.WHEELS or not uv:
        sys.exit("This needs uv beside Python, and HUBCHECK_WHEELS. See docs/performance.md.")

    small, large = FakeGitHub(), FakeGitHub()
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(small.answer) as small.url,
        serving(large.answer) as large.url,
    ):
        of_small = prepare_hub(Path(folder, "small"), small, 0)
        of_large = prepare_hub(Path(folder, "large"), large, 4000)
        times = []
        for _ in range(runs):
            for github in (small, large):
                github.comments, github.labels, github.requests = [], [], []
            floor = seconds_for(FLOOR, of_small | {"UV": uv})
            times.append((floor, seconds_for(JOB, of_small), seconds_for(JOB, of_large)))

    floors, empty_hub, full_hub = zip(*times, strict=True)
    print("| Job / floor | Time | Requests | Time ratio | Goal |\n| --- | --- | --- | --- | --- |")
    for title, github, seconds, compared, goal in [
        ("an empty hub / uv and the imports", small, empty_hub, floors, "2x"),
        ("4,000 files / an empty hub", large, full_hub, empty_hub, "1.5x"),
    ]:
        if {status["state"] for status in github.statuses} != {"success"}:
            sys.exit("The forecast did not pass.")
        ratio = median(own / other for own, other in zip(seconds, compared, strict=True))
        print(f"| {title} | {median(seconds):.2f} s | {len(github.requests)} | {ratio:.2f}x | {goal} |")


if __name__ == "__main__":
    main()
