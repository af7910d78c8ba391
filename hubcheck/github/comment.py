"""The bot's one comment: finding it, what is stored in it, and keeping it the only one."""

import base64
import datetime as dt
import hashlib
import re
from contextlib import suppress
from enum import IntEnum

from github.Issue import Issue
from github.IssueComment import IssueComment
from pydantic import BaseModel, TypeAdapter

from hubcheck.github.connection import FAILURES, persistently, unless_absent

BOT_ID = 41898282  # github-actions[bot]
# GitHub refuses a comment of more than 65,536 characters.
ROOM = 62_000
_MOST_WAIVERS_KEPT = 20
# Only the very start counts: no user's text can stand there.
_MARKER = re.compile(r"<!-- hubcheck(?: (?P<waivers>[A-Za-z0-9+/=]+))? -->")
# Nor at the very end.
_VERDICT = re.compile(r"<!-- (?P<grade>PASSED|WARNED|FAILED) (?P<commit>\w+) -->\Z")


class Waiver(BaseModel):
    user: str
    reason: str
    at: dt.datetime
    # The versions that it covers, as keys from `version_key`.
    versions: list[str]


def version_key(path: str, blob_id: str) -> str:
    """Return a key for one version of a file, short enough for hundreds to fit in the comment."""
    return hashlib.sha256(f"{blob_id} {path}".encode()).hexdigest()[:24]


_WAIVERS = TypeAdapter(list[Waiver])


class Grade(IntEnum):
    """How bad a verdict is."""

    PASSED = 0
    WARNED = 1
    FAILED = 2


def with_markers(words: str, waivers: list[Waiver], grade: Grade, commit: str) -> str:
    """Return a comment whose hidden first line stores the waivers, and whose last the verdict."""
    stored = ""
    if waivers:
        stored = base64.b64encode(_WAIVERS.dump_json(waivers[-_MOST_WAIVERS_KEPT:])).decode() + " "
    return f"<!-- hubcheck {stored}-->\n{words}\n\n<!-- {grade.name} {commit} -->"


def _grade_of(body: str) -> Grade:
    stored = _VERDICT.search(body)
    if stored:
        return Grade[stored["grade"]]
    # A comment of an earlier release has only its headline to tell.
    return Grade.PASSED if "-->\n## ✅" in body else Grade.FAILED


def _is_about(body: str, commit: str) -> bool:
    stored = _VERDICT.search(body)
    return stored["commit"] == commit if stored else commit[:7] in body


def _is_ours(comment: IssueComment) -> bool:
    is_by_the_bot = comment.user is not None and comment.user.id == BOT_ID
    return is_by_the_bot and _MARKER.match(comment.body or "") is not None


class BotComment:
    def __init__(self, conversation: Issue) -> None:
        self._conversation = conversation
        # Our comments, oldest first. None until GitHub has been asked.
        self._known: list[IssueComment] | None = None
        # The address of the comment that was published.
        self.url: str | None = None

    def _ours(self) -> list[IssueComment]:
        if self._known is None:
            self._known = list(filter(_is_ours, self._conversation.get_comments()))
        return self._known

    def waivers(self) -> list[Waiver]:
        """Return the waivers that the comment stores."""
        for comment in reversed(self._ours()):
            stored = _MARKER.match(comment.body)
            with suppress(ValueError):  # Someone with write access has edited it.
                if stored and stored["waivers"]:
                    return _WAIVERS.validate_json(base64.b64decode(stored["waivers"]))
        return []

    def shows_a_pass_for(self, head: str) -> bool:
        bodies = [comment.body for comment in self._ours()]
        return any(_is_about(body, head) and _grade_of(body) is not Grade.FAILED for body in bodies)

    def is_about(self, head: str) -> bool:
        return any(_is_about(comment.body, head) for comment in self._ours())

    def take_back(self, head: str, words: str) -> None:
        """Put `words` in the place of a pass that was given to another commit than `head`."""
        for comment in self._ours():
            grade = _grade_of(comment.body)
            body = with_markers(words, self.waivers(), grade, "none")
            if grade is not Grade.FAILED and not _is_about(comment.body, head) and comment.body != body:
                comment.edit(body)

    def publish(self, body: str, *, is_news: bool = False) -> None:
        """Write the comment, and delete any other of ours. News is posted anew, however bad the last was."""
        published = persistently(lambda: self._write(body, is_news))
        self.url = published.html_url
        surplus = [comment for comment in self._ours() if comment.id != published.id]
        self._known = [published]
        for comment in surplus:
            with suppress(*FAILURES), unless_absent():
                persistently(comment.delete)

    def _write(self, body: str, is_news: bool) -> IssueComment:
        ours = self._ours()
        # An edit notifies nobody, so a verdict that is worse gets a new comment.
        no_better = [comment for comment in ours if _grade_of(comment.body) >= _grade_of(body)]
        if is_news:
            no_better = [comment for comment in ours if comment.body == body]
        if no_better:
            if no_better[0].body != body:
                no_better[0].edit(body)
            return no_better[0]
        # A request that fails may still have been carried out, so the next try looks first.
        self._known = None
        published = self._conversation.create_comment(body)
        self._known = [*ours, published]
        return published
