"""`fill` and `preview`."""

import re
from statistics import NormalDist

import pandas as pd
import pytest

import hubcheck

from support import china
from support.china import FORECAST, LEVELS, SERIES, forecast
from support.desk import FOLDER, MONDAY, WORKBOOK, revise, save_workbook, wide
from support.hubverse import TABLE, grid, optional, output, required, task

GIVEN = (0.025, 0.5, 0.975)


def normal(mean=12.0, sd=2.0, levels=GIVEN):
    def value(level):
        return NormalDist(mean, sd).inv_cdf(level) if level in levels else None

    return [row | {"value": value(row["output_type_id"])} for row in china.rows()]


def fill(hub, content=None, path=FORECAST):
    return hub.run("fill", hub.write(path, content) if content else hub.root / path)


def values(hub):
    return hub.table(FORECAST).query("horizon == 0")["value"].tolist()


@pytest.mark.parametrize("drops_rows", [False, True])
def test_blank_or_absent_levels_of_a_normal_distribution(hub, drops_rows):
    table = [row for row in normal() if row["value"] or not drops_rows]
    assert "`hubcheck fill` works out" in hub.check(table).findings[0]["hint"]
    outcome = fill(hub)
    assert outcome.status == 0
    assert "Filled in 200 quantiles" in outcome.out
    assert "20 of them lie beyond" in outcome.out
    assert values(hub) == pytest.approx([NormalDist(12, 2).inv_cdf(level) for level in LEVELS], abs=1e-4)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_skewed_forecast_gets_the_values_of_convert(hub):
    table = [row | {"value": {0.25: 9, 0.5: 10, 0.75: 14}.get(row["output_type_id"])} for row in china.rows()]
    fill(hub, table)
    given = hub.table(FORECAST).query("horizon == 0 and output_type_id in (0.25, 0.5, 0.75)")
    assert values(hub) == pytest.approx(hubcheck.convert(given, to="quantile")["value"].tolist(), rel=1e-5)


def test_given_values_keep_their_digits_and_none_is_passed(hub):
    given = {0.25: "1.00000010", 0.75: "1.00000020"}
    assert fill(hub, [row | {"value": given.get(row["output_type_id"])} for row in china.rows()]).status == 0
    assert ",0.25,1.00000010\n" in hub.read(FORECAST)


def test_a_tail_is_cut_to_the_bounds_and_that_is_said(hub):
    assert "cut to the target's bounds" in fill(hub, normal(4, 2)).out
    assert values(hub)[0] == 0


def test_counts_are_whole_and_parquet_stays_parquet(hub):
    hub.use_tasks(task({"quantile": output(0.1, 0.25, 0.5, 0.9, type="integer")}))
    hub.edit_json("hub-config/admin.json", file_format=["parquet"])
    assert fill(hub, grid("quantile", [0.1, 0.9], lambda row: int(100 * row["output_type_id"]))).status == 0
    assert pd.read_parquet(hub.root / f"{TABLE}.parquet")["value"].tolist() == [10, 29, 50, 90]


@pytest.mark.parametrize(
    ("line", "value", "words"),
    [(3, None, "fewer than two levels"), (13, 99, "cannot mend"), (13, "n/a?", "cannot mend")],
)
def test_one_task_that_cannot_be_filled_leaves_the_file_untouched(hub, line, value, words):
    table = normal(levels=(0.025, 0.975))
    table[line - 2]["value"] = value
    outcome = fill(hub, table)
    assert outcome.status == 1
    assert words in outcome.out
    assert hub.read(FORECAST) == china.as_csv(table)


def test_a_whole_file_has_nothing_to_fill(hub):
    assert "Nothing to fill" in fill(hub, forecast()).out


def test_metadata_is_no_forecast(hub):
    assert fill(hub, path=china.METADATA).status == 2


class TestFromAWorkbook:
    @pytest.fixture(autouse=True)
    def filled(self, hub):
        self.before = save_workbook(hub, wide(normal()), at=MONDAY).read_bytes()
        assert fill(hub, path=WORKBOOK).status == 0

    def test_the_workbook_stays_and_fix_keeps_what_was_filled_in(self, hub):
        assert hub.run("fix", hub.root / FOLDER).status == 0
        assert (hub.root / WORKBOOK).read_bytes() == self.before

    def test_a_revision_is_filled_anew(self, hub):
        revise(hub, wide(normal(20)))
        assert hub.run("check", hub.root / FORECAST).status == 1
        assert fill(hub, path=FOLDER).status == 0
        assert values(hub)[11] == 20

    def test_a_file_that_was_edited_later_is_untouched(self, hub):
        hub.write(FORECAST, forecast(median=30))
        assert fill(hub, path=FOLDER).status == 1
        assert values(hub)[11] == 30


class TestPreview:
    def page(self, hub, path=FOLDER, *flags, status=0):
        outcome = hub.run("preview", hub.root / path, *flags)
        assert outcome.status == status, outcome.err
        return hub.read("preview.html")

    def test_it_has_the_workbooks_values_the_observations_and_the_last_ensemble(self, hub):
        hub.write(SERIES, china.series([11.25, 12.75]))
        for week, median in {-2: 17.125, -1: 19.375}.items():
            hub.send("hub-ensemble", forecast(china.day(week), median), china.day(week))
        hub.write(FORECAST, forecast(median=21.625))
        revise(hub, wide(china.rows(median=13.875)))
        drawn = self.page(hub).rpartition("Plotly.newPlot(")[2]
        assert "13.875" in drawn
        assert "21.625" not in drawn
        assert f"hub-ensemble ({china.day(-1)})" in drawn
        assert '"name":"Observed"' in drawn

    def test_it_loads_nothing_and_says_what_it_lacks(self, hub):
        hub.write(FORECAST, forecast())
        page = self.page(hub, FOLDER, "--lang", "zh")
        assert not re.search(r"<script[^>]* src=", page)
        assert "还没有可供对比" in page

    def test_an_invalid_file_is_drawn_with_its_findings_as_text(self, hub):
        hub.write(FORECAST, china.edited(5, value="<b>"))
        page = self.page(hub, status=1)
        assert "NOT valid" in page
        assert "&lt;b&gt;" in page

    @pytest.mark.parametrize(
        ("content", "flags", "words"),
        [("no table", [], "Nothing was drawn"), (forecast(), ["--out", FORECAST], "must end in .html")],
        ids=["unreadable", "over the forecast"],
    )
    def test_nothing_is_written(self, hub, content, flags, words):
        hub.write(FORECAST, content)
        before, outcome = hub.snapshot(), hub.run("preview", hub.root / FOLDER, *flags)
        assert words in outcome.out + outcome.err
        assert hub.snapshot() == before

    def test_categories_cannot_be_drawn(self, hub):
        hub.use_tasks(task({"pmf": output("low", "high")}))
        assert (
            "nothing to draw"
            in hub.run("preview", hub.write(FORECAST, grid("pmf", ["low", "high"], 0.5))).err
        )


class TestPlacesWithoutNumbers:
    PATH = f"{TABLE}.csv"

    def rows(self, hub, places, levels=(0.25, 0.75)):
        hub.use_tasks(task({"quantile": output(0.25, 0.5, 0.75)}, location=places, horizon=required(0, 1)))
        table = grid(
            "quantile",
            [0.25, 0.5, 0.75],
            lambda row: 10 * row["output_type_id"],
            location=["a", "b"],
            horizon=[0, 1],
        )
        is_given = [row["location"] == "a" and row["output_type_id"] in levels for row in table]
        return [row if given else row | {"value": None} for row, given in zip(table, is_given, strict=True)]

    @pytest.mark.parametrize("levels", [(0.25, 0.75), (0.25, 0.5, 0.75)])
    def test_optional_ones_are_left_out_and_that_is_said(self, hub, levels):
        outcome = fill(hub, self.rows(hub, optional("a", "b"), levels), self.PATH)
        assert outcome.status == 0
        assert "Left out 2 optional tasks" in outcome.out
        assert set(hub.table(self.PATH)["location"]) == {"a"}

    @pytest.mark.parametrize("levels", [(0.25, 0.75), (0.25, 0.5, 0.75)])
    def test_the_workbook_then_agrees_with_its_file(self, hub, levels):
        file = save_workbook(hub, self.rows(hub, optional("a", "b"), levels), at=MONDAY)
        hub.run("fill", file)
        assert hub.run("fix", hub.root / FOLDER).status == 0
        assert set(hub.table(self.PATH)["location"]) == {"a"}

    def test_required_ones_keep_the_file_untouched(self, hub):
        outcome = fill(hub, self.rows(hub, required("a", "b")), self.PATH)
        assert outcome.status == 1
        assert set(hub.table(self.PATH)["location"]) == {"a", "b"}


def test_fill_lists_what_it_cannot_mend_and_not_the_gaps(hub):
    table = normal()
    table[1]["value"] = -1
    outcome = fill(hub, table)
    assert "[out-of-range]" in outcome.out
    assert "[not-a-number]" not in outcome.out


@pytest.mark.parametrize(("blank_count", "is_a_slip"), [(4, True), (5, False)])
def test_a_few_blanks_are_taken_for_slips(hub, blank_count, is_a_slip):
    table = china.rows()
    for week in range(blank_count):
        table[23 * week]["value"] = None
    assert ("have not slipped" in hub.check(table).findings[0]["hint"]) == is_a_slip
