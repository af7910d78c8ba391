"""The table of metrics. A metric is one function, and one entry in `METRICS`.

Most functions take n predictions and their n observations, and return n scores. A score is NaN where the
observation is, or a value that it needs. Lower is better, but for coverage and bias.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from hubcheck.columns import Floats
from hubcheck.scoring.metrics import categories, points, quantiles, samples
from hubcheck.scoring.predictions import Predictions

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


def _coverage(percent: float) -> Metric:
    return Metric(partial(quantiles.interval_coverage, percent=percent), has_relative_skill=False)


_OF_POINTS = {"se_point": Metric(points.squared_error), "ae_point": Metric(points.absolute_error)}
METRICS: dict[str, dict[str, Metric]] = {
    "quantile": {
        "wis": Metric(quantiles.weighted_interval_score),
        "dispersion": Metric(quantiles.dispersion),
        "overprediction": Metric(quantiles.overprediction),
        "underprediction": Metric(quantiles.underprediction),
        "ae_median": Metric(quantiles.absolute_error_of_median),
        "bias": Metric(quantiles.bias, has_relative_skill=False),
        "interval_coverage_50": _coverage(50),
        "interval_coverage_95": _coverage(95),
    },
    "sample": {
        "crps": Metric(samples.continuous_ranked_probability_score),
        "energy_score": Metric(samples.energy_score, is_joint=True),
        "variogram_score": Metric(samples.variogram_score, is_joint=True),
    },
    "pmf": {
        "log_score": Metric(categories.log_score_of_pmf),
        "rps": Metric(categories.ranked_probability_score_of_pmf, needs_order=True),
    },
    "cdf": {
        "log_score": Metric(categories.log_score_of_cdf, needs_order=True),
        "rps": Metric(categories.ranked_probability_score_of_cdf, needs_order=True),
    },
    "mean": _OF_POINTS,
    "median": _OF_POINTS,
}
# What a table of scores has, unless others are asked for. The first one ranks the models.
USUAL_METRICS = {
    "quantile": ["wis", "ae_median", "interval_coverage_50", "interval_coverage_95"],
    "sample": ["crps"],
    "pmf": ["rps", "log_score"],
    "cdf": ["rps", "log_score"],
    "mean": ["se_point", "ae_point"],
    "median": ["ae_point", "se_point"],
}


def find_metric(output_type: str, name: str) -> Metric | None:
    """Return a metric by its name. Coverage takes any percentage, as in `interval_coverage_80`."""
    coverage = _COVERAGE.fullmatch(name)
    if coverage and output_type == "quantile":
        return _coverage(float(coverage["percent"]))
    return METRICS[output_type].get(name)
