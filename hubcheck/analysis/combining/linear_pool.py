"""The linear pool of quantile forecasts: the quantiles of a mixture of the members' distributions.

A member's distribution is rebuilt with straight lines between its quantiles, on the scale of normal
scores. The outer lines run on as normal tails. So a member that is normal is rebuilt exactly.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from hubcheck.columns import Floats

# In standard deviations. The chance of a value beyond is below 1e-15.
_END_OF_TAIL = 8
_EVEN_STEPS = 500


class Member(NamedTuple):
    """One model's quantiles for one task, rising."""

    levels: Floats
    values: Floats
    weight: float

    def cdf(self, points: Floats) -> Floats:
        """Return the chance of a value at or below each point. Tied quantiles make a jump."""
        values, scores = self._with_tails()
        return np.asarray(ndtr(np.interp(points, values, scores)))

    def quantiles(self, levels: Floats) -> Floats:
        """Return the rebuilt quantiles at levels that the member may not have given."""
        values, scores = self._with_tails()
        return np.asarray(np.interp(_normal_scores(levels), scores, values))

    def _with_tails(self) -> tuple[Floats, Floats]:
        scores = _normal_scores(self.levels)
        lowest, highest = self.values[0], self.values[-1]
        if len(scores) > 1:
            slopes = np.diff(self.values) / np.diff(scores)
            lowest -= slopes[0] * (scores[0] + _END_OF_TAIL)
            highest += slopes[-1] * (_END_OF_TAIL - scores[-1])
        values = np.concatenate([[lowest], self.values, [highest]])
        return values, np.concatenate([[-_END_OF_TAIL], scores, [_END_OF_TAIL]])


def _normal_scores(levels: Floats) -> Floats:
    return np.asarray(np.clip(ndtri(levels), 1 - _END_OF_TAIL, _END_OF_TAIL - 1))


def pooled_quantiles(members: list[Member], levels: Floats) -> Floats:
    """Return for each level the smallest value at which the weighted mean of the members' cdfs reaches it.

    No result lies outside the members' quantiles, given or rebuilt. A member with only one quantile has no
    spread to rebuild, so it counts only if all are like that.
    """
    members = [member for member in members if len(member.levels) > 1] or members
    rebuilt = [member.quantiles(np.setdiff1d(levels, member.levels)) for member in members]
    given = np.concatenate([*(member.values for member in members), *rebuilt])
    # A point just below each quantile catches a jump there.
    just_below = np.maximum(np.nextafter(given, -np.inf), given.min())
    points = np.unique(
        np.concatenate([given, just_below, np.linspace(given.min(), given.max(), _EVEN_STEPS)])
    )
    cdfs = [member.cdf(points) for member in members]
    reached = np.maximum.accumulate(np.average(cdfs, axis=0, weights=[member.weight for member in members]))

    above = np.minimum(np.searchsorted(reached, levels - 1e-12), len(points) - 1)
    below = np.maximum(above - 1, 0)
    rise = reached[above] - reached[below]
    part_of_step = np.divide(levels - reached[below], rise, out=np.ones(len(levels)), where=rise > 0)
    return np.asarray(points[below] + np.clip(part_of_step, 0, 1) * (points[above] - points[below]))
