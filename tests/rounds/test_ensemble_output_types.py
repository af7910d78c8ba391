"""`hubcheck ensemble` for each output type, and with weights."""

import json

import pandas as pd
import pytest

from support import china
from support.any_output import rows, use_outputs
from support.china import ROUND
from support.hubverse import output, samples


def build(hub, *flags):
    outcome = hub.run("ensemble", "--round", ROUND, *flags)
    assert outcome.status == 0, outcome.err
    return outcome.out, pd.read_csv(hub.root / china.path("hub-ensemble"), dtype={"location": str})


class TestEnsemble:
    def test_weights_and_the_method_are_said_and_recorded(self, hub):
        use_outputs(hub, {"quantile": output(0.5), "pmf": output("a", "b")})
        for model, value in {"a-one": 1, "b-two": 0}.items():
            chances = rows("pmf", ["a"], value) + rows("pmf", ["b"], 1 - value)
            hub.send(model, rows("quantile", [0.5], value) + chances)
        hub.configure(ensemble={"weights": {"a-one": 3}})
        said, table = build(hub)
        assert table.value.tolist() == [1, 0.75, 0.25]
        assert "The weights are a-one 3" in said
        assert "pmf rows are combined by mean" in said
        record = json.loads(hub.read(f"auxiliary-data/rounds/{ROUND}.json"))
        assert record["method"] == "median"
        assert record["weights"] == {"a-one": 3, "b-two": 1}

    def send_paths(self, hub, model, level, horizon=(1, 2), location=("01", "US")):
        """Each sample runs through all horizons and places. Its value is `level` + its id."""
        paths = rows("sample", [1, 2, 3, 4], lambda row: level + row["output_type_id"], location, horizon)
        hub.send(model, rows("quantile", [0.5], level, location, horizon) + paths)

    def test_required_samples_are_the_members_own_and_no_more_than_allowed(self, hub):
        use_outputs(hub, {"quantile": output(0.5), "sample": samples(4, 4, ["reference_date", "location"])})
        self.send_paths(hub, "a-one", 100)
        self.send_paths(hub, "b-two", 200, location=["01"])
        pooled = build(hub)[1].query("output_type == 'sample'")
        assert (pooled.groupby("output_type_id").value.agg(["nunique", "size"]) == [1, 2]).all(axis=None)
        by_place = (pooled.query("horizon == 1").value // 100).groupby(pooled.location).agg(sorted)
        assert by_place.to_dict() == {"01": [1, 1, 2, 2], "US": [1, 1, 1, 1]}

    def test_a_member_with_shorter_trajectories_does_not_break_it(self, hub):
        use_outputs(hub, {"quantile": output(0.5), "sample": samples(4, 4, ["reference_date", "location"])})
        self.send_paths(hub, "a-one", 100, location=["01"])
        self.send_paths(hub, "b-two", 200, horizon=[1])
        said, table = build(hub)
        assert table.query("output_type == 'quantile'").value.tolist() == [150, 100]
        assert "Left out 1 task" in said

    def test_optional_samples_are_pooled_only_by_the_linear_pool(self, hub):
        use_outputs(hub, {"quantile": output(0.5), "sample": samples(4, 8) | {"is_required": False}})
        self.send_paths(hub, "a-one", 100)
        self.send_paths(hub, "b-two", 200)
        assert "Left out the sample rows" in build(hub)[0]
        pooled = build(hub, "--method", "linear-pool", "--replace")[1].query("output_type == 'sample'")
        assert pooled.groupby("output_type_id").size().tolist() == [4] * 8


class TestAFileThatLacksItsSamples:
    @pytest.fixture(autouse=True)
    def without_samples(self, hub):
        use_outputs(hub, {"quantile": output(0.5), "sample": samples(1, 1)})
        hub.send("b-two", rows("quantile", [0.5], 200))

    def test_it_gives_its_quantiles(self, hub):
        hub.send("a-one", rows("quantile", [0.5], 100) + rows("sample", [1], 7))
        said, table = build(hub)
        assert table["value"].tolist() == [7, 150]
        assert "lacks an output type" in said

    def test_if_all_do_the_ensemble_lacks_them_too_and_says_so(self, hub):
        said, table = build(hub)
        assert table["value"].tolist() == [200]
        assert "hub-ensemble lacks an output type" in said

    def test_with_any_other_fault_it_is_out(self, hub):
        hub.send("a-one", rows("quantile", [0.5], -1))
        assert build(hub)[1]["value"].tolist() == [200]
