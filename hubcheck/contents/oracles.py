"""Reading the figures of the oracle output, each with the cells by which a task finds it."""

from collections.abc import Iterator
from itertools import starmap
from typing import NamedTuple

import numpy as np

from hubcheck.columns import Column, Mask
from hubcheck.contents.target_files import accepted_rows
from hubcheck.hub.cells import Cell, Cells, plain_id
from hubcheck.hub.hub import Hub
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.reading.refused import as_written
from hubcheck.reading.target_table import TargetFile

_QUANTITY_TYPES = (None, "mean", "median", "quantile", "sample")


class Figure(NamedTuple):
    """What came true for the tasks that have some cells."""

    cells: Cells
    value: float
    # A quantity has neither. Of a pmf or a cdf, the value is the 1 or 0 of one id.
    output_type: str | None = None
    output_type_id: Cell = None


def oracle_figures(hub: Hub, file: TargetFile) -> Iterator[Figure]:
    """Yield the figures of one file whose cells the hub accepts."""
    if file.numbers is None:
        return
    values = file.numbers.values
    task_ids = [name for name in file.columns if name in hub.task_columns]
    is_usable = np.isfinite(values) & accepted_rows(file, task_ids)
    types = file.columns.get("output_type", Column.constant(None, len(values)))

    def figures(rows: Mask, names: list[str]) -> Iterator[tuple[Cells, float]]:
        columns = [file.columns[name].take(rows).decoded().tolist() for name in names]
        for value, *cells in zip(values[rows].tolist(), *columns, strict=True):
            yield dict(zip(names, cells, strict=True)), value

    is_quantity = is_usable & types.where(lambda cell: as_written(cell) in _QUANTITY_TYPES)
    is_of_a_round = _names_a_round_and_no_date(hub, file)
    yield from starmap(Figure, figures(is_quantity & is_of_a_round, task_ids))
    yield from starmap(Figure, figures(is_quantity & ~is_of_a_round, _keys_by_date(hub, file, task_ids)))
    if "output_type_id" in file.columns:
        # Which category is true can depend on the horizon, as with a change since the round.
        is_category = is_usable & types.among(PROBABILITY_TYPES)
        needs_its_date = (
            file.date and hub.roles.horizon and not hub.roles.end_date and hub.roles.round not in task_ids
        )
        keys = list(dict.fromkeys([*task_ids, hub.observation_date])) if needs_its_date else task_ids
        for cells, value in figures(is_category, [*keys, "output_type", "output_type_id"]):
            output_type, cell = cells.pop("output_type"), cells.pop("output_type_id")
            yield Figure(cells, value, output_type, plain_id(cell))


def _names_a_round_and_no_date(hub: Hub, file: TargetFile) -> Mask:
    """Mark the figures that only their round tells apart, such as each season's peak."""
    round_column = hub.roles.round
    if not file.date or not round_column or round_column not in file.columns:
        return np.zeros(file.table.rows, bool)
    return file.columns[file.date].among({None}) & ~file.columns[round_column].among({None})


def _keys_by_date(hub: Hub, file: TargetFile, task_ids: list[str]) -> list[str]:
    """Return the columns that find a figure. Beside its date, the round and the horizon add nothing."""
    # Where tasks have a horizon and no end date, a figure is found by the date that they lead to.
    if file.date and hub.roles.horizon and not hub.roles.end_date:
        task_ids = list(dict.fromkeys([*task_ids, hub.observation_date]))
    if file.date not in task_ids:
        return task_ids
    implied = {hub.roles.horizon, *(entry.id_column for entry in hub.tasks.rounds)}
    return [name for name in task_ids if name == file.date or name not in implied]
