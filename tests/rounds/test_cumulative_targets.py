"""A running total does not fall: not in the baseline, and not without a warning in a forecast."""

import pytest

from support.china import BASELINE, SERIES, day
from support.hubverse import grid, optional, output, task


def use_target(hub, name):
    about = {"target_id": "deaths", "target_name": name}
    hub.use_tasks(task({"quantile": output(0.1, 0.5)}, horizon=optional(0, 1)) | {"target_metadata": [about]})
    hub.write(
        SERIES, [{"target_end_date": day(week), "observation": 1000 + 20 * week} for week in range(-30, 0)]
    )


def test_the_baseline_rises_as_the_total_has_before(hub):
    use_target(hub, "Cumulative deaths")
    hub.configure(baseline={"published_after_days": 0})
    assert "never falls" in hub.build("baseline").out
    assert hub.table(BASELINE)["value"].tolist() == [1000, 1000, 1020, 1020]


@pytest.mark.parametrize(
    ("name", "medians", "warnings"),
    [
        ("Cumulative deaths", (850, 860), ["cumulative-falls"]),
        ("wk cum death", (1100, 1000), ["cumulative-falls"]),
        ("Cumulative deaths", (970, 970), []),
        ("Documented deaths", (850, 840), []),
    ],
)
def test_a_falling_total_is_warned_of(hub, name, medians, warnings):
    use_target(hub, name)
    rows = grid(
        "quantile", [0.1, 0.5], lambda row: medians[row["horizon"]] + row["output_type_id"], horizon=[0, 1]
    )
    assert hub.check(rows).rules("warning") == warnings
