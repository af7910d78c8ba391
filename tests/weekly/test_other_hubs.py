"""The weekly work in hubs that are not like ours: their sources, members and calendars."""

import csv
import io
import json

import pytest

import hubcheck

from support.china import ROUND, day

LEVELS = [0.25, 0.5, 0.75]
RECORD = f"auxiliary-data/rounds/{ROUND}.json"
SERIES = "target-data/time-series.csv"
SOURCE = {"url": "data/counts.csv", "date": "week", "value": "count", "columns": {"location": "place"}}
QUANTILE = {"output_type_id": {"required": LEVELS}, "is_required": True, "value": {"type": "integer"}}


def use(hub, rounds=(ROUND,), ends=None, unit="week", **outputs):
    """Two targets at two places, one and two steps ahead. `ends` False leaves that column out."""
    values = {
        "reference_date": rounds,
        "target": ["hosp", "visits"],
        "location": ["north", "south"],
        "horizon": [1, 2],
    }
    if ends is not False:
        values["target_end_date"] = ends or [day(week) for week in range(-20, 4)]
    about = [
        {"target_id": name, "target_keys": {"target": name}, "time_unit": unit} for name in values["target"]
    ]
    task_ids = {name: {"required": None, "optional": list(cells)} for name, cells in values.items()}
    hub.use_tasks(
        {"task_ids": task_ids, "output_type": {"quantile": QUANTILE} | outputs, "target_metadata": about}
    )
    hub.write("hub-config/model-metadata-schema.json", '{"properties": {"model_id": {"type": "string"}}}')
    (hub.root / "model-metadata/lab-trend.yml").unlink(missing_ok=True)


def send(hub, model, centre, about="", targets=("hosp",), place="north", end=None, more=(), round_id=ROUND):
    outputs = [*(("quantile", level, centre + int(40 * (level - 0.5))) for level in LEVELS), *more]
    task = {"reference_date": round_id, "location": place, "horizon": 1}
    if end is not False:
        task["target_end_date"] = end or day(1)
    rows = [
        task | {"target": target, "output_type": kind, "output_type_id": name, "value": value}
        for target in targets
        for kind, name, value in outputs
    ]
    hub.write(f"model-output/{model}/{round_id}-{model}.csv", rows)
    hub.write(f"model-metadata/{model}.yml", f"model_id: {model}\n{about}")


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def own_rows(hub, model="hub-ensemble", round_id=ROUND):
    return table(hub.read(f"model-output/{model}/{round_id}-{model}.csv"))


def build(hub, *flags):
    """Returns what `ensemble` printed, and its medians by target."""
    outcome = hub.run("ensemble", "--round", ROUND, *flags)
    assert outcome.status == 0, outcome.err
    middle = [
        row for row in own_rows(hub) if (row["output_type"], row["output_type_id"]) == ("quantile", "0.5")
    ]
    return outcome.out, {row["target"]: float(row["value"]) for row in middle}


def observe(hub, *figures):
    lines = [f"{week},{place},hosp,{count}\n" for week, place, count in figures]
    hub.write(SERIES, "target_end_date,location,target,observation\n" + "".join(lines))


class TestMembers:
    @pytest.fixture(autouse=True)
    def three_models(self, hub):
        use(hub)
        for model, centre in {"a-one": 100, "b-two": 130, "c-three": 250}.items():
            send(hub, model, centre)

    def test_without_designation_all_take_part_but_the_hubs_own(self, hub):
        send(hub, "FluHub-baseline", 900)
        said, medians = build(hub)
        assert (medians, "FluHub-baseline: taken for the hub's own" in said) == ({"hosp": 130}, True)

    def test_a_team_from_hubei_is_not_the_hub(self, hub):
        send(hub, "HubeiCDC-ensemble", 900)
        assert build(hub)[1] == {"hosp": 190}

    def test_a_past_round_keeps_its_weights(self, hub, tmp_path):
        hub.configure(ensemble={"method": "mean", "weights": {"a-one": 3}})
        assert build(hub)[1] == {"hosp": 136}
        hub.configure(ensemble={"weights": {"c-three": 9}})
        hub.run("ensemble", "--round", ROUND, "--out", tmp_path / "again.csv")
        assert table((tmp_path / "again.csv").read_text()) == own_rows(hub)

    def test_the_record_names_the_method_of_an_ensemble_that_is_written_again(self, hub):
        build(hub)
        (hub.root / f"model-output/hub-ensemble/{ROUND}-hub-ensemble.csv").unlink()
        assert build(hub, "--method", "mean")[1] == {"hosp": 160}
        assert json.loads(hub.read(RECORD))["method"] == "mean"

    def test_the_mean(self, hub):
        assert build(hub, "--method", "mean")[1] == {"hosp": 160}

    def test_members_can_be_named(self, hub):
        hub.configure(ensemble={"members": ["a-one", "c-three"]})
        assert build(hub)[1] == {"hosp": 175}

    def test_one_can_be_left_out_of_one_round_with_a_reason_on_record(self, hub):
        entries = [
            {"round": ROUND, "model": "c-three", "reason": "Wrong unit"},
            {"round": day(1), "model": "a-one", "reason": "Later"},
        ]
        hub.configure(ensemble={"leave_out": entries})
        assert build(hub)[1] == {"hosp": 115}
        assert json.loads(hub.read(RECORD))["left_out"] == {"c-three": "Wrong unit"}

    def test_a_model_counts_only_for_its_designated_targets(self, hub):
        send(hub, "c-three", 250, "designated_targets: [visits]", ["hosp", "visits"])
        said, medians = build(hub)
        assert (medians, said.count("only for")) == ({"hosp": 115, "visits": 250}, 1)
        assert "only for visits" in said

    def test_it_says_whether_the_file_changed(self, hub, tmp_path):
        command = ["ensemble", "--round", ROUND, "--out", tmp_path / "e.csv"]
        first = hub.run(*command)
        second = hub.run(*command)
        assert ("is up to date" in first.out, "is up to date" in second.out) == (False, True)

    def test_an_ensemble_of_the_others_stays_in_and_is_pointed_out(self, hub):
        send(hub, "d-blend", 160, "ensemble_of_hub_models: true")
        said, medians = build(hub)
        assert (medians, "count twice" in said) == ({"hosp": 145}, True)

    def test_a_model_whose_rows_are_not_used_is_no_member(self, hub):
        hub.configure(ensemble={"min_members": 2})
        send(hub, "a-one", 100, place="south")
        assert "hosp south 1" in build(hub)[0]
        assert json.loads(hub.read(RECORD))["members"] == ["b-two", "c-three"]

    def test_one_members_wrong_date_moves_nothing(self, hub):
        send(hub, "a-one", 100, end=day(0))
        assert "other end dates" in build(hub)[0]
        assert [row["target_end_date"] for row in own_rows(hub)] == [day(1)] * 3

    def test_a_renamed_model_stays_real_time_but_a_copy_is_not(self, hub):
        observe(hub, (day(1), "north", 100))
        build(hub)
        (hub.root / f"model-output/a-one/{ROUND}-a-one.csv").unlink()
        send(hub, "a-new", 100)
        send(hub, "b-copy", 130)
        scored = hub.run("score", "--real-time", "--format", "csv").out
        assert ("a-new" in scored, "b-copy" in scored) == (True, False)


class TestTruth:
    @pytest.fixture(autouse=True)
    def one_forecast(self, hub):
        use(hub)
        send(hub, "a-one", 100)

    def test_two_figures_that_conflict_are_no_truth(self, hub):
        observe(hub, (day(1), "north", 100), (day(1), "north", 500))
        outcome = hub.run("score", "--format", "csv")
        assert (table(outcome.out), "two different figures" in outcome.err) == ([], True)

    def test_a_level_without_its_partner_is_named(self, hub):
        observe(hub, (day(1), "north", 100))
        assert "partner" not in hub.run("score").err
        path = f"model-output/a-one/{ROUND}-a-one.csv"
        hub.write(path, table(hub.read(path))[:2])
        assert "partner" in hub.run("score").err

    def test_without_any_it_says_where_it_looked(self, hub):
        assert "target-data/time-series" in hub.run("score").err

    @pytest.mark.parametrize(("place", "count"), [("north", 0), ("south", 1)])
    def test_a_week_can_be_excluded_in_the_open(self, hub, place, count):
        observe(hub, (day(1), "north", 100))
        where = {"target_end_date": day(1), "location": place}
        hub.configure(scores={"exclude": [{"where": where, "reason": "A backlog"}]})
        outcome = hub.run("score", "--format", "csv")
        assert (len(table(outcome.out)), "A backlog" in outcome.err) == (count, True)

    def test_a_baseline_names_a_series_that_has_stopped(self, hub):
        observe(
            hub,
            *(
                (day(week - lag), place, 9)
                for week in (-3, -2)
                for place, lag in (("north", 0), ("south", 9))
            ),
        )
        said = hub.run("baseline", "--round", ROUND).out
        assert ("south has stopped" in said, "north has stopped" in said) == (True, False)

    def test_a_baseline_spreads_required_categories_evenly(self, hub):
        use(
            hub,
            pmf={
                "output_type_id": {"required": ["low", "high"]},
                "is_required": True,
                "value": {"type": "double"},
            },
        )
        observe(hub, (day(-3), "north", 9), (day(-2), "north", 8))
        assert hub.run("baseline", "--round", ROUND).status == 0
        assert {row["value"] for row in own_rows(hub, "hub-baseline") if row["output_type"] == "pmf"} == {
            "0.5"
        }


class TestSources:
    def take(self, hub, *rows, as_of="2026-01-07", **settings):
        hub.configure(source=SOURCE | {"constants": {"target": "hosp"}} | settings)
        hub.write(
            SOURCE["url"],
            "week,place,count\n" + "".join(f"{w},{place},{count}\n" for w, place, count in rows),
        )
        return hub.run("target", "--as-of", as_of)

    @pytest.fixture(autouse=True)
    def plain_hub(self, hub):
        use(hub)

    def test_places_that_the_hub_lacks_or_has_dropped_stop_nothing(self, hub):
        hub.write(
            SERIES, f"target_end_date,location,target,observation,as_of\n{day(-3)},west,hosp,1,2026-01-01\n"
        )
        assert "east" in self.take(hub, (day(-1), "north", 7), (day(-1), "east", 8)).out
        assert {row["location"] for row in table(hub.read(SERIES))} == {"north", "west"}

    def test_where_takes_a_list(self, hub):
        outcome = self.take(
            hub,
            *((day(-1), place, 7) for place in ("north", "south", "all")),
            where={"place": ["north", "south"]},
        )
        assert ("2 new" in outcome.out, "Skipped" in outcome.out) == (True, False)

    @pytest.mark.parametrize(
        ("week", "settings", "stored"),
        [
            ("2025-W53", {}, "2026-01-03"),
            ("2026-W01", {"weeks": "iso", "shift_days": -1}, "2026-01-03"),
            ("2025W1", {}, "2025-01-04"),
        ],
    )
    def test_week_numbers(self, hub, week, settings, stored):
        self.take(hub, (week, "north", 7), **settings)
        assert table(hub.read(SERIES))[0]["target_end_date"] == stored

    def test_a_week_that_its_year_lacks_is_refused(self, hub):
        assert "source.weeks" in self.take(hub, ("2025-W53", "north", 7), weeks="iso").err

    def test_one_series_in_another_unit_is_held_back(self, hub):
        weeks = [day(week) for week in range(-15, -1)]
        self.take(hub, *((week, place, 5) for week in weeks for place in ("north", "south")))
        revised = ((week, place, count) for week in weeks for place, count in (("north", 6), ("south", 500)))
        assert "Held back a series: south" in self.take(hub, *revised, as_of="2026-01-08").out
        assert {row["oracle_value"] for row in table(hub.read("target-data/oracle-output.csv"))} == {"5", "6"}

    def test_fractions_of_a_count_are_named(self, hub):
        assert "thousands" in self.take(hub, (day(-1), "north", 1.501)).out

    def test_many_remarks_are_cut_short(self, hub):
        sound, odd = (
            [(day(week, start), "north", 5) for week in range(-12, 0)] for start in (ROUND, "2026-01-08")
        )
        assert "2 more" in self.take(hub, *sound, *odd).out

    def test_several_sources(self, hub):
        hub.write(SOURCE["url"], f"week,place,count,seen\n{day(-1)},north,7,70\n")
        targets = {"hosp": "count", "visits": "seen"}
        hub.configure(
            source=[
                SOURCE | {"value": column, "constants": {"target": target}}
                for target, column in targets.items()
            ]
        )
        assert "takes no SOURCE" in hub.run("target", "other.csv").err
        hub.run("target", "--as-of", "2026-01-07")
        assert {row["target"]: row["observation"] for row in table(hub.read(SERIES))} == {
            "hosp": "7",
            "visits": "70",
        }


class TestCalendar:
    WEDNESDAY, SUNDAY = "2026-01-07", "2026-01-04"

    def ends_in_template(self, hub, round_id):
        outcome = hub.run("template", "b-two", "--round", round_id)
        assert outcome.status == 0, outcome.err
        return outcome.out, {
            row["horizon"]: row["target_end_date"] for row in own_rows(hub, "b-two", round_id)
        }

    def test_the_rule_is_asked_for_until_the_forecasts_show_it(self, hub):
        use(hub, [self.WEDNESDAY], [day(week, self.SUNDAY) for week in range(2)])
        for command in (
            ("template", "b-two", "--round", self.WEDNESDAY),
            ("rounds", "--through", "2026-01-14"),
        ):
            assert "`dates`" in hub.run(*command).err
        send(hub, "a-one", 100, end=self.SUNDAY, round_id=self.WEDNESDAY)
        assert self.ends_in_template(hub, self.WEDNESDAY)[1] == {"1": self.SUNDAY, "2": "2026-01-11"}
        hub.run("rounds", "--through", "2026-01-14")
        assert self.ends_in_template(hub, "2026-01-14")[1] == {"1": "2026-01-11", "2": "2026-01-18"}

    def test_an_assumed_rule_and_a_horizon_without_its_date_are_told(self, hub):
        use(hub, ends=[day(1)])
        said, ends = self.ends_in_template(hub, ROUND)
        assert (ends, "assumed" in said, day(2) in said) == ({"1": day(1)}, True, True)

    def test_a_hub_that_takes_no_csv_is_told_to_convert(self, hub):
        use(hub)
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
        use(hub, rounds, ends=False, unit="month")
        hub.run("rounds", "--through", "2026-03-01")
        (task,) = json.loads(hub.read("hub-config/tasks.json"))["rounds"][0]["model_tasks"]
        assert task["task_ids"]["reference_date"]["optional"] == rounds + added

    def test_without_a_column_of_end_dates_the_rule_says_which_day_is_scored(self, hub):
        sunday = "2026-01-11"
        use(hub, [sunday], ends=False)
        send(hub, "a-one", 100, end=False, round_id=sunday)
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
        use(hub, ends=False)
        self.make_visits_daily(hub)
        send(hub, "a-one", 100, targets=("hosp", "visits"), end=False)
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
        use(hub)
        self.make_visits_daily(hub)
        assert "different units of time" in hub.run("template", "a-one", "--round", ROUND).err

    def test_a_horizon_under_another_name(self, hub):
        use(hub, ends=False)
        hub.write("hub-config/tasks.json", hub.read("hub-config/tasks.json").replace("horizon", "lead"))
        observe(hub, (day(-2), "north", 5), (day(-1), "north", 6))
        assert "name it `horizon`" in hub.run("baseline", "--round", ROUND).err


def test_rounds_twice_a_week_are_not_continued_at_a_guessed_pace(hub):
    use(hub, ["2026-01-05", "2026-01-08", "2026-01-12", "2026-01-15"], ends=False)
    before = hub.snapshot()
    outcome = hub.run("rounds", "--through", "2026-02-01")
    assert (outcome.status, "no even pace" in outcome.err, hub.snapshot()) == (2, True, before)


def test_a_skipped_week_does_not_upset_the_pace(hub):
    use(hub, [day(-3), day(-1), ROUND], ends=False)
    assert hub.run("rounds", "--through", day(2)).status == 0
    assert day(2) in hub.read("hub-config/tasks.json")


def test_an_undated_target_has_the_truth_of_its_own_round(hub):
    seasons = {day(-52): 100, ROUND: 300}
    use(hub, list(seasons), ends=[day(1), "NA"])
    oracle = ["reference_date,target_end_date,location,target,oracle_value"]
    for round_id, peak in seasons.items():
        send(hub, "a-one", 310, end="NA", round_id=round_id)
        oracle.append(f"{round_id},NA,north,hosp,{peak}")
    hub.write("target-data/oracle-output.csv", "\n".join(oracle) + "\n")
    scores = table(hub.run("score", "--by", "round_id", "--format", "csv").out)
    assert [float(row["ae_median"]) for row in scores] == [210, 10]


def test_the_ones_of_a_misspelt_output_type_are_no_truth(hub):
    use(hub)
    send(hub, "a-one", 110)
    task = {"target_end_date": day(1), "location": "north", "target": "hosp"}
    figure = {"output_type": "quantile", "output_type_id": None, "oracle_value": 100}
    category = {"output_type": "chance", "output_type_id": "up", "oracle_value": 1}
    hub.write("target-data/oracle-output.csv", [task | figure, task | category])
    assert [float(row["ae_median"]) for row in table(hub.run("score", "--format", "csv").out)] == [10]


def test_a_level_that_too_few_members_give_is_left_out(hub):
    levels = {"required": LEVELS, "optional": [0.9]}
    use(hub, quantile={"output_type_id": levels, "value": {"type": "integer"}})
    hub.configure(ensemble={"min_members": 2})
    send(hub, "a-one", 100, more=[("quantile", 0.9, 500)])
    send(hub, "b-two", 130)
    build(hub)
    assert [float(row["output_type_id"]) for row in own_rows(hub)] == LEVELS
