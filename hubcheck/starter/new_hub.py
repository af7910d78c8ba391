"""Starting a new hub. One that was interrupted can be started again."""

from collections.abc import Iterator
from pathlib import Path

from hubcheck.errors import problem
from hubcheck.files.atomic import is_draft, write_atomically
from hubcheck.hub.hub import Hub
from hubcheck.hub.metadata import metadata_schema
from hubcheck.hub.paths import METADATA_FOLDER, TARGET_FOLDER
from hubcheck.starter import demo as season
from hubcheck.starter.plan import Plan
from hubcheck.starter.workflows import UNKNOWN_ACTION, choose_action, starter_file, workflows
from hubcheck.texts import Name, Text

# It is written first and removed last, so it shows that all else in the folder is an earlier try's.
_UNFINISHED = ".hubcheck-init"


def start_hub(folder: Path, plan: Plan, action: str | None, *, demo: bool) -> Iterator[Text]:
    """Write a new hub's files, and yield what to do next."""
    action = choose_action(action)
    if demo and plan != Plan():
        raise problem("demo-options")
    files = _files(Plan(name=season.NAME) if demo else plan, past_rounds=season.ROUNDS + 1 if demo else 0)
    if not _may_write_in(folder, files):
        raise problem("not-empty", path=Name(folder))

    write_atomically(folder / _UNFINISHED, "`hubcheck init` has not finished here. Run it again.\n")
    for path, content in files.items():
        write_atomically(folder / path, content)
    hub = Hub(folder)
    for path, content in workflows(action, hub).items():
        write_atomically(folder / path, content)
    if demo:
        season.fill(hub)
    (folder / _UNFINISHED).unlink()

    yield Text("init.demo" if demo else "init.done", path=Name(folder))
    if action == UNKNOWN_ACTION and not demo:
        yield Text("init.action", action=Name(action))


def _files(plan: Plan, past_rounds: int) -> dict[str, str]:
    files = {
        "hub-config/tasks.json": plan.tasks(past_rounds),
        "hub-config/admin.json": plan.admin(),
        "hub-config/target-data.json": starter_file("target-data.json"),
        "hub-config/hubcheck.yml": plan.settings(),
        "hub-config/model-metadata-schema.json": metadata_schema(),
        "README.md": starter_file("README.md"),
        ".gitignore": "/site/\n/preview.html\n.DS_Store\n*.xlsx\n~$*\n",
        ".gitattributes": "# A forecast's hash is on record.\nmodel-output/** -text\n",
    }
    for name in (METADATA_FOLDER, "model-output", TARGET_FOLDER):
        files[f"{name}/README.md"] = "See [the hub's README](../README.md).\n"
    return files


def _may_write_in(folder: Path, files: dict[str, str]) -> bool:
    """Say whether nothing can be lost: the folder is an unfinished try, or has only some of these files."""
    if not folder.exists() or (folder / _UNFINISHED).is_file():
        return True
    if not folder.is_dir():
        return False
    for file in folder.rglob("*"):
        path = file.relative_to(folder)
        if file.is_file() and path.parts[0] != ".git" and not is_draft(file.name):
            planned = files.get(path.as_posix())
            if planned is None or file.read_bytes() != planned.encode():
                return False
    return True
