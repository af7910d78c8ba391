"""The library's `score`: a table of forecasts against a table of truths, without a hub."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.scoring.oracle_table import truth_of_table
from hubcheck.analysis.scoring.output_types import SCORED_TYPES
from hubcheck.analysis.scoring.ranking import Scored
from hubcheck.analysis.scoring.scorer import (
    OMISSION,
    UNOBSERVED,
    Categories,
    ScoredRows,
    Scorer,
    Statistic,
    spanned_with_dates,
    usual_columns,
)
from hubcheck.analysis.usable_rows import Rows
from hubcheck.columns import Mask, group
from hubcheck.contents.truth import Truth
from hubcheck.errors import problem
from hubcheck.hub.cells import as_date, plain_id, spell
from hubcheck.hub.roles import Roles
from hubcheck.texts import Few, Name, Text, few_names

_ROUNDING = 1e-6


def score(
    forecasts: frames.AnyTable,
    oracle: frames.AnyTable,
    *,
    metrics: Iterable[str] | None = None,
    by: Iterable[str] = (),
    scale: str = "natural",
    baseline: str | None = None,
    order: Iterable[object] | None = None,
    across: Iterable[str] = (),
    min_share: float = 0,
    confidence: float | None = None,
    floor: float = 0,
) -> pd.DataFrame:
    """Score forecasts of one output type. Return a row for each `model_id` and `by`, with means and `n`.

    `oracle` has `oracle_value`, and the task ids that say what each figure is about. `scale` is `natural`,
    `log` for log(x + 1), or `sqrt`. `baseline` is the model that skill is scaled to. `order` lists the
    categories of a pmf, and `across` the task ids that one sample spans.

    `min_share` leaves out the models that forecast less than that share of the tasks. `confidence`, such as
    0.9, puts an interval beside each relative skill. `floor` is the least chance that the log score counts.

    Forecasts that cannot be scored are left out with a warning. If none is left, ValueError is raised.
    """
    by = groups_of(by)
    scored, notes = score_table(
        forecasts,
        oracle,
        metrics,
        by,
        scale=scale,
        baseline=baseline,
        order=order,
        across=across,
        min_share=min_share,
        floor=floor,
    )
    table, notes_on_skill = scored.rank(baseline, by, confidence)
    return frames.with_notes(table, notes + notes_on_skill)


def groups_of(by: Iterable[str]) -> list[str]:
    return [name for name in _names(by) if name != "model_id"]


def score_table(
    forecasts: frames.AnyTable,
    oracle: frames.AnyTable,
    metrics: Iterable[str] | None,
    by: Sequence[str],
    *,
    scale: str = "natural",
    baseline: str | None = None,
    order: Iterable[object] | None = None,
    across: Iterable[str] = (),
    min_share: float = 0,
    floor: float = 0,
) -> tuple[Scored, list[Text]]:
    """Score each forecast of a caller's table, and say what was left out. The arguments are `score`'s."""
    forecasts = frames.as_frame(forecasts, frames.FORECAST_COLUMNS, "forecasts")
    oracle = frames.as_frame(oracle, ["oracle_value"], "oracle")
    output_type = frames.only_output_type(forecasts)
    task_ids = frames.task_ids_of(forecasts)
    across = _names(across)
    for name in (*by, *across):
        if name not in task_ids:
            raise problem("choice", found=name, choices=[Name(name) for name in task_ids])

    order = None if order is None else list(order)
    (forecasts, oracle), notes = frames.with_leading_zeros(forecasts, oracle)
    rows = frames.rows_of(forecasts)
    if baseline is not None and baseline not in rows.columns["model_id"].values:
        raise problem("choice", found=baseline, choices=rows.columns["model_id"].values)
    has_categories = SCORED_TYPES[output_type].has_categories
    if has_categories and (np.abs(rows.values - 0.5) > 0.5 + _ROUNDING).any():
        raise problem("frame-chances", output_type=Name(output_type))
    task_ids, roles, truth, notes_on_truth = _tasks_and_truth(rows, task_ids, oracle, output_type)
    notes += notes_on_truth

    # Each target has categories of its own.
    targets = group([rows.columns[name] for name in roles.targets if has_categories], rows.size)
    masks = [targets.codes == number for number in range(targets.size)]
    parts = [rows.only(mask) for mask in masks]
    categories = [_categories(part, output_type, truth, order) for part in parts]
    has_order = all(of_part.have_order for of_part in categories)
    usual = usual_columns(output_type, has_order=has_order, has_baseline=baseline is not None)
    if not usual:
        raise problem("no-order")
    names = usual if metrics is None else _names(metrics)
    scorer = Scorer.of(output_type, names, scale, spanned_with_dates(roles, across)).with_floor(floor)
    _require_what_it_needs(scorer, has_order=has_order, baseline=baseline)

    tables = []
    for mask, part, of_part in zip(masks, parts, categories, strict=True):
        tables.append(_in_the_callers_types(scorer.score(part, truth, of_part), forecasts, mask))
    scored = Scored.of(pd.concat(tables, ignore_index=True), scorer, task_ids, roles.round)
    scored, notes_on_share = scored.with_min_share(min_share, [name for name in roles.targets if name in by])
    notes += scored.notes([name for name in roles.targets if name not in by]) + notes_on_share
    if scored.rows.empty and not notes_on_share and set(scored.omitted[OMISSION]) == {UNOBSERVED}:
        raise problem("no-match", columns=[Name(name) for name in task_ids if name in oracle])
    if scored.rows.empty:
        raise problem("nothing-scored", reason=Few(notes, separator="list.space"))
    return scored, notes


def _tasks_and_truth(
    rows: Rows, columns: list[str], oracle: pd.DataFrame, output_type: str
) -> tuple[list[str], Roles, Truth, list[Text]]:
    """Return which of some columns are task ids, their roles, and the oracle as those tasks find it."""
    first_rows = group([rows.columns[name] for name in ("model_id", *columns)], rows.size).first
    tasks = {name: rows.columns[name].take(first_rows) for name in ("model_id", *columns)}
    roles = frames.roles_of(tasks, list(oracle.columns))
    # What says what is forecast must be in the oracle too. Anything else may be about the model.
    unknown = [name for name in roles.subjects if name not in oracle and name not in frames.USUAL_SUBJECTS]
    about_models = frames.columns_about_models(tasks, unknown)
    task_ids = [name for name in columns if name not in about_models]
    truth, notes = truth_of_table(
        oracle, output_type, {name: tasks[name] for name in ("model_id", *task_ids)}, roles
    )
    if about_models:
        notes.append(Text("score.model-columns", columns=few_names(about_models), count=len(about_models)))
    return task_ids, roles, truth, notes


def _in_the_callers_types(scored: ScoredRows, forecasts: pd.DataFrame, is_in_part: Mask) -> pd.DataFrame:
    """Return a row for each prediction, with its scores, and its task ids as the caller's table has them."""
    first_rows = forecasts.iloc[np.flatnonzero(is_in_part)[scored.first_rows]]
    tasks = {name: frames.in_one_spelling(first_rows[name], cells) for name, cells in scored.tasks.items()}
    return pd.DataFrame(tasks | {"model_id": scored.tasks["model_id"].decoded().tolist()} | scored.scores)


def _names(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))


def _require_what_it_needs(scorer: Scorer, *, has_order: bool, baseline: str | None) -> None:
    if scorer.needs_order and not has_order:
        raise problem("no-order")
    if baseline is None and any(column.statistic is Statistic.SCALED_SKILL for column in scorer.columns):
        raise problem("no-baseline")


def _categories(rows: Rows, output_type: str, truth: Truth, order: Iterable[object] | None) -> Categories:
    """Return the ids of a pmf or a cdf. Numbers and dates have an order of their own."""
    if not SCORED_TYPES[output_type].has_categories:
        return Categories()
    given = [plain_id(cell) for cell in rows.columns["output_type_id"].values]
    if order is not None:
        listed = list(dict.fromkeys(plain_id(spell(category)) for category in order))
        for cell in given:
            if cell not in listed:
                raise problem("choice", found=cell, choices=listed)
        return Categories(listed)
    # A pmf may leave out the category that came true.
    given += [cell for outcome in truth.outcomes("pmf", rows.columns, rows.size) for cell in outcome]
    names = sorted({str(cell) for cell in given})
    if pd.to_numeric(pd.Series(names), errors="coerce").notna().all():
        return Categories(sorted(names, key=float))
    return Categories(names, have_order=all(map(as_date, names)))
