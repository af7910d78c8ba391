import io

import numpy as np
import pandas as pd
import pytest
import scoringrules

from support import china
from support.china import FORECAST, LEVELS, ROUND, SERIES, TARGET, forecast, metadata
from support.hubverse import grid, optional, output, task


def scores(hub, *arguments):
    outcome = hub.run("score", "--format", "csv", *arguments)
    assert outcome.status == 0, outcome.err
    return pd.read_csv(io.StringIO(outcome.out)).set_index("model_id"), outcome.err


def send(hub, model, content, round_id=ROUND):
    hub.write(f"model-metadata/{model}.yml", metadata(model))
    hub.write(china.path(model, round_id), content)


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
    table = scores(hub, "--by", "horizon")[0].sort_values("horizon")
    alphas = 2 * np.array(LEVELS[:11])
    intervals = scoringrules.interval_score(observed, quantiles[:, :11], quantiles[:, :11:-1], alphas)
    by_definition = (np.abs(observed - quantiles[:, 11]) / 2 + intervals @ alphas / 2) / 11.5
    assert list(table["wis"]) == pytest.approx(by_definition)
    assert list(table["wis"]) == pytest.approx(
        scoringrules.crps_quantile(observed, quantiles, np.array(LEVELS))
    )


def test_the_columns_are_the_hubverses_and_intervals_include_their_ends(hub):
    send(hub, "lab-trend", forecast(median=11))
    send(hub, "b-model", forecast(median=11.5))
    table, _ = scores(hub)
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
        send(hub, model, forecast(china.day(week), 10 + error, 0), china.day(week))
    skill = scores(hub, "--baseline", "a-x")[0]["wis_scaled_relative_skill"]
    assert skill.to_dict() == pytest.approx({"a-x": 1, "b-x": 4, "c-x": 2})
    assert scores(hub, "--from", china.day(1))[0]["n"].to_dict() == {"a-x": 10, "c-x": 10}
    assert scores(hub, "--to", ROUND)[0]["wis"].to_dict() == pytest.approx({"a-x": 1, "b-x": 4, "c-x": 2})


def test_a_perfect_model_erases_no_other_skill(hub):
    for model, median in (("a-x", 10), ("b-x", 11), ("c-x", 12)):
        send(hub, model, forecast(median=median, spread=0))
    skill = scores(hub, "--baseline", "b-x")[0]["wis_scaled_relative_skill"]
    assert skill.to_dict() == pytest.approx({"a-x": 0, "b-x": 1, "c-x": 2})
    assert scores(hub, "--baseline", "a-x")[0]["wis_scaled_relative_skill"].isna().all()


def test_the_stand_in_for_an_absent_baseline_is_named(hub):
    send(hub, "lab-trend", forecast())
    send(hub, "hub-baseline", forecast(median=14))
    table, notes = scores(hub)
    assert table.loc["hub-baseline", "wis_scaled_relative_skill"] == 1
    assert "GZNL-test_001 has no scored forecast here, so hub-baseline stands in" in notes


def test_later_files_are_marked_and_real_time_leaves_them_out(hub):
    for model in ("a-x", "b-x"):
        send(hub, model, forecast())
    hub.run("ensemble", "--round", ROUND)
    send(hub, "b-x", forecast(median=10))
    send(hub, "c-x", forecast(median=10))
    send(hub, "d-x", forecast(china.day(1)), china.day(1))
    assert scores(hub, "--by", "timing")[0]["timing"].to_dict() == {
        "a-x": "real-time",
        "b-x": "changed",
        "c-x": "added",
        "d-x": "unrecorded",
        "hub-ensemble": "real-time",
    }
    table, notes = scores(hub, "--real-time")
    assert sorted(table.index) == ["a-x", "hub-ensemble"]
    assert 'Left out 10 forecasts marked "added later", of c-x' in notes


def test_it_scores_what_it_can_and_reports_the_rest(hub):
    hub.write(SERIES, china.series([10] * 4, last=0))
    send(hub, "a-x", [row for row in china.rows() if row["output_type_id"] in (0.25, 0.5, 0.75)])
    send(hub, "b-x", "Broken")
    send(hub, "c-x", [*china.rows(), china.rows()[0] | {"value": 0}])
    hub.write("model-output/a-x/final.csv", forecast())
    table, notes = scores(hub)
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
    send(hub, "lab-trend", forecast())
    hub.write(SERIES, hub.read(SERIES) + f"{china.day(1)},CN,{TARGET},7,2026-06-01\n")
    hub.write(
        "target-data/oracle-output.csv",
        f"target_end_date,location,target,oracle_value\n{ROUND},CN,{TARGET},4\n",
    )
    errors = scores(hub, "--by", "horizon")[0].set_index("horizon")["ae_median"]
    assert [errors[horizon] for horizon in (-1, 0, 1)] == [2, 8, 5]


def test_targets_can_be_told_apart_in_a_hub_without_end_dates(hub):
    hub.use_tasks(task({"quantile": output(0.5)}, target=optional("a", "b"), horizon=optional(1)))
    hub.write(SERIES, f"date,target,value\n{china.day(1)},a,3\n{china.day(1)},b,300\n")
    hub.write(FORECAST, grid("quantile", [0.5], 1, target="ab", horizon=[1]))
    assert "mix targets" in scores(hub)[1]
    assert scores(hub, "--target", "a")[0]["wis"].tolist() == [2]


def test_an_empty_hub_and_an_unknown_column(hub):
    assert scores(hub, "--by", "horizon")[0].empty
    assert hub.run("score", "--by", "colour").status == 2


@pytest.mark.parametrize(
    ("observed", "covered"),
    [(7.5, [0, 0]), (8.1, [0, 1]), (9, [1, 1]), (11, [1, 1]), (11.5, [0, 1]), (11.9, [0, 1]), (12, [0, 0])],
)
def test_each_interval_runs_from_its_lower_level_to_its_upper_level(hub, observed, covered):
    send(hub, "lab-trend", forecast(median=10))  # 50%: 9 to 11. 95%: 8.1 to 11.9.
    hub.write(SERIES, china.series([observed], last=0))
    table, _ = scores(hub)
    assert table.loc["lab-trend", ["interval_coverage_50", "interval_coverage_95"]].tolist() == covered


def test_a_level_without_its_partner_plays_no_part_in_wis(hub):
    hub.use_tasks(task({"quantile": output(0.1, 0.5)}, target=optional("a"), horizon=optional(0)))
    hub.write(SERIES, f"date,target,value\n{ROUND},a,10\n")
    table = grid("quantile", [0.1, 0.5], lambda row: 14 * row["output_type_id"], target="a", horizon=[0])
    hub.write(FORECAST, table)
    assert scores(hub)[0]["wis"].tolist() == [3]


def test_the_skill_in_mae_comes_from_the_medians_alone(hub):
    send(hub, "a-x", forecast(median=11, spread=20))
    send(hub, "b-x", forecast(median=13, spread=1))
    table, _ = scores(hub, "--baseline", "a-x")
    assert table.loc["b-x", "ae_median_scaled_relative_skill"] == pytest.approx(3)
    assert table.loc["b-x", "wis_scaled_relative_skill"] != pytest.approx(3)


def test_an_oracles_probabilities_are_not_the_truth_of_quantiles(hub):
    outputs = {"quantile": output(0.5), "pmf": output("up", is_required=False)}
    hub.use_tasks(task(outputs, target=optional("a"), horizon=optional(0), target_end_date=optional(ROUND)))
    hub.write(SERIES, f"target_end_date,target,observation\n{ROUND},a,10\n")
    oracle = f"target_end_date,target,output_type,output_type_id,oracle_value\n{ROUND},a,pmf,up,1\n"
    hub.write("target-data/oracle-output.csv", oracle)
    hub.write(FORECAST, grid("quantile", [0.5], 12, target="a", horizon=[0], target_end_date=[ROUND]))
    assert scores(hub)[0]["ae_median"].tolist() == [2]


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
    assert "Left out 2 forecasts: the target data has no column age_group" in outcome.err


def test_a_horizon_under_another_name_is_still_no_subject(hub):
    ids = {"target": optional("a"), "ahead": optional(0, 1), "target_end_date": optional(ROUND, china.day(1))}
    hub.use_tasks(task({"quantile": output(0.5)}, **ids), derived_task_ids=["target_end_date"])
    hub.configure(dates={"horizon": "ahead"})
    hub.write(SERIES, f"target_end_date,target,observation\n{china.day(1)},a,4\n")
    hub.write(FORECAST, grid("quantile", [0.5], target="a", ahead=[1], target_end_date=[china.day(1)]))
    assert scores(hub)[0]["ae_median"].tolist() == [3]


def test_a_file_without_the_output_type_is_named(hub):
    outputs = {"quantile": output(0.5, is_required=False), "mean": output(is_required=False)}
    hub.use_tasks(task(outputs, target=optional("a")))
    hub.write(FORECAST, grid("mean", [None], target="a"))
    assert "1 file without quantile rows" in hub.run("score").err
