"""Phrases that every format shares."""

from collections.abc import Sequence

from hubcheck.findings import Finding, Report
from hubcheck.texts import Few, Markup, Text

LINES_SHOWN = 3


def verdict(report: Report) -> Text:
    count, failed = len(report.files), sum(not file.ok for file in report.files)
    warnings = sum(finding.severity == "warning" for finding in report.findings)
    key = "nothing" if not count else "invalid" if failed else "warned" if warnings else "valid"
    return Text(f"report.{key}", count=count, failed=failed, warnings=warnings)


def where(finding: Finding, labels: Sequence[object] = ()) -> Text | None:
    """The finding's first lines, each shown as its label if it has one."""
    if not finding.lines:
        return None
    shown = list(labels) or [Markup(line) for line in finding.lines[:LINES_SHOWN]]
    more = max(finding.count, len(finding.lines)) - len(shown)
    return Text(
        "report.lines-more" if more else "report.lines", lines=Few(shown), count=len(shown) + more, more=more
    )
