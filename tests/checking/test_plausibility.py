"""Warnings for a valid file that is probably wrong."""

import pytest

from support import china
from support.china import SERIES, forecast, series
from support.hubverse import grid, output, task


@pytest.mark.parametrize(
    ("observed", "median", "spread", "expected"),
    [
        ([11, 12, 13, 12], 12, 4, []),
        ([11, 12, 13, 12], 0.12, 0.04, ["wrong-unit"]),
        ([0.6, 0.5, 0.3, 0.4], 0.4, 0.2, []),
        ([0.6, 0.5, 0.3, 0.4], 0.004, 0.002, ["wrong-unit"]),
        ([], 0.12, 0.04, ["wrong-unit"]),
        ([11, 12, 13, 12], 80, 4, ["far-from-data"]),
        ([2, 4, 8, 16], 40, 4, []),
        ([11, 12, 13, 12], 12, 0, ["no-spread"]),
    ],
    ids=["usual", "proportions", "low-season", "low-proportions", "no-data", "far", "surge", "flat"],
)
def test_a_forecast_is_held_against_the_observations(hub, observed, median, spread, expected):
    if observed:
        hub.write(SERIES, series(observed))
    outcome = hub.check(forecast(median=median, spread=spread))
    assert outcome.status == 0
    assert outcome.rules("warning") == expected


def test_percentages_for_a_proportion(hub):
    hub.write(SERIES, series([0.11, 0.12, 0.13, 0.12]))
    hub.check(forecast()).only("wrong-unit", "100 times too large", severity="warning")


def test_last_weeks_values_sent_again(hub):
    hub.write(china.path(round_id=china.day(-1)), forecast(china.day(-1)))
    hub.check(forecast()).only("sent-before", china.day(-1), severity="warning")
    assert hub.check(forecast(median=12.1)).rules("warning") == []


@pytest.mark.parametrize(("weeks_old", "expected"), [(6, ["far-from-data"]), (7, [])])
def test_observations_older_than_six_weeks_say_nothing(hub, weeks_old, expected):
    hub.write(SERIES, series([11, 12, 13, 12], last=-weeks_old))
    assert hub.check(forecast(median=80)).rules("warning") == expected


@pytest.mark.parametrize(("median", "warnings"), [(150, ["two-medians"]), (105, [])])
def test_a_median_far_from_the_middle_quantile_is_warned_of(hub, median, warnings):
    hub.use_tasks(task({"quantile": output(0.5), "median": output()}))
    assert (
        hub.check(grid("quantile", [0.5], 100) + grid("median", [None], median)).rules("warning") == warnings
    )


def test_the_hubs_own_ensemble_may_have_two_medians(hub):
    hub.use_tasks(task({"quantile": output(0.5), "median": output()}))
    rows = grid("quantile", [0.5], 100) + grid("median", [None], 150)
    assert "two-medians" in hub.check(rows, china.path("a-one")).rules("warning")
    assert "two-medians" not in hub.check(rows, china.path("hub-ensemble")).rules("warning")
