"""Builds the benchmark's hubs. All of their data is synthetic."""

import datetime as dt
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet
from synthetic import (
    FIRST_ROUND,
    HORIZONS,
    RANDOM,
    every_combination,
    forecast,
    numbered_names,
    replace_column,
    weekly_dates,
    write_forecast,
    write_hub,
    write_json,
    write_observations,
)

_FOUR_HORIZONS = range(4)


def build_large_files_hub(root: Path) -> None:
    """Build a hub with files of up to ten million rows. Each model is named for what its file tests."""
    subjects = {"location": numbered_names("L", 1000), "age_group": numbered_names("A", 87)}
    ten_million = forecast(FIRST_ROUND, subjects)
    one_million = ten_million.slice(0, len(ten_million) // 10)
    negative_values = pc.negate(ten_million["value"])
    misspelt_dates = pa.repeat("2026/1/10", len(ten_million))
    with_wrong_values = replace_column(ten_million, "value", negative_values)
    with_wrong_dates = replace_column(ten_million, "reference_date", misspelt_dates)

    first_half = ten_million.slice(0, len(ten_million) // 2)
    swapped = {"value": "output_type_id", "output_type_id": "value"}
    with_swapped_names = ten_million.rename_columns(
        [swapped.get(name, name) for name in ten_million.column_names]
    )

    faults = ["values", "dates", "twice", "swapped"]
    models = ["ten-million", "one-million", "as-parquet", *(f"fault-{fault}" for fault in faults)]
    write_hub(root, models, round_count=1, subjects=subjects)
    write_forecast(ten_million, root, "ten-million")
    write_forecast(one_million, root, "one-million")
    write_forecast(with_wrong_values, root, "fault-values")
    write_forecast(with_wrong_dates, root, "fault-dates")
    write_forecast(ten_million, root, "as-parquet", file_format="parquet")
    write_forecast(pa.concat_tables([first_half, first_half]), root, "fault-twice")
    write_forecast(with_swapped_names, root, "fault-swapped")


def build_irregular_files_hub(root: Path) -> None:
    """Build a hub with a file of a million rows, as it should be and as people save it."""
    subjects = {"location": numbered_names("地区", 100), "age_group": numbered_names("A", 87)}
    write_hub(root, ["as-clean", "as-title", "as-gbk", "as-ragged"], round_count=1, subjects=subjects)
    clean_file = write_forecast(forecast(FIRST_ROUND, subjects), root, "as-clean")
    clean = clean_file.read_bytes()
    lines = clean.splitlines(keepends=True)
    for number in range(100_000, len(lines), 200_000):
        lines[number] = lines[number].replace(b".", b",")
    contents = {
        "title": b"Our forecast\n" + clean,
        "gbk": clean.decode().encode("gbk"),
        "ragged": b"".join(lines),
    }
    for name, content in contents.items():
        path = root / f"model-output/as-{name}/{FIRST_ROUND}-as-{name}.csv"
        path.parent.mkdir()
        path.write_bytes(content)


def build_samples_hubs(root: Path) -> None:
    """Build two hubs with ten million rows of trajectories. Each of the two million has an id of its own."""
    locations, sample_count = numbered_names("L", 1000), 2000
    positions = every_combination({"location": locations, "sample": range(sample_count), "horizon": HORIZONS})
    row_count = len(positions["horizon"])
    numbers = pa.array(positions["location"] * sample_count + positions["sample"])
    texts = pc.binary_join_element_wise("draw", numbers.cast(pa.string()), "_")
    for id_type, ids in {"integer": numbers, "character": texts}.items():
        hub = root / id_type
        write_hub(hub, ["lab-trend"], round_count=1, subjects={"location": locations})
        tasks = json.loads((hub / "hub-config/tasks.json").read_text())
        rule = {"type": id_type, "min_samples_per_task": sample_count, "max_samples_per_task": sample_count}
        rule["compound_taskid_set"] = ["reference_date", "target", "location"]
        sample = {
            "output_type_id_params": rule,
            "is_required": True,
            "value": {"type": "double", "minimum": 0},
        }
        tasks["rounds"][0]["model_tasks"][0]["output_type"] = {"sample": sample}
        write_json(hub / "hub-config/tasks.json", tasks)
        columns = {
            "reference_date": pa.repeat(FIRST_ROUND, row_count),
            "target": pa.repeat("cases", row_count),
            "location": pa.array(locations).take(positions["location"]),
            "horizon": positions["horizon"],
            "target_end_date": pa.array(weekly_dates(len(HORIZONS))).take(positions["horizon"]),
            "output_type": pa.repeat("sample", row_count),
            "output_type_id": ids,
            "value": RANDOM.uniform(100, 300, row_count).round(4),
        }
        write_forecast(pa.table(columns), hub, "lab-trend")


def build_versioned_hubs(root: Path) -> None:
    """Build hubs with one small forecast, and 53 series of 300 weeks in one version or in 600 daily ones."""
    subjects = {"location": numbered_names("L", 53)}
    weeks = [FIRST_ROUND - dt.timedelta(weeks=back) for back in range(300, 0, -1)]
    for name, version_count in {"one": 1, "many": 600}.items():
        versions = [FIRST_ROUND - dt.timedelta(days=3 + back) for back in reversed(range(version_count))]
        values_by_column = {"as_of": versions, **subjects, "target_end_date": weeks}
        positions = every_combination(values_by_column)
        table = pa.table(
            {name: pa.array(values).take(positions[name]) for name, values in values_by_column.items()}
        )
        table = table.append_column("target", pa.repeat("cases", len(table)))
        table = table.append_column("observation", pa.array(RANDOM.uniform(150, 250, len(table)).round()))
        for file_format, write in {
            "csv": pyarrow.csv.write_csv,
            "parquet": pyarrow.parquet.write_table,
        }.items():
            hub = root / f"{name}-{file_format}"
            write_hub(hub, ["lab-trend"], round_count=1, subjects=subjects)
            write_forecast(forecast(FIRST_ROUND, subjects), hub, "lab-trend")
            (hub / "target-data").mkdir()
            write(table, hub / f"target-data/time-series.{file_format}")


def build_growing_hubs(root: Path) -> None:
    """Build a hub of 53 places and 20 models, and one of 530 places. Each has a twin with a source."""
    round_count = 10
    models = [f"{team}-model" for team in numbered_names("team", 20)]
    for name, location_count in {"usual": 53, "tenfold": 530}.items():
        hub = root / name
        subjects = {"location": numbered_names("L", location_count)}
        write_hub(hub, models, round_count, subjects)
        for model in models:
            for round_date in weekly_dates(round_count):
                write_forecast(forecast(round_date, subjects), hub, model, round_date)
        write_observations(hub, subjects["location"], week_count=round_count + len(HORIZONS))

        importer = root / f"{name}-import"
        write_hub(importer, [], round_count, subjects)
        source = {"url": "source.csv", "date": "week", "value": "count", "columns": {"location": "place"}}
        write_json(
            importer / "hub-config/hubcheck.yml", {"source": source | {"constants": {"target": "cases"}}}
        )
        weeks = [FIRST_ROUND - dt.timedelta(weeks=back) for back in range(300)]
        lines = [
            f"{week},{place},{RANDOM.integers(150, 250)}" for week in weeks for place in subjects["location"]
        ]
        (importer / "source.csv").write_text("\n".join(["week,place,count", *lines]))


def build_old_hubs(root: Path) -> None:
    """Build hubs with 10 and 250 versions of 106 series of 250 weeks, as partitions and as one file."""
    places = numbered_names("L", 106)
    weeks = [FIRST_ROUND - dt.timedelta(weeks=back) for back in range(250)]
    figures = pa.table(
        {
            "target_end_date": [week for week in weeks for _ in places],
            "location": places * len(weeks),
            "target": ["cases"] * len(weeks) * len(places),
            "observation": RANDOM.integers(150, 250, len(weeks) * len(places)).astype(float),
        }
    )
    source = {"url": "source.csv", "date": "target_end_date", "value": "observation"}
    source |= {"columns": {"location": "location", "target": "target"}}
    for count in (10, 250):
        split, whole = root / f"partitions-{count}", root / f"parquet-{count}"
        for hub in (split, whole):
            write_hub(hub, [], round_count=1, subjects={"location": places})
            write_json(hub / "hub-config/hubcheck.yml", {"source": source})
            pyarrow.csv.write_csv(figures, hub / "source.csv")
        versions = []
        for day in reversed(weeks[:count]):
            folder = split / f"target-data/time-series/as_of={day}"
            folder.mkdir(parents=True)
            pyarrow.parquet.write_table(figures, folder / "part-0.parquet")
            versions.append(figures.append_column("as_of", pa.repeat(day, len(figures))))
        (whole / "target-data").mkdir()
        pyarrow.parquet.write_table(pa.concat_tables(versions), whole / "target-data/time-series.parquet")


def build_grid_hubs(root: Path) -> None:
    """Build two hubs with the same forecast.

    "tight" allows only the rows that the forecast has, and "loose" allows 100 million combinations.
    """
    used_subjects = {"location": numbered_names("L", 57), "age_group": numbered_names("A", 10)}
    many_subjects = {"location": numbered_names("L", 1000), "age_group": numbered_names("A", 870)}
    table = forecast(FIRST_ROUND, used_subjects)
    for name, allowed_subjects in [("tight", used_subjects), ("loose", many_subjects)]:
        write_hub(root / name, ["lab-trend"], round_count=1, subjects=allowed_subjects)
        write_forecast(table, root / name, "lab-trend")


def build_many_files_hub(root: Path) -> None:
    """Build a hub with 2,000 files, from 50 models in 40 rounds, and observations to score them against."""
    round_count = 40
    locations = numbered_names("L", 53)
    subjects = {"location": locations}
    models = [f"{team}-model" for team in numbered_names("team", 50)]
    write_hub(root, models, round_count, subjects)
    for model in models:
        for round_date in weekly_dates(round_count):
            table = forecast(round_date, subjects)
            write_forecast(table, root, model, round_date)
    write_observations(root, locations, week_count=round_count + len(HORIZONS))


def _write_closed_rounds(hub: Path, model_count: int, round_count: int) -> dt.date:
    """Write a hub whose rounds have all closed, and return the first. Each file has 4,876 rows."""
    locations = numbered_names("L", 53)
    models = [f"{team}-model" for team in numbered_names("team", model_count)]
    first = FIRST_ROUND - dt.timedelta(weeks=round_count)
    write_hub(hub, models, round_count, {"location": locations}, first, _FOUR_HORIZONS)
    write_json(hub / "hub-config/hubcheck.yml", {"ensemble": {"members": models}})
    for model in models:
        for round_date in weekly_dates(round_count, first):
            write_forecast(
                forecast(round_date, {"location": locations}, _FOUR_HORIZONS), hub, model, round_date
            )
    write_observations(hub, locations, round_count, first)
    return first


def build_lasting_hubs(root: Path) -> None:
    """Build hubs of 10 models in 30 and in 120 rounds."""
    for round_count in (30, 120):
        _write_closed_rounds(root / f"rounds-{round_count}", 10, round_count)


def build_season_hub(root: Path) -> None:
    """Build a hub of 40 models in 30 rounds, with each round's ensemble and record."""
    first = _write_closed_rounds(root, 40, 30)
    weekly = [sys.executable, "-m", "hubcheck", "weekly", "--hub", str(root), "--from", str(first)]
    subprocess.run(weekly, check=True, stdout=subprocess.DEVNULL)


def main(data_folder: Path) -> None:
    """Build each hub that `data_folder` does not have yet."""
    builders = {
        "large": build_large_files_hub,
        "irregular": build_irregular_files_hub,
        "samples": build_samples_hubs,
        "grids": build_grid_hubs,
        "many": build_many_files_hub,
        "versions": build_versioned_hubs,
        "old": build_old_hubs,
        "growing": build_growing_hubs,
        "lasting": build_lasting_hubs,
        "season": build_season_hub,
    }
    for name, build in builders.items():
        root = data_folder / name
        if root.exists():
            continue
        print(f"Building {root}", file=sys.stderr)
        # Under another name until it is complete, so that an interrupted build is not taken for a hub.
        draft = root.with_suffix(".draft")
        shutil.rmtree(draft, ignore_errors=True)
        build(draft)
        draft.rename(root)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
