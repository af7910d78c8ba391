"""What the weekly work asks of GitHub: which versions count, and which pull requests are stuck."""

from collections.abc import Iterator, Mapping

from hubcheck.contents.merged import forecasts_in
from hubcheck.contents.records import Arrivals
from hubcheck.deadline.arrivals import RoundOfPullRequests
from hubcheck.deadline.versions import Versions
from hubcheck.errors import HubcheckError
from hubcheck.github.bot.run import check_again
from hubcheck.github.bot.wording import headline
from hubcheck.github.checkout import Checkout
from hubcheck.github.comment import BotComment
from hubcheck.github.connection import connect, outage_is_no_verdict
from hubcheck.github.event import Access, Event
from hubcheck.github.evidence import GitHubEvidence, Pull
from hubcheck.github.remote import STATUS_CONTEXT, Remote, Status
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.report.summary import Concern, Line
from hubcheck.texts import Markup, Text


class PullRequests:
    """A hub's pull requests, as the weekly run sees them."""

    def __init__(self, hub: Hub, environment: Mapping[str, str]) -> None:
        access = Access.read(environment, writes=False)
        self._remote = Remote(connect(access), Event(access), hub.settings.bot.workflow)
        self._remote.run_created_at = hub.calendar.now()
        checkout = Checkout(hub.root, self._remote.commits)
        self._versions = Versions(hub, GitHubEvidence(hub, self._remote, checkout.holds))

    def arrivals(self, window: Window) -> Arrivals:
        with outage_is_no_verdict():
            # An empty list must mean that there are none, so a refusal to list them has to show.
            self._remote.repository.get_pulls(state="open").get_page(0)
            return RoundOfPullRequests(self._versions, window).arrivals()

    def answer_the_rivals(self, window: Window) -> None:
        """Check again each open pull request that shares a forecast with another."""
        with outage_is_no_verdict():
            for number in RoundOfPullRequests(self._versions, window).open_rivals():
                check_again(self._versions, self._remote, number)

    def check_the_stuck(self) -> Iterator[Line]:
        """Check each open pull request whose answer is missing or may be outdated, and say what changed."""
        with outage_is_no_verdict():
            pulls = [Pull(self._remote, api) for api in self._remote.repository.get_pulls(state="open")]
        failures = []
        for pull in sorted(pulls, key=lambda pull: pull.number):
            try:
                with outage_is_no_verdict():
                    yield from self._check_if_stuck(pull)
            except HubcheckError as failure:
                yield Line(Concern.PERSON, Text("weekly.unchecked", number=Markup(pull.number)))
                failures.append(failure)
        if failures:
            raise failures[0]

    def _check_if_stuck(self, pull: Pull) -> Iterator[Line]:
        status = self._remote.status_of(pull.head)
        if status and not (self._is_current(pull) and self._may_be_outdated(pull, status)):
            return
        verdict = check_again(self._versions, self._remote, pull.number)
        if verdict is None:
            return
        facts = {"number": Markup(pull.number), "verdict": headline(verdict)}
        if status is None:
            yield Line(Concern.PERSON, Text("weekly.unanswered", **facts))
        elif verdict.conflicts or status.has_passed != verdict.report.ok:
            yield Line(Concern.DONE, Text("weekly.checked-again", **facts))

    def _is_current(self, pull: Pull) -> bool:
        """Say whether a pull request is for the last round or a later one, or is as young as those."""
        hub, now = self._versions.hub, self._remote.run_created_at
        last = hub.calendar.last_closed(now)
        if last is None or pull.opened_at >= last.opens:
            return True
        names = forecasts_in(hub, self._versions.history(pull).readable_paths or [])
        return any(hub.calendar.window(name.round_id).closes >= last.closes for name in names)

    def _may_be_outdated(self, pull: Pull, status: Status) -> bool:
        if not status.has_passed:
            return True
        is_answered = BotComment(self._remote.repository.get_issue(pull.number)).is_about(pull.head)
        return not is_answered or pull.conflicts()


def waiting_pull_requests(hub: Hub, environment: Mapping[str, str], round_id: str) -> list[int]:
    numbers = []
    with outage_is_no_verdict():
        repository = connect(Access.read(environment, writes=False))
        for pull in repository.get_pulls(state="open"):
            statuses = repository.get_commit(pull.head.sha).get_combined_status().statuses
            if any((status.context, status.state) == (STATUS_CONTEXT, "success") for status in statuses):
                names = (hub.paths.parse(file.filename) for file in pull.get_files())
                if any(name and name.round_id == round_id for name in names):
                    numbers.append(pull.number)
    return sorted(numbers)
