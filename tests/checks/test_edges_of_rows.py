"""Which rows a finding blames and what it says of them, where a file has several tasks, types or faults."""

import pytest

from support import china
from support.hubverse import grid, optional, output, required, samples, task

MEDIAN = {"quantile": output(0.5)}
QUARTILES = [0.25, 0.5, 0.75]


def said(outcome):
    """The message and the count of each error."""
    return [(found["message"], found["count"]) for found in outcome.findings if found["severity"] == "error"]


def with_values(table, *values):
    return [row | {"value": value} for row, value in zip(table, values, strict=True)]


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
        assert (finding["message"].count("location"), finding["count"]) == (4, 6)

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
        assert (finding["message"], finding["column"]) == (f'With target "a": {column} {words}', column)

    def test_the_target_is_taken_as_meant_and_the_first_row_is_told_of(self, hub):
        table = grid("mean", [None], target="b", horizon=[20], location="B")
        table += grid("pmf", ["up"], target="b", horizon=[3, 4], location="A")
        finding = hub.check(table).only("combination", 'With target "b": horizon is 3, but must be 20; loc')
        assert (finding["lines"], finding["column"]) == ([3, 4], "horizon")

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
            expected = ("At horizon 2 the 0.75 quantile (2) is below the 0.5 quantile (3).", [2, 6])
        else:
            expected = ("At horizon 1 the 0.5 quantile (4) is below the 0.25 quantile (5).", [6, 10])
        assert (finding["message"].partition(". ")[2], finding["lines"]) == expected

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


class TestSamples:
    @staticmethod
    def by_target(hub, *targets):
        hub.use_tasks(*(task({"sample": samples(1, 9)}, target=optional(*group)) for group in targets))

    def test_each_modelling_task_may_have_ids_of_its_own(self, hub):
        self.by_target(hub, "a", "b", "c")
        table = [grid("sample", [number], target=name)[0] for number, name in enumerate("abc")]
        assert hub.check(table).status == 0

    @pytest.mark.parametrize(("shared", "owner"), [(2, "a"), (4, "b")])
    def test_a_shared_id_is_named_with_both_its_tasks(self, hub, shared, owner):
        self.by_target(hub, "a", "b", "c")
        table = grid("sample", [1, 2], target="a") + grid("sample", [3, 4], target="b")
        outcome = hub.check(table + grid("sample", [5, shared], target="c"))
        words = f'Sample {shared} is used at target "{owner}" and at target "c"'
        assert outcome.only("sample-tasks", words)["lines"] == [7]

    def test_a_row_in_two_modelling_tasks_shares_nothing(self, hub):
        self.by_target(hub, "ab", "bc")
        assert hub.check(grid("sample", [1, 2], target="b")).status == 0

    def test_the_first_unit_with_a_wrong_number_is_named(self, hub):
        hub.use_tasks(task({"sample": samples(2, 2)}, location=optional(*"ABC")))
        table = grid("sample", [1, 2], location="A") + grid("sample", [3], location="B")
        outcome = hub.check(table + grid("sample", [4, 5, 6], location="C"))
        assert said(outcome) == [('At location "B" the number of samples is 1, but must be 2.', 4)]

    def test_of_two_samples_the_shorter_is_blamed(self, hub):
        ids = {"location": optional("A", "B"), "horizon": optional(1, 2)}
        hub.use_tasks(task({"sample": samples(1, 9, ["reference_date", "location"])}, **ids))
        table = grid("sample", [1], location="A", horizon=[1, 2]) + grid(
            "sample", [2], location="B", horizon=[1]
        )
        words = 'At location "B", sample 2 lacks horizon 2, which the other samples have.'
        assert said(hub.check(table)) == [(words, 1)]

    def test_as_many_units_are_not_the_same_units(self, hub):
        hub.use_tasks(task({"sample": samples(1, 9)}, location=optional(*"ABC")))
        hub.check(grid("sample", [1], location="AB") + grid("sample", [2], location="AC")).only(
            "sample-uneven"
        )

    def test_every_such_pair_is_found_among_hundreds(self, hub):
        hub.use_tasks(task({"sample": samples(1, 9)}, age=optional(*range(900))))
        table = []
        for shared in range(0, 900, 3):
            for own in (shared + 1, shared + 2):
                table += grid("sample", [own], age=[shared, own])
        assert hub.check(table).only("sample-uneven")["count"] == 300

    @pytest.mark.parametrize("extra", [{}, {"location": "Z"}])
    def test_a_repeated_or_wrong_row_is_no_fault_of_its_sample(self, hub, extra):
        hub.use_tasks(task({"sample": samples(3, 3)}, location=optional("A")))
        table = grid("sample", [1, 2], location="A")
        assert len(hub.check([*table, table[0] | extra]).rules()) == 1
