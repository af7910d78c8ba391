"""Combining the rows of several models into one forecast."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcheck.data.forecast import Forecast
from hubcheck.hub.blank_rows import blank_ids
from hubcheck.hub.rows import RowRules
from hubcheck.hub.settings import EnsembleMethod

# Working columns. No task id can have these names.
_IS_INTEGER = "#is_integer"
_MODELLING_TASK = "#modelling_task"
_MODEL = "#model"
_PREDICTION = "#prediction"
_LEVEL = "#level"


class Combined(NamedTuple):
    rows: pd.DataFrame
    # The models that were to be combined, and those with at least one row in the result.
    offered: list[str]
    models: list[str]
    # The tasks that too few members forecast, with a row for each.
    tasks_left_out: pd.DataFrame
    # The models that give a task other dates than most members do.
    dissenters: list[str]


def rows_to_combine(forecast: Forecast, targets: Collection[str]) -> pd.DataFrame:
    """Return a member's quantiles, and what else a file with them must hold. No `targets` means all."""
    rules = forecast.rules
    is_wanted = np.zeros(forecast.size, bool)
    is_integer = np.zeros(forecast.size, bool)
    modelling_task = np.zeros(forecast.size, int)
    for block in forecast.blocks:
        is_required = block.output.required and block.output_name != "sample"
        is_wanted[block.rows] = block.output_name == "quantile" or is_required
        is_integer[block.rows] = block.output.value.is_integer
        modelling_task[block.rows] = rules.round.model_tasks.index(block.model_task)
    rows = pd.DataFrame({name: column.decoded() for name, column in forecast.columns.items()})
    rows["value"] = forecast.values
    rows[_IS_INTEGER] = is_integer
    rows[_MODELLING_TASK] = modelling_task
    if targets and rules.roles.targets:
        is_wanted &= rows[rules.roles.targets].isin(list(targets)).any(axis=1).to_numpy()
    return rows[is_wanted]


def combine(members: dict[str, pd.DataFrame], rules: RowRules, method: EnsembleMethod) -> Combined:
    """Return the median or mean of each row that enough members give. Probabilities get their mean."""
    date_columns = [name for name in _following_columns(rules) if name != rules.roles.round]
    task_columns = [name for name in rules.round.task_ids if name not in date_columns]
    row_columns = [*task_columns, "output_type", "output_type_id"]
    given = pd.concat([rows.assign(**{_MODEL: model}) for model, rows in members.items()], ignore_index=True)

    member_count = given.groupby(row_columns, dropna=False)["value"].transform("size")
    used = given[member_count >= rules.settings.ensemble.min_members]
    kept_tasks = used[task_columns].drop_duplicates()
    all_tasks = given[task_columns].drop_duplicates()
    tasks_left_out = pd.concat([all_tasks, kept_tasks]).drop_duplicates(keep=False)

    alike = used.groupby(row_columns, dropna=False, sort=False)
    table = alike[[_IS_INTEGER, _MODELLING_TASK]].first()
    # Medians of probabilities would not sum to one.
    takes_mean = (table.index.get_level_values("output_type") == "pmf") | (method is EnsembleMethod.MEAN)
    table["value"] = np.where(takes_mean, alike["value"].mean(), alike["value"].median())
    table["value"] = np.where(table[_IS_INTEGER], table["value"].round(), table["value"])
    table = _rising(table.reset_index(), [*task_columns, "output_type"], rules)
    table = pd.concat([table, *_required_samples(table, task_columns, rules)], ignore_index=True)

    usual_dates, dissenters = _usual_dates(used, task_columns, date_columns)
    rows = table.astype(dict.fromkeys(task_columns, object)).merge(usual_dates, on=task_columns, how="left")
    return Combined(rows, list(members), sorted(set(used[_MODEL])), tasks_left_out, dissenters)


def _following_columns(rules: RowRules) -> list[str]:
    """Return the task ids that follow from the others. An end date does so from a horizon."""
    columns = list(rules.derived_task_ids)
    end_date, horizon = rules.roles.end_date, rules.roles.horizon
    always_has_horizon = horizon is not None and None not in rules.round.allowed(horizon)
    if end_date and always_has_horizon and len(rules.roles.subjects) + 3 == len(rules.round.task_ids):
        columns.append(end_date)
    return list(dict.fromkeys(columns))


def _usual_dates(
    rows: pd.DataFrame, task_columns: list[str], date_columns: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Return the dates that most members give for each task, and the members that give others."""
    columns = [*task_columns, *date_columns]
    votes = rows[[*columns, _MODEL]].astype(object).drop_duplicates()
    support = votes.groupby(columns, dropna=False)[_MODEL].transform("size")
    most_support_first = votes.loc[support.sort_values(ascending=False, kind="stable").index]
    usual = most_support_first.drop_duplicates(task_columns)[columns]
    compared = votes.merge(usual, how="left", on=columns, indicator="#agreement")
    dissenters = compared.loc[compared["#agreement"] == "left_only", _MODEL]
    return usual, sorted(set(dissenters))


def _rising(table: pd.DataFrame, prediction_columns: list[str], rules: RowRules) -> pd.DataFrame:
    """Sort the values of each quantile and cdf prediction. With different optional ids, they can cross."""
    table = table.copy()
    table[_PREDICTION] = table.groupby(prediction_columns, dropna=False, sort=False).ngroup()
    table[_LEVEL] = table["output_type_id"].where(table["output_type"] == "quantile").astype(float)
    for number, model_task in enumerate(rules.round.model_tasks):
        if "cdf" in model_task.output_type:
            steps = rules.ids_in_order("cdf", model_task.output_type["cdf"])
            is_cdf = (table["output_type"] == "cdf") & (table[_MODELLING_TASK] == number)
            table.loc[is_cdf, _LEVEL] = table.loc[is_cdf, "output_type_id"].map(steps.index).astype(float)
    table = table.sort_values([_PREDICTION, _LEVEL], kind="stable", ignore_index=True)
    ordered = table[table[_LEVEL].notna()]
    table.loc[ordered.index, "value"] = ordered.sort_values([_PREDICTION, "value"])["value"].to_numpy()
    return table


def _required_samples(table: pd.DataFrame, task_columns: list[str], rules: RowRules) -> list[pd.DataFrame]:
    """Return the samples that the hub requires beside quantiles, as evenly spaced quantiles."""
    samples = []
    for number, model_task in enumerate(rules.round.model_tasks):
        output = model_task.output_type.get("sample")
        if output is None or not output.required:
            continue
        ids = blank_ids(rules, model_task, "sample")
        levels = (np.arange(len(ids)) + 0.5) / len(ids)
        is_quantile = (table["output_type"] == "quantile") & (table[_MODELLING_TASK] == number)
        for _, quantiles in table[is_quantile].groupby(_PREDICTION):
            values = np.interp(levels, quantiles[_LEVEL], quantiles["value"])
            rows = quantiles[task_columns].iloc[[0] * len(ids)]
            values = values.round() if output.value.is_integer else values
            samples.append(
                rows.assign(output_type="sample", output_type_id=np.array(ids, object), value=values)
            )
    return samples
