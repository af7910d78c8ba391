"""A hub's leaderboard: its models ranked against its baseline, with what the reader should know."""

from collections.abc import Sequence

import pandas as pd

from hubcheck.data.models import Models
from hubcheck.data.published import published_baseline
from hubcheck.data.records import Timeliness
from hubcheck.hub.hub import Hub
from hubcheck.scoring.hub_scores import HubScores
from hubcheck.scoring.ranking import Scored
from hubcheck.scoring.scorer import Summary
from hubcheck.texts import Few, Name, Text

_SENT_LATER = [Timeliness.ADDED.value, Timeliness.CHANGED.value, Timeliness.SUPERSEDED.value]
# Whoever names a file from outside wants it beside the real-time ones.
_KEPT_AS_REAL_TIME = [Timeliness.REAL_TIME.value, Timeliness.OUTSIDE.value]


def wanted_baseline(hub: Hub) -> str:
    """Return the baseline that hubcheck.yml names, or else the one that the hub publishes."""
    settings = hub.settings
    if settings.scores.baseline or "model" in settings.baseline.model_fields_set:
        return settings.scores.baseline or settings.baseline.model
    published = published_baseline(Models(hub, hub.files))
    return published.model if published else settings.baseline.model


def choose_baseline(hub: Hub, scored: Scored, wanted: str) -> str | None:
    """Return the wanted baseline if it has forecasts.

    Otherwise the hub's own stands in, or a model that is called a baseline, or the most complete one.
    """
    counts = {str(model): count for model, count in scored.rows["model_id"].value_counts().items()}
    most_complete_first = sorted(counts, key=lambda model: (-counts[model], model))
    preferred = [model for model in (wanted, hub.settings.baseline.model) if model in counts]
    preferred += [model for model in most_complete_first if model.lower().endswith("-baseline")]
    preferred += [model for model in most_complete_first if "baseline" in model.lower()]
    preferred += most_complete_first
    return preferred[0] if preferred else None


def in_real_time(scored: Scored) -> Scored:
    return scored.only(scored.rows["timing"].isin(_KEPT_AS_REAL_TIME))


def standings(hub: Hub, scored: Scored, baseline: str | None, by: Sequence[str] = ()) -> pd.DataFrame:
    """Rank the models within each combination of `by`, best first. Numbers rise, and NA comes last.

    The last column, `n_later`, counts the forecasts that were added or changed after their round.
    """
    table = scored.rank(baseline, by)
    is_later = scored.rows["timing"].isin(_SENT_LATER)
    keys = [scored.rows[name] for name in (*by, "model_id")]
    table["n_later"] = is_later.groupby(keys, dropna=False).sum().to_numpy()

    first_metric = scored.scorer.columns[0].metric
    merits = [first_metric + summary.value for summary in Summary if first_metric + summary.value in table]
    order = table[[*by, *merits]].copy()
    for name in by:
        if name in hub.tasks.task_ids and hub.tasks.data_types[name].is_numeric:
            order[name] = order[name].astype(float)
    table = table.loc[order.sort_values(list(order.columns), kind="stable").index]
    return table.fillna(dict.fromkeys(by, "NA")).reset_index(drop=True)


def leaderboard(
    hub: Hub,
    scores: HubScores,
    *,
    by: Sequence[str] = (),
    baseline: str | None = None,
    real_time: bool = False,
) -> tuple[pd.DataFrame, list[Text]]:
    """Return the table for the scores of one output type, and what its reader should know."""
    (output_type,) = scores.scorers
    scored = scores.scored(output_type)
    notes_on_timing = _notes_on_timing(scored.rows, are_dropped=real_time)
    if real_time:
        scored = in_real_time(scored)
    notes = scores.notes + scored.notes_on_fairness() + notes_on_timing

    wanted = baseline or wanted_baseline(hub)
    used = choose_baseline(hub, scored, wanted)
    if used is None:
        notes.append(Text("score.nothing"))
    elif any(column.summary is Summary.SCALED_SKILL for column in scored.scorer.columns):
        key = "score.baseline" if used == wanted else "score.stand-in"
        notes.append(Text(key, wanted=Name(wanted), used=Name(used)))
    mixed_targets = [name for name in hub.roles.targets if name not in by]
    if any(scored.rows[name].nunique() > 1 for name in mixed_targets):
        notes.append(Text("score.mixed"))
    return standings(hub, scored, used, by), notes


def _notes_on_timing(forecasts: pd.DataFrame, *, are_dropped: bool) -> list[Text]:
    """Say which models have forecasts that are not real-time."""
    notes = []
    for value, rows in forecasts.groupby("timing"):
        timing = Timeliness(str(value))
        if timing is not Timeliness.REAL_TIME:
            models = Few([Name(model) for model in rows["model_id"].unique()])
            key = "score.dropped" if are_dropped and value not in _KEPT_AS_REAL_TIME else "score.marked"
            notes.append(Text(key, count=len(rows), timing=timing.label, models=models))
    return notes
