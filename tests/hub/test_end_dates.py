"""End dates and new rounds, on calendars that are not like ours."""

import json

import pytest

import hubcheck

from support.china import ROUND, SERIES, day
from support.two_targets import observe, own_rows, send_quartiles, table, use_two_targets


class TestCalendar:
    WEDNESDAY, SUNDAY = "2026-01-07", "2026-01-04"

    def ends_in_template(self, hub, round_id):
        outcome = hub.run("template", "b-two", "--round", round_id)
        assert outcome.status == 0, outcome.err
        return outcome.out, {
            row["horizon"]: row["target_end_date"] for row in own_rows(hub, "b-two", round_id)
        }

    def test_the_rule_is_asked_for_until_the_forecasts_show_it(self, hub):
        use_two_targets(hub, [self.WEDNESDAY], [day(week, self.SUNDAY) for week in range(2)])
        for command in (
            ("template", "b-two", "--round", self.WEDNESDAY),
            ("rounds", "--through", "2026-01-14"),
        ):
            assert "`dates`" in hub.run(*command).err
        send_quartiles(hub, "a-one", 100, end=self.SUNDAY, round_id=self.WEDNESDAY)
        assert self.ends_in_template(hub, self.WEDNESDAY)[1] == {"1": self.SUNDAY, "2": "2026-01-11"}
        hub.run("rounds", "--through", "2026-01-14")
        assert self.ends_in_template(hub, "2026-01-14")[1] == {"1": "2026-01-11", "2": "2026-01-18"}

    def test_an_assumed_rule_and_a_horizon_without_its_date_are_told(self, hub):
        use_two_targets(hub, ends=[day(1)])
        said, ends = self.ends_in_template(hub, ROUND)
        assert ends == {"1": day(1)}
        assert "assumed" in said
        assert day(2) in said

    def test_a_hub_that_takes_no_csv_is_told_to_convert(self, hub):
        use_two_targets(hub)
        hub.edit_json("hub-config/admin.json", file_format=["parquet"])
        assert "writes it as parquet" in self.ends_in_template(hub, ROUND)[0]

    @pytest.mark.parametrize(
        ("rounds", "added"),
        [
            (["2025-10-31", "2025-11-30"], ["2025-12-31", "2026-01-31", "2026-02-28"]),
            (["2025-11-15", "2025-12-15"], ["2026-01-15", "2026-02-15"]),
        ],
    )
    def test_monthly_rounds_keep_their_day(self, hub, rounds, added):
        use_two_targets(hub, rounds, ends=False, unit="month")
        hub.run("rounds", "--through", "2026-03-01")
        (task,) = json.loads(hub.read("hub-config/tasks.json"))["rounds"][0]["model_tasks"]
        assert task["task_ids"]["reference_date"]["optional"] == rounds + added

    def test_without_a_column_of_end_dates_the_rule_says_which_day_is_scored(self, hub):
        sunday = "2026-01-11"
        use_two_targets(hub, [sunday], ends=False)
        send_quartiles(hub, "a-one", 100, end=False, round_id=sunday)
        hub.write(SERIES, f"date,location,target,observation\n{day(1)},north,hosp,103\n")
        assert "dates.offset_days" in hub.run("score").err
        hub.configure(dates={"offset_days": -1})
        assert table(hub.run("score", "--format", "csv").out)[0]["ae_median"] in ("3", "3.0")


class TestHorizonsWithoutEndDates:
    def make_visits_daily(self, hub):
        with hub.editing("hub-config/tasks.json") as tasks:
            tasks["rounds"][0]["model_tasks"][0]["target_metadata"][1]["time_unit"] = "day"

    @pytest.mark.parametrize("path", [SERIES, "target-data/oracle-output.csv"])
    def test_each_target_counts_in_its_own_unit(self, hub, path):
        use_two_targets(hub, ends=False)
        self.make_visits_daily(hub)
        send_quartiles(hub, "a-one", 100, targets=("hosp", "visits"), end=False)
        figures = [(day(1 / 7), 101), (day(1), 107)]
        lines = [
            f"{date},north,{target},{count}\n" for target in ("hosp", "visits") for date, count in figures
        ]
        column = "observation" if path == SERIES else "oracle_value"
        hub.write(path, f"target_end_date,location,target,{column}\n" + "".join(lines))
        scores = table(hub.run("score", "--by", "target", "--format", "csv").out)
        assert {row["target"]: float(row["ae_median"]) for row in scores} == {"hosp": 7, "visits": 1}
        oracle = hubcheck.load_oracle(hub.root).query("horizon == 1")
        assert dict(zip(oracle.target, oracle.oracle_value, strict=True)) == {"hosp": 107, "visits": 101}

    def test_with_end_dates_no_one_rule_is_assumed(self, hub):
        use_two_targets(hub)
        self.make_visits_daily(hub)
        assert "different units of time" in hub.run("template", "a-one", "--round", ROUND).err

    def test_a_horizon_under_another_name(self, hub):
        use_two_targets(hub, ends=False)
        hub.write("hub-config/tasks.json", hub.read("hub-config/tasks.json").replace("horizon", "lead"))
        observe(hub, (day(-2), "north", 5), (day(-1), "north", 6))
        assert "name it `horizon`" in hub.run("baseline", "--round", ROUND).err


def test_rounds_twice_a_week_are_not_continued_at_a_guessed_pace(hub):
    use_two_targets(hub, ["2026-01-05", "2026-01-08", "2026-01-12", "2026-01-15"], ends=False)
    before = hub.snapshot()
    outcome = hub.run("rounds", "--through", "2026-02-01")
    assert outcome.status == 2
    assert "no even pace" in outcome.err
    assert hub.snapshot() == before


def test_a_skipped_week_does_not_upset_the_pace(hub):
    use_two_targets(hub, [day(-3), day(-1), ROUND], ends=False)
    assert hub.run("rounds", "--through", day(2)).status == 0
    assert day(2) in hub.read("hub-config/tasks.json")
