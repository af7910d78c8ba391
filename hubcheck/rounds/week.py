"""The steps of the weekly run, in order. It is safe to run at any time, and as often as wanted."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hubcheck.analysis.scoring.choices import choose_scorer
from hubcheck.analysis.scoring.hub_scores import HubScores, score_hub
from hubcheck.analysis.scoring.leaderboard import published_leaderboard
from hubcheck.analysis.usable_rows import Progress
from hubcheck.contents.merged import merged_forecasts
from hubcheck.contents.observations import Observations
from hubcheck.dashboard.boards import score_for_dashboard
from hubcheck.dashboard.building import write_dashboard
from hubcheck.errors import NothingYet, as_hubcheck_error, problem
from hubcheck.files.atomic import write_atomically
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub, HubSource
from hubcheck.report.csv_table import as_csv
from hubcheck.report.summary import Concern, Line
from hubcheck.rounds.adding import name_long_windows, running_out
from hubcheck.rounds.baseline import write_baseline
from hubcheck.rounds.following_up import ClosedRounds
from hubcheck.surveillance.importing import NOTES_FOR_A_PERSON, import_target
from hubcheck.surveillance.periods import step_days_of
from hubcheck.surveillance.screening import is_stale
from hubcheck.texts import Name, Text

if TYPE_CHECKING:
    from hubcheck.github.pull_requests import PullRequests

SCORES = "auxiliary-data/scores.csv"


class Request(NamedTuple):
    """What a weekly run is asked for. Without a round, that is the last to have closed."""

    round_id: str | None
    # The closed rounds from this day on are done too.
    first_day: dt.date | None
    replace: bool
    site: Path | None
    lang: str
    progress: Progress | None = None


def run_week(source: HubSource, environment: Mapping[str, str], request: Request) -> Iterator[Line]:
    """Do the week's work, and yield each line once. A hub that does not open is a failed step too."""

    def all_steps() -> Iterator[Line]:
        hub, lines = Hub.open(source), []
        for line in _step(Week(hub, environment, request).run()):
            if line not in lines:
                lines.append(line)
                yield line
        # A run for another round does not see all that is left.
        if environment.get("GITHUB_REPOSITORY") and hub.settings.bot.issue and not request.round_id:
            from hubcheck.github.maintainers_issue import tell_the_maintainers

            yield from tell_the_maintainers(hub, environment, lines)

    return _step(all_steps())


@dataclass
class Week:
    hub: Hub
    environment: Mapping[str, str]
    request: Request

    def run(self) -> Iterator[Line]:
        """Do each step, and yield what there is to say of it."""
        hub, chosen = self.hub, self._rounds.chosen
        if not self._pull_requests:
            yield Line(Concern.DONE, Text("weekly.offline"))
        yield from _step(self._import())
        yield from _step(self._name_old_data(), Concern.PERSON)
        for window in chosen:
            yield from _step(write_baseline(hub, window.round_id, replace=self.request.replace))
            yield from _step(self._rounds.close(window), if_nothing=Concern.PERSON)
        if not chosen:
            yield Line(Concern.DONE, Text("weekly.no-round"))
        if not self.request.round_id:
            yield from _step(name_long_windows(hub), Concern.PERSON)
        for window in hub.calendar.windows:
            if window not in chosen:
                yield from _step(self._rounds.follow_up(window))
            if window in chosen or self._rounds.is_recent(window):
                yield from _step(self._rounds.name_waiting_versions(window), Concern.PERSON)
        yield from _step(self._rounds.name_missed_rounds(), Concern.PERSON)
        if self._pull_requests:
            yield from _step(self._pull_requests.check_the_stuck())
        yield from _step(self._write_scores())
        if self.request.site:
            yield from _step(self._write_dashboard(self.request.site))
        warning = running_out(hub)
        if warning:
            yield Line(Concern.PERSON, warning)

    @cached_property
    def _rounds(self) -> ClosedRounds:
        return ClosedRounds(self.hub, self._chosen_windows(), self.request.replace, self._pull_requests)

    def _chosen_windows(self) -> list[Window]:
        calendar, round_id, first_day = self.hub.calendar, self.request.round_id, self.request.first_day
        now = calendar.now()
        last = calendar.chosen(round_id) if round_id else calendar.last_closed(now)
        if last is None or first_day is None:
            return [last] if last else []
        if first_day > last.day:
            raise problem("from-after", first=first_day, last=last.day)
        with_forecasts = {name.round_id for name in merged_forecasts(self.hub).values()}
        closed = [
            window for window in calendar.windows if window.is_late(now) and window.round_id in with_forecasts
        ]
        return [
            *(window for window in closed if window.day >= first_day and window.cutoff < last.cutoff),
            last,
        ]

    @cached_property
    def _pull_requests(self) -> "PullRequests | None":
        if not self.environment.get("GITHUB_REPOSITORY"):
            return None
        from hubcheck.github.pull_requests import PullRequests  # PyGithub takes half a second to import.

        return PullRequests(self.hub, self.environment)

    def _import(self) -> Iterator[Line]:
        for note in import_target(self.hub, None, None, force=False):
            yield Line(Concern.PERSON if note.key in NOTES_FOR_A_PERSON else Concern.DONE, note)

    def _name_old_data(self) -> Iterator[Text]:
        """Say if the target data has stopped in mid-season. Where there is a source, the import says so."""
        hub, now = self.hub, self.hub.calendar.now()
        has_a_source = any(source.url for source in hub.settings.sources)
        is_in_season = any(
            window.is_open(now) or self._rounds.is_recent(window) for window in hub.calendar.windows
        )
        observations = Observations.of(hub) if is_in_season and not has_a_source else None
        all_series = observations.all_series() if observations else []
        days = [int(series.days[-1]) for _, series in all_series if len(series.days)]
        if days:
            last = dt.date.fromordinal(max(days))
            age = (now.date() - last).days
            if is_stale(age, step_days_of(hub)):
                yield Text("weekly.old-data", last=last, days=age)

    @cached_property
    def _scores(self) -> HubScores:
        """The hub is scored once. The dashboard's metrics include those of the file of scores."""
        if self.request.site:
            return score_for_dashboard(self.hub, self.request.progress)
        return score_hub(self.hub, [choose_scorer(self.hub)], progress=self.request.progress)

    def _write_scores(self) -> Iterator[Text | Line]:
        table, notes = published_leaderboard(self._scores)
        if len(table):
            write_atomically(self.hub.root / SCORES, as_csv(table.drop(columns="n_later")))
            yield Text("weekly.scored", count=len(table), path=Name(SCORES))
        for note in notes:
            yield Line(Concern.PERSON if note.key == "score.thin-baseline" else Concern.DONE, note)

    def _write_dashboard(self, site: Path) -> Iterator[Text]:
        yield from write_dashboard(self._scores, site, self.request.lang)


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
