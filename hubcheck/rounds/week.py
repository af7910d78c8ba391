"""The steps of the weekly run, in order. It is safe to run at any time, and as often as wanted."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from hubcheck.analysis.scoring.choices import choose_scorer
from hubcheck.analysis.scoring.hub_scores import HubScores, score_hub
from hubcheck.analysis.scoring.leaderboard import published_leaderboard
from hubcheck.contents.merged import merged_forecasts
from hubcheck.contents.records import Arrivals, Records
from hubcheck.dashboard.boards import scorers_for
from hubcheck.dashboard.building import write_dashboard
from hubcheck.errors import NothingYet, as_hubcheck_error
from hubcheck.files.atomic import write_atomically
from hubcheck.github.pull_requests import PullRequests
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub, HubSource
from hubcheck.hub.paths import record_path
from hubcheck.report.summary import Concern, Line, each_once
from hubcheck.report.tables import as_csv
from hubcheck.rounds.adding import running_out
from hubcheck.rounds.baseline import write_baseline
from hubcheck.rounds.closing import Decision, plan_closing
from hubcheck.rounds.ensemble import close_round
from hubcheck.surveillance.importing import import_target
from hubcheck.texts import Markup, Name, Text

SCORES = "auxiliary-data/scores.csv"


def run_week(
    source: HubSource,
    environment: Mapping[str, str],
    round_id: str | None,
    *,
    replace: bool,
    site: Path | None,
    lang: str,
) -> Iterator[Line]:
    """Do the week's work, and yield each line once. A hub that does not open is a failed step too."""

    def all_steps() -> Iterator[Line]:
        yield from Week(Hub.open(source), environment, round_id, replace, site, lang).run()

    return each_once(_step(all_steps()))


@dataclass
class Week:
    """The week's work for one round, or without one for the last to have closed."""

    hub: Hub
    environment: Mapping[str, str]
    round_id: str | None
    replace: bool
    site: Path | None
    lang: str

    def run(self) -> Iterator[Line]:
        """Do each step, and yield what there is to say of it."""
        hub, window = self.hub, self._window
        if not self._pull_requests:
            yield Line(Concern.DONE, Text("weekly.offline"))
        yield from _step(import_target(hub, None, None, force=False))
        if window:
            yield from _step(write_baseline(hub, window.round_id, replace=self.replace))
            yield from _step(self._close(window))
            yield from _step(self._name_waiting_versions(window), Concern.PERSON)
        else:
            yield Line(Concern.DONE, Text("weekly.no-round"))
        for other in hub.calendar.windows:
            if other != window:
                yield from _step(self._follow_up(other))
        yield from _step(self._name_missed_rounds(), Concern.PERSON)
        if self._pull_requests:
            yield from _step(self._pull_requests.check_the_unanswered(), Concern.PERSON)
        yield from _step(self._write_scores())
        if self.site:
            yield from _step(self._write_dashboard(self.site))
        warning = running_out(hub)
        if warning:
            yield Line(Concern.PERSON, warning)

    @cached_property
    def _window(self) -> Window | None:
        calendar = self.hub.calendar
        return calendar.chosen(self.round_id) if self.round_id else calendar.last_closed(calendar.now())

    @cached_property
    def _pull_requests(self) -> PullRequests | None:
        return PullRequests(self.hub, self.environment) if self.environment.get("GITHUB_REPOSITORY") else None

    def _close(self, window: Window) -> Iterator[Text | Line]:
        lines: list[Line] = []

        def ask_github() -> Arrivals | None:
            """Return None if GitHub cannot be asked. The next run then asks."""
            arrivals = None
            try:
                if self._pull_requests:
                    arrivals = self._pull_requests.arrivals(window)
                    lines.extend(Line(Concern.PERSON, note) for note in arrivals.notes)
                    self._pull_requests.answer_the_rivals(window)
            except Exception as failure:
                lines.append(Line(Concern.FAILED, as_hubcheck_error(failure).text))
            return arrivals

        closing = plan_closing(self.hub, window, replace=self.replace, ask_github=ask_github)
        yield from lines
        yield from close_round(self.hub, closing)

    def _name_waiting_versions(self, window: Window) -> Iterator[Text]:
        record = Records(self.hub).of(window.round_id)
        for version in record.still_waiting(self.hub) if record else ():
            facts = {"number": Markup(version.pull_request), "commit": Name(version.commit[:7])}
            yield Text("weekly.waiting", path=Name(version.path), **facts)

    def _follow_up(self, window: Window) -> Iterator[Text]:
        """Rebuild the ensemble of another round, if versions that waited for it have been merged."""
        record = Records(self.hub).of(window.round_id)
        if record and record.waiting:
            closing = plan_closing(self.hub, window)
            if closing.decision is Decision.REBUILD:
                yield from close_round(self.hub, closing)

    def _name_missed_rounds(self) -> Iterator[Text]:
        """Name the earlier rounds, since the first on record, that have forecasts but no ensemble."""
        hub, this_week = self.hub, self._window
        earlier = [
            window for window in hub.calendar.windows if this_week and window.closes < this_week.closes
        ]
        has_records = False
        for window in earlier:
            if hub.files.get(record_path(window.round_id)):
                has_records = True
            elif has_records:
                models = {name.model for name in merged_forecasts(hub, window.round_id).values()}
                if models and hub.settings.ensemble.model not in models:
                    command = Name(f"hubcheck weekly --round {window.round_id}")
                    yield Text("weekly.missed", round=window.round_id, command=command)

    @cached_property
    def _scores(self) -> HubScores:
        """The hub is scored once. The dashboard's metrics include those of the file of scores."""
        return score_hub(self.hub, scorers_for(self.hub) if self.site else [choose_scorer(self.hub)])

    def _write_scores(self) -> Iterator[Text]:
        table, notes = published_leaderboard(self._scores)
        if len(table):
            write_atomically(self.hub.root / SCORES, as_csv(table.drop(columns="n_later")))
            yield Text("weekly.scored", count=len(table), path=Name(SCORES))
        yield from notes

    def _write_dashboard(self, site: Path) -> Iterator[Text]:
        yield from write_dashboard(self._scores, site, self.lang)


def _step(work: Iterator[Text | Line], concern: Concern = Concern.DONE) -> Iterator[Line]:
    """Yield the lines of one step. Its failure is one more line, and the later steps do what they can."""
    try:
        for said in work:
            yield said if isinstance(said, Line) else Line(concern, said)
    except NothingYet as reason:
        yield Line(Concern.DONE, reason.text)
    except Exception as failure:
        yield Line(Concern.FAILED, as_hubcheck_error(failure).text)
