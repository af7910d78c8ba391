"""Importing surveillance figures."""

import datetime as dt

import pytest

from support.china import ORACLE, SERIES, TARGET
from support.hubverse import output
from support.server import serving

FIGURES = {"2025-12-01": 1.5, "2025-12-08": 2.0, "2025-12-15": 2.5}


def table(figures):
    lines = ["reference_date,target_end_date,report_week,pathogen,ili_percent,sari_percent"]
    for monday, figure in figures.items():
        sunday = dt.date.fromisoformat(monday) + dt.timedelta(6)
        lines += [f"{monday},{sunday},1,新型冠状病毒,{figure},9", f"{monday},{sunday},1,流感病毒,-,9"]
    return "\n".join(lines) + "\n"


def versions(hub):
    by_day = {}
    for line in hub.read(SERIES).splitlines()[1:]:
        *_, figure, as_of = line.split(",")
        by_day.setdefault(as_of, []).append(figure)
    return by_day


@pytest.fixture
def load(hub, tmp_path):
    def load(content, as_of="2026-01-01", *flags):
        (file := tmp_path / "source.csv").write_bytes(
            content.encode("utf-8-sig") if isinstance(content, str) else content
        )
        return hub.run("target", file, "--as-of", as_of, *flags)

    return load


BAD_SOURCES = {
    "empty": b"",
    "header-only": table({}),
    "web-page": "<html>Rate limit</html>",
    "other-pathogen": table(FIGURES).replace("新型冠状病毒", "腺病毒"),
    "renamed-column": table(FIGURES).replace("ili_percent", "ili"),
    "cut-short": table(FIGURES)[:-12],
    "no-figures": table({"2025-12-01": ""}),
    "words": table(dict.fromkeys(FIGURES, "high")),
    "other-unit": table({day: figure / 100 for day, figure in FIGURES.items()}),
    "tuesday": table({"2025-12-02": 1}),
    "future": table({"2027-12-06": 1}),
}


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
    assert load(table(FIGURES), "2026-01-08").status == 0
    assert hub.snapshot() == before


def test_a_revision_is_kept_with_its_date_and_a_dropped_week_stays(hub, load):
    load(table(FIGURES))
    assert "1 new and 1 revised" in load(table({"2025-12-15": 2.7, "2025-12-22": 3}), "2026-01-08").out
    assert versions(hub) == {"2026-01-01": ["1.5", "2", "2.5"], "2026-01-08": ["1.5", "2", "2.7", "3"]}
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
    assert load(saved.encode("gbk"), "2026-01-08").status == 0
    assert hub.snapshot() == before


@pytest.mark.parametrize("content", BAD_SOURCES.values(), ids=BAD_SOURCES)
def test_a_bad_source_leaves_the_stored_data(hub, load, content):
    load(table(FIGURES))
    before, outcome = hub.snapshot(), load(content, "2026-01-08")
    assert outcome.status == 2
    assert hub.snapshot() == before
    assert "as it was" in outcome.err


@pytest.mark.parametrize("stored", [f"day,location,target,count\n2025-01-04,CN,{TARGET},1\n", "Broken", ""])
def test_stored_data_that_is_no_time_series_is_not_overwritten(hub, load, stored):
    hub.write(SERIES, stored)
    assert load(table(FIGURES)).status == 2
    assert hub.read(SERIES) == stored


@pytest.mark.parametrize(
    ("status", "headers", "expected"), [(200, {}, 0), (503, {}, 2), (200, {"Content-Length": 9999}, 2)]
)
def test_a_url_is_fetched_whole_or_not_at_all(hub, status, headers, expected):
    with serving(lambda *_: (status, headers, table(FIGURES).encode())) as url:
        hub.configure(source={"url": f"{url}/figures.csv"})
        assert hub.run("target").status == expected
    assert (hub.root / SERIES).exists() == (expected == 0)


def test_a_series_that_holds_only_changes_is_migrated(hub, load):
    rows = [("06", 1.5, "01"), ("13", 2, "01"), ("13", 2.2, "02"), ("20", 2.5, "03")]
    lines = [f"2025-12-{day},CN,{TARGET},{figure},2026-01-{as_of}\n" for day, figure, as_of in rows]
    hub.write(SERIES, "target_end_date,location,target,observation,as_of\n" + "".join(lines))
    assert "whole series" in load(table(FIGURES | {"2025-12-08": 2.2}), "2026-01-08").out
    assert list(versions(hub).values()) == [["1.5", "2"], ["1.5", "2.2"], ["1.5", "2.2", "2.5"]]
    assert hub.run("check", "--strict").status == 0
    assert "as_of" in hub.read(SERIES)
    assert '"versioned": true' in hub.read("hub-config/target-data.json")


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"2025-12-22": "high"}, "high"),
        ({"2025-12-22": 250}, "outside the target's range"),
        ({"2025-12-23": 3}, "Sunday"),
        ({"2027-12-06": 3}, "still to come"),
        ({"2025-12-22": "-"}, "3 new"),
    ],
)
def test_one_odd_figure_is_named_and_holds_back_no_other(hub, load, more, words):
    outcome = load(table(FIGURES | more))
    assert outcome.status == 0
    assert words in outcome.out
    assert versions(hub) == {"2026-01-01": ["1.5", "2", "2.5"]}


def test_neither_of_two_figures_for_a_day_is_taken(hub, load):
    figures = FIGURES | {"2025-12-22": 3}
    assert "two different" in load(table(figures) + table({"2025-12-01": 7}).partition("\n")[2]).out
    assert versions(hub) == {"2026-01-01": ["2", "2.5", "3"]}


@pytest.mark.parametrize(
    ("figures", "as_of", "words"),
    [
        ({"2025-12-01": 1.5}, "2026-01-08", "cut short"),
        (FIGURES, "2026-02-01", "43 days old"),
        (FIGURES | {"2025-12-22": 0.028}, "2026-01-08", "Check its unit"),
    ],
)
def test_a_series_that_looks_wrong_is_named(load, figures, as_of, words):
    assert words not in load(table(FIGURES)).out
    assert words in load(table(figures), as_of).out


def test_a_stored_series_on_another_weekday_is_named(hub, load):
    hub.write(
        SERIES, f"target_end_date,location,target,observation,as_of\n2025-12-01,CN,{TARGET},1,2025-12-20\n"
    )
    assert "Monday" in load(table(FIGURES)).out


def test_an_oracle_keeps_its_own_rows(hub, load):
    load(table(FIGURES))
    own_row = f"2026-01-03,CN,{TARGET},quantile,NA,9\n"
    hub.write(ORACLE, hub.read(ORACLE) + own_row)
    load(table(FIGURES | {"2025-12-22": 3}), "2026-01-08")
    assert hub.read(ORACLE).endswith(own_row)


def test_a_figure_that_the_source_takes_back_is_named(load):
    load(table(FIGURES))
    outcome = load(table(FIGURES | {"2025-12-08": "-"}), "2026-01-08")
    assert "no longer has a figure for 2025-12-13" in outcome.out


def test_a_change_of_unit_shows_among_many_zeros(hub, load):
    mondays = [str(dt.date(2025, 11, 3) + dt.timedelta(weeks=week)) for week in range(8)]
    load(table(dict(zip(mondays, [0, 0, 0, 0, 0, 0.01, 0.02, 0.03], strict=True))))
    outcome = load(table(dict(zip(mondays, [0, 0, 0, 0, 0, 1, 2, 3], strict=True))), "2026-01-08")
    assert outcome.status == 2
    assert "3 stored figures more than tenfold" in outcome.err


def test_a_refused_source_is_told_its_first_odd_figure(load):
    outcome = load(table({"2025-12-01": 101, "2025-12-08": 102}))
    assert outcome.status == 2
    assert "2025-12-06, 101" in outcome.err


@pytest.mark.parametrize(
    "figures",
    [{"2025-12-01": 0, "2025-12-08": 0, "2025-12-15": 2}, FIGURES | {"2025-12-22": 0}],
    ids=["rise from zero", "fall to zero"],
)
def test_a_step_from_or_to_zero_is_no_change_of_unit(load, figures):
    outcome = load(table(figures))
    assert outcome.status == 0
    assert "Check its unit" not in outcome.out


def test_a_revision_under_the_same_day_replaces_the_first(hub, load):
    load(table(FIGURES))
    load(table(FIGURES | {"2025-12-15": 2.6}))
    assert versions(hub) == {"2026-01-01": ["1.5", "2", "2.6"]}


def test_an_import_leaves_the_oracles_categories_alone(hub, load):
    with hub.editing("hub-config/tasks.json") as tasks:
        tasks["output_type_id_datatype"] = "character"
        tasks["rounds"][0]["model_tasks"][0]["output_type"]["pmf"] = output("low", is_required=False)
    load(table({"2026-01-05": 1.5}), "2026-01-15")
    category = f"2026-01-10,CN,{TARGET},pmf,low,1\n"
    hub.write(ORACLE, hub.read(ORACLE) + category)
    assert load(table({"2026-01-05": 1.6}), "2026-01-16").status == 0
    assert category in hub.read(ORACLE)
