"""A new hub's configuration and workflows."""

import datetime as dt
import json
import re
from importlib import metadata, resources
from pathlib import Path

from hubcheck.authoring.rounds import with_rounds
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.json_writer import to_json
from hubcheck.hub.hub import Hub
from hubcheck.hub.metadata import metadata_schema
from hubcheck.hub.settings import DateRule
from hubcheck.starter import demo as season
from hubcheck.texts import Name, Say, Text

UNKNOWN_ACTION = "OWNER/REPOSITORY@COMMIT"
COMING_ROUNDS = 104
_SATURDAY = 5


def start_hub(folder: Path, action: str | None, *, demo: bool, say: Say) -> None:
    if folder.exists() and (not folder.is_dir() or any(entry.name != ".git" for entry in folder.iterdir())):
        raise problem("not-empty", path=Name(folder))
    if action is not None and not re.fullmatch(r"[\w.-]+/[\w.-]+@[\w./-]+", action, re.ASCII):
        raise problem("action", found=action)
    action = action or _own_action()
    files = {
        "hub-config/tasks.json": _tasks(season.ROUNDS + 1 if demo else 0),
        "hub-config/admin.json": _starter("admin.json"),
        "hub-config/hubcheck.yml": _starter("hubcheck.yml"),
        "hub-config/model-metadata-schema.json": metadata_schema(),
        "README.md": _starter("README.md"),
        ".gitignore": "/site/\n/.hubcheck-requirements.txt\n.DS_Store\n",
        ".gitattributes": "# A forecast's hash is on record.\nmodel-output/** -text\n",
    }
    for name in ("validate.yml", "weekly.yml"):
        files[f".github/workflows/{name}"] = re.sub(r"uses: \./.*", f"uses: {action}", _starter(name))
    if demo:
        files["hub-config/admin.json"] = _starter("admin.json").replace("Example forecast hub", season.NAME)
    for path, content in files.items():
        write_atomically(folder / path, content)
    hub = Hub(folder)
    for name in hub.paths.folders:
        write_atomically(folder / name / "README.md", "See [the hub's README](../README.md).\n")
    if demo:
        season.fill(hub)
        say(Text("init.demo", path=Name(folder)))
        return
    say(Text("init.done", path=Name(folder)))
    if action == UNKNOWN_ACTION:
        say(Text("init.action", action=Name(action)))


def _starter(name: str) -> str:
    return (resources.files("hubcheck.starter") / "files" / name).read_text("utf-8")


def _tasks(past_rounds: int) -> str:
    tasks, today = json.loads(_starter("tasks.json")), dt.datetime.now(dt.UTC).date()
    saturday = today + dt.timedelta((_SATURDAY - today.weekday()) % 7)
    days = [saturday + dt.timedelta(weeks=week) for week in range(-past_rounds, COMING_ROUNDS)]
    model_task = tasks["rounds"][0]["model_tasks"][0]
    model_task["task_ids"] = with_rounds(model_task["task_ids"], "reference_date", days, [DateRule()])
    return to_json(tasks) + "\n"


def _own_action() -> str:
    """The commit on GitHub that pip installed this copy from, if it did."""
    try:
        origin = json.loads(metadata.distribution("hubcheck").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        return UNKNOWN_ACTION
    repository = re.search(r"github\.com/([\w.-]+/[\w.-]+?)(\.git)?/?$", origin.get("url", ""))
    commit = origin.get("vcs_info", {}).get("commit_id")
    return f"{repository[1]}@{commit}" if repository and commit else UNKNOWN_ACTION
