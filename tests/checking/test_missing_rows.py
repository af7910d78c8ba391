"""Which missing tasks and ids a finding names."""

import pytest

from support import china
from support.findings import said
from support.hubverse import grid, optional, output, required, samples, task

MEDIAN = {"quantile": output(0.5)}
QUARTILES = [0.25, 0.5, 0.75]


def before_version_4(required=None, optional=None):
    return {"output_type_id": {"required": required, "optional": optional}, "value": {"type": "double"}}


class TestMissingTasks:
    def test_another_types_rows_do_not_stand_for_a_missing_value(self, hub):
        hub.use_tasks(task(MEDIAN | {"mean": output()}, horizon=required(1, 2), location=optional("A", "B")))
        table = grid("quantile", [0.5], horizon=[1], location="AB")
        table += grid("mean", [None], horizon=[1, 2], location="AB")
        assert said(hub.check(table)) == [("The quantile rows for horizon 2 are missing.", 2)]

    def test_nor_do_another_modelling_tasks_rows(self, hub):
        ids = {"horizon": required(1, 2), "location": optional("A", "B")}
        hub.use_tasks(task(MEDIAN, target=optional("a"), **ids), task(MEDIAN, target=optional("b"), **ids))
        table = grid("quantile", [0.5], target="a", horizon=[1], location="AB")
        table += grid("quantile", [0.5], target="b", horizon=[1, 2], location="AB")
        assert said(hub.check(table)) == [("The quantile rows for horizon 2 are missing.", 2)]

    def test_an_optional_value_does_not_stand_for_a_required_one(self, hub):
        hub.use_tasks(task(MEDIAN, horizon={"required": [1, 2], "optional": [3]}))
        for given, missing in ((1, 2), (2, 1)):
            hub.check(grid("quantile", [0.5], horizon=[given, 3])).only("missing-rows", f"horizon {missing}")

    def test_a_single_required_value_is_due_beside_each_optional_one(self, hub):
        hub.use_tasks(task(MEDIAN, location={"required": ["US"], "optional": ["01"]}))
        hub.check(grid("quantile", [0.5], location=["01"])).only("missing-rows", '"US"')
        assert hub.check(grid("quantile", [0.5], location=["01", "US"])).status == 0

    def test_a_required_type_is_due_for_each_task_of_another(self, hub):
        outputs = {"quantile": output(*QUARTILES), "mean": output(is_required=False)}
        hub.use_tasks(task(outputs, location=optional("A", "B", "C")))
        words = 'The hub requires quantile rows for location "A"; location "B", and they are missing.'
        assert said(hub.check(grid("mean", [None], location="AB"))) == [(words, 6)]

    def test_a_required_type_is_due_even_if_the_other_has_no_sound_row(self, hub):
        hub.use_tasks(task(MEDIAN | {"mean": output(is_required=False)}, horizon=required(1, 2)))
        outcome = hub.check(grid("mean", [None], horizon=[9]))
        assert any("requires quantile rows for horizon 1; horizon 2" in words for words, _ in said(outcome))

    @pytest.mark.parametrize(
        ("outputs", "kind", "rows"),
        [
            ({"mean": output()}, "mean", 2),
            ({"sample": samples(3, 5)}, "sample", 6),
            ({"mean": output(is_required=False), "quantile": output(*QUARTILES)}, "quantile", 6),
            ({"mean": output(is_required=False), "median": output(is_required=False)}, "mean", 2),
        ],
    )
    def test_a_modelling_task_whose_every_id_is_required_cannot_be_left_out(self, hub, outputs, kind, rows):
        hub.use_tasks(
            task(MEDIAN, target=required("a"), horizon=required(1)),
            task(outputs, target=required("b"), horizon=required(1, 2)),
        )
        table = grid("quantile", [0.5], target="a", horizon=[1])
        assert hub.check(table).only("missing-rows", f"requires {kind} rows", '"b"')["count"] == rows

    @pytest.mark.parametrize(
        ("main", "spare", "status"),
        [("quantile", "mean", 0), ("median", "quantile", 0), ("median", "mean", 1)],
    )
    def test_before_version_4_an_optional_type_may_lack_required_values(self, hub, main, spare, status):
        ids = {"quantile": [0.5], "mean": ["NA"], "median": ["NA"]}
        outputs = {main: before_version_4(required=ids[main]), spare: before_version_4(optional=ids[spare])}
        hub.use_tasks(task(outputs, horizon=required(1, 2)))
        table = grid(main, ids[main], horizon=[1, 2]) + grid(spare, ids[spare], horizon=[1])
        assert hub.check(table).rules() == ["missing-rows"] * status

    def test_but_not_if_it_is_the_only_kind(self, hub):
        hub.use_tasks(task({"quantile": before_version_4(optional=[0.5])}, horizon=required(1, 2)))
        hub.check(grid("quantile", [0.5], horizon=[1])).only("missing-rows", "horizon 2")

    def test_since_version_4_it_may_not(self, hub):
        hub.use_tasks(task(MEDIAN | {"mean": output(is_required=False)}, horizon=required(1, 2)))
        table = grid("quantile", [0.5], horizon=[1, 2]) + grid("mean", [None], horizon=[1])
        assert said(hub.check(table)) == [("The mean rows for horizon 2 are missing.", 1)]

    def test_four_tasks_are_named_and_the_rest_counted(self, hub):
        hub.use_tasks(task(MEDIAN, horizon=required(1, 2), location=optional(*"ABCDEF")))
        table = grid("quantile", [0.5], horizon=[1], location="ABCDE")
        table += grid("quantile", [0.5], horizon=[2], location="F")
        finding = hub.check(table).only("missing-rows", "The quantile rows for", " and 2 more are missing")
        assert finding["message"].count("location") == 4
        assert finding["count"] == 6

    def test_twelve_absent_values_are_named(self, hub):
        hub.use_tasks(task(MEDIAN, horizon=required(*range(15))))
        hub.check(grid("quantile", [0.5], horizon=[0])).only("missing-rows", "11, 12 and 2 more")

    def test_thousands_are_counted_in_full(self, hub):
        hub.use_tasks(
            task({"quantile": output(0.1, 0.9)}, horizon=required(1, 2), age=optional(*range(2100)))
        )
        table = grid("quantile", [0.1, 0.9], horizon=[1], age=range(1, 2100))
        table += grid("quantile", [0.1, 0.9], horizon=[2], age=[0])
        assert hub.check(table).only("missing-rows", "and 2096 more")["count"] == 4200

    @pytest.mark.parametrize("weeks", [[0], [0, 0], [0, 1, 1]])
    def test_a_date_that_does_not_follow_from_the_horizon_is_not_called_derived(self, hub, weeks):
        dates = optional(china.day(0), china.day(1))
        hub.use_tasks(task(MEDIAN, horizon=required(0, 1, 2), end=dates, location=optional("A", "B")))
        table = []
        for horizon, week in enumerate(weeks):
            place = "AB"[horizon % 2]
            table += grid("quantile", [0.5], horizon=[horizon], end=[china.day(week)], location=place)
        assert "derived" not in hub.check(table).only("missing-rows")["hint"]


class TestMissingIds:
    @pytest.fixture(autouse=True)
    def quartiles(self, hub):
        hub.use_tasks(task({"quantile": output(*QUARTILES)}, horizon=optional(*range(2100))))

    def test_one_is_named(self, hub):
        table = grid("quantile", QUARTILES, horizon=[0, 1])[:-1]
        assert said(hub.check(table)) == [("1 quantile row is missing: 0.75 at horizon 1.", 1)]

    @pytest.mark.parametrize(("tasks", "rest"), [(2, "1 more place"), (2100, "2099 more places")])
    def test_the_same_gap_is_named_once_at_its_first_task(self, hub, tasks, rest):
        table = grid("quantile", [0.25, 0.75], horizon=range(tasks)[::-1])
        words = f"{tasks} quantile rows are missing: 0.5 at horizon {tasks - 1}, and the same in {rest}."
        assert said(hub.check(table)) == [(words, tasks)]

    def test_different_gaps_are_named_for_four_tasks(self, hub):
        table = grid("quantile", [0.25], horizon=[0]) + grid("quantile", [0.25, 0.75], horizon=range(1, 6))
        named = "0.5, 0.75 at horizon 0; 0.5 at horizon 1; 0.5 at horizon 2; 0.5 at horizon 3"
        assert said(hub.check(table)) == [(f"7 quantile rows are missing: {named} and 2 more.", 7)]

    def test_twenty_five_ids_of_a_task_are_named(self, hub):
        hub.use_tasks(task({"cdf": output(*range(28))}))
        hub.check(grid("cdf", [0])).only("missing-rows", "24, 25 and 2 more")

    def test_a_repeated_row_fills_no_gap(self, hub):
        assert hub.check(grid("quantile", [0.25, 0.25, 0.75], horizon=[0])).rules() == [
            "duplicate-row",
            "missing-rows",
        ]

    def test_a_wrong_level_fills_only_the_gap_that_it_resembles(self, hub):
        outcome = hub.check(grid("quantile", [0.25, 0.751], horizon=[0]))
        assert ("1 quantile row is missing: 0.5 at horizon 0.", 1) in said(outcome)

    def test_a_wrong_level_fills_no_gap_of_another_task(self, hub):
        table = grid("quantile", [*QUARTILES, 0.51], horizon=[0]) + grid(
            "quantile", [0.25, 0.75], horizon=[1]
        )
        assert ("1 quantile row is missing: 0.5 at horizon 1.", 1) in said(hub.check(table))

    def test_each_row_of_an_unknown_task_fills_one_gap(self, hub):
        table = grid("quantile", [0.25, 0.75], horizon=[0, 1]) + grid("quantile", [0.5], horizon=[-5])
        assert ("1 quantile row is missing: 0.5 at horizon 1.", 1) in said(hub.check(table))

    def test_a_repeated_wrong_row_is_only_wrong(self, hub):
        hub.check(grid("quantile", [*QUARTILES, 0.3, 0.3], horizon=[0])).only("not-allowed")
