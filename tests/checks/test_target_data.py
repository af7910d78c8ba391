import json

import pytest

from support.china import ROUND, SERIES, TARGET, series
from support.hubverse import optional, output, task

CLEAN = series([1.5, 2.5, 3.5])
ORACLE = "target-data/oracle-output.csv"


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
    assert (hub.run("fix", SERIES).status, hub.read(SERIES)) == (0, CLEAN)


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
