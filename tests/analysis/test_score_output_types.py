"""`hubcheck score` for each output type, with its choices and sets."""

import math

import pytest

import hubcheck

from support import china
from support.any_output import rows, use_outputs
from support.china import ORACLE, ROUND, day
from support.hubverse import output, samples

TRENDS = ["down", "flat", "up"]


class TestChoices:
    @pytest.fixture(autouse=True)
    def one_model_that_says_0(self, hub):
        use_outputs(hub, {"quantile": output(0.5)})
        hub.send("a-one", rows("quantile", [0.5], 0, ["01", "US"], [1, 2]))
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
        assert hub.score(*flags).table.ae_median.tolist() == pytest.approx(errors)

    def test_chosen_metrics_are_the_only_columns(self, hub):
        assert hub.score("--metrics", "bias,wis_relative_skill").table.to_dict("records") == [
            {"model_id": "a-one", "bias": -1, "wis_relative_skill": 1, "n": 4}
        ]

    def test_files_from_outside_join_or_replace_and_stay_with_real_time(self, hub, tmp_path):
        for model in ("a-one", "new-draft"):
            hub.write(tmp_path / f"drafts/{ROUND}-{model}.csv", rows("quantile", [0.5], 9))
        table = hub.score("--with", tmp_path / "drafts", "--real-time").table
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
        assert outcome.status == 2
        assert words in outcome.err

    def test_a_set_that_names_no_cell_of_the_hub_is_a_broken_configuration(self, hub):
        hub.configure(scores={"sets": {"near": {"where": {"location": 1}}}})
        assert "no location 1" in hub.run("score").err


class TestScores:
    def trend(self, hub, target_type):
        use_outputs(hub, {"pmf": output(*TRENDS)}, target_type)
        hub.send(
            "a-one",
            rows(
                "pmf", TRENDS[::-1], lambda row: {"down": 0.2, "flat": 0.3, "up": 0.5}[row["output_type_id"]]
            ),
        )
        (hub.root / china.SERIES).unlink()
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
        assert hub.score().table.loc[0, ["rps", "log_score"]].tolist() == expected
        ours = hubcheck.score(hubcheck.load_forecasts(hub.root), hubcheck.load_oracle(hub.root), order=TRENDS)
        assert ours.loc[0, ["rps", "log_score"]].tolist() == expected

    def test_categories_without_an_order_have_no_rps(self, hub):
        self.trend(hub, "nominal")
        assert "rps" not in hub.score().table
        assert hub.run("score", "--metrics", "rps").status == 2

    def test_categories_that_are_listed_in_two_parts_have_no_known_order(self, hub):
        self.trend(hub, "ordinal")
        with hub.editing("hub-config/tasks.json") as tasks:
            pmf = tasks["rounds"][0]["model_tasks"][0]["output_type"]["pmf"]
            pmf["output_type_id"] = {"required": ["flat"], "optional": ["down", "up"]}
        scored = hub.score()
        assert scored.table["rps"].isna().all()
        assert "their order is not known" in scored.err

    def test_an_order_that_the_hub_does_not_declare_is_said_to_be_assumed(self, hub):
        self.trend(hub, "discrete")
        assert "not declared `ordinal`" in hub.score().err

    def test_a_pmf_needs_the_oracle(self, hub):
        self.trend(hub, "ordinal")
        (hub.root / ORACLE).unlink()
        assert "its true category" in hub.run("score").err

    def test_a_cdf_takes_its_truth_from_the_series(self, hub):
        use_outputs(hub, {"cdf": output(5, 10, 15)})
        hub.send("a-one", rows("cdf", [5, 10, 15], lambda row: row["output_type_id"] / 20))
        assert hub.score().table.loc[0, ["rps", "log_score"]].tolist() == pytest.approx(
            [0.0625 + 0.25 + 0.0625, math.log(4)]
        )

    def test_samples_span_what_the_hub_says(self, hub):
        use_outputs(hub, {"sample": samples(1, 1, ["reference_date", "location"])})
        hub.send("a-one", rows("sample", [1], lambda row: {1: 13, 2: 24}[row["horizon"]], horizon=[1, 2]))
        assert hub.score("--metrics", "energy_score,crps").table.loc[0].tolist() == ["a-one", 5, 3.5, 1]

    def test_samples_across_end_dates_span_the_horizons(self, hub):
        use_outputs(hub, {"sample": samples(1, 1)})
        hub.send("a-one", rows("sample", [1], lambda row: {1: 13, 2: 24}[row["horizon"]], horizon=[1, 2]))
        table = hub.score("--metrics", "energy_score", "--across", "location,target_end_date").table
        assert table.loc[0].tolist() == ["a-one", 5, 1]

    def test_shares_are_not_scored_against_counts(self, hub):
        use_outputs(hub, {"mean": output()}, "compositional")
        hub.send("a-one", rows("mean", [None], 0.5))
        outcome = hub.run("score")
        assert outcome.out == ""
        assert "forecasts of shares" in outcome.err
