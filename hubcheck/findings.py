"""What every check says and every report shows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from typing import Any, NamedTuple

from hubcheck.texts import Name, Text, translate
from hubcheck.texts.catalogue import template

LINES_KEPT = 20


class Severity(StrEnum):
    """An error makes a file invalid, a warning does so only with `--strict`, and a note never does."""

    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


class Family(StrEnum):
    """The families of rules, in the order in which they run. Each has a file of texts."""

    NAMES = "names"
    FORMAT = "format"
    COLUMNS = "columns"
    CELLS = "cells"
    ROWS = "rows"
    VALUES = "values"
    SAMPLES = "samples"
    PLAUSIBILITY = "plausibility"
    HUB = "hub"
    CONFIGURATION = "configuration"
    METADATA = "metadata"
    TARGET = "target"
    DEADLINE = "deadline"
    REVIEW = "review"

    @property
    def label(self) -> Text:
        return Text(f"family.{self}")


@dataclass(frozen=True)
class Finding:
    """One cause: where it is, what was found, and what to do."""

    rule: str
    message: str
    severity: str = "error"
    hint: str | None = None
    column: str | None = None
    lines: Sequence[int] = ()
    count: int = 1
    fixable: bool = False

    @property
    def is_error(self) -> bool:
        return self.severity == Severity.ERROR

    @property
    def is_warning(self) -> bool:
        return self.severity == Severity.WARNING

    @property
    def is_note(self) -> bool:
        return self.severity == Severity.NOTE


def key_of(finding: Finding) -> str | None:
    """Return the catalogue's key for one of hubcheck's own findings, such as `header.absent`."""
    return finding.message.key.removesuffix(".message") if isinstance(finding.message, Text) else None


def errors_among(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.is_error]


@dataclass(frozen=True)
class FileReport:
    """The findings on one file. `passed` are the families of rules that ran and found no fault."""

    path: str
    findings: tuple[Finding, ...]
    passed: tuple[Family, ...] = ()
    strict: bool = False
    # False for a file that no rule applies to. It fails nothing, but is not called valid either.
    is_checked: bool = True
    # True for a forecast that the hub does not have yet, and whose round is not open.
    misses_its_round: bool = False

    @property
    def ok(self) -> bool:
        if self.strict and self.warnings:
            return False
        return not self.errors

    @property
    def errors(self) -> list[Finding]:
        return errors_among(self.findings)

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_warning]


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
        """Return the data that `--format json` prints."""
        files = []
        for file in self.files:
            findings = [vars(finding) | {"lines": list(finding.lines)} for finding in file.findings]
            files.append({"path": file.path, "ok": file.ok, "checked": file.is_checked, "findings": findings})
        return {"ok": self.ok, "files": files}


def translated(report: Report, lang: str) -> Report:
    """Return the report as users get it: in their language, and with errors first."""
    ranks = {severity.value: rank for rank, severity in enumerate(Severity)}
    files = []
    for file in report.files:
        errors_first = sorted(file.findings, key=lambda finding: ranks[finding.severity])
        findings = tuple(_translated_finding(finding, lang) for finding in errors_first)
        files.append(replace(file, findings=findings))
    return Report(tuple(files))


def _translated_finding(finding: Finding, lang: str) -> Finding:
    hint = finding.hint
    if finding.fixable:
        hint = Text("fix.can", hint=hint)
    if hint:
        hint = translate(hint, lang)
    return replace(finding, message=translate(finding.message, lang), hint=hint)


class Place(NamedTuple):
    """The first lines that a cause touches, and how many there are in all."""

    lines: tuple[int, ...] = ()
    total: int = 1


def at_lines(lines: Iterable[int]) -> Place:
    ordered = sorted(set(lines))
    return Place(tuple(ordered[:LINES_KEPT]), max(len(ordered), 1))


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
    """Make a finding from the texts under `key`, which is a rule id or `rule.variant`.

    `values` fill the texts' placeholders. A variant without a hint of its own gives its rule's cure.
    """
    rule = key.partition(".")[0]
    lines, count = place or Place()
    values = {"column": Name(column or ""), "count": count} | values
    message = Text(f"{key}.message", **values)
    hint_key = f"{key}.hint"
    if template("en", hint_key) is None:
        hint_key = f"{rule}.cure"
    hint = None
    if template("en", hint_key):
        hint = Text(hint_key, **values)
    return Finding(rule, message, severity.value, hint, column, lines, count, fixable)


error = partial(_from_catalogue, Severity.ERROR)
warning = partial(_from_catalogue, Severity.WARNING)
note = partial(_from_catalogue, Severity.NOTE)


class Unreadable(Exception):
    """Ends the reading of a file that cannot be read any further."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*(finding.message for finding in findings))
        self.findings = list(findings)


class PastLimit(Unreadable):
    """Ends the reading of a file that is larger than the hub's limits allow."""
