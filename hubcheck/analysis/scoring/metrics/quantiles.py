"""Scores of quantiles. q is the quantile at the level p, m the median, and y the observation.

The WIS and its parts are those of Bracher et al. (2021), doi:10.1371/journal.pcbi.1008618. They are sums
over central intervals, so a level counts only if the prediction also has its partner 1 - p.
"""

import numpy as np

from hubcheck.analysis.scoring.predictions import Predictions
from hubcheck.columns import Floats


def weighted_interval_score(quantiles: Predictions, observed: Floats) -> Floats:
    """Return the mean over the levels of 2 (1[y < q] - p)(q - y). It is the sum of the next three."""
    errors = quantiles.values - observed[:, np.newaxis]
    return _mean_over_levels(quantiles, 2 * ((errors > 0) - quantiles.levels) * errors)


def dispersion(quantiles: Predictions, observed: Floats) -> Floats:
    """Return the part of the WIS that comes from the intervals' widths: 2 p (upper - lower) for each."""
    widths = quantiles.values[:, ::-1] - quantiles.values
    spread = _mean_over_levels(quantiles, np.where(quantiles.levels < 0.5, 2 * quantiles.levels, 0) * widths)
    return np.where(np.isnan(observed), np.nan, spread)


def overprediction(quantiles: Predictions, observed: Floats) -> Floats:
    """Return the part that comes from being too high: 2 max(lower - y, 0) for each, and max(m - y, 0)."""
    excess = np.maximum(quantiles.values - observed[:, np.newaxis], 0)
    weights = 1 + np.sign(0.5 - quantiles.levels)
    return _mean_over_levels(quantiles, weights * excess)


def underprediction(quantiles: Predictions, observed: Floats) -> Floats:
    """Return the part that comes from being too low: 2 max(y - upper, 0) for each, and max(y - m, 0)."""
    shortfall = np.maximum(observed[:, np.newaxis] - quantiles.values, 0)
    weights = 1 + np.sign(quantiles.levels - 0.5)
    return _mean_over_levels(quantiles, weights * shortfall)


def absolute_error_of_median(quantiles: Predictions, observed: Floats) -> Floats:
    """Return |m - y|."""
    return np.asarray(np.abs(quantiles.at(0.5) - observed))


def bias(quantiles: Predictions, observed: Floats) -> Floats:
    """Return 1 - 2p, for the level p at which the observation lies. Above 0 the forecast was too high.

    Below the median, p is the highest level with q <= y, or 0. Above it, the lowest with q >= y, or 1.
    """
    median = quantiles.at(0.5)
    truth = observed[:, np.newaxis]
    level_below = np.where(quantiles.values <= truth, quantiles.levels, 0).max(axis=1)
    level_above = np.where(quantiles.values >= truth, quantiles.levels, 1).min(axis=1)
    sides = [observed < median, observed > median, observed == median]
    level = np.select(sides, [level_below, level_above, np.full(len(observed), 0.5)], np.nan)
    return np.asarray(1 - 2 * level)


def interval_coverage(quantiles: Predictions, observed: Floats, percent: float) -> Floats:
    """Return 1 where the central interval holds the observation, its ends included, and else 0."""
    lower = quantiles.at(0.5 - percent / 200)
    upper = quantiles.at(0.5 + percent / 200)
    is_covered = (lower <= observed) & (observed <= upper)
    is_unknown = np.isnan(lower) | np.isnan(upper) | np.isnan(observed)
    return np.where(is_unknown, np.nan, is_covered)


def _mean_over_levels(quantiles: Predictions, terms: Floats) -> Floats:
    is_given = quantiles.is_given
    has_partner = is_given & is_given[:, ::-1]
    totals = np.where(has_partner, terms, 0).sum(axis=1)
    with np.errstate(invalid="ignore"):
        return np.asarray(totals / has_partner.sum(axis=1))
