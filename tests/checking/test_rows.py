"""Which rows a finding blames, where a file has several tasks, types or faults."""

import pytest

from support.findings import said
from support.hubverse import grid, optional, output, task

QUARTILES = [0.25, 0.5, 0.75]


def with_values(table, *values):
    return [row | {"value": value} for row, value in zip(table, values, strict=True)]


def before_version_4(required=None, optional=None):
    return {"output_type_id": {"required": required, "optional": optional}, "value": {"type": "double"}}


class TestCombinations:
    @pytest.fixture(autouse=True)
    def two_targets(self, hub):
        first = {"pmf": output("up", is_required=False), "cdf": output(*range(10), is_required=False)}
        second = {"cdf": output(50, is_required=False), "mean": output(is_required=False)}
        hub.use_tasks(
            task(first, target=optional("a"), horizon=optional(*range(10)), location=optional("A")),
            task(second, target=optional("b"), horizon=optional(20), location=optional("B")),
        )

    @pytest.mark.parametrize(
        ("kind", "cell", "horizon", "column", "words"),
        [
            ("cdf", 50, 0, "output_type_id", "is 50, but must be 0, 1, 2, 3, 4, 5, 6, 7 and 2 more."),
            ("cdf", 0, 20, "horizon", "is 20, but must be 0, 1, 2, 3, 4, 5, 6, 7 and 2 more."),
            ("pmf", "up", 20, "horizon", "is 20, but must be 0, 1, 2, 3, 4, 5, 6, 7 and 2 more."),
            ("mean", None, 0, "output_type", 'is "mean", but must be "pmf", "cdf".'),
        ],
    )
    def test_what_the_rows_target_allows_is_listed(self, hub, kind, cell, horizon, column, words):
        table = grid(kind, [cell], target="a", horizon=[horizon], location="A")
        outcome = hub.check(table)
        (finding,) = [found for found in outcome.findings if found["rule"] == "combination"]
        assert finding["message"] == f'With target "a": {column} {words}'
        assert finding["column"] == column

    def test_the_target_is_taken_as_meant_and_the_first_row_is_told_of(self, hub):
        table = grid("mean", [None], target="b", horizon=[20], location="B")
        table += grid("pmf", ["up"], target="b", horizon=[3, 4], location="A")
        finding = hub.check(table).only("combination", 'With target "b": horizon is 3, but must be 20; loc')
        assert finding["lines"] == [3, 4]
        assert finding["column"] == "horizon"

    def test_a_cell_that_no_task_allows_is_no_wrong_combination(self, hub):
        table = grid("mean", [None], target="b", horizon=[20], location="B")
        table += [table[0] | {"target": "z"}, table[0] | {"target": "a", "location": "Z"}]
        assert hub.check(table).rules() == ["not-allowed", "not-allowed"]


class TestValues:
    @pytest.mark.parametrize("is_reversed", [False, True])
    def test_the_first_crossing_is_named_in_any_order_of_rows(self, hub, is_reversed):
        hub.use_tasks(task({"quantile": output(*QUARTILES)}, horizon=optional(0, 1, 2)))
        table = with_values(grid("quantile", QUARTILES, horizon=[0, 1, 2]), 7, 7, 9, 5, 4, 6, 1, 3, 2)
        finding = hub.check(table[::-1] if is_reversed else table).only("quantiles-cross")
        if is_reversed:
            message, lines = "At horizon 2 the 0.75 quantile (2) is below the 0.5 quantile (3).", [2, 6]
        else:
            message, lines = "At horizon 1 the 0.5 quantile (4) is below the 0.25 quantile (5).", [6, 10]
        assert finding["message"].partition(". ")[2] == message
        assert finding["lines"] == lines

    def test_a_crossing_is_found_where_tasks_take_turns(self, hub):
        hub.use_tasks(task({"quantile": output(0.1, 0.9)}, horizon=optional(0, 1)))
        table = sorted(grid("quantile", [0.1, 0.9], horizon=[0, 1]), key=lambda row: row["output_type_id"])
        assert hub.check(with_values(table, 1, 5, 2, 4)).only("quantiles-cross")["lines"] == [5]

    @pytest.mark.parametrize(
        ("cells", "rule"),
        [
            ({"value": -1}, "out-of-range"),
            ({"value": "Inf"}, "not-a-number"),
            ({"output_type_id": 0.3}, "not-allowed"),
        ],
    )
    def test_a_faulty_row_crosses_nothing(self, hub, cells, rule):
        hub.use_tasks(task({"quantile": output(*QUARTILES)}))
        table = with_values(grid("quantile", QUARTILES), 1, 2, 3)
        table[1] |= cells
        hub.check(table).only(rule)

    def test_the_first_value_beyond_a_bound_is_named(self, hub):
        hub.use_tasks(task({"mean": output(maximum=5)}, horizon=optional(0, 1, 2, 3)))
        hub.configure(bounds=[{"where": {"horizon": 2}, "minimum": 4}, {"minimum": 2}])
        table = with_values(grid("mean", [None], horizon=range(4)), 2, 6, 7, 1)
        assert sorted(said(hub.check(table))) == [
            ("At horizon 1 the value 6 is above the maximum of 5.", 2),
            ("At horizon 3 the value 1 is below the minimum of 2.", 1),
        ]

    def test_the_first_wrong_sum_is_the_one_that_is_shown(self, hub):
        hub.use_tasks(task({"mean": output(), "pmf": output("x", "y")}, horizon=optional(0, 1)))
        table = sorted(grid("pmf", "xy", horizon=[0, 1]), key=lambda row: row["output_type_id"])
        table = with_values(table, 0.25, 0.5, 0.25, 0.25) + grid("mean", [None], horizon=[0, 1])
        assert said(hub.check(table)) == [("At horizon 0 the probabilities sum to 0.5, far from 1.", 4)]

    @pytest.mark.parametrize(
        ("ids", "value", "horizon", "rule"),
        [
            ("x", 0.4, 0, "missing-rows"),
            ("xyy", 0.4, 0, "duplicate-row"),
            ("xy", -0.4, 0, "out-of-range"),
            ("xy", 0.4, 9, "not-allowed"),
        ],
    )
    def test_a_sum_is_not_blamed_for_another_fault(self, hub, ids, value, horizon, rule):
        hub.use_tasks(task({"pmf": output("x", "y")}, horizon=optional(0)))
        hub.check(grid("pmf", ids, value, horizon=[horizon])).only(rule)

    def test_a_single_optional_category_sums_to_one_too(self, hub):
        hub.use_tasks(task({"pmf": before_version_4(optional=["x", "y"])}))
        hub.check(grid("pmf", "x", 0.5)).only("pmf-sum")
