"""What the weekly work asks of GitHub: which versions count, and which pull requests lack a verdict."""

from collections.abc import Iterator, Mapping

from hubcheck.contents.records import Arrivals
from hubcheck.deadline.arrivals import RoundOfPullRequests
from hubcheck.deadline.versions import Versions
from hubcheck.errors import HubcheckError
from hubcheck.github.bot.run import check_again
from hubcheck.github.bot.wording import headline
from hubcheck.github.checkout import Checkout
from hubcheck.github.connection import connect, outage_is_no_verdict
from hubcheck.github.event import Access, Event
from hubcheck.github.evidence import GitHubEvidence
from hubcheck.github.remote import STATUS_CONTEXT, Remote
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.texts import Markup, Text


class PullRequests:
    """A hub's pull requests, as the weekly run sees them."""

    def __init__(self, hub: Hub, environment: Mapping[str, str]) -> None:
        access = Access.read(environment, writes=False)
        self._remote = Remote(connect(access), Event(access), hub.settings.bot.workflow)
        self._remote.run_created_at = hub.calendar.now()
        checkout = Checkout(hub.root, self._remote.commits)
        self._versions = Versions(hub, GitHubEvidence(hub, self._remote, checkout))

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

    def check_the_unanswered(self) -> Iterator[Text]:
        """Give a verdict to each open pull request whose newest commit has none, and yield a line on each."""
        with outage_is_no_verdict():
            pulls = list(self._remote.repository.get_pulls(state="open"))
            unanswered = [pull.number for pull in pulls if self._remote.status_of(pull.head.sha) is None]
        failures = []
        for number in sorted(unanswered):
            try:
                with outage_is_no_verdict():
                    verdict = check_again(self._versions, self._remote, number)
            except HubcheckError as failure:
                yield Text("weekly.unchecked", number=Markup(number))
                failures.append(failure)
                continue
            if verdict:
                yield Text("weekly.unanswered", number=Markup(number), verdict=headline(verdict))
        if failures:
            raise failures[0]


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
