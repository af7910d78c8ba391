"""The baseline."""

import pytest

from support import china
from support.china import BASELINE, SERIES, TARGET
from support.hubverse import optional, output, samples, task
from support.own_models import values

MEDIAN = {"quantile": output(0.5)}


def observe(hub, **histories):
    """Weekly figures for each location, up to two weeks before the round."""
    lines = ["date,location,observation\n"]
    for location, figures in histories.items():
        lines += [f"{china.day(-2 - age)},{location},{value}\n" for age, value in enumerate(figures[::-1])]
    hub.write(SERIES, "".join(lines))


class TestBaseline:
    def test_it_is_flat_with_intervals_from_past_changes_and_passes(self, hub):
        hub.write(SERIES, china.series([0.5 * week for week in range(30)]))
        assert hub.build("baseline").status == 0
        quantiles = values(hub, BASELINE)
        assert [quantiles[horizon, 0.5] for horizon in range(-3, 7)] == [14, *[14.5] * 9]
        assert [quantiles[2, level] for level in (0.025, 0.975)] == [12.5, 16.5]
        assert hub.run("check", "--strict").status == 0

    def test_it_keeps_to_the_bounds(self, hub):
        hub.write(SERIES, china.series([90, 1, 80, 2]))
        hub.build("baseline")
        assert values(hub, BASELINE).min() == 0
        assert values(hub, BASELINE).max() == 100

    def test_what_came_after_the_deadline_plays_no_part(self, hub):
        hub.write(SERIES, known := china.series([3, 5, 4, 6]))
        hub.build("baseline")
        before = hub.read(BASELINE)
        hub.write(
            SERIES, known + "".join(f"{china.day(week)},CN,{TARGET},50,2026-01-08\n" for week in (-2, -1))
        )
        assert hub.build("baseline", "--replace").status == 0
        assert hub.read(BASELINE) == before

    def test_without_versions_that_old_it_assumes_the_usual_delay_and_says_so(self, hub):
        lines = china.series([3, 5, 4, 6, 50, 60], last=0).splitlines()
        hub.write(SERIES, "\n".join([lines[0], *(line[:-10] + "2026-06-01" for line in lines[1:])]))
        assert "5 days after" in hub.build("baseline").out
        assert values(hub, BASELINE)[6, 0.5] == 6

    def test_without_data_nothing_is_written(self, hub):
        before = hub.snapshot()
        assert hub.build("baseline").status == 2
        assert hub.snapshot() == before

    def test_it_takes_two_figures(self, hub):
        hub.write(SERIES, china.series([3]))
        assert hub.build("baseline").status == 2
        hub.write(SERIES, china.series([3, 4]))
        assert hub.build("baseline").status == 0

    def test_a_place_with_one_figure_is_left_out(self, hub):
        hub.use_tasks(task(MEDIAN, location=optional("A", "B"), horizon=optional(0)))
        observe(hub, A=[5], B=[6, 7])
        assert f"figures up to {china.day(-2)}" in hub.build("baseline").out
        assert hub.table(BASELINE)[["location", "value"]].to_numpy().tolist() == [["B", 7]]

    def test_each_level_has_its_quantile_of_the_moves(self, hub):
        levels = (0.125, 0.25, 0.5, 0.75, 0.875)
        hub.use_tasks(task({"quantile": output(*levels)}, location=optional("A"), horizon=optional(-1)))
        observe(hub, A=[20, 21, 23, 27, 35, 51])
        hub.build("baseline")
        assert hub.table(BASELINE)["value"].tolist() == [43, 47, 51, 55, 59]

    @pytest.mark.parametrize(("figures", "move"), [(13, 2), (14, 4)])
    def test_ten_changes_over_a_span_are_enough_to_go_by(self, hub, figures, move):
        hub.use_tasks(task({"quantile": output(0.9)}, location=optional("A"), horizon=optional(2)))
        observe(hub, A=range(figures))
        hub.build("baseline")
        assert hub.table(BASELINE)["value"].tolist() == [figures - 1 + move]

    def test_required_samples_and_means_come_from_the_same_distribution(self, hub):
        outputs = {"quantile": output(0.75, type="integer"), "mean": output(), "sample": samples(4, 4)}
        hub.use_tasks(task(outputs, location=optional("A"), horizon=optional(-1)))
        observe(hub, A=[20, 21, 23, 27, 35, 51.25])
        assert hub.build("baseline").status == 0
        assert hub.table(BASELINE)["value"].tolist() == [55, 51.25, 43.25, 49.25, 53.25, 59.25]

    def test_a_version_from_the_last_day_counts(self, hub):
        hub.write(SERIES, china.series([3, 5]) + f"{china.day(-2)},CN,{TARGET},9,2026-01-07\n")
        assert "no version" not in hub.build("baseline").out
        assert hub.table(BASELINE).query("output_type_id == 0.5")["value"].iloc[-1] == 9

    def test_without_versions_that_old_each_figures_oldest_counts(self, hub):
        hub.configure(baseline={"published_after_days": 4})
        figures = [(-2, 3, "06"), (-1, 50, "07"), (-1, 5, "06"), (-1, 60, "08")]
        lines = [f"{china.day(week)},CN,{TARGET},{value},2026-{month}-01\n" for week, value, month in figures]
        hub.write(SERIES, china.series([]) + "".join(lines))
        hub.build("baseline")
        assert hub.table(BASELINE).query("output_type_id == 0.5")["value"].iloc[-1] == 5

    def test_while_the_round_is_open_it_follows_the_data(self, hub, set_clock):
        set_clock("2026-01-06T10:00:00+08:00")
        hub.write(SERIES, china.series([3, 5]))
        assert "Wrote" in hub.build("baseline").out
        assert "is up to date (230 rows)" in hub.build("baseline").out
        hub.write(SERIES, china.series([3, 6]))
        assert f"Wrote {BASELINE}" in hub.build("baseline").out


def test_with_a_short_history_the_spread_grows_with_the_root_of_the_weeks(hub):
    hub.write(SERIES, china.series([20, 21, 20, 21]))
    hub.build("baseline")
    upper = values(hub, BASELINE).xs(0.99, level="output_type_id")
    assert [upper[horizon] for horizon in (-1, 2, 6)] == pytest.approx([22, 23, 21 + 8**0.5])
