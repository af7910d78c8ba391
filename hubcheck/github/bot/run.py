"""One run of the bot: answer the pull request, and then the others that hold the same forecasts."""

import secrets
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from hubcheck.contents.merged import forecasts_in
from hubcheck.deadline.versions import Versions
from hubcheck.errors import HubcheckError, problem
from hubcheck.github.bot.answer import Answer
from hubcheck.github.bot.verdict import (
    MOST_LISTED_BY_GITHUB,
    Verdict,
    judge_mending,
    reach_verdict,
    verdict_on_closing,
)
from hubcheck.github.bot.wording import no_verdict_yet
from hubcheck.github.checkout import Checkout
from hubcheck.github.comment import BotComment
from hubcheck.github.connection import FAILURES, connect, outage_is_no_verdict, wait_until
from hubcheck.github.event import Event
from hubcheck.github.evidence import GitHubEvidence, Pull
from hubcheck.github.remote import Remote
from hubcheck.hub.config_files import BrokenFile
from hubcheck.hub.hub import Hub, HubSource
from hubcheck.hub.settings import Bot
from hubcheck.report.actions import append_line
from hubcheck.report.terminal import Terminal
from hubcheck.texts import Markup, Text, translate

# With the pauses between them, these take about a minute.
_LOOKS_AT_A_LAGGING_HEAD = 7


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
    assert event.number is not None
    with outage_is_no_verdict():
        remote = Remote(connect(event.access), event, Bot().workflow)
        checkout = Checkout(source.root, remote.commits)
        run = _Run(replace(source, files=checkout), remote, checkout, event.number)
        if dry_run:
            pull = Pull.fetch(remote, event.number)
            return run.answer(pull, run.judge(pull)).comment_body()
        return run.answer_all(environment, terminal)


def check_again(versions: Versions, remote: Remote, number: int) -> Verdict | None:
    """Check and answer a pull request that did not start this run. None if it got no new verdict."""
    pull = Pull.fetch(remote, number)
    comment = BotComment(remote.repository.get_issue(number))
    verdict = reach_verdict(versions, pull, comment.waivers(), waiver_reason="")
    if pull.head_has_moved():
        return None
    answer = Answer(pull, versions.hub.settings.bot, comment, verdict)
    if answer.would_undo_a_pass_for_lack_of_evidence():
        return None
    answer.deliver()
    answer.save_maintainers_work()
    return verdict


class _Run:
    """The bot's work for one event."""

    def __init__(self, source: HubSource, remote: Remote, checkout: Checkout, number: int) -> None:
        self.source = source
        self.remote = remote
        self.number = number
        self.comment = BotComment(remote.repository.get_issue(number))
        self.settings = Bot()
        # A broken configuration gives no verdict, unless this pull request sets out to mend it.
        self.versions: Versions | BrokenFile
        try:
            hub = Hub.open(source)
        except BrokenFile as broken:
            self.versions = broken
        else:
            self.versions = Versions(hub, GitHubEvidence(hub, remote, checkout.holds))
            self.settings = hub.settings.bot
            remote.workflow = self.settings.workflow

    def answer(self, pull: Pull, verdict: Verdict) -> Answer:
        return Answer(pull, self.settings, self.comment, verdict)

    def judge(self, pull: Pull) -> Verdict:
        if isinstance(self.versions, Versions):
            reason = self.remote.event.waiver_reason
            return reach_verdict(self.versions, pull, self.comment.waivers(), reason)
        verdict = judge_mending(self.source, pull, self.comment.waivers())
        if verdict is None:
            raise self.versions
        return verdict

    def answer_all(self, environment: Mapping[str, str], terminal: Terminal) -> str:
        """Answer the event's pull request and its rivals. Return the log."""
        event = self.remote.event
        try:
            return self._answer_all(environment, terminal)
        except FAILURES:
            if event.pushed and not event.is_rerun:
                self._take_back_an_old_pass(event.pushed)
            raise

    def _answer_all(self, environment: Mapping[str, str], terminal: Terminal) -> str:
        event = self.remote.event
        pull = Pull.fetch(self.remote, self.number)
        if event.action == "closed":
            remarks = self._tell_of_closing(pull)
            return _in_words([Text("bot.closed"), *remarks, *self._answer_rivals(pull)], terminal.lang)
        if self._lags(pull):
            wait_until(pull.head_has_moved, _LOOKS_AT_A_LAGGING_HEAD)
            pull = Pull.fetch(self.remote, self.number)
        if self._lags(pull):
            self._take_back_an_old_pass(event.pushed or "")
            raise problem("github", detail=Text("bot.lagging"))

        verdict = self._verdict_on_the_newest_commit(pull)
        if verdict is None:
            return _in_words([Text("bot.superseded")], terminal.lang)
        answer = self.answer(pull, verdict)
        if answer.would_undo_a_pass_for_lack_of_evidence():
            append_line(environment.get("GITHUB_OUTPUT"), "ok=true\nstate=review")
            return _in_words([Text("bot.stands")], terminal.lang)
        append_line(environment.get("GITHUB_STEP_SUMMARY"), answer.summary())
        answer.deliver()
        outputs = f"ok={str(verdict.report.ok).lower()}\nstate={verdict.state}"
        append_line(environment.get("GITHUB_OUTPUT"), outputs)

        # The verdict is delivered. What follows may fail without harm to it.
        remarks = answer.save_maintainers_work() + self._answer_rivals(pull)
        report = _as_plain_text(terminal.render(verdict.report))
        return f"{report}\n{_in_words(remarks, terminal.lang)}".rstrip()

    def _tell_of_closing(self, pull: Pull) -> list[Text]:
        if pull.is_open or pull.merged_at or not isinstance(self.versions, Versions):
            return []
        if (pull.file_count or 0) > MOST_LISTED_BY_GITHUB:
            return []
        return self.answer(
            pull, verdict_on_closing(self.versions, pull, self.comment.waivers())
        ).tell_of_closing()

    def _lags(self, pull: Pull) -> bool:
        """Say whether GitHub has yet to list the commit that started this run."""
        event = self.remote.event
        if event.pushed in (None, pull.head) or not pull.is_open:
            return False
        tip = pull.branch_tip()
        return tip == event.pushed if tip else pull.head == event.previous and not event.is_rerun

    def _verdict_on_the_newest_commit(self, pull: Pull) -> Verdict | None:
        """Return the verdict, or None if a newer push has its own run, whose verdict must stand."""
        if self.remote.event.pushed not in (None, pull.head):
            return None
        # First of all, since an outage or the job's time limit can end this run at any point.
        self._take_back_an_old_pass(pull.head)
        try:
            verdict = self.judge(pull)
        except HubcheckError:
            if pull.head_has_moved():
                return None
            raise
        return None if pull.head_has_moved() else verdict

    def _take_back_an_old_pass(self, head: str) -> None:
        with suppress(*FAILURES):
            self.comment.take_back(head, no_verdict_yet(self.settings, head))

    def _answer_rivals(self, pull: Pull) -> list[Text]:
        """Tell the open pull requests with the same forecasts which version counts now."""
        if not isinstance(self.versions, Versions):
            return []
        remarks = []
        try:
            with outage_is_no_verdict():
                for number in self._open_rivals(self.versions, pull):
                    if check_again(self.versions, self.remote, number):
                        remarks.append(Text("bot.rival", number=Markup(number)))
        except HubcheckError as failure:
            remarks.append(Text("bot.rivals-unanswered", reason=failure.text))
        return remarks

    def _open_rivals(self, versions: Versions, pull: Pull) -> list[int]:
        if (pull.file_count or 0) > MOST_LISTED_BY_GITHUB:
            return []
        paths = set(pull.paths)
        previous = self.remote.event.previous
        if previous and not forecasts_in(versions.hub, paths):  # This push may have taken a forecast out.
            paths.update(versions.evidence.differences(previous, pull.head))
        numbers: set[int] = set()
        for name in forecasts_in(versions.hub, paths):
            numbers.update(other.number for other in versions.open_rivals(pull, name))
        return sorted(numbers)


def _in_words(remarks: list[Text], lang: str) -> str:
    return "\n".join(translate(remark, lang) for remark in remarks)


def _as_plain_text(log: str) -> str:
    """Wrap a log in two lines between which the runner obeys no workflow command."""
    token = secrets.token_hex(16)
    return f"::stop-commands::{token}\n{log}\n::{token}::"
