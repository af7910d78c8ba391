"""A number is never read as another that merely looks like it."""

import pytest

import hubcheck

from support import china
from support.hubverse import grid, optional, output, task


def test_a_long_code_is_not_mended_to_its_neighbour(hub):
    hub.use_tasks(task({"mean": output()}, location=optional(110101001, 310101001)))
    finding = hub.check(grid("mean", [None], location=[110101002])).only("not-allowed", "110101002")
    assert not finding["fixable"]


@pytest.mark.parametrize("sign", ["", "+"])
def test_a_comma_before_three_digits_has_two_readings(hub, sign):
    hub.use_tasks(task({"mean": output()}))
    hub.check(grid("mean", [None], f'"{sign}1,234"')).only("ambiguous")


def test_a_chance_in_percent_is_not_stripped_of_its_sign(hub):
    hub.use_tasks(task({"mean": output(maximum=100), "pmf": output("up", "down", maximum=1)}))
    rows = grid("mean", [None], 13.5) + grid("pmf", ["up", "down"], lambda row: "0.5%")
    assert hub.run("fix", hub.write(china.FORECAST, rows)).status == 1


def test_a_row_with_an_unlisted_derived_date_is_not_loaded(hub):
    dates = optional(china.day(1), china.day(2))
    model_task = task({"mean": output()}, horizon=optional(1, 2), target_end_date=dates)
    hub.use_tasks(model_task, derived_task_ids=["target_end_date"])
    rows = grid("mean", [None], horizon=[1], target_end_date=[china.day(1)])
    hub.write(china.FORECAST, rows + grid("mean", [None], horizon=[2], target_end_date=["soon"]))
    with pytest.warns(UserWarning, match="Left out 1 row"):
        assert hubcheck.load_forecasts(hub.root).horizon.tolist() == [1]


@pytest.mark.parametrize(("level", "rule"), [(0.5, "ambiguous"), ('"0,5"', "number-format")])
def test_the_levels_show_the_decimal_mark_in_a_large_file_too(hub, level, rule):
    places, steps = range(1000), range(100)
    hub.use_tasks(task({"quantile": output(0.5)}, location=optional(*places), horizon=optional(*steps)))
    rows = grid("quantile", [level], '"1,234"', location=places, horizon=steps)
    assert set(hub.check(rows).rules()) == {rule}
