"""The scores of quantile forecasts. A metric is one function, and one entry in `METRICS`.

Each function returns an array with a score for each prediction. A score is NaN where the observation is,
or a quantile that it needs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from hubcheck.columns import Floats


@dataclass(frozen=True)
class Quantiles:
    """n predictions at k levels. A quantile that a prediction lacks is NaN."""

    # Shape (k,), rising. They mirror each other: with 0.1 there is 0.9.
    levels: Floats
    # Shape (n, k).
    values: Floats

    def at(self, level: float) -> Floats:
        """Return each prediction's quantile at one level."""
        positions = np.flatnonzero(np.isclose(self.levels, level, rtol=0, atol=1e-9))
        if not len(positions):
            return np.full(len(self.values), np.nan)
        return self.values[:, positions[0]]


def weighted_interval_score(quantiles: Quantiles, observed: Floats) -> Floats:
    """Return the WIS of Bracher et al. (2021), doi:10.1371/journal.pcbi.1008618. Lower is better.

    It is the mean over the levels p of 2 (1[y < q] - p)(q - y), for the quantile q and the observation y.
    That equals the weighted sum of interval scores only where the levels mirror each other, so a level
    counts only if the prediction also has its partner 1 - p.
    """
    errors = quantiles.values - observed[:, np.newaxis]
    losses = 2 * ((errors > 0) - quantiles.levels) * errors
    has_partner = np.isfinite(losses) & np.isfinite(losses[:, ::-1])
    totals = np.where(has_partner, losses, 0).sum(axis=1)
    with np.errstate(invalid="ignore"):
        return np.asarray(totals / has_partner.sum(axis=1))


def absolute_error_of_median(quantiles: Quantiles, observed: Floats) -> Floats:
    """Return |m - y|, for the median m and the observation y."""
    return np.asarray(np.abs(quantiles.at(0.5) - observed))


def interval_coverage(quantiles: Quantiles, observed: Floats, percent: float) -> Floats:
    """Return 1 where the central interval holds the observation, its ends included, and else 0."""
    lower = quantiles.at(0.5 - percent / 200)
    upper = quantiles.at(0.5 + percent / 200)
    is_covered = (lower <= observed) & (observed <= upper)
    is_unknown = np.isnan(lower) | np.isnan(upper) | np.isnan(observed)
    return np.where(is_unknown, np.nan, is_covered)


@dataclass(frozen=True)
class Metric:
    score: Callable[[Quantiles, Floats], Floats]
    # Whether a ratio of two models' scores says which is better.
    has_relative_skill: bool = False


METRICS = {
    "wis": Metric(weighted_interval_score, has_relative_skill=True),
    "ae_median": Metric(absolute_error_of_median, has_relative_skill=True),
    "interval_coverage_50": Metric(partial(interval_coverage, percent=50)),
    "interval_coverage_95": Metric(partial(interval_coverage, percent=95)),
}
