"""The workflows that a hub gets, and where they take hubcheck from."""

import datetime as dt
import json
import re
from importlib import metadata, resources

from hubcheck.errors import problem
from hubcheck.hub.hub import Hub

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
        contents[f".github/workflows/{name}"] = re.sub(r'cron: "0 1 \* \* 4".*', _schedule(hub), content)
    return contents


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
