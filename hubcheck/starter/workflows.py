"""The workflows that a hub gets, and where they take hubcheck from."""

import datetime as dt
import json
import re
from collections.abc import Collection, Iterator
from importlib import metadata, resources

from hubcheck.errors import problem
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import file_name, suffix_of
from hubcheck.texts import Name, Text, few_names

_FOLDER = ".github/workflows"
_CHECKS_SUBMISSIONS = re.compile(r"validate_(pr|submission)\b|hubValidations::validate_model")
# What the weekly run does, as it shows in a workflow's file name or title.
_WEEKLY_WORK = re.compile(r"ensemble|baseline|(target|truth)[ _-]?data", re.IGNORECASE)
UNKNOWN_ACTION = "OWNER/REPOSITORY@COMMIT"


def starter_file(name: str) -> str:
    return (resources.files("hubcheck.starter") / "files" / name).read_text("utf-8")


def choose_action(named: str | None) -> str:
    """Return the action that the user named, or else the one that this copy of hubcheck came from."""
    if named is None:
        return _own_action()
    if not re.fullmatch(r"[\w.-]+/[\w.-]+@[\w./-]+", named, re.ASCII):
        raise problem("action", found=named)
    return named


def workflows(action: str, hub: Hub) -> dict[str, str]:
    """Return the content of each workflow, by its path. The weekly one runs the morning after a deadline."""
    contents = {}
    for name in ("validate.yml", "weekly.yml"):
        content = re.sub(r"uses: \./.*", f"uses: {action}", starter_file(name))
        contents[f"{_FOLDER}/{name}"] = re.sub(r'cron: "0 1 \* \* 4".*', _schedule(hub), content)
    return contents


def name_old_workflows(hub: Hub, ours: Collection[str]) -> Iterator[Text]:
    """Name the hub's workflows that do what ours do, and those that stand where ours should."""
    checking, weekly = [], []
    for path in hub.files.under(_FOLDER):
        entry = hub.files.get(path)
        content = entry.read().decode(errors="replace") if entry and entry.is_file else ""
        if suffix_of(path) not in ("yml", "yaml") or "hubcheck" in content:
            continue
        if path in ours:
            yield Text("adopt.in-the-way", path=Name(path))
        title = re.search(r"^name:.*", content, re.MULTILINE)
        says_what_it_does = f"{file_name(path)} {title[0] if title else ''}"
        is_a_check = "validat" in says_what_it_does.lower()
        if _CHECKS_SUBMISSIONS.search(content) or (is_a_check and "submission" in says_what_it_does.lower()):
            checking.append(file_name(path))
        elif _WEEKLY_WORK.search(says_what_it_does) and not is_a_check:
            weekly.append(file_name(path))
    for key, names in (("adopt.old-checks", checking), ("adopt.old-weekly", weekly)):
        if names:
            yield Text(key, names=few_names(names, len(names)))


def _schedule(hub: Hub) -> str:
    closes = hub.calendar.windows[-1].closes
    morning = (closes + dt.timedelta(days=1)).replace(hour=9, minute=0, second=0)
    utc = morning.astimezone(dt.UTC)
    cron = f"{utc.minute} {utc.hour} * * {utc.isoweekday() % 7}"
    return f'cron: "{cron}" # {morning:%A %H:%M} in {hub.admin.timezone}.'


def _own_action() -> str:
    """Return the commit on GitHub that pip installed this copy from, if it did."""
    try:
        origin = json.loads(metadata.distribution("hubcheck").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        return UNKNOWN_ACTION
    repository = re.search(r"github\.com/(?P<name>[\w.-]+/[\w.-]+?)(\.git)?/?$", origin.get("url", ""))
    commit = origin.get("vcs_info", {}).get("commit_id")
    if not repository or not commit:
        return UNKNOWN_ACTION
    return f"{repository['name']}@{commit}"
