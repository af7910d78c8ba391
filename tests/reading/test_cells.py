"""Each kind of unreadable cell gets its own words."""

import gzip

import pyarrow as pa
import pytest

import hubcheck

from support.china import HEADER, edited, forecast
from support.hubverse import grid, output, task

CLEAN = forecast()


@pytest.mark.parametrize(
    ("content", "rule", "words"),
    [
        (edited(3, location="'CN"), "spelling", "quote marks"),
        (
            CLEAN.replace("\n", ",CN\n").replace("value,CN", "value,location"),
            "columns",
            "has location twice",
        ),
        (CLEAN + HEADER + "\n", "header", "repeated among the rows"),
        ("".join(f'"{line}"\n' for line in CLEAN.splitlines()), "header", "a single cell"),
        (b"PAR1 and so on", "not-text", "a parquet file"),
        (gzip.compress(CLEAN.encode()), "not-text", "compressed"),
        (b"%PDF-1.7", "not-text", "PDF"),
    ],
    ids=["quotes", "column-twice", "header-twice", "one-column", "parquet", "gzip", "pdf"],
)
def test_in_our_own_hub(hub, content, rule, words):
    hub.check(content).only(rule, words)


@pytest.mark.parametrize(
    ("cells", "rule", "words"),
    [
        ({"output_type_id": "None"}, "spelling", "Write NA"),
        ({"value": '"1,234,567"'}, "number-format", "Write 1234567"),
        ({"value": "13%"}, "ambiguous", "percent sign"),
    ],
    ids=["null", "thousands", "percent"],
)
def test_in_a_hub_of_counts(hub, cells, rule, words):
    hub.use_tasks(task({"mean": output()}))
    hub.check([grid("mean", [None])[0] | cells]).only(rule, words)


def test_a_column_of_lists(hub):
    hub.use_tasks(task({"mean": output()}))
    hub.check(pa.Table.from_pylist(grid("mean", [None], lambda _: [1, 2]))).only("column-type", "lists")


def test_a_column_of_nothing_but_none_is_empty_cells(hub):
    hub.use_tasks(task({"mean": output()}))
    table = pa.Table.from_pylist(grid("mean", [None]))
    assert pa.types.is_null(table["output_type_id"].type)
    assert hubcheck.check_table(table, hub=hub.root).ok
