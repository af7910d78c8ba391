"""What only a workbook shows: its slips, that it is open, and what it changes in an earlier file."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hubcheck.checking.checker import Checker
from hubcheck.checking.slips import slips_of_a_workbook
from hubcheck.contents.forecast import Forecast
from hubcheck.contents.forecast_file import read_named_forecast
from hubcheck.files.sources import entry_on_disk
from hubcheck.findings import FileReport, Finding, key_of, warning
from hubcheck.hub.cells import Cell
from hubcheck.hub.paths import ForecastName
from hubcheck.texts import Name

_ON_PUBLISHED_WEEKS = ("stray-value.published", "stray-value.other-week", "stray-value.logarithms")
_SAYS_LESS_THAN_A_SLIP = "far-from-data.published"


def with_remarks(report: FileReport, remarks: Sequence[Finding]) -> FileReport:
    """Add a workbook's remarks to a report on its file, in the place of findings that say the same."""
    said = set(map(key_of, remarks))
    if said & set(_ON_PUBLISHED_WEEKS):
        said |= {*_ON_PUBLISHED_WEEKS, _SAYS_LESS_THAN_A_SLIP}
    others = [finding for finding in report.findings if key_of(finding) not in said]
    return replace(report, findings=(*others, *remarks))


def without_repeats(slips: list[Finding], findings: list[Finding]) -> list[Finding]:
    """Leave out the slips that say again what the check has said of the level or the unit."""
    others = [finding for finding in findings if key_of(finding) != _SAYS_LESS_THAN_A_SLIP]
    if not any(finding.rule in ("far-from-data", "wrong-unit") for finding in others):
        return slips
    return [slip for slip in slips if key_of(slip) not in ("stray-value.published", "stray-value.step")]


def replaced_values(
    checker: Checker, name: ForecastName, file: Path, forecast: Forecast | None
) -> list[Finding]:
    """Warn of the values that writing a stale file anew will change. It may have been edited too."""
    hub, entry = checker.hub, entry_on_disk(file)
    if entry is None:
        return []
    read = read_named_forecast(hub, entry, name)
    earlier = read.forecast
    findings = checker.check_content(name.path, read).findings
    had_faults = bool(findings or slips_of_a_workbook(earlier, checker.contents))
    # A file that Excel has saved has faults of form, and hubcheck writes none.
    was_edited = any(finding.fixable for finding in read.findings)
    if had_faults and not was_edited:
        return []  # The team has mended what it was told to.
    given, held = values_of(forecast), values_of(earlier)
    changed = [row for row, value in given.items() if held.get(row, value) != value]
    if forecast is None or not changed:
        return []
    first = changed[0]
    task = dict(zip(forecast.rules.round.task_ids, first, strict=False))
    free_task = {name: task[name] for name in forecast.rules.free_task_ids}
    return [
        warning(
            "stale-file.replaced",
            changed=len(changed),
            file=Name(file.name),
            task=forecast.describe(free_task),
            id=first[-1],
            old=held[first],
            new=given[first],
        )
    ]


def values_of(forecast: Forecast | None) -> dict[tuple[Cell, ...], float]:
    """Return each number by the cells of its row, of which the id is the last."""
    if forecast is None:
        return {}
    names = [*forecast.rules.round.task_ids, "output_type", "output_type_id"]
    rows = zip(*(forecast.columns[name].decoded().tolist() for name in names), strict=True)
    return {
        row: value for row, value in zip(rows, forecast.values.tolist(), strict=True) if math.isfinite(value)
    }
