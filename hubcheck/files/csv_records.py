"""Reading an irregular CSV file line by line: slow, but it knows the line of each row."""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice

from hubcheck.files.csv_header import Header, split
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
    """The readable rows as comma-separated text without a header, all of the same width."""

    names: list[str]
    content: bytes
    lines: Sequence[int]  # The line of the original file on which each row starts.
    findings: list[Finding]
    # The text of each row that is left out, by its line.
    unread_rows: dict[int, str]


def make_regular(lines: Sequence[str], header: Header) -> Regular:
    """Rewrite the rows below `header` so that Arrow can read them, and report the faulty lines."""
    names = header.names
    if _has_row_names(lines, header):
        names = ["", *names]
    width = len(names)
    # A header with trailing separators ends in nameless columns, which a row need not fill.
    named_width = max(position for position, name in enumerate(names, 1) if name.strip())

    rows = []
    row_lines = array("l")
    lines_by_fault: dict[LineFault, list[int]] = defaultdict(list)
    lines_by_fault[LineFault.CONFLICT_MARKER] = _conflict_markers(lines[: header.line])
    first_cell_count: dict[LineFault, int] = {}
    for number, record in _records(lines, header):
        if not isinstance(record, list):
            lines_by_fault[record].append(number)
            continue
        cells = record
        if len(cells) != width:
            fault = _fault_of_width(cells, width, named_width)
            if fault:
                lines_by_fault[fault].append(number)
            if fault in _UNREADABLE_ROW:
                first_cell_count.setdefault(fault, len(cells))
                continue
            padding = [""] * (width - len(cells))
            cells = cells[:width] + padding
        rows.append(_as_csv_line(cells))
        row_lines.append(number)

    findings = []
    for fault, numbers in lines_by_fault.items():
        if numbers:
            finding = error(
                fault.value,
                at_lines(numbers),
                fixable=fault is LineFault.TRAILING_SEPARATORS,
                found=lines[numbers[0] - 1],
                cells=first_cell_count.get(fault, 0),
                expected=named_width,
            )
            findings.append(finding)
    unread_lines = [number for fault in _UNREADABLE_ROW for number in lines_by_fault[fault]]
    unread_rows = {number: _with_commas(lines[number - 1], header.separator) for number in unread_lines}
    return Regular(names, "".join(rows).encode(), row_lines, findings, unread_rows)


def _with_commas(line: str, separator: str) -> str:
    """Return a line with the separator that the other lines get, if its cells can be told apart."""
    if separator == "," or '"' in line:
        return line
    return csv_text([split(line, separator)]).removesuffix("\n")


def _conflict_markers(lines: Sequence[str]) -> list[int]:
    return [number for number, line in enumerate(lines, 1) if CONFLICT_MARKER.match(line)]


def _fault_of_width(cells: list[str], width: int, named_width: int) -> LineFault | None:
    """Name the fault of a row that is not as wide as the header, or return None if it does no harm."""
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


def _records(lines: Sequence[str], header: Header) -> Iterator[tuple[int, list[str] | LineFault]]:
    """Yield each record's line number and its cells, or the fault that keeps it from having any.

    A record is one line, or several if a quoted cell has line breaks. Empty lines are skipped.
    """
    number = header.line
    while number < len(lines):
        number += 1
        line = lines[number - 1]
        if not line:
            continue
        if CONFLICT_MARKER.match(line):
            yield number, LineFault.CONFLICT_MARKER
        elif line.count('"') % 2 == 0:
            yield number, split(line, header.separator)
        else:
            last_line = _line_closing_quote(lines, number, header)
            if last_line is None:
                yield number, LineFault.UNCLOSED_QUOTE
            else:
                yield number, _cells_across(lines, number, last_line, header)
                number = last_line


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
    first_records = list(islice(_records(lines, header), _ROWS_SEARCHED_FOR_ROW_NAMES))
    if not first_records:
        return False
    for row_number, (_, record) in enumerate(first_records, 1):
        if isinstance(record, LineFault):
            return False
        # An empty last cell comes from a trailing separator, not from an extra column.
        has_extra_column = len(record) == len(header.names) + 1 and record[-1] != ""
        if not has_extra_column or record[0] != str(row_number):
            return False
    return True


def _as_csv_line(cells: list[str]) -> str:
    """Join cells with commas, each in quotes."""
    escaped = [cell.replace('"', '""') for cell in cells]
    return '"' + '","'.join(escaped) + '"\n'
