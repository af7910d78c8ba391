"""What the figures draw, and what they say that they left out."""

from itertools import product

import pandas as pd
import pytest

import hubcheck

from support.china import day

pytestmark = pytest.mark.filterwarnings("error")
SPREAD = {0.025: -20, 0.25: -5, 0.5: 0, 0.75: 5, 0.975: 20}
FIGURES = pd.DataFrame(
    {"target_end_date": day(week), "location": place, "observation": figure}
    for week, (place, figure) in product(range(-3, 6), {"01": 100, "02": 110}.items())
)
ORACLE = FIGURES.rename(columns={"observation": "oracle_value"})


def forecasts(models=("a",), places=("01", "02"), weeks=(0,)):
    return pd.DataFrame(
        {
            "model_id": model,
            "reference_date": day(week),
            "horizon": horizon,
            "target_end_date": day(week + horizon),
        }
        | {"location": place, "output_type": "quantile", "output_type_id": level, "value": 100 + offset}
        for model, place, week, horizon, (level, offset) in product(
            models, places, weeks, [1, 2], SPREAD.items()
        )
    )


def lines(figure, name):
    return [set(trace.y) - {None} for trace in figure.data if trace.name == name and not trace.fill]


@pytest.mark.parametrize("truth", [FIGURES, ORACLE], ids=["series", "oracle"])
def test_each_place_has_a_panel_with_its_own_observations(truth):
    figure = hubcheck.plot_forecasts(forecasts(), truth)
    assert [title.text for title in figure.layout.annotations] == ["location 01", "location 02"]
    assert lines(figure, "Observed") == [{100}, {110}]
    assert lines(figure, "a") == [{100}, {100}]
    assert [set(trace.y) - {None} for trace in figure.data if trace.fill][:2] == [{80, 120}, {95, 105}]


def test_many_models_get_no_bands():
    assert not any(trace.fill for trace in hubcheck.plot_forecasts(forecasts("abcdefg")).data)


def test_rounds_that_are_left_out_are_named_on_the_figure():
    with pytest.warns(UserWarning, match="Drew 2 of 4 rounds"):
        figure = hubcheck.plot_forecasts(forecasts(weeks=range(4)))
    assert "Drew 2 of 4 rounds" in figure.layout.annotations[-1].text


def test_samples_are_drawn_as_quantiles():
    assert lines(hubcheck.plot_forecasts(forecasts().assign(output_type="sample")), "a") == [{100}, {100}]


def test_a_models_name_stays_text():
    assert lines(hubcheck.plot_forecasts(forecasts(["<b>x</b>"])), "&lt;b&gt;x&lt;/b&gt;")


@pytest.mark.parametrize(
    ("table", "figures", "words"),
    [
        (
            forecasts(),
            FIGURES.query("location == '01'").drop(columns="location"),
            "2 panels have no observations",
        ),
        (forecasts().query("output_type_id != 0.5"), None, "no median"),
        (pd.concat([forecasts(), forecasts(["b"]).assign(target_end_date=None)]), None, "20 rows without"),
        (pd.concat([forecasts(), forecasts().assign(output_type="pmf")]), None, "other output types: pmf"),
    ],
)
def test_what_is_not_drawn_is_named(table, figures, words):
    with pytest.warns(UserWarning, match=words):
        hubcheck.plot_forecasts(table, figures)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (forecasts(places=range(300)), "300 panels"),
        (
            forecasts().query("horizon == 1").drop(columns=["horizon", "target_end_date"]),
            "cannot be drawn over time",
        ),
    ],
)
def test_what_cannot_be_read_is_refused(table, words):
    with pytest.raises(ValueError, match=words):
        hubcheck.plot_forecasts(table)


def test_a_ranking_has_the_best_on_top_with_its_interval_and_names_what_it_lacks():
    skill = "wis_relative_skill"
    scores = pd.DataFrame({"model_id": list("abc"), skill: [0.5, 2, float("inf")]})
    scores = scores.assign(**{f"{skill}_low": [0.25, 1, 1], f"{skill}_high": [1, 3, 4]})
    with pytest.warns(UserWarning, match="rows of c"):
        figure = hubcheck.plot_scores(scores)
    assert figure.layout.yaxis.categoryarray == ("b", "a")
    assert list(figure.data[0].error_x.arrayminus) == [0.25, 1]


def test_scores_by_horizon_are_lines_in_a_panel_for_each_place():
    scores = hubcheck.score(forecasts(), ORACLE, metrics=["ae_median"], by=["horizon", "location"])
    assert lines(hubcheck.plot_scores(scores, metric="ae_median"), "a") == [{0}, {10}]


def test_calibration_is_the_share_of_observations_inside_each_interval():
    (line,) = [trace for trace in hubcheck.plot_calibration(forecasts(), ORACLE).data if trace.name == "a"]
    assert dict(zip(line.x, line.y, strict=True)) == {50: 50, 95: 100}


def test_it_needs_an_interval():
    with pytest.raises(ValueError, match="no interval"):
        hubcheck.plot_calibration(forecasts().query("output_type_id >= 0.5"), ORACLE)


def test_what_all_panels_share_is_in_the_title():
    figure = hubcheck.plot_forecasts(forecasts().assign(target="hosp"), FIGURES)
    assert figure.layout.title.text.endswith("· hosp")


def test_observations_are_drawn_at_their_end_dates_among_other_dates():
    reported = FIGURES.assign(reported=day(9))[["reported", *FIGURES.columns]]
    (observed, _) = [
        trace for trace in hubcheck.plot_forecasts(forecasts(), reported).data if trace.name == "Observed"
    ]
    assert len(set(observed.x)) > 1
