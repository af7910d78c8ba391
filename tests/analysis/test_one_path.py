"""The command, the library, the weekly run and the dashboard give the same scores and the same notes."""

import json
import warnings

import pytest

import hubcheck

from support import china
from support.any_output import rows, use_outputs
from support.china import ROUND, SERIES, day, forecast
from support.hubverse import grid, optional, output, samples, task


def by_library(hub, **options):
    """Returns the table by model, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = hubcheck.score(hubcheck.load_forecasts(hub.root), hubcheck.load_oracle(hub.root), **options)
    return table.set_index("model_id"), [str(warning.message) for warning in caught]


def assert_that_they_agree(hub, metric, *flags, **options):
    command = hub.score("--metrics", metric, *flags).by_model
    library, _ = by_library(hub, metrics=[metric], **options)
    assert library["n"].to_dict() == command["n"].to_dict()
    assert library[metric].to_dict() == pytest.approx(command[metric].to_dict())


@pytest.fixture
def observed(hub):
    hub.write(SERIES, china.series([10] * 8, last=4))
    hub.send("a-x", forecast())


def test_a_repeated_row_costs_only_its_prediction(hub, observed):
    hub.send("b-x", [*china.rows(), china.rows()[0]])
    assert_that_they_agree(hub, "wis")


def test_a_file_in_another_models_folder_is_not_scored(hub, observed):
    hub.write(f"model-output/a-x/{ROUND}-lab-trend.csv", forecast())
    assert_that_they_agree(hub, "wis")


def test_a_row_that_no_task_allows_as_a_whole_is_not_scored(hub):
    tasks = [
        task(
            {"mean": output()},
            target=optional(target),
            location=optional(place),
            target_end_date=optional(ROUND),
        )
        for target, place in ("aA", "bB")
    ]
    hub.use_tasks(*tasks)
    hub.write(SERIES, f"target_end_date,target,location,observation\n{ROUND},a,A,3\n{ROUND},a,B,30\n")
    hub.send("a-x", grid("mean", [None], target="a", location="AB", target_end_date=[ROUND]))
    assert_that_they_agree(hub, "ae_point")


def test_a_share_is_not_scored_against_a_count(hub):
    use_outputs(hub, {"mean": output()}, "compositional")
    hub.send("a-x", rows("mean", [None], 0.5))
    with pytest.raises(ValueError, match="holds counts"):
        hubcheck.load_oracle(hub.root)


def test_a_cdf_is_scored_against_the_series(hub):
    use_outputs(hub, {"cdf": output(5, 10, 15)})
    hub.send("a-x", rows("cdf", [5, 10, 15], lambda row: row["output_type_id"] / 20))
    assert_that_they_agree(hub, "rps")


def test_samples_across_the_horizon_span_its_end_dates(hub):
    use_outputs(hub, {"sample": samples(1, 1)})
    hub.send("a-x", rows("sample", [1], lambda row: {1: 13, 2: 24}[row["horizon"]], horizon=[1, 2]))
    assert_that_they_agree(hub, "energy_score", "--across", "horizon", across=["horizon"])


def test_figures_by_round_and_by_date_can_share_an_oracle(hub):
    weekly = task({"mean": output()}, target=optional("weekly"), target_end_date=optional(day(1)))
    hub.use_tasks(weekly, task({"mean": output()}, target=optional("peak"), target_end_date=optional()))
    header = "reference_date,target,target_end_date,oracle_value\n"
    hub.write(china.ORACLE, f"{header}NA,weekly,{day(1)},3\n{ROUND},peak,NA,30\n")
    of_peak = grid("mean", [None], target=["peak"], target_end_date=[None])
    hub.send("a-x", grid("mean", [None], target=["weekly"], target_end_date=[day(1)]) + of_peak)
    assert hub.score().table["n"].sum() == 2
    assert_that_they_agree(hub, "ae_point")


class TestNotes:
    UNOBSERVED = "Left out 4 forecasts with no observation."

    @pytest.fixture(autouse=True)
    def faults(self, hub, observed):
        hub.send("b-x", china.edited(2, location="XX"))
        hub.send("c-x", "Broken")

    def test_the_librarys_warnings_are_the_commands_notes(self, hub):
        _, warned = by_library(hub)
        assert len(warned) >= 3
        assert set(warned) <= set(hub.score().err.splitlines())

    def test_a_table_carries_them_as_data(self, hub):
        table, _ = by_library(hub)
        expected = {"kind": "score.unobserved", "count": 4, "names": ["a-x", "b-x"], "text": self.UNOBSERVED}
        assert expected in table.attrs["notes"]

    def test_the_dashboards_data_has_the_commands_notes(self, hub, tmp_path):
        hub.run("dashboard", "--out", tmp_path)
        data = json.loads((tmp_path / "hub.js").read_text().removeprefix("const HUB = ").removesuffix(";\n"))
        assert [note["text"]["en"] for note in data["notes"]] == hub.score().err.splitlines()

    def test_the_weekly_run_says_each_once(self, hub, tmp_path, monkeypatch):
        monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary"))
        printed = hub.build("weekly", "--site", tmp_path / "site").out
        assert printed.count("with no observation") == 1
        assert (tmp_path / "summary").read_text("utf-8").count("with no observation") == 1
