"""The library's `score`: a table of forecasts against a table of truths, without a hub."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hubcheck import frames
from hubcheck.columns import Column, Floats, group
from hubcheck.errors import problem
from hubcheck.hub.cells import Cell, as_date, plain_id, spell
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.scoring.oracle_table import Figures, read_oracle
from hubcheck.scoring.predictions import Predictions, arrange
from hubcheck.scoring.ranking import Scored
from hubcheck.scoring.scorer import Scorer, Summary, usual_columns
from hubcheck.texts import Name, Text

_ROUNDING = 1e-6


def score(
    forecasts: pd.DataFrame,
    oracle: pd.DataFrame,
    *,
    metrics: Iterable[str] | None = None,
    by: Iterable[str] = (),
    scale: str = "natural",
    baseline: str | None = None,
    order: Iterable[object] | None = None,
    across: Iterable[str] = (),
) -> pd.DataFrame:
    """Score forecasts of one output type. Return a row for each `model_id` and `by`, with means and `n`.

    `oracle` has `oracle_value`, and the task ids that say what each figure is about. `scale` is `natural`,
    `log` for log(x + 1), or `sqrt`. `baseline` is the model that skill is scaled to. `order` lists the
    categories of a pmf, and `across` the task ids that one sample spans.

    Forecasts that cannot be scored are left out with a warning. If none is left, ValueError is raised.
    """
    frames.require_columns(forecasts, frames.FORECAST_COLUMNS, "forecasts")
    frames.require_columns(oracle, ["oracle_value"], "oracle")
    output_type, *other_types = frames.output_types_of(forecasts)
    if other_types:
        raise problem("several-types", types=[output_type, *other_types])
    task_ids = frames.task_ids_of(forecasts)
    by, across = [name for name in _names(by) if name != "model_id"], _names(across)
    for name in (*by, *across):
        if name not in task_ids:
            raise problem("choice", found=name, choices=[Name(name) for name in task_ids])

    cells = {name: frames.cells_of(forecasts[name]) for name in ("model_id", *task_ids)}
    if baseline is not None and baseline not in cells["model_id"].values:
        raise problem("choice", found=baseline, choices=cells["model_id"].values)
    groups = group(cells.values(), len(forecasts))
    tasks = {name: column.take(groups.first) for name, column in cells.items()}
    keys, truths = read_oracle(oracle, output_type, tasks)
    ids = frames.cells_of(forecasts["output_type_id"])
    own_truths = [truths.get(tuple(tasks[name][row] for name in keys), {}) for row in range(groups.size)]
    categories, has_order = _categories(output_type, ids, own_truths, order)

    usual = usual_columns(output_type, has_order=has_order, has_baseline=baseline is not None)
    if not usual:
        raise problem("no-order")
    scorer = Scorer.of(output_type, usual if metrics is None else _names(metrics), scale, across)
    _require_what_it_needs(scorer, has_order=has_order, baseline=baseline)
    values = frames.numbers_of(forecasts, "value")
    if output_type in PROBABILITY_TYPES and (np.abs(values - 0.5) > 0.5 + _ROUNDING).any():
        raise problem("frame-chances", output_type=Name(output_type))
    predictions = arrange(output_type, groups, ids, values, categories)
    repeated = np.flatnonzero(~predictions.is_given.any(axis=1))
    if len(repeated):
        task = {name: column[repeated[0]] for name, column in tasks.items()}
        raise problem("frame-repeats", task=frames.describe(task))

    observed = _observed(output_type, predictions, own_truths)
    if np.isnan(observed).all():
        raise problem("no-match", columns=[Name(name) for name in keys])
    scores = scorer.score(predictions, observed, tasks)
    own_cells = {
        name: frames.in_one_spelling(forecasts[name].iloc[groups.first], tasks[name]) for name in task_ids
    }
    each = pd.DataFrame({"model_id": tasks["model_id"].decoded().tolist(), **own_cells, **scores})
    scored = Scored.of(each, scorer, task_ids)
    for note in _notes_on_left_out(observed, scorer.has_a_score(scores)) + scored.notes_on_fairness():
        frames.warn(note)
    return scored.rank(baseline, by)


def _names(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))


def _require_what_it_needs(scorer: Scorer, *, has_order: bool, baseline: str | None) -> None:
    if scorer.needs_order and not has_order:
        raise problem("no-order")
    if baseline is None and any(column.summary is Summary.SCALED_SKILL for column in scorer.columns):
        raise problem("no-baseline")


def _notes_on_left_out(observed: Floats, has_a_score: np.ndarray) -> list[Text]:
    unobserved = int(np.isnan(observed).sum())
    faulty = int((~has_a_score).sum()) - unobserved
    if not has_a_score.any():
        raise problem("nothing-scored", reason=Text("score.faulty", count=faulty))
    counts = {"score.unobserved": unobserved, "score.faulty": faulty}
    return [Text(key, count=count) for key, count in counts.items() if count]


def _categories(
    output_type: str, ids: Column, truths: list[Figures], order: Iterable[object] | None
) -> tuple[list[Cell], bool]:
    """Return the ids of a pmf or a cdf, and whether they have an order, as numbers and dates do."""
    if output_type == "quantile":
        frames.levels_of(ids)
    if output_type not in PROBABILITY_TYPES:
        return [], True
    given = [plain_id(cell) for cell in ids.values]
    if order is not None:
        listed = list(dict.fromkeys(plain_id(spell(category)) for category in order))
        for cell in given:
            if cell not in listed:
                raise problem("choice", found=cell, choices=listed)
        return listed, True
    if output_type == "pmf":
        given += [cell for figures in truths for cell in figures]
    names = sorted({str(cell) for cell in given})
    if pd.to_numeric(pd.Series(names), errors="coerce").notna().all():
        names.sort(key=float)
        return list(names), True
    return list(names), all(map(as_date, names))


def _observed(output_type: str, predictions: Predictions, truths: list[Figures]) -> Floats:
    observed = np.full(len(predictions.values), np.nan)
    for row, figures in enumerate(truths):
        if output_type in PROBABILITY_TYPES:
            observed[row] = predictions.true_position(row, output_type, figures)
        else:
            observed[row] = figures.get(None, np.nan)
    return observed
