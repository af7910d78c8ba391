"""The baseline, the ensemble, and the record of a round."""

import hashlib
import json

import pandas as pd
import pytest

from support import china
from support.china import FORECAST, ROUND, SERIES, TARGET, forecast, metadata
from support.hubverse import grid, optional, output, task

BASELINE, ENSEMBLE = china.path("hub-baseline"), china.path("hub-ensemble")
RECORD = f"auxiliary-data/rounds/{ROUND}.json"


def values(hub, path):
    return pd.read_csv(hub.root / path).set_index(["horizon", "output_type_id"])["value"]


def send(hub, model, content, designated="true"):
    hub.write(f"model-metadata/{model}.yml", metadata(model, designated_model=designated))
    hub.write(china.path(model), content)


def build(hub, command="ensemble", *arguments):
    return hub.run(command, "--round", ROUND, *arguments)


class TestBaseline:
    def test_it_is_flat_with_intervals_from_past_changes_and_passes(self, hub):
        hub.write(SERIES, china.series([0.5 * week for week in range(30)]))
        assert build(hub, "baseline").status == 0
        quantiles = values(hub, BASELINE)
        assert [quantiles[horizon, 0.5] for horizon in range(-3, 7)] == [14, *[14.5] * 9]
        assert [quantiles[2, level] for level in (0.025, 0.975)] == [12.5, 16.5]
        assert hub.run("check", "--strict").status == 0

    def test_it_keeps_to_the_bounds(self, hub):
        hub.write(SERIES, china.series([90, 1, 80, 2]))
        build(hub, "baseline")
        assert (values(hub, BASELINE).min(), values(hub, BASELINE).max()) == (0, 100)

    def test_what_came_after_the_deadline_plays_no_part(self, hub):
        hub.write(SERIES, known := china.series([3, 5, 4, 6]))
        build(hub, "baseline")
        before = hub.read(BASELINE)
        hub.write(
            SERIES, known + "".join(f"{china.day(week)},CN,{TARGET},50,2026-01-08\n" for week in (-2, -1))
        )
        assert (build(hub, "baseline", "--replace").status, hub.read(BASELINE)) == (0, before)

    def test_without_versions_that_old_it_assumes_the_usual_delay_and_says_so(self, hub):
        lines = china.series([3, 5, 4, 6, 50, 60], last=0).splitlines()
        hub.write(SERIES, "\n".join([lines[0], *(line[:-10] + "2026-06-01" for line in lines[1:])]))
        assert "5 days after" in build(hub, "baseline").out
        assert values(hub, BASELINE)[6, 0.5] == 6

    def test_without_data_nothing_is_written(self, hub):
        before = hub.snapshot()
        assert (build(hub, "baseline").status, hub.snapshot()) == (2, before)


class TestEnsemble:
    @pytest.fixture(autouse=True)
    def three_members(self, hub):
        for model, median, spread in (("lab-trend", 10, 20), ("b-model", 12, 4), ("c-model", 30, 2)):
            send(hub, model, forecast(median=median, spread=spread))

    def test_it_is_the_median_level_by_level_of_valid_designated_models(self, hub):
        send(hub, "d-model", forecast(median=90), designated="false")
        send(hub, "hub-ensemble", forecast(median=90))
        send(hub, "e-model", china.edited(60, value=3.25))
        out = build(hub, "ensemble", "--replace").out
        assert [values(hub, ENSEMBLE)[0, level] for level in (0.1, 0.5, 0.9)] == [10.4, 12, 18]
        for words in (
            "in   b-model",
            "d-model: not designated",
            "e-model: not valid",
            "hub-ensemble: the ensemble itself",
        ):
            assert words in out

    def test_it_registers_itself_and_passes(self, hub):
        assert (build(hub).status, hub.run("check", "--strict").status) == (0, 0)

    def test_with_too_few_members_there_is_none_until_they_are_enough(self, hub):
        hub.configure(ensemble={"min_members": 4})
        assert (build(hub).status, (hub.root / ENSEMBLE).exists()) == (2, False)
        send(hub, "d-model", forecast())
        assert (build(hub).status, (hub.root / ENSEMBLE).exists()) == (0, True)

    def test_out_leaves_the_hub_as_it_is(self, hub, tmp_path):
        before = hub.snapshot()
        assert (build(hub, "ensemble", "--out", tmp_path / "draft.parquet").status, hub.snapshot()) == (
            0,
            before,
        )
        assert len(pd.read_parquet(tmp_path / "draft.parquet")) == 230

    def test_the_record_has_each_file_with_its_hash(self, hub):
        build(hub)
        record = json.loads(hub.read(RECORD))
        assert (record["version"], record["members"]) == (1, ["b-model", "c-model", "lab-trend"])
        assert record["files"] == {
            path: hashlib.sha256(content).hexdigest()
            for path, content in hub.snapshot().items()
            if path.endswith(".csv")
        }

    def test_a_rerun_changes_nothing_unless_it_is_told_to_replace(self, hub):
        build(hub)
        send(hub, "d-model", forecast(median=50))
        hub.write(FORECAST, forecast(median=60))
        before, outcome = hub.snapshot(), build(hub)
        assert (outcome.status, hub.snapshot()) == (0, before)
        assert "d-model: added after" in outcome.out
        assert "lab-trend: changed after" in outcome.out
        build(hub, "ensemble", "--replace")
        assert values(hub, ENSEMBLE)[0, 0.5] == 40
        assert "d-model" in json.loads(hub.read(RECORD))["members"]

    def test_a_record_from_before_the_deadline_gives_way(self, hub):
        build(hub)
        hub.edit_json(RECORD, built_at="2026-01-06T09:00:00+08:00")
        send(hub, "d-model", forecast())
        build(hub)
        assert "d-model" in json.loads(hub.read(RECORD))["members"]

    def test_a_record_of_an_unknown_version_is_left_alone(self, hub):
        build(hub)
        hub.edit_json(RECORD, version=3)
        before, outcome = hub.snapshot(), build(hub)
        assert (outcome.status, hub.snapshot(), RECORD in outcome.err) == (2, before, True)


@pytest.mark.parametrize("kind", ["baseline", "ensemble"])
def test_a_published_forecast_is_not_overwritten_unasked(hub, kind):
    hub.write(SERIES, china.series([3, 5, 4, 6]))
    for model in ("lab-trend", f"hub-{kind}"):
        send(hub, model, forecast(median=len(model)))
    before = hub.snapshot()
    assert (build(hub, kind).status, hub.snapshot()) == (0, before)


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
        send(hub, f"team{number}-model", grid("quantile", [0.5], 3 * number, location=["01"]) + categories)
    assert (build(hub).status, hub.run("check").status) == (0, 0)
    assert [line.split(",")[-1] for line in hub.read(ENSEMBLE).splitlines()[1:]] == ["2", "0.5", "0.5", "0"]


def test_probabilities_are_combined_by_their_mean(hub):
    hub.use_tasks(task({"quantile": output(0.5), "pmf": output("a", "b")}))
    for number, chance in enumerate((0, 0.25, 1)):
        categories = grid("pmf", "a", chance) + grid("pmf", "b", 1 - chance)
        send(hub, f"team{number}-model", grid("quantile", [0.5]) + categories)
    assert build(hub).status == 0
    combined = pd.read_csv(hub.root / ENSEMBLE).query("output_type == 'pmf'")
    assert combined["value"].tolist() == pytest.approx([5 / 12, 7 / 12])


def test_a_task_with_too_few_members_is_left_out(hub):
    hub.use_tasks(task({"quantile": output(0.5)}, location=optional("A", "B")))
    hub.configure(ensemble={"min_members": 2})
    send(hub, "a-model", grid("quantile", [0.5], location="AB"))
    send(hub, "b-model", grid("quantile", [0.5], location="A"))
    assert build(hub).status == 0
    assert pd.read_csv(hub.root / ENSEMBLE)["location"].tolist() == ["A"]


def test_with_a_short_history_the_spread_grows_with_the_root_of_the_weeks(hub):
    hub.write(SERIES, china.series([20, 21, 20, 21]))
    build(hub, "baseline")
    upper = values(hub, BASELINE).xs(0.99, level="output_type_id")
    assert [upper[horizon] for horizon in (-1, 2, 6)] == pytest.approx([22, 23, 21 + 8**0.5])


@pytest.mark.parametrize("kind", ["baseline", "ensemble"])
def test_without_a_round_it_is_the_last_to_have_closed(hub, kind, set_clock):
    hub.write(SERIES, china.series([3, 5, 4, 6]))
    send(hub, "lab-trend", forecast())
    set_clock("2026-01-14T23:59:59+08:00")  # The last second of the round after ours.
    assert hub.run(kind).status == 0
    assert [path for path in hub.snapshot() if f"/hub-{kind}/" in path] == [china.path(f"hub-{kind}")]
