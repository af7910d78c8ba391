"""CSV bytes to a table of text.

A regular file is UTF-8, and has one row of the same width on each line below its header.
It goes straight to Arrow. Any other file is first made regular.
"""

import io
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from hubcheck.columns import Codes, Column
from hubcheck.files.csv.header import LINES_SEARCHED, LONGEST_HEADER, Header, find_header, split
from hubcheck.files.csv.lines import Lines
from hubcheck.files.csv.records import make_regular
from hubcheck.files.encoding import CONFLICT_MARKER, LINE_END, as_utf8
from hubcheck.files.formats import SIGNATURE_BYTES, refuse_all_but_text
from hubcheck.files.limits import Limits
from hubcheck.files.sources import Entry
from hubcheck.files.table import Origin, Table, plain_name
from hubcheck.findings import PastLimit, Unreadable, at_lines, error

BLOCK = 1 << 20  # The bytes read at a time.
_TAIL_BYTES = 4096
_TOP_BYTES = 2 * LONGEST_HEADER
_CODED_TEXT = pa.dictionary(pa.int32(), pa.string())
_LINE_FEED = ord("\n")
_CARRIAGE_RETURN = ord("\r")


@dataclass(frozen=True)
class _Survey:
    """What one quick pass over a file's bytes shows."""

    first_block: bytes
    line_count: int  # Without the blank lines at the end.
    may_be_regular: bool


def read_csv(entry: Entry, expected: Collection[str], numbers: Collection[str], limits: Limits) -> Table:
    """Read a CSV file, keeping every cell as text.

    The header is found by the `expected` column names. The columns named in `numbers` have mostly
    distinct cells, so they alone are not stored as codes.
    """
    if entry.size <= BLOCK:
        entry = Entry.holding(entry.read())
    table = _read_if_regular(entry, expected, numbers, limits)
    if table is not None:
        return table
    content, encoding_findings = as_utf8(entry.read())
    try:
        if encoding_findings:
            table = _read_if_regular(Entry.holding(content), expected, numbers, limits)
        table = table or _read_irregular(Lines(content), expected, numbers, limits)
    except PastLimit:
        raise
    except Unreadable as stop:
        raise Unreadable(*encoding_findings, *stop.findings) from None
    return replace(table, findings=encoding_findings + table.findings)


def _read_if_regular(
    entry: Entry, expected: Collection[str], numbers: Collection[str], limits: Limits
) -> Table | None:
    survey = _survey(entry, limits)
    if not survey.may_be_regular:
        return None
    top_lines = survey.first_block[:_TOP_BYTES].splitlines(keepends=True)
    # Most files start with their header, and many with the same one.
    header = _clear_header(tuple(top_lines[:1]), tuple(expected))
    header = header or _clear_header(tuple(top_lines[:-1][:LINES_SEARCHED]), tuple(expected))
    if header is None:
        return None
    limits.enforce("columns", len(header.names), at_lines([header.line]))
    return _read_regular(entry, survey, top_lines, header, numbers)


def _survey(entry: Entry, limits: Limits) -> _Survey:
    """Count the file's lines a block at a time, so that a file past a limit is never loaded."""
    line_breaks = 0
    has_nul_byte = False
    tail = b""
    with entry.open() as stream:
        first_block = stream.read(BLOCK)
        refuse_all_but_text(first_block[:SIGNATURE_BYTES])
        block = first_block
        while block:
            breaks_in_block = _count_line_breaks(block)
            if breaks_in_block == 0:
                _refuse_endless_line(block, line_breaks + 1, limits)
            line_breaks += breaks_in_block
            limits.enforce("rows", line_breaks - 1)
            if b"\0" in block:
                has_nul_byte = True
            tail += block[-_TAIL_BYTES:]
            tail = tail[-_TAIL_BYTES:]
            block = stream.read(BLOCK)

    tail_content = tail.rstrip(b"\r\n")
    final_breaks = LINE_END.findall(tail.removeprefix(tail_content).decode())
    line_count = line_breaks + 1 - len(final_breaks)
    limits.enforce("rows", line_count - 1)

    # Arrow forgives a quote that is still open at the end of the file; other readers do not.
    _, _, last_line = tail_content.rpartition(b"\n")
    ends_inside_quote = last_line.count(b'"') % 2 == 1
    return _Survey(first_block, line_count, may_be_regular=not has_nul_byte and not ends_inside_quote)


def _count_line_breaks(block: bytes) -> int:
    """Count line feeds, or carriage returns where there are none, as in files from old Macs."""
    content = np.frombuffer(block, np.uint8)
    line_feeds = int(np.count_nonzero(content == _LINE_FEED))
    if line_feeds:
        return line_feeds
    return int(np.count_nonzero(content == _CARRIAGE_RETURN))


def _refuse_endless_line(block: bytes, line: int, limits: Limits) -> None:
    """Raise Unreadable if `block`, which has no line break, is a full block of text."""
    if len(block) < BLOCK:
        return
    if block.count(b"\0") >= BLOCK // 2:
        # This is binary data, which decoding will report as such.
        return
    if block.count(b",") > limits.columns:
        raise limits.exceeded("columns", at_lines([line]))
    raise limits.exceeded("cell_length", at_lines([line]))


@lru_cache(maxsize=64)
def _clear_header(top_lines: tuple[bytes, ...], expected: tuple[str, ...]) -> Header | None:
    """Return the header if one of the lines is clearly it, and has a separator that Arrow can use."""
    try:
        lines = LINE_END.split(b"".join(top_lines).decode("utf-8-sig"))
        header = find_header(lines, expected)
    except (UnicodeDecodeError, Unreadable):
        return None
    if any(map(CONFLICT_MARKER.match, lines)):
        return None
    if not header.separator.isascii():
        return None
    found_names = {plain_name(name) for name in header.names}
    expected_names = {plain_name(name) for name in expected}
    possible_matches = min(len(expected), len(header.names))
    if len(found_names & expected_names) > possible_matches / 2:
        return header
    return None


def _read_regular(
    entry: Entry, survey: _Survey, top_lines: list[bytes], header: Header, numbers: Collection[str]
) -> Table | None:
    """Read the file with Arrow alone. Returns None if it turns out not to be regular.

    One fault is read past here too: the same trailing separators on every row.
    """
    width = len(header.names)
    first_row = b"".join(top_lines[header.line :][:1]).decode(errors="replace").rstrip("\r\n")
    trailing_cells = split(first_row, header.separator)[width:]
    if any(trailing_cells):
        return None

    names = header.names + trailing_cells
    with entry.open() as stream:
        # A small file is in memory already.
        source = pa.BufferReader(survey.first_block) if entry.size <= BLOCK else stream
        source.seek(sum(map(len, top_lines[: header.line])))
        try:
            columns = _parse(source, entry.size, names, numbers, header.separator, has_line_breaks=False)
        except pa.ArrowInvalid:
            return None

    row_count = len(columns[0])
    lines_of = _line_numbering(entry, survey, header.line, row_count)
    if lines_of is None:
        return None
    for trailing_column in columns[width:]:
        if Column.from_arrow(trailing_column).values != [""]:
            return None

    table = Table(
        header.names, columns[:width], lines_of, Origin.CSV, at_lines([header.line]), list(header.findings)
    )
    if not trailing_cells:
        return table
    every_row = table.place(np.ones(row_count, bool))
    trailing = error("ragged-row.trailing", every_row, fixable=True, found=first_row, expected=width)
    return replace(table, findings=[*header.findings, trailing])


def _line_numbering(
    entry: Entry, survey: _Survey, header_line: int, row_count: int
) -> Callable[[Codes], Codes] | None:
    """Return a function from row numbers to line numbers, or None unless each row is one line."""
    if row_count == survey.line_count - header_line:
        # Rows count from 0, and lines from 1.
        return lambda rows: rows + header_line + 1

    # Arrow skips blank lines, which may explain why there are fewer rows than lines.
    with io.TextIOWrapper(entry.open(), "latin-1") as lines:
        # Mapping a built-in method runs no Python code for each line.
        is_filled = np.fromiter(map("\n".__ne__, lines), bool)
    filled_indexes = np.flatnonzero(is_filled)
    row_indexes = filled_indexes[filled_indexes >= header_line]
    if row_count != len(row_indexes):
        return None
    return lambda rows: row_indexes[rows] + 1


def _read_irregular(
    lines: Lines, expected: Collection[str], numbers: Collection[str], limits: Limits
) -> Table:
    """Find the header and make the rows regular, with a finding for each fault."""
    header = find_header(lines[:LINES_SEARCHED], expected)
    header_place = at_lines([header.line])
    limits.enforce("columns", len(header.names), header_place)

    regular = make_regular(lines, header)
    source = pa.BufferReader(regular.content or b"\n")  # Arrow refuses a file of no bytes.
    try:
        columns = _parse(
            source,
            len(regular.content),
            regular.names,
            numbers,
            regular.separator,
            has_line_breaks=regular.has_line_breaks,
        )
    except pa.ArrowInvalid:  # A row that is longer than a block.
        raise limits.exceeded("cell_length") from None

    row_lines = regular.lines

    def lines_of(rows: Codes) -> Iterable[int]:
        return map(int, row_lines[rows])

    findings = header.findings + regular.findings
    table = Table(regular.names, columns, lines_of, Origin.CSV, header_place, findings)
    return replace(table, unread_rows=len(regular.unread_rows), set_aside=regular.unread_rows)


def _parse(
    source: BinaryIO | pa.NativeFile,
    size: int,
    names: Sequence[str],
    numbers: Collection[str],
    separator: str,
    *,
    has_line_breaks: bool,
) -> list[pa.ChunkedArray]:
    """Parse about `size` bytes of rows with Arrow, into a column of text for each of `names`."""
    # Arrow knows the columns by position, since names may be empty or repeated.
    types = {}
    for position, name in enumerate(names):
        if plain_name(name) in numbers:
            types[str(position)] = pa.string()
        else:
            types[str(position)] = _CODED_TEXT
    table = pyarrow.csv.read_csv(
        source,
        pyarrow.csv.ReadOptions(column_names=list(types), use_threads=size > BLOCK),
        pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=has_line_breaks),
        pyarrow.csv.ConvertOptions(column_types=types, strings_can_be_null=False),
    )
    return list(table.columns)
