"""Target data: the time series and the oracle output."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hubcheck.columns import Floats, Groups, Mask, group
from hubcheck.data.contents import HubContents
from hubcheck.data.forecast import Row
from hubcheck.data.target_files import Layout, data_set_paths
from hubcheck.findings import Family, Finding, Severity, error, warning
from hubcheck.hub.cells import Cell, CellType, DataType, distinct, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import suffix_of
from hubcheck.hub.target_config import TARGET_FORMATS, DataSet
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.reading.listed import not_allowed
from hubcheck.reading.refused import as_written, is_unreported
from hubcheck.reading.target_table import TargetFile
from hubcheck.rules.cells import NOT_ALLOWED
from hubcheck.rules.registry import rule
from hubcheck.rules.rows import DUPLICATE_ROW
from hubcheck.rules.subjects import TargetPath
from hubcheck.rules.values import OUT_OF_RANGE
from hubcheck.texts import Few, Name, Text


@rule("target-layout", family=Family.TARGET)
def data_set_has_one_layout(file: TargetPath, contents: HubContents) -> Iterator[Finding]:
    """Report a data set that is also stored in another way, and a folder that is no partition."""
    if not file.has_known_format:
        return
    for path in data_set_paths(contents.hub, contents.files, file.data_set):
        if suffix_of(path) in TARGET_FORMATS and Layout.of(path) != Layout.of(file.path):
            yield error("target-layout", other=Name(path))
            break
    if file.broken_partitions:
        yield error("target-layout.partition", found=file.broken_partitions[0])


# This one comes up in `reading/`, which goes on with the older names.
rule("target-columns", family=Family.TARGET)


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
        unit = _describe(file, repeats.rows.argmax(), file.unit)
        place = file.table.place(repeats.rows)
        yield error("duplicate-row.target", place, unit=unit, other=Name(repeats.other_path))


@OUT_OF_RANGE
def figures_are_possible(file: TargetFile, contents: HubContents) -> Iterator[Finding]:
    """Warn of figures that no forecast could give. Surveillance does publish negative corrections."""
    hub = contents.hub
    outputs = [output for name, output in hub.tasks.outputs() if name not in PROBABILITY_TYPES]
    if file.data_set is not DataSet.TIME_SERIES or not file.numbers or not outputs:
        return
    all_bounds = [hub.row_rules().bounds(output, {}) for output in outputs]
    lowest = min(bounds.lowest for bounds in all_bounds)
    highest = max(bounds.highest for bounds in all_bounds)
    rows = (file.numbers.values < lowest) | (file.numbers.values > highest)
    if rows.any():
        figure = file.numbers.text(rows.argmax())
        yield warning("out-of-range.observed", file.table.place(rows), column="observation", found=figure)


@rule("oracle", family=Family.TARGET)
@NOT_ALLOWED
def oracle_is_certain(file: TargetFile, contents: HubContents) -> Iterator[Finding]:
    """Report an oracle that is not a sure forecast: one category has it all, and a cdf steps from 0 to 1."""
    has_ids = {"output_type", "output_type_id"} <= file.columns.keys()
    if file.data_set is not DataSet.ORACLE_OUTPUT or not file.numbers or not has_ids:
        return
    output_types = file.columns["output_type"]
    ids = file.columns["output_type_id"]
    has_needless_id = output_types.among({"mean", "median", "quantile", "sample"}) & ids.where(bool)
    if has_needless_id.any():
        found = ids[has_needless_id.argmax()]
        yield warning("oracle.id", file.table.place(has_needless_id), column="output_type_id", found=found)

    task_ids = [name for name in file.unit if name != "output_type_id"]
    tasks = group([file.columns[name] for name in task_ids], file.table.rows)
    for output_name, key in (("pmf", "oracle.pmf"), ("cdf", "oracle.cdf")):
        rows = output_types.among({output_name})
        listed = _ids_in_order(contents.hub, output_name)
        unlisted = rows & ~ids.among(listed)
        if unlisted.any():
            yield not_allowed(file.table, "output_type_id", ids, unlisted, CellType(DataType.TEXT, listed))
            continue
        values = np.where(rows, file.numbers.values, np.nan)
        is_wrong_task = _count_by_task(tasks, np.isfinite(values) & (values != 0) & (values != 1)) > 0
        if output_name == "pmf":
            is_wrong_task |= _count_by_task(tasks, values == 1) != 1
        else:
            rank_of_id = {cell: rank for rank, cell in enumerate(listed)}
            ranks = np.array([rank_of_id.get(cell, -1) for cell in ids.values])[ids.codes]
            is_wrong_task |= _has_zero_after_one(tasks, ranks, values)
        wrong_rows = rows & is_wrong_task[tasks.codes]
        if wrong_rows.any():
            unit = _describe(file, wrong_rows.argmax(), task_ids)
            yield error(key, file.table.place(wrong_rows), column="oracle_value", unit=unit)


def _count_by_task(tasks: Groups, rows: Mask) -> np.ndarray:
    return tasks.take(rows).counts


def _has_zero_after_one(tasks: Groups, ranks: np.ndarray, values: Floats) -> Mask:
    """Return the tasks that have a 0 at a later id than a 1."""
    last_zero = np.full(tasks.size, -1)
    np.maximum.at(last_zero, tasks.codes[values == 0], ranks[values == 0])
    is_early_one = (values == 1) & (ranks < last_zero[tasks.codes])
    return _count_by_task(tasks, is_early_one) > 0


def _ids_in_order(hub: Hub, output_name: str) -> tuple[Cell, ...]:
    """Return an output type's ids in all rounds: numbers rising, and words as the hub lists them."""
    listed = []
    for name, output in hub.tasks.outputs():
        if name == output_name and output.ids:
            listed += output.ids.listed
    if all(isinstance(value, int | float) for value in listed):
        listed.sort()
    return distinct(map(spell, listed))


def _describe(file: TargetFile, row: Row, names: list[str]) -> Few:
    cells = [Text("cell", name=Name(name), value=as_written(file.columns[name][row])) for name in names]
    return Few(cells, 8)
