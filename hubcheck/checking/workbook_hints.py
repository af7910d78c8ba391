"""Cures in the terms of a workbook, in place of those that suit a file that a program wrote."""

import re
from dataclasses import replace

import numpy as np

from hubcheck.contents.forecast import Forecast
from hubcheck.findings import Finding, key_of
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.reading.refused import as_written
from hubcheck.texts import Few, Name, Text

_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_OF_THE_LAYOUT = ("header.absent", "columns", "columns.missing")


def with_workbook_hints(
    findings: list[Finding], hub: Hub, name: ForecastName, forecast: Forecast | None
) -> list[Finding]:
    """Return the findings on a workbook. Of one that is another week's, that is all there is to say."""
    model = Name(name.model)
    for finding in findings:
        if _names_one_other_round(finding):
            return [replace(finding, hint=Text("workbook.start-afresh", model=model))]

    findings = list(map(_with_hint_on_a_date, findings))
    if forecast and forecast.table.shares_lines:
        findings = [_with_its_levels(finding, forecast) for finding in findings]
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


def _with_its_levels(finding: Finding, forecast: Forecast) -> Finding:
    """A sheet with a column for each level has no column `value`, so the levels say where the cells are."""
    if finding.rule != "not-a-number":
        return finding
    rows = np.flatnonzero(~np.isfinite(forecast.values)).tolist()
    is_about_blanks = key_of(finding) == "not-a-number.missing"
    levels = [forecast.ids[row] for row in rows if _is_blank(forecast.numbers.text(row)) == is_about_blanks]
    names = [Name(as_written(level) or "") for level in dict.fromkeys(levels)]
    if len(forecast.ids.values) < 2 or not names:
        return finding
    return replace(finding, hint=Text("workbook.under", levels=Few(names, 4), hint=finding.hint))


def _is_blank(text: str | None) -> bool:
    return (text or "").strip().upper() in ("", "NA", "NAN")


def _task_ids_that_vary(hub: Hub, name: ForecastName) -> list[str]:
    """Return the columns that a sheet must have. `fix` adds the others."""
    rules = hub.nearest_row_rules(name.round_id)
    settled = {rules.roles.round, *(rule.end for rule in rules.end_dates.evident_rules)}
    return [
        task_id
        for task_id in rules.round.task_ids
        if task_id not in settled and len(rules.cell_types[task_id].allowed or ()) != 1
    ]
