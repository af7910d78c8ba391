"""How sure a relative skill is. Whole rounds are drawn, since the tasks of one round are not independent."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

from hubcheck.analysis.scoring.skill import relative_skill, scaled_to, shared_totals
from hubcheck.columns import Codes, Floats, Mask

DRAWS = 2000
# With fewer rounds than this, an interval is rough.
FEW_ROUNDS = 10
_DRAWS_AT_ONCE = 100
_SEED = 0
_HIGHEST_CORRELATION = 0.85


class Resampled(NamedTuple):
    """Skills in seasons that are made of a real one's rounds. Each array has a column for each model."""

    # A row for each season whose rounds were drawn with replacement. A model that it misses has NaN.
    drawn: Floats
    # A row for each round, in the order of time: the skills without it, and who took part in it.
    without_round: Floats
    took_part: Mask

    @classmethod
    def of(cls, scores: Floats, round_of_task: Codes) -> "Resampled":
        """`scores` has a row for each task and a column for each model."""
        rounds = np.unique(round_of_task)
        totals = np.stack([shared_totals(scores[round_of_task == one]) for one in rounds])
        chances = np.full(len(rounds), 1 / len(rounds))
        times_drawn = np.random.default_rng(_SEED).multinomial(len(rounds), chances, DRAWS).astype(float)
        drawn = [_skills(totals, times) for times in np.split(times_drawn, DRAWS // _DRAWS_AT_ONCE)]
        took_part = ~np.isnan(totals.diagonal(axis1=1, axis2=2))
        return cls(np.concatenate(drawn), _skills(totals, 1 - np.eye(len(rounds))), took_part)

    def scaled_to(self, is_baseline: Mask) -> "Resampled":
        """Return the scaled skills, which rest only on the rounds that the baseline took part in too."""
        with_baseline = self.took_part & self.took_part[:, is_baseline].any(axis=1, keepdims=True)
        return Resampled(
            scaled_to(self.drawn, is_baseline), scaled_to(self.without_round, is_baseline), with_baseline
        )

    def intervals(self, confidence: float) -> Floats:
        """Return a row with each model's lower end, and one with its upper end."""
        ends = []
        for drawn, without_round, took_part in zip(*(array.T for array in self), strict=True):
            ends.append(_interval(drawn, without_round[took_part], confidence))
        return np.array(ends).T


def _skills(totals: Floats, times: Floats) -> Floats:
    """Return the skills in each season. A row of `times` says how often a season has each round."""
    flat = totals.reshape(len(totals), -1)
    sums = times @ np.where(np.isfinite(flat), flat, 0)
    sums[times @ np.isinf(flat) > 0] = np.inf
    sums[times @ ~np.isnan(flat) == 0] = np.nan
    return relative_skill(sums.reshape(-1, *totals.shape[1:]))


def _interval(drawn: Floats, without_round: Floats, confidence: float) -> Floats:
    """Return the ends of one model's interval.

    Plain percentiles are too narrow for a season's few rounds. These are widened as Student's t would:
    Hesterberg (2015), doi:10.1080/00031305.2015.1089789.
    They are then stretched if neighbouring rounds are alike.
    """
    drawn, rounds = np.sort(drawn[~np.isnan(drawn)]), len(without_round)
    if rounds < 2 or not len(drawn):
        return np.full(2, np.nan)
    tail = ndtr(np.sqrt(rounds / (rounds - 1)) * stdtrit(rounds - 1, (1 - confidence) / 2))
    beyond = int(tail * len(drawn))
    ends, centre = drawn[[beyond, -1 - beyond]], drawn[len(drawn) // 2]
    if not 0 < centre < np.inf:
        return ends
    correlation = _correlation_of_neighbours(without_round)
    # By so much a mean's standard error grows, if each round is so correlated with the one before.
    stretch = np.sqrt((1 + correlation) / (1 - correlation))
    return np.asarray(centre * (ends / centre) ** stretch)


def _correlation_of_neighbours(without_round: Floats) -> float:
    """Estimate how alike the pulls of neighbouring rounds on a skill are. It is 0 at the least."""
    with np.errstate(all="ignore"):
        pulls = np.log(without_round) - np.log(without_round).mean()
        estimate = (pulls[1:] @ pulls[:-1]) / (pulls @ pulls)
    # The plain estimate is too low in a short series, by about this much.
    corrected = estimate + (1 + 3 * estimate) / len(pulls)
    return float(np.clip(np.nan_to_num(corrected), 0, _HIGHEST_CORRELATION))
