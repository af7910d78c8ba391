"""Closing the rounds of a weekly run, and bringing the earlier ones up to date."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from hubcheck.contents.merged import merged_forecasts
from hubcheck.contents.records import Arrivals, Records
from hubcheck.errors import as_hubcheck_error
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import record_path
from hubcheck.report.summary import Concern, Line
from hubcheck.rounds.closing import Closing, Decision, plan_closing
from hubcheck.rounds.writing import close_round
from hubcheck.texts import Markup, Name, Text

if TYPE_CHECKING:
    from hubcheck.github.pull_requests import PullRequests

# For so long after its deadline, a round may still be asked about. GitHub forgets runs after some months.
_RECENT = dt.timedelta(weeks=4)


@dataclass
class ClosedRounds:
    hub: Hub
    # The rounds that this run was asked for, oldest first.
    chosen: list[Window]
    replace: bool
    pull_requests: "PullRequests | None"

    def is_recent(self, window: Window) -> bool:
        now = self.hub.calendar.now()
        return window.is_late(now) and now - window.closes <= _RECENT

    def close(self, window: Window) -> Iterator[Text | Line]:
        closing, lines = self._plan(window, replace=self.replace)
        yield from lines
        yield from close_round(self.hub, closing)

    def _plan(self, window: Window, *, replace: bool = False) -> tuple[Closing, list[Line]]:
        lines: list[Line] = []

        def ask_github() -> Arrivals | None:
            """Return None if GitHub cannot be asked. The next run then asks."""
            arrivals = None
            try:
                if self.pull_requests:
                    arrivals = self.pull_requests.arrivals(window)
                    lines.extend(Line(Concern.PERSON, note) for note in arrivals.notes)
                    self.pull_requests.answer_the_rivals(window)
            except Exception as failure:
                lines.append(Line(Concern.FAILED, as_hubcheck_error(failure).text))
            return arrivals

        may_ask = window in self.chosen or self.is_recent(window)
        ask = ask_github if may_ask else lambda: None
        return plan_closing(self.hub, window, replace=replace, ask_github=ask), lines

    def name_waiting_versions(self, window: Window) -> Iterator[Text]:
        record = Records(self.hub).of(window.round_id)
        for version in record.still_waiting(self.hub) if record else ():
            facts = {"number": Markup(version.pull_request), "commit": Name(version.commit[:7])}
            yield Text("weekly.waiting", path=Name(version.path), **facts)

    def follow_up(self, window: Window) -> Iterator[Text | Line]:
        """Bring another closed round up to date: with what waited for it, an extension, or a lost record."""
        hub = self.hub
        record = Records(hub).of(window.round_id)
        if record is None:
            if self._lost_its_record(window):
                yield from close_round(hub, plan_closing(hub, window))
            return
        is_incomplete = record.must_ask_github(hub, window) or not window.is_late(record.built_at)
        may_learn_more = is_incomplete and self.is_recent(window) and self.pull_requests is not None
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
        if self.chosen and window.closes > self.chosen[-1].closes:
            return False
        is_in_question = (
            window.is_late(hub.calendar.now()) and window.round_id in self._rounds_with_an_ensemble
        )
        return is_in_question and any(hub.files.get(record_path(other.round_id)) for other in earlier)

    @cached_property
    def _rounds_with_an_ensemble(self) -> set[str]:
        names = merged_forecasts(self.hub).values()
        return {name.round_id for name in names if name.model in self.hub.settings.ensemble_models}

    def name_missed_rounds(self) -> Iterator[Text]:
        """Name the earlier rounds, since the first on record, that have forecasts but no ensemble."""
        hub, this_week = self.hub, self.chosen[-1] if self.chosen else None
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
