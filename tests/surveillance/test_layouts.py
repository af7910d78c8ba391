"""Importing into the layout that a hub has, and moving a large series into partitions."""

import datetime as dt
import json

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hubdata import connect_target_data
from hubdata.create_target_data_schema import TargetType

import hubcheck

from support.china import ORACLE, SERIES, day
from support.hubverse import output
from support.weekly_hub import SERIES_HEADER, use_season

UNIT = ["target_end_date", "location", "target"]
PARQUET = "target-data/time-series.parquet"
FIRST, SECOND, THIRD = "2026-01-01", "2026-01-08", "2026-01-09"
STORED = f"{SERIES_HEADER}\n{day(-3)},01,hosp,5,{FIRST}\n{day(-2)},01,hosp,7,{FIRST}\n"
MAPPING = {
    "date": "week",
    "value": "count",
    "columns": {"location": "place"},
    "constants": {"target": "hosp"},
}


@pytest.fixture(autouse=True)
def a_season(hub):
    use_season(hub)
    hub.configure(source=MAPPING)


@pytest.fixture
def load(hub, tmp_path):
    def load(figures=None, as_of=SECOND, status=0, **more):
        """By default one figure stays, one is revised and one is new."""
        figures = figures or {-3: 5, -2: 8, -1: 9}
        rows = [{"week": day(week), "place": "01", "count": count} | more for week, count in figures.items()]
        pd.DataFrame(rows).to_csv(tmp_path / "source.csv", index=False)
        before, outcome = hub.snapshot(), hub.run("target", tmp_path / "source.csv", "--as-of", as_of)
        assert outcome.status == status, outcome.err
        assert hub.snapshot() == before if status else hub.run("check", hub.root / "target-data").status == 0
        return outcome.out + outcome.err

    return load


def describe(hub, **keys):
    hub.write(
        "hub-config/target-data.json", json.dumps({"observable_unit": UNIT, "date_col": UNIT[0]} | keys)
    )


def in_hubdata(hub):
    """The figures of each version, as the hubverse's own reader finds them."""
    partitions_in_csv = list(hub.root.glob("target-data/time-series/*/*.csv"))
    if partitions_in_csv:  # hubdata takes every partition for parquet.
        table = pd.concat(map(pd.read_csv, partitions_in_csv)).assign(target="hosp")
    else:
        table = connect_target_data(hub.root, TargetType.TIME_SERIES).to_table().to_pandas()
    return {
        str(as_of)[:10]: list(rows.sort_values(UNIT)["observation"]) for as_of, rows in table.groupby("as_of")
    }


def typed(**types):
    days = [dt.date.fromisoformat(day(week)) for week in (-3, -2)]
    columns = {
        "observation": pa.array([5, 7], types.get("observation", pa.float64())),
        "target_end_date": days,
    }
    return pa.table(
        columns | {"location": ["01"] * 2, "target": ["hosp"] * 2, "as_of": [dt.date(2026, 1, 1)] * 2}
    )


LAYOUTS = {
    "csv": {SERIES: STORED},
    "csv from R, on Windows": {SERIES: STORED.replace("hosp", '"hosp"').replace("\n", "\r\n")},
    "parquet": {PARQUET: typed()},
    "parquet of integers": {PARQUET: typed(observation=pa.int64())},
    "by version": {f"target-data/time-series/as_of={FIRST}/data.parquet": typed().drop_columns("as_of")},
    "by target": {"target-data/time-series/target=hosp/data.parquet": typed().drop_columns("target")},
    "csv by target": {
        "target-data/time-series/target=hosp/a.csv": STORED.replace(",hosp", "").replace(",target,", ",")
    },
}


@pytest.mark.parametrize("files", LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_keeps_its_past_and_gains_a_version(hub, load, files):
    describe(hub, versioned=True)
    for path, content in files.items():
        hub.write(path, content)
    load()
    assert all((hub.root / path).exists() for path in files)
    assert in_hubdata(hub) == {FIRST: [5, 7], SECOND: [5, 8, 9]}
    load({-3: 5, -2: 6})
    assert in_hubdata(hub) == {FIRST: [5, 7], SECOND: [5, 6]}
    load({-3: 5, -2: 7})
    assert in_hubdata(hub) == {FIRST: [5, 7]}


def test_a_csv_file_is_only_added_to(hub, load):
    stored = LAYOUTS["csv from R, on Windows"][SERIES]
    hub.write(SERIES, stored)
    load()
    assert hub.read(SERIES).startswith(stored)
    assert hub.read(SERIES).endswith(f"9,{SECOND}\r\n")


def test_a_series_with_the_older_names_and_no_versions_keeps_them_and_its_order(hub, load):
    hub.write(SERIES, f"date,location,target,value\n{day(-2)},01,hosp,7\n{day(-4)},01,hosp,1\n")
    assert "1 revised figure has replaced" in load()
    assert hub.table(SERIES)["value"].tolist() == [9, 8, 5, 1]
    assert not (hub.root / "hub-config/target-data.json").exists()


def test_versions_that_repeat_each_other_are_a_hubs_own_and_stay(hub, load):
    repeated = STORED.partition("\n")[2].replace(FIRST, "2026-01-03")
    stored = f"{STORED}{day(-2)},02,hosp,777,{FIRST}\n{repeated}"
    hub.write(SERIES, stored)
    load()
    assert hub.read(SERIES).startswith(stored)


def test_a_computers_rounding_is_no_revision(hub, load):
    hub.write(SERIES, STORED.replace(",7,", ",7.000000000000001,"))
    assert "1 new and 0 revised" in load({-2: 7, -1: 9})


def test_a_fault_in_an_old_version_stops_no_import(hub, tmp_path):
    hub.write(SERIES, STORED + f"{day(-3)},01,hosp,5,2025-12-25\n{day(-3)},01,hosp,6,2025-12-25\n")
    (tmp_path / "source.csv").write_text(f"week,place,count\n{day(-1)},01,9\n")
    assert hub.run("target", tmp_path / "source.csv", "--as-of", SECOND).status == 0


def test_a_revision_that_a_second_import_undoes_is_named(hub, load):
    hub.write(SERIES, STORED)
    load({-2: 8})
    assert f"those for {day(-2)}" in load({-1: 9})


class TestExtraColumns:
    @pytest.fixture(autouse=True)
    def a_name_a_population_and_a_rate(self, hub):
        rows = [
            f"{day(week)},01,hosp,{count},{FIRST},North,1000,{count / 10}"
            for week, count in ((-3, 5), (-2, 7))
        ]
        hub.write(SERIES, "\n".join([f"{SERIES_HEADER},name,population,rate", *rows, ""]))

    def test_what_describes_a_place_is_copied(self, hub, load):
        load()
        assert hub.table(SERIES)[["name", "population"]].drop_duplicates().values.tolist() == [
            ["North", 1000]
        ]

    def test_what_follows_from_a_figure_stays_only_with_that_figure(self, hub, load):
        assert "rate is NA in 2 new or revised rows" in load()
        assert hub.table(SERIES)["rate"].fillna(-1).tolist() == [0.5, 0.7, 0.5, -1, -1]

    def test_a_note_on_one_week_is_not_copied(self, hub, load):
        hub.write(
            SERIES,
            STORED.replace("as_of", "as_of,note")
            .replace(f"{FIRST}\n", f"{FIRST},NA\n")
            .replace("NA", "outage", 1),
        )
        load()
        assert hub.table(SERIES)["note"].count() == 2

    def test_a_source_that_has_the_column_gives_it(self, hub, load):
        load(rate=0.25)
        assert hub.table(SERIES)["rate"].tolist() == [0.5, 0.7, 0.5, 0.25, 0.25]


class TestOracle:
    def test_a_versioned_one_dates_only_what_changes(self, hub, load):
        describe(hub, versioned=True)
        load({-3: 5, -2: 7}, FIRST)
        load()
        assert hub.table(ORACLE)[["oracle_value", "as_of"]].values.tolist() == [
            [5, FIRST],
            [8, SECOND],
            [9, SECOND],
        ]

    def test_a_new_one_with_horizons_takes_those_of_the_tasks(self, hub, load):
        describe(hub, **{"oracle-output": {"observable_unit": [*UNIT, "horizon"]}})
        load({-1: 9})
        assert hub.table(ORACLE)[["horizon", "oracle_value"]].values.tolist() == [[0, 9], [1, 9], [2, 9]]

    def test_a_new_figure_gets_the_horizons_and_types_of_the_others(self, hub, load):
        use_season(hub, mean=output(is_required=False))
        hub.configure(source=MAPPING)
        kinds = [(1, "quantile"), (1, "mean")]
        header = [*UNIT, "horizon", "output_type", "output_type_id", "oracle_value"]
        hub.write(SERIES, STORED)
        hub.write(
            ORACLE,
            [dict(zip(header, (day(-2), "01", "hosp", *kind, None, 7), strict=True)) for kind in kinds],
        )
        load({-2: 8, -1: 9})
        rows = hub.table(ORACLE)[["oracle_value", "horizon", "output_type"]].values.tolist()
        assert rows == [[figure, *kind] for figure in (5, 8, 9) for kind in kinds]

    @pytest.mark.parametrize("date", ["target_end_date,", ""])
    def test_one_with_rounds_gets_a_row_for_each_round_that_forecast_the_date(self, hub, load, date):
        hub.write(ORACLE, f"{date}reference_date,horizon,location,target,oracle_value\n")
        load({-5: 9})
        assert sorted(hub.table(ORACLE)[["reference_date", "horizon"]].values.tolist()) == [
            [day(-6), 1],
            [day(-5), 0],
        ]

    def test_categories_stay_and_that_is_said(self, hub, load):
        use_season(hub, pmf=output("low", is_required=False))
        hub.configure(source=MAPPING)
        row = f"{day(-2)},01,hosp,pmf,low,1\n"
        hub.write(ORACLE, f"{','.join(UNIT)},output_type,output_type_id,oracle_value\n{row}")
        assert "The pmf rows" in load()
        assert row in hub.read(ORACLE)

    def test_a_target_that_is_forecast_only_as_a_cdf_gets_no_rows(self, hub, load):
        with hub.editing("hub-config/tasks.json") as tasks:
            tasks["rounds"][0]["model_tasks"][0]["output_type"] = {"cdf": output(5, 10)}
        load()
        assert not (hub.root / ORACLE).exists()

    def test_a_figure_of_its_own_that_the_source_contradicts_is_named(self, hub, load):
        hub.write(ORACLE, f"{','.join(UNIT)},oracle_value\n{day(-1)},01,hosp,77\n")
        assert f"1 figure that the time series lacked, for {day(-1)}" in load()

    def test_a_figure_that_the_source_does_not_give_stays_as_the_oracle_has_it(self, hub, load):
        hub.write(SERIES, STORED)
        hub.write(ORACLE, f"{','.join(UNIT)},oracle_value\n{day(-3)},01,hosp,4\n")
        load({-1: 9})
        assert hub.table(ORACLE)["oracle_value"].tolist() == [4, 7, 9]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {SERIES: STORED.replace("location,", "").replace(",01,", ",")},
            "Add that column to target-data/time-series.csv",
        ),
        ({SERIES: STORED.replace("as_of", "horizon")}, "In hubcheck.yml, add it to `source.columns`"),
        ({ORACLE: "location,target,oracle_value\n"}, "oracle-output.csv has no column target_end_date"),
        ({SERIES: STORED, PARQUET: typed()}, "two layouts"),
        ({"target-data/time-series.xlsx": "x"}, "no CSV or parquet file"),
    ],
)
def test_a_refusal_names_the_file_that_must_change(hub, load, files, words):
    for path, content in files.items():
        hub.write(path, content)
    assert words in load(status=2)


def test_a_column_that_target_data_json_does_not_declare(hub, load):
    describe(hub)
    hub.write(SERIES, STORED)
    assert "change hub-config/target-data.json" in load(status=2)


def test_a_figure_that_a_parquet_column_cannot_hold(hub, load):
    with hub.editing("hub-config/tasks.json") as tasks:
        tasks["rounds"][0]["model_tasks"][0]["output_type"]["quantile"]["value"]["type"] = "integer"
    hub.write(PARQUET, typed(observation=pa.int32()))
    assert "must hold the type int32" in load({-1: 9.5}, status=2)


class TestGrowing:
    @pytest.fixture(autouse=True)
    def two_versions(self, hub, load):
        describe(hub, versioned=True)
        hub.write(SERIES, STORED)
        load()

    @pytest.fixture
    def limit(self, monkeypatch):
        return lambda name, size: monkeypatch.setattr(f"hubcheck.surveillance.partitioning.{name}", size)

    def test_a_warning_comes_first(self, hub, load, limit):
        limit("WARN_AT_BYTES", 200)
        assert "hubcheck target --partition" in load({-1: 10}, THIRD)
        assert (hub.root / SERIES).exists()

    def test_past_the_limit_an_import_moves_every_version(self, hub, load, limit):
        limit("MOVE_AT_BYTES", 200)
        assert "each of its 2 versions" in load({-1: 10}, THIRD)
        assert not (hub.root / SERIES).exists()
        assert in_hubdata(hub) == {FIRST: [5, 7], SECOND: [5, 8, 9], THIRD: [5, 8, 10]}

    def test_the_library_reads_the_same_after_the_move(self, hub):
        before = hubcheck.load_observations(hub.root, as_of=FIRST)
        assert hub.run("target", "--partition").status == 0
        pd.testing.assert_frame_equal(hubcheck.load_observations(hub.root, as_of=FIRST), before)

    def test_a_move_that_was_stopped_is_finished(self, hub, load):
        stored = hub.read(SERIES)
        hub.run("target", "--partition")
        hub.write(SERIES, stored)
        (hub.root / f"target-data/time-series/as_of={SECOND}/part-0.parquet").unlink()
        load(as_of=THIRD)
        assert in_hubdata(hub) == {FIRST: [5, 7], SECOND: [5, 8, 9]}

    def test_a_file_that_github_would_refuse_is_not_written(self, load, limit):
        limit("GITHUB_MOST_BYTES", 200)
        assert "GitHub takes no file" in load({-1: 10}, THIRD, status=2)

    def test_a_large_partition_is_named(self, hub, load, limit):
        hub.run("target", "--partition")
        limit("WARN_AT_BYTES", 200)
        assert "smaller partitions" in load({-1: 10}, THIRD)

    def test_partition_is_for_one_file_and_imports_nothing(self, hub):
        assert "imports nothing" in hub.run("target", "--partition", "--force").err
        hub.run("target", "--partition")
        assert "Only a time series that is one file" in hub.run("target", "--partition").err

    def test_a_large_series_is_continued_from_its_last_versions(self, hub, load, monkeypatch):
        monkeypatch.setattr("hubcheck.surveillance.series.FEWEST_ROWS", 1)
        hub.run("target", "--partition")
        load({0: 11}, "2026-01-30")
        oldest = hub.root / f"target-data/time-series/as_of={FIRST}/part-0.parquet"
        sound = oldest.read_bytes()
        pq.write_table(pq.read_table(oldest, partitioning=None).drop_columns("observation"), oldest)
        (hub.root / "source.csv").write_text(f"week,place,count\n{day(1)},01,12\n")
        assert hub.run("target", hub.root / "source.csv", "--as-of", "2026-02-06").status == 0
        oldest.write_bytes(sound)
        assert in_hubdata(hub)["2026-02-06"] == [5, 8, 9, 11, 12]

    def test_a_large_series_of_changes_is_read_whole(self, hub, load, monkeypatch):
        monkeypatch.setattr("hubcheck.surveillance.series.FEWEST_ROWS", 1)
        hub.write(SERIES, f"{STORED}{day(-1)},01,hosp,9,2026-01-20\n")
        load({0: 11}, "2026-01-30")
        assert in_hubdata(hub)["2026-01-30"] == [5, 7, 9, 11]
