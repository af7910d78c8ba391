"""The exported Pydantic models accept exactly what `check` accepts."""

import csv
import io
import json

import pyarrow as pa
import pyarrow.csv
import pytest
import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

import hubcheck
from hubcheck.hub.cells import CellType, DataType

from support import china
from support.china import FORECAST, METADATA, ROUND
from support.hubverse import grid, optional, output, samples, task

DATES = [china.day(week) for week in range(3)]
SOUND_ROWS = [
    [ROUND, "cases", "01", "1", DATES[1], "quantile", "0.5", "7"],
    [ROUND, "cases", "US", "0", DATES[0], "mean", "NA", "7.5"],
    [ROUND, "peak", "US", "NA", "NA", "median", "", "3"],
    [ROUND, "rate", "US", "2", DATES[2], "sample", "1", "0.5"],
]
COLUMNS = ["reference_date", "target", "location", "horizon", "target_end_date"]
COLUMNS += ["output_type", "output_type_id", "value"]
NEAR_MISSES = [
    "1_0",
    "True",
    "1.0",
    "01",
    "-0",
    "+1",
    " 1",
    "1 ",
    "1e1",
    "1E+0001",
    ".5",
    "5.",
    "0.50",
    "0x1",
]
NEAR_MISSES += [
    "nan",
    "inf",
    "1e999",
    "-1",
    "101",
    "１",
    "1,5",
    "5%",
    "na",
    "us",
    "2026-1-10",
    "2026-01-10 00:00",
]
CELLS = st.one_of(
    st.sampled_from([cell for row in SOUND_ROWS for cell in row] + NEAR_MISSES),
    st.text("0123456789.-+eE_ \tNA", max_size=5),
    st.text(st.characters(codec="utf-8", exclude_categories=["Cc"]), max_size=3),
)


def is_accepted(model, data):
    try:
        model.model_validate(data)
    except ValidationError:
        return False
    return True


def test_forecast_row_and_check_agree_on_any_cell(hub):
    dated = {"horizon": optional(0, 1, 2), "target_end_date": optional(*DATES)}
    counts = {"quantile": output(0.5, is_required=False, type="integer"), "mean": output(is_required=False)}
    hub.use_tasks(
        task(counts, target=optional("cases"), location=optional("01", "US"), **dated),
        task({"sample": samples(1, 1)}, target=optional("rate"), location=optional("US"), **dated),
        task({"median": output(maximum=100)}, target=optional("peak"), location=optional("US")),
    )
    hub.configure(dates={}, bounds=[{"where": {"target": "rate"}, "maximum": 1}])
    opened = hubcheck.Hub(hub.root)
    row_model = hubcheck.ForecastRow.for_hub(opened, ROUND)
    verdicts = set()

    @settings(max_examples=700)
    @given(st.sampled_from(SOUND_ROWS), st.sampled_from([*COLUMNS, "value", "value"]), CELLS)
    @example(SOUND_ROWS[1], "value", "1_0")
    @example(SOUND_ROWS[1], "value", "1E+0001")
    @example(SOUND_ROWS[1], "value", " 1")
    @example(SOUND_ROWS[0], "value", "7.5")
    @example(SOUND_ROWS[3], "value", "1.5")
    @example(SOUND_ROWS[0], "target_end_date", DATES[2])
    @example(SOUND_ROWS[2], "horizon", "1")
    def agree(cells, column, cell):
        row = dict(zip(COLUMNS, cells, strict=True)) | {column: cell}
        content = io.StringIO()
        csv.writer(content).writerows([row, row.values()])
        report = hubcheck.check(hub.write(FORECAST, content.getvalue()), hub=opened)
        assert report.ok == is_accepted(row_model, row), report.findings
        verdicts.add(report.ok)

    agree()
    assert verdicts == {True, False}
    assert not is_accepted(row_model, dict(zip(COLUMNS, SOUND_ROWS[1], strict=True)) | {"value": True})


@pytest.mark.parametrize("cell", [*NEAR_MISSES, "12", "12.0", "1e3", "2147483647", "2147483648"])
def test_they_agree_with_arrow_on_integers_too(hub, cell):
    hub.use_tasks(task({"mean": output(type="integer")}))
    row = grid("mean", [None], cell)[0]
    is_valid = hub.check([row | {"value": f'"{cell}"'}]).status == 0
    assert is_valid == is_accepted(hubcheck.ForecastRow.for_hub(hubcheck.Hub(hub.root)), row)
    if is_valid:
        options = pyarrow.csv.ConvertOptions(column_types={"value": pa.int32()})
        assert pyarrow.csv.read_csv(hub.root / FORECAST, convert_options=options)["value"][0].as_py() == int(
            cell
        )


TEXTS = st.one_of(
    st.sampled_from(["", "a" * 49, "a" * 50, "中" * 199, "中" * 200, "cc-by-4.0", "MIT", "ODbL\n"]),
    st.sampled_from(
        ["https://example.org", "www.example.org", "a@example.org", "a@b", "0000-0000-0000-000X"]
    ),
    st.text("aA1_-@.: ", max_size=6),
)
VALUES = st.one_of(TEXTS, st.none(), st.booleans(), st.integers(0, 2), st.lists(TEXTS, max_size=2))
KEYS = [key for key in hubcheck.ModelMetadata.model_fields if not key.endswith("_abbr")]


def test_model_metadata_and_check_agree_on_any_value(hub):
    opened = hubcheck.Hub(hub.root)
    verdicts = set()

    def assert_agree(data, path=METADATA):
        report = hubcheck.check(hub.write(path, json.dumps(data, ensure_ascii=False)), hub=opened)
        assert report.ok == is_accepted(hubcheck.ModelMetadata, data), report.findings
        verdicts.add(report.ok)

    @settings(max_examples=400)
    @given(st.sampled_from([*KEYS, "other", "name", "email", "orcid"]), VALUES)
    def agree(key, value):
        data = yaml.safe_load(china.metadata())
        is_of_contributor = key in ("name", "email", "orcid")
        (data["model_contributors"][0] if is_of_contributor else data)[key] = value
        assert_agree(data)

    agree()
    assert verdicts == {True, False}
    for team in ("t" * 14, "t" * 15, "té"):
        assert_agree(yaml.safe_load(china.metadata(f"{team}-x")), f"model-metadata/{team}-x.yml")


def test_model_metadata_decides_even_where_the_hubs_schema_is_looser(hub):
    hub.write("hub-config/model-metadata-schema.json", "{}")
    hub.check(china.metadata(license="MIT"), METADATA).only("metadata-value", "license")
    hub.configure(metadata={"standard": False})
    assert hub.check(china.metadata(license="MIT"), METADATA).status == 0


@given(
    st.lists(
        st.text("0123456789-,NAx ", max_size=11) | st.integers(0, 2**31 + 9).map(str), min_size=1, max_size=3
    ),
    st.sampled_from([CellType(DataType.INTEGER), CellType(DataType.TEXT, stored_as_text=True, max_length=5)]),
)
def test_ids_that_are_taken_in_bulk_are_those_that_each_reading_leaves_alone(cells, id_type):
    if id_type.takes_as_they_are(cells):
        assert [id_type.read(cell) for cell in cells] == cells
