"""The one list of rules. The checker, `explain` and the manual all take theirs from here.

    @rule("quantiles-cross", family=Family.VALUES)
    def quantiles_never_fall(forecast: Forecast) -> Iterator[Finding]:

The type of the function's first parameter says what it checks, and it is run on everything of that
type. It may take the `HubContents` as a second. A function that decides between several rules carries
them all. A rule without a function names the modules that raise it, as `raised_in`.
"""

import inspect
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hubcheck.checking.rules.needs import Need, is_met
from hubcheck.contents.contents import HubContents
from hubcheck.findings import Family, Finding

CheckFunction = TypeVar("CheckFunction", bound=Callable[..., Iterable[Finding]])


class Step(Enum):
    """A later step that a rule's finding can block."""

    # Part of the file was not read, and `fix` writes only what was read.
    FIX = auto()
    # A parquet or Arrow file is written anew from the hub's columns, so more can be lost.
    FIX_OF_TYPED_FILE = auto()
    # It is not known whose forecast the file is, so it is listed under no model.
    CREDIT = auto()
    # It is not known whose forecast the file is, or of which weeks.
    SCORING = auto()
    # A person should look, even if the finding is no error.
    AUTO_MERGE = auto()


@dataclass(frozen=True)
class Rule:
    """A rule's declaration. Use it as a decorator on each function that reports it."""

    id: str
    family: Family
    needs: Collection[Need]
    blocks: Collection[Step]
    # A rule that only ever informs gives its family no tick.
    only_informs: bool
    # The modules of hubcheck that report it, if no function carries it.
    raised_in: Collection[str]

    def __call__(self, function: CheckFunction) -> CheckFunction:
        check = _check_of(function, self.family)
        check.rule_ids.add(self.id)
        check.needs.update(self.needs)
        check.can_find_fault |= not self.only_informs
        return function

    def gave(self, finding: Finding) -> bool:
        return finding.rule == self.id


@dataclass
class _Check:
    """A function, and what its rules declare."""

    function: Callable[..., Iterable[Finding]]
    family: Family
    input_type: type
    takes_contents: bool
    # Empty for the function that runs a hub's own rules, whose ids are the hub's to choose.
    rule_ids: set[str] = field(default_factory=set)
    needs: set[Need] = field(default_factory=set)
    can_find_fault: bool = False

    @cached_property
    def needs_in_order(self) -> list[Need]:
        """The cheapest to test come first."""
        return [need for need in Need if need in self.needs]


RULES: dict[str, Rule] = {}
_CHECKS: dict[object, _Check] = {}


def rule(
    rule_id: str,
    *,
    family: Family,
    needs: Collection[Need] = (),
    blocks: Collection[Step] = (),
    only_informs: bool = False,
    raised_in: Collection[str] = (),
) -> Rule:
    """Declare a rule. Its texts stand under `rule_id` in its family's file, in each language."""
    if rule_id in RULES:
        raise ValueError(f"the rule {rule_id} is declared twice")
    RULES[rule_id] = Rule(rule_id, family, needs, blocks, only_informs, raised_in)
    return RULES[rule_id]


def hubs_own_rules(*, needs: Collection[Need]) -> Callable[[CheckFunction], CheckFunction]:
    """Declare the function that runs a hub's rules in Python."""

    def register(function: CheckFunction) -> CheckFunction:
        check = _check_of(function, Family.HUB)
        check.needs.update(needs)
        check.can_find_fault = True
        return function

    return register


def _check_of(function: Callable[..., Iterable[Finding]], family: Family) -> _Check:
    if function not in _CHECKS:
        checked, *others = inspect.signature(function, eval_str=True).parameters.values()
        _CHECKS[function] = _Check(function, family, checked.annotation, takes_contents=bool(others))
        _checks_for.cache_clear()
    return _CHECKS[function]


@cache
def _checks_for(input_type: type) -> list[_Check]:
    checks = [check for check in _CHECKS.values() if check.input_type is input_type]
    return sorted(checks, key=lambda check: list(Family).index(check.family))


class Results(NamedTuple):
    findings: list[Finding]
    # The families that had a rule run which could have found fault.
    families: list[Family]


def run_rules(checked: Any, contents: HubContents | None = None, *, skip: Collection[Family] = ()) -> Results:
    """Run every rule that checks this type of input, and whose needs are met.

    The rules on a configuration take no `contents`, since its hub may not open.
    """
    findings = []
    families = []
    input_type: type = type(checked)
    for check in _checks_for(input_type):
        needs_met = (contents and is_met(need, checked, contents) for need in check.needs_in_order)
        if check.family in skip or not all(needs_met):
            continue
        findings += _run(check, checked, contents)
        if check.can_find_fault and check.family not in families:
            families.append(check.family)
    return Results(findings, families)


def _run(check: _Check, checked: object, contents: HubContents | None) -> list[Finding]:
    arguments = (checked, contents) if check.takes_contents else (checked,)
    with np.errstate(all="ignore"):  # Values that could not be read are NaN.
        findings = list(check.function(*arguments))
    for finding in findings:
        if check.rule_ids and finding.rule not in check.rule_ids:
            raise RuntimeError(f"{check.function.__name__} reports {finding.rule}, but does not declare it")
    return findings


def rules_of(family: Family) -> list[Rule]:
    return [declared for declared in RULES.values() if declared.family is family]


def family_of(finding: Finding) -> Family:
    """Return the family of a finding's rule. Any rule that is not declared here is a hub's own."""
    declared = RULES.get(finding.rule)
    return declared.family if declared else Family.HUB


def any_blocks(findings: Iterable[Finding], what: Step) -> bool:
    """Say whether the rule of any of these findings stands in the way of `what`."""
    return any(finding.rule in RULES and what in RULES[finding.rule].blocks for finding in findings)
