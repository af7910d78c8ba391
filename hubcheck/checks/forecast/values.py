"""What the numbers must keep to: bounds, order and sums."""

from collections.abc import Iterator

import numpy as np

from hubcheck.checks.forecast.forecast import Block, Forecast
from hubcheck.columns import Codes, Groups, group
from hubcheck.findings import Finding, error
from hubcheck.hub.tasks import Bounds

PMF_TOLERANCE = 1.5e-8


def values_keep_to_bounds(forecast: Forecast) -> Iterator[Finding]:
    faults: dict[tuple[str, float], list[Codes]] = {}
    for block in forecast.blocks:
        values = block.of(forecast.numbers.values)
        broken = _broken(values, block.output.value)
        if block.output.value.type == "integer":
            broken["whole-number", 0] = np.abs(values - np.rint(values)) > 0
        for fault, rows in broken.items():
            faults.setdefault(fault, []).append(block.rows(rows))
    for bounds in forecast.rules.settings.bounds:
        chosen = np.ones(forecast.size, bool)
        for name, cell in bounds.where.items():
            chosen &= name in forecast.columns and forecast.columns[name].among({cell})
        for fault, rows in _broken(forecast.numbers.values, bounds).items():
            faults.setdefault(fault, []).append(np.flatnonzero(rows & chosen))
    for (key, limit), parts in faults.items():
        numbers = np.concatenate(parts)
        if len(numbers := numbers[np.isfinite(forecast.numbers.values[numbers])]):
            row = numbers.min()
            yield error(
                key,
                forecast.place(numbers),
                column=forecast.rules.columns["value"],
                found=forecast.numbers.text(row),
                task=forecast.describe(forecast.cells(row)),
                limit=limit,
            )


def _broken(values: np.ndarray, bounds: Bounds) -> dict[tuple[str, float], np.ndarray]:
    broken = {}
    if bounds.minimum is not None:
        broken["out-of-range.below", bounds.minimum] = values < bounds.minimum
    if bounds.maximum is not None:
        broken["out-of-range.above", bounds.maximum] = values > bounds.maximum
    return broken


def values_never_fall(forecast: Forecast) -> Iterator[Finding]:
    for name, key in (("quantile", "quantiles-cross"), ("cdf", "cdf-falls")):
        pairs = [_falls(forecast, block) for block in forecast.blocks if block.name == name]
        if any(len(rows) for rows, _ in pairs):
            rows, before = map(np.concatenate, zip(*pairs, strict=True))
            row, earlier = rows.min(), before[rows.argmin()]
            yield error(
                key,
                forecast.place(rows),
                column=forecast.rules.columns["value"],
                task=forecast.describe(forecast.cells(row)),
                id=forecast.ids[row],
                found=forecast.numbers.text(row),
                earlier_id=forecast.ids[earlier],
                earlier=forecast.numbers.text(earlier),
            )


def _falls(forecast: Forecast, block: Block) -> tuple[Codes, Codes]:
    """The rows whose value is below that of the id before, and the rows of those ids."""
    listed = [cell for cell in block.output.ids.allowed if cell] if block.output.ids else []
    if forecast.rules.id_types[block.name].kind != "text":
        listed.sort(key=str if forecast.rules.id_types[block.name].kind == "date" else float)
    ranks = {cell: rank for rank, cell in enumerate(listed)}
    lookup = np.array(
        [ranks.get(cell, len(listed)) for cell in forecast.ids.values], np.min_scalar_type(len(listed))
    )
    rank = lookup[block.of(forecast.ids.codes)]
    series, values = block.of(forecast.series.codes), block.of(forecast.numbers.values)
    # A value that has a finding of its own is not also blamed for its neighbour's place.
    usable = (rank < len(listed)) & np.isfinite(values)
    for broken in _broken(values, block.output.value).values():
        usable &= ~broken
    order: Codes | None = None if usable.all() else np.flatnonzero(usable)
    if order is not None:
        series, rank, values = series[order], rank[order], values[order]
    same = series[1:] == series[:-1]
    is_sorted = not (same & (rank[1:] <= rank[:-1])).any()
    if (
        not is_sorted
        or len(same) - np.count_nonzero(same) >= np.count_nonzero(block.series)
        or order is not None
    ):
        by_rank = group([Groups(series, forecast.series.size), Groups(rank, len(listed))], len(rank)).first
        order = by_rank if order is None else order[by_rank]
        series, values = series[by_rank], values[by_rank]
        same = series[1:] == series[:-1]
    before = np.flatnonzero(same & (values[1:] < values[:-1]))
    if order is None:
        return block.rows(before + 1), block.rows(before)
    return block.rows(order[before + 1]), block.rows(order[before])


def probabilities_sum_to_one(forecast: Forecast) -> Iterator[Finding]:
    for block in forecast.blocks:
        if block.name != "pmf" or not block.output.ids:
            continue
        series, values = forecast.series.take(block.part), block.of(forecast.numbers.values)
        ids = forecast.ids.take(block.part)
        sums = np.bincount(series.codes, values, series.size)
        # A category that is missing, repeated or out of range has its own finding.
        distinct = series.take(group([series, ids], len(values)).first).counts
        is_complete = (distinct == series.counts) & (distinct >= max(len(block.output.ids.required or ()), 1))
        for broken in _broken(values, block.output.value).values():
            is_complete[series.codes[broken]] = False
        wrong = is_complete & forecast.sure_series & np.isfinite(sums) & (np.abs(sums - 1) > PMF_TOLERANCE)
        if wrong.any():
            rows = block.rows(wrong[series.codes])
            yield error(
                "pmf-sum",
                forecast.place(rows),
                column=forecast.rules.columns["value"],
                task=forecast.describe(forecast.cells(rows[0])),
                sum=float(sums[forecast.series.codes[rows[0]]]),
            )
