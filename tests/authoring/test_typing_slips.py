"""Numbers in a workbook that are valid and probably wrong get a warning, wherever the workbook is used."""

import math
import warnings
from itertools import pairwise

import pytest

from hubcheck.checking import slips

from support.china import FORECAST, LEVELS, SERIES, rows, series
from support.desk import MONDAY, revise, save_workbook, wide

STEADY = [12, 12.3, 12.9, 13.4, 13.8, 14.1, 14.2, 14.1, 13.8, 13.3]


def table_of(medians, levels=LEVELS, spread=0.3):
    return [
        row | {level: round(median * (1 + spread * (level - 0.5)), 3) for level in levels}
        for row, median in zip(wide(rows(), levels=()), medians, strict=True)
    ]


def checked(hub, table):
    hub.write(SERIES, series([11, 11.5, 12, 12.3]))
    return hub.run("check", save_workbook(hub, table, at=MONDAY), "--format", "json")


def the_warning(hub, table, *words):
    return checked(hub, table).only("stray-value", *words, severity="warning")


@pytest.mark.parametrize("first", [12, 11, 13.1])
def test_a_forecast_near_the_published_figures_has_no_warning(hub, first):
    assert checked(hub, table_of([first, *STEADY[1:]])).rules("warning") == []


@pytest.mark.parametrize("first", [10.7, 13.3])
def test_a_published_week_with_another_figure(hub, first):
    warning = the_warning(
        hub, table_of([first, *STEADY[1:]]), f"median is {first}, but 12 has been published"
    )
    assert warning["lines"] == [2]


def test_a_published_figure_just_outside_a_narrow_range(hub):
    the_warning(hub, [table_of([12.2] * 10, spread=0.01)[0], *table_of(STEADY)[1:]], "12 has been published")


def test_a_published_figure_that_was_only_rounded(hub):
    table = [table_of([12.05] * 10, spread=0.001)[0], *table_of(STEADY)[1:]]
    assert checked(hub, table).rules("warning") == []


def test_growth_ratios_after_the_published_weeks(hub):
    ratios = [12, 12.3, 1.05, 1.04, 1.03, 1.02, 1.01, 0.99, 0.98, 0.96]
    assert "horizon -2, the level" not in checked(hub, table_of(ratios)).out


def test_a_leap_in_the_later_weeks(hub):
    leaping = [*STEADY[:6], 4.2, 4.1, 3.8, 3.3]
    assert the_warning(hub, table_of(leaping), "leaps from 14.1 at horizon 2 to 4.2")["lines"] == [8]


def test_a_running_total(hub):
    totals = [5.1, 10.4, 16.2, 22.3, 28.1, 33.4, 38.2, 42.6, 46.5, 50.1]
    assert "running total: they climb steadily from 5.1 to 50.1" in checked(hub, table_of(totals)).out


def test_every_slipped_decimal_point_is_listed(hub):
    medians = [median / 10 if week in (3, 5, 8) else median for week, median in enumerate(STEADY)]
    (warning,) = [
        found for found in checked(hub, table_of(medians)).findings if "steps beside" in found["message"]
    ]
    assert set(warning["lines"]) >= {5, 7, 10}


def test_the_last_week_is_not_blamed_for_its_neighbour(hub):
    medians = [*STEADY[:8], 1.38, 13.3]
    assert the_warning(hub, table_of(medians), "has 1.38")["lines"] == [10]


def test_two_digits_of_one_end_are_swapped(hub):
    table = table_of(STEADY, levels=(0.025, 0.5, 0.975), spread=0.6)
    table[6][0.025] = 8.1
    outcome = hub.run("fill", save_workbook(hub, table, at=MONDAY))
    assert "warning (line 8): At horizon 3, the level 0.025 has 8.1" in outcome.out


def test_intervals_that_stay_as_narrow_as_a_published_weeks(hub):
    assert the_warning(hub, table_of(STEADY, spread=0.1), "span only")["lines"] == [11]


def test_intervals_that_widen_and_are_still_those_of_a_mean(hub):
    table = [table_of(STEADY, spread=0.008 * (week + 1))[week] for week in range(10)]
    the_warning(hub, table, "confidence interval of a mean")


def test_a_week_that_is_not_published_yet_is_given_as_certain(hub):
    table = [*table_of(STEADY, spread=0)[:3], *table_of(STEADY)[3:]]
    assert the_warning(hub, table, "At horizon -1", "has not been published")["lines"] == [4]


def test_only_the_medians_were_revised(hub):
    table = table_of(STEADY, levels=(0.025, 0.5, 0.975))
    table[5:] = [row | {0.025: 9.1, 0.975: row[0.5] + 0.11} for row in table[5:]]
    assert "the median, 14.1, lies at one end" in hub.run("fill", save_workbook(hub, table, at=MONDAY)).out


def test_a_formula_cuts_off_the_upper_quantiles(hub):
    table = [row | {level: min(row[level], 15.2) for level in LEVELS} for row in table_of(STEADY)]
    the_warning(hub, table, "all exactly 15.2")


def test_failed_runs_were_counted_as_zeros(hub):
    table = [*table_of(STEADY)[:3], *(row | {0.01: 0, 0.025: 0, 0.05: 0} for row in table_of(STEADY)[3:])]
    the_warning(hub, table, "At horizon 0 the lowest levels are 0, and the next is already 11.79")


def test_the_columns_of_the_interval_have_slipped_by_a_row(hub):
    table = table_of(STEADY, levels=(0.025, 0.5, 0.975))
    table[4:] = [row | {0.025: above[0.025], 0.975: above[0.975]} for above, row in pairwise(table[3:])]
    outcome = hub.run("fill", save_workbook(hub, table, at=MONDAY))
    assert "horizon 1 has exactly the interval of horizon 0" in outcome.out


@pytest.mark.parametrize("command", [["fix"], ["preview"], ["submit", "--dry-run", "--repo", "hub/hub"]])
def test_a_valid_workbook_that_is_open_may_have_an_unsaved_revision(hub, command):
    file = save_workbook(hub, table_of(STEADY), at=MONDAY)
    file.with_name(f"~${file.name}").write_bytes(b"")
    assert "was last saved at 2026-01-05 10:00" in hub.run(command[0], file, *command[1:]).out


def test_past_weeks_may_have_other_levels_than_those_to_come(hub):
    table = [*table_of(STEADY, levels=(0.025, 0.5, 0.975))[:3], *table_of(STEADY)[3:]]
    assert "unlike other tasks" not in hub.run("fill", save_workbook(hub, table, at=MONDAY)).out


def test_the_published_figures_stand_one_row_too_low(hub):
    hub.write(SERIES, series([8, 9.5, 12, 12.3]))
    table = [*table_of([9.5, 12, *STEADY[2:]], spread=0.1)[:2], *table_of(STEADY)[2:]]
    outcome = hub.run("check", save_workbook(hub, table, at=MONDAY), "--format", "json")
    outcome.only("stray-value", "is for 2025-12-20", "is the figure of 2025-12-13", severity="warning")


def test_mending_an_error_is_no_cause_for_a_warning(hub):
    table = table_of(STEADY)
    hub.run("fix", save_workbook(hub, [*table[:9], table[9] | {0.5: 99}], at=MONDAY))
    assert "changes 1 value" not in hub.run("fix", revise(hub, table)).out


def test_a_valid_file_with_a_warning_is_not_simply_called_valid(hub):
    file = save_workbook(hub, table_of([*STEADY[:8], 1.38, 13.3]), at=MONDAY)
    assert hub.run("fix", file).out.endswith("Read the warnings above before you send it.\n")


def test_a_formula_holds_the_median_at_one_cell(hub):
    table = [table_of([*STEADY[:4], *[13.4] * 6], spread=0.2 + 0.03 * week)[week] for week in range(10)]
    the_warning(hub, table, "From horizon 1 on, the median stays at exactly 13.4")


def test_a_flat_forecast_from_the_last_figure_is_no_slip(hub):
    table = [table_of([12, *[12.3] * 9], spread=0.2 + 0.03 * week)[week] for week in range(10)]
    assert checked(hub, table).rules("warning") == []


def test_logarithms_in_every_row(hub):
    assert "is the logarithm of the published figure" in checked(hub, table_of(map(math.log, STEADY))).out


def test_submit_names_only_the_rows_of_the_sheet(hub, set_clock):
    set_clock(MONDAY)
    hub.write(SERIES, series([11, 11.5, 12, 12.3]))
    file = save_workbook(hub, table_of([median / 100 for median in STEADY]), at=MONDAY)
    assert (
        "warning (line 5): The values look like"
        in hub.run("submit", file, "--dry-run", "--repo", "hub/hub").out
    )


def test_mending_a_slip_is_no_cause_for_another_warning(hub):
    hub.run("fix", save_workbook(hub, table_of([*STEADY[:8], 1.38, 13.3]), at=MONDAY))
    assert "The workbook changes" not in hub.run("fix", revise(hub, table_of(STEADY))).out


def test_one_week_was_missed_in_a_revision(hub):
    assert the_warning(hub, table_of([*STEADY[:6], 11, *STEADY[7:]]), "has 11,")["lines"] == [8]


@pytest.mark.parametrize(("median", "warning_count"), [(15.5, 0), (16, 1)])
def test_a_programs_file_is_warned_only_of_a_published_week_far_off(hub, set_clock, median, warning_count):
    set_clock(MONDAY)
    hub.write(SERIES, series([12, 12, 12, 12]))
    outcome = hub.run(
        "submit", hub.write(FORECAST, rows(median=median, spread=20)), "--dry-run", "--repo", "hub/hub"
    )
    assert outcome.out.count("has been published") == warning_count


def test_intervals_that_widen_fast_are_no_slip(hub):
    table = [table_of(STEADY, spread=0.05 * 1.4**week)[week] for week in range(10)]
    assert checked(hub, table).rules("warning") == []


def test_a_falling_forecast_makes_no_noise_in_python(hub):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        assert checked(hub, table_of(STEADY[::-1])).err == ""


def test_a_workbook_that_is_too_large_to_search_says_so(hub, monkeypatch):
    monkeypatch.setattr(slips, "MOST_ROWS_SEARCHED", 229)
    assert "not searched for slips" in checked(hub, table_of(STEADY)).out


@pytest.mark.parametrize("command", [["fix"], ["submit", "--dry-run", "--repo", "hub/hub"]])
def test_each_command_gives_the_warning_once(hub, command):
    file = save_workbook(hub, table_of([*STEADY[:8], 1.38, 13.3]), at=MONDAY)
    assert hub.run(command[0], file, *command[1:]).out.count("warning (line 10)") == 1


def test_a_revision_says_which_values_it_replaces(hub):
    hub.run("fix", save_workbook(hub, table_of(STEADY), at=MONDAY))
    table = table_of(STEADY)
    table[4][0.5] = 13.85
    outcome = hub.run("fix", revise(hub, table))
    assert (
        "changes 1 value of 2026-01-10-lab-trend.csv, such as the 0.5 of horizon 1, from 13.8 to 13.85"
        in outcome.out
    )


def test_a_median_and_one_end_of_an_interval(hub):
    file = save_workbook(hub, table_of(STEADY, levels=(0.025, 0.5)), at=MONDAY)
    assert "no task has both ends" in hub.run("fill", file).out


def test_a_lone_median_gets_one_cure(hub):
    table = table_of(STEADY, levels=(0.025, 0.5, 0.975))
    table[0] |= {0.025: None, 0.975: None}
    outcome = hub.run("fill", save_workbook(hub, table, at=MONDAY))
    assert outcome.status == 1
    assert len(outcome.out.splitlines()) == 1
