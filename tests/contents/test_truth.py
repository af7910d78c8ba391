"""What came true, in a hub that is not like ours."""

import pytest

from support.china import ROUND, day
from support.two_targets import observe, own_rows, send_quartiles, table, use_two_targets


class TestTruth:
    @pytest.fixture(autouse=True)
    def one_forecast(self, hub):
        use_two_targets(hub)
        send_quartiles(hub, "a-one", 100)

    def test_two_figures_that_conflict_are_no_truth(self, hub):
        observe(hub, (day(1), "north", 100), (day(1), "north", 500))
        outcome = hub.run("score", "--format", "csv")
        assert table(outcome.out) == []
        assert "two different figures" in outcome.err

    def test_a_level_without_its_partner_is_named(self, hub):
        observe(hub, (day(1), "north", 100))
        assert "partner" not in hub.run("score").err
        path = f"model-output/a-one/{ROUND}-a-one.csv"
        hub.write(path, table(hub.read(path))[:2])
        assert "partner" in hub.run("score").err

    def test_without_any_it_says_where_it_looked(self, hub):
        assert "target-data/time-series" in hub.run("score").err

    @pytest.mark.parametrize(("place", "count"), [("north", 0), ("south", 1)])
    def test_a_week_can_be_excluded_in_the_open(self, hub, place, count):
        observe(hub, (day(1), "north", 100))
        where = {"target_end_date": day(1), "location": place}
        hub.configure(scores={"exclude": [{"where": where, "reason": "A backlog"}]})
        outcome = hub.run("score", "--format", "csv")
        assert len(table(outcome.out)) == count
        assert ("A backlog" in outcome.err) == (count == 0)

    def test_a_baseline_names_a_series_that_has_stopped(self, hub):
        observe(
            hub,
            *(
                (day(week - lag), place, 9)
                for week in (-3, -2)
                for place, lag in (("north", 0), ("south", 9))
            ),
        )
        said = hub.run("baseline", "--round", ROUND).out
        assert said.partition("have stopped there: ")[2].splitlines()[0] == "hosp, south"

    def test_a_baseline_spreads_required_categories_evenly(self, hub):
        use_two_targets(
            hub,
            pmf={
                "output_type_id": {"required": ["low", "high"]},
                "is_required": True,
                "value": {"type": "double"},
            },
        )
        observe(hub, (day(-3), "north", 9), (day(-2), "north", 8))
        assert hub.run("baseline", "--round", ROUND).status == 0
        assert {row["value"] for row in own_rows(hub, "hub-baseline") if row["output_type"] == "pmf"} == {
            "0.5"
        }


def test_an_undated_target_has_the_truth_of_its_own_round(hub):
    seasons = {day(-52): 100, ROUND: 300}
    use_two_targets(hub, list(seasons), ends=[day(1), "NA"])
    oracle = ["reference_date,target_end_date,location,target,oracle_value"]
    for round_id, peak in seasons.items():
        send_quartiles(hub, "a-one", 310, end="NA", round_id=round_id)
        oracle.append(f"{round_id},NA,north,hosp,{peak}")
    hub.write("target-data/oracle-output.csv", "\n".join(oracle) + "\n")
    scores = table(hub.run("score", "--by", "round_id", "--format", "csv").out)
    assert [float(row["ae_median"]) for row in scores] == [210, 10]


def test_the_ones_of_a_misspelt_output_type_are_no_truth(hub):
    use_two_targets(hub)
    send_quartiles(hub, "a-one", 110)
    task = {"target_end_date": day(1), "location": "north", "target": "hosp"}
    figure = {"output_type": "quantile", "output_type_id": None, "oracle_value": 100}
    category = {"output_type": "chance", "output_type_id": "up", "oracle_value": 1}
    hub.write("target-data/oracle-output.csv", [task | figure, task | category])
    assert [float(row["ae_median"]) for row in table(hub.run("score", "--format", "csv").out)] == [10]
