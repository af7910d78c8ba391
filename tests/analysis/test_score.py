"""`hubcheck.score`: each metric against its laws and against scoringrules, and what it refuses."""

import datetime as dt
import math

import numpy as np
import pandas as pd
import pytest
import scoringrules
from hypothesis import given, settings
from hypothesis import strategies as st

import hubcheck

from support.tables import indicators, predictions, truth

LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95]
PARTS = ["dispersion", "overprediction", "underprediction"]
QUARTILES = predictions("quantile", {0.25: 90, 0.5: 100, 0.75: 110})
NUMBERS = st.integers(0, 60).map(lambda number: number / 2)
few = settings(max_examples=25)


def scores(forecasts, oracle, *metrics, **options):
    table = hubcheck.score(forecasts, oracle, metrics=metrics, **options)
    return table[list(metrics)].to_numpy().ravel().tolist()


def trajectories(paths, model="a-one"):
    """`paths` has a row for each sample, and a column for each horizon."""
    return pd.concat(
        predictions("sample", list(step), model, horizon=h) for h, step in enumerate(np.transpose(paths))
    )


def path_of(values):
    return pd.concat(truth(value, horizon=horizon) for horizon, value in enumerate(values))


class TestLaws:
    @few
    @given(st.lists(NUMBERS, min_size=5, max_size=5).map(sorted), NUMBERS, st.randoms())
    def test_quantiles(self, values, observed, random):
        rows = predictions("quantile", dict(zip(LEVELS, values, strict=True)))
        shuffled = rows.sample(frac=1, random_state=random.randrange(99))
        wis, *parts, bias = scores(shuffled, truth(observed), "wis", *PARTS, "bias")
        losses = scoringrules.quantile_score(observed, np.array(values), np.array(LEVELS))
        assert wis == pytest.approx(2 * losses.mean()) == pytest.approx(sum(parts))
        assert min(parts) >= 0
        assert np.sign(bias) in (0, np.sign(values[2] - observed))

    @few
    @given(
        st.lists(st.tuples(NUMBERS, NUMBERS, NUMBERS), min_size=2, max_size=7),
        st.tuples(NUMBERS, NUMBERS, NUMBERS),
    )
    def test_samples(self, paths, observed):
        rows = trajectories(paths).sample(frac=1, random_state=1)
        ours = scores(rows, path_of(observed), "crps", "energy_score", "variogram_score", across=["horizon"])
        paths, observed = np.array(paths), np.array(observed)
        theirs = [
            scoringrules.crps_ensemble(observed, paths.T, estimator="nrg").mean(),
            scoringrules.es_ensemble(observed, paths),
            scoringrules.vs_ensemble(observed, paths, p=0.5),
        ]
        assert ours == pytest.approx([float(score) for score in theirs], abs=1e-9)

    @few
    @given(st.lists(st.integers(1, 9), min_size=4, max_size=4), st.integers(0, 3))
    def test_a_pmf_and_its_cdf_score_alike(self, weights, position):
        chances, steps = np.array(weights) / sum(weights), [5, 10, 20, 100]
        pmf = predictions("pmf", dict(zip(steps, chances, strict=True))).iloc[::-1]
        cdf = predictions("cdf", dict(zip(map(str, steps), chances.cumsum(), strict=True)))
        of_pmf = scores(
            pmf, indicators("pmf", {step: step == steps[position] for step in steps}), "rps", "log_score"
        )
        of_cdf = scores(
            cdf, indicators("cdf", {step: step >= steps[position] for step in steps}), "rps", "log_score"
        )
        rps = scoringrules.rps_score(np.eye(4)[position], chances, onehot=True)
        expected = pytest.approx([float(rps), -math.log(chances[position])])
        assert of_pmf == expected
        assert of_cdf == expected

    @pytest.mark.parametrize(
        ("rows", "oracle", "metrics"),
        [
            (
                predictions("quantile", dict.fromkeys(LEVELS, 7)),
                truth(7),
                ["wis", *PARTS, "bias", "ae_median"],
            ),
            (predictions("mean", {None: 7}), truth(7), ["se_point", "ae_point"]),
            (trajectories([[1, 5]] * 3), path_of([1, 5]), ["crps", "energy_score", "variogram_score"]),
            (predictions("pmf", {1: 0, 2: 1}), indicators("pmf", {1: 0, 2: 1}), ["rps", "log_score"]),
        ],
    )
    def test_a_perfect_forecast_scores_0(self, rows, oracle, metrics):
        across = ["horizon"] if "horizon" in rows else []
        assert scores(rows, oracle, *metrics, across=across) == [0] * len(metrics)


class TestFigures:
    @pytest.mark.parametrize(
        ("observed", "parts", "bias"),
        [(150, [5, 0, 65], -1), (105, [5, 0, 2.5], -0.5), (90, [5, 5, 0], 0.5), (80, [5, 20, 0], 1)],
    )
    def test_the_parts_of_wis_and_bias(self, observed, parts, bias):
        expected = [*(part / 1.5 for part in parts), bias]
        assert scores(QUARTILES, truth(observed), *PARTS, "bias") == pytest.approx(expected)

    def test_coverage_at_any_level(self):
        rows = predictions("quantile", {0.1: 1, 0.4: 4, 0.6: 6, 0.9: 9})
        assert scores(rows, truth(7), "interval_coverage_80", "interval_coverage_20") == [1, 0]

    @pytest.mark.parametrize(("scale", "error"), [("natural", 5), ("sqrt", 1), ("log", math.log(2))])
    def test_scales(self, scale, error):
        found = scores(predictions("median", {None: 9}), truth(4), "ae_point", "se_point", scale=scale)
        assert found == pytest.approx([error, error**2])

    def test_a_true_category_that_was_called_impossible_or_left_out(self):
        oracle = indicators("pmf", {"up": 1, "down": 0})
        rows = pd.concat([predictions("pmf", {"up": 0, "down": 1}), predictions("pmf", {"down": 1}, "b-two")])
        assert hubcheck.score(rows, oracle).log_score.tolist() == [math.inf, math.inf]

    def test_an_observation_above_the_last_step_of_a_cdf(self):
        found = scores(
            predictions("cdf", {1: 0.5, 2: 0.75}), indicators("cdf", {1: 0, 2: 0}), "log_score", "rps"
        )
        assert found == pytest.approx([math.log(4), 0.5**2 + 0.75**2])

    def test_skill_is_worked_out_within_each_group(self):
        errors = {("a-one", "01"): 1, ("b-two", "01"): 4, ("a-one", "02"): 9, ("b-two", "02"): 1}
        rows = pd.concat(
            predictions("median", {None: value}, m, location=at) for (m, at), value in errors.items()
        )
        oracle = pd.concat([truth(0), truth(0, location="02")])
        metrics = ["ae_point_relative_skill", "ae_point_scaled_relative_skill"]
        table = hubcheck.score(rows, oracle, metrics=metrics, by="location", baseline="b-two")
        assert list(table) == ["model_id", "location", *metrics, "n"]
        assert table[metrics].to_numpy() == pytest.approx(np.array([[0.5, 0.25], [2, 1], [3, 9], [1 / 3, 1]]))

    def test_trajectories_of_different_lengths_are_not_compared(self):
        rows = pd.concat([trajectories([[1, 2], [3, 4]]), trajectories([[9], [8]], "b-two")])
        with pytest.warns(UserWarning, match="says nothing"):
            table = hubcheck.score(
                rows, path_of([0, 0]), metrics=["energy_score_relative_skill"], across=["horizon"]
            )
        assert table.to_numpy().tolist() == [["a-one", 1, 1], ["b-two", 1, 1]]

    @pytest.mark.parametrize("day", ["2026-01-10", dt.date(2026, 1, 10), pd.Timestamp("2026-01-10")])
    def test_the_type_of_a_cell_does_not_matter_and_the_newest_truth_counts(self, day):
        oracle = pd.concat(truth(value, end=day, age=1.0, as_of=f"2026-02-0{value}") for value in (2, 3, 1))
        assert scores(QUARTILES.assign(end="2026-01-10", age="1"), oracle, "ae_median") == [97]

    def test_rounds_may_share_a_truth(self):
        rows = pd.concat(
            QUARTILES.assign(made=f"2026-01-0{h}", horizon=9 - h, end="2026-01-09") for h in (1, 2)
        )
        assert hubcheck.score(rows, truth(100, end="2026-01-09")).n.tolist() == [2]


class TestWhatItSays:
    @pytest.mark.parametrize(
        ("more", "options", "words"),
        [
            (QUARTILES.assign(location="02"), {}, "1 forecast with no observation"),
            (predictions("quantile", {0.5: 1}, "b-two"), {}, "gave other levels"),
            (predictions("quantile", {0.25: 1, 0.5: 1}, "b-two"), {}, "lack their partner"),
            (QUARTILES.assign(model_id="b-two", value=[-4, 1, 2]), {"scale": "log"}, "the scale need"),
        ],
    )
    def test_warnings(self, more, options, words):
        with pytest.warns(UserWarning, match=".") as said:
            hubcheck.score(
                pd.concat([QUARTILES, more]), pd.concat([truth(1), truth(None, location="02")]), **options
            )
        assert any(words in str(warning.message) for warning in said)

    def test_a_skill_without_a_rival_is_pointed_out(self):
        elsewhere = QUARTILES.assign(model_id="b-two", location="02")
        with pytest.warns(UserWarning, match="a-one.*b-two.* says nothing"):
            hubcheck.score(
                pd.concat([QUARTILES.assign(model_id="a-one"), elsewhere]),
                pd.concat([truth(1), truth(1, location="02")]),
                metrics=["wis_relative_skill"],
            )

    @pytest.mark.parametrize(
        ("rows", "oracle", "options", "words"),
        [
            ([1], truth(1), {}, "must be a pandas DataFrame"),
            (QUARTILES.drop(columns="model_id"), truth(1), {}, "no column model_id"),
            (QUARTILES.iloc[:0], truth(1), {}, "no rows"),
            (QUARTILES.assign(value=[1, None, 3]), truth(1), {}, "finite numbers"),
            (QUARTILES.assign(output_type_id=[25, 50, 75]), truth(1), {}, "level from 0 to 1"),
            (QUARTILES.assign(output_type="point"), truth(1), {}, "is not one of"),
            (pd.concat([QUARTILES, QUARTILES[:1]]), truth(1), {}, "repeated rows"),
            (pd.concat([QUARTILES, predictions("mean", {None: 1})]), truth(1), {}, "one output type"),
            (QUARTILES, truth(1, location="US"), {}, "spell location alike"),
            (QUARTILES, pd.concat([truth(1), truth(2)]), {}, "two different figures"),
            (pd.concat(QUARTILES.assign(age=age) for age in "ab"), truth(1), {}, "no column age"),
            (QUARTILES, indicators("pmf", {"up": 1}), {}, "no rows for quantile"),
            (QUARTILES, truth(1), {"metrics": ["crps"]}, "no metric of quantile"),
            (QUARTILES, truth(1), {"metrics": ["bias_relative_skill"]}, "no metric of quantile"),
            (QUARTILES, truth(1), {"metrics": ["interval_coverage_80"]}, "nothing to score"),
            (QUARTILES, truth(1), {"metrics": ["wis_scaled_relative_skill"]}, "Name one as `baseline`"),
            (QUARTILES, truth(1), {"baseline": "nobody"}, "is not one of"),
            (QUARTILES, truth(1), {"by": ["place"]}, "is not one of"),
            (QUARTILES, truth(1), {"scale": "log10"}, "is not one of"),
            (predictions("pmf", {"up": 1}), indicators("pmf", {"up": 1}), {"metrics": ["rps"]}, "`order`"),
            (
                predictions("pmf", {"up": 1}),
                indicators("pmf", {"up": 1}),
                {"order": ["down"]},
                "is not one of",
            ),
            (predictions("pmf", {"up": 1}), indicators("pmf", {"up": 1}), {"scale": "log"}, "no other scale"),
            (trajectories([[1, 2]]), path_of([1, 2]), {"metrics": ["energy_score"]}, "`across`"),
            (
                trajectories([[1, 2]]),
                path_of([1, 2]),
                {"metrics": ["energy_score"], "across": "horizon", "by": "horizon"},
                "cannot be split",
            ),
        ],
    )
    def test_refusals(self, rows, oracle, options, words):
        with pytest.raises(ValueError, match=words):
            hubcheck.score(rows, oracle, **options)


class TestOddTables:
    def test_dates_as_text_and_as_timestamps_are_one_task(self):
        day = "2026-01-10"
        rows = pd.concat(
            [QUARTILES.assign(end=pd.Timestamp(day)), QUARTILES.assign(end=day, model_id=7, value=[0, 1, 2])]
        )
        table = hubcheck.score(
            rows,
            truth(100, end=day),
            metrics=["ae_median", "wis_scaled_relative_skill"],
            by=["end"],
            baseline="7",
        )
        assert table["end"].nunique() == 1
        assert table.set_index("model_id")["wis_scaled_relative_skill"].to_dict() == pytest.approx(
            {"7": 1, "a-one": 10 / 296}
        )

    def test_levels_in_single_precision_keep_their_partners(self):
        rows = predictions("quantile", {0.1: 90, 0.5: 100, 0.9: 110})
        single = rows.astype({"output_type_id": "float32"}).set_index("location", drop=False)
        assert scores(single, truth(120), "wis") == scores(rows, truth(120), "wis")

    def test_dates_that_do_not_meet(self):
        rows = pd.concat(QUARTILES.assign(end=day) for day in ("2026-01-10", "2026-01-17"))
        with pytest.raises(ValueError, match='dates in "date", and the forecasts in end'):
            hubcheck.score(rows, truth(100, date="2026-01-10"))
        with pytest.warns(UserWarning, match="against the same figure"):
            hubcheck.score(rows, truth(100))

    def test_percentages_are_no_probabilities(self):
        oracle = truth(1, output_type="pmf", output_type_id="up")
        with pytest.raises(ValueError, match="not percentages"):
            hubcheck.score(predictions("pmf", {"up": 30, "down": 70}), oracle)

    def test_a_column_twice(self):
        with pytest.raises(ValueError, match='"value" twice'):
            hubcheck.score(pd.concat([QUARTILES, QUARTILES[["value"]]], axis=1), truth(1))


def test_another_targets_categories_play_no_part():
    weeks = predictions("pmf", {"2026-01-03": 0.25, "2026-01-10": 0.75}, target="peak")
    peak = indicators("pmf", {"2026-01-03": 0, "2026-01-10": 1}, target="peak")
    trend = indicators("pmf", {"up": 1, "down": 0}, target="trend")
    assert scores(weeks, pd.concat([peak, trend]), "rps") == [0.0625]


def test_samples_with_other_ids_at_each_horizon_get_no_energy_score():
    whole = trajectories([[1, 2], [3, 4]])
    apart = trajectories([[1, 2], [3, 4]], "b-two")
    apart["output_type_id"] += 10 * apart["horizon"]
    with pytest.warns(UserWarning, match="Left out 2 forecasts"):
        table = hubcheck.score(
            pd.concat([whole, apart]), path_of([2, 3]), metrics=["energy_score"], across=["horizon"]
        )
    assert table["model_id"].tolist() == ["a-one"]


class TestACallersTables:
    def test_a_place_that_lost_its_leading_zero_finds_its_truth(self):
        with pytest.warns(UserWarning, match="1 was taken for 01"):
            assert scores(QUARTILES, truth(90, location=1), "ae_median") == [10]

    def test_a_column_about_the_model_does_not_keep_models_apart(self):
        rows = pd.concat(
            [QUARTILES.assign(team="a"), QUARTILES.assign(model_id="b-two", team="b", value=130)]
        )
        with pytest.warns(UserWarning, match="team is the same within each model"):
            skill = scores(rows, truth(90), "ae_median_scaled_relative_skill", baseline="a-one")
        assert skill == pytest.approx([1, 4])

    def test_chances_that_do_not_sum_to_one_get_no_score(self):
        rows = pd.concat(
            [predictions("pmf", {"a": 0.5, "b": 0.5}), predictions("pmf", {"a": 1, "b": 1}, "b-two")]
        )
        with pytest.warns(UserWarning, match="1 forecast of b-two whose probabilities do not sum"):
            table = hubcheck.score(rows, indicators("pmf", {"a": 1, "b": 0}))
        assert table["model_id"].tolist() == ["a-one"]

    def test_crossing_quantiles_are_named(self):
        with pytest.warns(UserWarning, match="1 forecast of a-one whose values fall"):
            hubcheck.score(QUARTILES.assign(value=[3, 2, 1]), truth(2))

    def test_a_mean_that_rests_on_fewer_forecasts_is_named(self):
        rows = pd.concat([QUARTILES, predictions("quantile", {0.25: 1, 0.75: 2}, location="02")])
        with pytest.warns(UserWarning, match="lacks what ae_median needs"):
            hubcheck.score(rows, pd.concat([truth(1), truth(1, location="02")]))

    def test_a_score_that_is_zero_but_for_rounding_is_zero(self):
        rows = predictions("quantile", dict.fromkeys([0.25, 0.5, 0.75], 0.0028))
        assert scores(rows, truth(0.28 / 100), "wis", "interval_coverage_50") == [0, 1]

    def test_a_small_error_is_no_rounding(self):
        assert scores(predictions("mean", {None: 1_000_001}), truth(1_000_000), "ae_point") == [1]
