"""Matching a table's header to the columns that a hub expects."""

from dataclasses import dataclass, replace
from string import ascii_uppercase

import numpy as np
import pyarrow as pa

from hubcheck.columns import Column, has_repeats
from hubcheck.files.readers import is_plain
from hubcheck.files.table import Origin, Table, plain_name
from hubcheck.files.writers import csv_text
from hubcheck.findings import Finding, Unreadable, error
from hubcheck.reading.expected import Expected, Sample
from hubcheck.reading.padding import drop_padding_columns, drop_padding_rows
from hubcheck.reading.positions import stand_ins, swapped
from hubcheck.texts import Few, Name, Text

# In a table with fewer rows, a caption cannot be told from a faulty row.
_FEWEST_ROWS_FOR_CAPTIONS = 5
_MOST_SCENARIOS = 50


@dataclass(frozen=True)
class MatchedTable:
    """A table without its padding, and the position of each expected column in it."""

    table: Table
    # A column that was recognised under a wrong name is here too.
    positions: dict[str, int]
    has_right_columns: bool

    def has(self, name: str) -> bool:
        return name in self.positions

    def column(self, name: str) -> pa.ChunkedArray:
        return self.table.columns[self.positions[name]]


def match_columns(original: Table, expected: Expected) -> tuple[MatchedTable, list[Finding]]:
    """Find the expected columns in a table, past what spreadsheets add."""
    table, findings = tidy_table(original, expected)
    matched, header_findings = find_columns(table, expected)
    return matched, findings + header_findings


def tidy_table(original: Table, expected: Expected) -> tuple[Table, list[Finding]]:
    """Drop a table's padding, and respell its names. The findings start with those that it came with."""
    _refuse_nested_columns(original)
    table, row_findings = drop_padding_rows(original)
    if not table.rows:
        if original.unread_rows:
            raise Unreadable(*original.findings)
        raise Unreadable(*original.findings, error("empty.rows"))
    table, column_findings = drop_padding_columns(table, expected.names, expected.required)
    table, name_findings = _respell_names(table, expected)
    return table, original.findings + row_findings + column_findings + name_findings


def find_columns(table: Table, expected: Expected) -> tuple[MatchedTable, list[Finding]]:
    """Find each expected column in a tidy table, by its name or else by its cells.

    The same run then finds what is wrong in the cells of a column that has the wrong name.
    """
    named = {name: table.names.index(name) for name in expected.names if name in table.names}
    sample = Sample(table, expected)
    renamed = stand_ins(sample, named)
    moved = swapped(sample, named)
    findings = _header_findings(table, expected, renamed)
    if moved:
        found = [Name(name) for name in moved]
        findings.append(error("swapped-columns", table.header, found=found, renames=_renames(table, moved)))

    positions = named | renamed | moved
    table, caption_findings = _drop_captions(table, positions, expected)
    return MatchedTable(table, positions, not findings), findings + caption_findings


def _refuse_nested_columns(table: Table) -> None:
    for name, column in zip(table.names, table.columns, strict=True):
        if not is_plain(column.type):
            raise Unreadable(error("column-type.nested", column=name[:60]))


def _respell_names(table: Table, expected: Expected) -> tuple[Table, list[Finding]]:
    """Rename columns that differ from an expected one only in case, spacing or width."""
    absent = {_letters(name): name for name in expected.names if name not in table.names}
    names = [absent.pop(_letters(name), name) for name in table.names]
    changes = [(old, new) for old, new in zip(table.names, names, strict=True) if old != new]
    if not changes:
        return table, []
    found, right = zip(*changes, strict=True)
    finding = error("column-name", table.header, column=right[0], fixable=True, found=found, expected=right)
    return replace(table, names=names), [finding]


def _letters(name: str) -> str:
    return plain_name(name).replace("_", "")


def _header_findings(table: Table, expected: Expected, renamed: dict[str, int]) -> list[Finding]:
    findings = []
    repeated = [name for name in expected.names if table.names.count(name) > 1]
    if len(repeated) > len(expected.names) / 2:
        raise Unreadable(error("columns.side-by-side", table.header, column=repeated[0]))
    if repeated:
        findings.append(
            error("columns.twice", table.header, column=repeated[0], found=list(map(Name, repeated)))
        )

    missing = [Name(name) for name in expected.required if name not in table.names]
    unknown = [position for position, name in enumerate(table.names) if name not in expected.names]
    if expected.others_allowed:
        unknown = []
    place = table.header
    if expected.values in missing and "observation" in table.names and len(missing) > 2:
        raise Unreadable(error("columns.observations", place))
    if missing and len(missing) == len(unknown) == len(renamed):
        key = "columns.renamed"
    elif missing and unknown:
        key = "columns"
    elif missing:
        key = "columns.missing"
    elif len(unknown) == 1 and _holds_the_values(Sample(table, expected), unknown[0]):
        extra = _as_the_user_knows_it(table, unknown[0])
        return [*findings, error("columns.values-elsewhere", place, column=expected.values, extra=extra)]
    elif unknown and _tells_copies_apart(table, unknown, expected):
        key = "columns.scenarios"
    elif unknown:
        key = "columns.extra"
        if not table.names[unknown[0]] and table.origin is Origin.CSV:
            place = table.place(Column.from_arrow(table.columns[unknown[0]]).where(str.strip))
    else:
        return findings
    finding = error(
        key,
        place,
        missing=missing,
        extra=Few([_as_the_user_knows_it(table, position) for position in unknown], 8),
        expected=[Name(name) for name in expected.names],
        renames=_renames(table, renamed),
    )
    return [*findings, finding]


def _tells_copies_apart(table: Table, unknown: list[int], expected: Expected) -> bool:
    """Say whether the rows would repeat without the unknown columns, as with several scenarios or models."""
    if expected.values is None:
        return False
    others = [position for position, name in enumerate(table.names) if name != expected.values]
    columns = {position: Column.from_arrow(table.columns[position]) for position in others}
    known = [column for position, column in columns.items() if position not in unknown]
    has_few_labels = all(len(columns[position].values) <= _MOST_SCENARIOS for position in unknown)
    return has_few_labels and has_repeats(known, table.rows) and not has_repeats(columns.values(), table.rows)


def _holds_the_values(sample: Sample, position: int) -> bool:
    """Say whether a column has numbers, while the one for the values is empty."""
    name, names = sample.expected.values, sample.table.names
    if name is None or name not in names or any(sample.cells(names.index(name))):
        return False
    return sample.share_that_suits(position, name) > 0.5


def _renames(table: Table, positions: dict[str, int]) -> Few:
    """List the name that each of some columns has, and the one that it should have."""
    renames = []
    for name in sorted(positions, key=positions.__getitem__):
        renames.append(Text("rename", old=_as_the_user_knows_it(table, positions[name]), new=Name(name)))
    return Few(renames, len(renames), separator="list.semicolon")


def _as_the_user_knows_it(table: Table, position: int) -> str:
    """Return a column's name, or if it has none its number and its letter in a spreadsheet."""
    if table.names[position]:
        return table.names[position]
    number = table.number_in_file(position)
    first, last = divmod(number - 1, 26)
    letters = (ascii_uppercase[(first - 1) % 26] if first else "") + ascii_uppercase[last]
    return Text("unnamed", position=number, letters=Name(letters))


def _drop_captions(
    table: Table, positions: dict[str, int], expected: Expected
) -> tuple[Table, list[Finding]]:
    """Drop units under the header, or a total at the end. They would be a fault in every column."""
    if table.origin is not Origin.CSV or table.rows < _FEWEST_ROWS_FOR_CAPTIONS:
        return table, []

    def is_data(row: int) -> bool:
        """Say whether more than a quarter of the row's cells suit their columns."""
        suitable = 0
        for name, position in positions.items():
            suitable += expected.could_hold(name, table.columns[position][row].as_py())
            if suitable > len(table.names) // 4:
                return True
        return False

    captions = [row for row in (0, table.rows - 1) if not is_data(row)]
    if not captions or not is_data(table.rows // 2):
        return table, []
    is_caption = np.zeros(table.rows, bool)
    is_caption[captions] = True
    texts = [csv_text([[column[row].as_py() for column in table.columns]]).rstrip("\n") for row in captions]
    finding = error("ragged-row.caption", table.place(is_caption), found=texts[0])
    set_aside = dict(zip(table.lines_of(np.array(captions)), texts, strict=True))
    return replace(table.without(is_caption), set_aside={**table.set_aside, **set_aside}), [finding]
