"""A round's ensemble, and its record."""

import hashlib

import pandas as pd
import pytest

from support import china
from support.china import ENSEMBLE, FORECAST, RECORD, forecast
from support.hubverse import grid, optional, output, task
from support.own_models import values

MEDIAN = {"quantile": output(0.5)}


class TestEnsemble:
    @pytest.fixture(autouse=True)
    def three_members(self, hub):
        for model, median, spread in (("lab-trend", 10, 20), ("b-model", 12, 4), ("c-model", 30, 2)):
            hub.send(model, forecast(median=median, spread=spread))

    def test_it_is_the_median_level_by_level_of_valid_designated_models(self, hub):
        hub.send("d-model", forecast(median=90), designated_model="false")
        hub.send("hub-ensemble", forecast(median=90))
        hub.send("e-model", china.edited(60, value=3.25))
        out = hub.build("ensemble", "--replace").out
        assert [values(hub, ENSEMBLE)[0, level] for level in (0.1, 0.5, 0.9)] == [10.4, 12, 18]
        for words in (
            "3 members: b-model, c-model, lab-trend",
            "d-model: not designated",
            "e-model: not valid",
        ):
            assert words in out

    def test_it_registers_itself_and_passes(self, hub):
        assert hub.build("ensemble").status == 0
        assert hub.run("check", "--strict").status == 0

    def test_with_too_few_members_there_is_none_until_they_are_enough(self, hub):
        hub.configure(ensemble={"min_members": 4})
        assert hub.build("ensemble").status == 2
        assert not (hub.root / ENSEMBLE).exists()
        hub.send("d-model", forecast())
        assert hub.build("ensemble").status == 0
        assert (hub.root / ENSEMBLE).exists()

    def test_out_leaves_the_hub_as_it_is(self, hub, tmp_path):
        before = hub.snapshot()
        assert hub.build("ensemble", "--out", tmp_path / "draft.parquet").status == 0
        assert hub.snapshot() == before
        assert len(pd.read_parquet(tmp_path / "draft.parquet")) == 230

    def test_the_record_has_each_file_with_its_hash(self, hub):
        hub.build("ensemble")
        record = hub.record()
        assert record["version"] == 4
        assert record["members"] == ["b-model", "c-model", "lab-trend"]
        assert record["files"] == {
            path: hashlib.sha256(content).hexdigest()
            for path, content in hub.snapshot().items()
            if path.endswith(".csv")
        }

    def test_a_rerun_changes_nothing_unless_it_is_told_to_replace(self, hub):
        hub.build("ensemble")
        hub.send("d-model", forecast(median=50))
        hub.write(FORECAST, forecast(median=60))
        before, outcome = hub.snapshot(), hub.build("ensemble")
        assert outcome.status == 0
        assert hub.snapshot() == before
        assert "d-model: added after" in outcome.out
        assert "lab-trend: changed after" in outcome.out
        hub.build("ensemble", "--replace")
        assert values(hub, ENSEMBLE)[0, 0.5] == 40
        assert "d-model" in hub.record()["members"]

    def test_a_record_from_before_the_deadline_gives_way(self, hub):
        hub.build("ensemble")
        hub.edit_json(RECORD, built_at="2026-01-06T09:00:00+08:00")
        hub.send("d-model", forecast())
        hub.build("ensemble")
        assert "d-model" in hub.record()["members"]

    def test_a_record_of_an_unknown_version_is_left_alone(self, hub):
        hub.build("ensemble")
        hub.edit_json(RECORD, version=99)
        before, outcome = hub.snapshot(), hub.build("ensemble")
        assert outcome.status == 2
        assert hub.snapshot() == before
        assert RECORD in outcome.err


def test_an_ensemble_of_counts_and_required_categories_is_valid(hub):
    hub.use_tasks(
        task(
            {"quantile": output(0.5, type="integer"), "pmf": output("a", "b", "c")},
            location=optional("01", "02"),
        )
    )
    for number, sure in enumerate("ab"):
        categories = grid(
            "pmf", "abc", lambda row, sure=sure: int(row["output_type_id"] == sure), location=["01"]
        )
        hub.send(f"team{number}-model", grid("quantile", [0.5], 3 * number, location=["01"]) + categories)
    assert hub.build("ensemble").status == 0
    assert hub.run("check").status == 0
    assert [line.split(",")[-1] for line in hub.read(ENSEMBLE).splitlines()[1:]] == ["2", "0.5", "0.5", "0"]


def test_probabilities_are_combined_by_their_mean(hub):
    hub.use_tasks(task({"quantile": output(0.5), "pmf": output("a", "b")}))
    for number, chance in enumerate((0, 0.25, 1)):
        categories = grid("pmf", "a", chance) + grid("pmf", "b", 1 - chance)
        hub.send(f"team{number}-model", grid("quantile", [0.5]) + categories)
    assert hub.build("ensemble").status == 0
    combined = pd.read_csv(hub.root / ENSEMBLE).query("output_type == 'pmf'")
    assert combined["value"].tolist() == pytest.approx([5 / 12, 7 / 12])


def test_a_task_with_too_few_members_is_left_out(hub):
    hub.use_tasks(task({"quantile": output(0.5)}, location=optional("A", "B")))
    hub.configure(ensemble={"min_members": 2})
    hub.send("a-model", grid("quantile", [0.5], location="AB"))
    hub.send("b-model", grid("quantile", [0.5], location="A"))
    assert hub.build("ensemble").status == 0
    assert pd.read_csv(hub.root / ENSEMBLE)["location"].tolist() == ["A"]


class TestRecordsAndTypes:
    def test_an_early_ensemble_is_replaced_and_its_record_gets_final(self, hub, set_clock):
        hub.write(FORECAST, forecast())
        for now, recorded in (("06", "06"), ("07", "06"), ("08", "08"), ("09", "08")):
            set_clock(f"2026-01-{now}T10:00:00.5+08:00")
            assert ("has not closed" in hub.build("ensemble").out) == (now < "08")
            assert hub.record()["built_at"] == f"2026-01-{recorded}T10:00:00+08:00"

    def test_a_changed_member_renews_an_early_record(self, hub, set_clock):
        set_clock("2026-01-06T10:00:00+08:00")
        hub.write(FORECAST, forecast())
        hub.build("ensemble")
        before = hub.snapshot()
        hub.write(FORECAST, forecast(median=20))
        hub.build("ensemble")
        assert all(hub.snapshot()[path] != before[path] for path in (RECORD, ENSEMBLE))

    def test_a_failed_rebuild_keeps_the_record_of_the_published_one(self, hub):
        hub.write(FORECAST, forecast())
        hub.build("ensemble")
        hub.configure(ensemble={"min_members": 2})
        before = hub.snapshot()
        assert hub.build("ensemble", "--replace").status == 2
        assert hub.snapshot() == before

    def test_out_without_members_says_that_they_are_too_few(self, hub, tmp_path):
        outcome = hub.build("ensemble", "--out", tmp_path / "draft.csv")
        assert outcome.status == 2
        assert "0 models qualify" in outcome.err

    def test_a_link_among_the_forecasts_is_recorded_without_being_followed(self, hub):
        hub.write(FORECAST, forecast())
        link = hub.root / china.path("b-model")
        link.parent.mkdir()
        link.symlink_to(hub.root / FORECAST)
        assert hub.build("ensemble").status == 0
        assert hub.record()["files"][china.path("b-model")] == ""

    def test_without_metadata_every_model_but_the_baseline_takes_part(self, hub):
        hub.configure(metadata={"required": False})
        (hub.root / china.METADATA).unlink()
        for model in ("a-model", "hub-baseline", "z-model"):
            hub.write(china.path(model), forecast())
        assert hub.build("ensemble").status == 0
        assert hub.record()["members"] == ["a-model", "z-model"]

    def test_optional_types_are_combined_and_fractions_kept(self, hub):
        hub.use_tasks(task(MEDIAN | {"mean": output(is_required=False)}))
        for model, value in (("a-x", 1), ("b-x", 2)):
            hub.send(model, grid("quantile", [0.5], value) + grid("mean", [None]))
        hub.build("ensemble")
        assert hub.table(ENSEMBLE)[["output_type", "value"]].to_numpy().tolist() == [
            ["quantile", 1.5],
            ["mean", 1],
        ]

    def test_levels_that_only_some_members_give_do_not_cross(self, hub):
        levels = {"output_type_id": {"required": [0.5], "optional": [0.1]}, "value": {"type": "double"}}
        hub.use_tasks(task({"quantile": levels}, horizon=optional()))
        hub.send("a-x", grid("quantile", [0.5, 0.1], 9, horizon=[None]))
        hub.send("b-x", grid("quantile", [0.5], 1, horizon=[None]))
        assert "Left out 1 row at the levels or steps 0.1" in hub.build("ensemble").out
        assert hub.table(ENSEMBLE)[["output_type_id", "value"]].to_numpy().tolist() == [[0.5, 5]]
