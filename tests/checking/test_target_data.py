"""The rules for the time series and the oracle output."""

import json

import pyarrow as pa
import pytest

from support import china
from support.china import ORACLE, ROUND, SERIES, TARGET, series
from support.hubverse import grid, optional, output, task

CLEAN = series([1.5, 2.5, 3.5])


@pytest.mark.parametrize(
    ("content", "rule", "line"),
    [
        (CLEAN.replace("2.5", "high"), "not-a-number", 3),
        (CLEAN.replace("CN", "XX", 1), "not-allowed", 2),
        (CLEAN + CLEAN.splitlines(True)[1], "duplicate-row", 5),
        (CLEAN.replace("observation", "amount"), "columns", 1),
    ],
    ids=["number", "location", "twice", "column"],
)
def test_a_fault_in_the_time_series_has_its_line(hub, content, rule, line):
    assert hub.check(content, SERIES).only(rule)["lines"] == [line]


def test_a_figure_may_be_missing_or_revised(hub):
    revised = CLEAN.splitlines(True)[1].replace("2025-12-18", "2026-01-01")
    assert hub.check(CLEAN.replace("2.5", "NA") + revised, SERIES).findings == []


def test_an_impossible_figure_is_warned_of(hub):
    assert hub.check(CLEAN.replace("2.5", "250"), SERIES).only("out-of-range", severity="warning")[
        "lines"
    ] == [3]


def test_what_excel_did_is_mended(hub):
    assert hub.check(CLEAN.replace("-", "/").replace(",", ";").encode("utf-16"), SERIES).status == 1
    assert hub.run("fix", SERIES).status == 0
    assert hub.read(SERIES) == CLEAN


def test_partitions_give_columns_and_are_one_data_set(hub):
    folder = "target-data/time-series/target=wk%20inc%20covid%20prop%20ili"
    content = f"target_end_date,location,observation\n{ROUND},CN,1\n"
    assert hub.check(content, f"{folder}/part-0.csv").status == 0
    hub.check(content, f"{folder}/part-1.csv").only("duplicate-row", "part-0.csv")
    hub.check(CLEAN, SERIES).only("target-layout")


def test_target_data_json_decides_the_columns(hub):
    config = {"observable_unit": ["target_end_date", "location", "target"], "date_col": "target_end_date"}
    hub.write("hub-config/target-data.json", json.dumps(config))
    hub.check(CLEAN, SERIES).only("columns", "as_of")
    hub.edit_json("hub-config/target-data.json", versioned=True)
    assert hub.check(CLEAN, SERIES).status == 0


@pytest.mark.parametrize(
    ("kind", "values", "status"),
    [
        ("pmf", (0, 1), 0),
        ("pmf", (1, 1), 1),
        ("pmf", (0, 0), 1),
        ("cdf", (1, 1), 0),
        ("cdf", (1, 0), 1),
        ("cdf", (0.5, 1), 1),
    ],
)
def test_an_oracle_is_certain(hub, kind, values, status):
    hub.use_tasks(task({kind: output("a", "b")}, target=optional("x")))
    rows = "".join(f"x,{kind},{name},{value}\n" for name, value in zip("ab", values, strict=True))
    assert (
        hub.check("target,output_type,output_type_id,oracle_value\n" + rows, ORACLE).rules()
        == ["oracle"] * status
    )


def test_an_oracles_spare_horizon_is_only_a_warning(hub):
    content = f"target,location,horizon,target_end_date,oracle_value\nwk inc covid prop ili,CN,-9,{ROUND},1\n"
    hub.check(content, ORACLE).only("not-allowed", severity="warning")


def test_a_partition_needs_a_column_and_a_value(hub):
    hub.check(CLEAN, "target-data/time-series/target=/part.csv").only("target-layout", "no partition")


def test_an_oracles_quantile_has_no_level(hub):
    content = (
        f"target,target_end_date,output_type,output_type_id,oracle_value\n{TARGET},{ROUND},quantile,0.5,1\n"
    )
    hub.check(content, ORACLE).only("oracle", "id NA", severity="warning")


class TestAgainstTheTasks:
    HEADER = "target_end_date,location,target,output_type,output_type_id,oracle_value\n"

    @pytest.fixture(autouse=True)
    def three_targets(self, hub):
        def described(name, outputs, places, **about):
            ids = {
                "target": optional(name),
                "location": optional(*places),
                "target_end_date": optional(ROUND),
            }
            return task(outputs, **ids) | {"target_metadata": [{"target_keys": {"target": name}} | about]}

        hub.use_tasks(
            described("hosp", {"quantile": output(0.5)}, ["US", "01"]),
            described("trend", {"pmf": output("down", "flat", "up")}, ["US"], target_type="ordinal"),
            described("rate", {"cdf": output(1, 2, 3)}, ["US"], is_step_ahead=False),
            described("clade", {"mean": output(maximum=1)}, ["US"], target_type="compositional"),
            described("share", {"mean": output(maximum=1)}, ["US"], target_type="continuous"),
        )

    def oracle(self, *rows):
        return self.HEADER + "".join(f"{ROUND},{row}\n" for row in rows)

    @staticmethod
    def figure(cells, more_columns=""):
        return f"target_end_date,location,target,observation{more_columns}\n{ROUND},{cells}\n"

    @pytest.mark.parametrize(
        ("rows", "rule", "words"),
        [
            (["US,trend,pmf,down,0", "US,trend,pmf,up,1"], "oracle", 'lacks the pmf "flat"'),
            (["US,rate,cdf,1,0", "US,rate,cdf,3,1"], "oracle", "lacks the cdf 2"),
            (["US,trend,pmf,sideways,1"], "not-allowed", "sideways"),
            (
                ["US,trend,quantile,NA,7"],
                "target-task",
                'target "trend", location "US", output_type "quantile"',
            ),
        ],
    )
    def test_an_oracle_has_whole_sets_of_its_own_tasks_ids(self, hub, rows, rule, words):
        hub.check(self.oracle(*rows), ORACLE).only(rule, words)

    def test_an_oracle_needs_dates_and_ids(self, hub):
        hub.check("location,target,oracle_value\nUS,hosp,7\n", ORACLE).only(
            "target-columns", "target_end_date"
        )
        content = f"target_end_date,location,target,output_type,oracle_value\n{ROUND},US,trend,pmf,1\n"
        hub.check(content, ORACLE).only("target-columns", "no column output_type_id")

    def test_an_oracles_date_that_no_task_has(self, hub):
        content = self.oracle("US,hosp,quantile,NA,7").replace(ROUND, "2020-01-04")
        hub.check(content, ORACLE).only("oracle", "2020-01-04", severity="warning")

    def test_an_oracle_behind_the_series(self, hub):
        revised = self.figure("US,hosp,100,2026-01-14", ",as_of") + f"{ROUND},US,hosp,60,2026-01-21\n"
        hub.write(SERIES, revised)
        assert hub.check(self.oracle("US,hosp,quantile,NA,60"), ORACLE).findings == []
        hub.check(self.oracle("US,hosp,quantile,NA,100"), ORACLE).only(
            "stale-oracle", "100", "60", severity="warning"
        )

    @pytest.mark.parametrize(
        ("cells", "words"),
        [
            ("01,share,0.5", "No modelling task has"),
            ("US,trend,1", "cannot have"),
            ("US,rate,1", "cannot have"),
        ],
    )
    def test_a_series_is_for_a_step_ahead_quantity_of_the_hub(self, hub, cells, words):
        hub.check(self.figure(cells), SERIES).only("target-task", words)

    def test_a_series_has_no_column_of_a_forecast(self, hub):
        hub.check(self.figure("US,hosp,7,mean", ",output_type"), SERIES).only("target-columns", "output_type")

    def test_each_figure_is_held_to_its_own_targets_range_and_counts_to_no_share(self, hub):
        assert hub.check(self.figure("US,clade,70"), SERIES).findings == []
        hub.check(self.figure("US,clade,-1"), SERIES).only("out-of-range", severity="warning")
        hub.check(self.figure("US,share,70"), SERIES).only("out-of-range", severity="warning")

    def test_forecast_shares_are_not_held_against_counts(self, hub):
        hub.write(SERIES, self.figure("US,clade,70").replace(ROUND, "2026-01-03"))
        table = grid("mean", [None], 0.5, target=["clade"], location=["US"], target_end_date=[ROUND])
        assert hub.check(table).rules("warning") == []

    def test_a_partitions_column_is_not_in_its_file_too(self, hub):
        path = "target-data/time-series/as_of=2026-01-14/part.csv"
        hub.check(self.figure("US,hosp,7,2026-01-14", ",as_of"), path).only("target-layout", "as_of")

    def test_a_stored_type_is_named_by_the_files_own_column(self, hub):
        table = pa.table({"date": [ROUND], "target": ["hosp"], "location": ["US"], "observation": [3.0]})
        finding = hub.check(table, "target-data/time-series.parquet").only("column-type")
        assert finding["message"].startswith("date is stored")

    def test_a_broken_description_fails_target_data_and_no_forecast(self, hub):
        hub.write("hub-config/target-data.json", "{ not JSON")
        hub.check(self.figure("US,hosp,7"), SERIES).only("target-columns", "target-data.json is broken")
        table = grid("quantile", [0.5], target=["hosp"], location=["US"], target_end_date=[ROUND])
        assert hub.check(table).status == 0


class TestTargetData:
    @pytest.mark.parametrize(("horizon", "location"), [("soon", "CN"), (0, "XX")])
    def test_only_a_well_spelt_spare_horizon_is_let_off(self, hub, horizon, location):
        header = "target,location,horizon,target_end_date,oracle_value\n"
        hub.check(f"{header}{china.TARGET},{location},{horizon},{ROUND},1\n", ORACLE).only("not-allowed")

    def test_a_figure_of_the_series_needs_a_date(self, hub):
        content = series([1, 2]).replace(china.day(-2), "NA")
        assert hub.check(content, SERIES).only("not-allowed")["lines"] == [3]

    def test_a_figure_may_lie_on_a_bound_of_any_output_type(self, hub):
        outputs = {"mean": output(minimum=2, maximum=5), "median": output(minimum=3, maximum=9)}
        hub.use_tasks(task(outputs | {"pmf": output("x", maximum=1)}, target=optional("a")))
        lines = [f"{china.day(week)},a,{value}\n" for week, value in enumerate((2, 9, 1.5, 9.5))]
        outcome = hub.check("target_end_date,target,observation\n" + "".join(lines), SERIES)
        assert outcome.only("out-of-range", "1.5", severity="warning")["lines"] == [4, 5]

    def test_one_level_of_folders_is_another_layout(self, hub):
        hub.write("target-data/time-series/part.csv", series([1], last=-5))
        hub.check(series([1]), SERIES).only("target-layout", "part.csv")

    def test_a_row_in_two_partitions_is_reported_in_both(self, hub):
        first, second = "target-data/time-series/a.csv", "target-data/time-series/b.csv"
        hub.write(second, series([1, 2], last=-1))
        assert hub.check(series([1, 2]), first).only("duplicate-row", "b.csv", china.day(-2))["lines"] == [3]
        assert hub.check(series([1, 2], last=-1), second).only("duplicate-row", "a.csv")["lines"] == [2]

    def test_a_partition_with_other_columns_hides_no_repeat(self, hub):
        unversioned = f"target_end_date,location,target,observation\n{ROUND},CN,{china.TARGET},1\n"
        hub.write("target-data/time-series/b.csv", unversioned)
        twice = series([1]) + series([1]).splitlines(True)[1]
        assert "duplicate-row" in hub.check(twice, "target-data/time-series/a.csv").rules()

    @pytest.mark.parametrize(
        ("kind", "values", "lines"),
        [
            ("cdf", {9: 0, 10: 0, 100: 1}, None),
            ("cdf", {100: 1, 10: 1, 9: 0}, None),
            ("cdf", {9: 1, 10: 0, 100: 1}, [5, 6, 7]),
            ("cdf", {9: 0, 10: 1, 100: 0}, [5, 6, 7]),
            ("cdf", {9: 0, 10: 1, 100: 2}, [5, 6, 7]),
            ("pmf", {9: 0, 10: 1, 100: -1}, [5, 6, 7]),
        ],
    )
    def test_only_the_uncertain_task_of_an_oracle_is_blamed(self, hub, kind, values, lines):
        hub.use_tasks(task({kind: output(100, 9, 10)}, target=optional("a", "b")))
        rows = [f"a,{kind},{cell},{int(cell == 100)}\n" for cell in values]
        rows += [f"b,{kind},{cell},{value}\n" for cell, value in values.items()]
        outcome = hub.check("target,output_type,output_type_id,oracle_value\n" + "".join(rows), ORACLE)
        assert [found["lines"] for found in outcome.findings] == ([lines] if lines else [])

    def test_an_oracles_repeated_id_is_a_duplicate_and_no_step_back(self, hub):
        hub.use_tasks(task({"cdf": output(1, 2)}, target=optional("a")))
        content = "target,output_type,output_type_id,oracle_value\na,cdf,1,0\na,cdf,1,1\na,cdf,2,1\n"
        hub.check(content, ORACLE).only("duplicate-row")

    def test_an_oracles_category_is_one_of_its_output_type(self, hub):
        hub.use_tasks(task({"pmf": output("x"), "cdf": output("y", "z")}, target=optional("a")))
        content = "target,output_type,output_type_id,oracle_value\na,pmf,y,0\na,cdf,y,1\na,cdf,z,0\n"
        assert hub.check(content, ORACLE).rules() == ["not-allowed", "oracle"]
