"""What holds for both the time series and the oracle output."""

from collections.abc import Iterator
from dataclasses import replace

from hubcheck.checking.rules.inputs import TargetPath
from hubcheck.checking.rules.raised_elsewhere import NOT_ALLOWED
from hubcheck.checking.rules.registry import rule
from hubcheck.checking.rules.rows import DUPLICATE_ROW
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Row
from hubcheck.contents.target_files import (
    Storage,
    accepted_rows,
    data_set_paths,
    rows_by_model_task,
    subject_columns,
)
from hubcheck.findings import Family, Finding, Severity, error
from hubcheck.hub.paths import suffix_of
from hubcheck.hub.target_config import TARGET_FORMATS, DataSet
from hubcheck.reading.listed import not_allowed
from hubcheck.reading.refused import as_written, is_unreported
from hubcheck.reading.target_table import TargetFile
from hubcheck.texts import Few, Name, Text


@rule("target-layout", family=Family.TARGET)
def data_set_has_one_layout(file: TargetPath, contents: HubContents) -> Iterator[Finding]:
    """Report a data set that is also stored in another way, and a folder that is no partition."""
    if not file.has_known_format:
        return
    for path in data_set_paths(contents.hub, contents.files, file.data_set):
        if suffix_of(path) in TARGET_FORMATS and Storage.of(path) != Storage.of(file.path):
            yield error("target-layout", other=Name(path))
            break
    if file.broken_partitions:
        yield error("target-layout.partition", found=file.broken_partitions[0])


TARGET_COLUMNS = rule("target-columns", family=Family.TARGET)
TARGET_TASK = rule("target-task", family=Family.TARGET)


@NOT_ALLOWED
def cells_are_listed(file: TargetFile, contents: HubContents) -> Iterator[Finding]:
    """Report cells that the hub does not list, and figures of a time series that have no date."""
    for name, column in file.columns.items():
        cell_type = file.cell_types[name]
        wrong = {cell for cell in column.values if is_unreported(cell)}
        if name == file.date and file.data_set is DataSet.TIME_SERIES and None in column.values:
            wrong.add(None)
        if not wrong:
            continue
        finding = not_allowed(file.table, name, column, column.among(wrong), cell_type)
        # A week's truth is the same at every horizon, so one that nobody forecasts does no harm.
        are_well_spelt = all(cell_type.is_well_spelt(as_written(cell) or "") for cell in wrong)
        if name == contents.hub.roles.horizon and are_well_spelt:
            finding = replace(finding, severity=Severity.WARNING.value)
        yield finding


@DUPLICATE_ROW
def figures_are_unique(file: TargetFile, contents: HubContents) -> Iterator[Finding]:
    """Report rows with the observable unit of another row, in this file or in another partition."""
    repeats = contents.repeats_in(file)
    if repeats:
        unit = describe(file, repeats.rows.argmax(), file.unit)
        place = file.table.place(repeats.rows)
        yield error("duplicate-row.target", place, unit=unit, other=Name(repeats.other_path))


@TARGET_TASK
def rows_belong_to_a_modelling_task(file: TargetFile, contents: HubContents) -> Iterator[Finding]:
    """Report rows whose cells are each listed, but not together."""
    names = subject_columns(contents.hub, file)
    wrong_rows = accepted_rows(file, names)
    for _, rows in rows_by_model_task(contents.hub, file):
        wrong_rows &= ~rows
    if wrong_rows.any():
        yield error(
            "target-task", file.table.place(wrong_rows), unit=describe(file, wrong_rows.argmax(), names)
        )


def describe(file: TargetFile, row: Row, names: list[str]) -> Few:
    cells = [Text("cell", name=Name(name), value=as_written(file.columns[name][row])) for name in names]
    return Few(cells, 8)
