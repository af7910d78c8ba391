"""The China hub's rules for a forecast's content. One cause gives one finding."""

import random

import pytest

from support import china
from support.china import FORECAST, edited, forecast, rows


def test_a_valid_file_has_only_a_note_on_its_deadline(hub):
    outcome = hub.check(forecast())
    assert outcome.status == 0
    assert [(f["rule"], f["severity"]) for f in outcome.findings] == [("deadline", "note")]


@pytest.mark.parametrize(
    ("cells", "rule", "words"),
    [
        ({"target": "wk inc covid hosp"}, "not-allowed", china.TARGET),
        ({"location": "China"}, "not-allowed", '"CN"'),
        ({"output_type": "quantiles"}, "not-allowed", '"quantile"'),
        ({"output_type_id": 0.56}, "not-allowed", "0.55"),
        ({"horizon": 7, "target_end_date": china.day(7)}, "not-allowed", "horizon"),
        ({"target_end_date": china.day(0)}, "end-date", china.day(-1)),
        ({"horizon": 1}, "end-date", china.day(1)),
        ({"reference_date": china.day(1)}, "round-mismatch", china.ROUND),
        ({"value": -0.1}, "out-of-range", "-0.1"),
        ({"value": 100.01}, "out-of-range", "100"),
        ({"value": 3.25}, "quantiles-cross", "0.55 quantile (3.25) is below the 0.5 quantile (12.0)"),
        *(
            ({"value": cell}, "not-a-number", "value")
            for cell in ("", "NA", "NaN", "Inf", "#DIV/0!", "1e999", "0x10")
        ),
    ],
    ids=str,
)
def test_one_wrong_cell(hub, cells, rule, words):
    finding = hub.check(edited(60, **cells)).only(rule, words)
    assert finding["lines"] == [60]
    assert finding["count"] == 1


@pytest.mark.parametrize("value", [0, 100])
def test_the_bounds_themselves_are_allowed(hub, value):
    assert hub.check(edited(231 if value else 2, value=value)).status == 0


def test_a_cause_on_every_row_is_one_finding_with_a_count(hub):
    finding = hub.check(forecast().replace(",CN,", ",XX,")).only("not-allowed")
    assert finding["count"] == 230
    assert finding["lines"][:20] == list(range(2, 22))
    assert finding["column"] == "location"


def test_last_weeks_file_under_this_weeks_name(hub):
    hub.check(forecast(china.day(-1))).only("round-mismatch", china.day(-1), china.ROUND)


def test_a_missing_horizon_is_named(hub):
    assert (
        hub.check([row for row in rows() if row["horizon"] != 4]).only("missing-rows", "horizon 4")["count"]
        == 23
    )


def test_several_missing_horizons_are_one_list(hub):
    hub.check([row for row in rows() if row["horizon"] < 2]).only("missing-rows", "horizon 2, 3, 4, 5, 6")


def test_a_missing_level_is_named(hub):
    hub.check([row for row in rows() if row["output_type_id"] != 0.975]).only("missing-rows", "0.975")


def test_a_repeated_row_points_to_its_first(hub):
    assert hub.check([*rows(), rows()[3]]).only("duplicate-row", "line 5")["lines"] == [232]


def test_row_order_plays_no_part(hub):
    table = rows()
    random.Random(1).shuffle(table)
    assert hub.check(table).status == 0
    (row,) = [row for row in table if (row["horizon"], row["output_type_id"]) == (2, 0.65)]
    row["value"] = 12.3
    finding = hub.check(table).only(
        "quantiles-cross", "horizon 2", "0.65 quantile (12.3)", "0.6 quantile (12.4)"
    )
    assert finding["lines"] == [table.index(row) + 2]


def test_unexpected_and_missing_columns_are_listed_together(hub):
    content = china.as_csv([row | {"model_id": "lab-trend"} for row in rows()])
    hub.check(content.replace("reference_date", "origin_date")).only(
        "columns", "model_id", "origin_date", "reference_date"
    )


def test_every_cause_comes_in_one_run(hub):
    content = edited(60, value=3.25).replace(f"{china.ROUND},wk", "2026/1/10,wk").replace(",", ";")
    outcome = hub.check("".join(content.splitlines(True)[:-1]).encode("utf-16"))
    assert outcome.rules() == ["date-format", "encoding", "missing-rows", "quantiles-cross", "separator"]


@pytest.mark.parametrize(
    ("at", "status"),
    [
        ("2026-01-03T23:59:59+08:00", 1),
        ("2026-01-04T00:00:00+08:00", 0),
        ("2026-01-07T23:59:59.9", 0),
        ("2026-01-07T15:59:59Z", 0),
        ("2026-01-07T16:00:00Z", 1),
    ],
)
def test_the_window_runs_from_sunday_to_wednesday_in_beijing(hub, at, status):
    outcome = hub.check(forecast(), FORECAST, "--at", at)
    assert outcome.status == status
    assert outcome.rules() == ["deadline"] * status
    assert "Wednesday 2026-01-07 23:59:59 (Asia/Shanghai)" in outcome.out
