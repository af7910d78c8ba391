"""The table of ensemble methods. A method is one function, and its entries in `METHODS`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubcheck.analysis.combining.linear_pool import Member, pooled_quantiles
from hubcheck.columns import Codes, Floats, Groups, group
from hubcheck.hub.settings import EnsembleMethod

# Sums of weights this close to a half count as a half.
_TIE = 1e-9


@dataclass(frozen=True)
class Given:
    """The members' rows of one output type. Each array has an item for each of those rows."""

    # The task, and the row of the ensemble, that it goes into.
    tasks: Groups
    targets: Groups
    models: Groups
    weights: Floats
    values: Floats
    # Of quantiles only.
    levels: Floats


def weighted_mean(given: Given) -> Floats:
    """Return the mean of each row, over the members that give it."""
    totals = np.bincount(given.targets.codes, given.weights * given.values)
    return np.asarray(totals / np.bincount(given.targets.codes, given.weights))


def mean_of_chances(given: Given) -> Floats:
    """Return the mean pmf of each task. A category that a member leaves out counts as 0."""
    one_row_each = group([given.tasks, given.models], len(given.values)).first
    weight_of_task = np.bincount(given.tasks.codes[one_row_each], given.weights[one_row_each])
    totals = np.bincount(given.targets.codes, given.weights * given.values)
    return np.asarray(totals / weight_of_task[given.tasks.codes[given.targets.first]])


def weighted_median(given: Given) -> Floats:
    """Return for each row the value that has half of the weight on either side.

    Where the half is reached exactly, it is midway to the next value. Equal weights give the plain median.
    """
    # Two sorts in turn take a third of the time of `np.lexsort`.
    by_value = np.argsort(given.values)
    target_codes = given.targets.codes.astype(np.min_scalar_type(given.targets.size))
    in_order = by_value[np.argsort(target_codes[by_value], kind="stable")]
    targets, values = given.targets.codes[in_order], given.values[in_order]
    shares = given.weights[in_order] / np.bincount(given.targets.codes, given.weights)[targets]
    reached = pd.Series(shares).groupby(targets).cumsum().to_numpy()
    starts = np.cumsum(given.targets.counts) - given.targets.counts
    below_half = np.bincount(targets, reached < 0.5 - _TIE).astype(int)
    up_to_half = np.bincount(targets, reached <= 0.5 + _TIE).astype(int)
    return np.asarray((values[starts + below_half] + values[starts + up_to_half]) / 2)


def linear_pool(given: Given) -> Floats:
    """Return for each task the quantiles of the mixture of the members' distributions."""
    pooled = np.empty(given.targets.size)
    in_order = np.lexsort((given.levels, given.models.codes, given.tasks.codes))
    for rows_of_task in _runs(in_order, given.tasks.codes):
        members = []
        for rows in _runs(rows_of_task, given.models.codes):
            members.append(Member(given.levels[rows], np.sort(given.values[rows]), given.weights[rows[0]]))
        pooled[given.targets.codes[rows_of_task]] = pooled_quantiles(members, given.levels[rows_of_task])
    return pooled


def _runs(rows: Codes, codes: Codes) -> list[Codes]:
    """Split sorted rows wherever their code changes."""
    return np.split(rows, np.flatnonzero(np.diff(codes[rows])) + 1)


# For each method, the function for each output type on which it has a meaning. Samples are pooled, by
# `sample_pool`. Medians of a pmf would not sum to 1, and the members' medians do not give a pool's.
METHODS: dict[EnsembleMethod, dict[str, Callable[[Given], Floats]]] = {
    EnsembleMethod.MEDIAN: dict.fromkeys(["quantile", "mean", "median", "cdf"], weighted_median),
    EnsembleMethod.MEAN: dict.fromkeys(["quantile", "mean", "median", "cdf"], weighted_mean)
    | {"pmf": mean_of_chances},
    EnsembleMethod.LINEAR_POOL: {
        "quantile": linear_pool,
        "mean": weighted_mean,
        "cdf": weighted_mean,
        "pmf": mean_of_chances,
    },
}
_STAND_INS = {"pmf": EnsembleMethod.MEAN, "median": EnsembleMethod.MEDIAN}


def method_for(output_type: str, wanted: EnsembleMethod) -> EnsembleMethod:
    """Return the wanted method if it has a meaning for an output type, and else the one that stands in."""
    if output_type == "sample":
        return EnsembleMethod.LINEAR_POOL
    return wanted if output_type in METHODS[wanted] else _STAND_INS[output_type]
