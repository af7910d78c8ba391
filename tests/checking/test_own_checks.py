"""A hub's validations.yml, and its rules in Python."""

import sys

import pytest
import yaml

import hubcheck

from support import china
from support.china import FORECAST, METADATA, ROUND, SERIES, metadata
from support.findings import finding_of
from support.hubverse import grid, optional, output, task

MEAN = {"mean": output()}


@pytest.fixture(autouse=True)
def plain_hub(hub):
    dates = optional(*map(china.day, range(3)))
    ids = {
        "target": optional("cases", "rate"),
        "location": optional("01"),
        "horizon": optional(0),
        "end": dates,
    }
    hub.use_tasks(task({"mean": output()}, **ids))


def row(value=1, target="cases", end=ROUND):
    return grid("mean", [None], value, target=[target], location=["01"], horizon=[0], end=[end])


def switch_on(hub, fn, caller="validate_model_data", **args):
    checks = yaml.safe_dump({"default": {caller: {"ours": {"fn": fn, "args": args}}}})
    hub.write("hub-config/validations.yml", checks.replace("EXPR", "!expr"))


def write_checks(hub, **checks):
    hub.write("hub-config/validations.yml", yaml.safe_dump({"default": checks}))


def test_the_horizon_check_shows_the_expected_date(hub):
    switch_on(hub, "opt_check_tbl_horizon_timediff", t0_colname="reference_date", t1_colname="end")
    assert hub.check(row()).status == 0
    hub.check(row(end=china.day(1))).only("end-date", ROUND)


def test_the_fixed_difference_check_reads_a_literal_period(hub):
    columns = {"t0_colname": "reference_date", "t1_colname": "end"}
    switch_on(hub, "opt_check_tbl_col_timediff", **columns, timediff="EXPR lubridate::weeks(1)")
    assert hub.check(row(end=china.day(1))).status == 0
    hub.check(row()).only("end-date", china.day(1))


def test_the_population_check_keeps_to_its_targets(hub):
    hub.write("auxiliary-data/locations.csv", "location,population\n01,500\n")
    switch_on(hub, "opt_check_tbl_counts_lt_popn", targets="EXPR list(target = 'cases')")
    assert hub.check(row(499) + row(500, "rate")).status == 0
    hub.check(row(500)).only("above-population", "500")


def test_the_limit_on_a_teams_models(hub):
    switch_on(hub, "opt_check_metadata_team_max_model_n", "validate_model_metadata", n_max=1)
    hub.check(china.metadata("lab-b"), "model-metadata/lab-b.yml").only("team-limit")


@pytest.mark.parametrize(
    ("fn", "args"), [("custom_check", {}), ("opt_check_tbl_counts_lt_popn", {"targets": "EXPR system('ls')"})]
)
def test_r_code_gets_a_note_that_it_was_not_run(hub, fn, args):
    switch_on(hub, fn, **args)
    outcome = hub.check(row())
    assert outcome.status == 0
    assert outcome.rules("note") == ["deadline", "not-run"]


def test_a_rule_in_python_gets_typed_rows_with_their_lines(hub):
    rule = """
from hubcheck import Finding

def modest(table):
    if lines := [row["line"] for row in table.to_pylist() if row["value"] > 10 and row["end"].year == 2026]:
        yield Finding("modest", "Too bold.", lines=lines)
"""
    hub.write("hub-config/rules.py", rule)
    hub.configure(rules=["rules.py:modest"])
    assert hub.check(row() + row(11, "rate")).only("modest")["lines"] == [3]


def test_a_rule_that_raises_is_the_hubs_fault(hub):
    hub.write("hub-config/rules.py", "def broken(table): 1 / 0")
    hub.configure(rules=["rules.py:broken"])
    outcome = hub.check(row())
    assert outcome.status == 2
    assert "rules.py" in outcome.err


def test_a_hubs_rules_leave_no_module_behind(hub):
    rule = "from dataclasses import dataclass\n@dataclass\nclass A:\n    x: 'int'\ndef none(table): pass"
    hub.write("hub-config/rules.py", rule)
    hub.configure(rules=["rules.py:none"])
    assert hub.check(row()).status == 0
    assert [name for name in sys.modules if name.startswith("hubcheck_rules")] == []


def test_a_stock_check_without_what_it_needs_is_the_hubs_fault(hub):
    switch_on(hub, "opt_check_tbl_horizon_timediff", t0_colname="reference_date")
    assert "t1_colname cannot be used: this argument is missing" in hub.check(row()).err
    switch_on(hub, "opt_check_tbl_counts_lt_popn")
    assert "locations.csv must be a table with the columns location, population" in hub.check(row()).err


class TestOwnChecks:
    @pytest.fixture(autouse=True)
    def plain_hub(self, hub):
        hub.use_tasks(task(MEAN, target=optional("a", "b"), location=optional("A", "B", "C")))

    @pytest.mark.parametrize(
        ("path", "content", "name"),
        [
            (FORECAST, grid("mean", [None], target="a", location="A"), "of_forecasts"),
            (METADATA, metadata(), "of_metadata"),
            (SERIES, f"date,target,location,observation\n{ROUND},a,A,1\n", "of_targets"),
        ],
        ids=["forecast", "metadata", "target"],
    )
    def test_each_kind_of_file_is_told_of_its_own_checks_in_r(self, hub, path, content, name):
        write_checks(
            hub,
            validate_model_data={"of_forecasts": {"fn": "custom"}},
            validate_model_metadata={"of_metadata": {"fn": "custom"}},
            validate_target_data={"of_targets": {"fn": "custom"}},
        )
        outcome = hub.check(content, path)
        assert f"The check {name} of" in finding_of(outcome, "not-run")["message"]

    def test_a_check_that_was_not_run_earns_no_tick(self, hub):
        def ticks():
            return [file.passed for file in hubcheck.check(hub=hub.root).files]

        hub.write(FORECAST, grid("mean", [None], target="a", location="A"))
        write_checks(hub, validate_model_data={"ours": {"fn": "custom"}})
        assert not any("hub" in passed for passed in ticks())
        hub.write("hub-config/rules.py", "def none(table): pass")
        hub.configure(rules=["rules.py:none"])
        assert sum("hub" in passed for passed in ticks()) == 1

    @pytest.mark.parametrize(
        ("targets", "lines"),
        [
            (None, [2, 3, 5, 6]),
            ([{"target": "b", "location": "B"}], [6]),
            ([{"target": "b"}, {"location": "B"}], [3, 5, 6]),
        ],
    )
    def test_the_population_check_covers_what_it_names_or_else_all(self, hub, targets, lines):
        hub.write("auxiliary-data/locations.csv", "location,population\nA,500\nB,400\nC,unknown\n")
        check = {"fn": "opt_check_tbl_counts_lt_popn", "args": {"targets": targets}}
        write_checks(hub, validate_model_data={"counts": check})
        outcome = hub.check(grid("mean", [None], 600, target="ab", location="ABC"))
        assert outcome.only("above-population", "600")["lines"] == lines

    @pytest.mark.parametrize("result", ["'Too bold'", "Finding('bold', 'Too bold', severity='fatal')"])
    def test_a_rule_in_python_must_give_findings(self, hub, result):
        hub.write("hub-config/rules.py", f"from hubcheck import Finding\ndef odd(table): yield {result}")
        hub.configure(rules=["rules.py:odd"])
        outcome = hub.check(grid("mean", [None], target="a", location="A"))
        assert outcome.status == 2
        assert "rules.py" in outcome.err

    def test_a_rule_in_python_is_spared_a_table_with_faulty_cells(self, hub):
        hub.write("hub-config/rules.py", "def broken(table): 1 / 0")
        hub.configure(rules=["rules.py:broken"])
        hub.check(grid("mean", [None], target="z", location="A")).only("not-allowed")
        hub.check(grid("mean", [None], "many", target="a", location="A")).only("not-a-number")
