"""Predictions of one output type as a matrix, which is the form that every metric takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from hubcheck.columns import Codes, Column, Floats, Groups, Mask, group, has_repeats
from hubcheck.frames import LEVEL_DECIMALS
from hubcheck.hub.cells import Cell, plain_id


@dataclass(frozen=True)
class Predictions:
    """n predictions of k values each. A value that a prediction lacks is NaN."""

    # Shape (n, k).
    values: Floats
    # Of quantiles: shape (k,), rising. They mirror each other: with 0.1 there is 0.9.
    levels: Floats = field(default_factory=lambda: np.empty(0))
    # Of a pmf or a cdf: the k ids, in their order.
    categories: Sequence[Cell] = ()
    # Of samples: shape (n, k), the code of each value's sample id, or -1.
    sample_ids: Codes = field(default_factory=lambda: np.empty((0, 0), int))

    @property
    def is_given(self) -> Mask:
        return ~np.isnan(self.values)

    def at(self, level: float) -> Floats:
        """Return each prediction's quantile at one level."""
        positions = np.flatnonzero(np.isclose(self.levels, level, rtol=0, atol=1e-9))
        if not len(positions):
            return np.full(len(self.values), np.nan)
        return self.values[:, positions[0]]

    def true_position(self, row: int, output_type: str, indicators: Mapping[Cell, float]) -> float:
        """Return which of `categories` came true, from an oracle's ones and zeros. NaN if they do not say.

        For a cdf it is the first step at or above the observation, and k if there is none.
        """
        marks = [indicators.get(category, np.nan) for category in self.categories]
        if output_type == "pmf":
            return marks.index(1) if marks.count(1) == 1 else np.nan
        if np.isnan(np.array(marks)[self.is_given[row]]).any() or not indicators:
            return np.nan
        return marks.index(1) if 1 in marks else len(marks)


def arrange(
    output_type: str, predictions: Groups, ids: Column, values: Floats, order: Sequence[Cell]
) -> Predictions:
    """Arrange rows as a matrix. A prediction that has one id twice gets no values at all.

    `order` lists the ids of a pmf or a cdf.
    """
    ids = ids.compacted()
    levels: Floats = np.empty(0)
    positions: Codes
    categories = [plain_id(cell) for cell in order]
    if output_type == "quantile":
        level_of_id = np.array(ids.values, float).round(LEVEL_DECIMALS)
        levels = np.unique(np.concatenate([level_of_id, 1 - level_of_id]).round(LEVEL_DECIMALS))
        positions, width = np.searchsorted(levels, level_of_id)[ids.codes], len(levels)
    elif output_type in ("pmf", "cdf"):
        position_of_id = np.array([categories.index(plain_id(cell)) for cell in ids.values], int)
        positions, width = position_of_id[ids.codes], len(categories)
    elif output_type == "sample":
        positions, width = _ranks_of_ids(predictions, ids), int(predictions.counts.max())
    else:
        positions, width = np.zeros(len(values), int), 1

    matrix = np.full((predictions.size, width), np.nan)
    matrix[predictions.codes, positions] = values
    places = [predictions, ids if output_type == "sample" else Groups(positions, width)]
    if has_repeats(places, len(values)):
        alike = group(places, len(values))
        matrix[predictions.codes[alike.counts[alike.codes] > 1]] = np.nan
    if output_type != "sample":
        return Predictions(matrix, levels, categories)
    sample_ids = np.full(matrix.shape, -1)
    sample_ids[predictions.codes, positions] = ids.codes
    return Predictions(matrix, sample_ids=sample_ids)


def _ranks_of_ids(predictions: Groups, ids: Column) -> Codes:
    """Number each prediction's rows by their ids. So one trajectory has the same place in each."""
    in_order = np.lexsort((ids.codes, predictions.codes))
    starts = np.cumsum(predictions.counts) - predictions.counts
    ranks = np.empty(len(in_order), int)
    ranks[in_order] = np.arange(len(in_order)) - starts[predictions.codes[in_order]]
    return ranks
