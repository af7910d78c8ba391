"""`verify`: building the published ensembles again."""

import math

import pytest

from support.china import ENSEMBLE, RECORD, ROUND, day, path
from support.hubverse import samples
from support.weekly_hub import quartiles, send, send_three, use_season
from support.workspace import Workspace

THEIRS = "FluHub-ensemble"


@pytest.fixture(autouse=True)
def three_models(hub):
    use_season(hub)
    send_three(hub)


def verify(hub, status, *flags):
    before, outcome = hub.snapshot(), hub.run("verify", *flags)
    assert outcome.status == status, outcome.out + outcome.err
    assert hub.snapshot() == before
    return outcome.out + outcome.err


def publish(hub, rows):
    hub.send(THEIRS, rows, designated_model="false")


def test_with_nothing_published_it_does_not_pass(hub):
    assert "nothing to verify" in verify(hub, 2)


class TestRecorded:
    @pytest.fixture(autouse=True)
    def a_recorded_round(self, hub):
        hub.build("ensemble")

    def test_later_settings_metadata_and_files_change_nothing(self, hub):
        hub.configure(ensemble={"method": "mean", "where": {"horizon": 0}, "min_members": 9})
        send(hub, "b-two", 130, about={"designated_model": "false"})
        send(hub, "d-late", 900)
        assert f"{ROUND}  hub-ensemble matches in all 9 rows" in verify(hub, 0)

    def test_a_renamed_ensemble_is_still_verified(self, hub):
        hub.configure(ensemble={"model": "hub-median"})
        assert "hub-ensemble: 1 of 1 match" in verify(hub, 0)

    def test_an_edited_member_is_named_with_the_rows_that_it_moves(self, hub):
        hub.send("b-two", quartiles(130, horizons=[0, 1]) + quartiles(140, horizons=[2]))
        said = verify(hub, 1)
        assert path("b-two") in said
        assert "DIFFERS in 3 of 9 rows" in said
        assert "published 120, built again 130" in said

    def test_an_edited_member_fails_even_if_no_row_moves(self, hub):
        send(hub, "c-three", 251)
        assert "DIFFERS in 0 of 9 rows" in verify(hub, 1)

    def test_a_deleted_member(self, hub):
        (hub.root / path("a-one")).unlink()
        assert path("a-one") in verify(hub, 1)

    @pytest.mark.parametrize(
        ("rows", "words"),
        [
            (quartiles(130.01), "9 values differ"),
            (quartiles(130, horizons=[0, 1]), "3 rows built again are not published (horizon 2"),
            (
                quartiles(130, places=["01", "02"]),
                "9 published rows are not in the one built again (location 02",
            ),
            (quartiles(130) + quartiles(130)[:1], "1 published row is not allowed by the hub, or repeated"),
        ],
    )
    def test_an_edited_ensemble(self, hub, rows, words):
        hub.write(ENSEMBLE, rows)
        said = verify(hub, 1)
        assert words in said
        assert "own file has changed" in said

    def test_a_deleted_ensemble(self, hub):
        (hub.root / ENSEMBLE).unlink()
        assert "its file is gone" in verify(hub, 1)

    def test_a_damaged_record_is_no_pass(self, hub):
        hub.write(RECORD, "{")
        assert "could NOT be verified" in verify(hub, 2)

    def test_rules_that_have_changed_since_are_taken_from_git(self, hub):
        hub.commit()
        with hub.editing("hub-config/tasks.json") as tasks:
            tasks["rounds"][0]["model_tasks"][0]["output_type"]["quantile"]["value"]["maximum"] = 200
        assert "by the rules of commit" in verify(hub, 0)

    def test_round_chooses_one(self, hub):
        send_three(hub, -1)
        hub.run("ensemble", "--round", day(-1))
        send(hub, "b-two", 1, -1)
        assert day(-1) not in verify(hub, 0, "--round", ROUND)


class TestUnrecorded:
    def test_the_hub_is_taken_as_git_had_it(self, hub):
        publish(hub, quartiles(130))
        hub.commit()
        send(hub, "d-late", 900)
        send(hub, "b-two", 135)
        hub.commit()
        said = verify(hub, 0)
        assert "built from the hub at commit" in said
        assert f"changed or gone since: {path('b-two')}" in said

    def test_an_ensemble_that_was_reformatted_later(self, hub):
        publish(hub, quartiles(130))
        hub.commit()
        send(hub, "d-late", 900)
        publish(hub, quartiles(130)[::-1])
        hub.commit()
        verify(hub, 0)

    def test_an_ensemble_from_a_branch_that_lacked_a_member(self, hub):
        send(hub, "d-four", 140)
        member = hub.read(path("d-four"))
        (hub.root / path("d-four")).unlink()
        hub.commit()
        hub.git("checkout", "-b", "ensemble")
        publish(hub, quartiles(135))
        hub.commit()
        hub.git("checkout", "-")
        hub.write(path("d-four"), member)
        hub.commit()
        hub.git("-c", "user.name=Hub", "-c", "user.email=hub@example.org", "merge", "--no-edit", "ensemble")
        assert f"at commit {hub.git('rev-parse', '--short=7', 'HEAD').strip()}" in verify(hub, 0)

    def test_it_is_todays_ensemble_that_must_match(self, hub):
        publish(hub, quartiles(130))
        hub.commit()
        publish(hub, quartiles(131))
        verify(hub, 1)

    def test_without_history_todays_files_stand_in_and_that_is_said(self, hub, tmp_path):
        publish(hub, quartiles(130))
        hub.commit()
        hub.git("clone", "--depth=1", hub.root.as_uri(), str(tmp_path / "shallow"))
        assert "built from today's files" in verify(Workspace(tmp_path / "shallow"), 0)

    def test_a_clone_that_lacks_a_file_is_no_pass(self, hub):
        publish(hub, quartiles(130))
        hub.commit()
        blob = hub.git("rev-parse", f"HEAD:{path('a-one')}").strip()
        stored = hub.root / ".git/objects" / blob[:2] / blob[2:]
        stored.chmod(0o600)
        stored.unlink()
        assert "partial" in verify(hub, 2)

    def test_the_old_rules_in_python_are_not_run(self, hub):
        hub.write("hub-config/own.py", "raise SystemExit(7)")
        hub.configure(rules=["own.py:rule"])
        publish(hub, quartiles(130))
        hub.commit()
        hub.configure(rules=[])
        verify(hub, 0)

    @pytest.mark.parametrize(
        ("centre", "words"),
        [
            (160, "it was built by the mean. Built so, 0 of"),
            (115, "it was built without c-three."),
            (777, "Neither the median nor the mean"),
        ],
    )
    def test_the_likely_cause(self, hub, centre, words):
        publish(hub, quartiles(centre))
        assert words in verify(hub, 1)

    def test_a_member_that_is_not_designated_as_the_cause(self, hub):
        send(hub, "d-four", 110, about={"designated_model": "false"})
        publish(hub, quartiles(120))
        assert "with d-four, which hubcheck leaves out (not designated)" in verify(hub, 1)

    def test_a_member_that_is_out_for_one_target_as_the_cause(self, hub):
        for model, centre in {"a-one": 100, "b-two": 130, "c-three": 250}.items():
            hub.send(model, quartiles(centre, places=["01", "02"]) + quartiles(centre, targets=["visits"]))
        publish(hub, quartiles(130, places=["01", "02"]) + quartiles(115, targets=["visits"]))
        assert "For visits: Likely cause: it was built without c-three" in verify(hub, 1)

    def test_weights_as_the_cause(self, hub):
        hub.configure(ensemble={"weights": {"c-three": 9}})
        publish(hub, quartiles(130))
        assert "with equal weights" in verify(hub, 1)

    def test_a_linear_pool_as_the_cause(self, hub, tmp_path):
        hub.build("ensemble", "--method", "linear-pool", "--out", tmp_path / "pool.csv")
        publish(hub, (tmp_path / "pool.csv").read_text())
        assert "it is a linear pool" in verify(hub, 1)

    @pytest.mark.parametrize(
        ("rounded", "status"), [(math.floor, 0), (math.ceil, 0), (lambda value: round(value) + 1, 1)]
    )
    def test_rounding_is_allowed_for_and_no_more(self, hub, rounded, status):
        send(hub, "b-two", 130.6)
        publish(hub, [row | {"value": rounded(row["value"])} for row in quartiles(130.6)])
        assert ("has rounded" in verify(hub, status)) == (status == 0)

    def test_a_horizon_that_the_hub_leaves_out_is_named(self, hub):
        publish(hub, quartiles(130, horizons=[0, 1]))
        assert "leaves out 3 rows, for horizon 2" in verify(hub, 0)

    def test_a_file_that_lacks_most_horizons_differs(self, hub):
        publish(hub, quartiles(130, horizons=[0]))
        assert "DIFFERS in 6 of 9" in verify(hub, 1)

    def test_rounding_that_would_hide_the_values_is_not_allowed_for(self, hub):
        for model in ("a-one", "b-two"):
            hub.send(model, [row | {"value": 0.6} for row in quartiles(100)])
        publish(hub, [row | {"value": 1} for row in quartiles(100)])
        verify(hub, 1)

    def test_a_single_missing_row_differs(self, hub):
        publish(hub, quartiles(130)[1:])
        assert "DIFFERS in 1 of 9" in verify(hub, 1)

    def test_samples_are_not_compared(self, hub):
        use_season(hub, sample=samples(1, 9) | {"is_required": False})
        draws = [row | {"output_type": "sample", "output_type_id": 1} for row in quartiles(130)[::3]]
        publish(hub, quartiles(130) + draws)
        assert "3 rows of samples" in verify(hub, 0)

    def test_another_likely_ensemble_is_named_as_not_tried(self, hub):
        publish(hub, quartiles(130))
        send(hub, "FluHub-pool", 1, about={"designated_model": "false", "ensemble_of_hub_models": "true"})
        assert "Not tried: FluHub-pool" in verify(hub, 0)


@pytest.mark.parametrize(("centre", "is_rounded"), [(130, False), (130.4, True)])
def test_rounding_is_named_only_where_it_was_allowed_for(hub, centre, is_rounded):
    send(hub, "b-two", centre)
    publish(hub, quartiles(130))
    assert ("rounded" in verify(hub, 0)) == is_rounded
