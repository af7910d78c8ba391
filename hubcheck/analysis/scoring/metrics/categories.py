"""Scores of a pmf or a cdf. The observation is the position of the category that came true.

A category that a pmf leaves out has the probability 0. The steps of a cdf cut the line into categories,
with one more above the last step.
"""

import numpy as np

from hubcheck.analysis.scoring.predictions import Predictions
from hubcheck.columns import Floats, Mask


def log_score_of_pmf(pmf: Predictions, observed: Floats) -> Floats:
    """Return -ln of the probability of the true category. It is infinite if that is 0."""
    is_true = _positions(pmf) == observed[:, np.newaxis]
    chance = np.nansum(pmf.values * is_true, axis=1)
    return _where_known(pmf, observed, _minus_log(chance))


def log_score_of_cdf(cdf: Predictions, observed: Floats) -> Floats:
    """Return -ln of the probability between the two steps that enclose the observation."""
    is_reached = _is_reached(cdf, observed)
    below = np.where(cdf.is_given & ~is_reached, cdf.values, 0).max(axis=1)
    above = np.where(cdf.is_given & is_reached, cdf.values, 1).min(axis=1)
    return _where_known(cdf, observed, _minus_log(np.maximum(above - below, 0)))


def ranked_probability_score_of_pmf(pmf: Predictions, observed: Floats) -> Floats:
    """Return the sum over the categories of (cumulative probability - cumulative truth)², undivided."""
    gaps = np.nancumsum(pmf.values, axis=1) - _is_reached(pmf, observed)
    return _where_known(pmf, observed, (gaps**2).sum(axis=1))


def ranked_probability_score_of_cdf(cdf: Predictions, observed: Floats) -> Floats:
    """Return the sum over the steps t of (F(t) - 1[y <= t])², undivided."""
    gaps = cdf.values - _is_reached(cdf, observed)
    return _where_known(cdf, observed, np.nansum(gaps**2, axis=1))


def _positions(predictions: Predictions) -> Floats:
    return np.arange(predictions.values.shape[1], dtype=float)


def _is_reached(predictions: Predictions, observed: Floats) -> Mask:
    """Mark the true category, and all that follow it."""
    return np.asarray(_positions(predictions) >= observed[:, np.newaxis])


def _minus_log(chance: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(0 - np.log(chance))


def _where_known(predictions: Predictions, observed: Floats, scores: Floats) -> Floats:
    is_known = predictions.is_given.any(axis=1) & ~np.isnan(observed)
    return np.where(is_known, scores, np.nan)
