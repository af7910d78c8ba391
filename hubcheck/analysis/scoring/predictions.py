"""Predictions of one output type as a matrix, which is the form that every metric takes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubcheck.analysis.frames import LEVEL_DECIMALS
from hubcheck.columns import Codes, Column, Floats, Groups, Mask, group, has_repeats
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

    @cached_property
    def is_given(self) -> Mask:
        return ~np.isnan(self.values)

    def at(self, level: float) -> Floats:
        """Return each prediction's quantile at one level."""
        positions = np.flatnonzero(np.abs(self.levels - level) <= 1e-9)
        if not len(positions):
            return np.full(len(self.values), np.nan)
        return self.values[:, positions[0]]


class Placement(NamedTuple):
    """The column of the matrix that each value goes in, and what the columns stand for."""

    positions: Codes
    width: int
    levels: Floats = np.empty(0)
    categories: Sequence[Cell] = ()
    # Of samples: the code of each value's id.
    sample_ids: Column | None = None


def by_level(predictions: Groups, ids: Column, order: Sequence[Cell]) -> Placement:
    level_of_id = np.array(ids.values, float).round(LEVEL_DECIMALS)
    levels = np.unique(np.concatenate([level_of_id, 1 - level_of_id]).round(LEVEL_DECIMALS))
    return Placement(np.searchsorted(levels, level_of_id)[ids.codes], len(levels), levels)


def by_category(predictions: Groups, ids: Column, order: Sequence[Cell]) -> Placement:
    categories = [plain_id(cell) for cell in order]
    position_of_id = np.array([categories.index(plain_id(cell)) for cell in ids.values], int)
    return Placement(position_of_id[ids.codes], len(categories), categories=categories)


def by_sample_id(predictions: Groups, ids: Column, order: Sequence[Cell]) -> Placement:
    """Number each prediction's rows by their ids. So one trajectory has the same place in each."""
    in_order = np.lexsort((ids.codes, predictions.codes))
    starts = np.cumsum(predictions.counts) - predictions.counts
    ranks = np.empty(len(in_order), int)
    ranks[in_order] = np.arange(len(in_order)) - starts[predictions.codes[in_order]]
    return Placement(ranks, int(predictions.counts.max()), sample_ids=ids)


def alone(predictions: Groups, ids: Column, order: Sequence[Cell]) -> Placement:
    return Placement(np.zeros(len(ids.codes), int), 1)


def arrange(predictions: Groups, placement: Placement, values: Floats) -> Predictions:
    """Arrange rows as a matrix. A prediction that has one id twice gets no values at all."""
    matrix = np.full((predictions.size, placement.width), np.nan)
    matrix[predictions.codes, placement.positions] = values
    places = [predictions, placement.sample_ids or Groups(placement.positions, placement.width)]
    if has_repeats(places, len(values)):
        alike = group(places, len(values))
        matrix[predictions.codes[alike.counts[alike.codes] > 1]] = np.nan
    if placement.sample_ids is None:
        return Predictions(matrix, placement.levels, placement.categories)
    sample_ids = np.full(matrix.shape, -1)
    sample_ids[predictions.codes, placement.positions] = placement.sample_ids.codes
    return Predictions(matrix, sample_ids=sample_ids)


def quantiles_of_samples(samples: Predictions, level: float) -> Floats:
    """Return each prediction's quantile at one level, on the line between its two nearest samples."""
    in_order = np.sort(samples.values, axis=1)  # NaN comes last.
    rows = np.arange(len(in_order))
    position = level * np.maximum(samples.is_given.sum(axis=1) - 1, 0)
    below, above = (
        in_order[rows, np.floor(position).astype(int)],
        in_order[rows, np.ceil(position).astype(int)],
    )
    return np.asarray(below + (position % 1) * (above - below))


def point_as_centre(points: Predictions, level: float) -> Floats:
    """Return a mean or a median where the level 0.5 is asked for, and else NaN."""
    return points.values[:, 0] if level == 0.5 else np.full(len(points.values), np.nan)
