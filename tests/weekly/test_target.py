"""Importing surveillance figures."""

import datetime as dt

import pytest

from support.china import SERIES, TARGET
from support.server import serving

ORACLE = "target-data/oracle-output.csv"
FIGURES = {"2025-12-01": 1.5, "2025-12-08": 2.0, "2025-12-15": 2.5}


def table(figures):
    lines = ["reference_date,target_end_date,report_week,pathogen,ili_percent,sari_percent"]
    for monday, figure in figures.items():
        sunday = dt.date.fromisoformat(monday) + dt.timedelta(6)
        lines += [f"{monday},{sunday},1,新型冠状病毒,{figure},9", f"{monday},{sunday},1,流感病毒,-,9"]
    return "\n".join(lines) + "\n"


@pytest.fixture
def load(hub, tmp_path):
    def load(content, as_of="2026-01-01", *flags):
        (file := tmp_path / "source.csv").write_bytes(
            content.encode("utf-8-sig") if isinstance(content, str) else content
        )
        return hub.run("target", file, "--as-of", as_of, *flags)

    return load


def test_a_week_belongs_to_the_saturday_inside_it(hub, load):
    assert load(table(FIGURES)).status == 0
    assert hub.read(SERIES).splitlines()[:2] == [
        "target_end_date,location,target,observation,as_of",
        f"2025-12-06,CN,{TARGET},1.5,2026-01-01",
    ]
    assert hub.read(ORACLE).splitlines()[-1] == f"2025-12-20,CN,{TARGET},quantile,NA,2.5"
    assert hub.run("check", "--strict").status == 0


def test_a_second_run_changes_nothing(hub, load):
    load(table(FIGURES))
    before = hub.snapshot()
    assert (load(table(FIGURES), "2026-01-08").status, hub.snapshot()) == (0, before)


def test_a_revision_is_kept_with_its_date_and_a_dropped_week_stays(hub, load):
    load(table(FIGURES))
    assert "1 new and 1 revised" in load(table({"2025-12-15": 2.7, "2025-12-22": 3}), "2026-01-08").out
    assert [line.split(",")[3:] for line in hub.read(SERIES).splitlines()[1:]] == [
        ["1.5", "2026-01-01"],
        ["2", "2026-01-01"],
        ["2.5", "2026-01-01"],
        ["2.7", "2026-01-08"],
        ["3", "2026-01-08"],
    ]
    assert [line.split(",")[-1] for line in hub.read(ORACLE).splitlines()[1:]] == ["1.5", "2", "2.7", "3"]


def test_a_wholesale_revision_can_be_forced_but_not_dated_in_the_future(load):
    load(table(FIGURES))
    assert load(table(FIGURES), "2999-01-01").status == 2
    assert "3 revised" in load(table(dict.fromkeys(FIGURES, 90)), "2026-01-08", "--force").out


def test_missing_weeks_are_reported(load):
    assert (
        "2025-12-13, 2025-12-27"
        in load(table(FIGURES | {"2025-12-08": "", "2025-12-29": 1}), "2026-01-08").out
    )


def test_a_source_saved_by_excel_gives_the_same(hub, load):
    load(table(FIGURES))
    before = hub.snapshot()
    saved = table(FIGURES).replace("2025-", "2025/").replace("12-", "12/").replace(",", ";").replace(".", ",")
    assert (load(saved.encode("gbk"), "2026-01-08").status, hub.snapshot()) == (0, before)


BAD_SOURCES = {
    "empty": b"",
    "header-only": table({}),
    "web-page": "<html>Rate limit</html>",
    "other-pathogen": table(FIGURES).replace("新型冠状病毒", "腺病毒"),
    "renamed-column": table(FIGURES).replace("ili_percent", "ili"),
    "cut-short": table(FIGURES)[:-12],
    "no-figures": table({"2025-12-01": ""}),
    "word": table(FIGURES | {"2025-12-22": "high"}),
    "over-100": table(FIGURES | {"2025-12-22": 250}),
    "contradiction": table(FIGURES) + table({"2025-12-01": 7}).partition("\n")[2],
    "other-unit": table({day: figure / 100 for day, figure in FIGURES.items()}),
    "tuesday": table({"2025-12-02": 1}),
    "future": table({"2027-12-06": 1}),
}


@pytest.mark.parametrize("content", BAD_SOURCES.values(), ids=BAD_SOURCES)
def test_a_bad_source_leaves_the_stored_data(hub, load, content):
    load(table(FIGURES))
    before, outcome = hub.snapshot(), load(content, "2026-01-08")
    assert (outcome.status, hub.snapshot()) == (2, before)
    assert "as it was" in outcome.err


@pytest.mark.parametrize("stored", [f"date,location,target,value\n2025-01-04,CN,{TARGET},1\n", "Broken"])
def test_stored_data_in_another_form_is_not_overwritten(hub, load, stored):
    hub.write(SERIES, stored)
    assert (load(table(FIGURES)).status, hub.read(SERIES)) == (2, stored)


@pytest.mark.parametrize(
    ("status", "headers", "expected"), [(200, {}, 0), (503, {}, 2), (200, {"Content-Length": 9999}, 2)]
)
def test_a_url_is_fetched_whole_or_not_at_all(hub, status, headers, expected):
    with serving(lambda *_: (status, headers, table(FIGURES).encode())) as url:
        hub.configure(source={"url": f"{url}/figures.csv"})
        assert hub.run("target").status == expected
    assert (hub.root / SERIES).exists() == (expected == 0)
