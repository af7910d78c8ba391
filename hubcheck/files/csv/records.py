"""Making an irregular CSV file regular. Only its odd lines go through Python, one by one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice
from typing import NamedTuple

import numpy as np

from hubcheck.columns import Codes
from hubcheck.files.csv.header import Header, split
from hubcheck.files.csv.lines import Lines
from hubcheck.files.encoding import CONFLICT_MARKER
from hubcheck.files.writers import csv_text
from hubcheck.findings import Finding, at_lines, error

# A quote that is still open after this many more lines is taken to be a mistake.
LONGEST_QUOTED_RUN = 20
_ROWS_SEARCHED_FOR_ROW_NAMES = 5


class LineFault(StrEnum):
    """What can be wrong with the form of a line. The value is the catalogue key of its message."""

    CONFLICT_MARKER = "conflict"
    UNCLOSED_QUOTE = "ragged-row.quote"
    TOO_FEW_CELLS = "ragged-row.short"
    TOO_MANY_CELLS = "ragged-row.long"
    TRAILING_SEPARATORS = "ragged-row.trailing"


# A row with one of these faults is left out, since its cells cannot be matched to the columns.
_UNREADABLE_ROW = {LineFault.UNCLOSED_QUOTE, LineFault.TOO_FEW_CELLS, LineFault.TOO_MANY_CELLS}


@dataclass(frozen=True)
class Regular:
    """The readable rows as text without a header, all of the same width."""

    names: list[str]
    separator: str
    content: bytes
    has_line_breaks: bool  # Inside any cell.
    lines: Codes  # The line of the original file on which each row starts.
    findings: list[Finding]
    # The text of each row that is left out, by its line.
    unread_rows: dict[int, str]


class _Record(NamedTuple):
    """One row's first and last line, and its cells, or the fault that keeps it from having any."""

    first_line: int
    last_line: int
    cells: list[str]
    fault: LineFault | None = None


def make_regular(lines: Lines, header: Header) -> Regular:
    """Rewrite the rows below `header` so that Arrow can read them, and report the faulty lines."""
    names = ["", *header.names] if _has_row_names(lines, header) else header.names
    # A header with trailing separators ends in nameless columns, which a row need not fill.
    named_width = max(position for position, name in enumerate(names, 1) if name.strip())
    separator = header.separator if header.separator.isascii() else ","
    is_plain = lines.are_plain_rows(separator, len(names)) & (separator == header.separator)
    starts_a_row = np.arange(len(lines)) >= header.line
    odd_lines = np.flatnonzero(starts_a_row & ~is_plain) + 1

    parts: list[bytes | memoryview] = []
    has_line_breaks = False
    last_line_done = header.line
    lines_by_fault: dict[LineFault, list[int]] = defaultdict(list)
    lines_by_fault[LineFault.CONFLICT_MARKER] = _conflict_markers(lines[: header.line])
    for first_line, last_line, cells, fault in _records(lines, header, odd_lines.tolist()):
        parts.append(lines.bytes_between(last_line_done, first_line - 1))
        has_line_breaks |= last_line > first_line
        last_line_done = last_line
        fault = fault or _fault_of_width(cells, len(names), named_width)
        if fault:
            lines_by_fault[fault].append(first_line)
        if cells and fault not in _UNREADABLE_ROW:
            padding = [""] * (len(names) - len(cells))
            parts.append(_as_csv_line(cells[: len(names)] + padding, separator).encode())
            starts_a_row[first_line:last_line] = False
        else:
            starts_a_row[first_line - 1 : last_line] = False
    parts.append(lines.bytes_between(last_line_done, len(lines)))

    findings = list(_findings(lines_by_fault, lines, header.separator, named_width))
    unread_lines = [number for fault in _UNREADABLE_ROW for number in lines_by_fault[fault]]
    unread_rows = {number: _with_commas(lines[number - 1], header.separator) for number in unread_lines}
    row_lines = np.flatnonzero(starts_a_row) + 1
    return Regular(names, separator, b"".join(parts), has_line_breaks, row_lines, findings, unread_rows)


def _findings(
    lines_by_fault: dict[LineFault, list[int]], lines: Lines, separator: str, width: int
) -> Iterator[Finding]:
    for fault, numbers in lines_by_fault.items():
        if numbers:
            line = lines[numbers[0] - 1]
            fixable = fault is LineFault.TRAILING_SEPARATORS
            cell_count = len(split(line, separator))
            yield error(
                fault.value, at_lines(numbers), fixable=fixable, found=line, cells=cell_count, expected=width
            )


def _with_commas(line: str, separator: str) -> str:
    """Return a line with the separator that the other lines get, if its cells can be told apart."""
    if separator == "," or '"' in line:
        return line
    return csv_text([split(line, separator)]).removesuffix("\n")


def _conflict_markers(lines: Sequence[str]) -> list[int]:
    return [number for number, line in enumerate(lines, 1) if CONFLICT_MARKER.match(line)]


def _fault_of_width(cells: list[str], width: int, named_width: int) -> LineFault | None:
    """Name the fault of a row that is not as wide as the header. Return None if there is none."""
    is_blank = not "".join(cells).strip()
    if is_blank:
        # Blank rows have a rule of their own.
        return None
    if len(cells) < named_width:
        return LineFault.TOO_FEW_CELLS
    if len(cells) <= width:
        return None
    extra_content = "".join(cells[width:]).strip()
    if extra_content:
        return LineFault.TOO_MANY_CELLS
    return LineFault.TRAILING_SEPARATORS


def _records(lines: Sequence[str], header: Header, numbers: Iterable[int]) -> Iterator[_Record]:
    """Yield the record that starts on each of some lines. An empty line has no cells.

    A record is one line, or several if a quoted cell has line breaks.
    """
    last_line = 0
    for number in numbers:
        if number <= last_line:
            continue
        line = lines[number - 1]
        if not line:
            record = _Record(number, number, [])
        elif CONFLICT_MARKER.match(line):
            record = _Record(number, number, [], LineFault.CONFLICT_MARKER)
        elif line.count('"') % 2 == 0:
            record = _Record(number, number, split(line, header.separator))
        else:
            closing_line = _line_closing_quote(lines, number, header)
            if closing_line is None:
                record = _Record(number, number, [], LineFault.UNCLOSED_QUOTE)
            else:
                record = _Record(number, closing_line, _cells_across(lines, number, closing_line, header))
        last_line = record.last_line
        yield record


def _line_closing_quote(lines: Sequence[str], first_line: int, header: Header) -> int | None:
    """Find the line that closes the quote opened on `first_line`, if the lines then make one whole row."""
    last_searched = min(first_line + LONGEST_QUOTED_RUN, len(lines))
    for number in range(first_line + 1, last_searched + 1):
        closes_quote = lines[number - 1].count('"') % 2 == 1
        if closes_quote:
            cells = _cells_across(lines, first_line, number, header)
            if len(cells) == len(header.names):
                return number
            return None
    return None


def _cells_across(lines: Sequence[str], first_line: int, last_line: int, header: Header) -> list[str]:
    record = "\n".join(lines[first_line - 1 : last_line])
    return split(record, header.separator)


def _has_row_names(lines: Sequence[str], header: Header) -> bool:
    """Tell whether rows are numbered in a column that the header lacks, as by R's write.table."""
    records = _records(lines, header, range(header.line + 1, len(lines) + 1))
    filled = (record for record in records if record.cells or record.fault)
    first_records = [record.cells for record in islice(filled, _ROWS_SEARCHED_FOR_ROW_NAMES)]
    if not first_records:
        return False
    for row_number, record in enumerate(first_records, 1):
        # An empty last cell comes from a trailing separator, not from an extra column.
        has_extra_column = len(record) == len(header.names) + 1 and record[-1] != ""
        if not has_extra_column or record[0] != str(row_number):
            return False
    return True


def _as_csv_line(cells: list[str], separator: str) -> str:
    """Join cells, each in quotes."""
    escaped = [cell.replace('"', '""') for cell in cells]
    return '"' + f'"{separator}"'.join(escaped) + '"\n'
