"""How often a 90% interval holds the true relative skill, in seeded seasons whose truth is known.

A season has a baseline and a model whose errors are 0.7 times as large. Its rounds differ in how hard they
are, and each model has good and bad rounds. `memory` is the correlation of that luck between two rounds.
"""

import sys

import numpy as np

from hubcheck.analysis.scoring.bootstrap import Resampled

TRUE_SKILL = 0.7
TASKS_IN_A_ROUND = 20
# By name: the number of rounds, the spread of their log difficulty, and the memory.
SEASONS = {
    "30 rounds": (30, 0.5, 0),
    "15 rounds": (15, 0.5, 0),
    "5 rounds": (5, 0.5, 0),
    "30 rounds, a few of which have most of the error": (30, 1.5, 0),
    "30 rounds, luck correlated by 0.3": (30, 0.5, 0.3),
    "30 rounds, luck correlated by 0.6": (30, 0.5, 0.6),
    "30 rounds, luck correlated by 0.8": (30, 0.5, 0.8),
}


def season(random, rounds, spread, memory):
    luck = random.normal(0, 0.4, (rounds, 2))
    for number in range(1, rounds):
        luck[number] = memory * luck[number - 1] + np.sqrt(1 - memory**2) * luck[number]
    size = np.exp(random.normal(0, spread, (rounds, 1)) + luck) * [1, TRUE_SKILL]
    round_of_task = np.repeat(np.arange(rounds), TASKS_IN_A_ROUND)
    return size[round_of_task] * random.exponential(size=(len(round_of_task), 2)), round_of_task


def coverage(seasons, rounds, spread, memory):
    random, held = np.random.default_rng(1), 0
    for _ in range(seasons):
        resampled = Resampled.of(*season(random, rounds, spread, memory)).scaled_to(np.array([True, False]))
        low, high = resampled.intervals(0.9)[:, 1]
        held += low <= TRUE_SKILL <= high
    return held / seasons


if __name__ == "__main__":
    for name, settings in SEASONS.items():
        print(f"| {name} | {coverage(int(sys.argv[1]) if sys.argv[1:] else 1000, *settings):.0%} |")
