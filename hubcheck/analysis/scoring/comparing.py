"""The library's `compare` and `train_weights`, which set models against each other."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.scoring.library import groups_of, score_table
from hubcheck.analysis.scoring.output_types import SCORED_TYPES
from hubcheck.analysis.scoring.ranking import Scored
from hubcheck.analysis.scoring.scorer import Statistic
from hubcheck.errors import problem
from hubcheck.texts import Name, Text, few_names


def compare(
    forecasts: frames.AnyTable,
    oracle: frames.AnyTable,
    *,
    metric: str = "wis",
    by: Iterable[str] = (),
    scale: str = "natural",
) -> pd.DataFrame:
    """Return a row for each ordered pair of models: `model_id`, `against`, `ratio` and `n`.

    The ratio is that of their scores on the `n` tasks that both forecast. Below 1, `model_id` is better.
    """
    by = groups_of(by)
    scored, notes = _scored_by(metric, forecasts, oracle, by, scale)
    pairs = scored.pairs(metric, by)
    if not pairs["n"].any():
        raise problem("no-pairs")
    return frames.with_notes(pairs, notes)


def train_weights(
    forecasts: frames.AnyTable, oracle: frames.AnyTable, *, metric: str = "wis"
) -> dict[str, float]:
    """Return a weight for each model, inverse to its relative skill. The weights sum to 1.

    Models whose every score is 0 share all the weight. A model without a score gets 0, with a warning.
    """
    scored, notes = _scored_by(metric, forecasts, oracle, [])
    trained, notes_on_skill = weights_by_skill(scored, metric)
    if not trained:
        raise problem("no-weights", metric=Name(metric))
    unscored = {*scored.omitted["model_id"], *scored.rows["model_id"]} - set(trained)
    if unscored:
        notes.append(Text("score.weightless", models=few_names(unscored)))
    frames.warn(notes + notes_on_skill)
    return dict(sorted((dict.fromkeys(unscored, 0.0) | trained).items()))


def weights_by_skill(scored: Scored, metric: str) -> tuple[dict[str, float], list[Text]]:
    """Return the weight of each model that has a relative skill. If none is finite, there are no weights."""
    table, notes = scored.rank(None)
    skill = table.set_index("model_id")[metric + Statistic.SKILL.value].dropna()
    weights = (skill == 0).astype(float) if (skill == 0).any() else 1 / skill
    if not np.any(weights):
        return {}, notes
    return {str(model): float(weight) for model, weight in (weights / weights.sum()).items()}, notes


def _scored_by(
    metric: str, forecasts: frames.AnyTable, oracle: frames.AnyTable, by: list[str], scale: str = "natural"
) -> tuple[Scored, list[Text]]:
    table = frames.as_frame(forecasts, frames.FORECAST_COLUMNS, "forecasts")
    metrics = SCORED_TYPES[frames.only_output_type(table)].metrics
    choices = [name for name in metrics if metrics[name].has_relative_skill]
    if metric not in choices:
        raise problem("choice", found=metric, choices=[Name(name) for name in choices])
    return score_table(table, oracle, [metric + Statistic.SKILL.value], by, scale=scale)
