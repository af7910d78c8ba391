"""The bot's one comment: finding it, what is stored in it, and keeping it the only one."""

import base64
import re
from contextlib import suppress

from github.IssueComment import IssueComment
from github.PullRequest import PullRequest
from pydantic import TypeAdapter

from hubcheck.github.connection import FAILURES, persistently
from hubcheck.github.waivers import Waiver

BOT_ID = 41898282  # github-actions[bot]
# GitHub refuses a comment of more than 65,536 characters.
ROOM = 62_000
_MOST_WAIVERS_KEPT = 20
# Only the very start counts: no user's text can stand there.
_MARKER = re.compile(r"<!-- hubcheck(?: (?P<waivers>[A-Za-z0-9+/=]+))? -->")
_WAIVERS = TypeAdapter(list[Waiver])


def marker(waivers: list[Waiver]) -> str:
    """Return the hidden first line of the comment, which also stores the waivers."""
    if not waivers:
        return "<!-- hubcheck -->"
    stored = base64.b64encode(_WAIVERS.dump_json(waivers[-_MOST_WAIVERS_KEPT:])).decode()
    return f"<!-- hubcheck {stored} -->"


def _is_ours(comment: IssueComment) -> bool:
    is_by_the_bot = comment.user is not None and comment.user.id == BOT_ID
    return is_by_the_bot and _MARKER.match(comment.body or "") is not None


class BotComment:
    def __init__(self, pull: PullRequest) -> None:
        self._pull = pull
        # Our comments, oldest first. None until GitHub has been asked.
        self._known: list[IssueComment] | None = None

    def _ours(self) -> list[IssueComment]:
        if self._known is None:
            self._known = list(filter(_is_ours, self._pull.get_issue_comments()))
        return self._known

    @property
    def url(self) -> str | None:
        return self._known[0].html_url if self._known else None

    def waivers(self) -> list[Waiver]:
        """Return the waivers that the comment stores."""
        if not self._ours():
            return []
        found = _MARKER.match(self._ours()[0].body)
        if not found or not found["waivers"]:
            return []
        try:
            return _WAIVERS.validate_json(base64.b64decode(found["waivers"]))
        except ValueError:  # Someone with write access has edited it.
            return []

    def publish(self, body: str) -> None:
        """Write the comment, or edit it, and delete any second one."""
        persistently(lambda: self._write(body))
        for surplus in self._ours()[1:]:
            with suppress(*FAILURES):
                surplus.delete()

    def _write(self, body: str) -> None:
        ours = self._ours()
        if not ours:
            # A request that fails may still have been carried out, so the next try looks first.
            self._known = None
            self._known = [self._pull.create_issue_comment(body)]
        elif ours[0].body != body:
            ours[0].edit(body)
