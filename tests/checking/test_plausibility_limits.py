"""Where each warning of an implausible forecast begins and ends."""

import pytest

from support import china
from support.china import ROUND, SERIES, forecast, series
from support.hubverse import grid, optional, output, samples, task

FAR = ["far-from-data"]
UNIT = ["wrong-unit"]


def observe(hub, **figures):
    """One figure for each location, a week before the round."""
    lines = [f"{china.day(-1)},{location},{value}\n" for location, value in figures.items()]
    hub.write(SERIES, "date,location,value\n" + "".join(lines))


@pytest.mark.parametrize(
    ("observed", "median", "expected"),
    [
        ([10, 16, 12], 80, []),
        ([10, 16, 12], 80.5, FAR),
        ([10, 16, 12], 2, []),
        ([10, 16, 12], 1.99, FAR),
        ([50, 60, 50], 2, FAR),
        ([50, 60, 50], 1.99, UNIT),
        ([50, 60, 55], 0.1251, UNIT),
        ([50, 60, 55], 0.125, FAR),
        ([0.125, 0.0625], 1.5625, FAR),
        ([0.125, 0.0625], 1.57, UNIT),
        ([0.125, 0.0625], 49.9, UNIT),
        ([0.125, 0.0625], 50, FAR),
        ([1, 0.5], 50, FAR),
        ([0, 0], 50, []),
        ([2, 3], 50, FAR),
        ([20, 2, 2, 2], 50, []),
        ([20, 2, 2, 2, 2], 50, FAR),
    ],
)
def test_how_far_a_median_may_lie_from_the_last_four_figures(hub, observed, median, expected):
    hub.write(SERIES, series(observed))
    assert hub.check(forecast(median=median, spread=0.1)).rules("warning") == expected


@pytest.mark.parametrize(("highest", "expected"), [(1, UNIT), (1.01, []), (0, ["no-spread"])])
def test_without_observations_only_values_up_to_one_are_suspect(hub, highest, expected):
    table = [row | {"value": highest * (row["output_type_id"] > 0.5)} for row in china.rows()]
    assert hub.check(table).rules("warning") == expected


def test_the_warning_shows_the_nearest_horizon_and_the_last_figure_before_the_round(hub):
    hub.write(SERIES, series([11, 13, 12, 80], last=0))
    words = f"At horizon 0 the median is 81.23, far from the latest observation, 12 on {china.day(-1)}."
    finding = hub.check(forecast(median=81.234)).only("far-from-data", words, severity="warning")
    assert finding["lines"][0] == 71
    assert finding["count"] == 23


@pytest.mark.parametrize(
    ("observed", "value", "expected"), [(9, 900, []), (10, 900, FAR), (9.5, 900, FAR), (200, 2, FAR)]
)
def test_small_counts_say_nothing_and_a_count_is_no_proportion(hub, observed, value, expected):
    hub.use_tasks(task({"mean": output()}, location=optional("A"), horizon=optional(0)))
    observe(hub, A=observed)
    assert hub.check(grid("mean", [None], value, location="A", horizon=[0])).rules("warning") == expected


@pytest.mark.parametrize(("figures", "expected"), [((90, 90, 900, 900), []), ((90, 90, 90, 900), FAR)])
def test_more_than_half_of_the_places_must_be_far(hub, figures, expected):
    hub.use_tasks(task({"median": output()}, location=optional(*"ABCD"), horizon=optional(0)))
    observe(hub, **dict(zip("ABCD", figures, strict=True)))
    assert hub.check(grid("median", [None], 900, location="ABCD", horizon=[0])).rules("warning") == expected


def test_each_target_is_judged_on_its_own(hub):
    hub.use_tasks(task({"mean": output()}, target=optional(*"abc"), horizon=optional(0)))
    hub.write(
        SERIES, f"date,target,value\n{china.day(-1)},a,900\n{china.day(-1)},b,20\n{china.day(-1)},c,900\n"
    )
    outcome = hub.check(grid("mean", [None], 900, target="abc", horizon=[0]))
    assert outcome.only("far-from-data", '"b"', severity="warning")["lines"] == [3]


def test_samples_are_judged_by_their_mean(hub):
    hub.use_tasks(task({"sample": samples(2, 2)}, location=optional("A"), horizon=optional(0)))
    observe(hub, A=20)
    table = grid("sample", [100, 300], lambda row: row["output_type_id"], location="A", horizon=[0])
    hub.check(table).only("far-from-data", "median is 200", severity="warning")


def test_without_horizons_the_nearest_date_is_judged_and_the_earlier_of_two(hub):
    days = [china.day(week) for week in (-2, -1, 1)]
    hub.use_tasks(task({"mean": output()}, location=optional("A"), target_end_date=optional(*days)))
    observe(hub, A=20)
    outcome = hub.check(grid("mean", [None], 900, location="A", target_end_date=days))
    assert outcome.only("far-from-data", severity="warning")["lines"] == [3]


@pytest.mark.parametrize(
    ("pairs", "lines"),
    [
        ([(1, 2), (1, 2), (3, 3), (3, 3)], None),
        ([(1, 2), (3, 3), (4, 4), (5, 5)], [4, 5, 6, 7, 8, 9]),
        ([(1, 2), (0, 0), (0, 0), (0, 0)], None),
        ([(0, 0), (0, 0), (0, 0), (0, 0)], [2, 3, 4, 5, 6, 7, 8, 9]),
    ],
    ids=["half", "most", "sure-zeros", "all-zero"],
)
def test_how_many_predictions_may_have_no_spread(hub, pairs, lines):
    hub.use_tasks(task({"quantile": output(0.1, 0.9)}, horizon=optional(*range(4))))
    table = grid(
        "quantile",
        [0.1, 0.9],
        lambda row: pairs[row["horizon"]][row["output_type_id"] > 0.5],
        horizon=range(4),
    )
    warnings = [found["lines"] for found in hub.check(table).findings if found["rule"] == "no-spread"]
    assert warnings == ([lines] if lines else [])


@pytest.mark.parametrize(
    ("horizon", "levels", "count"), [(-1, [0.1, 0.9], 0), (0, [0.1, 0.9], 1), (0, [0.5], 0)]
)
def test_a_past_week_or_a_single_level_needs_no_spread(hub, horizon, levels, count):
    hub.use_tasks(task({"quantile": output(*levels)}, horizon=optional(horizon)))
    assert hub.check(grid("quantile", levels, 5, horizon=[horizon])).rules("warning") == ["no-spread"] * count


def test_values_sent_again_are_known_in_any_order_unless_they_are_constant(hub):
    earlier = china.day(-1)
    hub.write(china.path(round_id=earlier), china.rows(earlier)[::-1])
    assert hub.check(forecast()).rules("warning") == ["sent-before"]
    assert hub.run("check", "--format", "json").rules("warning") == ["sent-before"]
    hub.write(china.path(round_id=earlier), forecast(earlier, spread=0))
    assert hub.check(forecast(ROUND, spread=0)).rules("warning") == ["no-spread"]


def test_a_forecast_of_one_value_is_not_taken_for_last_weeks(hub):
    earlier = china.day(-1)
    hub.write(china.path(round_id=earlier), forecast(earlier, median=3, spread=0))
    assert "sent-before" not in hub.check(forecast(median=5, spread=0)).rules("warning")
