"""Pooling the members' samples. A trajectory, the rows of one model under one id, is kept or left whole."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hubcheck.columns import Codes, Column, Floats, Groups, group

# Its multiples spread evenly over 0 to 1. So the first few of any model are a fair choice of its samples.
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def pool_samples(
    tasks: Groups, models: Groups, ids: Sequence[Column | Groups], weights: Floats, most: int | None = None
) -> Codes:
    """Return each row's number in the pool, or -1 for a row that is left out.

    A model's share of a task's samples is its share of the weight. As many are kept as that allows, but no
    more than `most`. `ids` tell one trajectory of a model from another.
    """
    count = len(weights)
    trajectories = group([models, *ids], count)
    offers = group([tasks, models], count)
    quotas = _quotas(tasks.codes[offers.first], offers.counts, weights[offers.first], most)

    position = pd.Series(trajectories.codes).groupby(offers.codes).rank()
    turn = (position * _GOLDEN_RATIO % 1).groupby(offers.codes).rank().to_numpy()
    is_over_quota = turn > quotas[offers.codes]
    is_kept = np.bincount(trajectories.codes, is_over_quota) == 0
    numbers = np.where(is_kept, np.cumsum(is_kept) - 1, -1)
    return np.asarray(numbers[trajectories.codes])


def _quotas(tasks: np.ndarray, offered: np.ndarray, weights: Floats, most: int | None) -> np.ndarray:
    """Return how many samples to take of each model's offer for a task."""
    shares = weights / np.bincount(tasks, weights)[tasks]
    # The model that runs out first sets the size of the pool.
    sizes = pd.Series(offered / shares).groupby(tasks).transform("min").clip(upper=most)
    # Rounding the running total keeps the sum right.
    taken_so_far = np.floor((shares * sizes).groupby(tasks).cumsum() + 0.5)
    taken_before = taken_so_far.groupby(tasks).shift(fill_value=0)
    return np.asarray(taken_so_far - taken_before)
