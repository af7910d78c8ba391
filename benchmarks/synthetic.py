"""The parts of a synthetic hub: its configuration, forecasts and observations."""

import datetime as dt
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

FIRST_ROUND = dt.date(2026, 1, 10)
EVERY_FIVE_PERCENT = [percent / 100 for percent in range(5, 100, 5)]
QUANTILE_LEVELS = [0.01, 0.025, *EVERY_FIVE_PERCENT, 0.975, 0.99]
HORIZONS = range(5)
SCHEMAS = "https://raw.githubusercontent.com/hubverse-org/schemas/main/v6.0.0"
RANDOM = np.random.default_rng(0)

# The values of each task id that says what is forecast, such as {"location": ["L000", "L001"]}.
Subjects = dict[str, list[str]]


def weekly_dates(count: int, first: dt.date = FIRST_ROUND) -> list[dt.date]:
    """Return `count` dates a week apart, starting with the first round."""
    return [first + dt.timedelta(weeks=week) for week in range(count)]


def numbered_names(prefix: str, count: int) -> list[str]:
    """Return `count` names such as L000, L001 and L002."""
    return [f"{prefix}{number:03}" for number in range(count)]


def tasks_config(round_count: int, subjects: Subjects, first: dt.date, horizons: range) -> dict[str, Any]:
    """Return the tasks.json of a hub that takes weekly quantile forecasts for any of the subjects."""
    round_dates = weekly_dates(round_count, first)
    end_dates = weekly_dates(round_count + len(horizons), first)
    optional_values = {
        **subjects,
        "reference_date": [str(day) for day in round_dates],
        "target_end_date": [str(day) for day in end_dates],
    }
    task_ids: dict[str, Any] = {}
    for name, values in optional_values.items():
        task_ids[name] = {"required": None, "optional": values}
    task_ids["target"] = {"required": ["cases"], "optional": None}
    task_ids["horizon"] = {"required": list(horizons), "optional": None}

    quantile = {
        "output_type_id": {"required": QUANTILE_LEVELS},
        "is_required": True,
        "value": {"type": "double", "minimum": 0},
    }
    target = {
        "target_id": "cases",
        "target_name": "Cases",
        "target_units": "count",
        "target_keys": {"target": "cases"},
        "target_type": "continuous",
        "is_step_ahead": True,
        "time_unit": "week",
    }
    weekly_round = {
        "round_id_from_variable": True,
        "round_id": "reference_date",
        "model_tasks": [
            {"task_ids": task_ids, "output_type": {"quantile": quantile}, "target_metadata": [target]}
        ],
        "submissions_due": {"relative_to": "reference_date", "start": -6, "end": -3},
    }
    return {
        "schema_version": f"{SCHEMAS}/tasks-schema.json",
        "rounds": [weekly_round],
        "derived_task_ids": ["target_end_date"],
    }


def write_json(path: Path, content: object) -> None:
    """Write a JSON file, and make its folder. JSON is valid YAML, so this serves for .yml files too."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content))


def write_hub(
    root: Path,
    models: Sequence[str],
    round_count: int,
    subjects: Subjects,
    first: dt.date = FIRST_ROUND,
    horizons: range = HORIZONS,
) -> None:
    """Write a hub's configuration and its models' metadata."""
    admin = {"name": "Synthetic", "file_format": ["csv", "parquet"], "timezone": "UTC"}
    write_json(root / "hub-config/tasks.json", tasks_config(round_count, subjects, first, horizons))
    write_json(root / "hub-config/admin.json", admin)
    write_json(root / "hub-config/hubcheck.yml", {"dates": {}})
    write_json(
        root / "hub-config/model-metadata-schema.json", {"properties": {"model_id": {"type": "string"}}}
    )
    for model in models:
        write_json(root / f"model-metadata/{model}.yml", {"model_id": model})


def every_combination(values_by_column: dict[str, Sequence[object]]) -> dict[str, np.ndarray]:
    """Lay out a row for each combination of the columns' values, with the last column changing fastest.

    Returns, for each column, the position of each row's value in that column's list.
    itertools.product gives the same order, but is too slow for ten million rows.
    """
    sizes = [len(values) for values in values_by_column.values()]
    grids = np.indices(sizes, np.int32)
    return {column: grid.ravel() for column, grid in zip(values_by_column, grids, strict=True)}


def random_quantiles(task_count: int) -> np.ndarray:
    """Return the quantiles of `task_count` tasks, one task after another."""
    # Summing positive steps makes each task's quantiles rise with the level, as valid ones must.
    steps = RANDOM.uniform(0, 9, (task_count, len(QUANTILE_LEVELS)))
    quantiles = 100 + steps.cumsum(axis=1)
    return quantiles.ravel().round(4)


def forecast(round_date: dt.date, subjects: Subjects, horizons: range = HORIZONS) -> pa.Table:
    """Return a valid forecast, with a row for each combination of subjects, horizon and quantile level."""
    values_by_column = {**subjects, "horizon": horizons, "output_type_id": QUANTILE_LEVELS}
    positions = every_combination(values_by_column)
    row_count = len(positions["horizon"])
    end_dates = [round_date + dt.timedelta(weeks=horizon) for horizon in horizons]

    columns = {
        "reference_date": pa.repeat(round_date, row_count),
        "target": pa.repeat("cases", row_count),
    }
    for column, values in values_by_column.items():
        columns[column] = pa.array(values).take(positions[column])
    columns["target_end_date"] = pa.array(end_dates).take(positions["horizon"])
    columns["output_type"] = pa.repeat("quantile", row_count)
    columns["value"] = random_quantiles(row_count // len(QUANTILE_LEVELS))
    return pa.table(columns)


def replace_column(table: pa.Table, name: str, values: pa.Array) -> pa.Table:
    """Return the table with other values in one column."""
    position = table.column_names.index(name)
    return table.set_column(position, name, values)


def write_forecast(
    table: pa.Table, root: Path, model: str, round_date: dt.date = FIRST_ROUND, file_format: str = "csv"
) -> Path:
    """Write a model's forecast into a hub, and return the file's path."""
    path = root / f"model-output/{model}/{round_date}-{model}.{file_format}"
    path.parent.mkdir(parents=True, exist_ok=True)
    if file_format == "parquet":
        pyarrow.parquet.write_table(table, path)
    else:
        pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(quoting_style="none"))
    return path


def write_observations(
    root: Path, locations: list[str], week_count: int, first: dt.date = FIRST_ROUND
) -> None:
    """Write a hub's target data: a random count for each week and location."""
    lines = ["target_end_date,location,target,observation"]
    for day in weekly_dates(week_count, first):
        for location in locations:
            observation = RANDOM.integers(150, 250)
            lines.append(f"{day},{location},cases,{observation}")
    folder = root / "target-data"
    folder.mkdir()
    (folder / "time-series.csv").write_text("\n".join(lines))
