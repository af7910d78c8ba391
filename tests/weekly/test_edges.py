"""The less usual cases of the baseline, the ensemble, round records and scores."""

import io
import json

import pandas as pd
import pytest
import yaml

from support import china
from support.china import FORECAST, ROUND, SERIES, TARGET, forecast, metadata
from support.hubverse import grid, optional, output, samples, task

BASELINE, ENSEMBLE = china.path("hub-baseline"), china.path("hub-ensemble")
RECORD = f"auxiliary-data/rounds/{ROUND}.json"
ORACLE = "target-data/oracle-output.csv"
MEDIAN = {"quantile": output(0.5)}


def send(hub, model, content, round_id=ROUND):
    hub.write(f"model-metadata/{model}.yml", metadata(model))
    hub.write(china.path(model, round_id), content)


def build(hub, command, *arguments):
    return hub.run(command, "--round", ROUND, *arguments)


def table_at(hub, path):
    return pd.read_csv(hub.root / path)


def scores(hub, *arguments):
    outcome = hub.run("score", "--format", "csv", *arguments)
    assert outcome.status == 0, outcome.err
    return pd.read_csv(io.StringIO(outcome.out), keep_default_na=False), outcome.err


def observe(hub, **histories):
    """Weekly figures for each location, up to two weeks before the round."""
    lines = ["date,location,observation\n"]
    for location, values in histories.items():
        lines += [f"{china.day(-2 - age)},{location},{value}\n" for age, value in enumerate(values[::-1])]
    hub.write(SERIES, "".join(lines))


class TestBaseline:
    def test_it_takes_two_figures(self, hub):
        hub.write(SERIES, china.series([3]))
        assert build(hub, "baseline").status == 2
        hub.write(SERIES, china.series([3, 4]))
        assert build(hub, "baseline").status == 0

    def test_a_place_with_one_figure_is_left_out(self, hub):
        hub.use_tasks(task(MEDIAN, location=optional("A", "B"), horizon=optional(0)))
        observe(hub, A=[5], B=[6, 7])
        assert f"figures up to {china.day(-2)}" in build(hub, "baseline").out
        assert table_at(hub, BASELINE)[["location", "value"]].to_numpy().tolist() == [["B", 7]]

    def test_each_level_has_its_quantile_of_the_moves(self, hub):
        levels = (0.125, 0.25, 0.5, 0.75, 0.875)
        hub.use_tasks(task({"quantile": output(*levels)}, location=optional("A"), horizon=optional(-1)))
        observe(hub, A=[20, 21, 23, 27, 35, 51])
        build(hub, "baseline")
        assert table_at(hub, BASELINE)["value"].tolist() == [43, 47, 51, 55, 59]

    @pytest.mark.parametrize(("figures", "move"), [(13, 2), (14, 4)])
    def test_ten_changes_over_a_span_are_enough_to_go_by(self, hub, figures, move):
        hub.use_tasks(task({"quantile": output(0.9)}, location=optional("A"), horizon=optional(2)))
        observe(hub, A=range(figures))
        build(hub, "baseline")
        assert table_at(hub, BASELINE)["value"].tolist() == [figures - 1 + move]

    def test_required_samples_and_means_come_from_the_same_distribution(self, hub):
        outputs = {"quantile": output(0.75, type="integer"), "mean": output(), "sample": samples(4, 4)}
        hub.use_tasks(task(outputs, location=optional("A"), horizon=optional(-1)))
        observe(hub, A=[20, 21, 23, 27, 35, 51.25])
        assert build(hub, "baseline").status == 0
        assert table_at(hub, BASELINE)["value"].tolist() == [55, 51.25, 43.25, 49.25, 53.25, 59.25]

    def test_a_version_from_the_last_day_counts(self, hub):
        hub.write(SERIES, china.series([3, 5]) + f"{china.day(-2)},CN,{TARGET},9,2026-01-07\n")
        assert "no version" not in build(hub, "baseline").out
        assert table_at(hub, BASELINE).query("output_type_id == 0.5")["value"].iloc[-1] == 9

    def test_without_versions_that_old_each_figures_oldest_counts(self, hub):
        hub.configure(baseline={"published_after_days": 4})
        figures = [(-2, 3, "06"), (-1, 50, "07"), (-1, 5, "06"), (-1, 60, "08")]
        lines = [f"{china.day(week)},CN,{TARGET},{value},2026-{month}-01\n" for week, value, month in figures]
        hub.write(SERIES, china.series([]) + "".join(lines))
        build(hub, "baseline")
        assert table_at(hub, BASELINE).query("output_type_id == 0.5")["value"].iloc[-1] == 5

    def test_while_the_round_is_open_it_follows_the_data(self, hub, set_clock):
        set_clock("2026-01-06T10:00:00+08:00")
        hub.write(SERIES, china.series([3, 5]))
        assert "Wrote" in build(hub, "baseline").out
        assert "is up to date (230 rows)" in build(hub, "baseline").out
        hub.write(SERIES, china.series([3, 6]))
        assert f"Wrote {BASELINE}" in build(hub, "baseline").out


@pytest.mark.parametrize("kind", ["baseline", "ensemble"])
class TestSaving:
    @pytest.fixture(autouse=True)
    def a_series_and_a_member(self, hub):
        hub.write(SERIES, china.series([3, 5, 4, 6]))
        hub.write(FORECAST, forecast())

    def test_its_metadata_says_what_it_is(self, hub, kind):
        assert "asks for more" not in build(hub, kind).out
        written = yaml.safe_load(hub.read(f"model-metadata/hub-{kind}.yml"))
        is_ensemble = kind == "ensemble"
        flags = [written[key] for key in ("designated_model", "ensemble_of_models", "ensemble_of_hub_models")]
        assert flags == [False, is_ensemble, is_ensemble]
        assert ("forecasts" if is_ensemble else "target data") in written["data_inputs"]
        assert ("median" if is_ensemble else "last figure") in written["methods"]

    def test_metadata_that_is_there_stays(self, hub, kind):
        path, own = f"model-metadata/hub-{kind}.yml", metadata(f"hub-{kind}", designated_model="false")
        hub.write(path, own)
        assert (build(hub, kind).status, hub.read(path)) == (0, own)

    def test_it_has_the_hubs_first_format_or_that_of_the_file_it_replaces(self, hub, kind):
        for formats in (["parquet", "csv"], ["csv", "parquet"]):
            hub.edit_json("hub-config/admin.json", file_format=formats)
            assert build(hub, kind, "--replace").status == 0
            assert [path.suffix for path in (hub.root / f"model-output/hub-{kind}").iterdir()] == [".parquet"]

    def test_out_is_written_beside_a_published_one_in_the_hubs_first_format(self, hub, kind, tmp_path):
        hub.edit_json("hub-config/admin.json", file_format=["csv", "parquet"])
        build(hub, kind)
        before = hub.snapshot()
        build(hub, kind, "--out", tmp_path / "draft.txt")
        assert (tmp_path / "draft.txt").read_bytes() == before[china.path(f"hub-{kind}")]
        assert hub.snapshot() == before

    def test_another_rounds_file_is_not_in_its_way(self, hub, kind):
        send(hub, f"hub-{kind}", forecast(china.day(-1)), china.day(-1))
        hub.write(china.path(f"hub-{kind}", "2026-01-08"), forecast())
        assert f"Wrote {china.path(f'hub-{kind}')}" in build(hub, kind).out


class TestEnsemble:
    def test_an_early_ensemble_is_replaced_and_its_record_gets_final(self, hub, set_clock):
        hub.write(FORECAST, forecast())
        for now, recorded in (("06", "06"), ("07", "06"), ("08", "08"), ("09", "08")):
            set_clock(f"2026-01-{now}T10:00:00.5+08:00")
            assert ("has not closed" in build(hub, "ensemble").out) == (now < "08")
            assert json.loads(hub.read(RECORD))["built_at"] == f"2026-01-{recorded}T10:00:00+08:00"

    def test_a_changed_member_renews_an_early_record(self, hub, set_clock):
        set_clock("2026-01-06T10:00:00+08:00")
        hub.write(FORECAST, forecast())
        build(hub, "ensemble")
        before = hub.snapshot()
        hub.write(FORECAST, forecast(median=20))
        build(hub, "ensemble")
        assert all(hub.snapshot()[path] != before[path] for path in (RECORD, ENSEMBLE))

    def test_a_failed_rebuild_keeps_the_record_of_the_published_one(self, hub):
        hub.write(FORECAST, forecast())
        build(hub, "ensemble")
        hub.configure(ensemble={"min_members": 2})
        before = hub.snapshot()
        assert (build(hub, "ensemble", "--replace").status, hub.snapshot()) == (2, before)

    def test_out_without_members_says_that_they_are_too_few(self, hub, tmp_path):
        outcome = build(hub, "ensemble", "--out", tmp_path / "draft.csv")
        assert (outcome.status, "0 models qualify" in outcome.err) == (2, True)

    def test_a_link_among_the_forecasts_is_recorded_without_being_followed(self, hub):
        hub.write(FORECAST, forecast())
        link = hub.root / china.path("b-model")
        link.parent.mkdir()
        link.symlink_to(hub.root / FORECAST)
        assert build(hub, "ensemble").status == 0
        assert json.loads(hub.read(RECORD))["files"][china.path("b-model")] == ""

    def test_without_metadata_every_model_but_the_baseline_takes_part(self, hub):
        hub.configure(metadata={"required": False})
        (hub.root / china.METADATA).unlink()
        for model in ("a-model", "hub-baseline", "z-model"):
            hub.write(china.path(model), forecast())
        assert build(hub, "ensemble").status == 0
        assert json.loads(hub.read(RECORD))["members"] == ["a-model", "z-model"]

    def test_optional_types_are_combined_and_fractions_kept(self, hub):
        hub.use_tasks(task(MEDIAN | {"mean": output(is_required=False)}))
        for model, value in (("a-x", 1), ("b-x", 2)):
            send(hub, model, grid("quantile", [0.5], value) + grid("mean", [None]))
        build(hub, "ensemble")
        assert table_at(hub, ENSEMBLE)[["output_type", "value"]].to_numpy().tolist() == [
            ["quantile", 1.5],
            ["mean", 1],
        ]

    def test_levels_that_only_some_members_give_do_not_cross(self, hub):
        levels = {"output_type_id": {"required": [0.5], "optional": [0.1]}, "value": {"type": "double"}}
        hub.use_tasks(task({"quantile": levels}, horizon=optional()))
        send(hub, "a-x", grid("quantile", [0.5, 0.1], 9, horizon=[None]))
        send(hub, "b-x", grid("quantile", [0.5], 1, horizon=[None]))
        assert build(hub, "ensemble").status == 0
        assert table_at(hub, ENSEMBLE)[["output_type_id", "value"]].to_numpy().tolist() == [
            [0.1, 5],
            [0.5, 9],
        ]


class TestScores:
    @pytest.fixture(autouse=True)
    def observed_at_ten(self, hub):
        hub.write(SERIES, china.series([10] * 12, last=8))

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
            send(hub, model, forecast())
        assert f"so {used} stands in" in scores(hub)[1]

    def test_the_most_complete_model_stands_in_last(self, hub):
        send(hub, "a-x", china.rows()[:23])
        send(hub, "b-x", forecast())
        assert "so b-x stands in" in scores(hub)[1]
        assert "scaled to a-x" in scores(hub, "--baseline", "a-x")[1]

    def test_a_clean_hub_of_one_target_gets_no_other_note(self, hub):
        hub.write(FORECAST, forecast())
        hub.write("model-output/lab-trend/.gitkeep", "")
        build(hub, "ensemble")
        assert scores(hub, "--baseline", "lab-trend")[1] == "Relative skill is scaled to lab-trend.\n"

    def test_groups_are_in_numeric_order_with_na_last(self, hub):
        ids = {"horizon": optional(2, 10, "NA"), "target_end_date": optional(ROUND)}
        hub.use_tasks(task(MEDIAN, location=optional("CN"), **ids))
        table = grid("quantile", [0.5], location=["CN"], horizon=[None, 10, 2], target_end_date=[ROUND])
        hub.write(SERIES, f"target_end_date,location,observation\n{ROUND},CN,10\n")
        hub.write(FORECAST, table)
        assert scores(hub, "--by", "horizon")[0]["horizon"].tolist() == ["2", "10", "NA"]
        assert scores(hub, "--by", "location")[0]["location"].tolist() == ["CN"]

    def test_scores_by_target_do_not_mix_them(self, hub):
        hub.use_tasks(task(MEDIAN, target=optional("a", "b"), horizon=optional(0)))
        hub.write(SERIES, f"date,target,value\n{ROUND},a,3\n{ROUND},b,300\n")
        hub.write(FORECAST, grid("quantile", [0.5], target="ab", horizon=[0]))
        assert "mix targets" not in scores(hub, "--by", "target")[1] + scores(hub, "--target", "b")[1]
        assert hub.run("score", "--target", "c").status == 2

    def test_a_file_in_another_models_folder_is_not_scored(self, hub):
        send(hub, "a-x", forecast())
        hub.write(f"model-output/a-x/{ROUND}-lab-trend.csv", forecast())
        hub.write(china.path("a-x", "2026-01-08"), forecast())
        table, notes = scores(hub)
        assert table["model_id"].tolist() == ["a-x"]
        assert "1 file that cannot be read" in notes
        assert "1 file whose name gives no round" in notes

    def test_a_week_without_a_figure_has_no_score(self, hub):
        hub.write(FORECAST, forecast())
        hub.write(SERIES, china.series([10, "NA", 10], last=1))
        assert scores(hub, "--by", "horizon")[0]["horizon"].tolist() == [-1, 1]

    def test_an_oracle_with_dates_holds_for_every_round_and_horizon(self, hub):
        hub.write(FORECAST, forecast())
        header = "target_end_date,location,target,horizon,oracle_value\n"
        hub.write(ORACLE, f"{header}{ROUND},CN,{TARGET},3,4\n")
        assert scores(hub, "--by", "horizon")[0].set_index("horizon")["ae_median"][0] == 8

    def test_an_oracle_gives_each_place_its_own_truth(self, hub):
        hub.use_tasks(task(MEDIAN, location=optional("A", "B"), target_end_date=optional(ROUND)))
        (hub.root / SERIES).unlink()
        hub.write(FORECAST, grid("quantile", [0.5], location="AB", target_end_date=[ROUND]))
        hub.write(ORACLE, f"target_end_date,location,oracle_value\n{ROUND},A,3\n{ROUND},B,7\n")
        assert scores(hub, "--by", "location")[0]["ae_median"].tolist() == [2, 6]

    def test_an_oracle_without_dates_is_read_by_horizon(self, hub):
        hub.use_tasks(task(MEDIAN, target=optional("a"), horizon=optional(0, 1)))
        (hub.root / SERIES).unlink()
        hub.write(FORECAST, grid("quantile", [0.5], target="a", horizon=[0, 1]))
        hub.write(ORACLE, f"reference_date,target,horizon,oracle_value\n{ROUND},a,0,3\n{ROUND},a,1,7\n")
        assert scores(hub, "--by", "horizon")[0]["ae_median"].tolist() == [2, 6]

    def test_an_oracle_that_contradicts_itself_gives_no_truth(self, hub):
        hub.write(FORECAST, forecast())
        rows = [
            f"{china.day(week)},CN,{TARGET},{value}\n" for week, value in ((0, 4), (0, 5), (1, 4), (1, 4))
        ]
        hub.write(ORACLE, "target_end_date,location,target,oracle_value\n" + "".join(rows))
        errors = scores(hub, "--by", "horizon")[0].set_index("horizon")["ae_median"]
        assert (0 in errors, errors[1]) == (False, 8)

    def test_the_series_needs_no_column_for_a_task_id_with_one_value_or_none(self, hub):
        ids = {"target": optional("a"), "age_group": optional("all"), "horizon": optional(0)}
        by_variant = task(
            {"pmf": output("up")}, variant=optional("x", "y"), **ids | {"target": optional("b")}
        )
        hub.use_tasks(task(MEDIAN, variant=optional(), **ids), by_variant)
        hub.write(SERIES, f"date,target,observation\n{ROUND},a,10\n")
        cells = {"variant": [None], "target": "a", "age_group": ["all"], "horizon": [0]}
        hub.write(FORECAST, grid("quantile", [0.5], **cells))
        assert scores(hub)[0]["ae_median"].tolist() == [9]
