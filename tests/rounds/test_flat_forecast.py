"""The baseline's arithmetic, against figures worked out from its definition."""

import datetime as dt

import numpy as np
import pytest

from hubcheck.contents.observations import Series
from hubcheck.rounds.flat_forecast import FlatForecast

START = dt.date(2026, 1, 3)


def weekly(*values):
    return Series(START.toordinal() + 7 * np.arange(len(values)), np.array(values, float))


def week(number):
    return START + dt.timedelta(weeks=number)


def test_a_flat_forecast_is_symmetric_about_the_last_figure():
    flat = FlatForecast(centre=10, moves=np.arange(11.0))
    assert flat.quantiles(np.array([0.1, 0.25, 0.5, 0.75, 0.9])) == pytest.approx([2, 5, 10, 15, 18])


@pytest.mark.parametrize(("weeks", "move"), [(12, 2), (11, 2**0.5)])
def test_the_moves_are_those_over_as_long_a_span_if_there_are_ten(weeks, move):
    flat = FlatForecast.of(weekly(*range(weeks)), week(weeks + 1))
    assert flat.centre == weeks - 1
    assert list(flat.moves) == pytest.approx([move] * 10)


def test_a_change_over_a_gap_is_scaled_down():
    series = Series(np.array([week(0).toordinal(), week(4).toordinal()]), np.array([1.0, 7.0]))
    assert FlatForecast.of(series, week(5)).moves == pytest.approx([3])


def test_a_week_that_is_observed_is_known_exactly():
    flat = FlatForecast.of(weekly(3, 8, 5), week(1))
    assert flat.quantiles(np.array([0.01, 0.99])) == pytest.approx([8, 8])


def test_a_monthly_series_has_a_change_for_every_span_of_months():
    firsts = [dt.date(2020 + month // 12, month % 12 + 1, 1).toordinal() for month in range(24)]
    series = Series(np.array(firsts), np.arange(24.0))
    assert FlatForecast.of(series, dt.date(2022, 2, 1), in_months=True).moves.tolist() == [2] * 22
