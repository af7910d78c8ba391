"""The workbook is a team's source: no file that it has outdated is called valid, and no edit is lost."""

import pytest

from support import china
from support.china import FORECAST, forecast, rows
from support.desk import FOLDER, MONDAY, WORKBOOK, medians, revise, save_workbook, saved_at, wide


def check(hub, path, *flags):
    return hub.run("check", hub.root / path, "--format", "json", *flags)


def fix(hub, path=FOLDER):
    return hub.run("fix", hub.root / path)


def test_a_workbook_is_checked_as_the_file_that_it_gives(hub):
    save_workbook(hub, wide(rows()))
    assert check(hub, WORKBOOK).status == 0
    assert FORECAST not in hub.snapshot()


def test_a_fault_has_the_row_of_a_wide_sheet(hub):
    table = wide(rows())
    table[3][0.55] = 1
    save_workbook(hub, table)
    assert check(hub, WORKBOOK).only("quantiles-cross")["lines"] == [5]
    assert "error (line 5)" in fix(hub).out


class TestAfterFix:
    @pytest.fixture(autouse=True)
    def a_workbook_and_its_file(self, hub):
        save_workbook(hub, wide(rows()), at=MONDAY)
        fix(hub)

    def test_the_folder_is_valid(self, hub):
        assert check(hub, FOLDER, "--strict").status == 0

    @pytest.mark.parametrize("named", [FOLDER, FORECAST, "."])
    def test_a_revision_makes_the_file_stale_until_fix(self, hub, named):
        revise(hub, wide(rows(median=13)))
        check(hub, named).only("stale-file", "hubcheck fix")
        assert fix(hub, named).status == 0
        assert medians(hub) == {13}

    def test_the_revised_workbook_alone_is_valid_with_a_warning(self, hub):
        revise(hub, wide(rows(median=13)))
        check(hub, WORKBOOK).only("stale-file", severity="warning")

    def test_a_row_that_is_deleted_is_a_revision_too(self, hub):
        revise(hub, wide(rows())[:-1])
        assert check(hub, FORECAST).rules() == ["stale-file"]

    def test_saving_it_unchanged_is_none(self, hub):
        revise(hub, wide(rows()))
        assert check(hub, FORECAST).status == 0

    def test_a_damaged_revision_leaves_the_file_stale_and_whole(self, hub):
        saved_at(hub.write(WORKBOOK, b"PK\x03\x04"), "2090-01-01T00:00:00+00:00")
        assert check(hub, FORECAST).rules() == ["stale-file"]
        assert fix(hub).status == 1
        assert medians(hub) == {12}

    @pytest.mark.parametrize("named", [FOLDER, WORKBOOK])
    def test_a_file_that_was_edited_later_is_not_overwritten(self, hub, named):
        hub.write(FORECAST, forecast(median=14))
        outcome = fix(hub, named)
        assert outcome.status == 1
        assert "Neither was overwritten" in outcome.out
        assert medians(hub) == {14}

    @pytest.mark.parametrize(("removed", "median"), [(FORECAST, 12), (WORKBOOK, 14)])
    def test_either_cure_for_that_works(self, hub, removed, median):
        hub.write(FORECAST, forecast(median=14))
        (hub.root / removed).unlink()
        assert fix(hub).status == 0
        assert medians(hub) == {median}

    def test_a_file_that_excel_only_saved_again_is_written_anew(self, hub):
        hub.write(FORECAST, forecast().replace("2026-01-10", "2026/1/10"))
        assert fix(hub).status == 0
        assert "2026/1/10" not in hub.read(FORECAST)

    def test_two_workbooks_with_different_values_decide_nothing(self, hub):
        revise(hub, wide(rows(median=20)), f"{FOLDER}/副本.xlsx")
        assert "have different values" in fix(hub).out
        assert medians(hub) == {12}


def test_a_blank_workbook_replaces_no_forecast(hub):
    hub.write(FORECAST, forecast())
    revise(hub, wide(rows(), levels=[]))
    assert fix(hub).status == 0
    assert fix(hub, WORKBOOK).status == 1
    assert medians(hub) == {12}


@pytest.mark.parametrize("keys", [["reference_date", "horizon"], ["horizon", "target_end_date"]])
def test_under_any_name_its_rows_give_the_round(hub, keys):
    save_workbook(hub, wide(rows(), keys), f"{FOLDER}/预测.xlsx")
    assert fix(hub).status == 0
    assert medians(hub) == {12}


def test_without_any_date_it_is_for_the_round_that_was_next_when_it_was_saved(hub, set_clock):
    set_clock("2026-01-13T10:00:00+08:00")
    save_workbook(hub, wide(rows(), ["horizon"]), f"{FOLDER}/预测.xlsx", at=MONDAY)
    assert f"taken for {china.ROUND}" in fix(hub).out
    assert hub.read(FORECAST) == forecast().replace(".0\n", "\n")


def test_one_that_shows_no_model_is_told_where_to_go(hub):
    save_workbook(hub, wide(rows()), "预测.xlsx")
    check(hub, "预测.xlsx").only("file-name", "model-output/TEAM-MODEL/")


def test_an_older_kind_of_workbook_is_told_how_to_save_it(hub):
    hub.write(f"{FOLDER}/预测.xls", b"\xd0\xcf\x11\xe0")
    check(hub, FOLDER).only("file-format", "Excel Workbook (.xlsx)")


def test_a_lock_file_is_passed_over_unless_git_tracks_it(hub):
    hub.write(FORECAST, forecast())
    hub.write(f"{FOLDER}/~$预测.xlsx", b"\x04user")
    assert check(hub, FOLDER).status == 0
    hub.commit()
    assert check(hub, FOLDER).rules() == ["stray-file"]


def test_a_workbook_is_still_an_error_in_git_and_in_a_pull_request(hub):
    hub.commit()
    save_workbook(hub, wide(rows()))
    assert hub.run("check", "--since", "main", "--format", "json").rules() == ["file-format"]
    hub.commit()
    assert check(hub, FOLDER).rules() == ["file-format"]


class TestSettledColumns:
    @pytest.mark.parametrize(
        "absent", ["reference_date", "target", "horizon", "target_end_date", "output_type"]
    )
    def test_fix_adds_each(self, hub, absent):
        table = [{name: cell for name, cell in row.items() if name != absent} for row in rows()]
        assert hub.check(table).only("columns", absent)["fixable"]
        fix(hub)
        assert hub.read(FORECAST) == forecast()

    def test_but_not_both_horizons_and_end_dates(self, hub):
        table = [
            {name: cell for name, cell in row.items() if name not in ("horizon", "target_end_date")}
            for row in rows()
        ]
        assert not hub.check(table).only("columns")["fixable"]
