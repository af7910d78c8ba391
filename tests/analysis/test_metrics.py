"""The arithmetic of scores and skill, against figures worked out from their definitions."""

import numpy as np
import pytest

from hubcheck.analysis.scoring.metrics.quantiles import (
    absolute_error_of_median,
    interval_coverage,
    weighted_interval_score,
)
from hubcheck.analysis.scoring.predictions import Predictions
from hubcheck.analysis.scoring.skill import relative_skill, shared_totals

NAN = np.nan


def skill_of(scores):
    return relative_skill(shared_totals(scores))


def quartiles(*rows):
    return Predictions(np.array(rows, float), levels=np.array([0.25, 0.5, 0.75]))


@pytest.mark.parametrize(
    ("observed", "expected"),
    # (|y - 100| / 2 + (20 + 4 x the distance beyond the interval) / 4) / 1.5
    [(100, 5 / 1.5), (110, 10 / 1.5), (150, 70 / 1.5), (80, 25 / 1.5)],
)
def test_wis_is_the_weighted_sum_of_interval_scores(observed, expected):
    score = weighted_interval_score(quartiles([90, 100, 110]), np.array([observed]))
    assert score == pytest.approx([expected])


def test_wis_needs_an_observation_and_uses_only_whole_intervals():
    quantiles = quartiles([90, 100, 110], [90, 100, NAN], [90, NAN, NAN])
    scores = weighted_interval_score(quantiles, np.array([NAN, 104, 104]))
    assert scores == pytest.approx([NAN, 4, NAN], nan_ok=True)


def test_the_error_of_the_median_has_no_sign():
    errors = absolute_error_of_median(quartiles([1, 5, 9], [1, 5, 9], [1, NAN, 9]), np.array([2, 9, 2]))
    assert errors == pytest.approx([3, 4, NAN], nan_ok=True)


def test_coverage_includes_both_ends_and_needs_both():
    quantiles = quartiles(*[[1, 5, 9]] * 5, [NAN, 5, 9], [1, 5, NAN])
    observed = np.array([0.99, 1, 9, 9.01, NAN, 5, 5])
    covered = interval_coverage(quantiles, observed, 50)
    assert covered == pytest.approx([0, 1, 1, 0, NAN, NAN, NAN], nan_ok=True)
    assert np.isnan(interval_coverage(quantiles, observed, 95)).all()


def test_skill_is_the_geometric_mean_of_ratios_on_shared_tasks():
    scores = np.array([[1, 4, 2], [3, NAN, 10]])
    ratios = [[1, 1 / 4, 4 / 12], [4, 1, 2], [12 / 4, 1 / 2, 1]]
    assert skill_of(scores) == pytest.approx(np.prod(ratios, axis=1) ** (1 / 3))


def test_models_without_a_shared_task_are_not_compared():
    assert skill_of(np.array([[1, NAN, 4], [NAN, 9, NAN]])) == pytest.approx([0.5, 1, 2])


def test_a_perfect_model_has_the_skill_zero_and_one_without_scores_none():
    assert skill_of(np.array([[0, 1, 4, NAN]])) == pytest.approx([0, 0.5, 2, NAN], nan_ok=True)


def test_an_infinite_score_is_the_worst_and_spoils_no_other_comparison():
    assert skill_of(np.array([[1, 4, np.inf], [1, 4, 1]])) == pytest.approx([0.5, 2, np.inf])


def test_a_comparison_that_is_lost_to_a_score_of_zero_is_lost():
    assert skill_of(np.array([[0, 200], [1, NAN]])).tolist() == [1, np.inf]


def test_two_scores_of_zero_are_a_tie():
    skill = skill_of(np.array([[0, 0, NAN], [1, NAN, 8], [NAN, 1, 8]]))
    assert skill.tolist() == pytest.approx([0.5, 0.5, 4])
