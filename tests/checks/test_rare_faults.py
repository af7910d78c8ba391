"""Faults that few files have. Each must still get its own words."""

import gzip
import os

import pyarrow as pa
import pytest

import hubcheck

from support import china
from support.china import FORECAST, HEADER, METADATA, ROUND, edited, forecast, metadata
from support.hubverse import entry, grid, optional, output, task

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


def test_a_table_of_two_rounds(hub):
    table = pa.Table.from_pylist(china.rows() + china.rows(china.day(1))[:5])
    (finding,) = hubcheck.check_table(table, hub=hub.root).findings
    assert (finding.rule, finding.count) == ("round-mismatch", 5)
    assert f"{china.day(1)} as well as {ROUND}" in finding.message


def test_a_round_that_is_skipped_gets_the_nearest(hub):
    hub.use_tasks(task({"mean": output()}, reference_date=optional(china.day(-1), china.day(3))))
    hub.check(grid("mean", [None])).only("unknown-round", f"nearest is {china.day(-1)}")


def test_where_rounds_have_names_they_are_listed(hub):
    due = {"start": "2026-01-01", "end": "2026-01-02"}
    fixed = entry({"task_ids": {"scenario": optional("A")}, "output_type": {"mean": output()}})
    hub.use_tasks(
        rounds=[fixed | {"round_id_from_variable": False, "round_id": "first", "submissions_due": due}]
    )
    content = "scenario,output_type,output_type_id,value\nA,mean,NA,1\n"
    hub.check(content, china.path(round_id="second")).only("unknown-round", '"first"')
    assert "by hand" in hub.run("rounds", "--through", "2027-01-01").err


def test_a_name_against_the_hubs_own_pattern(hub):
    hub.configure(names={"pattern": "[A-Z]+-[a-z]+"})
    hub.check(CLEAN).only("model-name", "[A-Z]+-[a-z]+")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="Windows has no named pipes among its files")
def test_a_pipe_is_not_opened(hub):
    (hub.root / FORECAST).parent.mkdir(parents=True)
    os.mkfifo(hub.root / FORECAST)
    hub.run("check", FORECAST, "--format", "json").only("odd-file", "pipe")


def test_a_file_that_is_no_submission_is_said_to_be_none(hub):
    (finding,) = hub.check("Hello", "docs/notes.md").findings
    assert "no rule applies" in finding["message"]


def test_a_full_width_space_in_metadata(hub):
    hub.check(metadata().replace("    email", "\u3000\u3000email"), METADATA).only(
        "yaml-typing", "full-width"
    )


@pytest.mark.parametrize(
    ("demand", "words"), [({"pattern": "^B"}, "the pattern ^B"), ({"minLength": 99}, "does not fit")]
)
def test_any_keyword_of_a_schema_is_explained(hub, demand, words):
    hub.write("hub-config/model-metadata-schema.json", "{}")
    hub.edit_json("hub-config/model-metadata-schema.json", properties={"methods": demand})
    hub.check(metadata(), METADATA).only("metadata-value", words)


@pytest.mark.parametrize(
    ("now", "words"),
    [
        ("2026-01-03T23:59:59+08:00", "opens on Sunday 2026-01-04 00:00:00"),
        ("2026-01-04T00:00:00+08:00", "is open until Wednesday 2026-01-07 23:59:59"),
        ("2026-01-08T00:00:00+08:00", "closed on Wednesday 2026-01-07 23:59:59"),
    ],
)
def test_without_a_time_the_deadline_is_a_note(hub, set_clock, now, words):
    hub.write(china.SERIES, china.series([12] * 4))
    set_clock(now)
    hub.check(CLEAN).only("deadline", words, severity="note")


@pytest.mark.parametrize(
    ("value", "demand", "words"),
    [
        ("1", {"minimum": 2}, "at least 2"),
        ("3", {"maximum": 2}, "at most 2"),
        ("[a, b, b]", {"uniqueItems": True}, 'lists "b" twice'),
        ("{a: 1, b: 2}", {"maxProperties": 1}, "only 1 key"),
    ],
)
def test_a_schemas_limits_on_size_are_explained(hub, value, demand, words):
    hub.write("hub-config/model-metadata-schema.json", "{}")
    hub.edit_json("hub-config/model-metadata-schema.json", properties={"methods": demand})
    hub.check(metadata(methods=value), METADATA).only("metadata-value", words)


def test_a_column_of_nothing_but_none_is_empty_cells(hub):
    hub.use_tasks(task({"mean": output()}))
    table = pa.Table.from_pylist(grid("mean", [None]))
    assert pa.types.is_null(table["output_type_id"].type)
    assert hubcheck.check_table(table, hub=hub.root).ok
