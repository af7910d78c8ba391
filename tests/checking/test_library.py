"""`hubcheck.check` and `hubcheck.check_table`."""

import datetime as dt
import io

import pandas as pd
import pyarrow as pa
import pytest
import yaml
from pydantic import ValidationError

import hubcheck

from support import china
from support.china import FORECAST, ROUND
from support.hubverse import entry, optional, output, task


def test_the_exports_are_the_promised_ones():
    assert hubcheck.__all__ == [
        "Finding",
        "ForecastRow",
        "Hub",
        "ModelMetadata",
        "Report",
        "check",
        "check_table",
        "compare",
        "convert",
        "ensemble",
        "from_samples",
        "load_forecasts",
        "load_metadata",
        "load_observations",
        "load_oracle",
        "plot_calibration",
        "plot_forecasts",
        "plot_scores",
        "save",
        "score",
        "train_weights",
    ]


def test_check_finds_the_hub_from_a_path(hub):
    file = hub.write(FORECAST, china.forecast())
    assert hubcheck.check(file).ok
    late = hubcheck.check([file], at=dt.datetime(2026, 1, 7, 16, tzinfo=dt.UTC), lang="zh")
    assert not late
    assert "截止" in late.findings[0].message


@pytest.mark.parametrize("make", [pd.DataFrame, pa.Table.from_pylist], ids=["pandas", "arrow"])
def test_check_table_gives_row_numbers(hub, make):
    table = china.rows()
    assert hubcheck.check_table(make(table), hub=hub.root).ok
    table[58]["value"] = 3.25
    (finding,) = hubcheck.check_table(make(table), hub=hubcheck.Hub(hub.root)).findings
    assert finding.rule == "quantiles-cross"
    assert list(finding.lines) == [59]


def test_check_table_takes_parsed_dates_and_ignores_the_index(hub):
    frame = pd.read_csv(io.StringIO(china.forecast()), parse_dates=["reference_date", "target_end_date"])
    assert hubcheck.check_table(frame.sample(frac=1, random_state=1), hub=hub.root).ok
    assert not hubcheck.check_table(frame, hub=hub.root, round_id=china.day(1)).ok


def test_check_table_takes_string_views_and_refuses_what_is_no_table(hub):
    table = pa.Table.from_pylist(china.rows())
    viewed = table.set_column(1, "target", pa.array([china.TARGET] * 230, pa.string_view()))
    assert hubcheck.check_table(viewed, hub=hub.root).ok
    with pytest.raises(ValueError, match="DataFrame"):
        hubcheck.check_table(FORECAST, hub=hub.root)


def test_a_broken_hub_raises_value_error(hub):
    hub.write("hub-config/admin.json", "{}")
    with pytest.raises(ValueError, match=r"admin\.json"):
        hubcheck.Hub(hub.root)


@pytest.mark.parametrize(
    "change",
    [{"horizon": 7}, {"value": 101}, {"target_end_date": china.ROUND}, {"output_type_id": 0.11}],
    ids=str,
)
def test_the_row_model_has_the_hubs_rules(hub, change):
    model, row = hubcheck.ForecastRow.for_hub(hubcheck.Hub(hub.root)), china.rows()[0]
    assert model(**row).reference_date == dt.date(2026, 1, 10)
    with pytest.raises(ValidationError):
        model(**row | change)


def test_the_metadata_model():
    assert hubcheck.ModelMetadata(**yaml.safe_load(china.metadata())).designated_model is True
    with pytest.raises(ValidationError):
        hubcheck.ModelMetadata(**yaml.safe_load(china.metadata(team_abbr="t" * 15)))


def test_a_table_is_held_to_the_round_in_its_round_column(hub):
    later = china.day(1)
    first = entry(task({"quantile": output(0.1)}, end=optional(later)))
    hub.use_tasks(
        rounds=[
            first,
            entry(task({"quantile": output(0.9)}, reference_date=optional(later), end=optional(ROUND))),
        ]
    )
    for round_id, end, level in ((ROUND, later, 0.1), (later, ROUND, 0.9)):
        row = {
            "end": end,
            "reference_date": round_id,
            "output_type": "quantile",
            "output_type_id": level,
            "value": 1.0,
        }
        assert hubcheck.check_table(pa.Table.from_pylist([row]), hub=hub.root).ok


def test_a_table_of_two_rounds(hub):
    table = pa.Table.from_pylist(china.rows() + china.rows(china.day(1))[:5])
    (finding,) = hubcheck.check_table(table, hub=hub.root).findings
    assert finding.rule == "round-mismatch"
    assert finding.count == 5
    assert f"{china.day(1)} as well as {ROUND}" in finding.message
