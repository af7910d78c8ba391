"""The commands `score` and `ensemble` for each output type, with their choices, sets and weights."""

import io
import json
import math

import pandas as pd
import pytest

import hubcheck

from support import china
from support.china import ROUND, SERIES, day
from support.hubverse import grid, optional, output, samples, task

ORACLE = "target-data/oracle-output.csv"
TRENDS = ["down", "flat", "up"]


def use(hub, outputs, target_type="continuous"):
    ids = {
        "location": optional("01", "US"),
        "horizon": optional(1, 2),
        "target_end_date": optional(day(1), day(2)),
    }
    hub.use_tasks(task(outputs, **ids) | {"target_metadata": [{"target_type": target_type}]})
    (hub.root / "hub-config/target-data.json").unlink(missing_ok=True)
    figures = {("01", 1): 10, ("01", 2): 20, ("US", 1): 100, ("US", 2): 200}
    hub.write(
        SERIES,
        [{"target_end_date": day(h), "location": at, "observation": y} for (at, h), y in figures.items()],
    )


def rows(output_type, ids, value, location=("01",), horizon=(1,)):
    table = grid(output_type, ids, value, location=location, horizon=horizon)
    return [{"target_end_date": day(row["horizon"])} | row for row in table]


def send(hub, model, table):
    hub.write(f"model-metadata/{model}.yml", china.metadata(model))
    hub.write(china.path(model), table)


def scores(hub, *flags):
    outcome = hub.run("score", "--format", "csv", *flags)
    assert outcome.status == 0, outcome.err
    return pd.read_csv(io.StringIO(outcome.out), dtype={"location": str})


def build(hub, *flags):
    outcome = hub.run("ensemble", "--round", ROUND, *flags)
    assert outcome.status == 0, outcome.err
    return outcome.out, pd.read_csv(hub.root / china.path("hub-ensemble"), dtype={"location": str})


class TestChoices:
    @pytest.fixture(autouse=True)
    def one_model_that_says_0(self, hub):
        use(hub, {"quantile": output(0.5)})
        send(hub, "a-one", rows("quantile", [0.5], 0, ["01", "US"], [1, 2]))
        hub.configure(scores={"sets": {"near": {"where": {"horizon": 1}}}})

    @pytest.mark.parametrize(
        ("flags", "errors"),
        [
            (["--where", "location=01,US", "--where", "horizon!=1"], [110]),
            (["--set", "near"], [55]),
            (["--set", "near", "--where", "location!=US", "--scale", "sqrt"], [math.sqrt(10)]),
            (["--by", "location", "--by", "horizon"], [10, 20, 100, 200]),
        ],
    )
    def test_what_is_scored(self, hub, flags, errors):
        assert scores(hub, *flags).ae_median.tolist() == pytest.approx(errors)

    def test_chosen_metrics_are_the_only_columns(self, hub):
        assert scores(hub, "--metrics", "bias,wis_relative_skill").to_dict("records") == [
            {"model_id": "a-one", "bias": -1, "wis_relative_skill": 1, "n": 4}
        ]

    def test_files_from_outside_join_or_replace_and_stay_with_real_time(self, hub, tmp_path):
        for model in ("a-one", "new-draft"):
            hub.write(tmp_path / f"drafts/{ROUND}-{model}.csv", rows("quantile", [0.5], 9))
        table = scores(hub, "--with", tmp_path / "drafts", "--real-time")
        assert table[["model_id", "wis"]].to_numpy().tolist() == [["a-one", 1], ["new-draft", 1]]
        assert "whose place another takes" in hub.run("score", "--with", tmp_path / "drafts").err

    @pytest.mark.parametrize(
        ("flags", "words"),
        [
            (["--where", "horizon"], "is no condition"),
            (["--where", "location=1"], "is not one of 01"),
            (["--where", "horizon!=1,2"], "nothing to score"),
            (["--set", "far"], "has no set"),
            (["--output-type", "pmf"], "is not one of"),
            (["--across", "week"], "is not one of"),
            (["--with", "absent.csv"], "is no forecast"),
            (["--with", china.REPOSITORY / "README.md"], "is no forecast"),
        ],
    )
    def test_a_choice_that_gives_nothing_exits_2(self, hub, flags, words):
        outcome = hub.run("score", *flags)
        assert (outcome.status, words in outcome.err) == (2, True)

    def test_a_set_that_names_no_cell_of_the_hub_is_a_broken_configuration(self, hub):
        hub.configure(scores={"sets": {"near": {"where": {"location": 1}}}})
        assert "no location 1" in hub.run("score").err


class TestScores:
    def trend(self, hub, target_type):
        use(hub, {"pmf": output(*TRENDS)}, target_type)
        send(
            hub,
            "a-one",
            rows(
                "pmf", TRENDS[::-1], lambda row: {"down": 0.2, "flat": 0.3, "up": 0.5}[row["output_type_id"]]
            ),
        )
        about = {"target_end_date": day(1), "location": "01", "output_type": "pmf"}
        # What is true for one horizon need not be for another.
        marks = [(1, "flat"), (2, "up")]
        hub.write(
            ORACLE,
            [
                about | {"horizon": h, "output_type_id": name, "oracle_value": int(name == true)}
                for h, true in marks
                for name in TRENDS
            ],
        )

    def test_a_pmf_in_the_hubs_order_as_in_the_library(self, hub):
        self.trend(hub, "ordinal")
        expected = pytest.approx([0.2**2 + 0.5**2, -math.log(0.3)])
        assert scores(hub).loc[0, ["rps", "log_score"]].tolist() == expected
        ours = hubcheck.score(hubcheck.load_forecasts(hub.root), hubcheck.load_oracle(hub.root), order=TRENDS)
        assert ours.loc[0, ["rps", "log_score"]].tolist() == expected

    def test_categories_without_an_order_have_no_rps(self, hub):
        self.trend(hub, "nominal")
        assert "rps" not in scores(hub)
        assert hub.run("score", "--metrics", "rps").status == 2

    def test_a_pmf_needs_the_oracle(self, hub):
        self.trend(hub, "ordinal")
        (hub.root / ORACLE).unlink()
        assert "its true category" in hub.run("score").err

    def test_a_cdf_takes_its_truth_from_the_series(self, hub):
        use(hub, {"cdf": output(5, 10, 15)})
        send(hub, "a-one", rows("cdf", [5, 10, 15], lambda row: row["output_type_id"] / 20))
        assert scores(hub).loc[0, ["rps", "log_score"]].tolist() == pytest.approx(
            [0.0625 + 0.25 + 0.0625, math.log(4)]
        )

    def test_samples_span_what_the_hub_says(self, hub):
        use(hub, {"sample": samples(1, 1, ["reference_date", "location"])})
        send(hub, "a-one", rows("sample", [1], lambda row: {1: 13, 2: 24}[row["horizon"]], horizon=[1, 2]))
        assert scores(hub, "--metrics", "energy_score,crps").loc[0].tolist() == ["a-one", 5, 3.5, 1]

    def test_samples_across_end_dates_span_the_horizons(self, hub):
        use(hub, {"sample": samples(1, 1)})
        send(hub, "a-one", rows("sample", [1], lambda row: {1: 13, 2: 24}[row["horizon"]], horizon=[1, 2]))
        table = scores(hub, "--metrics", "energy_score", "--across", "location,target_end_date")
        assert table.loc[0].tolist() == ["a-one", 5, 1]

    def test_shares_are_not_scored_against_counts(self, hub):
        use(hub, {"mean": output()}, "compositional")
        send(hub, "a-one", rows("mean", [None], 0.5))
        outcome = hub.run("score")
        assert (outcome.out, "forecast of shares" in outcome.err) == ("", True)


class TestEnsemble:
    def test_weights_and_the_method_are_said_and_recorded(self, hub):
        use(hub, {"quantile": output(0.5), "pmf": output("a", "b")})
        for model, value in {"a-one": 1, "b-two": 0}.items():
            chances = rows("pmf", ["a"], value) + rows("pmf", ["b"], 1 - value)
            send(hub, model, rows("quantile", [0.5], value) + chances)
        hub.configure(ensemble={"weights": {"a-one": 3}})
        said, table = build(hub)
        assert table.value.tolist() == [1, 0.75, 0.25]
        assert all(words in said for words in ("weight 3", "weight 1", "pmf rows are combined by mean"))
        record = json.loads(hub.read(f"auxiliary-data/rounds/{ROUND}.json"))
        assert (record["method"], record["weights"]) == ("median", {"a-one": 3, "b-two": 1})

    def send_paths(self, hub, model, level, horizon=(1, 2), location=("01", "US")):
        """Each sample runs through all horizons and places. Its value is `level` + its id."""
        paths = rows("sample", [1, 2, 3, 4], lambda row: level + row["output_type_id"], location, horizon)
        send(hub, model, rows("quantile", [0.5], level, location, horizon) + paths)

    def test_required_samples_are_the_members_own_and_no_more_than_allowed(self, hub):
        use(hub, {"quantile": output(0.5), "sample": samples(4, 4, ["reference_date", "location"])})
        self.send_paths(hub, "a-one", 100)
        self.send_paths(hub, "b-two", 200, location=["01"])
        pooled = build(hub)[1].query("output_type == 'sample'")
        assert (pooled.groupby("output_type_id").value.agg(["nunique", "size"]) == [1, 2]).all(axis=None)
        by_place = (pooled.query("horizon == 1").value // 100).groupby(pooled.location).agg(sorted)
        assert by_place.to_dict() == {"01": [1, 1, 2, 2], "US": [1, 1, 1, 1]}

    def test_a_member_with_shorter_trajectories_does_not_break_it(self, hub):
        use(hub, {"quantile": output(0.5), "sample": samples(4, 4, ["reference_date", "location"])})
        self.send_paths(hub, "a-one", 100, location=["01"])
        self.send_paths(hub, "b-two", 200, horizon=[1])
        said, table = build(hub)
        assert table.query("output_type == 'quantile'").value.tolist() == [150, 100]
        assert "Left out 1 task" in said

    def test_optional_samples_are_pooled_only_by_the_linear_pool(self, hub):
        use(hub, {"quantile": output(0.5), "sample": samples(4, 8) | {"is_required": False}})
        self.send_paths(hub, "a-one", 100)
        self.send_paths(hub, "b-two", 200)
        assert "Left out the sample rows" in build(hub)[0]
        pooled = build(hub, "--method", "linear-pool", "--replace")[1].query("output_type == 'sample'")
        assert pooled.groupby("output_type_id").size().tolist() == [4] * 8
