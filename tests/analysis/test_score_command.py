"""`hubcheck score` on a hub of quantiles."""

import numpy as np
import pytest
import scoringrules

from support import china
from support.china import FORECAST, LEVELS, ORACLE, ROUND, SERIES, TARGET, forecast
from support.hubverse import grid, optional, output, task

MEDIAN = {"quantile": output(0.5)}


@pytest.fixture(autouse=True)
def observed_at_ten(hub):
    hub.write(SERIES, china.series([10] * 12, last=8))


def test_wis_agrees_with_scoringrules(hub):
    random = np.random.default_rng(1)
    quantiles, observed = np.sort(random.uniform(0, 30, (10, 23))), random.uniform(0, 40, 10)
    hub.write(
        FORECAST, [row | {"value": value} for row, value in zip(china.rows(), quantiles.flat, strict=True)]
    )
    hub.write(SERIES, china.series(observed, last=6))
    table = hub.score("--by", "horizon").by_model.sort_values("horizon")
    alphas = 2 * np.array(LEVELS[:11])
    intervals = scoringrules.interval_score(observed, quantiles[:, :11], quantiles[:, :11:-1], alphas)
    by_definition = (np.abs(observed - quantiles[:, 11]) / 2 + intervals @ alphas / 2) / 11.5
    assert list(table["wis"]) == pytest.approx(by_definition)
    assert list(table["wis"]) == pytest.approx(
        scoringrules.crps_quantile(observed, quantiles, np.array(LEVELS))
    )


def test_the_columns_are_the_hubverses_and_intervals_include_their_ends(hub):
    hub.send("lab-trend", forecast(median=11))
    hub.send("b-model", forecast(median=11.5))
    table = hub.score().by_model
    coverage = ["interval_coverage_50", "interval_coverage_95"]
    assert list(table) == [
        "wis",
        "ae_median",
        *coverage,
        "wis_scaled_relative_skill",
        "ae_median_scaled_relative_skill",
        "n",
    ]
    assert table[["ae_median", *coverage, "n"]].to_numpy().tolist() == [[1, 1, 1, 10], [1.5, 0, 1, 10]]


def test_skill_compares_each_pair_on_what_both_sent(hub):
    errors = {("a-x", 0): 1, ("a-x", 1): 3, ("b-x", 0): 4, ("c-x", 0): 2, ("c-x", 1): 6}
    for (model, week), error in errors.items():
        hub.send(model, forecast(china.day(week), 10 + error, 0), china.day(week))
    skill = hub.score("--baseline", "a-x").by_model["wis_scaled_relative_skill"]
    assert skill.to_dict() == pytest.approx({"a-x": 1, "b-x": 4, "c-x": 2})
    assert hub.score("--from", china.day(1)).by_model["n"].to_dict() == {"a-x": 10, "c-x": 10}
    assert hub.score("--to", ROUND).by_model["wis"].to_dict() == pytest.approx({"a-x": 1, "b-x": 4, "c-x": 2})


def test_a_perfect_model_erases_no_other_skill(hub):
    for model, median in (("a-x", 10), ("b-x", 11), ("c-x", 12)):
        hub.send(model, forecast(median=median, spread=0))
    skill = hub.score("--baseline", "b-x").by_model["wis_scaled_relative_skill"]
    assert skill.to_dict() == pytest.approx({"a-x": 0, "b-x": 1, "c-x": 2})
    assert hub.score("--baseline", "a-x").by_model["wis_scaled_relative_skill"].isna().all()


def test_the_stand_in_for_an_absent_baseline_is_named(hub):
    hub.send("lab-trend", forecast())
    hub.send("hub-baseline", forecast(median=14))
    scored = hub.score()
    table, notes = scored.by_model, scored.err
    assert table.loc["hub-baseline", "wis_scaled_relative_skill"] == 1
    assert "GZNL-test_001 has no scored forecast here, so hub-baseline stands in" in notes


def test_later_files_are_marked_and_real_time_leaves_them_out(hub):
    for model in ("a-x", "b-x"):
        hub.send(model, forecast())
    hub.run("ensemble", "--round", ROUND)
    hub.send("b-x", forecast(median=10))
    hub.send("c-x", forecast(median=10))
    hub.send("d-x", forecast(china.day(1)), china.day(1))
    assert hub.score("--by", "timing").by_model["timing"].to_dict() == {
        "a-x": "real-time",
        "b-x": "changed",
        "c-x": "added",
        "d-x": "unrecorded",
        "hub-ensemble": "real-time",
    }
    scored = hub.score("--real-time")
    table, notes = scored.by_model, scored.err
    assert sorted(table.index) == ["a-x", "hub-ensemble"]
    assert 'Left out 10 forecasts marked "added later", of c-x' in notes


def test_it_scores_what_it_can_and_reports_the_rest(hub):
    hub.write(SERIES, china.series([10] * 4, last=0))
    hub.send("a-x", [row for row in china.rows() if row["output_type_id"] in (0.25, 0.5, 0.75)])
    hub.send("b-x", "Broken")
    hub.send("c-x", [*china.rows(), china.rows()[0] | {"value": 0}])
    hub.write("model-output/a-x/final.csv", forecast())
    scored = hub.score()
    table, notes = scored.by_model, scored.err
    assert table["n"].to_dict() == {"a-x": 4, "c-x": 3}
    assert np.isnan(table.loc["a-x", "interval_coverage_95"])
    for words in (
        china.path("b-x"),
        "final.csv",
        "12 forecasts with no observation",
        "1 forecast with faulty",
    ):
        assert words in notes


def test_the_oracle_comes_before_the_newest_version_of_the_series(hub):
    hub.send("lab-trend", forecast())
    hub.write(SERIES, hub.read(SERIES) + f"{china.day(1)},CN,{TARGET},7,2026-06-01\n")
    hub.write(
        "target-data/oracle-output.csv",
        f"target_end_date,location,target,oracle_value\n{ROUND},CN,{TARGET},4\n",
    )
    errors = hub.score("--by", "horizon").by_model.set_index("horizon")["ae_median"]
    assert [errors[horizon] for horizon in (-1, 0, 1)] == [2, 8, 5]


def test_targets_can_be_told_apart_in_a_hub_without_end_dates(hub):
    hub.use_tasks(task({"quantile": output(0.5)}, target=optional("a", "b"), horizon=optional(1)))
    hub.write(SERIES, f"date,target,value\n{china.day(1)},a,3\n{china.day(1)},b,300\n")
    hub.write(FORECAST, grid("quantile", [0.5], 1, target="ab", horizon=[1]))
    assert "mix targets" in hub.score().err
    assert hub.score("--target", "a").by_model["wis"].tolist() == [2]


def test_an_empty_hub_and_an_unknown_column(hub):
    assert hub.score("--by", "horizon").by_model.empty
    assert hub.run("score", "--by", "colour").status == 2


@pytest.mark.parametrize(
    ("observed", "covered"),
    [(7.5, [0, 0]), (8.1, [0, 1]), (9, [1, 1]), (11, [1, 1]), (11.5, [0, 1]), (11.9, [0, 1]), (12, [0, 0])],
)
def test_each_interval_runs_from_its_lower_level_to_its_upper_level(hub, observed, covered):
    hub.send("lab-trend", forecast(median=10))  # 50%: 9 to 11. 95%: 8.1 to 11.9.
    hub.write(SERIES, china.series([observed], last=0))
    table = hub.score().by_model
    assert table.loc["lab-trend", ["interval_coverage_50", "interval_coverage_95"]].tolist() == covered


def test_a_level_without_its_partner_plays_no_part_in_wis(hub):
    hub.use_tasks(task({"quantile": output(0.1, 0.5)}, target=optional("a"), horizon=optional(0)))
    hub.write(SERIES, f"date,target,value\n{ROUND},a,10\n")
    table = grid("quantile", [0.1, 0.5], lambda row: 14 * row["output_type_id"], target="a", horizon=[0])
    hub.write(FORECAST, table)
    assert hub.score().by_model["wis"].tolist() == [3]


def test_the_skill_in_mae_comes_from_the_medians_alone(hub):
    hub.send("a-x", forecast(median=11, spread=20))
    hub.send("b-x", forecast(median=13, spread=1))
    table = hub.score("--baseline", "a-x").by_model
    assert table.loc["b-x", "ae_median_scaled_relative_skill"] == pytest.approx(3)
    assert table.loc["b-x", "wis_scaled_relative_skill"] != pytest.approx(3)


def test_an_oracles_probabilities_are_not_the_truth_of_quantiles(hub):
    outputs = {"quantile": output(0.5), "pmf": output("up", is_required=False)}
    hub.use_tasks(task(outputs, target=optional("a"), horizon=optional(0), target_end_date=optional(ROUND)))
    hub.write(SERIES, f"target_end_date,target,observation\n{ROUND},a,10\n")
    oracle = f"target_end_date,target,output_type,output_type_id,oracle_value\n{ROUND},a,pmf,up,1\n"
    hub.write("target-data/oracle-output.csv", oracle)
    hub.write(FORECAST, grid("quantile", [0.5], 12, target="a", horizon=[0], target_end_date=[ROUND]))
    assert hub.score().by_model["ae_median"].tolist() == [2]


@pytest.mark.parametrize("data_set", ["time-series", "oracle-output"])
def test_the_total_is_not_the_truth_of_each_age_group(hub, data_set):
    ids = {"target": optional("a"), "age_group": optional("young", "old"), "target_end_date": optional(ROUND)}
    hub.use_tasks(task({"quantile": output(0.5)}, **ids))
    (hub.root / SERIES).unlink()
    figure = "observation" if data_set == "time-series" else "oracle_value"
    hub.write(f"target-data/{data_set}.csv", f"target_end_date,target,{figure}\n{ROUND},a,1000\n")
    hub.write(
        FORECAST, grid("quantile", [0.5], target="a", age_group=["young", "old"], target_end_date=[ROUND])
    )
    outcome = hub.run("score", "--format", "csv")
    assert "lab-trend" not in outcome.out
    assert "the target data that has no column age_group" in outcome.err
    assert "Left out 2 forecasts" in outcome.err


def test_a_horizon_under_another_name_is_still_no_subject(hub):
    ids = {"target": optional("a"), "ahead": optional(0, 1), "target_end_date": optional(ROUND, china.day(1))}
    hub.use_tasks(task({"quantile": output(0.5)}, **ids), derived_task_ids=["target_end_date"])
    hub.configure(dates={"horizon": "ahead"})
    hub.write(SERIES, f"target_end_date,target,observation\n{china.day(1)},a,4\n")
    hub.write(FORECAST, grid("quantile", [0.5], target="a", ahead=[1], target_end_date=[china.day(1)]))
    assert hub.score().by_model["ae_median"].tolist() == [3]


def test_a_file_without_the_output_type_is_named(hub):
    outputs = {"quantile": output(0.5, is_required=False), "mean": output(is_required=False)}
    hub.use_tasks(task(outputs, target=optional("a")))
    hub.write(FORECAST, grid("mean", [None], target="a"))
    assert "1 file without quantile rows" in hub.run("score").err


class TestBaselineAndTruth:
    @pytest.mark.parametrize(
        ("models", "used"),
        [
            (["a-baseline", "hub-baseline"], "hub-baseline"),
            (["a-baseline2", "z-Baseline"], "z-Baseline"),
            (["a-x", "z-baseline2"], "z-baseline2"),
            (["b-x", "a-x"], "a-x"),
        ],
    )
    def test_which_model_stands_in_for_the_baseline(self, hub, models, used):
        for model in models:
            hub.send(model, forecast())
        assert f"so {used} stands in" in hub.score().err

    def test_the_most_complete_model_stands_in_last(self, hub):
        hub.send("a-x", china.rows()[:23])
        hub.send("b-x", forecast())
        assert "so b-x stands in" in hub.score().err
        assert "scaled to a-x" in hub.score("--baseline", "a-x").err

    def test_a_clean_hub_of_one_target_gets_no_other_note(self, hub):
        hub.write(FORECAST, forecast())
        hub.write("model-output/lab-trend/.gitkeep", "")
        hub.build("ensemble")
        assert hub.score("--baseline", "lab-trend").err == "Relative skill is scaled to lab-trend.\n"

    def test_groups_are_in_numeric_order_with_na_last(self, hub):
        ids = {"horizon": optional(2, 10, "NA"), "target_end_date": optional(ROUND)}
        hub.use_tasks(task(MEDIAN, location=optional("CN"), **ids))
        table = grid("quantile", [0.5], location=["CN"], horizon=[None, 10, 2], target_end_date=[ROUND])
        hub.write(SERIES, f"target_end_date,location,observation\n{ROUND},CN,10\n")
        hub.write(FORECAST, table)
        assert [line.split(",")[1] for line in hub.score("--by", "horizon").out.split()[1:]] == [
            "2",
            "10",
            "NA",
        ]
        assert hub.score("--by", "location").table["location"].tolist() == ["CN"]

    def test_scores_by_target_do_not_mix_them(self, hub):
        hub.use_tasks(task(MEDIAN, target=optional("a", "b"), horizon=optional(0)))
        hub.write(SERIES, f"date,target,value\n{ROUND},a,3\n{ROUND},b,300\n")
        hub.write(FORECAST, grid("quantile", [0.5], target="ab", horizon=[0]))
        assert "mix targets" not in hub.score("--by", "target").err + hub.score("--target", "b").err
        assert hub.run("score", "--target", "c").status == 2

    def test_a_file_in_another_models_folder_is_not_scored(self, hub):
        hub.send("a-x", forecast())
        hub.write(f"model-output/a-x/{ROUND}-lab-trend.csv", forecast())
        hub.write(china.path("a-x", "2026-01-08"), forecast())
        scored = hub.score()
        table, notes = scored.table, scored.err
        assert table["model_id"].tolist() == ["a-x"]
        assert "1 file that cannot be read" in notes
        assert "1 file whose name gives no round" in notes

    def test_a_week_without_a_figure_has_no_score(self, hub):
        hub.write(FORECAST, forecast())
        hub.write(SERIES, china.series([10, "NA", 10], last=1))
        assert hub.score("--by", "horizon").table["horizon"].tolist() == [-1, 1]

    def test_an_oracle_with_dates_holds_for_every_round_and_horizon(self, hub):
        hub.write(FORECAST, forecast())
        header = "target_end_date,location,target,horizon,oracle_value\n"
        hub.write(ORACLE, f"{header}{ROUND},CN,{TARGET},3,4\n")
        assert hub.score("--by", "horizon").table.set_index("horizon")["ae_median"][0] == 8

    def test_an_oracle_gives_each_place_its_own_truth(self, hub):
        hub.use_tasks(task(MEDIAN, location=optional("A", "B"), target_end_date=optional(ROUND)))
        (hub.root / SERIES).unlink()
        hub.write(FORECAST, grid("quantile", [0.5], location="AB", target_end_date=[ROUND]))
        hub.write(ORACLE, f"target_end_date,location,oracle_value\n{ROUND},A,3\n{ROUND},B,7\n")
        assert hub.score("--by", "location").table["ae_median"].tolist() == [2, 6]

    def test_an_oracle_without_dates_is_read_by_horizon(self, hub):
        hub.use_tasks(task(MEDIAN, target=optional("a"), horizon=optional(0, 1)))
        (hub.root / SERIES).unlink()
        hub.write(FORECAST, grid("quantile", [0.5], target="a", horizon=[0, 1]))
        hub.write(ORACLE, f"reference_date,target,horizon,oracle_value\n{ROUND},a,0,3\n{ROUND},a,1,7\n")
        assert hub.score("--by", "horizon").table["ae_median"].tolist() == [2, 6]

    def test_an_oracle_that_contradicts_itself_gives_no_truth(self, hub):
        hub.write(FORECAST, forecast())
        rows = [
            f"{china.day(week)},CN,{TARGET},{value}\n" for week, value in ((0, 4), (0, 5), (1, 4), (1, 4))
        ]
        hub.write(ORACLE, "target_end_date,location,target,oracle_value\n" + "".join(rows))
        errors = hub.score("--by", "horizon").table.set_index("horizon")["ae_median"]
        assert 0 not in errors
        assert errors[1] == 8

    def test_the_series_needs_no_column_for_a_task_id_with_one_value_or_none(self, hub):
        ids = {"target": optional("a"), "age_group": optional("all"), "horizon": optional(0)}
        by_variant = task(
            {"pmf": output("up")}, variant=optional("x", "y"), **ids | {"target": optional("b")}
        )
        hub.use_tasks(task(MEDIAN, variant=optional(), **ids), by_variant)
        hub.write(SERIES, f"date,target,observation\n{ROUND},a,10\n")
        cells = {"variant": [None], "target": "a", "age_group": ["all"], "horizon": [0]}
        hub.write(FORECAST, grid("quantile", [0.5], **cells))
        assert hub.score().table["ae_median"].tolist() == [9]


def test_a_merged_file_with_a_level_that_is_a_word_stops_nothing(hub):
    hub.send("a-x", china.edited(2, output_type_id="low"))
    assert hub.score().by_model["n"].to_dict() == {"a-x": 10}


@pytest.mark.parametrize("flags", [["--from", "2030-01-01"], ["--to", "2020-01-01"], ["--real-time"]])
def test_a_choice_that_leaves_nothing_exits_2(hub, flags):
    hub.send("a-x", forecast())
    assert hub.run("score", *flags).status == 2


def test_a_misspelt_baseline_is_refused_with_the_nearest_name_first(hub):
    hub.send("a-x", forecast())
    hub.send("z-one", forecast())
    outcome = hub.run("score", "--baseline", "z-onee")
    assert outcome.status == 2
    assert "is not one of z-one" in outcome.err


def test_an_oracle_without_end_dates_is_named_and_is_no_truth(hub):
    hub.send("a-x", forecast())
    hub.write(ORACLE, f"reference_date,location,target,oracle_value\n{ROUND},CN,{TARGET},4\n")
    scored = hub.score()
    assert scored.table["ae_median"].tolist() == [2]
    assert f"{ORACLE} is not valid" in scored.err


def test_lost_rows_are_counted_only_if_they_were_chosen(hub):
    hub.send("a-x", china.edited(2, value="x"))
    assert "Left out 1 row" in hub.score("--where", "horizon=-3").err
    assert "Left out 1 row" not in hub.score("--where", "horizon=0").err


def test_csv_is_utf_8_on_any_console(hub):
    hub.use_tasks(task(MEDIAN, location=optional("北京"), target_end_date=optional(ROUND)))
    hub.write(SERIES, f"target_end_date,location,observation\n{ROUND},北京,10\n")
    hub.write(FORECAST, grid("quantile", [0.5], location=["北京"], target_end_date=[ROUND]))
    done = hub.process("score", "--by", "location", "--format", "csv", PYTHONIOENCODING="cp1252")
    assert "北京" in done.stdout.decode()
