"""`hubcheck.ensemble`: each method against its definition."""

from statistics import NormalDist, median

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubcheck

from support.china import LEVELS
from support.tables import predictions

pytestmark = pytest.mark.filterwarnings("error")


def members(output_type, *forecasts, **task):
    return pd.concat(
        predictions(output_type, values, f"m-{number}", **task) for number, values in enumerate(forecasts)
    )


def weighing(*weights):
    return {f"m-{number}": weight for number, weight in enumerate(weights)}


def values(rows, **options):
    return hubcheck.ensemble(rows, **options).value.tolist()


def normal(mean, sd):
    return {level: NormalDist(mean, sd).inv_cdf(level) for level in LEVELS}


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 4)), min_size=1, max_size=6))
def test_a_whole_weight_is_so_many_copies(pairs):
    rows = members("median", *({None: value} for value, _ in pairs))
    weights = weighing(*(weight / 7 for _, weight in pairs))
    copies = [value for value, weight in pairs for _ in range(weight)]
    assert values(rows, weights=weights) == [median(copies)]
    assert values(rows, method="mean", weights=weights) == pytest.approx([np.mean(copies)])


def test_levels_match_as_numbers_and_do_not_cross():
    rows = members("quantile", {"0.50": 9, "0.1": 8, "0.9": 10}, {0.5: 1})
    before = rows.copy()
    with pytest.warns(UserWarning, match="only some"):
        combined = hubcheck.ensemble(rows)
    assert list(combined) == list(rows)[1:]
    assert combined.value.tolist() == [5, 10]
    assert rows.equals(before)


def test_a_pmf_takes_the_mean_and_still_sums_to_1():
    rows = members("pmf", {"up": 0.5, "down": 0.5}, {"up": 1}, {"up": 0.9, "down": 0.1})
    with pytest.warns(UserWarning, match="pmf rows are combined by mean"):
        assert values(rows) == pytest.approx([0.8, 0.2])


def test_a_model_of_weight_0_plays_no_part():
    assert values(members("mean", {None: 1}, {None: 50}), method="linear-pool", weights=weighing(1, 0)) == [1]


class TestLinearPool:
    def test_of_normal_members_it_is_their_mixture(self):
        pooled = values(
            members("quantile", normal(10, 1), normal(14, 3)), method="linear-pool", weights=weighing(3, 1)
        )
        reached = [0.75 * NormalDist(10, 1).cdf(x) + 0.25 * NormalDist(14, 3).cdf(x) for x in pooled]
        assert reached == pytest.approx(LEVELS, abs=1e-4)

    @settings(max_examples=30)
    @given(st.lists(st.integers(0, 5), min_size=23, max_size=23).map(sorted))
    def test_of_equal_members_it_is_that_member_even_with_ties(self, quantiles):
        member = dict(zip(LEVELS, quantiles, strict=True))
        with pytest.warns(UserWarning, match="m-0, m-1 have identical"):
            pooled = values(members("quantile", member, member), method="linear-pool")
        assert pooled == pytest.approx(quantiles, abs=1e-6)

    def test_certain_members_make_jumps(self):
        certain = [dict.fromkeys([0.25, 0.5, 0.75], value) for value in (0, 10)]
        assert values(members("quantile", *certain), method="linear-pool") == pytest.approx([0, 0, 10])

    def test_a_lone_median_has_no_spread_to_pool(self):
        rows = members("quantile", {0.25: 1, 0.5: 2, 0.75: 3}, {0.5: 90})
        with pytest.warns(UserWarning, match="m-1 gave only some"):
            assert values(rows, method="linear-pool") == pytest.approx([1, 2, 3])


class TestSamples:
    def pool(self, counts, weights=None):
        """A sample's value is 1000 x its model + 10 x its id + the horizon."""
        steps = []
        for horizon in (1, 2):
            paths = [
                [1000 * m + 10 * draw + horizon for draw in range(count)] for m, count in enumerate(counts)
            ]
            steps.append(members("sample", *paths, horizon=horizon))
        pooled = hubcheck.ensemble(
            pd.concat(steps).sample(frac=1, random_state=3), method="linear-pool", weights=weights
        )
        paths = pooled.pivot(index="output_type_id", columns="horizon", values="value")
        assert (paths[2] - paths[1] == 1).all()
        return np.bincount(paths[1] // 1000).tolist()

    def test_all_are_kept_whole_under_new_ids(self):
        assert self.pool([8, 8]) == [8, 8]

    def test_each_model_has_its_share_however_many_it_sent(self):
        assert self.pool([30, 6]) == [6, 6]
        assert self.pool([30, 30], weighing(1, 3)) == [10, 30]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "pool"}, "is not one of"),
        ({"weights": weighing(1)}, "m-1"),
        ({"weights": weighing(1, -1)}, "m-1"),
        ({"weights": weighing(1, float("nan"))}, "m-1"),
        ({"weights": weighing(0, 0)}, "one above 0"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ValueError, match=words):
        hubcheck.ensemble(members("mean", {None: 1}, {None: 2}), **options)


def test_a_row_twice_would_count_twice():
    with pytest.raises(ValueError, match="stands twice"):
        hubcheck.ensemble(pd.concat([members("mean", {None: 1})] * 2))


def test_levels_that_differ_by_noise_are_one():
    rows = members("quantile", {0.15: 1, 0.85: 5}, {0.15000000000000002: 3, float(np.float32(0.85)): 7})
    assert hubcheck.ensemble(rows)[["output_type_id", "value"]].to_numpy().tolist() == [[0.15, 2], [0.85, 6]]


def test_what_is_not_combined_is_said():
    rows = members("quantile", {0.5: 1}, {0.5: 3})
    with pytest.warns(UserWarning, match="nothing was combined.*team"):
        hubcheck.ensemble(rows.assign(team=["one", "two"]))
    alone = predictions("quantile", {0.5: 9}, "m-1", location="elsewhere")
    with pytest.warns(UserWarning, match="1 task that only models of weight 0"):
        assert values(pd.concat([rows, alone]), weights=weighing(1, 0)) == [1]


def test_trajectories_over_different_tasks_can_upset_the_weights():
    rows = pd.concat([members("sample", [1, 2], [3], location="X"), members("sample", [1, 2], location="Y")])
    with pytest.warns(UserWarning, match="differ from its weight"):
        hubcheck.ensemble(rows, method="linear-pool")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (members("pmf", {"a": 0.5, "b": 0.5}, {"a": 0.9, "b": 0.9}), "of m-1 do not sum to 1"),
        (members("quantile", {0.25: 9, 0.75: 1}), "values fall"),
        (
            members("mean", {None: 1}, {None: 2}, {None: 9}).assign(team=["a", "a", "b"]),
            "team is the same within",
        ),
        (
            pd.concat(
                [members("mean", {None: 1}, {None: 9}, horizon=0), members("mean", {None: 1}, horizon=1)]
            ),
            "m-1 forecast only some of the horizons",
        ),
    ],
)
def test_what_is_odd_about_the_members_is_said(rows, words):
    with pytest.warns(UserWarning, match=words):
        hubcheck.ensemble(rows, method="mean")


def test_a_place_that_lost_its_leading_zero_is_still_the_same_place():
    rows = members("mean", {None: 1}, {None: 3}).assign(location=["01", 1])
    with pytest.warns(UserWarning, match="1 was taken for 01"):
        combined = hubcheck.ensemble(rows)
    assert combined[["location", "value"]].to_numpy().tolist() == [["01", 2]]


def test_codes_that_one_model_tells_apart_stay_apart():
    rows = pd.concat(members("mean", {None: 1}, {None: 3}, location=place) for place in ("01", "1"))
    assert hubcheck.ensemble(rows)["location"].tolist() == ["01", "1"]
