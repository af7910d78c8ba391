"""A new hub's configuration and workflows."""

import datetime as dt
import json
from pathlib import Path

from hubcheck.authoring.rounds import with_rounds
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.json_writer import to_json
from hubcheck.hub.hub import Hub
from hubcheck.hub.metadata import metadata_schema
from hubcheck.hub.settings import DateRule
from hubcheck.starter import demo as season
from hubcheck.starter.workflows import UNKNOWN_ACTION, choose_action, starter_file, workflows
from hubcheck.texts import Name, Say, Text

COMING_ROUNDS = 104
_SATURDAY = 5


def start_hub(folder: Path, action: str | None, *, demo: bool, say: Say) -> None:
    if folder.exists() and (not folder.is_dir() or any(entry.name != ".git" for entry in folder.iterdir())):
        raise problem("not-empty", path=Name(folder))
    action = choose_action(action)
    files = {
        "hub-config/tasks.json": _tasks(season.ROUNDS + 1 if demo else 0),
        "hub-config/admin.json": starter_file("admin.json"),
        "hub-config/target-data.json": starter_file("target-data.json"),
        "hub-config/hubcheck.yml": starter_file("hubcheck.yml"),
        "hub-config/model-metadata-schema.json": metadata_schema(),
        "README.md": starter_file("README.md"),
        ".gitignore": "/site/\n.DS_Store\n",
        ".gitattributes": "# A forecast's hash is on record.\nmodel-output/** -text\n",
    }
    files |= workflows(action)
    if demo:
        files["hub-config/admin.json"] = starter_file("admin.json").replace(
            "Example forecast hub", season.NAME
        )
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


def _tasks(past_rounds: int) -> str:
    tasks, today = json.loads(starter_file("tasks.json")), dt.datetime.now(dt.UTC).date()
    saturday = today + dt.timedelta((_SATURDAY - today.weekday()) % 7)
    days = [saturday + dt.timedelta(weeks=week) for week in range(-past_rounds, COMING_ROUNDS)]
    model_task = tasks["rounds"][0]["model_tasks"][0]
    model_task["task_ids"] = with_rounds(model_task["task_ids"], "reference_date", days, [DateRule()])
    return to_json(tasks) + "\n"
