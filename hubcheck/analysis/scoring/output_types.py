"""What each output type means for scoring. A metric is one function, and one entry here."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from hubcheck.analysis.scoring.metrics import categories, points, quantiles, samples
from hubcheck.analysis.scoring.predictions import (
    Placement,
    Predictions,
    alone,
    by_category,
    by_level,
    by_sample_id,
    point_as_centre,
    quantiles_of_samples,
)
from hubcheck.columns import Column, Floats, Groups
from hubcheck.contents.truth import Truth
from hubcheck.hub.cells import Cell

_COVERAGE = re.compile(r"interval_coverage_(?P<percent>[1-9][0-9]?(\.[0-9]+)?)")


@dataclass(frozen=True)
class Metric:
    score: Callable[[Predictions, Floats], Floats]
    # Whether a ratio of two models' scores says which is better.
    has_relative_skill: bool = True
    # Whether it scores whole trajectories. It is then given the tasks of one, and returns one score.
    is_joint: bool = False
    # Whether it needs categories that have an order.
    needs_order: bool = False


def _observed_quantity(predictions: Predictions, tasks: Mapping[str, Column], truth: Truth) -> Floats:
    return truth.quantities(tasks, len(predictions.values))


def _true_category(pmf: Predictions, tasks: Mapping[str, Column], truth: Truth) -> Floats:
    """Return the position of the one category that the oracle marks with 1."""
    positions = np.full(len(pmf.values), np.nan)
    for row, outcome in enumerate(truth.outcomes("pmf", tasks, len(positions))):
        marks = [outcome.get(category) for category in pmf.categories]
        if marks.count(1) == 1:
            positions[row] = marks.index(1)
    return positions


def _true_step(cdf: Predictions, tasks: Mapping[str, Column], truth: Truth) -> Floats:
    """Return the position of the first step at or above the observation, or one past the last step.

    Where the oracle has no cdf, the observed quantity shows the step.
    """
    positions = np.full(len(cdf.values), np.nan)
    with suppress(ValueError):  # Steps that are words cannot be set beside a quantity.
        steps = np.array(cdf.categories, float)
        observed = truth.quantities(tasks, len(positions))
        positions = np.where(np.isnan(observed), np.nan, np.searchsorted(steps, observed))
    for row, outcome in enumerate(truth.outcomes("cdf", tasks, len(positions))):
        marks = [outcome.get(category, np.nan) for category in cdf.categories]
        if outcome and not np.isnan(np.array(marks)[~np.isnan(cdf.values[row])]).any():
            positions[row] = marks.index(1) if 1 in marks else len(marks)
    return positions


@dataclass(frozen=True)
class ScoredType:
    """An output type, as scoring sees it."""

    metrics: dict[str, Metric]
    # What a table of scores has, unless others are asked for. The first one ranks the models.
    usual_metrics: list[str]
    # How rows become a matrix. It is given the order of the categories too.
    place: Callable[[Groups, Column, Sequence[Cell]], Placement]
    # Gives the quantiles that a chart draws. None for probabilities, which are drawn as they are.
    quantiles_at: Callable[[Predictions, float], Floats] | None
    # Joins predictions to the truth: gives each one's observation, as its metrics take it.
    observe: Callable[[Predictions, Mapping[str, Column], Truth], Floats] = _observed_quantity
    sums_to_one: bool = False
    # If values rise with their ids, two scores are strictly comparable only if they rest on the same ids.
    rises_with_ids: bool = False
    # Whether coverage can be asked for at any percentage, as `interval_coverage_80`.
    has_intervals: bool = False

    @property
    def has_categories(self) -> bool:
        return self.quantiles_at is None

    def metric(self, name: str) -> Metric | None:
        coverage = _COVERAGE.fullmatch(name)
        if coverage and self.has_intervals:
            return _coverage(float(coverage["percent"]))
        return self.metrics.get(name)


def _coverage(percent: float) -> Metric:
    return Metric(partial(quantiles.interval_coverage, percent=percent), has_relative_skill=False)


_OF_POINTS = {"se_point": Metric(points.squared_error), "ae_point": Metric(points.absolute_error)}
# Those that say most about a forecast come first.
SCORED_TYPES = {
    "quantile": ScoredType(
        metrics={
            "wis": Metric(quantiles.weighted_interval_score),
            "dispersion": Metric(quantiles.dispersion),
            "overprediction": Metric(quantiles.overprediction),
            "underprediction": Metric(quantiles.underprediction),
            "ae_median": Metric(quantiles.absolute_error_of_median),
            "bias": Metric(quantiles.bias, has_relative_skill=False),
            "interval_coverage_50": _coverage(50),
            "interval_coverage_95": _coverage(95),
        },
        usual_metrics=["wis", "ae_median", "interval_coverage_50", "interval_coverage_95"],
        place=by_level,
        quantiles_at=Predictions.at,
        rises_with_ids=True,
        has_intervals=True,
    ),
    "sample": ScoredType(
        metrics={
            "crps": Metric(samples.continuous_ranked_probability_score),
            "energy_score": Metric(samples.energy_score, is_joint=True),
            "variogram_score": Metric(samples.variogram_score, is_joint=True),
        },
        usual_metrics=["crps"],
        place=by_sample_id,
        quantiles_at=quantiles_of_samples,
    ),
    "pmf": ScoredType(
        metrics={
            "log_score": Metric(categories.log_score_of_pmf),
            "rps": Metric(categories.ranked_probability_score_of_pmf, needs_order=True),
        },
        usual_metrics=["rps", "log_score"],
        place=by_category,
        quantiles_at=None,
        observe=_true_category,
        sums_to_one=True,
    ),
    "cdf": ScoredType(
        metrics={
            "log_score": Metric(categories.log_score_of_cdf, needs_order=True),
            "rps": Metric(categories.ranked_probability_score_of_cdf, needs_order=True),
        },
        usual_metrics=["rps", "log_score"],
        place=by_category,
        quantiles_at=None,
        observe=_true_step,
        rises_with_ids=True,
    ),
    "mean": ScoredType(_OF_POINTS, ["se_point", "ae_point"], alone, point_as_centre),
    "median": ScoredType(_OF_POINTS, ["ae_point", "se_point"], alone, point_as_centre),
}
