"""A hub's leaderboard: its models ranked against its baseline, with what the reader should know."""

import difflib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.scoring.choices import choose_scorer
from hubcheck.analysis.scoring.hub_scores import HubScores
from hubcheck.analysis.scoring.ranking import Leaderboard, Scored
from hubcheck.analysis.scoring.scorer import Scorer, Statistic
from hubcheck.contents.merged import file_counts
from hubcheck.contents.records import Timing
from hubcheck.errors import problem
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import baseline_or_stand_in, wanted_baseline
from hubcheck.texts import Name, Text, few_names

_SENT_LATER = [Timing.ADDED.value, Timing.CHANGED.value, Timing.SUPERSEDED.value]
# Whoever names a file from outside wants it beside the real-time ones.
_KEPT_AS_REAL_TIME = [Timing.REAL_TIME.value, Timing.OUTSIDE.value]


def choose_baseline(hub: Hub, scored: Scored, wanted: str) -> str | None:
    counts = {str(model): count for model, count in scored.rows["model_id"].value_counts().items() if count}
    return baseline_or_stand_in(hub, wanted, Counter(counts))


def in_real_time(scored: Scored) -> Scored:
    return scored.only(scored.rows["timing"].isin(_KEPT_AS_REAL_TIME))


def ranked_table(
    hub: Hub, scored: Scored, baseline: str | None, by: Sequence[str] = (), confidence: float | None = None
) -> Leaderboard:
    """Rank the models within each combination of `by`, best first. Numbers rise, and NA comes last.

    The last column, `n_later`, counts the forecasts that were added or changed after their round.
    """
    table, notes = scored.rank(baseline, by, confidence)
    table = frames.as_plain_cells(table)
    is_later = scored.rows["timing"].isin(_SENT_LATER)
    keys = [scored.rows[name] for name in (*by, "model_id")]
    table["n_later"] = is_later.groupby(keys, dropna=False, observed=True).sum().to_numpy()

    first_metric = scored.scorer.columns[0].metric
    merits = [
        first_metric + statistic.value for statistic in Statistic if first_metric + statistic.value in table
    ]
    order = table[[*by, *merits]].copy()
    if first_metric + Statistic.RANK.value in order:
        order[first_metric + Statistic.RANK.value] *= -1  # The best rank is the highest.
    for name in by:
        if name in hub.tasks.task_ids and hub.tasks.data_types[name].is_numeric:
            order[name] = order[name].astype(float)
    table = table.loc[order.sort_values(list(order.columns), kind="stable").index]
    return Leaderboard(table.fillna(dict.fromkeys(by, "NA")).reset_index(drop=True), notes)


def leaderboard(
    scores: HubScores,
    scorer: Scorer,
    *,
    by: Sequence[str] = (),
    baseline: str | None = None,
    real_time: bool = False,
    min_share: float = 0,
    confidence: float | None = None,
) -> Leaderboard:
    """Rank the models by some or all of the metrics that one output type was scored by."""
    hub = scores.hub
    scored = replace(scores.scored(scorer.output_type), scorer=scorer)
    on_timing = notes_on_timing(scored.rows, are_dropped=real_time)
    if real_time:
        scored = in_real_time(scored)
    mixed_targets = [name for name in hub.roles.targets if name not in by]
    scored, notes_on_share = scored.with_min_share(
        min_share, [name for name in hub.roles.targets if name in by]
    )
    notes = scores.notes + scored.notes(mixed_targets) + on_timing + notes_on_share

    models = sorted({*file_counts(hub), *(file.model_id for file in scores.files)})
    if baseline is not None and baseline not in models:
        nearest_first = difflib.get_close_matches(baseline[:100], models, n=len(models) or 1, cutoff=0)
        raise problem("choice", found=baseline, choices=[Name(model) for model in nearest_first] or ["-"])
    wanted = baseline or wanted_baseline(hub, file_counts(hub))
    used = choose_baseline(hub, scored, wanted)
    notes += notes_on_baseline(scored, wanted, used)
    table, notes_on_skill = ranked_table(hub, scored, used, by, confidence)
    has_a_record = scored.rows["timing"] != Timing.UNRECORDED.value
    if not has_a_record.any():
        table["n_later"] = np.nan  # Without a record, nobody knows what came later.
    return Leaderboard(table, notes + notes_on_skill)


def published_leaderboard(scores: HubScores, output_type: str | None = None) -> Leaderboard:
    """Return the usual scores as the hub publishes them. Where it has several targets, each has its rows."""
    hub = scores.hub
    several = [name for name in hub.roles.targets if len(hub.allowed(name)) > 1]
    return leaderboard(scores, choose_scorer(hub, output_type), by=several)


def notes_on_baseline(scored: Scored, wanted: str, used: str | None) -> list[Text]:
    """Say which model skill is scaled to, if it is."""
    if used is None:
        return [Text("score.nothing")]
    if not any(column.statistic is Statistic.SCALED_SKILL for column in scored.scorer.columns):
        return []
    key = "score.baseline" if used == wanted else "score.stand-in"
    return [Text(key, wanted=Name(wanted), used=Name(used)), *_notes_on_a_thin_baseline(scored.rows, used)]


def _notes_on_a_thin_baseline(forecasts: pd.DataFrame, baseline: str) -> list[Text]:
    """Say if the scale rests on at most half of the rounds, as when a hub has only just got its baseline."""
    rounds = set(forecasts["round_id"].unique())
    own_rounds = set(forecasts.loc[forecasts["model_id"] == baseline, "round_id"].unique())
    if len(own_rounds) > len(rounds) / 2:
        return []
    facts = {"count": len(own_rounds), "total": len(rounds), "first": min(rounds - own_rounds)}
    return [Text("score.thin-baseline", model=Name(baseline), **facts)]


def notes_on_timing(forecasts: pd.DataFrame, *, are_dropped: bool) -> list[Text]:
    """Say which models have forecasts that are not real-time."""
    notes = []
    for value, rows in forecasts[["timing", "model_id"]].groupby("timing", observed=True):
        timing = Timing(str(value))
        if timing is not Timing.REAL_TIME:
            models = few_names(rows["model_id"].unique())
            key = "score.dropped" if are_dropped and value not in _KEPT_AS_REAL_TIME else "score.marked"
            notes.append(Text(key, count=len(rows), timing=timing.label, models=models))
    return notes
