"""The rules for a file's name and folder."""

import os

import pytest

from support import china
from support.china import FORECAST, METADATA, ROUND, SERIES, forecast, metadata, series
from support.findings import finding_of
from support.hubverse import TABLE, entry, grid, optional, output, task

MEAN = {"mean": output()}
CLEAN = forecast()


@pytest.mark.parametrize(
    ("path", "rule", "words"),
    [
        ("model-output/2026-01-10-lab-trend.csv", "misplaced", FORECAST),
        ("model-output/lab-trend/old/2026-01-10-lab-trend.csv", "misplaced", FORECAST),
        ("model-output/lab-trend/2026-01-10-lab-Trend.csv", "misplaced", "lab-Trend"),
        ("2026-01-10-lab-trend.csv", "misplaced", FORECAST),
        ("model-output/lab-trend/2026-1-10-lab-trend.csv", "file-name", FORECAST),
        ("model-output/lab-trend/forecast.csv", "file-name", "2026-01-10-lab-trend.csv"),
        ("model-output/lab-trend/2026-01-10-lab-trend.xlsx", "file-format", ".csv"),
        ("model-output/lab-trend/2026-01-10-lab-trend.CSV", "file-format", ".csv"),
        ("model-output/lab-trend/.DS_Store", "stray-file", ".DS_Store"),
        (
            "model-output/lab-trend/2026-01-10-lab_trend.csv",
            "model-name",
            "as model-output/lab-trend/2026-01-10-lab-trend.csv",
        ),
        (china.path("lab-my-trend"), "model-name", "lab-my_trend"),
        (china.path("lab-" + "m" * 15), "model-name", "14"),
        (china.path("实验室-trend"), "model-name", "实"),
        (china.path("lab-trendy"), "unregistered", "lab-trend"),
    ],
)
def test_a_wrong_name_or_place_is_one_finding(hub, path, rule, words):
    hub.check(forecast(), path).only(rule, words)


def test_a_thursday_is_no_round(hub):
    assert "unknown-round" in hub.check(forecast(), china.path(round_id="2026-01-08")).rules()
    assert "Saturday" in hub.run("check").out


def test_fourteen_characters_are_allowed(hub):
    model = f"{'t' * 14}-{'m' * 14}"
    hub.write(f"model-metadata/{model}.yaml", metadata(model))
    hub.write(china.path(model), forecast())
    assert hub.run("check").status == 0


def test_a_first_forecast_without_metadata_gets_both_its_faults(hub):
    outcome = hub.check(china.edited(2, value=-1), china.path("new-model"))
    assert outcome.rules() == ["out-of-range", "unregistered"]
    assert "model-metadata/new-model.yml" in outcome.out


def test_the_whole_hub_shows_strays_but_not_readmes(hub):
    for path in ("model-output/README.md", "model-output/lab-trend/README.md", "model-metadata/notes.txt"):
        hub.write(path, "Notes")
    hub.run("check", "--format", "json").only("file-format")


def test_a_file_from_outside_the_hub_is_checked_by_its_name(hub, tmp_path):
    (file := tmp_path / "2026-01-10-lab-trend.csv").write_text(china.edited(2, value=-1))
    hub.run("check", file, "--format", "json").only("out-of-range")


def test_two_folders_may_name_their_files_alike(hub):
    hub.configure(layout={"paths": [f"{folder}/{{model}}/{{round}}-{{model}}" for folder in ("flu", "rsv")]})
    for folder in ("flu", "rsv"):
        assert hub.check(china.forecast(), china.FORECAST.replace("model-output", folder)).rules() == []


def test_metadata_stays_while_its_forecasts_do_also_without_a_folder_for_each_model(hub):
    hub.configure(layout={"paths": ["forecasts/{round}-{model}"]})
    hub.write(f"forecasts/{china.ROUND}-lab-trend.csv", china.forecast())
    hub.commit()
    (hub.root / china.METADATA).unlink()
    hub.run("check", "--since", "main", "--format", "json").only("unregistered")


class TestNames:
    @pytest.mark.parametrize(
        ("weeks", "day", "words"),
        [
            ([0, 1, 3], "2026-01-11", "always a Saturday, such as 2026-01-17."),
            ([0, 1, 4], "2026-01-24", "The nearest is 2026-01-17."),
            ([0, 1], "2026-01-20", "always a Saturday, such as 2026-01-17."),
            ([0, 1], "2026-01-21", "after the hub's last round, 2026-01-17."),
            ([0, 3 / 7, 1], "2026-01-11", "The nearest is 2026-01-10."),
        ],
    )
    def test_the_round_that_was_probably_meant(self, hub, weeks, day, words):
        hub.use_tasks(task(MEAN, reference_date=optional(*map(china.day, weeks))))
        outcome = hub.check(grid("mean", [None]), china.path(round_id=day))
        assert finding_of(outcome, "unknown-round")["message"].endswith(words)

    @pytest.mark.parametrize(
        ("path", "rule", "words"),
        [
            ("model-output/notes.csv", "file-name", "model-output/TEAM-MODEL/2026-01-10-TEAM-MODEL.csv"),
            ("model-output/my lab/notes.csv", "file-name", "TEAM-MODEL.csv"),
            ("model-output/lab-trend/20269999.csv", "file-name", "2026-01-10-lab-trend.csv"),
            ("model-output/lab-trend/.ipynb_checkpoints/a.csv", "stray-file", "a.csv"),
            (china.path("trend"), "model-name", '"trend-model"'),
            (china.path("lab-!@$%^&"), "model-name", '"%", "^", which'),
            (f"model-output/lab-other/{ROUND}-lab_trend.csv", "model-name", '"lab-trend"'),
            (china.path("lab-" + "m" * 15), "model-name", "has 15 characters"),
        ],
    )
    def test_the_name_that_is_suggested(self, hub, path, rule, words):
        hub.check(forecast(), path).only(rule, words)

    def test_only_a_very_close_model_is_suggested(self, hub):
        hub.check(forecast(), china.path("LAB-Trends")).only("unregistered", "If you meant lab-trend")
        assert (
            "If you meant" not in hub.check(forecast(), china.path("lab-tree")).only("unregistered")["hint"]
        )

    def test_a_compressed_copy_is_a_second_file_only_where_parquet_is_taken(self, hub):
        hub.write(f"{TABLE}.gzip.parquet", b"")
        assert hub.check(forecast()).status == 0
        hub.edit_json("hub-config/admin.json", file_format=["csv", "parquet"])
        hub.check(forecast()).only("one-file", ".gzip.parquet")

    def test_a_copy_in_a_wrong_place_or_format_has_that_fault_alone(self, hub):
        hub.write(FORECAST, forecast())
        hub.check(forecast(), f"model-output/{ROUND}-lab-trend.csv").only("misplaced")
        hub.check(forecast(), f"{TABLE}.txt").only("file-format")

    def test_metadata_in_a_subfolder_is_misplaced(self, hub):
        outcome = hub.check(metadata(), "model-metadata/old/lab-trend.yml")
        outcome.only("misplaced", "is in model-metadata/old/,", METADATA)

    def test_target_data_is_csv_or_parquet(self, hub):
        hub.write(SERIES, series([1]))
        hub.check(series([1]), "target-data/time-series.txt").only("file-format", '".txt"')
        hub.check(series([1]), "target-data/time-series/part").only("file-format", "no extension")
        assert hub.check(series([1]), SERIES).status == 0


def test_a_round_that_is_skipped_gets_the_nearest(hub):
    hub.use_tasks(task({"mean": output()}, reference_date=optional(china.day(-1), china.day(3))))
    hub.check(grid("mean", [None])).only("unknown-round", f"nearest is {china.day(-1)}")


def test_where_rounds_have_names_they_are_listed(hub):
    due = {"start": "2026-01-01", "end": "2026-01-02"}
    fixed = entry({"task_ids": {"scenario": optional("A")}, "output_type": {"mean": output()}})
    hub.use_tasks(
        rounds=[fixed | {"round_id_from_variable": False, "round_id": "first", "submissions_due": due}]
    )
    content = "scenario,output_type,output_type_id,value\nA,mean,NA,1\n"
    hub.check(content, china.path(round_id="second")).only("unknown-round", '"first"')
    assert "by hand" in hub.run("rounds", "--through", "2027-01-01").err


def test_a_name_against_the_hubs_own_pattern(hub):
    hub.configure(names={"pattern": "[A-Z]+-[a-z]+"})
    hub.check(CLEAN).only("model-name", "[A-Z]+-[a-z]+")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="Windows has no named pipes among its files")
def test_a_pipe_is_not_opened(hub):
    (hub.root / FORECAST).parent.mkdir(parents=True)
    os.mkfifo(hub.root / FORECAST)
    hub.run("check", FORECAST, "--format", "json").only("odd-file", "pipe")


def test_a_file_that_is_no_submission_is_said_to_be_none(hub):
    (finding,) = hub.check("Hello", "docs/notes.md").findings
    assert "no rule applies" in finding["message"]


@pytest.mark.parametrize("name", ["README.html", "readme.pdf", "README.zh-CN.md.bak"])
def test_a_readme_of_any_ending_is_no_submission(hub, name):
    assert hub.check("A guide.", f"model-output/{name}").status == 0
