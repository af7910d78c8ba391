"""Several ensembles, each with its tasks and members, and trained weights."""

import pytest

import hubcheck

from support.china import RECORD, ROUND, day, path
from support.weekly_hub import medians, observe, quartiles, send, send_three, use_season, wednesday

BOTH = [{"model": "hub-ensemble"}, {"model": "hub-mean", "method": "mean"}]
TRAINED = {"method": "mean", "weights": "trained", "training_rounds": 3}


@pytest.fixture(autouse=True)
def a_season(hub):
    use_season(hub)


class TestSeveral:
    @pytest.fixture(autouse=True)
    def three_models(self, hub):
        send_three(hub)

    def test_none_is_a_member_of_another_even_if_designated(self, hub):
        hub.configure(ensemble=BOTH)
        send(hub, "hub-mean", 900)
        assert hub.build("ensemble", "--replace").status == 0
        assert medians(hub)[0] == 130
        assert medians(hub, "hub-mean")[0] == 160

    def test_each_has_its_own_members(self, hub):
        hub.configure(ensemble=[{"members": ["c-three"]}, {"model": "hub-all"}])
        hub.build("ensemble")
        assert hub.record()["members"] == ["c-three"]
        assert hub.record()["other_ensembles"]["hub-all"]["members"] == ["a-one", "b-two", "c-three"]

    def test_one_that_is_added_later_goes_by_the_record_and_moves_no_other(self, hub):
        hub.build("ensemble")
        send(hub, "d-late", 1000)
        send(hub, "c-three", 250, about={"designated_model": "false"})
        hub.configure(ensemble=[{"method": "mean"}, BOTH[1]])
        assert hub.build("ensemble").status == 0
        assert medians(hub)[0] == 130
        assert medians(hub, "hub-mean")[0] == 160

    def test_a_lost_one_is_restored_by_its_own_recipe_after_the_list_is_reordered(self, hub):
        hub.configure(ensemble=BOTH)
        hub.build("ensemble")
        before = hub.read(path("hub-mean"))
        (hub.root / path("hub-mean")).unlink()
        hub.configure(ensemble=[{"model": "hub-mean", "where": {"horizon": 0}}, BOTH[0]])
        hub.build("ensemble")
        assert hub.read(path("hub-mean")) == before

    def test_one_that_is_not_built_beside_an_unrecorded_one_needs_a_person(self, hub):
        hub.configure(ensemble=BOTH)
        send(hub, "hub-ensemble", 131)
        assert "hub-mean was not built" in hub.build("weekly").err

    def test_a_second_run_changes_nothing(self, hub):
        hub.configure(ensemble=[*BOTH, {"model": "hub-big", "min_members": 9}])
        hub.build("ensemble")
        before = hub.snapshot()
        hub.build("ensemble")
        assert hub.snapshot() == before

    def test_one_that_fails_costs_no_other(self, hub):
        hub.configure(ensemble=[{"min_members": 9}, BOTH[1]])
        outcome = hub.build("ensemble")
        assert outcome.status == 2
        assert "no ensemble hub-ensemble" in outcome.err
        assert medians(hub, "hub-mean")[0] == 160

    def test_a_lost_record_is_written_anew_for_all(self, hub):
        hub.configure(ensemble=BOTH)
        hub.build("ensemble")
        (hub.root / RECORD).unlink()
        hub.build("ensemble")
        assert hub.record()["other_ensembles"]["hub-mean"]["method"] == "mean"

    def test_a_record_of_version_3_belongs_to_the_ensemble_among_its_files(self, hub):
        hub.build("ensemble")
        later = {"model", "other_ensembles", "where", "complete", "min_members", "training"}
        old = {key: value for key, value in hub.record().items() if key not in later}
        hub.write(RECORD, "{}")
        hub.edit_json(RECORD, **old | {"version": 3})
        hub.configure(ensemble=BOTH[::-1])
        hub.build("ensemble")
        assert medians(hub, "hub-mean")[0] == 160
        assert hub.run("verify").status == 0

    def test_model_chooses_one_for_out(self, hub, tmp_path):
        hub.configure(ensemble=BOTH)
        hub.build("ensemble", "--model", "hub-mean", "--out", tmp_path / "out.csv")
        assert ",0.5,160\n" in (tmp_path / "out.csv").read_text()
        assert "goes with --out" in hub.build("ensemble", "--model", "hub-mean").err

    @pytest.mark.parametrize(
        ("ensemble", "words"),
        [
            ([BOTH[0], BOTH[0]], "two ensembles are called"),
            ([BOTH[0], BOTH[1] | {"members": ["hub-ensemble"]}], "cannot be a member"),
            ({"weights": "train"}, "write `trained`"),
            ({"where": {"horizon": 9}}, "has no horizon"),
            ({"where": {"place": "01"}}, "place is not a task id"),
            ([], "ensemble"),
        ],
    )
    def test_settings_that_cannot_be_meant(self, hub, ensemble, words):
        hub.configure(ensemble=ensemble)
        assert words in hub.build("ensemble").err

    def test_where(self, hub):
        hub.configure(ensemble={"where": {"horizon": [1, 2]}})
        hub.build("ensemble")
        assert medians(hub) == {1: 130, 2: 130}

    def test_leave_out_without_a_round(self, hub):
        hub.configure(ensemble={"leave_out": [{"model": "c-three", "reason": "a blend"}]})
        hub.build("ensemble")
        assert medians(hub)[0] == 115


class TestComplete:
    @pytest.fixture(autouse=True)
    def two_complete_models(self, hub):
        for model, centre in {"a-one": 100, "b-two": 120}.items():
            send(hub, model, centre, places=("01", "02"))
        hub.configure(ensemble={"complete": True})

    def test_a_member_that_lacks_a_horizon_is_out_and_named(self, hub):
        send(hub, "c-three", 300, horizons=[0])
        assert "Left out c-three: it lacks a horizon" in hub.build("ensemble").out
        assert medians(hub) == {0: 110, 1: 110, 2: 110}

    def test_it_stays_in_where_it_is_complete(self, hub):
        hub.send("c-three", quartiles(300, horizons=[0]) + quartiles(300, places=["02"]))
        assert "c-three are left out for the places" in hub.build("ensemble").out
        assert medians(hub, by="location") == {"01": 110, "02": 120}

    def test_a_horizon_outside_where_is_not_asked_for(self, hub):
        send(hub, "c-three", 300, horizons=[0])
        hub.configure(ensemble={"where": {"horizon": 0}})
        hub.build("ensemble")
        assert medians(hub, by="location")["01"] == 120


class TestTrained:
    @pytest.fixture(autouse=True)
    def a_track_record(self, hub):
        observe(hub, (0, 100))
        for week in range(-5, 1):
            send(hub, "a-one", 102 if week >= -3 else 900, week)
            send(hub, "b-two", 140, week)
        hub.configure(ensemble=TRAINED)

    def weights(self, hub):
        outcome = hub.build("ensemble", "--replace")
        assert outcome.status == 0, outcome.err
        return hub.record()["weights"]

    def test_they_are_inverse_to_skill_in_the_last_rounds(self, hub):
        # Against 100, the WIS of the two models' quartiles is 4 and 36 2/3.
        assert self.weights(hub)["a-one"] == pytest.approx(
            (110 / 3) ** 0.5 / 2 / ((110 / 3) ** 0.5 / 2 + 2 / (110 / 3) ** 0.5)
        )
        assert hub.record()["training"]["rounds"] == [day(-3), day(-2), day(-1)]
        assert hub.record()["training"]["known_by"] == wednesday(0)

    @pytest.mark.filterwarnings("ignore::UserWarning")
    def test_they_are_those_of_the_library(self, hub):
        forecasts = hubcheck.load_forecasts(hub.root, rounds=[day(-3), day(-2), day(-1)])
        expected = hubcheck.train_weights(forecasts, hubcheck.load_oracle(hub.root, as_of=wednesday(0)))
        assert self.weights(hub) == pytest.approx(expected)

    def test_a_later_version_of_the_data_changes_nothing(self, hub):
        before = self.weights(hub)
        observe(hub, (0, 100), (2, 140))
        assert self.weights(hub) == before

    def test_a_forecast_that_came_after_its_record_earns_nothing(self, hub):
        for week in (-3, -2, -1):
            hub.run("ensemble", "--round", day(week))
            send(hub, "c-three", 100, week)
        send(hub, "c-three", 100)
        assert self.weights(hub)["c-three"] == pytest.approx(1 / 3)

    def test_a_newcomer_gets_the_mean_weight_and_is_named(self, hub):
        send(hub, "c-three", 300)
        assert "c-three had no score yet" in hub.build("ensemble").out
        assert hub.record()["weights"]["c-three"] == pytest.approx(1 / 3)

    def test_without_any_score_they_are_equal_and_that_is_said(self, hub):
        (hub.root / "target-data/time-series.csv").unlink()
        assert "the weights are equal" in hub.build("ensemble").out
        assert medians(hub)[0] == 121

    def test_a_perfect_model_takes_all(self, hub):
        for week in (-3, -2, -1):
            hub.send("a-one", [row | {"value": 100} for row in quartiles(100, week)], day(week))
        assert "b-two: its trained weight is 0" in hub.build("ensemble").out
        assert medians(hub)[0] == 102

    def test_several_targets_are_pointed_out(self, hub):
        observe(hub, (0, 100), targets=("hosp", "visits"))
        send(hub, "a-one", 102, -1, targets=("hosp", "visits"))
        assert "several targets at once" in hub.build("ensemble").out

    def test_verify_holds_the_weights_on_record_to_the_training(self, hub):
        hub.build("ensemble")
        assert hub.run("verify").status == 0
        hub.edit_json(RECORD, weights={"a-one": 0.5, "b-two": 0.5})
        assert "not those that its `training` gives" in hub.run("verify").out

    def test_the_record_restores_them_without_the_data(self, hub):
        hub.build("ensemble")
        before = hub.read(path("hub-ensemble", ROUND))
        (hub.root / path("hub-ensemble")).unlink()
        (hub.root / "target-data/time-series.csv").unlink()
        hub.build("ensemble")
        assert hub.read(path("hub-ensemble")) == before
