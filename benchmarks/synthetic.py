"""Builds the benchmark's hubs. All of their data is synthetic."""

import datetime as dt
import json
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

FIRST_ROUND = dt.date(2026, 1, 10)
LEVELS = [0.01, 0.025, *(round(0.05 * step, 2) for step in range(1, 20)), 0.975, 0.99]
HORIZONS = range(5)
RANDOM = np.random.default_rng(0)


def weeks(count: int) -> list[dt.date]:
    return [FIRST_ROUND + dt.timedelta(weeks=week) for week in range(count)]


def names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number:03}" for number in range(count)]


def write_hub(root: Path, models: Sequence[str], rounds: int, optional: dict[str, list[str]]) -> None:
    lists = optional | {"reference_date": weeks(rounds), "target_end_date": weeks(rounds + len(HORIZONS))}
    task_ids: dict[str, Any] = {
        name: {"required": None, "optional": [*map(str, cells)]} for name, cells in lists.items()
    }
    task_ids |= {"target": {"required": ["cases"]}, "horizon": {"required": [*HORIZONS]}}
    quantile = {
        "output_type_id": {"required": LEVELS},
        "is_required": True,
        "value": {"type": "double", "minimum": 0},
    }
    entry = {
        "round_id_from_variable": True,
        "round_id": "reference_date",
        "model_tasks": [{"task_ids": task_ids, "output_type": {"quantile": quantile}}],
        "submissions_due": {"relative_to": "reference_date", "start": -6, "end": -3},
    }
    files = {
        "hub-config/tasks.json": {"rounds": [entry], "derived_task_ids": ["target_end_date"]},
        "hub-config/admin.json": {"name": "Synthetic", "file_format": ["csv", "parquet"], "timezone": "UTC"},
        "hub-config/hubcheck.yml": {"dates": {}},
        "hub-config/model-metadata-schema.json": {"type": "object"},
    } | {f"model-metadata/{model}.yml": {"model_id": model} for model in models}
    for path, content in files.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_text(json.dumps(content))


def forecast(day: dt.date, subjects: dict[str, list[str]]) -> pa.Table:
    axes: dict[str, Sequence[object]] = {**subjects, "horizon": HORIZONS, "output_type_id": LEVELS}
    shape = [len(cells) for cells in axes.values()]
    codes = dict(zip(axes, np.indices(shape, np.int32).reshape(len(shape), -1), strict=True))
    rows = len(codes["horizon"])
    ends = pa.array([day + dt.timedelta(weeks=horizon) for horizon in HORIZONS])
    values = 100 + RANDOM.uniform(0, 9, (rows // len(LEVELS), len(LEVELS))).cumsum(axis=1)
    return pa.table(
        {"reference_date": pa.repeat(day, rows), "target": pa.repeat("cases", rows)}
        | {name: pa.array(cells).take(codes[name]) for name, cells in axes.items()}
        | {"target_end_date": ends.take(codes["horizon"]), "output_type": pa.repeat("quantile", rows)}
        | {"value": values.ravel().round(4)}
    )


def save(table: pa.Table, root: Path, model: str, day: dt.date = FIRST_ROUND, suffix: str = "csv") -> None:
    (path := root / f"model-output/{model}/{day}-{model}.{suffix}").parent.mkdir(parents=True, exist_ok=True)
    if suffix == "parquet":
        pyarrow.parquet.write_table(table, path)
    else:
        pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(quoting_style="none"))


def large(root: Path) -> None:
    subjects = {"location": names("L", 1000), "age_group": names("A", 87)}
    table = forecast(FIRST_ROUND, subjects)
    tables = {
        "ten-million": table,
        "one-million": table.slice(0, len(table) // 10),
        "fault-title": table.slice(0, len(table) // 10),
        "fault-values": table.set_column(8, "value", pc.negate(table["value"])),
        "fault-dates": table.set_column(0, "reference_date", pa.repeat("2026/1/10", len(table))),
    }
    write_hub(root, [*tables, "as-parquet"], 1, subjects)
    for model, rows in tables.items():
        save(rows, root, model)
    save(table, root, "as-parquet", suffix="parquet")
    (titled,) = (root / "model-output/fault-title").iterdir()
    titled.write_bytes(b"Our forecast\n" + titled.read_bytes())


def grids(root: Path) -> None:
    used = {"location": names("L", 57), "age_group": names("A", 10)}
    table = forecast(FIRST_ROUND, used)
    for name, allowed in {
        "tight": used,
        "loose": {"location": names("L", 1000), "age_group": names("A", 870)},
    }.items():
        write_hub(root / name, ["lab-trend"], 1, allowed)
        save(table, root / name, "lab-trend")


def many(root: Path) -> None:
    subjects, models = {"location": names("L", 53)}, [f"{team}-model" for team in names("team", 50)]
    write_hub(root, models, 40, subjects)
    for model in models:
        for day in weeks(40):
            save(forecast(day, subjects), root, model, day)
    lines = [
        f"{day},{place},cases,{RANDOM.integers(150, 250)}"
        for day in weeks(45)
        for place in subjects["location"]
    ]
    (root / "target-data").mkdir()
    (root / "target-data/time-series.csv").write_text(
        "\n".join(["target_end_date,location,target,observation", *lines])
    )


def main(folder: Path) -> None:
    for build in (large, grids, many):
        if not (root := folder / build.__name__).exists():
            print(f"Building {root}", file=sys.stderr)
            shutil.rmtree(draft := root.with_suffix(".draft"), ignore_errors=True)
            build(draft)
            draft.rename(root)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
