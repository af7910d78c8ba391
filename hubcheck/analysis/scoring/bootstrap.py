"""How sure a relative skill is. Whole rounds are drawn, since the tasks of one round are not independent."""

import numpy as np
from scipy.special import ndtr, stdtrit

from hubcheck.analysis.scoring.skill import relative_skill, shared_totals
from hubcheck.columns import Codes, Floats

DRAWS = 2000
# With fewer rounds than this, an interval is rough.
FEW_ROUNDS = 10
_DRAWS_AT_ONCE = 100
_SEED = 0


def drawn_skills(scores: Floats, round_of_task: Codes) -> Floats:
    """Return each model's skill in each of many seasons, whose rounds are drawn with replacement.

    `scores` has a row for each task and a column for each model. A model that a draw misses has NaN.
    """
    rounds = np.unique(round_of_task)
    totals = np.stack([shared_totals(scores[round_of_task == one]).ravel() for one in rounds])
    finite = np.where(np.isfinite(totals), totals, 0)
    is_infinite, is_shared = np.isinf(totals).astype(float), (~np.isnan(totals)).astype(float)
    chances = np.full(len(rounds), 1 / len(rounds))
    times_drawn = np.random.default_rng(_SEED).multinomial(len(rounds), chances, DRAWS).astype(float)

    skills, models = [], scores.shape[1]
    for times in np.split(times_drawn, DRAWS // _DRAWS_AT_ONCE):
        drawn = times @ finite
        drawn[times @ is_infinite > 0] = np.inf
        drawn[times @ is_shared == 0] = np.nan
        skills.append(relative_skill(drawn.reshape(-1, models, models)))
    return np.concatenate(skills)


def interval(drawn: Floats, rounds: int, confidence: float) -> tuple[float, float]:
    """Return the interval of one model's drawn skills, which rest on so many rounds.

    Plain percentiles are too narrow for a season's few rounds. These are widened as Student's t would:
    Hesterberg (2015), doi:10.1080/00031305.2015.1089789.
    """
    drawn = np.sort(drawn[~np.isnan(drawn)])
    if rounds < 2 or not len(drawn):
        return np.nan, np.nan
    tail = ndtr(np.sqrt(rounds / (rounds - 1)) * stdtrit(rounds - 1, (1 - confidence) / 2))
    beyond = int(tail * len(drawn))
    return float(drawn[beyond]), float(drawn[-1 - beyond])
