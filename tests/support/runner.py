"""The workflows under a real runner, act, against the fake GitHub and a remote on disk."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import yaml

from support.china import REPOSITORY
from support.fake_github import NAME, FakeGitHub
from support.workspace import Workspace

ACT = shutil.which("act", path=Path(sys.executable).parent)
# A folder with the wheels of requirements.txt and action/uv.txt, since a test may download nothing.
WHEELS = os.environ.get("HUBCHECK_WHEELS")
_ACTION_FILES = [
    "action.yml",
    "action",
    "hubcheck",
    "pyproject.toml",
    "requirements.txt",
    "README.md",
    "LICENSE",
]

CHECKOUT = """
git clone --quiet --no-checkout ${SPARSE:+--filter=blob:none --depth 1} "file://$REMOTE" .
if [ -n "$SPARSE" ]; then git sparse-checkout set --no-cone --stdin <<< "$SPARSE"; fi
git checkout --quiet
"""
SETUP_PYTHON = """
"$BASE_PYTHON" -m venv "$RUNNER_TEMP/python"
echo "$RUNNER_TEMP/python/bin" >> "$GITHUB_PATH"
"""
# Stand-ins for others' actions: a script, and the inputs that it gets in its environment.
_STAND_INS = {
    "actions/checkout": (CHECKOUT, {"SPARSE": "sparse-checkout"}),
    "actions/setup-python": (SETUP_PYTHON, {}),
    "actions/upload-pages-artifact": ('cp -r "$SITE" "$PAGES.upload"', {"SITE": "path"}),
    "actions/deploy-pages": ('mv "$PAGES.upload" "$PAGES"', {}),
}


def copy_action(folder):
    for name in _ACTION_FILES:
        if (REPOSITORY / name).is_dir():
            shutil.copytree(REPOSITORY / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(REPOSITORY / name, folder / name)


def publish(hub, github, remote):
    """Commits the hub, and makes that the default branch of both the fake and the remote."""
    hub.commit()
    hub.git("clone", "--bare", ".", str(remote))
    hub.git("-C", str(remote), "config", "uploadpack.allowFilter", "true")
    github.commits[hub.git("rev-parse", "HEAD").strip()] = github.commits[github.set_main(hub.snapshot())]


def job_environment(folder, github):
    """Has no hubcheck, uv or package index."""
    (folder / "home").mkdir(exist_ok=True)
    return {
        "PATH": "/usr/bin:/bin",
        "HOME": str(folder / "home"),
        "LC_ALL": "C.UTF-8",
        "PIP_NO_INDEX": "1",
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_FIND_LINKS": WHEELS,
        "BASE_PYTHON": sys.executable,
        "REMOTE": str(folder / "remote"),
        "PAGES": str(folder / "pages"),
        "GITHUB_API_URL": github.url,
        "GITHUB_REPOSITORY": NAME,
    }


@dataclass
class Runner:
    hub: Workspace
    github: FakeGitHub
    folder: Path

    def run(self, workflow, run, payload, action=None):
        """Returns the finished process. `action` is the name by which the workflow uses this repository."""
        # act does not know this setting.
        workflow = workflow.replace("  queue: max\n", "")
        (self.folder / "workflow.yml").write_text(workflow, "utf-8")
        repository = {"repository": {"default_branch": "main"}}
        (self.folder / "event.json").write_text(json.dumps(repository | payload))
        environment = job_environment(self.folder, self.github) | {"GITHUB_RUN_ID": str(run["id"])}

        command = [ACT, run["event"], "-W", self.folder / "workflow.yml", "-e", self.folder / "event.json"]
        command += ["-P", "ubuntu-latest=-self-hosted", "--no-cache-server", "--action-offline-mode"]
        command += [
            "--no-skip-checkout",
            "--container-daemon-socket",
            "-",
            "-s",
            "GITHUB_TOKEN=synthetic-token",
        ]
        for name, value in environment.items():
            command += ["--env", f"{name}={value}"] if name != "PATH" else []
        for name, place in self._actions(workflow, action).items():
            command += ["--local-repository", f"{name}={place}"]
        environment["ACT_DISABLE_VERSION_CHECK"] = "1"
        return subprocess.run(command, cwd=self.hub.root, env=environment, capture_output=True, text=True)

    def _actions(self, workflow, action):
        places = {}
        words = (workflow + (REPOSITORY / "action.yml").read_text("utf-8")).split()
        for name, (script, inputs) in _STAND_INS.items():
            place = self.folder / name
            place.mkdir(parents=True, exist_ok=True)
            environment = {variable: f"${{{{ inputs.{key} }}}}" for variable, key in inputs.items()}
            steps = [{"shell": "bash", "run": script, "env": environment}]
            declared = {key: {"default": ""} for key in inputs.values()}
            stand_in = {"name": name, "inputs": declared, "runs": {"using": "composite", "steps": steps}}
            (place / "action.yml").write_text(yaml.safe_dump(stand_in))
            places |= {word: place for word in words if word.startswith(f"{name}@")}
        if action:
            places[action] = self.folder / "own"
            places[action].mkdir()
            copy_action(places[action])
        return places
