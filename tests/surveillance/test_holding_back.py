"""When a source's series is more likely mapped wrongly than revised."""

import math

import pytest

from hubcheck.surveillance.holding_back import why_to_hold_back
from hubcheck.texts import Name


def weekly(figures, first=0):
    return {7 * (first + week): float(figure) for week, figure in enumerate(figures)}


def reason(given, stored):
    why = why_to_hold_back(Name("flu"), given, stored, 7, 0)
    return why and why.key


@pytest.mark.parametrize(
    ("changed", "kept", "expected"),
    [(3, 0, "source.upset"), (2, 0, None), (3, 2, "source.upset"), (3, 3, None)],
)
def test_three_figures_and_most_of_them_must_change_tenfold(changed, kept, expected):
    stored = [11, 23, 37, 41, 59, 61][: changed + kept]
    given = [100 * figure for figure in stored[:changed]] + stored[changed:]
    assert reason(weekly(given), weekly(stored)) == expected


@pytest.mark.parametrize(
    ("factor", "expected"), [(10, None), (11, "source.upset"), (0.11, None), (0.09, "source.upset")]
)
def test_tenfold_is_still_a_revision(factor, expected):
    stored = [10, 20, 40]
    assert reason(weekly(factor * figure for figure in stored), weekly(stored)) == expected


@pytest.mark.parametrize(
    ("blank", "kept", "expected"), [(3, 2, "source.emptied"), (2, 1, None), (3, 3, None)]
)
def test_three_figures_and_most_of_them_must_be_taken_back(blank, kept, expected):
    stored = [11, 23, 37, 41, 59, 61][: blank + kept]
    assert reason(weekly([math.nan] * blank + stored[blank:]), weekly(stored)) == expected


@pytest.mark.parametrize(("weeks", "expected"), [(1, "source.moved"), (-8, "source.moved"), (9, None)])
def test_a_series_that_has_moved_by_up_to_eight_steps(weeks, expected):
    figures = range(100, 130)
    assert reason(weekly(figures, weeks), weekly(figures)) == expected


def test_a_series_that_repeats_itself_has_not_moved():
    stored = [11, 12, 13] * 7
    assert reason(weekly([*stored, 11, 12, 13]), weekly(stored)) is None
