"""Cures in the terms of a workbook, in place of those that suit a file that a program wrote."""

import re
from dataclasses import replace

import numpy as np

from hubcheck.checking.rules.fillable import hint_on_blank_tasks, left_blank
from hubcheck.contents.forecast import Forecast
from hubcheck.findings import Finding, errors_among, key_of
from hubcheck.hub.cells import as_date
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
        other_date = _the_one_other_date(finding)
        if other_date and _may_be_a_round(other_date, hub, name):
            return [replace(finding, hint=Text("workbook.start-afresh", model=model))]
        if other_date:
            return [replace(finding, hint=Text("workbook.round-date", round=name.round_id))]

    findings = list(map(_with_hint_on_a_format, findings))
    if forecast and forecast.table.shares_lines:
        findings = [_in_a_sheet_of_levels(finding, forecast) for finding in findings]
    rules = hub.nearest_row_rules(name.round_id)
    if set(rules.id_types) != {"quantile"}:
        return findings
    horizon = rules.roles.horizon
    on_horizons = [finding for finding in errors_among(findings) if horizon and finding.column == horizon]
    for finding in findings:
        if key_of(finding) == "columns.missing" and not finding.fixable and on_horizons:
            # The missing columns follow from the horizons, once those can be read.
            return [
                replace(on_horizons[0], hint=Text("workbook.horizons", end=Name(rules.roles.end_date or "")))
            ]
        if key_of(finding) in _OF_THE_LAYOUT and not finding.fixable:
            tasks = [Name(rules.columns[task_id]) for task_id in _task_ids_that_vary(hub, name)]
            return [replace(finding, hint=Text("workbook.layout", tasks=tasks, model=model))]
    return findings


def _the_one_other_date(finding: Finding) -> str | None:
    """Several other dates are no earlier week's workbook, but a cell that was dragged down."""
    if not isinstance(finding.message, Text) or key_of(finding) != "round-mismatch":
        return None
    dates = finding.message.values["found"].items
    return str(dates[0]) if len(dates) == 1 else None


def _may_be_a_round(date: str, hub: Hub, name: ForecastName) -> bool:
    """The day on which a team works, or the deadline, falls on another weekday than the rounds."""
    day, round_day = as_date(date), as_date(name.round_id)
    return date in hub.rounds or not day or not round_day or day.weekday() == round_day.weekday()


def _with_hint_on_a_format(finding: Finding) -> Finding:
    """A cell's format can turn a typed number into a date, or show 6.7 as 670%."""
    if key_of(finding) == "not-a-number" and _DATE.search(finding.message):
        return replace(finding, hint=Text("workbook.date-format"))
    if key_of(finding) == "out-of-range.above-most" and "%" in finding.message:
        return replace(finding, hint=Text("workbook.percent-format"))
    return finding


def _in_a_sheet_of_levels(finding: Finding, forecast: Forecast) -> Finding:
    """A sheet with a column for each level has no column `value`, so the levels say where the cells are."""
    if key_of(finding) == "columns.extra":
        return replace(finding, hint=Text("workbook.extra-column"))
    if finding.rule != "not-a-number":
        return finding
    if isinstance(finding.hint, Text) and finding.hint.key == "not-a-number.cure":
        # Where a whole task has no number, `fill` is no way out.
        hint = hint_on_blank_tasks(forecast) if _lacks_some_tasks(forecast) else Text("workbook.bare-number")
        finding = replace(finding, hint=hint)
    rows = np.flatnonzero(~np.isfinite(forecast.values)).tolist()
    is_about_blanks = key_of(finding) == "not-a-number.missing"
    levels = [forecast.ids[row] for row in rows if _is_blank(forecast.numbers.text(row)) == is_about_blanks]
    names = [Name(as_written(level) or "") for level in dict.fromkeys(levels)]
    if not 0 < len(names) < len(forecast.ids.values):
        return finding
    return replace(finding, hint=Text("workbook.under", levels=Few(names, 4), hint=finding.hint))


def _lacks_some_tasks(forecast: Forecast) -> bool:
    is_blank = left_blank(forecast)
    return bool(is_blank.any() and not is_blank.all())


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
