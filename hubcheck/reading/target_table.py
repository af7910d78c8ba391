"""Reading one file of target data: a time series or oracle output, or one partition of either."""

from dataclasses import dataclass, replace
from urllib.parse import unquote

from hubcheck.columns import Column
from hubcheck.files.readers import read_table
from hubcheck.files.sources import Entry
from hubcheck.files.table import Table, plain_name
from hubcheck.findings import Finding, error, warning
from hubcheck.hub.cells import CellType, DataType
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import suffix_of
from hubcheck.hub.target_columns import TargetColumns, target_columns
from hubcheck.hub.target_config import DataSet
from hubcheck.reading.cells import CellReader, findings_on
from hubcheck.reading.expected import Expected
from hubcheck.reading.header import MatchedTable, match_columns
from hubcheck.reading.mended import MendedTable
from hubcheck.reading.numbers import Numbers, read_numbers
from hubcheck.reading.stored_types import stored_type_findings
from hubcheck.texts import Name


@dataclass(frozen=True)
class TargetFile:
    """One file of target data. `columns` are all that it has of the known ones, but for its figures."""

    path: str
    data_set: DataSet
    columns: dict[str, Column]
    cell_types: dict[str, CellType]
    # The columns that tell one row from another.
    unit: list[str]
    # The name of its column of dates, and its figures, where it has them.
    date: str | None
    numbers: Numbers | None
    mended: MendedTable
    findings: list[Finding]

    @property
    def table(self) -> Table:
        return self.mended.matched.table


def partition_folders(path: str) -> list[str]:
    """Return the folders of a path that are named like `target=hosp`."""
    return [folder for folder in path.split("/")[2:-1] if "=" in folder]


def read_target_file(hub: Hub, path: str, entry: Entry, data_set: DataSet) -> TargetFile:
    """Read a file of a data set. Raise Unreadable if it is no table at all."""
    wanted = target_columns(hub, data_set)
    limits = hub.settings.limits
    value_column = data_set.value_column
    required = [*wanted.required, value_column]
    expected = Expected(required, list(wanted.cell_types), wanted.others_allowed)
    table = read_table(entry, suffix_of(path), expected.names, [value_column, "value"], limits)
    partitions = dict(folder.split("=", 1) for folder in partition_folders(path))
    matched, findings = _match(hub, _with_partitions(table, partitions), expected, data_set)

    for name in partitions:
        if name in table.names:
            findings.append(error("target-layout.repeated", table.header, column=name))

    data_types = _stored_types(hub, wanted, value_column, list(partitions))
    findings += stored_type_findings(matched, data_types)
    date_columns = [name for name, data_type in data_types.items() if data_type is DataType.DATE]
    reader = CellReader(matched, limits, date_columns)
    cell_types = {name: cell_type for name, cell_type in wanted.cell_types.items() if matched.has(name)}
    read_columns = {name: reader.read(name, cell_type) for name, cell_type in cell_types.items()}
    findings += findings_on(matched.table, read_columns.values())
    mended: dict[str, Column | Numbers] = {name: column.mended_texts for name, column in read_columns.items()}

    numbers = None
    if matched.has(value_column):
        numbers, value_findings = read_numbers(
            matched,
            value_column,
            limits,
            percentages=hub.row_rules().is_percentage,
            has_decimal_commas=any(column.has_decimal_commas for column in read_columns.values()),
            as_integers=hub.tasks.has_integer_values,
            may_be_missing=data_set is DataSet.TIME_SERIES,
        )
        findings += value_findings
        mended[value_column] = numbers
    return TargetFile(
        path=path,
        data_set=data_set,
        columns={name: column.cells for name, column in read_columns.items()},
        cell_types=cell_types,
        unit=[name for name in wanted.unit if name in cell_types],
        date=hub.observation_date if hub.observation_date in cell_types else None,
        numbers=numbers,
        mended=MendedTable(matched, mended),
        findings=findings,
    )


def _with_partitions(table: Table, partitions: dict[str, str]) -> Table:
    """Add a column for each folder such as `target=hosp`, which gives that cell to every row below it."""
    names = [name for name in partitions if name not in table.names]
    for name in names:
        cell = unquote(partitions[name]).replace("__HIVE_DEFAULT_PARTITION__", "NA")
        table = table.with_column(name, Column.constant(cell, table.rows).to_arrow())
    return replace(table, from_path=tuple(names))


def _match(
    hub: Hub, table: Table, expected: Expected, data_set: DataSet
) -> tuple[MatchedTable, list[Finding]]:
    """Match the columns. A time series may still have the older names `date` and `value`."""
    if hub.target_config or data_set is not DataSet.TIME_SERIES:
        return match_columns(table, expected)
    present = [plain_name(name) for name in table.names]
    newer_names = {"date": hub.observation_date, "value": data_set.value_column}
    in_use = {old: new for old, new in newer_names.items() if old in present and new not in present}
    if not in_use:
        return match_columns(table, expected)

    required = [name for name in expected.required if name not in in_use.values()]
    matched, findings = match_columns(table, replace(expected, required=[*required, *in_use]))
    positions = {in_use.get(name, name): position for name, position in matched.positions.items()}
    found = [Name(name) for name in in_use]
    newer = [Name(name) for name in in_use.values()]
    finding = warning("target-columns", table.header, found=found, expected=newer)
    return replace(matched, positions=positions), [finding, *findings]


def _stored_types(
    hub: Hub, wanted: TargetColumns, value_column: str, partitions: list[str]
) -> dict[str, DataType]:
    """Return the type that a parquet file must give each column, where the hubverse prescribes one."""
    data_types = {name: cell_type.data_type for name, cell_type in wanted.cell_types.items()}
    if not hub.tasks.has_integer_values:
        data_types[value_column] = DataType.DOUBLE
    unchecked = {*partitions, "output_type_id"}
    return {name: data_type for name, data_type in data_types.items() if name not in unchecked}
