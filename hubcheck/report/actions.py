"""The report as GitHub Actions annotations."""

from pathlib import Path

from hubcheck.findings import Finding, Report, Severity
from hubcheck.report.wording import summary
from hubcheck.texts import printable, translate

_COMMANDS = {Severity.ERROR: "error", Severity.WARNING: "warning", Severity.NOTE: "notice"}


def render_annotations(report: Report, lang: str) -> str:
    lines = [_annotation(file.path, finding) for file in report.files for finding in file.findings]
    lines.append(translate(summary(report), lang))
    return "\n".join(lines)


def as_warning(text: str) -> str:
    return f"::warning::{_escape_message(text)}"


def _annotation(path: str, finding: Finding) -> str:
    properties = [f"file={_escape_property(path)}"]
    if finding.lines:
        properties.append(f"line={finding.lines[0]}")
    properties.append(f"title={_escape_property(finding.rule)}")
    words = f"{finding.message}\n{finding.hint}" if finding.hint else finding.message
    return f"::{_COMMANDS[Severity(finding.severity)]} {','.join(properties)}::{_escape_message(words)}"


def _escape_message(text: str) -> str:
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")


def _escape_property(text: str) -> str:
    return _escape_message(printable(text, 500)).replace(":", "%3A").replace(",", "%2C")


def append_line(path: str | None, text: str) -> None:
    """Add a line to such a file. Outside GitHub Actions there is none."""
    if path:
        with Path(path).open("a", encoding="utf-8") as file:
            file.write(text + "\n")
