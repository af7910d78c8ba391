"""The manual's definitions as plain loops, over a generated hub. Nothing here uses hubcheck."""

import math
import statistics
from collections import defaultdict
from itertools import permutations

from support.china import day
from support.generated_hubs import PLACES, STEPS, TRENDS

FIRST_METRIC = {
    "quantile": "wis",
    "sample": "crps",
    "pmf": "rps",
    "cdf": "rps",
    "mean": "se_point",
    "median": "ae_point",
}


def is_usable(row):
    return row["location"] in PLACES and not isinstance(row["value"], str)


def readable_files(world):
    return [file for file in world.files if file.damage not in ("garbage", "misplaced")]


def forecasts(world, output_type):
    """Returns the pairs of id and value, by model and task. A task is a round, target, place and horizon."""
    found = defaultdict(list)
    for file in readable_files(world):
        for row in file.rows:
            if row["output_type"] == output_type and is_usable(row):
                task = (file.round, row["target"], row["location"], row["horizon"])
                found[file.model, task].append((row["output_type_id"], row["value"]))
    return found


def truth(world, task):
    round_id, target, place, horizon = task
    key = (target, place, day(horizon, round_id))
    if target == "trend":
        return world.trends.get(key)
    if key in world.oracle:
        return world.oracle[key]
    return world.series.get(key, [None])[-1]


def scores_of(output_type, pairs, observed):
    """Returns one forecast's scores. A metric that it lacks something for is absent."""
    values = dict(pairs)
    if observed is None or len(values) < len(pairs):
        return {}
    if output_type == "pmf":
        return _of_pmf(values, observed)
    if output_type == "cdf":
        return _of_cdf(values, observed)
    values = {cell: observed if math.isclose(value, observed) else value for cell, value in values.items()}
    if output_type == "quantile":
        return _of_quantiles(values, observed)
    draws = list(values.values())
    if output_type == "sample":
        spread = statistics.fmean(abs(one - other) for one in draws for other in draws)
        return {"crps": statistics.fmean(abs(draw - observed) for draw in draws) - spread / 2}
    return {"se_point": (draws[0] - observed) ** 2, "ae_point": abs(draws[0] - observed)}


def _of_quantiles(quantiles, observed):
    scores, total, weight = {}, 0, 0
    if 0.5 in quantiles:
        scores["ae_median"] = abs(quantiles[0.5] - observed)
        total, weight = scores["ae_median"] / 2, 0.5
    for level, lower in quantiles.items():
        upper = quantiles.get(round(1 - level, 6))
        if level < 0.5 and upper is not None:
            alpha = 2 * level
            penalty = max(lower - observed, 0) + max(observed - upper, 0)
            total += alpha / 2 * (upper - lower + 2 / alpha * penalty)
            weight += 1
            if level in (0.25, 0.025):
                scores[f"interval_coverage_{round(100 - 100 * alpha)}"] = float(lower <= observed <= upper)
    return scores | {"wis": total / weight} if weight else scores


def _minus_log(chance):
    return -math.log(chance) if chance > 0 else math.inf


def _of_pmf(chances, true):
    if abs(sum(chances.values()) - 1) > 0.01:
        return {}
    rps = 0
    for number in range(1, len(TRENDS) + 1):
        so_far = TRENDS[:number]
        rps += (sum(chances.get(name, 0) for name in so_far) - (true in so_far)) ** 2
    return {"rps": rps, "log_score": _minus_log(chances.get(true, 0))}


def _of_cdf(chances, observed):
    steps = [step for step in STEPS if step in chances]
    below = max((chances[step] for step in steps if step < observed), default=0)
    above = min((chances[step] for step in steps if step >= observed), default=1)
    rps = sum((chances[step] - (observed <= step)) ** 2 for step in steps)
    return {"rps": rps, "log_score": _minus_log(above - below)}


def each_score(world, output_type):
    """Returns the scores of each forecast that has any, by model and task."""
    every = forecasts(world, output_type).items()
    scored = {key: scores_of(output_type, pairs, truth(world, key[1])) for key, pairs in every}
    return {key: scores for key, scores in scored.items() if scores}


def by_model(scored, target, metric):
    """Returns each model's scores for one target, by task."""
    found = defaultdict(dict)
    for (model, task), scores in scored.items():
        if task[1] == target and metric in scores:
            found[model][task] = scores[metric]
    return found


def relative_skill(scores):
    perfect = [model for model in scores if not any(scores[model].values())]
    skill = dict.fromkeys(perfect, 0)
    for model in scores.keys() - perfect:
        ratios = []
        for other in scores.keys() - perfect:
            shared = scores[model].keys() & scores[other].keys()
            own, theirs = (sum(scores[name][task] for task in shared) for name in (model, other))
            if shared and own == theirs == 0:
                ratios.append(1)
            elif shared and own > 0:
                ratios.append(own / theirs if theirs else math.inf)
        skill[model] = math.prod(ratios) ** (1 / len(ratios))
    return skill


def table(world, output_type):
    """Returns the means, `n` and the first metric's skill, by model, target and column."""
    scored = each_score(world, output_type)
    figures = {}
    for target in {task[1] for _, task in scored}:
        for metric in {metric for scores in scored.values() for metric in scores}:
            for model, scores in by_model(scored, target, metric).items():
                figures[model, target, metric] = statistics.fmean(scores.values())
        first = FIRST_METRIC[output_type]
        for model, skill in relative_skill(by_model(scored, target, first)).items():
            figures[model, target, f"{first}_relative_skill"] = skill
    for model, task in scored:
        figures[model, task[1], "n"] = figures.get((model, task[1], "n"), 0) + 1
    return figures


def members_values(world, round_id):
    """Returns the members' values for each row that the ensemble could have. Samples are left out."""
    values = defaultdict(list)
    for file in world.files:
        if file.round == round_id and not file.damage and file.model != "hub-baseline":
            for row in file.rows:
                if row["output_type"] != "sample":
                    *key, value = row.values()
                    values[tuple(key)].append(value)
    return values


def pairs(scores):
    """Returns the ratio and the number of shared tasks for each ordered pair of models that shares any."""
    found = {}
    for model, other in permutations(scores, 2):
        shared = scores[model].keys() & scores[other].keys()
        own, theirs = (sum(scores[name][task] for task in shared) for name in (model, other))
        if shared:
            found[model, other, "ratio"] = own / theirs if theirs else math.inf if own else 1
            found[model, other, "n"] = len(shared)
    return found


def ranks(scores):
    """Returns each model's mean share of the rivals that it beat. A tie counts half."""
    shares = defaultdict(list)
    for model, own in scores.items():
        for task, score in own.items():
            rivals = [scores[other][task] for other in scores if other != model and task in scores[other]]
            if rivals:
                beaten = [0.5 if math.isclose(score, rival) else score < rival for rival in rivals]
                shares[model].append(statistics.fmean(beaten))
    return {model: statistics.fmean(own) for model, own in shares.items()}


def weights(scores):
    skill = relative_skill(scores)
    inverse = {model: own == 0 if 0 in skill.values() else 1 / own for model, own in skill.items()}
    return {model: own / sum(inverse.values()) for model, own in inverse.items() if own}


def regular_models(scores, share):
    tasks = {task for own in scores.values() for task in own}
    return {model for model, own in scores.items() if len(own) >= share * len(tasks)}


def quantile_of(draws, level):
    in_order = sorted(draws)
    below, part = divmod(level * (len(draws) - 1), 1)
    above = min(int(below) + 1, len(draws) - 1)
    return in_order[int(below)] * (1 - part) + in_order[above] * part


def known_figures(world, today):
    """Returns the time series as it was on a day. A figure's versions come two and more weeks after it."""
    figures = {}
    for key, versions in world.series.items():
        known = [figure for number, figure in enumerate(versions) if day(2 + number, key[2]) <= today]
        if known and known[-1] is not None:
            figures[key] = known[-1]
    return figures
