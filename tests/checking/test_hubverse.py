"""Other hubverse configurations: output types, required values, samples and stored types."""

import datetime as dt

import pyarrow as pa
import pyarrow.feather
import pytest

from support import china
from support.china import FORECAST, ROUND
from support.hubverse import TABLE, entry, grid, optional, output, required, samples, task

MEDIAN = {"quantile": output(0.5)}
DATES = [china.day(week) for week in range(5)]


def typed(table, **types):
    columns = pa.Table.from_pylist(table)
    types = {"reference_date": pa.date32()} | types
    return pa.table(
        {name: columns[name].cast(types.get(name, columns[name].type)) for name in columns.column_names}
    )


def test_a_required_value_is_named_where_all_types_are_optional(hub):
    hub.use_tasks(task({"quantile": output(0.5, is_required=False)}, horizon=required(1, 2, 3, 4)))
    hub.check(grid("quantile", [0.5], horizon=[1, 2, 3])).only("missing-rows", "horizon 4")


def test_horizons_shifted_by_one_name_the_one_that_is_missing(hub):
    hub.use_tasks(task(MEDIAN, horizon=required(1, 2, 3, 4)))
    hub.check(grid("quantile", [0.5], horizon=[0, 1, 2, 3])).only("not-allowed", "has 0", "4")


def test_each_optional_value_that_appears_needs_all_required_ones(hub):
    hub.use_tasks(task(MEDIAN, horizon=required(1, 2), location=optional("01", "02", "US")))
    table = grid("quantile", [0.5], horizon=[1, 2], location=["01", "US"])
    assert hub.check(table).status == 0
    hub.check(table[:-1]).only("missing-rows", "horizon 2", "US")


def test_a_lost_leading_zero_gives_its_rows_and_is_mended(hub):
    hub.use_tasks(task(MEDIAN, horizon=required(1, 2), location=optional("01", "US")))
    table = grid("quantile", [0.5], horizon=[1, 2], location=["01"])
    assert hub.check([table[0], table[1] | {"location": 1}]).only("spelling", "01")["lines"] == [3]
    assert hub.run("fix", FORECAST).status == 0
    assert hub.read(FORECAST) == china.as_csv(table)


def test_a_row_must_match_one_task_as_a_whole_and_null_tasks_take_na(hub):
    weekly = task(MEDIAN, target=optional("inc"), horizon=optional(0), target_end_date=optional(ROUND))
    peak = task(
        {"pmf": output("a", "b")}, target=optional("peak"), horizon=optional(), target_end_date=optional()
    )
    hub.use_tasks(weekly, peak)
    peaks = grid("pmf", ["a", "b"], 0.5, target=["peak"], horizon=[None], target_end_date=[""])
    weeks = grid("quantile", [0.5], target=["inc"], horizon=[0], target_end_date=[ROUND])
    assert hub.check(peaks + weeks).status == 0
    assert hub.check([*peaks, weeks[0] | {"value": -1}]).only("out-of-range")["lines"] == [4]
    hub.check([*peaks, weeks[0] | {"horizon": None}]).only("combination", "horizon")


def test_a_date_that_is_not_declared_derived_is_pointed_out(hub):
    tasks = task(MEDIAN, horizon=required(0, 1), target_end_date=optional(*DATES))
    table = [
        row | {"target_end_date": DATES[row["horizon"]]} for row in grid("quantile", [0.5], horizon=[0, 1])
    ]
    hub.use_tasks(tasks)
    hub.check(table).only("missing-rows", "derived_task_ids")
    hub.use_tasks(tasks, derived_task_ids=["target_end_date"])
    assert hub.check(table).status == 0


def test_probabilities_sum_to_one_within_a_tolerance(hub):
    hub.use_tasks(task({"pmf": output("low", "high")}, location=optional("A", "B")))
    table = grid("pmf", ["low", "high"], 0.5, location=["A", "B"])
    table[0]["value"], table[2]["value"] = 0.5 - 1e-12, 0.49
    assert hub.check(table).only("pmf-sum", '"B"', "0.99")["lines"] == [4, 5]


@pytest.mark.parametrize(("off", "status"), [(1e-8, 0), (-1e-8, 0), (2e-8, 1), (-2e-8, 1), (0.1, 1)])
def test_a_sum_may_be_off_by_one_and_a_half_in_a_hundred_million_either_way(hub, off, status):
    hub.use_tasks(task({"pmf": output("low", "high")}))
    table = grid("pmf", ["low", "high"], 0.5)
    table[0]["value"] += off
    assert hub.check(table).rules() == ["pmf-sum"] * status


def test_a_cdf_follows_the_numeric_order_of_numeric_ids(hub):
    hub.use_tasks(task({"cdf": output(10, 100, 9)}))
    assert hub.check(grid("cdf", [9, 10, 100], lambda row: row["output_type_id"] / 100)).status == 0
    hub.check(grid("cdf", [9, 10, 100], lambda row: 1 / row["output_type_id"])).only("cdf-falls")


def test_a_cdf_follows_the_configured_order_of_text_ids(hub):
    hub.use_tasks(task({"cdf": output("w9", "w10")}))
    assert hub.check(grid("cdf", ["w9", "w10"], lambda row: len(row["output_type_id"]) / 3)).status == 0
    hub.check(grid("cdf", ["w9", "w10"], lambda row: 1 / len(row["output_type_id"]))).only("cdf-falls")


def test_whole_numbers_and_a_hubs_extra_bounds(hub):
    hub.use_tasks(task({"median": output(type="integer")}, target=optional("a", "b")))
    hub.configure(bounds=[{"where": {"target": "b"}, "maximum": 5}])
    assert hub.check(grid("median", [None], 9, target=["a", "b"])).only("out-of-range")["lines"] == [3]
    hub.check(grid("median", [None], 1.5, target=["a"])).only("whole-number")


def test_in_a_column_of_text_ids_a_level_has_one_spelling(hub):
    hub.use_tasks(task(MEDIAN), output_type_id_datatype="character")
    hub.check(grid("quantile", ["0.50"])).only("number-format")


def test_rounds_have_their_own_tasks_and_windows(hub):
    due = {"start": "2026-01-01", "end": "2026-01-02"}
    fixed = entry({"task_ids": {"scenario": required("A")}, "output_type": MEDIAN}, submissions_due=due)
    hub.use_tasks(
        rounds=[fixed | {"round_id_from_variable": False, "round_id": "first"}, entry(task(MEDIAN))]
    )
    content, path = (
        "scenario,output_type,output_type_id,value\nA,quantile,0.5,1\n",
        china.path(round_id="first"),
    )
    assert hub.check(content, path, "--at", "2026-01-02T23:59:59").status == 0
    hub.check(content, path, "--at", "2026-01-03T00:00:00").only("deadline")
    assert hub.check(grid("quantile", [0.5])).status == 0


def test_before_version_4_required_ids_make_a_type_required(hub):
    levels = {"output_type_id": {"required": [0.5], "optional": [0.9]}, "value": {"type": "double"}}
    mean = {"output_type_id": {"required": None, "optional": ["NA"]}, "value": {"type": "double"}}
    hub.use_tasks(task({"quantile": levels, "mean": mean}))
    assert hub.check(grid("quantile", [0.5])).status == 0
    hub.check(grid("mean", [None])).only("missing-rows", "quantile")


def test_the_grid_of_allowed_combinations_is_never_built(hub):
    hub.use_tasks(task(MEDIAN, horizon=required(1, 2), **{name: optional(*range(2000)) for name in "abcdef"}))
    table = [
        row | dict.fromkeys("bcdef", row["a"])
        for row in grid("quantile", [0.5], a=range(2000), horizon=[1, 2])
    ]
    assert hub.check(table).status == 0
    assert hub.check(table[:-1]).only("missing-rows")["count"] == 1


class TestSamples:
    @pytest.fixture(autouse=True)
    def joint_over_horizons(self, hub):
        ids = {"location": optional("A", "B"), "horizon": optional(1, 2), "target_end_date": optional(*DATES)}
        hub.use_tasks(
            task({"sample": samples(100, 100, ["reference_date", "location"])}, **ids),
            derived_task_ids=["target_end_date"],
        )

    @staticmethod
    def rows(location="A", ids=range(1, 101)):
        table = grid("sample", ids, location=location, horizon=[1, 2])
        return [row | {"target_end_date": DATES[row["horizon"]]} for row in table]

    def test_each_unit_may_have_its_own(self, hub):
        outcome = hub.check(self.rows() + self.rows("B", range(101, 201)))
        assert outcome.status == 0
        assert outcome.rules("note") == ["deadline"]

    def test_coarser_ones_pass_with_a_note(self, hub):
        outcome = hub.check(self.rows("AB"))
        assert outcome.status == 0
        assert outcome.rules("note") == ["deadline", "sample-coarser"]

    def test_finer_ones_fail(self, hub):
        table = [row | {"output_type_id": number} for number, row in enumerate(self.rows())]
        hub.check(table).only("sample-too-fine", "horizon")

    def test_one_that_lacks_a_date_is_named(self, hub):
        table = [row for row in self.rows() if (row["output_type_id"], row["horizon"]) != (17, 2)]
        hub.check(table).only("sample-uneven", "17", "2026-01-24")

    def test_their_number_is_held_to(self, hub):
        hub.check(self.rows(ids=range(99))).only("sample-count", "99", "100")

    def test_one_that_has_a_date_more_is_named(self, hub):
        table = [row for row in self.rows() if row["horizon"] == 1 or row["output_type_id"] == 17]
        hub.check(table).only("sample-uneven", "sample 17 has horizon 2")

    def test_their_number_may_have_a_range(self, hub):
        hub.use_tasks(task({"sample": samples(2, 3)}))
        assert [hub.check(grid("sample", range(count))).status for count in (1, 2, 3, 4)] == [1, 0, 0, 1]
        hub.check(grid("sample", [1])).only("sample-count", "from 2 to 3")

    def test_one_too_many_fails_too(self, hub):
        hub.check(self.rows(ids=range(101))).only("sample-count", "101", "100")

    def test_samples_that_share_one_location_share_them_all(self, hub):
        table = self.rows() + self.rows("B", range(2, 102))
        hub.check(table).only("sample-uneven", "Sample 1 lacks", 'location "B"')

    def test_the_plural_gets_the_right_word(self, hub):
        hub.check([row | {"output_type": "samples"} for row in self.rows()]).only("not-allowed", '"sample"')

    def test_an_id_stays_in_one_task_and_keeps_its_length(self, hub):
        kind = {"sample": samples(1, 1, type="character", max_length=3)}
        hub.use_tasks(task(kind, target=optional("a")), task(kind, target=optional("b")))
        hub.check(grid("sample", ["s1"], target=["a", "b"])).only("sample-tasks", "s1")
        hub.check(grid("sample", ["long"], target=["a"])).only("not-allowed", "3 characters")


class TestTypedFiles:
    ROWS = grid("mean", [None], horizon=[1, 2])

    @pytest.fixture(autouse=True)
    def text_ids(self, hub):
        hub.use_tasks(task({"mean": output()}, horizon=required(1, 2)), output_type_id_datatype="character")

    def test_parquet_and_arrow_pass_but_one_file_a_round(self, hub):
        table = typed(self.ROWS, output_type_id=pa.string())
        assert hub.check(table).status == 0
        pyarrow.feather.write_feather(table, hub.root / f"{TABLE}.arrow")
        hub.run("check", f"{TABLE}.arrow", "--format", "json").only("one-file", ".parquet")

    def test_the_text_na_is_not_a_null(self, hub):
        table = typed([row | {"output_type_id": "NA"} for row in self.ROWS])
        assert hub.check(table).only("column-type", "text", "null")["lines"] == [1, 2]

    def test_a_timestamp_is_not_a_date_and_is_mended(self, hub):
        table = [row | {"reference_date": dt.datetime.fromisoformat(ROUND)} for row in self.ROWS]
        hub.check(typed(table, reference_date=pa.timestamp("ns"), output_type_id=pa.string())).only(
            "column-type", "timestamp", "date32"
        )
        assert hub.run("fix", f"{TABLE}.parquet").status == 0
        assert hub.run("check").status == 0

    @pytest.mark.parametrize("content", [b"PAR1 cut short", b"a,b\n1,2\n"])
    def test_a_damaged_file_is_a_finding(self, hub, content):
        hub.check(content, f"{TABLE}.parquet").only("damaged")
