"""From a table to the columns of a forecast."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from hubcheck.columns import Column
from hubcheck.files.table import Table
from hubcheck.findings import Finding
from hubcheck.hub.cells import NUMBER, Cell, CellType, DataType
from hubcheck.hub.rows import RowRules
from hubcheck.reading.cells import CellReader, ReadColumn, findings_on
from hubcheck.reading.dates import ORDERS
from hubcheck.reading.end_dates import excuse_unlisted_dates, read_end_dates
from hubcheck.reading.expected import Expected
from hubcheck.reading.header import MatchedTable, find_columns, tidy_table
from hubcheck.reading.listed import unlisted_cell_findings
from hubcheck.reading.mended import MendedTable
from hubcheck.reading.merged_cells import unmerge
from hubcheck.reading.numbers import Numbers, read_numbers
from hubcheck.reading.refused import Refused
from hubcheck.reading.round_column import commonest_round, excuse_round, read_round_column
from hubcheck.reading.settled_columns import with_settled_cells, with_settled_columns
from hubcheck.reading.spelling import Fault, read_cell
from hubcheck.reading.stored_types import stored_type_findings
from hubcheck.reading.whole_columns import read_horizons, read_levels
from hubcheck.reading.wide_table import lengthen

# Stands for the cells of a column that the table lacks. The header has the finding.
_ABSENT = Refused.of("", is_reported=True)
_ROWS_WORTH_A_THREAD = 100_000


@dataclass(frozen=True)
class ForecastColumns:
    """What a table says, under the hubverse's column names."""

    round_id: str | None
    cells: dict[str, Column]
    numbers: Numbers
    mended: MendedTable

    def lacks_any(self, names: Iterable[str]) -> bool:
        return any(self.cells[name].values[0] is _ABSENT for name in names)


def read_forecast_table(
    table: Table, rules: RowRules, named_round: str | None
) -> tuple[ForecastColumns, list[Finding]]:
    """Read a table as a forecast: first its header, then each column, then the columns that must agree.

    `named_round` is the round in the file's name. Without one that the hub has, the rows are asked.
    """
    known_round = named_round if named_round in rules.round.ids else None
    matched, findings = _read_shape(table, rules, known_round)
    data_types = {own: rules.tasks.data_types[name] for name, own in rules.columns.items()}
    findings += stored_type_findings(matched, data_types)

    date_columns = [own for own, data_type in data_types.items() if data_type is DataType.DATE]
    reader = CellReader(matched, rules.settings.limits, date_columns)
    read_columns, numbers, value_findings = _read_cells_and_values(reader, rules, known_round)
    cells = {name: column.cells for name, column in read_columns.items()}
    findings += findings_on(matched.table, read_columns.values()) + value_findings

    round_id = known_round or _round_of_rows(cells, rules)
    cells, level_findings = read_levels(matched.table, cells, rules)
    cells, horizon_findings = read_horizons(matched.table, cells, rules, round_id)
    cells, date_findings = _read_round_and_dates(matched.table, cells, rules, round_id, named_round)
    findings += level_findings + horizon_findings + date_findings
    findings += unlisted_cell_findings(matched.table, cells, rules)

    mended: dict[str, Column | Numbers] = {rules.columns["value"]: numbers}
    mended |= {rules.columns[name]: column.mended_texts for name, column in read_columns.items()}
    mended = {own: column for own, column in mended.items() if matched.has(own)}
    return ForecastColumns(round_id, cells, numbers, MendedTable(matched, mended)), findings


def _read_shape(table: Table, rules: RowRules, round_id: str | None) -> tuple[MatchedTable, list[Finding]]:
    """Bring a table into the hub's shape, with a row for each value and a cell in each column."""
    expected = _expected_columns(rules, round_id)
    table, findings = tidy_table(table, expected)
    table, wide_findings = lengthen(table, rules, expected)
    if wide_findings:
        table = with_settled_cells(table, rules, round_id)
    table, merged_findings = unmerge(table, rules)
    table, settled_findings = with_settled_columns(table, rules, round_id)
    matched, header_findings = find_columns(table, expected)
    # Reshaping a wide table is one cure, and brings the other columns with it.
    return matched, findings + (wide_findings or settled_findings) + merged_findings + header_findings


def _expected_columns(rules: RowRules, round_id: str | None) -> Expected:
    cell_types = {rules.columns[name]: [cell_type] for name, cell_type in rules.cell_types.items()}
    cell_types[rules.columns["output_type_id"]] = list(rules.id_types.values())

    def could_hold(column: str, text: str) -> bool:
        if column == rules.columns["value"]:
            return bool(NUMBER.fullmatch(text.strip().removesuffix("%").replace(",", ".")))
        readings = [read_cell(text, cell_type, ORDERS) for cell_type in cell_types[column]]
        if column == rules.roles.round and round_id:
            return readings[0].cell == round_id or readings[0].fault is Fault.AMBIGUOUS_DATE
        return any(reading.is_accepted or reading.fault is Fault.AMBIGUOUS_DATE for reading in readings)

    sample_ids = rules.columns["output_type_id"] if "sample" in rules.id_types else None
    return Expected(
        list(rules.columns.values()),
        could_hold=could_hold,
        values=rules.columns["value"],
        sample_ids=sample_ids,
    )


def _read_cells_and_values(
    reader: CellReader, rules: RowRules, round_id: str | None
) -> tuple[dict[str, ReadColumn], Numbers, list[Finding]]:
    """Read all columns. In a large file, a second thread reads the values meanwhile."""
    matched = reader.matched
    with ThreadPoolExecutor(1) as pool:
        ahead = None
        if matched.table.rows >= _ROWS_WORTH_A_THREAD:
            ahead = pool.submit(_read_values, matched, rules, has_decimal_commas=False)
        columns = _read_cells(reader, rules, round_id)
    has_decimal_commas = any(column.has_decimal_commas for column in columns.values())
    if ahead and not has_decimal_commas:
        numbers, findings = ahead.result()
    else:
        numbers, findings = _read_values(matched, rules, has_decimal_commas=has_decimal_commas)
    return columns, numbers, findings


def _read_cells(reader: CellReader, rules: RowRules, round_id: str | None) -> dict[str, ReadColumn]:
    """Read every column but `value`. One that is missing is filled in where it could hold only one thing."""
    columns = {}
    for name, cell_type in rules.cell_types.items():
        own_name = rules.columns[name]
        if reader.matched.has(own_name):
            _limit_unlisted_values(reader, own_name, [cell_type])
            columns[name] = reader.read(own_name, cell_type)
        elif name == rules.roles.round and round_id:
            columns[name] = _filled_with(round_id, reader)
        elif cell_type.allowed and len(cell_type.allowed) == 1:
            columns[name] = _filled_with(cell_type.allowed[0], reader)
        else:
            columns[name] = _filled_with(_ABSENT, reader)

    own_name = rules.columns["output_type_id"]
    if reader.matched.has(own_name):
        output_types = columns["output_type"].cells
        id_types = [id_type for name, id_type in rules.id_types.items() if name in output_types.values]
        _limit_unlisted_values(reader, own_name, id_types)
        columns["output_type_id"] = reader.read_ids(own_name, output_types, rules.id_types)
    else:
        columns["output_type_id"] = _filled_with(_ABSENT, reader)
    return columns


def _filled_with(cell: Cell, reader: CellReader) -> ReadColumn:
    column = Column.constant(cell, reader.matched.table.rows)
    return ReadColumn(column, column, [])


def _limit_unlisted_values(reader: CellReader, name: str, cell_types: list[CellType]) -> None:
    """Refuse a column with a great many wrong values. Diagnosing each of them would take minutes."""
    lists = [cell_type.allowed for cell_type in cell_types]
    if not lists or None in lists:
        return
    listed = sum(len(allowed or ()) for allowed in lists)
    unlisted = len(reader.texts(name).values) - listed
    if unlisted > reader.limits.unlisted_values:
        raise reader.limits.exceeded("unlisted_values", reader.matched.table.header, name)


def _read_values(
    matched: MatchedTable, rules: RowRules, *, has_decimal_commas: bool
) -> tuple[Numbers, list[Finding]]:
    name = rules.columns["value"]
    if not matched.has(name):
        return Numbers.absent(matched.table.rows), []
    limits = rules.settings.limits
    return read_numbers(
        matched,
        name,
        limits,
        percentages=rules.is_percentage,
        has_decimal_commas=has_decimal_commas,
        as_integers=rules.tasks.has_integer_values,
    )


def _round_of_rows(cells: dict[str, Column], rules: RowRules) -> str | None:
    if rules.roles.round is None:
        return rules.round.round_id
    return commonest_round(cells[rules.roles.round])


def _read_round_and_dates(
    table: Table, cells: dict[str, Column], rules: RowRules, round_id: str | None, named_round: str | None
) -> tuple[dict[str, Column], list[Finding]]:
    """Hold the rows to their round, and their end dates to the hub's date rules."""
    # The dates are judged against each row's round as it is written, so they come first.
    date_findings = []
    for rule in rules.date_rules:
        cells, findings = read_end_dates(table, cells, rule, rules, round_id)
        date_findings += findings
    cells, findings = excuse_unlisted_dates(table, cells, rules, round_id)
    date_findings += findings

    name = rules.roles.round
    if name is None:
        return cells, date_findings
    is_from_file_name = named_round in rules.round.ids
    column, round_findings = read_round_column(
        table, name, cells[name], round_id, is_from_file_name=is_from_file_name
    )
    if named_round and not is_from_file_name:
        column = excuse_round(column, named_round)
    return cells | {name: column}, round_findings + date_findings
