"""The workflows that a hub gets, and where they take hubcheck from."""

import json
import re
from importlib import metadata, resources

from hubcheck.errors import problem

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


def workflows(action: str) -> dict[str, str]:
    """Return the content of each workflow, by its path."""
    contents = {}
    for name in ("validate.yml", "weekly.yml"):
        contents[f".github/workflows/{name}"] = re.sub(r"uses: \./.*", f"uses: {action}", starter_file(name))
    return contents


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
