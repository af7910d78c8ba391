"""Phrases that every format shares."""

from collections.abc import Sequence

from hubcheck.findings import FileReport, Finding, Report
from hubcheck.texts import Few, Markup, Text

LINES_SHOWN = 3


def summary(report: Report) -> Text:
    """Return the one line that ends a report."""
    checked = [file for file in report.files if file.is_checked]
    sentences = [_verdict(checked)]
    unchecked = len(report.files) - len(checked)
    if unchecked:
        sentences.append(Text("report.unchecked", count=unchecked))
    untimely = sum(file.misses_its_round for file in checked)
    if untimely:
        sentences.append(Text("report.not-open", count=untimely))
    return Text("sentences", sentences=Few(sentences, separator="list.space"))


def _verdict(files: list[FileReport]) -> Text:
    failed = sum(not file.ok for file in files)
    warnings = sum(len(file.warnings) for file in files)
    if not files:
        return Text("report.nothing")
    if failed:
        return Text("report.invalid", count=len(files), failed=failed)
    if warnings:
        return Text("report.warned", count=len(files), warnings=warnings)
    return Text("report.valid", count=len(files))


def where(finding: Finding, labels: Sequence[Markup] = ()) -> Text | None:
    """Name a finding's first lines. `labels` stand for their numbers, such as links do."""
    if not finding.lines:
        return None
    shown = list(labels) or [Markup(line) for line in finding.lines[:LINES_SHOWN]]
    more = max(finding.count, len(finding.lines)) - len(shown)
    if more:
        return Text("report.lines-more", lines=Few(shown), more=more)
    return Text("report.lines", lines=Few(shown), count=len(shown))
