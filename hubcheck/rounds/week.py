"""The steps of the weekly run, in order. It is safe to run at any time, and as often as wanted."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from hubcheck.analysis.scoring.choices import choose_scorer
from hubcheck.analysis.scoring.hub_scores import HubScores, score_hub
from hubcheck.analysis.scoring.leaderboard import published_leaderboard
from hubcheck.contents.merged import merged_forecasts
from hubcheck.contents.observations import Observations
from hubcheck.contents.records import Arrivals, Records
from hubcheck.dashboard.boards import scorers_for
from hubcheck.dashboard.building import write_dashboard
from hubcheck.errors import NothingYet, as_hubcheck_error
from hubcheck.files.atomic import write_atomically
from hubcheck.github.maintainers_issue import tell_the_maintainers
from hubcheck.github.pull_requests import PullRequests
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub, HubSource
from hubcheck.hub.paths import record_path
from hubcheck.report.summary import Concern, Line, each_once
from hubcheck.report.tables import as_csv
from hubcheck.rounds.adding import running_out
from hubcheck.rounds.baseline import write_baseline
from hubcheck.rounds.closing import Closing, Decision, plan_closing
from hubcheck.rounds.ensemble import close_round
from hubcheck.surveillance.importing import NOTES_FOR_A_PERSON, import_target
from hubcheck.surveillance.screening import is_stale
from hubcheck.texts import Markup, Name, Text

SCORES = "auxiliary-data/scores.csv"
# For so long after its deadline, a round may still be asked about. GitHub forgets runs after some months.
_RECENT = dt.timedelta(weeks=4)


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
        hub, lines = Hub.open(source), []
        for line in each_once(_step(Week(hub, environment, round_id, replace, site, lang).run())):
            lines.append(line)
            yield line
        # A run for another round does not see all that is left.
        if environment.get("GITHUB_REPOSITORY") and hub.settings.bot.issue and not round_id:
            yield from tell_the_maintainers(hub, environment, lines)

    return _step(all_steps())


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
        yield from _step(self._import())
        yield from _step(self._name_old_data(), Concern.PERSON)
        if window:
            yield from _step(write_baseline(hub, window.round_id, replace=self.replace))
            yield from _step(self._close(window), if_nothing=Concern.PERSON)
        else:
            yield Line(Concern.DONE, Text("weekly.no-round"))
        for other in hub.calendar.windows:
            if other != window:
                yield from _step(self._follow_up(other))
            if other == window or self._is_recent(other):
                yield from _step(self._name_waiting_versions(other), Concern.PERSON)
        yield from _step(self._name_missed_rounds(), Concern.PERSON)
        if self._pull_requests:
            yield from _step(self._pull_requests.check_the_stuck())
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

    def _is_recent(self, window: Window) -> bool:
        now = self.hub.calendar.now()
        return window.is_late(now) and now - window.closes <= _RECENT

    def _import(self) -> Iterator[Line]:
        for note in import_target(self.hub, None, None, force=False):
            yield Line(Concern.PERSON if note.key in NOTES_FOR_A_PERSON else Concern.DONE, note)

    def _name_old_data(self) -> Iterator[Text]:
        """Say if the target data has stopped in mid-season. Where there is a source, the import says so."""
        hub, now = self.hub, self.hub.calendar.now()
        has_a_source = any(source.url for source in hub.settings.sources)
        is_in_season = any(window.is_open(now) or self._is_recent(window) for window in hub.calendar.windows)
        observations = Observations.of(hub) if is_in_season and not has_a_source else None
        all_series = observations.all_series() if observations else []
        days = [int(series.days[-1]) for _, series in all_series if len(series.days)]
        if days:
            last = dt.date.fromordinal(max(days))
            age = (now.date() - last).days
            if is_stale(age, hub.row_rules().round.model_tasks[0].step_days):
                yield Text("weekly.old-data", last=last, days=age)

    def _close(self, window: Window) -> Iterator[Text | Line]:
        closing, lines = self._plan(window, replace=self.replace)
        yield from lines
        yield from close_round(self.hub, closing)

    def _plan(self, window: Window, *, replace: bool = False) -> tuple[Closing, list[Line]]:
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

        may_ask = window == self._window or self._is_recent(window)
        ask = ask_github if may_ask else lambda: None
        return plan_closing(self.hub, window, replace=replace, ask_github=ask), lines

    def _name_waiting_versions(self, window: Window) -> Iterator[Text]:
        record = Records(self.hub).of(window.round_id)
        for version in record.still_waiting(self.hub) if record else ():
            facts = {"number": Markup(version.pull_request), "commit": Name(version.commit[:7])}
            yield Text("weekly.waiting", path=Name(version.path), **facts)

    def _follow_up(self, window: Window) -> Iterator[Text | Line]:
        """Bring another closed round up to date: with what waited for it, an extension, or a lost record."""
        hub = self.hub
        record = Records(hub).of(window.round_id)
        if record is None:
            if self._lost_its_record(window):
                yield from close_round(hub, plan_closing(hub, window))
            return
        is_incomplete = record.must_ask_github(hub, window) or not window.is_late(record.built_at)
        may_learn_more = is_incomplete and self._is_recent(window) and self._pull_requests is not None
        if not record.waiting and not may_learn_more:
            return
        closing, lines = self._plan(window)
        yield from lines
        if closing.decision is Decision.REBUILD or may_learn_more:
            yield from close_round(hub, closing)

    def _lost_its_record(self, window: Window) -> bool:
        """Say whether a round has an ensemble and no record, although an earlier round has one."""
        hub = self.hub
        earlier = [other for other in hub.calendar.windows if other.closes < window.closes]
        is_in_question = (
            window.is_late(hub.calendar.now()) and window.round_id in self._rounds_with_an_ensemble
        )
        return is_in_question and any(hub.files.get(record_path(other.round_id)) for other in earlier)

    @cached_property
    def _rounds_with_an_ensemble(self) -> set[str]:
        names = merged_forecasts(self.hub).values()
        return {name.round_id for name in names if name.model == self.hub.settings.ensemble.model}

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


def _step(
    work: Iterator[Text | Line], concern: Concern = Concern.DONE, *, if_nothing: Concern = Concern.DONE
) -> Iterator[Line]:
    """Yield the lines of one step. Its failure is one more line, and the later steps do what they can."""
    try:
        for said in work:
            yield said if isinstance(said, Line) else Line(concern, said)
    except NothingYet as reason:
        yield Line(if_nothing, reason.text)
    except Exception as failure:
        yield Line(Concern.FAILED, as_hubcheck_error(failure).text)
