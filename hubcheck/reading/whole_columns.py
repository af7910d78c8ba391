"""One mistake that makes a whole column wrong. Naming it spares a finding for each of its effects."""

import numpy as np

from hubcheck.columns import Column, Mask, group
from hubcheck.files.table import Table
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import Cell, CellType, as_date, as_integer, spell
from hubcheck.hub.rows import RowRules
from hubcheck.reading.levels import levels_meant, levels_rounded
from hubcheck.reading.refused import Refused, as_reported, as_written, has_unreported, is_refused
from hubcheck.texts import Few, Name

_FEWEST_DRAGGED = 4
_ROWS_SEARCHED_FOR_DRAGGING = 200


def is_dragged(column: Column) -> bool:
    """Say whether a column counts up by one from row to row, as after dragging a cell down."""
    top = column.take(slice(_ROWS_SEARCHED_FOR_DRAGGING)).compacted()
    numbers = np.array([_as_number(as_written(cell)) for cell in top.values])[top.codes]
    counts_up = np.diff(numbers) == 1
    return len(top.values) >= _FEWEST_DRAGGED and bool(counts_up.mean() > 0.5)


def is_dragged_past_its_list(column: Column, cell_type: CellType) -> bool:
    """Say the same of a column that may rightly count up, such as the horizon. It then runs far too high."""
    return len(column.values) > 2 * len(cell_type.allowed or column.values) and is_dragged(column)


def _as_number(cell: Cell) -> float:
    day = as_date(cell)
    number = day.toordinal() if day else as_integer(cell)
    return np.nan if number is None else number


def read_levels(
    table: Table, cells: dict[str, Column], rules: RowRules
) -> tuple[dict[str, Column], list[Finding]]:
    """Report levels that are all in percent, labelled or rounded. The first two are read past."""
    ids = cells["output_type_id"]
    if "quantile" not in rules.id_types or not has_unreported(ids):
        return cells, []
    is_quantile = cells["output_type"].among({"quantile"})
    levels = ids.take(is_quantile).present()
    written = {cell: as_written(cell) or "NA" for cell in levels}
    refused = [as_written(cell) for cell in levels if is_refused(cell)]
    if len(levels) < 2 or not refused:
        return cells, []

    meant = levels_meant(list(written.values()), rules.id_types["quantile"].allowed or ())
    outputs = [output for output_name, output in rules.round.outputs() if output_name == "quantile"]
    required = sorted({cell for output in outputs for cell in output.required_ids if cell})
    rounded = levels_rounded(list(written.values()), required)
    new_cells: dict[Cell, Cell] = {}
    if len(set(meant.values())) == len(written):
        key = "not-allowed.levels"
        new_cells = {cell: meant[text] for cell, text in written.items()}
        expected = [new_cells[cell] for cell in levels if is_refused(cell)]
    elif rounded:
        key = "not-allowed.rounded"
        new_cells = {cell: as_reported(cell) for cell, text in written.items() if rounded[text] != [text]}
        expected = [level for level in required if level not in levels]
    else:
        return cells, []

    place = table.place(is_quantile & ids.where(is_refused))
    name = rules.columns["output_type_id"]
    finding = error(key, place, column=name, found=Few(refused), expected=Few(expected))
    return cells | {"output_type_id": _replaced(ids, is_quantile, new_cells)}, [finding]


def _replaced(column: Column, rows: Mask, new_cells: dict[Cell, Cell]) -> Column:
    """Return a column with some cells replaced in `rows`. Equal cells in other rows stay."""
    old_and_new = column.values + [new_cells.get(cell, cell) for cell in column.values]
    old_codes = column.codes.astype(np.int32)
    codes = np.where(rows, old_codes + len(column.values), old_codes)
    return Column(codes, old_and_new).relabelled(old_and_new).compacted()


def read_horizons(
    table: Table, cells: dict[str, Column], rules: RowRules, round_id: str | None
) -> tuple[dict[str, Column], list[Finding]]:
    """Report horizons that are counted another way than the hub's, and go on with those of the end dates."""
    name = rules.roles.horizon
    if name is None or not has_unreported(cells[name]):
        return cells, []
    if is_dragged_past_its_list(cells[name], rules.cell_types[name]):
        # The first few are listed by chance. Their end dates must not get the blame.
        refused = [Refused.of(as_written(cell)) for cell in cells[name].values]
        return cells | {name: cells[name].relabelled(refused)}, []
    rule = next((rule for rule in rules.end_dates.evident_rules if rule.horizon == name), None)
    if rule is None:
        return cells, []
    horizons = cells[name]
    listed = rules.cell_types[name].allowed or ()
    horizon_of_date = {spell(rule.end_of_row({rule.start: round_id, name: cell})): cell for cell in listed}
    days = _day_of_each(horizons, cells[rule.end])
    if days is None or not all(day in horizon_of_date for day in days):
        return cells, []
    right = [horizon_of_date[day] for day in days]
    written = [as_written(cell) for cell in horizons.values]
    is_wrong = np.array([one != other for one, other in zip(written, right, strict=True)])
    if np.count_nonzero(is_wrong) < 2:
        return cells, []

    first = int(is_wrong.argmax())
    shifts = {_as_number(written[code]) - _as_number(right[code]) for code in np.flatnonzero(is_wrong)}
    are_all_shifted_alike = is_wrong.all() and len(shifts) == 1
    finding = error(
        "end-date.shifted" if are_all_shifted_alike else "end-date.horizons",
        table.place(is_wrong[horizons.codes]),
        column=name,
        end=Name(rule.end),
        day=days[first],
        found=written[first],
        expected=right[first],
        shift=abs(shifts.pop()),
        formula=Name(rule.formula),
    )
    return cells | {name: horizons.relabelled(right)}, [finding]


def _day_of_each(horizons: Column, ends: Column) -> list[Cell] | None:
    """Return the end date of each of `horizons.values`, or None unless they go together one to one."""
    pairs = group([horizons, ends], len(horizons.codes))
    if not pairs.size == len(horizons.values) == len(ends.values):
        return None
    return [ends[row] for row in pairs.first]
