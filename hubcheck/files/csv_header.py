"""Finding a CSV file's header and its separator."""

import csv
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from hubcheck.files.encoding import CONFLICT_MARKER
from hubcheck.files.table import plain_name
from hubcheck.findings import Finding, Unreadable, at_lines, error
from hubcheck.texts import Text

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", "，": "wide-comma", " ": "space"}
LINES_SEARCHED = 50


@dataclass(frozen=True)
class Header:
    line: int
    names: list[str]
    separator: str
    findings: list[Finding]


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator))
    except csv.Error:
        return line.replace('"', "").split(separator)


def find_header(lines: Sequence[str], expected: Collection[str]) -> Header:
    """The first line that holds half of the expected names, or else the one that holds most."""
    wanted = {plain_name(name) for name in expected}
    best = (0, 0, ",")
    for number, line in enumerate(lines[:LINES_SEARCHED], 1):
        for separator in SEPARATORS:
            score = len(wanted & {plain_name(name) for name in split(line[:20_000], separator)})
            if score > best[0]:
                best = (score, number, separator)
            if 2 * best[0] > len(wanted):
                return _header(lines, *best[1:])
    if best[0]:
        return _header(lines, *best[1:])
    raise Unreadable(_why_no_header(lines, expected))


def _header(lines: Sequence[str], number: int, separator: str) -> Header:
    findings = []
    above = [n for n, line in enumerate(lines[: number - 1], 1) if line and not CONFLICT_MARKER.match(line)]
    if above:
        variant = "sep" if re.match(r'"?sep=', lines[above[0] - 1], re.IGNORECASE) else "above"
        # A row of figures above the header is data, which `fix` must not drop.
        has_data = any(sum(map(bool, split(lines[n - 1], separator))) > 4 for n in above if separator != " ")
        found = lines[above[0] - 1]
        findings.append(error(f"header.{variant}", at_lines(above), fixable=not has_data, found=found))
    if separator != ",":
        name = Text(f"separators.{SEPARATORS[separator]}")
        findings.append(error("separator", at_lines([number]), fixable=True, separator=name))
    return Header(number, split(lines[number - 1], separator), separator, findings)


def _why_no_header(lines: Sequence[str], expected: Collection[str]) -> Finding:
    number, first = next(((n, line) for n, line in enumerate(lines, 1) if line.strip(' \t,;"')), (0, ""))
    if not first:
        return error("empty.file")
    if first.startswith('"') and len(split(first, ",")) == 1 and plain_name(first).count(",") > 1:
        return error("header.one-column", at_lines([number]))
    return error("header.absent", at_lines([number]), found=first, expected=list(expected))
