"""Finding a CSV file's header and its separator."""

import csv
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from hubcheck.files.encoding import CONFLICT_MARKER
from hubcheck.files.table import plain_name
from hubcheck.findings import Finding, Unreadable, at_lines, error
from hubcheck.texts import Text

# Each with the catalogue key of its name.
_WRONG_SEPARATORS = {
    ";": "separators.semicolon",
    "\t": "separators.tab",
    "|": "separators.bar",
    "，": "separators.wide-comma",
    " ": "separators.space",
}
SEPARATORS = (",", *_WRONG_SEPARATORS)
LINES_SEARCHED = 50
LONGEST_HEADER = 20_000
_MOST_CELLS_IN_A_TITLE = 4
# Excel's way to declare a separator: a first line such as `sep=;`.
_SEP_LINE = re.compile(r'"?sep=', re.IGNORECASE)
_FIGURE = re.compile(r"\s*-?[0-9]")


@dataclass(frozen=True)
class Header:
    """The column names, the line that they are on (the first is 1), and what is wrong with them."""

    line: int
    names: list[str]
    separator: str
    findings: list[Finding]


def split(line: str, separator: str) -> list[str]:
    """Split a line into its cells. A separator inside quotes does not count."""
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator))
    except csv.Error:
        return line.replace('"', "").split(separator)


def find_header(lines: Sequence[str], expected: Collection[str]) -> Header:
    """Find the first line that has over half of the `expected` names, or else the one that has most.

    Each line is tried with each separator. Raises Unreadable if no line looks like a header.
    """
    wanted = {plain_name(name) for name in expected}
    most_matches = 0
    best_line, best_separator = 0, ","
    for number, line in enumerate(lines[:LINES_SEARCHED], 1):
        for separator in SEPARATORS:
            cells = split(line[:LONGEST_HEADER], separator)
            names = {plain_name(cell) for cell in cells}
            matches = len(wanted & names)
            if matches > len(wanted) / 2:
                return _header_at(lines, number, separator)
            if matches > most_matches:
                most_matches = matches
                best_line, best_separator = number, separator
    if most_matches:
        return _header_at(lines, best_line, best_separator)
    translated = _header_with_other_names(lines[:LINES_SEARCHED], len(wanted))
    if translated is None:
        raise Unreadable(_why_no_header(lines, expected))
    return translated


def _header_with_other_names(lines: Sequence[str], expected_count: int) -> Header | None:
    """Find a line of words above a row of figures, such as a header that was translated."""
    for number, (line, next_line) in enumerate(pairwise(lines), 1):
        for separator in SEPARATORS:
            names = split(line[:LONGEST_HEADER], separator)
            cells = split(next_line[:LONGEST_HEADER], separator)
            is_wide_enough = len(list(filter(None, names))) > max(expected_count / 2, 1)
            if separator == " " or not is_wide_enough or len(cells) != len(names):
                continue
            if any(map(_FIGURE.match, names)):
                return None
            if any(map(_FIGURE.match, cells)):
                return _header_at(lines, number, separator)
    return None


def _header_at(lines: Sequence[str], number: int, separator: str) -> Header:
    """Read line `number` as the header, reporting lines above it and a separator that is no comma."""
    findings = _check_lines_above(lines[: number - 1], separator)
    if separator != ",":
        separator_name = Text(_WRONG_SEPARATORS[separator])
        findings.append(error("separator", at_lines([number]), fixable=True, separator=separator_name))
    names = split(lines[number - 1], separator)
    return Header(number, names, separator, findings)


def _check_lines_above(lines_above: Sequence[str], separator: str) -> list[Finding]:
    """Report what stands above the header. Conflict markers are left to the reading of the rows."""
    numbers = []
    texts = []
    for number, line in enumerate(lines_above, 1):
        if line and not CONFLICT_MARKER.match(line):
            numbers.append(number)
            texts.append(line)
    if not texts:
        return []

    # `fix` drops the lines above the header, and must not drop data.
    fixable = not any(_looks_like_data(line, separator) for line in texts)
    if _SEP_LINE.match(texts[0]):
        return [error("header.sep", at_lines(numbers), fixable=fixable, found=texts[0])]
    return [
        error(
            "header.above" if fixable else "header.data", at_lines(numbers), fixable=fixable, found=texts[0]
        )
    ]


def _looks_like_data(line: str, separator: str) -> bool:
    """Tell a row of data from a title, by its number of filled cells."""
    if separator == " ":
        # Each word of a title would count as a cell.
        return False
    filled_cells = [cell for cell in split(line, separator) if cell]
    return len(filled_cells) > _MOST_CELLS_IN_A_TITLE


def _why_no_header(lines: Sequence[str], expected: Collection[str]) -> Finding:
    """Explain a missing header from the first line that has any content."""
    for number, line in enumerate(lines, 1):
        if not line.strip(' \t,;"'):
            continue
        is_one_quoted_cell = line.startswith('"') and len(split(line, ",")) == 1
        if is_one_quoted_cell and plain_name(line).count(",") > 1:
            return error("header.one-column", at_lines([number]))
        return error("header.absent", at_lines([number]), found=line, expected=list(expected))
    return error("empty.file")
