"""One run of the bot: check the pull request, then answer in a comment, a status and a label."""

import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from github.GithubObject import NotSet
from github.Repository import Repository

from hubcheck.errors import HubcheckError
from hubcheck.github.comment import ROOM, BotComment, marker
from hubcheck.github.connection import FAILURES, connect, describe, outage_is_no_verdict, persistently
from hubcheck.github.event import Event
from hubcheck.github.pushes import PushHistory
from hubcheck.github.verdict import State, Verdict, judge_mending, reach_verdict
from hubcheck.github.wording import compose, headline, next_step
from hubcheck.hub.config_files import BrokenFile
from hubcheck.hub.hub import Hub, HubSource
from hubcheck.hub.settings import Bot
from hubcheck.report.terminal import Terminal
from hubcheck.texts import Text, translate

STATUS_CONTEXT = "hubcheck"
LABELS = {
    State.READY: "hubcheck: ready",
    State.REVIEW: "hubcheck: needs review",
    State.CHANGES: "hubcheck: needs changes",
    State.LATE: "hubcheck: late",
}
_LONGEST_STATUS = 140


def run_bot(
    source: HubSource,
    environment: Mapping[str, str],
    number: str | None,
    *,
    dry_run: bool,
    terminal: Terminal,
) -> str:
    """Check a pull request and answer it. Return what to print: the comment in a dry run, else the log."""
    event = Event.read(environment, number, dry_run=dry_run)
    with outage_is_no_verdict():
        run = _Run(source, connect(event.access), event)
        verdict = run.verdict(dry_run=dry_run)
        if verdict is None:
            return translate(Text("bot.superseded"), terminal.lang)
        body = run.comment_body(verdict, next_step(verdict))
        if dry_run:
            return body
        _append(environment.get("GITHUB_STEP_SUMMARY"), body)
        run.deliver(verdict, body)
    _append(environment.get("GITHUB_OUTPUT"), f"ok={str(verdict.report.ok).lower()}\nstate={verdict.state}")

    # The verdict is delivered. What follows saves maintainers work, and may fail without harm.
    log = [_as_plain_text(terminal.render(verdict.report))]
    if run.settings.labels:
        log += run.label(verdict)
    if verdict.may_merge:
        log += run.merge(verdict)
    return "\n".join(log)


def _open_if_possible(source: HubSource) -> Hub | BrokenFile:
    try:
        return Hub.open(source)
    except BrokenFile as broken:
        return broken


class _Run:
    """The bot's work on one commit of one pull request."""

    def __init__(self, source: HubSource, repository: Repository, event: Event) -> None:
        self.source = source
        # A broken configuration gives no verdict, unless this pull request sets out to mend it.
        self.hub = _open_if_possible(source)
        self.settings = self.hub.settings.bot if isinstance(self.hub, Hub) else Bot()
        self.repository = repository
        self.event = event
        self.pull = repository.get_pull(event.number)
        self.head = self.pull.head.sha
        self.comment = BotComment(self.pull)

    def verdict(self, *, dry_run: bool) -> Verdict | None:
        """Return the verdict, or None if a newer push has its own run, whose verdict must stand."""
        if self.event.pushed not in (None, self.head) and not dry_run:
            return None
        history = PushHistory(self.repository, self.pull, self.event, self.head)
        try:
            verdict = self._judge(history)
        except HubcheckError:
            if self._head_has_moved():
                return None
            raise
        if not dry_run and self._head_has_moved():
            return None
        return verdict

    def _judge(self, history: PushHistory) -> Verdict:
        if isinstance(self.hub, Hub):
            return reach_verdict(self.hub, history, self.comment.waivers())
        verdict = judge_mending(self.source, history, self.comment.waivers())
        if verdict is None:
            raise self.hub
        return verdict

    def _head_has_moved(self) -> bool:
        return self.repository.get_pull(self.pull.number).head.sha != self.head

    def comment_body(self, verdict: Verdict, advice: Text) -> str:
        first_line = marker(verdict.waivers)
        words = compose(self.settings, self.event.access, self.head, verdict, advice, ROOM - len(first_line))
        return f"{first_line}\n{words}"

    def deliver(self, verdict: Verdict, body: str) -> None:
        """Publish the comment and set the status. Even a locked conversation gets its status."""
        try:
            self.comment.publish(body)
        finally:
            persistently(lambda: self._set_status(verdict))

    def _set_status(self, verdict: Verdict) -> None:
        words = " · ".join(translate(headline(verdict), lang) for lang in self.settings.languages)
        outcome = "success" if verdict.report.ok else "failure"
        commit = self.repository.get_commit(self.head)
        commit.create_status(outcome, self.comment.url or NotSet, words[:_LONGEST_STATUS], STATUS_CONTEXT)

    def label(self, verdict: Verdict) -> list[Text]:
        """Set the state's label in place of our others. Return what went wrong, for the log."""
        wanted = LABELS[verdict.state]
        present = {label.name for label in self.pull.labels}
        try:
            for label in LABELS.values():
                if label in present and label != wanted:
                    self.pull.remove_from_labels(label)
            if wanted not in present:
                self.pull.add_to_labels(wanted)
        except FAILURES as failure:
            return [Text("bot.unlabelled", detail=describe(failure))]
        return []

    def merge(self, verdict: Verdict) -> list[Text]:
        """Merge the commit that was checked. Return what went wrong, for the log."""
        try:
            self.pull.merge(sha=self.head, merge_method="squash")
        except FAILURES as failure:
            advice = Text("bot.next.unmerged", detail=describe(failure))
            with suppress(*FAILURES):
                # A merge whose answer failed may have gone through.
                pull = self.repository.get_pull(self.pull.number)
                if pull.state == "open" and pull.head.sha == self.head:
                    self.comment.publish(self.comment_body(verdict, advice))
            return [advice]
        return []


def _as_plain_text(log: str) -> str:
    """Wrap a log in two lines between which the runner obeys no workflow command."""
    token = secrets.token_hex(16)
    return f"::stop-commands::{token}\n{log}\n::{token}::"


def _append(path: str | None, text: str) -> None:
    if path:
        with Path(path).open("a", encoding="utf-8") as file:
            file.write(text + "\n")
