"""What the numbers must keep to: bounds, order and sums."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hubcheck.checking.rules.registry import Step, rule
from hubcheck.columns import Codes, Floats, Groups, group
from hubcheck.contents.forecast import Block, Forecast
from hubcheck.findings import Family, Finding, error
from hubcheck.hub.cells import LARGEST_INTEGER
from hubcheck.hub.tasks import Bounds, OutputName

# As in hubValidations: the square root of a double's precision.
PMF_TOLERANCE = 1.5e-8
_MOST_LOST_TO_ROUNDING = 0.05

OUT_OF_RANGE = rule("out-of-range", family=Family.VALUES)


@OUT_OF_RANGE
def values_keep_to_bounds(forecast: Forecast) -> Iterator[Finding]:
    """Report values outside their range, with one finding for each limit that is broken."""
    too_low: dict[float, list[Codes]] = {}
    too_high: dict[float, list[Codes]] = {}
    for bounds, rows_below, rows_above in _rows_beyond_bounds(forecast):
        too_low.setdefault(bounds.lowest, []).append(rows_below)
        too_high.setdefault(bounds.highest, []).append(rows_above)
    for limit, rows in too_low.items():
        yield from _beyond_limit(forecast, "out-of-range.below", np.concatenate(rows), limit)
    for limit, rows in too_high.items():
        yield from _beyond_limit(forecast, "out-of-range.above", np.concatenate(rows), limit)


def _beyond_limit(forecast: Forecast, key: str, rows: Codes, limit: float) -> Iterator[Finding]:
    """Report rows past a limit. A tail may be cut to it, but most of a prediction must not be."""
    if not len(rows):
        return
    predictions = forecast.predictions
    counts_beyond = predictions.take(rows).counts
    if (counts_beyond > np.maximum(predictions.counts / 2, 1)).any():
        key = f"{key}-most"
    yield from _wrong_values(forecast, key, rows, limit=limit)


@OUT_OF_RANGE
def integers_fit_in_32_bits(forecast: Forecast) -> Iterator[Finding]:
    """Report values that are too large for the integers in which readers hold them."""
    if forecast.rules.tasks.has_integer_values:
        rows = np.flatnonzero(np.abs(forecast.values) > LARGEST_INTEGER)
        yield from _wrong_values(forecast, "out-of-range.integer", rows, limit=LARGEST_INTEGER)


def _rows_beyond_bounds(forecast: Forecast) -> Iterator[tuple[Bounds, Codes, Codes]]:
    """Yield the bounds of each output type and of hubcheck.yml, with the rows below and above them."""
    for block in forecast.blocks:
        bounds = block.output.value
        values = block.of(forecast.values)
        rows_below = block.forecast_rows(bounds.is_below(values))
        rows_above = block.forecast_rows(bounds.is_above(values))
        yield bounds, rows_below, rows_above
    for extra in forecast.rules.settings.bounds:
        columns = forecast.columns | forecast.folder_columns
        if not extra.where.keys() <= columns.keys():
            continue
        applies = np.ones(forecast.size, bool)
        for name, cell in extra.where.items():
            applies &= columns[name].among({cell})
        rows_below = np.flatnonzero(applies & extra.is_below(forecast.values))
        rows_above = np.flatnonzero(applies & extra.is_above(forecast.values))
        yield extra, rows_below, rows_above


@rule("whole-number", family=Family.VALUES, blocks=[Step.FIX_OF_TYPED_FILE])
def counts_are_whole_numbers(forecast: Forecast) -> Iterator[Finding]:
    """Report fractions where the hub declares its values to be integers."""
    yield from _wrong_values(forecast, "whole-number", forecast.fractional_rows)


def _wrong_values(forecast: Forecast, key: str, rows: Codes, limit: float | None = None) -> Iterator[Finding]:
    rows = rows[np.isfinite(forecast.values[rows])]  # An infinite value has its own finding.
    if len(rows):
        first = rows.min()
        yield error(
            key,
            forecast.place(rows),
            column=forecast.rules.columns["value"],
            found=forecast.numbers.text(first),
            task=forecast.describe_row(first),
            limit=limit,
        )


@rule("quantiles-cross", family=Family.VALUES)
def quantiles_never_fall(forecast: Forecast) -> Iterator[Finding]:
    """Report quantiles that are below the quantile of the level before."""
    yield from _falling_values(forecast, "quantile", "quantiles-cross")


@rule("cdf-falls", family=Family.VALUES)
def cumulative_probabilities_never_fall(forecast: Forecast) -> Iterator[Finding]:
    """Report cumulative probabilities that are below that of the id before."""
    yield from _falling_values(forecast, "cdf", "cdf-falls")


class _Falls(NamedTuple):
    """Rows whose value is below that of the id before, and for each the row of that id."""

    rows: Codes
    rows_before: Codes


def _falling_values(forecast: Forecast, output_name: OutputName, key: str) -> Iterator[Finding]:
    falls = [_find_falls(forecast, block) for block in forecast.blocks if block.output_name == output_name]
    if not any(len(of_block.rows) for of_block in falls):
        return
    rows = np.concatenate([of_block.rows for of_block in falls])
    rows_before = np.concatenate([of_block.rows_before for of_block in falls])
    row = rows.min()
    row_before = rows_before[rows.argmin()]
    if output_name == "quantile" and _are_shuffled(forecast, rows, rows_before):
        key = "quantiles-cross.order"
    yield error(
        key,
        forecast.place(rows),
        column=forecast.rules.columns["value"],
        task=forecast.describe_row(row),
        id=forecast.ids[row],
        found=forecast.numbers.text(row),
        earlier_id=forecast.ids[row_before],
        earlier=forecast.numbers.text(row_before),
    )


def _are_shuffled(forecast: Forecast, rows: Codes, rows_before: Codes) -> bool:
    """Say whether many predictions fall by much of their range. Levels fitted one by one fall little."""
    predictions = forecast.predictions
    highest = np.full(predictions.size, -np.inf)
    lowest = np.full(predictions.size, np.inf)
    np.fmax.at(highest, predictions.codes, forecast.values)
    np.fmin.at(lowest, predictions.codes, forecast.values)
    drops = forecast.values[rows_before] - forecast.values[rows]
    lost = np.bincount(predictions.codes[rows], drops, predictions.size)
    shuffled_count = np.count_nonzero(lost > (highest - lowest) / 4)
    quantile_count = np.count_nonzero(forecast.predictions_of_type("quantile"))
    return bool(shuffled_count >= max(quantile_count / 4, 2))


def _find_falls(forecast: Forecast, block: Block) -> _Falls:
    """Put a block's rows in the order of their predictions and ids, and compare each with the next."""
    predictions = forecast.predictions.take(block.rows)
    ranks = _ranks_of_ids(forecast, block)
    values = block.of(forecast.values)

    # A row that has a finding of its own is not also blamed for its neighbour's place.
    has_listed_id = ranks.codes < ranks.size
    is_usable = has_listed_id & np.isfinite(values) & ~block.output.value.is_outside(values)

    # Most files are in order already, and sorting ten million rows takes seconds.
    prediction_count = predictions.size if block.has_all_rows else int(np.count_nonzero(predictions.counts))
    if is_usable.all() and _is_in_order(predictions, ranks, prediction_count):
        before = _positions_before_a_fall(predictions.codes, values)
        return _Falls(block.forecast_rows(before + 1), block.forecast_rows(before))

    usable = np.flatnonzero(is_usable)
    # Groups are numbered in the order of their columns, so their first rows are sorted.
    in_order = usable[group([predictions.take(usable), ranks.take(usable)], len(usable)).first]
    before = _positions_before_a_fall(predictions.codes[in_order], values[in_order])
    return _Falls(block.forecast_rows(in_order[before + 1]), block.forecast_rows(in_order[before]))


def _ranks_of_ids(forecast: Forecast, block: Block) -> Groups:
    """Number each row of a block by the order of its id. An unlisted id is past the last number."""
    ids = forecast.rules.ids_in_order(block.output_name, block.output)
    rank_of_id = {cell: rank for rank, cell in enumerate(ids)}
    ranks = [rank_of_id.get(cell, len(ids)) for cell in forecast.ids.values]
    rank_of_code = np.array(ranks, np.min_scalar_type(len(ids)))
    return Groups(rank_of_code[block.of(forecast.ids.codes)], len(ids))


def _is_in_order(predictions: Groups, ranks: Groups, prediction_count: int) -> bool:
    """Say whether the rows of each prediction stand together, with their ids rising."""
    continues_prediction = predictions.codes[1:] == predictions.codes[:-1]
    runs = len(predictions.codes) - int(np.count_nonzero(continues_prediction))
    id_does_not_rise = ranks.codes[1:] <= ranks.codes[:-1]
    return runs <= prediction_count and not (continues_prediction & id_does_not_rise).any()


def _positions_before_a_fall(predictions: Codes, values: Floats) -> Codes:
    continues_prediction = predictions[1:] == predictions[:-1]
    return np.flatnonzero(continues_prediction & (values[1:] < values[:-1]))


@rule("pmf-sum", family=Family.VALUES)
def probabilities_sum_to_one(forecast: Forecast) -> Iterator[Finding]:
    """Report predictions whose categories' probabilities do not sum to 1."""
    for block in forecast.blocks:
        if block.output_name != "pmf":
            continue
        predictions = forecast.predictions.take(block.rows)
        sums = np.bincount(predictions.codes, block.of(forecast.values), predictions.size)
        is_off = np.isfinite(sums) & (np.abs(sums - 1) > PMF_TOLERANCE)
        is_wrong = is_off & _has_no_other_fault(forecast, block)
        if is_wrong.any():
            rows = block.forecast_rows(is_wrong[predictions.codes])
            total = float(sums[forecast.predictions.codes[rows[0]]])
            yield error(
                "pmf-sum" if abs(total - 1) <= _MOST_LOST_TO_ROUNDING else "pmf-sum.far",
                forecast.place(rows),
                column=forecast.rules.columns["value"],
                task=forecast.describe_row(rows[0]),
                sum=total,
            )


def _has_no_other_fault(forecast: Forecast, block: Block) -> np.ndarray:
    """Return the predictions of a block that have no category missing, repeated or out of range."""
    predictions = forecast.predictions.take(block.rows)
    first_of_each_id = group([predictions, forecast.ids.take(block.rows)], len(predictions.codes)).first
    categories = predictions.take(first_of_each_id).counts
    is_complete = categories >= max(len(block.output.required_ids), 1)
    is_sound = is_complete & (categories == predictions.counts) & forecast.accepted_predictions
    is_outside = block.output.value.is_outside(block.of(forecast.values))
    is_sound[predictions.codes[is_outside]] = False
    return np.asarray(is_sound)
