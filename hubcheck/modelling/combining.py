"""Combining the rows of several models into one forecast."""

import numpy as np
import pandas as pd

from hubcheck.data.forecast import Forecast
from hubcheck.hub.rows import RowRules

# Working columns. No task id can have these names.
_IS_INTEGER = "#is_integer"
_PREDICTION = "#prediction"
_LEVEL = "#level"


def rows_to_combine(forecast: Forecast) -> pd.DataFrame:
    """Return a member's quantiles, and whatever else a file with those quantiles must hold."""
    is_wanted = np.zeros(forecast.size, bool)
    is_integer = np.zeros(forecast.size, bool)
    for block in forecast.blocks:
        is_required = block.output.required and block.output_name != "sample"
        is_wanted[block.rows] = block.output_name == "quantile" or is_required
        is_integer[block.rows] = block.output.value.is_integer
    rows = pd.DataFrame({name: column.decoded() for name, column in forecast.columns.items()})
    rows["value"] = forecast.values
    rows[_IS_INTEGER] = is_integer
    return rows[is_wanted]


def combine(members: list[pd.DataFrame], rules: RowRules, min_members: int) -> pd.DataFrame:
    """Return the median of each row that enough members give. Probabilities get their mean."""
    prediction_columns = [*rules.free_task_ids, "output_type"]
    alike = pd.concat(members).groupby([*prediction_columns, "output_type_id"], dropna=False, sort=False)
    table = alike[[*rules.derived_task_ids, _IS_INTEGER]].first()
    # Medians of probabilities would not sum to one.
    is_pmf = table.index.get_level_values("output_type") == "pmf"
    table["value"] = np.where(is_pmf, alike["value"].mean(), alike["value"].median())
    table["value"] = np.where(table[_IS_INTEGER], table["value"].round(), table["value"])
    table = table[alike.size().to_numpy() >= min_members].reset_index()
    return _with_rising_quantiles(table, prediction_columns)


def _with_rising_quantiles(table: pd.DataFrame, prediction_columns: list[str]) -> pd.DataFrame:
    """Sort each prediction's quantiles. Where members give different optional levels, they can cross."""
    table = table.copy()
    table[_PREDICTION] = table.groupby(prediction_columns, dropna=False, sort=False).ngroup()
    table[_LEVEL] = table["output_type_id"].where(table["output_type"] == "quantile").astype(float)
    table = table.sort_values([_PREDICTION, _LEVEL], kind="stable", ignore_index=True)
    quantiles = table[table[_LEVEL].notna()]
    table.loc[quantiles.index, "value"] = quantiles.sort_values([_PREDICTION, "value"])["value"].to_numpy()
    return table
