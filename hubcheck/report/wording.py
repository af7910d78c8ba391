"""Phrases that every format shares."""

from collections.abc import Sequence

from hubcheck.findings import Finding, Report
from hubcheck.texts import Few, Markup, Text

LINES_SHOWN = 3


def summary(report: Report) -> Text:
    """Return the one line that ends a report."""
    count = len(report.files)
    failed = sum(not file.ok for file in report.files)
    warnings = sum(finding.is_warning for finding in report.findings)
    if count == 0:
        return Text("report.nothing")
    if failed:
        return Text("report.invalid", count=count, failed=failed)
    if warnings:
        return Text("report.warned", count=count, warnings=warnings)
    return Text("report.valid", count=count)


def where(finding: Finding, labels: Sequence[Markup] = ()) -> Text | None:
    """Name a finding's first lines. `labels` stand for their numbers, such as links do."""
    if not finding.lines:
        return None
    shown = list(labels) or [Markup(line) for line in finding.lines[:LINES_SHOWN]]
    more = max(finding.count, len(finding.lines)) - len(shown)
    if more:
        return Text("report.lines-more", lines=Few(shown), more=more)
    return Text("report.lines", lines=Few(shown), count=len(shown))
