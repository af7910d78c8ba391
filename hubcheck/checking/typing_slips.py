"""Numbers that look like slips of the hand: one that stands out, a row pasted twice, a dragged cell.

A workbook gets these warnings, since its numbers are typed or pasted. A program may mean them.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from hubcheck.checking.rules.fillable import given_rows
from hubcheck.checking.rules.plausibility.horizons import neighbours_in_time, published_figures
from hubcheck.checking.rules.plausibility.level import four_digits
from hubcheck.columns import Floats
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast
from hubcheck.findings import Finding, note, warning
from hubcheck.hub.cells import Cell

MOST_ROWS_SEARCHED = 50_000
# Between two weeks that agree, twice or half is odd. With a week on one side only, it takes a decimal point.
_FACTOR_BETWEEN, _FACTOR_AT_AN_END, _AGREE_WITHIN = 2.0, 6.0, 1.7
# A model's medians are smoother than its tails.
_FACTOR_OF_A_MEDIAN = 1.2
# Epidemics seldom grow or shrink by this factor in one step.
_LARGEST_STEP = 2.5
# A median may be this far from a published figure, and rounding may move a range this far.
_MOST_REVISED, _MOST_ROUNDED = 0.1, 0.01
# A program may estimate a published week anew, and gets this much room.
_FAR_OFF = 0.3
# Small counts jump by chance, and so does a lower tail that nears zero.
_SMALL_COUNT, _LEAST_SHARE_OF_THE_MEDIAN = 20, 0.2
_SHORTEST_RUN = 5
# Quantiles that span less than this share of their median claim near certainty.
_NARROW = 0.2
# Intervals widen steadily. The least width that is judged is a share of the median.
_FACTOR_OF_WIDTH, _LEAST_WIDTH = 1.3, 0.1


def typing_slips(forecast: Forecast | None, contents: HubContents) -> list[Finding]:
    """Return the warnings on a workbook's numbers. Its tasks must be the hub's own first."""
    if forecast is None or not forecast.accepted_rows.all():
        return []
    if forecast.size > MOST_ROWS_SEARCHED:
        return [note("stray-value.unsearched", limit=MOST_ROWS_SEARCHED)]
    typed = _TypedNumbers(forecast, contents)
    # A running total also misses the published figures and takes steps, so the first that fits is named.
    of_whole_weeks = typed.running_total() or typed.missed_figure() or typed.step()
    return [
        *([of_whole_weeks] if of_whole_weeks else []),
        *typed.odd_numbers(),
        *typed.odd_widths(),
        *typed.narrow_to_the_end(),
        *typed.repeated_weeks(),
        *typed.same_levels(),
        *typed.dragged_cell(),
        *typed.lost_decimals(),
    ]


def gross_slips(forecast: Forecast | None, contents: HubContents) -> list[Finding]:
    """Return the warning that a program's file gets too before it is sent: on a published week far off."""
    if forecast is None or not forecast.accepted_rows.all() or forecast.size > MOST_ROWS_SEARCHED:
        return []
    missed = _TypedNumbers(forecast, contents).missed_figure(_FAR_OFF, _FAR_OFF)
    return [missed] if missed else []


@dataclass(frozen=True)
class _TypedNumbers:
    forecast: Forecast
    contents: HubContents

    @cached_property
    def given(self) -> dict[int, dict[Cell, int]]:
        """The row of each level that has a number above zero, by task."""
        return given_rows(self.forecast, self.forecast.values > 0)

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """Each task, and the next in time."""
        earlier, later = neighbours_in_time(self.forecast, np.array(list(self.given), int))
        return list(zip(earlier.tolist(), later.tolist(), strict=True))

    @cached_property
    def published(self) -> Floats:
        return published_figures(self.forecast, self.contents, self.forecast.steps_ahead < 0)

    def _numbers(self, task: int) -> dict[Cell, float]:
        return {level: self.forecast.values[row] for level, row in self.given[task].items()}

    def _are_small_counts(self, numbers: Iterable[float]) -> bool:
        are_small = all(number.is_integer() and number < _SMALL_COUNT for number in numbers)
        return are_small and not self.forecast.rules.is_percentage

    def _first_row(self, task: int) -> int:
        return int(self.forecast.predictions.first[task])

    def _warning(self, kind: str, tasks: list[int], **values: Any) -> Finding:
        """Return a warning on the rows of some tasks. Its message names the first of them."""
        place = self.forecast.place(self.forecast.predictions.first[tasks])
        task = self.forecast.describe_row(self._first_row(tasks[0]))
        return warning(f"stray-value.{kind}", place, task=task, **values)

    # Whole weeks

    def running_total(self) -> Finding | None:
        """Warn if each median adds about as much as the first one is, as a sum of the weeks would."""
        medians = self.forecast.centres
        starts = {first for first, _ in self.pairs} - {second for _, second in self.pairs}
        if len(starts) != 1 or len(self.pairs) < _SHORTEST_RUN:
            return None
        (start,) = starts
        gains = np.array([medians[second] - medians[first] for first, second in self.pairs])
        # Each gain is then the figure of one week, and the first median is the one before those.
        weeks = np.append(medians[start], gains)
        if not (weeks > 0).all():
            return None
        steps = weeks[1:] / weeks[:-1]
        if not ((steps > 1 / _AGREE_WITHIN) & (steps < _AGREE_WITHIN)).all():
            return None
        last = self.pairs[-1][1]
        return self._warning(
            "running-total", [last], first=four_digits(medians[start]), last=four_digits(medians[last])
        )

    def missed_figure(
        self, most_revised: float = _MOST_REVISED, most_rounded: float = _MOST_ROUNDED
    ) -> Finding | None:
        """Warn of weeks whose numbers are at odds with the figure that has been published for them."""
        missed = [task for task in self.given if self._misses_its_figure(task, most_revised, most_rounded)]
        if not missed:
            return None
        median, figure = self.forecast.centres[missed[0]], self.published[missed[0]]
        return self._warning("published", missed, median=four_digits(median), observed=float(figure))

    def _misses_its_figure(self, task: int, most_revised: float, most_rounded: float) -> bool:
        figure, numbers = self.published[task], self._numbers(task).values()
        if self._are_small_counts([figure, self.forecast.centres[task]]):
            return False
        distance = abs(self.forecast.centres[task] / figure - 1)
        is_outside = not min(numbers) <= figure <= max(numbers)
        return bool(distance > (most_rounded if is_outside else most_revised))

    def step(self) -> Finding | None:
        """Warn if the medians leap from one week to the next, where no single number is to blame."""
        medians = self.forecast.centres
        for first, second in self.pairs:
            before, after = medians[first], medians[second]
            is_a_leap = max(before, after) > _LARGEST_STEP * min(before, after) > 0
            has_its_own_warning = first in self._odd_rows or second in self._odd_rows
            if is_a_leap and not has_its_own_warning and not self._are_small_counts([min(before, after)]):
                return self._warning(
                    "step",
                    [second],
                    before=self.forecast.describe_row(self._first_row(first)),
                    median_before=four_digits(before),
                    median=four_digits(after),
                )
        return None

    def narrow_to_the_end(self) -> Iterator[Finding]:
        """Warn if the farthest week's quantiles are very close together, and no wider than the first's."""
        steps = {task: self.forecast.steps_ahead[task] for task in self.given if self._neighbours[task]}
        first, last = (
            min(steps, key=steps.__getitem__, default=0),
            max(steps, key=steps.__getitem__, default=0),
        )
        if len(set(steps.values())) < _SHORTEST_RUN or self._are_small_counts(self._numbers(last).values()):
            return
        if 0 < self._spread(last) < min(_NARROW, _FACTOR_OF_WIDTH * self._spread(first)):
            numbers = self._numbers(last).values()
            yield self._warning("narrow", [last], lowest=float(min(numbers)), highest=float(max(numbers)))

    def _spread(self, task: int) -> float:
        """Return the range of a task's quantiles, as a share of its median."""
        numbers = self._numbers(task).values()
        return float((max(numbers) - min(numbers)) / self.forecast.centres[task])

    def repeated_weeks(self) -> Iterator[Finding]:
        """Warn if some weeks have the very numbers of the week before, while others do not."""
        repeats = []
        for first, second in self.pairs:
            numbers = self._numbers(first)
            has_spread = len(set(numbers.values())) > 1
            if (
                numbers == self._numbers(second)
                and has_spread
                and not self._are_small_counts(numbers.values())
            ):
                repeats.append((first, second))
        if repeats and len(repeats) < len(self.pairs):
            before = self.forecast.describe_row(self._first_row(repeats[0][0]))
            yield self._warning("repeated", [second for _, second in repeats], before=before)

    # Single numbers

    def odd_numbers(self) -> Iterator[Finding]:
        """Warn of numbers that stand out from the same level in the weeks beside them."""
        if not self._odd_rows:
            return
        forecast = self.forecast
        task, row = next(iter(self._odd_rows.items()))
        yield self._warning(
            "in-time",
            list(self._odd_rows),
            level=forecast.ids[row],
            found=forecast.numbers.text(row),
            beside=[forecast.numbers.text(other) for other in self._rows_beside(task, forecast.ids[row])],
        )

    @cached_property
    def _neighbours(self) -> dict[int, list[int]]:
        neighbours: dict[int, list[int]] = {task: [] for task in self.given}
        for first, second in self.pairs:
            neighbours[first].append(second)
            neighbours[second].append(first)
        return neighbours

    def _rows_beside(self, task: int, level: Cell) -> list[int]:
        """Return the rows of a level in a task's neighbours, if they all have that level."""
        others = [self.given[other] for other in self._neighbours[task]]
        return [rows[level] for rows in others] if all(level in rows for rows in others) else []

    @cached_property
    def _odd_rows(self) -> dict[int, int]:
        """A row whose number stands out, for each task that has one."""
        odd = {}
        for task, rows in self.given.items():
            # The median comes first, since a team knows it best.
            for level in sorted(rows, key=lambda level: level != "0.5"):
                if self._stands_out(rows[level], self._rows_beside(task, level)):
                    odd[task] = rows[level]
                    break
        return {task: row for task, row in odd.items() if not self._is_blameless(task, row, odd)}

    def _is_blameless(self, task: int, row: int, odd: dict[int, int]) -> bool:
        """Say whether a number is borne out by the published figure, or only its one neighbour is odd."""
        neighbours = self._neighbours[task]
        has_an_odd_neighbour = len(neighbours) == 1 and neighbours[0] in odd
        is_between_two = len(self._neighbours[neighbours[0]]) > 1
        is_published = abs(self.forecast.values[row] / self.published[task] - 1) <= _MOST_REVISED
        return bool(is_published) or (has_an_odd_neighbour and is_between_two)

    def _stands_out(self, row: int, beside: list[int]) -> bool:
        if not beside:
            return False
        forecast = self.forecast
        value, others = forecast.values[row], forecast.values[beside]
        medians = forecast.centres[forecast.predictions.codes[beside]]
        nears_zero = (others < _LEAST_SHARE_OF_THE_MEDIAN * medians).any()
        others_agree = others.max() <= _AGREE_WITHIN * others.min()
        if self._are_small_counts([value, *others]) or nears_zero or not others_agree:
            return False
        factor = _FACTOR_BETWEEN if len(beside) > 1 else _FACTOR_AT_AN_END
        if len(beside) > 1 and forecast.ids[row] == "0.5":
            factor = _FACTOR_OF_A_MEDIAN
        return bool(value > factor * others.max() or value < others.min() / factor)

    def odd_widths(self) -> Iterator[Finding]:
        """Warn if a level lies much further from its median, or much nearer, than in both weeks beside it."""
        forecast = self.forecast
        for task, rows in self.given.items():
            is_between_two = len(self._neighbours[task]) == 2
            has_another_warning = not self._odd_rows.keys().isdisjoint([task, *self._neighbours[task]])
            if (
                not is_between_two
                or has_another_warning
                or self._are_small_counts(self._numbers(task).values())
            ):
                continue
            for level, row in rows.items():
                beside = self._rows_beside(task, level)
                if beside and self._has_an_odd_width(row, beside):
                    yield self._warning(
                        "width",
                        [task],
                        level=level,
                        found=forecast.numbers.text(row),
                        median=four_digits(forecast.centres[task]),
                        widths=[four_digits(width) for width in self._widths([beside[0], row, beside[1]])],
                    )
                    return

    def _widths(self, rows: list[int]) -> Floats:
        """Return how far the numbers of some rows lie from their medians."""
        forecast = self.forecast
        return np.abs(forecast.values[rows] - forecast.centres[forecast.predictions.codes[rows]])

    def _has_an_odd_width(self, row: int, beside: list[int]) -> bool:
        (width,), others = self._widths([row]), self._widths(beside)
        median = self.forecast.centres[self.forecast.predictions.codes[row]]
        # Rounding alone can double a small width.
        if not others.min() > _LEAST_WIDTH * median:
            return False
        return bool(width > _FACTOR_OF_WIDTH * others.max() or width < others.min() / _FACTOR_OF_WIDTH)

    # Columns and runs of cells

    def same_levels(self) -> Iterator[Finding]:
        """Warn if just two of three or more levels have the same number in every task."""
        if len(self.given) < 2:
            return
        shared = set.intersection(*map(set, self.given.values()))
        levels = sorted(shared, key=lambda level: float(level or "nan"))
        columns = {
            level: self.forecast.values[[rows[level] for rows in self.given.values()]] for level in levels
        }
        twins = [
            (lower, upper) for lower, upper in pairwise(levels) if (columns[lower] == columns[upper]).all()
        ]
        # Whole numbers are often equal, and so are many levels of a model that has few samples.
        if len(twins) == 1 and len(levels) > 2:
            lower, upper = twins[0]
            if not self._are_small_counts(columns[lower]):
                yield warning("stray-value.same-levels", level=lower, other=upper)

    def dragged_cell(self) -> Iterator[Finding]:
        """Warn of decimals that count up by 1, across the levels or down the weeks."""
        given, values = self.given, self.forecast.values
        across = [pair for rows in given.values() for pair in pairwise(rows.values())]
        down = [
            (row, given[second][level])
            for first, second in self.pairs
            for level, row in given[first].items()
            if level in given[second]
        ]
        for neighbours in (across, down):
            next_of = {
                row: other for row, other in neighbours if math.isclose(values[other] - values[row], 1)
            }
            for start in next_of:
                run = [start]
                while run[-1] in next_of:
                    run.append(next_of[run[-1]])
                # A model of counts may well give 3, 4, 5 or 3.5, 4.5, 5.5.
                is_whole_or_half = values[start] % 0.5 == 0
                if len(run) >= _SHORTEST_RUN and not is_whole_or_half:
                    place = self.forecast.place(np.array(run))
                    yield warning("stray-value.dragged", place, found=self.forecast.numbers.text(start))
                    return

    def lost_decimals(self) -> Iterator[Finding]:
        values = self.forecast.values[np.isfinite(self.forecast.values)]
        if self.forecast.rules.is_percentage and len(values) and (values == values.round()).all():
            yield warning("stray-value.whole")
