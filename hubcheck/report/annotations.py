"""The report as GitHub Actions annotations."""

from hubcheck.findings import Report
from hubcheck.report.wording import verdict
from hubcheck.texts import printable, translate

_LEVELS = {"error": "error", "warning": "warning", "note": "notice"}


def _data(text: str) -> str:
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")


def _property(text: str) -> str:
    return _data(printable(text, 500)).replace(":", "%3A").replace(",", "%2C")


def as_warning(text: str) -> str:
    return f"::warning::{_data(text)}"


def render_annotations(report: Report, lang: str) -> str:
    commands = []
    for file in report.files:
        for finding in file.findings:
            line = f",line={finding.lines[0]}" if finding.lines else ""
            words = "\n".join(filter(None, (finding.message, finding.hint)))
            properties = f"file={_property(file.path)}{line},title={_property(finding.rule)}"
            commands.append(f"::{_LEVELS[finding.severity]} {properties}::{_data(words)}")
    return "\n".join([*commands, translate(verdict(report), lang)])
