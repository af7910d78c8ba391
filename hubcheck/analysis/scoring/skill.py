"""Relative skill: comparing models that did not all forecast the same tasks."""

import numpy as np
import pandas as pd

from hubcheck.columns import Floats, Mask


def shared_totals(scores: Floats) -> Floats:
    """Return a matrix whose item (i, j) is the sum of model i's scores on the tasks that j forecast too.

    `scores` has a row for each task and a column for each model, with NaN where a model has no forecast.
    The item is NaN where the two share no task.
    """
    has_score = (~np.isnan(scores)).astype(float)
    totals = np.where(np.isfinite(scores), scores, 0).T @ has_score
    totals[np.isinf(scores).T @ has_score > 0] = np.inf
    totals[has_score.T @ has_score == 0] = np.nan
    return np.asarray(totals)


def ratios_of(totals: Floats) -> Floats:
    """Return the ratio of each pair's totals. Two scores of 0 are a tie."""
    of_rivals = totals.swapaxes(-1, -2)
    with np.errstate(all="ignore"):
        return np.where((totals == 0) & (of_rivals == 0), 1, totals / of_rivals)


def relative_skill(totals: Floats) -> Floats:
    """Return each model's skill, as in Cramer et al. (2022), doi:10.1073/pnas.2113561119. Lower is better.

    It is the geometric mean of a model's ratios, the ratio 1 to itself included. A model whose every score
    is 0 has the skill 0, and is left out of the others' means. A model that loses a comparison outright,
    by an infinite score or to a score of 0, has an infinite skill. The winner's mean is that of its other
    ratios, since a ratio of 0 would erase them. A stack of matrices gives a row for each.
    """
    own_totals = totals.diagonal(axis1=-2, axis2=-1)
    is_perfect = own_totals == 0
    ratios = np.where(is_perfect[..., np.newaxis, :], np.nan, ratios_of(totals))
    has_lost_outright = np.isinf(ratios).any(axis=-1) | np.isinf(own_totals)
    with np.errstate(all="ignore"):
        log_ratios = np.log(ratios)
        is_counted = np.isfinite(log_ratios)
        mean_log_ratio = np.where(is_counted, log_ratios, 0).sum(axis=-1) / is_counted.sum(axis=-1)
    return np.select([is_perfect, has_lost_outright], [0, np.inf], np.exp(mean_log_ratio))


def scaled_to(skill: Floats, is_baseline: Mask) -> Floats:
    """Divide each skill by the baseline's."""
    of_baseline = skill[..., is_baseline].sum(axis=-1, keepdims=True)
    # Nothing can be scaled to a baseline that is absent, knew the truth, or called it impossible.
    return skill / np.where((of_baseline > 0) & (of_baseline < np.inf), of_baseline, np.nan)


def mean_standardised_rank(scores: Floats) -> Floats:
    """Return each model's mean rank, from 0 for the worst of a task to 1 for the best.

    Tied models share their ranks. A task that only one model forecast ranks nobody.
    """
    # In single precision, scores that differ by rounding alone are tied.
    with np.errstate(over="ignore"):
        ranks = pd.DataFrame(scores.astype(np.float32)).rank(axis=1)
    rivals = ranks.count(axis=1) - 1
    return (1 - (ranks - 1).div(rivals.where(rivals > 0), axis=0)).mean().to_numpy()
