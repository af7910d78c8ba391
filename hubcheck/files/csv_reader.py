"""CSV bytes to a table of text. Regular files go straight to Arrow; the rest are straightened first."""

import io
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from hubcheck.columns import Codes, Column
from hubcheck.files.csv_header import LINES_SEARCHED, Header, find_header, split
from hubcheck.files.csv_records import make_regular
from hubcheck.files.encoding import LINE_END, decode, refuse_other_formats
from hubcheck.files.limits import Limits
from hubcheck.files.sources import Entry
from hubcheck.files.table import Origin, Table, plain_name
from hubcheck.findings import Unreadable, at_lines, error

BLOCK = 1 << 20
_CODED_TEXT = pa.dictionary(pa.int32(), pa.string())
_LF, _CR = b"\n\r"


@dataclass(frozen=True)
class _Survey:
    start: bytes
    lines: int  # Up to the last line that holds anything.
    is_regular: bool


def read_csv(entry: Entry, expected: Collection[str], numbers: Collection[str], limits: Limits) -> Table:
    """`expected` names find the header. `numbers` are columns of mostly distinct cells."""
    survey = _survey(entry, limits)
    first_line = survey.start[:20_000].partition(b"\n")[0].partition(b"\r")[0]
    if survey.is_regular and (header := _plain_header(first_line, tuple(expected))):
        limits.enforce("columns", len(header.names), at_lines([1]))
        with suppress(pa.ArrowInvalid):
            if table := _read_regular(entry, survey, header, numbers):
                return table
    return _read_irregular(entry, expected, numbers, limits)


def _read_regular(entry: Entry, survey: _Survey, header: Header, numbers: Collection[str]) -> Table | None:
    """None unless each row is one line, so that a row's number gives its line."""
    first_row = b"".join(survey.start[:4000].splitlines()[1:2]).decode(errors="replace")
    surplus = split(first_row, header.separator)[len(header.names) :]
    if any(surplus):
        return None
    with entry.open() as stream:
        source = pa.BufferReader(survey.start) if entry.size <= BLOCK else stream
        columns = _parse(source, header.names + surplus, numbers, entry.size, 1, header.separator)
    rows, width, findings = len(columns[0]), len(header.names), list(header.findings)
    lines_of = _numbering(entry, survey, rows)
    if not lines_of or any(Column.from_arrow(column).values != [""] for column in columns[width:]):
        return None
    table = Table(header.names, columns[:width], lines_of, Origin.CSV, at_lines([1]), findings)
    if surplus:
        place = table.place(np.ones(rows, bool))
        findings.append(error("ragged-row.trailing", place, fixable=True, found=first_row, expected=width))
    return table


def _numbering(entry: Entry, survey: _Survey, rows: int) -> Callable[[Codes], Codes] | None:
    """From rows to their lines. Arrow skips blank lines, so they are looked for if the counts differ."""
    if rows == survey.lines - 1:
        return lambda some: some + 2
    with io.TextIOWrapper(entry.open(), "latin-1") as text:
        filled = np.flatnonzero(np.fromiter(map("\n".__ne__, text), bool))
    return (lambda some: filled[some + 1] + 1) if rows == len(filled) - 1 else None


def _survey(entry: Entry, limits: Limits) -> _Survey:
    """One quick pass, so that a file past a limit is never loaded."""
    breaks, is_regular = 0, True
    with entry.open() as stream:
        start = block = stream.read(BLOCK)
        refuse_other_formats(start[:200])
        tail = b""
        while block:
            content = np.frombuffer(block, np.uint8)
            found = int(np.count_nonzero(content == _LF) or np.count_nonzero(content == _CR))
            if not found and len(block) == BLOCK and block.count(b"\0") < BLOCK // 2:
                widest = "columns" if block.count(b",") > limits.columns else "cell_length"
                raise limits.exceeded(widest, at_lines([breaks + 1]))
            breaks += found
            limits.enforce("rows", breaks - 1)
            is_regular = is_regular and b"\0" not in block
            tail, block = (tail + block[-4096:])[-4096:], stream.read(BLOCK)
    filled = tail.rstrip(b"\r\n")
    lines = breaks + 1 - len(LINE_END.findall(tail[len(filled) :].decode()))
    limits.enforce("rows", lines - 1)
    # Arrow forgives a quote that is still open at the end of the file; other readers do not.
    return _Survey(start, lines, is_regular and filled.rpartition(b"\n")[2].count(b'"') % 2 == 0)


@cache
def _plain_header(first_line: bytes, expected: tuple[str, ...]) -> Header | None:
    try:
        header = find_header([first_line.decode("utf-8-sig")], expected)
    except (UnicodeDecodeError, Unreadable):
        return None
    known = {plain_name(name) for name in header.names} & {plain_name(name) for name in expected}
    return (
        header
        if header.separator.isascii() and 2 * len(known) > min(len(expected), len(header.names))
        else None
    )


def _read_irregular(
    entry: Entry, expected: Collection[str], numbers: Collection[str], limits: Limits
) -> Table:
    text, findings = decode(entry.read())
    lines = LINE_END.split(text)
    del text
    try:
        header = find_header(lines[:LINES_SEARCHED], expected)
    except Unreadable as stop:
        raise Unreadable(*findings, *stop.findings) from None
    limits.enforce("columns", len(header.names), at_lines([header.line]))
    regular = make_regular(lines, header)
    del lines
    try:
        columns = _parse(
            pa.BufferReader(regular.content or b"\n"), regular.names, numbers, len(regular.content)
        )
    except pa.ArrowInvalid:  # A row that is longer than a block.
        raise limits.exceeded("cell_length") from None

    def lines_of(rows: Codes) -> Iterable[int]:
        return (regular.lines[row] for row in rows)

    findings += header.findings + regular.findings
    return Table(
        regular.names, columns, lines_of, Origin.CSV, at_lines([header.line]), findings, regular.unread_rows
    )


def _parse(
    source: BinaryIO | pa.NativeFile,
    names: Sequence[str],
    numbers: Collection[str],
    size: int,
    skip: int = 0,
    separator: str = ",",
) -> list[pa.ChunkedArray]:
    types = {str(i): pa.string() if plain_name(n) in numbers else _CODED_TEXT for i, n in enumerate(names)}
    table = pyarrow.csv.read_csv(
        source,
        pyarrow.csv.ReadOptions(column_names=list(types), skip_rows=skip, use_threads=size > BLOCK),
        pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=not skip),
        pyarrow.csv.ConvertOptions(column_types=types, strings_can_be_null=False),
    )
    return list(table.columns)
