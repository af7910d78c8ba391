"""Slips of the hand in a workbook. Each gets one message, and none may end in wrong numbers."""

import datetime as dt

import openpyxl
import pytest

from support.china import FORECAST, LEVELS, METADATA, day, rows
from support.desk import FOLDER, MONDAY, WORKBOOK, revise, save_workbook, saved_at, wide

NUMBERS = "F2:AB11"


def edited(hub, edit, table=None):
    file = save_workbook(hub, table or wide(rows()))
    book = openpyxl.load_workbook(file)
    edit(book.active)
    book.save(file)
    saved_at(file, MONDAY)
    return hub.run("check", file, "--format", "json")


@pytest.mark.parametrize(
    ("move", "words"),
    [
        ({"rows": 1}, "1 row too low"),
        ({"rows": 2}, "2 rows too low"),
        ({"cols": 1}, "too far to the right"),
        ({"cols": -1}, "have overwritten location"),
    ],
)
def test_a_block_that_was_pasted_beside_its_place(hub, move, words):
    edited(hub, lambda sheet: sheet.move_range(NUMBERS, **move)).only("wide-table", words)
    assert hub.run("fill", hub.root / WORKBOOK).status == 1
    assert FORECAST not in hub.snapshot()


@pytest.mark.parametrize(
    ("cell", "text", "words"),
    [
        ("A13", "unit: percent", "seems to be a note"),
        ("Q1", 6.7, "between 0.45 and 0.55"),
        ("AC3", "holiday", "remarks beside the levels"),
        ("Q14", 12.5, "12.5 stands under 0.5, in a row that names no task"),
        ("F4", "6.4 6.44 6.48 7", "Text to Columns"),
        ("Q4", "6.7（6.5～6.9）", "a figure and its interval"),
    ],
)
def test_text_among_the_numbers(hub, cell, text, words):
    edited(hub, lambda sheet: sheet.__setitem__(cell, text)).only("wide-table", words)


def test_zeros_for_the_levels_that_a_team_lacks(hub):
    table = wide(rows(), levels=(0.025, 0.5, 0.975))
    table = [{name: 0 if cell is None else cell for name, cell in row.items()} for row in table]
    edited(hub, lambda sheet: None, table).only("wide-table", "Leave blank")


def test_lowest_levels_that_are_truly_zero(hub):
    table = [row | {0.01: 0, 0.025: 0, 0.05: 0} for row in wide(rows())]
    assert edited(hub, lambda sheet: None, table).rules() == []


@pytest.mark.parametrize("header", [["level", -3, -2, -1], ["步长", "下限", "中位数", "上限"]])
def test_a_layout_of_the_teams_own_is_told_the_workbooks(hub, header):
    table = [dict(zip(header, [0.5, 1, 2, 3], strict=True))]
    finding = edited(hub, lambda sheet: None, table).only("header", "a column for each level")
    assert "columns: horizon, and then the levels" in finding["hint"]


def test_the_blank_workbook_does_not_hide_a_faulty_one(hub):
    save_workbook(hub, wide(rows(), levels=()), at=MONDAY)
    save_workbook(hub, [{"week": 1, "low": 2}], f"{FOLDER}/mine.xlsx", at=MONDAY)
    outcome = hub.run("fill", hub.root / FOLDER)
    assert "mine.xlsx" in outcome.out
    assert "2026-01-10-lab-trend" not in outcome.out


def test_last_weeks_workbook_under_this_weeks_name(hub):
    table = [row | {"reference_date": "2026-01-03"} for row in wide(rows())]
    edited(hub, lambda sheet: None, table).only("round-mismatch", "hubcheck template lab-trend")


def test_a_dragged_round_is_no_reason_to_start_afresh(hub):
    table = [row | {"reference_date": f"2026-01-{10 + step}"} for step, row in enumerate(wide(rows()))]
    outcome = edited(hub, lambda sheet: None, table)
    assert "round-mismatch" in outcome.rules()
    assert "move it out of the folder" not in outcome.out


def test_a_workbook_that_is_saved_after_its_round_closed(hub):
    revise(hub, wide(rows()))
    assert "had closed when it was saved" in hub.run("fix", hub.root / FOLDER).out


def test_a_revision_that_was_saved_one_folder_up(hub):
    save_workbook(hub, wide(rows()), at=MONDAY)
    revise(hub, wide(rows(median=13)), WORKBOOK.replace("lab-trend/", ""))
    hub.run("check", hub.root / FOLDER, "--format", "json").only("one-file", "../2026-01-10-lab-trend.xlsx")


@pytest.mark.parametrize(
    ("row", "cells"), [(6, {0.025: 1.01, 0.5: 1.2, 0.975: 1.39}), (5, {0.975: 63.9}), (9, {0.975: 93.9})]
)
def test_a_number_that_stands_out_from_the_weeks_beside_it(hub, row, cells):
    table = wide(rows(), levels=(0.025, 0.5, 0.975))
    table[row] |= cells
    file = save_workbook(hub, table, at=MONDAY)
    assert f"warning (line {row + 2}): At horizon {row - 3}" in hub.run("fill", file).out
    assert "stray-value" in hub.run("check", file, "--format", "json").rules("warning")


def test_a_week_that_was_pasted_twice(hub):
    table = [row | {level: row[level] + 0.7 * row["horizon"] for level in LEVELS} for row in wide(rows())]
    table[5] |= {level: table[4][level] for level in LEVELS}
    (warning,) = [
        found for found in edited(hub, lambda sheet: None, table).findings if found["rule"] == "stray-value"
    ]
    assert warning["lines"] == [7]


def test_a_revision_on_a_further_sheet_with_only_horizons_and_levels(hub):
    def add_a_sheet(sheet):
        revised = sheet.parent.create_sheet("revised")
        revised.append(["horizon", 0.025, 0.5, 0.975])
        revised.append([0, 1, 2, 3])

    edited(hub, add_a_sheet).only("file-format", "Several sheets")


def test_metadata_that_was_saved_beside_the_workbook(hub):
    hub.write(f"{FOLDER}/new-model.yml", "")
    assert f"{FOLDER}/new-model.yml does" in hub.run("fix", "model-metadata/new-model.yml").err


def test_two_addresses_for_one_person(hub):
    content = hub.read(METADATA).replace("@example.org", "@example.org；b@example.org")
    hub.check(content, METADATA).only("metadata-value", "more than one address")


def test_a_row_of_averages(hub):
    def add_averages(sheet):
        sheet["A12"], sheet["Q12"] = "mean", 12

    edited(hub, add_averages).only("wide-table", "a note or a total")


def test_a_number_that_became_a_date(hub):
    edited(hub, lambda sheet: sheet.__setitem__("Q4", dt.date(2026, 9, 4))).only("not-a-number", "to General")


def test_the_medians_are_pasted_under_an_end_of_the_interval_too(hub):
    table = [row | {0.025: 10.5, 0.975: 12.5, 0.5: 12.5} for row in wide(rows(), levels=())]
    assert "have the same number" in hub.run("fill", save_workbook(hub, table, at=MONDAY)).out


def test_numbers_beside_an_empty_column_of_values_are_not_to_be_deleted(hub):
    table = [row | {"value": "", "forecast": row["value"]} for row in rows()]
    (finding,) = [found for found in hub.check(table).findings if found["rule"] == "columns"]
    assert finding["hint"].startswith("Move the numbers into value")


def test_every_number_is_pasted_with_a_line_break(hub):
    table = [row | {level: f"{row[level]}\n" for level in LEVELS} for row in wide(rows())]
    assert edited(hub, lambda sheet: None, table).rules() == []


@pytest.mark.parametrize(
    "cells", [[(2, 6 + step) for step in range(23)], [(2 + step, 28) for step in range(10)]]
)
def test_a_cell_that_was_dragged_across_or_down(hub, cells):
    def drag(sheet):
        for step, (row, column) in enumerate(cells):
            sheet.cell(row, column, 14.7 + step)

    assert "count up by exactly 1 from 14.7" in edited(hub, drag).out


def test_percentages_that_have_lost_their_decimals(hub):
    table = [row | {level: round(row[level]) for level in LEVELS} for row in wide(rows())]
    assert "are whole numbers" in edited(hub, lambda sheet: None, table).out


def test_a_steady_doubling_is_no_slip(hub):
    table = [
        row | {level: row[level] * 2.2 ** (row["horizon"] - 4) for level in LEVELS} for row in wide(rows())
    ]
    assert "stray-value" not in edited(hub, lambda sheet: None, table).rules("warning")


def test_margins_in_place_of_an_intervals_ends(hub):
    table = [row | {0.025: 1.5, 0.975: 2} for row in wide(rows(), levels=(0.5,))]
    edited(hub, lambda sheet: None, table).only("wide-table", "as if they were margins")


@pytest.mark.parametrize(
    ("cells", "words"),
    [({0.025: 14, 0.975: 10}, "above the medians"), ({0.025: 12, 0.5: 10, 0.975: 14}, "medians came first")],
)
def test_two_of_three_columns_are_swapped(hub, cells, words):
    table = [row | cells for row in wide(rows(), levels=(0.5,))]
    edited(hub, lambda sheet: None, table).only("wide-table", words)


def test_dashes_for_the_levels_that_a_team_lacks(hub):
    table = wide(rows(), levels=(0.025, 0.5, 0.975))
    table = [{name: "-" if cell is None else cell for name, cell in row.items()} for row in table]
    edited(hub, lambda sheet: None, table).only("not-a-number", "Leave blank the levels")


def test_a_column_of_means_beside_the_levels(hub):
    table = [row | {"mean": 12} for row in wide(rows())]
    finding = edited(hub, lambda sheet: None, table).only("columns")
    assert finding["hint"] == "Delete that column, or move it to another sheet."


def test_the_deadline_as_the_rounds_date(hub):
    table = [row | {"reference_date": "2026-01-07"} for row in wide(rows())]
    edited(hub, lambda sheet: None, table).only("round-mismatch", "Write 2026-01-10 in every row")


def test_end_dates_in_last_year(hub):
    table = [row | {"target_end_date": "2025" + row["target_end_date"][4:]} for row in wide(rows())]
    edited(hub, lambda sheet: None, table).only("end-date", "in the wrong year")


@pytest.mark.parametrize("added", [slice(0, 3), slice(8, 10)])
def test_rows_that_were_added_with_only_their_horizons(hub, added):
    table = wide(rows())
    blanks = dict.fromkeys(["reference_date", "target", "target_end_date", "location"])
    table[added] = [row | blanks for row in table[added]]
    assert hub.run("fix", save_workbook(hub, table, at=MONDAY)).status == 0
    assert hub.table(FORECAST)["target_end_date"].tolist() == [row["target_end_date"] for row in rows()]


def test_percentages_that_were_given_the_format_too(hub):
    def format_as_percent(sheet):
        for row in sheet[NUMBERS]:
            for cell in row:
                cell.number_format = "0.0%"

    edited(hub, format_as_percent).only("out-of-range", "shows 6.7 as 670%")


def test_the_far_weeks_are_left_blank(hub):
    table = [*wide(rows())[:8], *wide(rows(), levels=())[8:]]
    edited(hub, lambda sheet: None, table).only("not-a-number", "also the far weeks")
    assert "2 tasks have no number at all" in hub.run("fill", hub.root / WORKBOOK).out


def test_numbers_from_horizon_0_on_that_start_in_the_first_row(hub):
    table = [*wide(rows())[:7], *wide(rows(), levels=())[7:]]
    edited(hub, lambda sheet: None, table).only("not-a-number", "move them all down by 3 horizons")


def test_horizons_from_0_beside_the_right_dates_in_a_workbook_of_any_name(hub):
    table = [
        row | {"horizon": row["horizon"] + 3} for row in wide(rows(), keys=["horizon", "target_end_date"])
    ]
    file = save_workbook(hub, table, f"{FOLDER}/ours.xlsx", at=MONDAY)
    hub.run("check", file, "--format", "json").only("end-date", "is off by 3")


@pytest.mark.parametrize("written", [lambda horizon: f"week {horizon}", day])
def test_horizons_that_are_words_or_dates_are_the_fault_and_not_the_absent_columns(hub, written):
    table = [row | {"horizon": written(row["horizon"])} for row in wide(rows(), keys=["horizon"])]
    edited(hub, lambda sheet: None, table).only("not-allowed", "a bare number", "name it target_end_date")


def test_slashes_for_the_weeks_gone_by(hub):
    table = wide(rows())
    table[:3] = [row | dict.fromkeys(LEVELS, "/") for row in table[:3]]
    edited(hub, lambda sheet: None, table).only("not-a-number", "those gone by")


def test_a_workbook_that_is_still_blank(hub):
    edited(hub, lambda sheet: None, wide(rows(), levels=())).only("not-a-number", "no number at all")


def test_the_filled_workbook_was_saved_at_the_top_of_the_hub(hub):
    save_workbook(hub, wide(rows(), levels=()), at=MONDAY)
    revise(hub, wide(rows()), WORKBOOK.rpartition("/")[2])
    hub.run("check", hub.root / FOLDER, "--format", "json").only("one-file", "has no numbers, but ../../2026")


def test_a_workbook_in_another_models_folder(hub):
    file = save_workbook(hub, wide(rows()), WORKBOOK.replace("lab-trend/", "lab-seir/"), at=MONDAY)
    hub.run("check", file, "--format", "json").only("misplaced", "lies in the folder of lab-seir")


def test_a_deleted_cell_has_moved_its_row(hub):
    edited(hub, lambda sheet: sheet.move_range("K6:AB6", cols=-1)).only("not-a-number", "have not slipped")


def test_standard_deviations_beside_the_medians(hub):
    table = [row | {0.55: 1.5} for row in wide(rows(), levels=(0.5,))]
    edited(hub, lambda sheet: None, table).only("wide-table", "under 0.55", "standard deviations")


@pytest.mark.parametrize(("text", "words"), [("<0.1", "look under 0.05."), (None, "look under 0.05.")])
def test_a_cell_without_a_number_is_found_by_its_level(hub, text, words):
    assert edited(hub, lambda sheet: sheet.__setitem__("H5", text)).only("not-a-number", words)["lines"] == [
        5
    ]


def test_week_numbers_across_the_new_year_are_not_to_be_shifted_alike(hub):
    weeks = [50, 51, 52, 53, 1, 2, 3, 4, 5, 6]
    table = [row | {"horizon": week} for row, week in zip(wide(rows()), weeks, strict=True)]
    edited(hub, lambda sheet: None, table).only("end-date", "work horizon out from them")


def test_a_workbook_that_is_open_and_not_saved(hub):
    file = save_workbook(hub, wide(rows(), levels=()), at=MONDAY)
    file.with_name(f"~${file.name}").write_bytes(b"")
    assert "Ctrl+S" in hub.run("check", file).out
    assert "no numbers yet" in hub.run("fill", file).out


def test_horizons_from_1_are_the_fault_and_not_the_columns_that_follow_from_them(hub):
    table = [row | {"horizon": row["horizon"] + 4} for row in wide(rows(), keys=["horizon"])]
    outcome = edited(hub, lambda sheet: None, table)
    assert {finding["column"] for finding in outcome.findings if finding["severity"] == "error"} == {
        "horizon"
    }


class TestFill:
    def fill(self, hub, table):
        return hub.run("fill", save_workbook(hub, table, at=MONDAY))

    @pytest.mark.parametrize("levels", [LEVELS[:3], (0.45, 0.5, 0.55), LEVELS[-3:]])
    def test_an_interval_that_was_pasted_side_by_side(self, hub, levels):
        outcome = self.fill(hub, wide(rows(), levels=levels))
        assert outcome.status == 1
        assert "too close together" in outcome.out
        assert FORECAST not in hub.snapshot()

    def test_one_end_of_an_interval_is_forgotten(self, hub):
        table = wide(rows(), levels=(0.025, 0.5, 0.975))
        table[-1][0.975] = None
        outcome = self.fill(hub, table)
        assert outcome.status == 1
        assert "Add the end that is missing" in outcome.out

    def test_a_forgotten_median_is_pointed_out(self, hub):
        table = wide(rows(), levels=(0.025, 0.5, 0.975))
        table[-1][0.5] = None
        assert "has the levels 0.025, 0.975, unlike" in self.fill(hub, table).out

    @pytest.mark.parametrize(("typed", "meant"), [(0.25, 0.025), (0.05, 0.5)])
    def test_a_level_that_looks_like_the_one_that_is_meant(self, hub, typed, meant):
        table = [row | {typed: row[meant], meant: None} for row in wide(rows(), levels=(0.025, 0.5, 0.975))]
        outcome = self.fill(hub, table)
        assert outcome.status == 1
        assert f"a number under {typed}, and none under {meant}" in outcome.out

    def test_ends_of_two_different_intervals(self, hub):
        outcome = self.fill(hub, wide(rows(), levels=(0.025, 0.5, 0.95)))
        assert "the levels 0.025, 0.95 are not the two ends" in outcome.out

    def test_an_interval_without_a_median(self, hub):
        assert "no task has a median" in self.fill(hub, wide(rows(), levels=(0.025, 0.975))).out

    def test_a_week_that_is_known_needs_no_interval(self, hub):
        table = wide(rows(), levels=(0.025, 0.5, 0.975))
        table[0] |= {0.025: None, 0.975: None, 0.5: 12, 0.55: 12}
        outcome = self.fill(hub, table)
        assert outcome.status == 0
        assert "from your levels 0.025, 0.5, 0.975." in outcome.out

    def test_an_interval_under_the_quartiles_is_called_a_50_percent_one(self, hub):
        assert "ends of a 50% interval" in self.fill(hub, wide(rows(), levels=(0.25, 0.5, 0.75))).out


def test_formatted_cells_in_the_last_column_are_refused_at_once(hub):
    def format_far_cells(sheet):
        for row in range(1, 100):
            sheet.cell(row, 16384).number_format = "0.0"

    edited(hub, format_far_cells).only("limit", "far to the right")


def test_one_end_of_an_interval_is_typed_in_the_next_column(hub):
    table = wide(rows(), levels=(0.025, 0.5, 0.975))
    table[6] |= {0.975: None, 0.99: table[6][0.975]}
    assert "0.025, 0.5, 0.99, unlike" in hub.run("fill", save_workbook(hub, table, at=MONDAY)).out
