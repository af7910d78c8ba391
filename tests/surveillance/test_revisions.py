"""What an import does to the figures that the hub has already."""

import datetime as dt

import pytest

import hubcheck

from support.china import ORACLE, SERIES, day
from support.two_targets import use_two_targets

MAPPING = {
    "date": "week",
    "value": "count",
    "columns": {"location": "place"},
    "constants": {"target": "hosp"},
}


@pytest.fixture
def take(hub, tmp_path):
    use_two_targets(hub)
    hub.configure(source=MAPPING)

    def take(figures, as_of, *flags, end="\n"):
        lines = ["week,place,count", *(f"{date},north,{count}" for date, count in figures.items())]
        return hub.run(
            "target", hub.write(tmp_path / "source.csv", "\n".join(lines) + end), "--as-of", as_of, *flags
        )

    return take


def weeks(first, last, shift=0):
    return {day(week + shift): 150 + week * week * 7 % 37 for week in range(first, last + 1)}


def oracle(hub):
    return dict(hub.table(ORACLE)[["target_end_date", "oracle_value"]].to_numpy().tolist())


def known(hub, as_of=None):
    table = hubcheck.load_observations(hub.root, as_of=as_of)
    return dict(zip(table["target_end_date"].astype(str), table["observation"], strict=True))


@pytest.mark.parametrize(("shift", "setting"), [(1, "-7"), (-3, "21")])
def test_the_stored_series_moved_by_weeks_is_held_back_with_the_right_setting(hub, take, shift, setting):
    take(weeks(-15, -2), "2026-01-05")
    assert f"`source.shift_days` to {setting}" in take(weeks(-15, -2, shift), "2026-01-07").err
    assert known(hub) == weeks(-15, -2)


def test_a_move_can_be_forced(take):
    take(weeks(-15, -2), "2026-01-05")
    assert take(weeks(-15, -2, 1), "2026-01-07", "--force").status == 0


def test_a_series_that_repeats_itself_is_not_taken_for_moved(take):
    cycle = {day(week): 10 + week % 4 for week in range(-18, -1)}
    take(cycle, "2026-01-05")
    assert take(cycle | {day(-2): 99, day(-1): 13}, "2026-01-07").status == 0


def test_a_days_figure_is_not_a_weeks(hub, take):
    days = {dt.date.fromisoformat(day(-1)) - dt.timedelta(age): 10 for age in range(3)}
    assert "as daily ones do" in take(weeks(-15, -3) | days, "2026-01-07").out
    assert day(-1) not in known(hub)


@pytest.mark.parametrize("blank", [{day(-2): "NA"}, {day(-2): "-"}, {day(-2): ""}, {}])
def test_a_figure_that_the_source_takes_back_is_no_truth_from_then_on(hub, take, blank):
    take(weeks(-6, -1), "2026-01-05")
    without = weeks(-6, -3) | weeks(-1, -1)
    take(without | blank, "2026-01-07")
    assert oracle(hub) == without
    assert known(hub) == without
    assert known(hub, "2026-01-06") == weeks(-6, -1)


def test_an_unreadable_figure_takes_nothing_back(hub, take):
    take(weeks(-6, -1), "2026-01-05")
    take(weeks(-6, -1) | {day(-2): "many"}, "2026-01-07")
    assert known(hub) == weeks(-6, -1)


def test_a_source_that_takes_most_figures_back_is_held_back(hub, take):
    take(weeks(-6, -1), "2026-01-05")
    assert "most of them" in take(dict.fromkeys(weeks(-6, -2), "NA") | weeks(-1, -1), "2026-01-07").err


def test_a_source_that_breaks_off_inside_a_number_is_named_and_revises_nothing(hub, take):
    take({day(-2): 150, day(-1): 157}, "2026-01-05")
    assert "may be broken off" in take({day(-2): 150, day(-1): 15}, "2026-01-07", end="").out
    assert known(hub)[day(-1)] == 157


@pytest.mark.parametrize("second", [weeks(-6, -3), weeks(-6, -2)])
def test_a_second_import_on_one_day_leaves_nothing_of_the_first(hub, take, second):
    take(weeks(-6, -3), "2026-01-05")
    take(weeks(-6, -1) | {day(-4): 160}, "2026-01-07")
    take(second, "2026-01-07")
    assert known(hub) == second
    assert oracle(hub) == second


def test_old_versions_are_filled_in_even_if_one_repeats_a_figure(hub, take):
    rows = [(-3, 7, "01"), (-2, 8, "01"), (-2, 8, "02"), (-1, 9, "05")]
    lines = [f"{day(week)},north,hosp,{count},2026-01-{as_of}\n" for week, count, as_of in rows]
    hub.write(SERIES, "target_end_date,location,target,observation,as_of\n" + "".join(lines))
    take({day(-1): 9}, "2026-01-07")
    assert hub.table(SERIES).groupby("as_of").size().tolist() == [2, 2, 3]


def test_a_moved_source_is_held_back_although_only_three_figures_meet(hub, take):
    take(weeks(-30, -10), "2026-01-05")
    assert "shift_days" in take(weeks(-12, -1, shift=-1), "2026-01-07").err


def test_what_a_second_import_of_a_day_drops_is_named(take):
    take(weeks(-30, -10), "2026-01-05")
    take(weeks(-30, -1), "2026-01-07")
    assert "lacks 5 of its figures" in take(weeks(-4, -1), "2026-01-07").out
