"""Mean scores for each model, and its skill against the others on the tasks that they share."""

import numpy as np
import pandas as pd

from hubcheck.errors import problem
from hubcheck.hub.hub import Hub
from hubcheck.texts import Few, Name, Text
from hubcheck.weekly.scoring import METRICS, Scored

SKILLS = {"wis_scaled_relative_skill": "wis", "ae_median_scaled_relative_skill": "ae_median"}
COLUMNS = [*METRICS, *SKILLS, "n"]
# The hubverse's columns, and how many of the `n` forecasts were added or changed after their round.
ALL_COLUMNS = [*COLUMNS, "n_later"]


def with_scores(scored: Scored) -> pd.DataFrame:
    """The forecasts that have a score. Those with the same `task` can be compared."""
    forecasts = scored.forecasts[scored.forecasts["wis"].notna()]
    names = list(dict.fromkeys(["round_id", *scored.task_ids]))
    return forecasts.assign(
        task=forecasts.groupby(names, dropna=False, sort=False).ngroup(),
        is_later=forecasts["timing"].isin(["added", "changed"]),
    )


def choose_baseline(hub: Hub, forecasts: pd.DataFrame, named: str | None = None) -> tuple[str, str | None]:
    """The baseline wanted, and the one to use: the hub's own, one called so, or the most complete model."""
    own = hub.settings.baseline.model
    wanted = named or hub.settings.scores.baseline or own
    counts = forecasts["model_id"].value_counts().to_dict()

    def preference(model: str) -> tuple[object, ...]:
        is_called_so = [model.lower().endswith("-baseline"), "baseline" in model.lower()]
        return model != wanted, model != own, -sum(is_called_so), -counts[model], model

    return wanted, min(map(str, counts), key=preference, default=None)


def rank(forecasts: pd.DataFrame, baseline: str | None) -> pd.DataFrame:
    """A row for each model, the best first."""
    (models, names), (tasks, distinct) = (
        pd.factorize(forecasts["model_id"], True),
        pd.factorize(forecasts["task"]),
    )
    table: dict[str, np.ndarray] = {"model_id": names.to_numpy()}
    with np.errstate(all="ignore"):
        for metric in METRICS:
            values = forecasts[metric].to_numpy()
            table[metric] = np.bincount(models, np.nan_to_num(values)) / np.bincount(
                models, np.isfinite(values)
            )
        for skill, metric in SKILLS.items():
            scores = np.full((len(distinct), len(names)), np.nan)
            scores[tasks, models] = forecasts[metric].to_numpy()
            relative = _relative_skill(scores)
            # Nothing can be scaled to a baseline that is absent, or that knew the truth.
            table[skill] = relative / ((baseline in names and relative[names.get_loc(baseline)]) or np.nan)
    table |= {"n": np.bincount(models), "n_later": np.bincount(models, forecasts["is_later"]).astype(int)}
    order = np.lexsort((table["wis"], table["wis_scaled_relative_skill"]))
    return pd.DataFrame({name: column[order] for name, column in table.items()})


def _relative_skill(scores: np.ndarray) -> np.ndarray:
    """The geometric mean of a model's ratios to each model that it overlaps, itself included."""
    totals = np.nan_to_num(scores).T @ np.isfinite(scores).astype(float)
    logs = np.log(totals / totals.T)
    # A perfect score gives ratios of 0 and infinity, which would erase every other comparison.
    is_known = np.isfinite(logs)
    skill = np.exp(np.where(is_known, logs, 0).sum(axis=1) / is_known.sum(axis=1))
    return np.where(np.isfinite(scores).any(axis=0) & (totals.diagonal() == 0), 0, skill)


def rank_by(hub: Hub, forecasts: pd.DataFrame, baseline: str | None, by: str | None) -> pd.DataFrame:
    if by is None:
        return rank(forecasts, baseline)
    is_number = hub.tasks.kinds.get(by) in ("integer", "double")
    groups = {
        "NA" if pd.isna(cell) else str(cell): rows for (cell,), rows in forecasts.groupby([by], dropna=False)
    }
    order = sorted(
        groups, key=lambda cell: (cell == "NA", float(cell) if is_number and cell != "NA" else 0, cell)
    )
    tables = [rank(groups[cell], baseline).assign(**{by: cell}) for cell in order]
    return pd.concat(tables or [rank(forecasts, baseline)]).reindex(columns=["model_id", by, *ALL_COLUMNS])


def leaderboard(
    hub: Hub, scored: Scored, *, by: str | None, baseline: str | None, target: str | None, real_time: bool
) -> tuple[pd.DataFrame, list[Text]]:
    """The table for `score`, and what its reader should know."""
    choices = [*scored.task_ids, "round_id", "timing"]
    if by is not None and by not in choices:
        raise problem("choice", found=by, choices=[Name(name) for name in choices])
    forecasts, notes = with_scores(scored), list(scored.notes)
    columns = hub.row_rules().round.target_columns
    if target is not None:
        targets = [cell for entry in hub.tasks.rounds for name in columns for cell in entry.allowed(name)]
        if target not in targets:
            raise problem("choice", found=target, choices=list(dict.fromkeys(targets)))
        forecasts = forecasts[(forecasts[columns] == target).any(axis=1)]
    for timing, rows in forecasts[forecasts["timing"] != "real-time"].groupby("timing"):
        models = [Name(model) for model in rows["model_id"].unique()]
        key = "score.dropped" if real_time else "score.marked"
        notes.append(Text(key, count=len(rows), timing=Text(f"timing.{timing}"), models=Few(models)))
    if real_time:
        forecasts = forecasts[forecasts["timing"] == "real-time"]
    wanted, used = choose_baseline(hub, forecasts, baseline)
    if used is None:
        notes.append(Text("score.nothing"))
    else:
        notes.append(
            Text(
                "score.baseline" if used == wanted else "score.stand-in", wanted=Name(wanted), used=Name(used)
            )
        )
    if columns and by not in columns and len(forecasts[columns].drop_duplicates()) > 1:
        notes.append(Text("score.mixed"))
    return rank_by(hub, forecasts, used, by), notes
