"""Mean scores for each model, and its skill against the others on the tasks that they share."""

import numpy as np
import pandas as pd

from hubcheck.data.records import Timeliness
from hubcheck.errors import problem
from hubcheck.hub.hub import Hub
from hubcheck.scoring.hub_scores import HubScores
from hubcheck.scoring.metrics import METRICS
from hubcheck.scoring.skill import relative_skill
from hubcheck.texts import Few, Name, Text

# The metric that each column of skill compares.
SKILLS = {f"{name}_scaled_relative_skill": name for name in METRICS if METRICS[name].has_relative_skill}
# The hubverse's columns, and how many of the `n` forecasts were added or changed after their round.
COLUMNS = [*METRICS, *SKILLS, "n", "n_later"]
_NOT_REAL_TIME = (Timeliness.ADDED, Timeliness.CHANGED, Timeliness.SUPERSEDED)
# A working column, which numbers the tasks. No task id can have this name.
_TASK = "#task"


def with_scores(hub: Hub, scores: HubScores) -> pd.DataFrame:
    """Return the forecasts that have a score, ready for `rank`."""
    forecasts = scores.forecasts[scores.forecasts["wis"].notna()].copy()
    task_columns = list(dict.fromkeys(["round_id", *hub.tasks.task_ids]))
    forecasts[_TASK] = forecasts.groupby(task_columns, dropna=False, sort=False).ngroup()
    forecasts["n_later"] = forecasts["timing"].isin([timing.value for timing in _NOT_REAL_TIME])
    return forecasts


def wanted_baseline(hub: Hub) -> str:
    return hub.settings.scores.baseline or hub.settings.baseline.model


def choose_baseline(hub: Hub, forecasts: pd.DataFrame, wanted: str) -> str | None:
    """Return the wanted baseline if it has forecasts.

    Otherwise the hub's own stands in, or a model that is called a baseline, or the most complete one.
    """
    counts = {str(model): count for model, count in forecasts["model_id"].value_counts().items()}
    most_complete_first = sorted(counts, key=lambda model: (-counts[model], model))
    preferred = [model for model in (wanted, hub.settings.baseline.model) if model in counts]
    preferred += [model for model in most_complete_first if model.lower().endswith("-baseline")]
    preferred += [model for model in most_complete_first if "baseline" in model.lower()]
    preferred += most_complete_first
    return preferred[0] if preferred else None


def rank(forecasts: pd.DataFrame, baseline: str | None) -> pd.DataFrame:
    """Return one row per model: mean scores, skill relative to `baseline`, and counts. Best first."""
    by_model = forecasts.groupby("model_id")
    table = by_model[list(METRICS)].mean()
    model_of_row = by_model.ngroup().to_numpy()
    task_of_row, tasks = pd.factorize(forecasts[_TASK])
    for skill_column, metric in SKILLS.items():
        scores = np.full((len(tasks), len(table)), np.nan)
        scores[task_of_row, model_of_row] = forecasts[metric]
        skill = pd.Series(relative_skill(scores), index=table.index)
        baseline_skill = skill.get(baseline, 0)
        # Nothing can be scaled to a baseline that is absent, or that knew the truth.
        table[skill_column] = skill / baseline_skill if baseline_skill else np.nan
    table["n"] = by_model.size()
    table["n_later"] = by_model["n_later"].sum()
    return table.sort_values(["wis_scaled_relative_skill", "wis"]).reset_index()


def rank_by(hub: Hub, forecasts: pd.DataFrame, baseline: str | None, by: str) -> pd.DataFrame:
    """Rank the models within each value of the column `by`. Numbers rise, and NA comes last."""
    is_numeric = by in hub.tasks.task_ids and hub.tasks.data_types[by].is_numeric
    cells = forecasts[by].fillna("NA")
    in_order = sorted(set(cells) - {"NA"}, key=float if is_numeric else str)
    tables = []
    for cell in [*in_order, "NA"]:
        table = rank(forecasts[cells == cell], baseline)
        table.insert(1, by, cell)
        tables.append(table)
    return pd.concat([table for table in tables if len(table)] or tables)


def leaderboard(
    hub: Hub, scores: HubScores, *, by: str | None, baseline: str | None, target: str | None, real_time: bool
) -> tuple[pd.DataFrame, list[Text]]:
    """Return the table for `score`, and what its reader should know."""
    choices = [*hub.tasks.task_ids, "round_id", "timing"]
    if by is not None and by not in choices:
        raise problem("choice", found=by, choices=[Name(name) for name in choices])
    forecasts = with_scores(hub, scores)
    if target is not None:
        forecasts = _of_target(hub, forecasts, target)
    notes = scores.notes + _notes_on_timing(forecasts, are_dropped=real_time)
    if real_time:
        forecasts = forecasts[forecasts["timing"] == Timeliness.REAL_TIME.value]

    wanted = baseline or wanted_baseline(hub)
    used = choose_baseline(hub, forecasts, wanted)
    if used is None:
        notes.append(Text("score.nothing"))
    elif used == wanted:
        notes.append(Text("score.baseline", used=Name(used)))
    else:
        notes.append(Text("score.stand-in", wanted=Name(wanted), used=Name(used)))
    targets = hub.roles.targets
    if targets and by not in targets and len(forecasts[targets].drop_duplicates()) > 1:
        notes.append(Text("score.mixed"))

    if by is None:
        return rank(forecasts, used), notes
    return rank_by(hub, forecasts, used, by), notes


def _of_target(hub: Hub, forecasts: pd.DataFrame, target: str) -> pd.DataFrame:
    targets = [cell for name in hub.roles.targets for cell in hub.tasks.allowed(name)]
    if target not in targets:
        raise problem("choice", found=target, choices=list(dict.fromkeys(targets)))
    return forecasts[(forecasts[hub.roles.targets] == target).any(axis=1)]


def _notes_on_timing(forecasts: pd.DataFrame, *, are_dropped: bool) -> list[Text]:
    """Say which models have forecasts that are not real-time."""
    notes = []
    for value, rows in forecasts.groupby("timing"):
        timing = Timeliness(str(value))
        if timing is not Timeliness.REAL_TIME:
            models = Few([Name(model) for model in rows["model_id"].unique()])
            key = "score.dropped" if are_dropped else "score.marked"
            notes.append(Text(key, count=len(rows), timing=timing.label, models=models))
    return notes
