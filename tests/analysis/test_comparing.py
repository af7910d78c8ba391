"""Is the difference real? Intervals, ranks, pairs and weights."""

import math
import runpy

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import hubcheck

from support import china
from support.seasons import ORACLE, season

pytestmark = pytest.mark.filterwarnings("error")
SKILL = "ae_point_scaled_relative_skill"
ENDS = [f"{SKILL}_low", f"{SKILL}_high"]
TWELVE_ROUNDS = season(base=[10] * 12, mine=[2, 9, 4, 12, 1, 7, 3, 8, 5, 6, 11, 2])


def with_interval(forecasts, oracle=ORACLE, confidence=0.9):
    table = hubcheck.score(forecasts, oracle, metrics=[SKILL], baseline="base", confidence=confidence)
    return table.set_index("model_id").loc["mine", ENDS].tolist()


def test_an_interval_against_a_steady_baseline_is_about_students():
    errors = TWELVE_ROUNDS.query("model_id == 'mine'")["value"] - 100
    half = 1.796 * errors.sem()
    assert with_interval(TWELVE_ROUNDS) == pytest.approx(
        [(errors.mean() - half) / 10, (errors.mean() + half) / 10], abs=0.015
    )


def test_more_tasks_in_the_same_rounds_make_it_no_narrower():
    places = pd.Series(list("abcdefgh"), name="location")
    copied = with_interval(TWELVE_ROUNDS.merge(places, "cross"), ORACLE.merge(places, "cross"))
    assert copied == pytest.approx(with_interval(TWELVE_ROUNDS))


def test_the_order_of_rows_changes_no_interval():
    assert with_interval(TWELVE_ROUNDS[::-1]) == with_interval(TWELVE_ROUNDS)


def test_a_single_round_gives_no_interval():
    with pytest.warns(UserWarning, match="fewer than 10 rounds"):
        assert all(map(math.isnan, with_interval(season(base=[10] * 12, mine=[3]))))


def test_nor_does_a_baseline_with_a_single_round():
    with pytest.warns(UserWarning, match="fewer than 10 rounds"):
        assert all(map(math.isnan, with_interval(season(base=[10], mine=[3, 4, 5] * 4))))


def test_good_and_bad_spells_widen_the_interval():
    low, high = with_interval(season(base=[10] * 12, mine=[1, 2, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12]))
    mixed_low, mixed_high = with_interval(TWELVE_ROUNDS)
    assert high / low > 2 * mixed_high / mixed_low


def test_a_models_metadata_can_ride_along():
    about = pd.DataFrame({"model_id": ["base", "mine"], "contributors": [[{"name": "A"}], [{"name": "B"}]]})
    with pytest.warns(UserWarning, match="contributors"):
        assert hubcheck.compare(TWELVE_ROUNDS.merge(about), ORACLE, metric="ae_point")["n"].tolist() == [
            12,
            12,
        ]


def test_a_90_percent_interval_holds_the_true_skill_about_that_often():
    coverage = runpy.run_path(china.REPOSITORY / "benchmarks/intervals.py")["coverage"]
    assert 0.85 <= coverage(200, rounds=30, spread=0.5, memory=0) <= 0.95


def test_tied_models_share_their_rank_and_a_lone_one_has_none():
    table = hubcheck.score(season(a=[1, 5], b=[1, None], c=[2, None]), ORACLE, metrics=["ae_point_rank"])
    assert table["ae_point_rank"].tolist() == [0.75, 0.75, 0]


def test_a_model_that_seldom_came_is_named_and_has_no_say_in_the_others_skill():
    regular = {"a": [1, 2, 3, 4], "b": [4, 4, 4, None]}
    with pytest.warns(UserWarning, match="Left out seldom, which"):
        table = hubcheck.score(
            season(**regular, seldom=[9]), ORACLE, metrics=["ae_point_relative_skill"], min_share=0.75
        )
    assert table.equals(hubcheck.score(season(**regular), ORACLE, metrics=["ae_point_relative_skill"]))


def test_the_share_is_that_of_each_target_in_a_table_by_target():
    forecasts = pd.concat([season(a=[1], b=[2]).assign(target="hosp"), season(a=[1]).assign(target="visits")])
    oracle = ORACLE.merge(pd.Series(["hosp", "visits"], name="target"), "cross")
    assert len(hubcheck.score(forecasts, oracle, by="target", min_share=1)) == 3


def test_a_floor_is_counted_and_named():
    chances = pd.DataFrame({"output_type": "pmf", "output_type_id": ["low", "high"], "location": "US"})
    forecasts, oracle = chances.assign(model_id="a", value=[1, 0]), chances.assign(oracle_value=[0, 1])
    with pytest.warns(UserWarning, match="1 forecast of a gave the truth a chance of 0.01 or less"):
        assert hubcheck.score(forecasts, oracle, floor=0.01)["log_score"].tolist() == [-math.log(0.01)]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"confidence": 90, "baseline": "base"}, "between 0 and 1"),
        ({"min_share": math.nan}, "between 0 and 1"),
        ({"confidence": 0.9}, "Name a baseline"),
        ({"floor": 0.01}, "only to log_score"),
    ],
)
def test_what_has_no_meaning_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        hubcheck.score(TWELVE_ROUNDS, ORACLE, **arguments)


def test_an_interval_needs_rounds():
    with pytest.raises(ValueError, match="drawing whole rounds"):
        with_interval(TWELVE_ROUNDS.drop(columns="reference_date"))


def test_models_that_share_nothing_cannot_be_compared():
    with pytest.raises(ValueError, match="No two models"):
        hubcheck.compare(season(a=[1, None], b=[None, 1]), ORACLE, metric="ae_point")


def test_a_perfect_model_gets_all_the_weight():
    with pytest.warns(UserWarning, match="Every ae_point of a is 0"):
        assert hubcheck.train_weights(season(a=[0], b=[1]), ORACLE, metric="ae_point") == {"a": 1, "b": 0}


def test_a_model_without_a_score_gets_none():
    with pytest.warns(UserWarning, match="get the weight 0|no observation"):
        weights = hubcheck.train_weights(season(a=[1], b=[3], c=[None] * 50 + [1]), ORACLE, metric="ae_point")
    assert weights == pytest.approx({"a": 0.75, "b": 0.25, "c": 0})


def test_there_are_no_weights_if_every_model_lost_outright():
    chances = pd.DataFrame({"output_type": "pmf", "output_type_id": ["low", "high"], "location": "US"})
    with pytest.raises(ValueError, match="no weights"):
        hubcheck.train_weights(
            chances.assign(model_id="a", value=[1, 0]),
            chances.assign(oracle_value=[0, 1]),
            metric="log_score",
        )


@pytest.mark.parametrize("library", [pa.Table.from_pandas, pl.from_pandas], ids=["arrow", "polars"])
def test_other_libraries_tables_are_taken(hub, library):
    assert hubcheck.score(library(TWELVE_ROUNDS), library(ORACLE)).equals(
        hubcheck.score(TWELVE_ROUNDS, ORACLE)
    )
    assert len(hubcheck.ensemble(library(TWELVE_ROUNDS))) == 12
    forecast = library(pd.DataFrame(china.rows()))
    assert hubcheck.check_table(forecast, hub=hub.root).ok
    assert hubcheck.save(forecast, "lab-trend", hub=hub.root).exists()


def test_the_command_gives_the_librarys_figures(hub):
    hub.write(china.SERIES, china.series([11, 12, 13, 12, 14, 12, 11], last=3))
    for week in range(3):
        for model, median in {"hub-baseline": 15, "a-one": 11 + week, "b-two": 9}.items():
            if week == 0 or model != "b-two":
                hub.send(model, china.forecast(china.day(week), median), china.day(week))
    metrics = ["wis_rank", "wis_scaled_relative_skill"]
    command = hub.score("--metrics", ",".join(metrics), "--min-share", "0.5", "--confidence", "0.8")
    forecasts, oracle = hubcheck.load_forecasts(hub.root), hubcheck.load_oracle(hub.root)
    with pytest.warns(UserWarning, match="Left out|fewer than 10"):
        library = hubcheck.score(
            forecasts, oracle, metrics=metrics, baseline="hub-baseline", min_share=0.5, confidence=0.8
        )
    assert "Left out b-two" in command.err
    assert "Relative WIS from to" in " ".join(hub.run("score", "--confidence", "0.8").out.split())
    pd.testing.assert_frame_equal(command.table, library, check_dtype=False)
