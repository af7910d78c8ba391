"""Cures in the terms of a workbook, in place of those that suit a file that a program wrote."""

import re
from dataclasses import replace

from hubcheck.findings import Finding, key_of
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.texts import Name, Text

_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_OF_THE_LAYOUT = ("header.absent", "columns", "columns.missing")


def with_workbook_hints(findings: list[Finding], hub: Hub, name: ForecastName) -> list[Finding]:
    """Return the findings on a workbook. Of one that is another week's, that is all there is to say."""
    model = Name(name.model)
    for finding in findings:
        if _names_one_other_round(finding):
            return [replace(finding, hint=Text("workbook.start-afresh", model=model))]

    findings = list(map(_with_hint_on_a_date, findings))
    rules = hub.nearest_row_rules(name.round_id)
    if set(rules.id_types) != {"quantile"}:
        return findings
    for finding in findings:
        if key_of(finding) in _OF_THE_LAYOUT and not finding.fixable:
            tasks = [Name(rules.columns[task_id]) for task_id in _task_ids_that_vary(hub, name)]
            return [replace(finding, hint=Text("workbook.layout", tasks=tasks, model=model))]
    return findings


def _names_one_other_round(finding: Finding) -> bool:
    """Several other dates are no earlier week's workbook, but a cell that was dragged down."""
    if not isinstance(finding.message, Text) or key_of(finding) != "round-mismatch":
        return False
    return len(finding.message.values["found"].items) == 1


def _with_hint_on_a_date(finding: Finding) -> Finding:
    """A cell keeps the format of a date, and turns the next number that is typed into one too."""
    is_a_date = key_of(finding) == "not-a-number" and _DATE.search(finding.message)
    return replace(finding, hint=Text("workbook.date-format")) if is_a_date else finding


def _task_ids_that_vary(hub: Hub, name: ForecastName) -> list[str]:
    """Return the columns that a sheet must have. `fix` adds the others."""
    rules = hub.nearest_row_rules(name.round_id)
    settled = {rules.roles.round, *(rule.end for rule in rules.end_dates.evident_rules)}
    return [
        task_id
        for task_id in rules.round.task_ids
        if task_id not in settled and len(rules.cell_types[task_id].allowed or ()) != 1
    ]
