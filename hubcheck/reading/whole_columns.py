"""One mistake that makes a whole column wrong. Naming it spares a finding for each of its effects."""

import numpy as np

from hubcheck.columns import Column, group
from hubcheck.files.table import Table
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import Cell, CellType, as_date, as_integer, spell
from hubcheck.hub.end_date_gaps import evident_date_rules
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
    written = [as_written(cell) or "NA" for cell in levels]
    refused = [as_written(cell) for cell in levels if is_refused(cell)]
    if len(levels) < 2 or not refused:
        return cells, []

    name = rules.columns["output_type_id"]
    place = table.place(is_quantile & ids.where(is_refused))
    meant = levels_meant(written, rules.id_types["quantile"].allowed or ())
    outputs = [output for output_name, output in rules.round.outputs() if output_name == "quantile"]
    required = sorted({cell for output in outputs for cell in output.required_ids if cell})
    rounded = levels_rounded(written, required)
    if len(set(meant.values())) == len(written):
        new_cells: list[Cell] = [meant[text] for text in written]
        expected = [meant[text or ""] for text in refused]
        finding = error(
            "not-allowed.levels", place, column=name, found=Few(refused, 3), expected=Few(expected, 3)
        )
    elif rounded:
        is_in_doubt = [rounded[text] != [text] for text in written]
        new_cells = [
            as_reported(cell) if doubt else cell for cell, doubt in zip(levels, is_in_doubt, strict=True)
        ]
        lost = [level for level in required if level not in written]
        finding = error("not-allowed.rounded", place, column=name, found=Few(refused), expected=Few(lost))
    else:
        return cells, []

    # The rows of other output types keep their ids, even equal ones.
    new_cell_of = dict(zip(levels, new_cells, strict=True))
    both = ids.values + [new_cell_of.get(cell, cell) for cell in ids.values]
    codes = ids.codes + len(ids.values) * is_quantile
    return cells | {"output_type_id": Column(codes, both).relabelled(both).compacted()}, [finding]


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
    rule = next((rule for rule in evident_date_rules(rules) if rule.horizon == name), None)
    if rule is None:
        return cells, []
    horizon_of_date = {}
    for horizon in rules.cell_types[name].allowed or ():
        horizon_of_date[spell(rule.end_of_row({rule.start: round_id, name: horizon}))] = horizon

    horizons, ends = cells[name], cells[rule.end]
    pairs = group([horizons, ends], table.rows)
    is_one_to_one = pairs.size == len(horizons.values) == len(ends.values)
    if not is_one_to_one or not all(end in horizon_of_date for end in ends.values):
        return cells, []
    # A pair's number is its horizon's code, since each horizon has one end date.
    right = [horizon_of_date[ends[row]] for row in pairs.first]
    written = [as_written(cell) for cell in horizons.values]
    is_wrong = np.array([one != other for one, other in zip(written, right, strict=True)])
    if np.count_nonzero(is_wrong) < 2:
        return cells, []

    first = int(is_wrong.argmax())
    shifts = {_as_number(written[code]) - _as_number(right[code]) for code in np.flatnonzero(is_wrong)}
    finding = error(
        "end-date.shifted" if len(shifts) == 1 else "end-date.horizons",
        table.place(is_wrong[horizons.codes]),
        column=name,
        end=Name(rule.end),
        day=ends[pairs.first[first]],
        found=written[first],
        expected=right[first],
        shift=abs(shifts.pop()),
        formula=Name(rule.formula),
    )
    return cells | {name: horizons.relabelled(right)}, [finding]
