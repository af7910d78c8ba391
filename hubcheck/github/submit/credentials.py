"""Which repository a team submits to, and with which token."""

import re
import subprocess
from collections.abc import Mapping
from urllib.parse import urlsplit

from hubcheck.errors import problem
from hubcheck.github.event import Access
from hubcheck.hub.hub import Hub

_REPOSITORY = re.compile(r"(?:https://[^/]+/)?(?P<name>[\w-]+/(?!\.+/?$)[\w.-]+?)(?:\.git)?/?", re.ASCII)
_SECONDS_FOR_GH = 20


def find_access(hub: Hub, repository: str | None, environment: Mapping[str, str]) -> Access:
    """Return the repository that is named, or else that of admin.json. The token may be empty."""
    # GITHUB_REPOSITORY plays no part: in a team's scheduled job, that is the team's own.
    match = _REPOSITORY.fullmatch(repository or hub.admin.website or "")
    if match is None:
        raise problem("no-repository")
    api_url = environment.get("GITHUB_API_URL") or "https://api.github.com"
    host = urlsplit(api_url).netloc.removeprefix("api.")
    token = environment.get("GITHUB_TOKEN") or environment.get("GH_TOKEN") or _token_of_gh(host)
    # A library's complaint about a bad header would show the token.
    if not re.fullmatch(r"[!-~]*", token.strip()):
        raise problem("odd-token")
    return Access(match["name"], api_url, f"https://{host}", token.strip())


def _token_of_gh(host: str) -> str:
    """Ask GitHub's own command for its token for this host, so that none goes to another host."""
    command = ["gh", "auth", "token", "--hostname", host]
    try:
        done = subprocess.run(command, capture_output=True, check=True, timeout=_SECONDS_FOR_GH)
    except (OSError, subprocess.SubprocessError):
        return ""
    return done.stdout.decode(errors="replace")
