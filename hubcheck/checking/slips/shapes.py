"""Slips that give a forecast the wrong spread."""

import numpy as np

from hubcheck.checking.rules.plausibility.level import four_digits
from hubcheck.checking.slips.quantiles import Quantiles
from hubcheck.findings import Finding

# The range of the farthest task, as a share of its median. Below the first it claims near certainty.
# Below the second it does so too, unless it is by that factor wider than the nearest task's.
_VERY_NARROW, _NARROW, _WIDENING = 0.1, 0.2, 1.3
_FEWEST_STEPS = 5
_LOPSIDED = 10
# One slip shows in several tasks. One odd task may be chance.
_FEWEST_TASKS = 2
_FEWEST_CAPPED_LEVELS = 3


def too_narrow(quantiles: Quantiles) -> Finding | None:
    """Warn if even the farthest week's quantiles are very close together."""
    steps = {task: quantiles.forecast.steps_ahead[task] for pair in quantiles.pairs for task in pair}
    if len(set(steps.values())) < _FEWEST_STEPS:
        return None
    nearest, farthest = min(steps, key=steps.__getitem__), max(steps, key=steps.__getitem__)
    spread = _spread(quantiles, farthest)
    widens = spread >= _WIDENING * _spread(quantiles, nearest)
    if not 0 < spread < (_VERY_NARROW if widens else _NARROW) or quantiles.has_small_counts(farthest):
        return None
    lowest, highest = quantiles.range_of(farthest)
    return quantiles.warning("narrow", [farthest], lowest=four_digits(lowest), highest=four_digits(highest))


def _spread(quantiles: Quantiles, task: int) -> float:
    lowest, highest = quantiles.range_of(task)
    return float((highest - lowest) / quantiles.medians[task])


def certain_though_unpublished(quantiles: Quantiles) -> Finding | None:
    """Warn of weeks gone by that have one number at every level, and no figure yet, while others have one."""
    if np.isnan(quantiles.published).all():
        return None
    certain = []
    for task in quantiles.rows:
        numbers = list(quantiles.numbers(task).values())
        is_awaited = quantiles.forecast.steps_ahead[task] < 0 and np.isnan(quantiles.published[task])
        if (
            is_awaited
            and len(numbers) > 1
            and len(set(numbers)) == 1
            and not quantiles.has_small_counts(task)
        ):
            certain.append(task)
    return quantiles.warning("unpublished", certain) if certain else None


def lopsided(quantiles: Quantiles) -> Finding | None:
    """Warn of medians that lie at one end of their range, as when only the medians were revised."""
    tasks = []
    for task in quantiles.rows:
        lowest, highest = quantiles.range_of(task)
        shorter, longer = sorted([quantiles.medians[task] - lowest, highest - quantiles.medians[task]])
        is_wide = longer > _NARROW * quantiles.medians[task]
        # Near zero, a distribution has every reason to lean on its lower end.
        has_a_long_upper_tail = highest > 2 * quantiles.medians[task]
        if is_wide and 0 < _LOPSIDED * shorter < longer and not has_a_long_upper_tail:
            tasks.append(task)
    if len(tasks) < _FEWEST_TASKS:
        return None
    lowest, highest = map(four_digits, quantiles.range_of(tasks[0]))
    median = four_digits(quantiles.medians[tasks[0]])
    return quantiles.warning("lopsided", tasks, lowest=lowest, median=median, highest=highest)


def capped(quantiles: Quantiles) -> Finding | None:
    """Warn if several tasks have the forecast's highest number at several levels, and lower ones below."""
    highest = max((quantiles.range_of(task)[1] for task in quantiles.rows), default=0)
    tasks = []
    for task in quantiles.rows:
        numbers = list(quantiles.numbers(task).values())
        if _FEWEST_CAPPED_LEVELS <= numbers.count(highest) < len(numbers):
            tasks.append(task)
    is_the_hubs_limit = any(block.output.value.highest == highest for block in quantiles.forecast.blocks)
    if len(tasks) < _FEWEST_TASKS or is_the_hubs_limit or quantiles.are_small_counts([highest]):
        return None
    return quantiles.warning("capped", tasks, highest=highest)


def zeros_before_a_cliff(quantiles: Quantiles) -> Finding | None:
    """Warn if the lowest levels are 0, and the next is already near the median."""
    forecast = quantiles.forecast
    has_a_zero = forecast.predictions.take(forecast.values == 0).counts > 0
    tasks = []
    for task in quantiles.rows:
        lowest, _ = quantiles.range_of(task)
        is_a_cliff = quantiles.medians[task] / 2 < lowest < quantiles.medians[task]
        if has_a_zero[task] and is_a_cliff and not quantiles.are_small_counts([lowest]):
            tasks.append(task)
    if len(tasks) < max(_FEWEST_TASKS, len(quantiles.rows) / 4):
        return None
    return quantiles.warning("cliff", tasks, lowest=four_digits(quantiles.range_of(tasks[0])[0]))
