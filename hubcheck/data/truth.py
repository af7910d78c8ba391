"""What came true: the oracle output, and where that is silent the newest version of the time series."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from hubcheck.data.observations import Observations, needs_any
from hubcheck.data.oracles import Key, read_oracles
from hubcheck.hub.cells import Cell, spell
from hubcheck.hub.hub import Hub


class Outcome(NamedTuple):
    """The day that a task is about, and what was observed for it. That is NaN while it is unknown."""

    end_date: dt.date | None
    observed: float
    # The task ids that the target data lacks, where that is why nothing was observed.
    lacking: tuple[str, ...] = ()


class Truth:
    """The one way to ask what came true for a task."""

    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self.observations = Observations.of(hub)
        self.oracles = read_oracles(hub)
        # Most models ask for the same tasks.
        self._outcomes: dict[tuple[str, Key], Outcome] = {}

    def of(self, round_id: str, names: Sequence[str], task: Key) -> Outcome:
        """Return the outcome of a task, given as its cells in the columns `names`."""
        outcome = self._outcomes.get((round_id, task))
        if outcome is None:
            cells = dict(zip(names, task, strict=True))
            outcome = self._look_up(cells, self.hub.row_rules(round_id).end_date(round_id, cells))
            self._outcomes[round_id, task] = outcome
        return outcome

    def indicators(self, output_type: str, task: Mapping[str, Cell]) -> dict[Cell, float]:
        """Return the oracle's 1 or 0 for each id of a task's pmf or cdf."""
        for oracle in self.oracles:
            found = oracle.indicators.get((output_type, oracle.key_of(task)))
            if found and not needs_any(task, oracle.lacking):
                return found
        return {}

    @cached_property
    def has_counts(self) -> bool:
        """Whether any figure is above 1, and so cannot be a share."""
        if self.observations and (self.observations.values > 1).any():
            return True
        return any(figure > 1 for oracle in self.oracles for figure in oracle.figures.values())

    def _look_up(self, task: Mapping[str, Cell], end_date: dt.date | None) -> Outcome:
        lacking = []
        for oracle in self.oracles:
            key = oracle.key_of({self.hub.observation_date: spell(end_date), **task})
            if needs_any(task, oracle.lacking):
                lacking += oracle.lacking
            elif key in oracle.figures:
                return Outcome(end_date, oracle.figures[key])
        if self.observations and end_date:
            observed = self.observations.series_for(task).on(end_date)
            if observed is not None:
                return Outcome(end_date, observed)
            lacking += self.observations.lacking
        needed = [name for name in dict.fromkeys(lacking) if task.get(name) is not None]
        return Outcome(end_date, math.nan, tuple(needed))
