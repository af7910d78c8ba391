"""A hub's validations.yml, and its rules in Python."""

import sys

import pytest
import yaml

from support import china
from support.china import ROUND
from support.hubverse import grid, optional, output, task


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
    assert (outcome.status, outcome.rules("note")) == (0, ["deadline", "not-run"])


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
