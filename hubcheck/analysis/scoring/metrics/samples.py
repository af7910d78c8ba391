"""Scores of k samples x, for the observation y. Means over pairs take all k² of them."""

import numpy as np

from hubcheck.analysis.scoring.predictions import Predictions
from hubcheck.columns import Floats

# Distances are worked out for so many trajectories at a time, which bounds the memory.
_TRAJECTORIES_AT_ONCE = 1_000


def continuous_ranked_probability_score(samples: Predictions, observed: Floats) -> Floats:
    """Return the CRPS: mean |x - y| - mean |x - x'| / 2.

    Once sorted, sample i of k exceeds i - 1 others and is below k - i. So half the sum over all pairs is
    the sum of (2i - k - 1) x, and the work grows as k log k.
    """
    errors = np.sort(samples.values - observed[:, np.newaxis], axis=1)  # NaN comes last.
    counts = np.isfinite(errors).sum(axis=1)
    ranks = np.arange(1, errors.shape[1] + 1)
    half_sum_of_pairs = np.nansum((2 * ranks - counts[:, np.newaxis] - 1) * errors, axis=1)
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(np.abs(errors), axis=1) / counts - half_sum_of_pairs / counts**2)


def energy_score(tasks: Predictions, observed: Floats) -> Floats:
    """Return the CRPS of whole trajectories, with Euclidean distances: mean ‖x - y‖ - mean ‖x - x'‖ / 2."""
    from scipy.spatial.distance import cdist

    trajectories = tasks.values.T
    count = len(trajectories)
    to_truth = np.linalg.norm(trajectories - observed, axis=1).mean()
    sum_of_pairs = 0.0
    for start in range(0, count, _TRAJECTORIES_AT_ONCE):
        sum_of_pairs += cdist(trajectories[start : start + _TRAJECTORIES_AT_ONCE], trajectories).sum()
    return np.asarray(to_truth - sum_of_pairs / count**2 / 2)


def variogram_score(tasks: Predictions, observed: Floats) -> Floats:
    """Return the sum over all ordered pairs of tasks (s, t) of (√|y_s - y_t| - mean √|x_s - x_t|)².

    It shows whether the trajectories move from task to task as much as the truth does.
    """
    total = 0.0
    for samples, truth in zip(tasks.values, observed, strict=True):
        expected = np.sqrt(np.abs(tasks.values - samples)).mean(axis=1)
        found = np.sqrt(np.abs(observed - truth))
        total += ((found - expected) ** 2).sum()
    return np.asarray(total)
