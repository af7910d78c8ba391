"""What every check says and every report shows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, NamedTuple

from hubcheck.texts import Name, Text, translate
from hubcheck.texts.catalogue import rule_families, template

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")
LINES_KEPT = 20


@dataclass(frozen=True)
class Finding:
    """One cause: where it is, what was found, and what to do."""

    rule: str
    message: str
    severity: Severity = "error"
    hint: str | None = None
    column: str | None = None
    lines: Sequence[int] = ()
    count: int = 1
    fixable: bool = False


@dataclass(frozen=True)
class FileReport:
    """The findings on one file, and the families of rules that were run on it."""

    path: str
    findings: tuple[Finding, ...]
    checked: tuple[str, ...] = ()
    strict: bool = False

    @property
    def ok(self) -> bool:
        return not self.having("error") and not (self.strict and self.having("warning"))

    @property
    def passed(self) -> list[str]:
        faulty = {rule_families().get(f.rule, "hub") for f in self.findings if f.severity != "note"}
        return [family for family in self.checked if family not in faulty]

    def having(self, severity: Severity) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == severity]


@dataclass(frozen=True)
class Report:
    """The verdict on some files. It is true when all of them are valid."""

    files: tuple[FileReport, ...]

    @property
    def ok(self) -> bool:
        return all(file.ok for file in self.files)

    @property
    def findings(self) -> list[Finding]:
        return [finding for file in self.files for finding in file.findings]

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """The data that `--format json` prints."""
        files = [
            {
                "path": file.path,
                "ok": file.ok,
                "findings": [vars(finding) | {"lines": list(finding.lines)} for finding in file.findings],
            }
            for file in self.files
        ]
        return {"ok": self.ok, "files": files}


def advice(finding: Finding) -> str | None:
    """The finding's hint, with a word on `hubcheck fix` where that can help."""
    return Text("fix.can", hint=finding.hint) if finding.fixable else finding.hint


def translated(report: Report, lang: str) -> Report:
    """The report as users get it: in their language, and with errors first."""

    def finished(finding: Finding) -> Finding:
        hint = advice(finding)
        return replace(finding, message=translate(finding.message, lang), hint=hint and translate(hint, lang))

    files = (
        replace(file, findings=tuple(map(finished, by_severity(file.findings)))) for file in report.files
    )
    return Report(tuple(files))


def by_severity(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))


class Place(NamedTuple):
    """The first lines that a cause touches, and how many there are in all."""

    lines: tuple[int, ...] = ()
    total: int = 1


def at_lines(lines: Iterable[int]) -> Place:
    ordered = sorted(set(lines))
    return Place(tuple(ordered[:LINES_KEPT]), len(ordered) or 1)


def _from_catalogue(
    severity: Severity,
    key: str,
    place: Place | None = None,
    /,
    *,
    column: str | None = None,
    fixable: bool = False,
    **values: object,
) -> Finding:
    """`key` is a rule id, or `rule.variant`. A variant without a hint gives its rule's cure."""
    rule = key.partition(".")[0]
    lines, count = place or Place()
    values = {"column": Name(column or ""), "count": count} | values
    hint_key = f"{key}.hint" if template("en", f"{key}.hint") is not None else f"{rule}.cure"
    hint = Text(hint_key, **values) if template("en", hint_key) else None
    return Finding(rule, Text(f"{key}.message", **values), severity, hint, column, lines, count, fixable)


error = partial(_from_catalogue, "error")
warning = partial(_from_catalogue, "warning")
note = partial(_from_catalogue, "note")


class Unreadable(Exception):
    """Ends the reading of a file that cannot be read any further."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*(finding.message for finding in findings))
        self.findings = list(findings)
