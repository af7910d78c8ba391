"""Each rule leads to its code."""

import re

import hubcheck.report.rules  # noqa: F401 (It needs all rules, and so declares them.)
from hubcheck.checking.rules.registry import _CHECKS, RULES

from support.china import REPOSITORY

PACKAGE = REPOSITORY / "hubcheck"


def test_a_rule_has_a_function_or_says_where_it_is_raised():
    with_a_function = {rule_id for check in _CHECKS.values() for rule_id in check.rule_ids}
    assert {rule.id for rule in RULES.values() if rule.raised_in} == set(RULES) - with_a_function


def test_those_modules_are_the_ones_that_raise_it():
    sources = {
        ".".join(file.relative_to(PACKAGE).with_suffix("").parts): file.read_text("utf-8")
        for file in PACKAGE.rglob("*.py")
    }
    for rule in filter(lambda rule: rule.raised_in, RULES.values()):
        naming = {module for module, source in sources.items() if re.search(rf'"{rule.id}[."]', source)}
        call = re.compile(rf'(error|warning|note)\(\s*f?"{rule.id}[."]')
        raising = {module for module, source in sources.items() if call.search(source)}
        assert set(rule.raised_in) <= naming, rule.id
        assert raising <= set(rule.raised_in), rule.id
