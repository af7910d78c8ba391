"""What the scoring commands and functions say at the edges of their rules."""

import pandas as pd
import pytest

import hubcheck

from support.china import ORACLE, ROUND, day
from support.weekly_hub import observe, send, use_season

SKILL = "wis_scaled_relative_skill"


@pytest.fixture(autouse=True)
def season(hub):
    use_season(hub)
    observe(hub, (6, 100), targets=("hosp", "visits"))


def tables(hub):
    return hubcheck.load_forecasts(hub.root), hubcheck.load_oracle(hub.root)


@pytest.mark.parametrize(("baseline_rounds", "is_thin"), [(2, True), (3, False)])
def test_a_baseline_in_at_most_half_of_the_rounds_is_thin(hub, baseline_rounds, is_thin):
    for week in range(4):
        send(hub, "a-one", 110, -week)
    for week in range(baseline_rounds):
        send(hub, "hub-baseline", 130, -week)
    assert ("has scores in only" in hub.score().err) == is_thin


def test_a_model_that_is_seldom_at_one_target_is_named_with_that_target(hub):
    send(hub, "a-one", 110, targets=("hosp", "visits"))
    send(hub, "a-one", 110, -1, targets=("hosp", "visits"))
    send(hub, "b-two", 120, targets=("hosp", "visits"))
    send(hub, "b-two", 120, -1)
    assert "Left out b-two (visits)," in hub.score("--by", "target", "--min-share", "0.75").err


def test_without_any_record_nobody_is_said_to_have_been_on_time(hub):
    send(hub, "a-one", 110)
    assert hub.run("score").out.splitlines()[1].endswith(" -")


def test_rows_keep_the_order_of_their_files_across_batches(hub, monkeypatch):
    monkeypatch.setattr("hubcheck.analysis.scoring.score_sheet._ROWS_AT_ONCE", 18)
    for model, centre in {"a-one": 110, "b-two": 120, "c-three": 130}.items():
        send(hub, model, centre)
    hub.run("dashboard", "--out", hub.root / "site")
    singles = pd.read_csv(hub.root / "site/data/forecasts.csv")
    assert singles["q50"].tolist() == [110] * 3 + [120] * 3 + [130] * 3


def test_two_figures_for_one_task_are_counted(hub):
    send(hub, "a-one", 110)
    header = "location,target_end_date,target,horizon,oracle_value"
    hub.write(ORACLE, f"{header}\n01,{ROUND},hosp,0,100\n01,{ROUND},hosp,0,101\n01,{day(1)},hosp,1,100\n")
    assert hub.score().by_model["n"].tolist() == [2]


@pytest.mark.filterwarnings("ignore::UserWarning")
class TestLibrary:
    @pytest.fixture(autouse=True)
    def two_models(self, hub, season):
        send(hub, "a-one", 100)
        send(hub, "b-two", 130)

    def test_a_scaled_skill_among_other_metrics_needs_a_baseline(self, hub):
        with pytest.raises(ValueError, match="baseline"):
            hubcheck.score(*tables(hub), metrics=["wis", SKILL])

    def test_compare_lists_the_metrics_that_have_a_ratio(self, hub):
        with pytest.raises(ValueError, match="ae_median") as raised:
            hubcheck.compare(*tables(hub), metric="bias")
        assert "relative_skill" not in str(raised.value)

    def test_compare_on_the_log_scale(self, hub):
        scores = hubcheck.score(*tables(hub), scale="log").set_index("model_id")["wis"]
        pairs = hubcheck.compare(*tables(hub), scale="log").set_index("model_id")
        assert pairs.loc["a-one", "ratio"] == pytest.approx(scores["a-one"] / scores["b-two"])

    def test_a_weight_for_a_model_that_is_not_there(self, hub):
        combined = hubcheck.ensemble(tables(hub)[0], weights={"a-one": 1, "b-two": 1, "typo": 3})
        assert [note["names"] for note in combined.attrs["notes"]] == [["typo"]]
