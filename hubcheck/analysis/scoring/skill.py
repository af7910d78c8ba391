"""Relative skill: comparing models that did not all forecast the same tasks."""

import numpy as np

from hubcheck.columns import Floats


def relative_skill(scores: Floats) -> Floats:
    """Return each model's skill, as in Cramer et al. (2022), doi:10.1073/pnas.2113561119. Lower is better.

    `scores` has a row for each task and a column for each model, with NaN where a model has no forecast.
    For each pair of models, take the ratio of their mean scores on the tasks that both forecast. A model's
    skill is the geometric mean of its ratios, the ratio 1 to itself included.
    """
    has_score = ~np.isnan(scores)
    is_finite = np.isfinite(scores)
    # Item (i, j) is the sum of model i's scores on the tasks that model j forecast too.
    totals = np.where(is_finite, scores, 0).T @ has_score.astype(float)
    totals[np.isinf(scores).T @ has_score] = np.inf
    with np.errstate(all="ignore"):
        log_ratios = np.log(totals / totals.T)
        # A perfect or an infinite score gives ratios that would erase every other comparison.
        is_comparable = np.isfinite(log_ratios)
        mean_log_ratio = np.where(is_comparable, log_ratios, 0).sum(axis=1) / is_comparable.sum(axis=1)
    is_perfect = has_score.any(axis=0) & (totals.diagonal() == 0)
    is_hopeless = np.isinf(totals.diagonal())
    return np.select([is_perfect, is_hopeless], [0, np.inf], np.exp(mean_log_ratio))
