"""`source.scale`, `daily` and `lookup`, and months."""

import datetime as dt

import pytest

from support.china import SERIES, day
from support.hubverse import optional, output, task
from support.weekly_hub import use_season

PLACES = "auxiliary-data/locations.csv"
LOOKUP = {"location": {"file": PLACES, "from": "code"}}


@pytest.fixture
def load(hub, tmp_path):
    use_season(hub)

    def load(rows, **source):
        mapping = {
            "date": "day",
            "value": "n",
            "columns": {"location": "place"},
            "constants": {"target": "hosp"},
        }
        hub.configure(source=mapping | source)
        (tmp_path / "source.csv").write_text("day,place,n\n" + "".join(f"{d},{p},{n}\n" for d, p, n in rows))
        outcome = hub.run("target", tmp_path / "source.csv", "--as-of", "2026-01-08")
        lines = hub.read(SERIES).splitlines()[1:] if (hub.root / SERIES).exists() else []
        cells = [line.split(",") for line in lines]
        return outcome.out + outcome.err, {(date, place): figure for date, place, _, figure, _ in cells}

    return load


def days(last, count, figure=10):
    end = dt.date.fromisoformat(last)
    return [(str(end - dt.timedelta(back)), "01", figure) for back in range(count)]


def test_scale_leaves_no_noise(load):
    assert load([(day(-1), "01", 0.28)], scale=0.01)[1] == {(day(-1), "01"): "0.0028"}


@pytest.mark.parametrize(("daily", "figure"), [("sum", "70"), ("mean", "10")])
def test_daily_figures_make_whole_weeks_only(load, daily, figure):
    said, stored = load(days("2026-01-05", 12), daily=daily)
    assert stored == {(day(-1), "01"): figure}
    assert f"The periods of {day(-2)}, {day(0)} lack" in said


@pytest.mark.parametrize("fault", ["", "many", "twice"])
def test_a_week_with_a_doubtful_day_is_no_figure(load, fault):
    rows = days(day(-1), 14)
    rows[1:2] = [(rows[2][0], "01", 11)] if fault == "twice" else [(rows[1][0], "01", fault)]
    assert load(rows, daily="sum")[1] == {(day(-2), "01"): "70"}


def test_a_source_without_a_whole_week_is_refused(load):
    assert "cannot be used" in load(days(day(-1), 3), daily="sum")[0]


def test_lookup_translates_codes_and_names_the_unknown(hub, load):
    hub.write(PLACES, "code,location\nNA,01\nPR,72\n")
    said, stored = load([(day(-1), code, 5) for code in ("NA", "PR", "XX")], lookup=LOOKUP)
    assert stored == {(day(-1), "01"): "5"}
    assert '"PR", "XX"' in said


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("name,location\nAL,01\n", "has no column code"),
        ("code,location\nAL,01\nAL,02\n", "two different meanings"),
        ("code,location\nAK,02\n", "gives no code of the hub's"),
    ],
)
def test_a_lookup_table_that_cannot_serve(hub, load, table, words):
    hub.write(PLACES, table)
    assert words in load([(day(-1), "AL", 5)], lookup=LOOKUP)[0]


def test_only_a_mapped_column_can_be_looked_up(load):
    assert "not among `columns`" in load([], lookup={"target": LOOKUP["location"]})[0]


def use_dates(hub, dates, unit):
    ids = {"target": optional("hosp"), "location": optional("01"), "target_end_date": optional(*dates)}
    hub.use_tasks(task({"quantile": output(0.5)}, **ids) | {"target_metadata": [{"time_unit": unit}]})


@pytest.mark.parametrize("dates", [["2025-11-30", "2025-12-31"], ["2025-11-01", "2025-12-01"]])
def test_a_month_gets_the_hubs_date_for_it(hub, load, dates):
    use_dates(hub, dates, "month")
    assert load([("2025-11", "01", 5), ("2025-12", "01", 6)])[1] == {
        (dates[0], "01"): "5",
        (dates[1], "01"): "6",
    }


def test_daily_figures_make_whole_months(hub, load):
    use_dates(hub, ["2025-11-01", "2025-12-01"], "month")
    assert load(days("2025-12-31", 40), daily="sum")[1] == {("2025-12-01", "01"): "310"}


def test_months_do_not_fit_a_weekly_hub(load):
    assert "not one day of each month" in load([("2025-11", "01", 5)])[0]


def test_daily_does_not_fit_a_daily_hub(hub, load):
    use_dates(hub, ["2025-11-01", "2025-11-02"], "day")
    assert "`source.daily` needs" in load(days(day(-1), 7), daily="sum")[0]
