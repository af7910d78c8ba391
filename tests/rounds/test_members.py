"""Who is in the ensemble of a hub that is not like ours."""

import pytest

from support.china import ROUND, day
from support.two_targets import (
    LEVELS,
    build_ensemble,
    observe,
    own_rows,
    send_quartiles,
    table,
    use_two_targets,
)


class TestMembers:
    @pytest.fixture(autouse=True)
    def three_models(self, hub):
        use_two_targets(hub)
        for model, centre in {"a-one": 100, "b-two": 130, "c-three": 250}.items():
            send_quartiles(hub, model, centre)

    def test_without_designation_all_take_part_but_the_hubs_own(self, hub):
        send_quartiles(hub, "FluHub-baseline", 900)
        said, medians = build_ensemble(hub)
        assert medians == {"hosp": 130}
        assert "FluHub-baseline: taken for the hub's own" in said

    def test_a_team_from_hubei_is_not_the_hub(self, hub):
        send_quartiles(hub, "HubeiCDC-ensemble", 900)
        assert build_ensemble(hub)[1] == {"hosp": 190}

    def test_a_past_round_keeps_its_weights(self, hub, tmp_path):
        hub.configure(ensemble={"method": "mean", "weights": {"a-one": 3}})
        assert build_ensemble(hub)[1] == {"hosp": 136}
        hub.configure(ensemble={"weights": {"c-three": 9}})
        hub.run("ensemble", "--round", ROUND, "--out", tmp_path / "again.csv")
        assert table((tmp_path / "again.csv").read_text()) == own_rows(hub)

    def test_the_record_names_the_method_of_an_ensemble_that_is_written_again(self, hub):
        build_ensemble(hub)
        (hub.root / f"model-output/hub-ensemble/{ROUND}-hub-ensemble.csv").unlink()
        assert build_ensemble(hub, "--method", "mean")[1] == {"hosp": 160}
        assert hub.record()["method"] == "mean"

    def test_the_mean(self, hub):
        assert build_ensemble(hub, "--method", "mean")[1] == {"hosp": 160}

    def test_members_can_be_named(self, hub):
        hub.configure(ensemble={"members": ["a-one", "c-three"]})
        assert build_ensemble(hub)[1] == {"hosp": 175}

    def test_one_can_be_left_out_of_one_round_with_a_reason_on_record(self, hub):
        entries = [
            {"round": ROUND, "model": "c-three", "reason": "Wrong unit"},
            {"round": day(1), "model": "a-one", "reason": "Later"},
        ]
        hub.configure(ensemble={"leave_out": entries})
        assert build_ensemble(hub)[1] == {"hosp": 115}
        assert hub.record()["left_out"] == {"c-three": "Wrong unit"}

    def test_a_model_counts_only_for_its_designated_targets(self, hub):
        hub.edit_json("hub-config/model-metadata-schema.json", properties={"designated_targets": {}})
        send_quartiles(hub, "c-three", 250, "designated_targets: [visits]", ["hosp", "visits"])
        said, medians = build_ensemble(hub)
        assert medians == {"hosp": 115, "visits": 250}
        assert said.count("only for") == 1
        assert "only for visits" in said

    def test_it_says_whether_the_file_changed(self, hub, tmp_path):
        command = ["ensemble", "--round", ROUND, "--out", tmp_path / "e.csv"]
        first = hub.run(*command)
        second = hub.run(*command)
        assert "is up to date" not in first.out
        assert "is up to date" in second.out

    def test_an_ensemble_of_the_others_stays_in_and_is_pointed_out(self, hub):
        send_quartiles(hub, "d-blend", 160, "ensemble_of_hub_models: true")
        said, medians = build_ensemble(hub)
        assert medians == {"hosp": 145}
        assert "count twice" in said

    def test_a_model_whose_rows_are_not_used_is_no_member(self, hub):
        hub.configure(ensemble={"min_members": 2})
        send_quartiles(hub, "a-one", 100, place="south")
        assert "hosp south 1" in build_ensemble(hub)[0]
        assert hub.record()["members"] == ["b-two", "c-three"]

    def test_one_members_wrong_date_moves_nothing(self, hub):
        send_quartiles(hub, "a-one", 100, end=day(0))
        assert "other end dates" in build_ensemble(hub)[0]
        assert [row["target_end_date"] for row in own_rows(hub)] == [day(1)] * 3

    def test_a_renamed_model_stays_real_time_but_a_copy_is_not(self, hub):
        observe(hub, (day(1), "north", 100))
        build_ensemble(hub)
        (hub.root / f"model-output/a-one/{ROUND}-a-one.csv").unlink()
        send_quartiles(hub, "a-new", 100)
        send_quartiles(hub, "b-copy", 130)
        scored = hub.run("score", "--real-time", "--format", "csv").out
        assert "a-new" in scored
        assert "b-copy" not in scored


def test_a_level_that_too_few_members_give_is_left_out(hub):
    levels = {"required": LEVELS, "optional": [0.9]}
    use_two_targets(hub, quantile={"output_type_id": levels, "value": {"type": "integer"}})
    hub.configure(ensemble={"min_members": 2})
    send_quartiles(hub, "a-one", 100, more=[("quantile", 0.9, 500)])
    send_quartiles(hub, "b-two", 130)
    build_ensemble(hub)
    assert [float(row["output_type_id"]) for row in own_rows(hub)] == LEVELS


def test_a_key_that_the_schema_lacks_designates_nobody(hub):
    use_two_targets(hub)
    send_quartiles(hub, "a-one", 100, "designated_model: true")
    send_quartiles(hub, "b-two", 200)
    assert build_ensemble(hub)[1] == {"hosp": 150}
