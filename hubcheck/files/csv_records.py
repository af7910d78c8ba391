"""Walking an irregular CSV file line by line: slow, but it knows where each row stands."""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from hubcheck.files.csv_header import Header, split
from hubcheck.files.encoding import CONFLICT_MARKER
from hubcheck.findings import Finding, at_lines, error

LONGEST_QUOTED_RUN = 20


@dataclass(frozen=True)
class Regular:
    """The readable rows as comma-separated text without a header, all of the same width."""

    names: list[str]
    content: bytes
    lines: Sequence[int]
    findings: list[Finding]
    unread_rows: int


def make_regular(lines: Sequence[str], header: Header) -> Regular:
    names = ["", *header.names] if _has_row_names(lines, header) else header.names
    width, named = len(names), max(i for i, name in enumerate(names, 1) if name.strip())
    rows, starts = [], array("l")
    faults: dict[str, list[int]] = defaultdict(list)
    widths: dict[str, int] = {}
    faults["conflict"] = [n for n, line in enumerate(lines[: header.line], 1) if CONFLICT_MARKER.match(line)]
    for number, cells in _records(lines, header):
        if isinstance(cells, str):
            faults[cells].append(number)
            continue
        if len(cells) != width and any(cell.strip() for cell in cells):
            if len(cells) < named or any(cell.strip() for cell in cells[width:]):
                variant = "ragged-row.short" if len(cells) < width else "ragged-row.long"
                faults[variant].append(number)
                widths.setdefault(variant, len(cells))
                continue
            if len(cells) > width:
                faults["ragged-row.trailing"].append(number)
        rows.append(_joined([*cells, *[""] * (width - len(cells))][:width]))
        starts.append(number)
    findings = [
        error(
            key,
            at_lines(numbers),
            fixable=key == "ragged-row.trailing",
            found=lines[numbers[0] - 1],
            cells=widths.get(key, 0),
            expected=named,
        )
        for key, numbers in faults.items()
        if numbers
    ]
    unread = sum(len(faults[key]) for key in ("ragged-row.short", "ragged-row.long", "ragged-row.quote"))
    return Regular(names, "".join(rows).encode(), starts, findings, unread)


def _records(lines: Sequence[str], header: Header) -> Iterator[tuple[int, list[str] | str]]:
    """Each record's first line and its cells, or the key of the fault that it is instead."""
    index = header.line
    while index < len(lines):
        line, number = lines[index], index + 1
        index += 1
        if CONFLICT_MARKER.match(line):
            yield number, "conflict"
        elif line.count('"') % 2 == 0:
            if line:
                yield number, split(line, header.separator)
        elif (end := _closing_line(lines, index, header)) is None:
            yield number, "ragged-row.quote"
        else:
            yield number, split("\n".join(lines[number - 1 : end]), header.separator)
            index = end


def _closing_line(lines: Sequence[str], opened: int, header: Header) -> int | None:
    """The line that ends a quoted line break which starts on line `opened`, if that gives a whole row."""
    for end in range(opened + 1, min(opened + LONGEST_QUOTED_RUN, len(lines)) + 1):
        if lines[end - 1].count('"') % 2:
            cells = split("\n".join(lines[opened - 1 : end]), header.separator)
            return end if len(cells) == len(header.names) else None
    return None


def _has_row_names(lines: Sequence[str], header: Header) -> bool:
    """R's write.table numbers the rows, and gives that column no place in the header."""
    first = [cells for _, cells in islice(_records(lines, header), 5)]
    return bool(first) and all(
        len(cells) == len(header.names) + 1 and cells[0] == str(n) and cells[-1]
        for n, cells in enumerate(first, 1)
    )


def _joined(cells: list[str]) -> str:
    return '"' + '","'.join([cell.replace('"', '""') for cell in cells]) + '"\n'
