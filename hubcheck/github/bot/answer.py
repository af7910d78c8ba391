"""Giving a verdict: in a comment, a status and a label, and by merging."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from github.GithubObject import NotSet

from hubcheck.github.bot import wording
from hubcheck.github.bot.merging import merge
from hubcheck.github.bot.verdict import State, Verdict
from hubcheck.github.comment import ROOM, BotComment, Grade, with_markers
from hubcheck.github.connection import FAILURES, describe, persistently
from hubcheck.github.evidence import Pull
from hubcheck.github.remote import STATUS_CONTEXT
from hubcheck.hub.settings import Bot
from hubcheck.texts import Text, translate

LABELS = {
    State.READY: "hubcheck: ready",
    State.REVIEW: "hubcheck: needs review",
    State.CHANGES: "hubcheck: needs changes",
    State.LATE: "hubcheck: late",
    State.SUPERSEDED: "hubcheck: superseded",
}
_LONGEST_STATUS = 140
# GitHub drops a summary of more than 1 MiB. Findings can take three bytes a character.
_ROOM_IN_SUMMARY = 850_000


@dataclass(frozen=True)
class Answer:
    pull: Pull
    settings: Bot
    comment: BotComment
    verdict: Verdict

    def would_undo_a_pass_for_lack_of_evidence(self) -> bool:
        """Say whether this commit has passed before, and fails now only because GitHub has forgotten why."""
        if not self.verdict.lacks_only_evidence:
            return False
        # A status expires with the runs. The comment does not.
        return self._head_has_passed() or self.comment.shows_a_pass_for(self.pull.head)

    def comment_body(self, advice: Text | None = None) -> str:
        mark = partial(with_markers, waivers=self.verdict.waivers, grade=self._grade, commit=self.pull.head)
        room = ROOM - len(mark(""))
        return mark(self._words(room, advice))

    def summary(self) -> str:
        """Return the comment for the run's page, which has room for larger mended files."""
        return self._words(_ROOM_IN_SUMMARY)

    def deliver(self) -> None:
        """Publish the comment and set the status. Even a locked conversation gets its status."""
        try:
            is_news = self.verdict.withdraws and not self.comment.is_about(self.pull.head)
            self.comment.publish(self.comment_body(), is_news=is_news)
        finally:
            if not self._status_belongs_to_another():
                persistently(self._set_status)

    def tell_of_closing(self) -> list[Text]:
        """Say what closing has withdrawn, and take the label off. The commit's status stays, as evidence."""
        if self.verdict.withdraws:
            self.comment.publish(self.comment_body(), is_news=True)
        return self._label(None)

    def save_maintainers_work(self) -> list[Text]:
        """Label, and merge if the hub allows it. Return what went wrong, for the log."""
        remarks = self._label(LABELS[self.verdict.state]) if self.settings.labels else []
        if self.verdict.may_merge:
            remarks += self._merge()
        return remarks

    def _words(self, room: int, advice: Text | None = None) -> str:
        advice = advice or wording.next_step(self.verdict)
        return wording.compose(self.settings, self.pull, self.verdict, advice, room)

    @property
    def _grade(self) -> Grade:
        if not self.verdict.report.ok:
            return Grade.FAILED
        return Grade.WARNED if any(file.warnings for file in self.verdict.report.files) else Grade.PASSED

    def _head_has_passed(self) -> bool:
        status = self.pull.remote.status_of(self.pull.head)
        return status is not None and status.has_passed

    def _status_belongs_to_another(self) -> bool:
        """Say whether the commit has the verdict of an earlier pull request, which this must not undo."""
        pull = self.pull
        others = pull.remote.pulls_active_since(pull.opened_at)
        same_commit = [other for other in others if other.head.sha == pull.head and other.state == "open"]
        earlier = [other for other in same_commit if other.number < pull.number or not pull.is_open]
        if self.verdict.report.ok:
            earlier = [other for other in earlier if other.user and other.user.login.lower() != pull.author]
        status = pull.remote.status_of(pull.head) if earlier else None
        return status is not None and status.has_passed != self.verdict.report.ok

    def _set_status(self) -> None:
        headline = wording.headline(self.verdict)
        words = " · ".join(translate(headline, lang) for lang in self.settings.languages)
        outcome = "success" if self.verdict.report.ok else "failure"
        commit = self.pull.remote.repository.get_commit(self.pull.head)
        commit.create_status(outcome, self.comment.url or NotSet, words[:_LONGEST_STATUS], STATUS_CONTEXT)

    def _label(self, wanted: str | None) -> list[Text]:
        api = self.pull.api
        present = {label.name for label in api.labels}
        try:
            for label in LABELS.values():
                if label in present and label != wanted:
                    api.remove_from_labels(label)
            if wanted and wanted not in present:
                api.add_to_labels(wanted)
        except FAILURES as failure:
            return [Text("bot.unlabelled", detail=describe(failure))]
        return []

    def _merge(self) -> list[Text]:
        pull = self.pull
        try:
            if pull.branch_tip() not in (None, pull.head):
                return [Text("bot.branch-moved")]
            merge(pull.api, pull.head)
        except FAILURES as failure:
            advice = Text("bot.next.unmerged", detail=describe(failure))
            with suppress(*FAILURES):
                # A merge whose answer failed may have gone through.
                now = Pull.fetch(pull.remote, pull.number)
                if now.is_open and now.head == pull.head:
                    self.comment.publish(self.comment_body(advice))
            return [advice]
        return []
