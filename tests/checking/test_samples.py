"""The rules for samples."""

import pytest

from support.findings import said
from support.hubverse import grid, optional, output, samples, task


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


@pytest.mark.parametrize("ids", [[0.5, 1.5], [None, None]])
def test_wrong_sample_ids_are_not_taken_for_swapped_columns(hub, ids):
    hub.use_tasks(task({"sample": samples(2, 2)}, horizon=optional(1, 2, 3)))
    values = iter(range(100, 200))
    assert (
        "swapped-columns"
        not in hub.check(grid("sample", ids, lambda _: next(values), horizon=[1, 2, 3])).rules()
    )


def test_a_swap_that_would_make_rows_stand_twice_is_not_named(hub):
    hub.use_tasks(task({"quantile": output(0.25, 0.5, 0.75)}))
    assert "swapped-columns" not in hub.check(grid("quantile", [25, 50, 75], 0.5)).rules()
