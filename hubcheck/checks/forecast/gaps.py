"""Which required rows a forecast lacks. Only what occurs is expanded, never the grid of what is allowed."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from hubcheck.checks.forecast.forecast import Block, Forecast
from hubcheck.columns import Column, group
from hubcheck.hub.cells import Cell
from hubcheck.hub.tasks import ModelTask, OutputName, OutputType

# More gaps than this are counted, but not listed.
MOST_LISTED = 2_000
_MOST_EXPANDED = 200_000


@dataclass
class Gap:
    """A task that lacks `ids`. `is_whole` if it has no row of the output type at all."""

    cells: dict[str, Cell]
    ids: list[Cell]
    is_whole: bool


@dataclass
class Gaps:
    task: ModelTask
    name: OutputName
    listed: list[Gap] = field(default_factory=list)
    unlisted_tasks: int = 0
    unlisted_rows: int = 0


def find_gaps(forecast: Forecast) -> Iterator[Gaps]:
    for task in forecast.rules.round.model_tasks:
        needs = {name: _needed(forecast, task, name) for name in forecast.rules.free_task_ids}
        blocks = {block.name: block for block in forecast.blocks if block.task is task}
        due = [name for name, output in task.output_type.items() if output.required]
        for name, output in task.output_type.items():
            gaps = Gaps(task, name)
            if name in blocks:
                units = _add_missing_ids(gaps, forecast, blocks[name])
            elif name in due and blocks:
                units = np.flatnonzero(next(iter(blocks.values())).series & forecast.sure_series)
            elif all(needs.values()) and not blocks and name in (due or list(task.output_type)[:1]):
                units = np.empty(0, int)
            else:
                continue
            if name not in blocks or (any(needs.values()) and not _is_free_extra(task, name)):
                columns = {column: forecast.per_series[column].take(units) for column in needs}
                _add_missing_tasks(gaps, columns, len(units) if name in blocks else 0, needs, output)
            if gaps.listed:
                yield gaps


def _is_free_extra(task: ModelTask, name: OutputName) -> bool:
    """Before version 4, an optional type beside a required one need not cover the required values.

    As in hubValidations, that ends where both have no ids to tell them apart.
    """
    output, without_ids = task.output_type[name], {"mean", "median", "sample"}
    due = {other for other, rule in task.output_type.items() if rule.required}
    is_optional_extra = output.is_required is None and due and name not in due
    return bool(is_optional_extra) and not (name in without_ids and due & without_ids)


def _needed(forecast: Forecast, task: ModelTask, name: str) -> tuple[Cell, ...]:
    if name == forecast.rules.round.id_column:
        return (forecast.round_id,) if forecast.round_id in task.values(name).allowed_set else ()
    return task.values(name).needed


def _add_missing_ids(gaps: Gaps, forecast: Forecast, block: Block) -> np.ndarray:
    """Returns the sure series that the block has rows of."""
    series = forecast.series.take(block.part)
    counts = forecast.series.counts if block.index is None else series.counts
    present = (counts > 0) & forecast.sure_series
    if block.output.ids and (needed := block.output.ids.needed if block.output.ids.required else ()):
        ids = forecast.ids.take(block.part)
        wanted = ids.among(set(needed))
        if forecast.has_repeats:
            is_first = np.zeros(len(wanted), bool)
            is_first[group([series, ids], len(wanted)).first] = True
            wanted &= is_first
        lacking = (len(needed) - (counts if wanted.all() else series.take(wanted).counts)) * present
        short = np.flatnonzero(lacking)
        listed = short[np.argsort(forecast.series.first[short])][:MOST_LISTED]
        held: dict[int, set[Cell]] = {int(code): set() for code in listed}
        for row in np.flatnonzero(np.isin(series.codes, listed)) if len(short) else ():
            held[int(series.codes[row])].add(ids[row])
        for code, cells in held.items():
            absent = [cell for cell in needed if cell not in cells]
            gaps.listed.append(Gap(forecast.cells(forecast.series.first[code]), absent, is_whole=False))
        gaps.unlisted_tasks += len(short) - len(listed)
        gaps.unlisted_rows += int(lacking.sum() - lacking[listed].sum())
    return np.flatnonzero(present)


def _add_missing_tasks(
    gaps: Gaps,
    columns: dict[str, Column],
    present: int,
    needs: dict[str, tuple[Cell, ...]],
    output: OutputType,
) -> None:
    """Each task must come with every required value in place of each of its own.

    The first `present` rows of `columns` are in the file; those after them are missing.
    """
    if not len(next(iter(columns.values())).codes) and all(needs.values()):
        columns = {name: Column.constant(needed[0], 1) for name, needed in needs.items()}
    for name, needed in needs.items():
        if len(needed) > 1 or (needed and columns[name].values != list(needed)):
            columns = _with_required(columns, name, needed)
    size = len(next(iter(columns.values())).codes)
    samples = output.samples.min_samples_per_task if output.samples else 1
    ids = list(
        output.ids.needed if output.ids and output.ids.required else [None] * min(samples, 1000) or [None]
    )
    listed = range(present, min(size, present + MOST_LISTED))
    gaps.listed += [Gap({name: column[row] for name, column in columns.items()}, ids, True) for row in listed]
    gaps.unlisted_tasks += size - present - len(listed)
    gaps.unlisted_rows += (size - present - len(listed)) * len(ids)


def _with_required(columns: dict[str, Column], name: str, needed: tuple[Cell, ...]) -> dict[str, Column]:
    """`columns` with rows appended, so that each combination of the others has all of `needed`."""
    own, size = columns[name], len(columns[name].codes)
    others = group([column for other, column in columns.items() if other != name], size)
    positions = {cell: position for position, cell in enumerate(needed)}
    position = np.array([positions.get(cell, -1) for cell in own.values])[own.codes]
    short = np.flatnonzero(others.take(position >= 0).counts < len(needed))[
        : _MOST_EXPANDED // len(needed) + 1
    ]
    if not len(short):
        return columns
    rows = np.flatnonzero(np.isin(others.codes, short) & (position >= 0))
    held = np.zeros((len(short), len(needed)), bool)
    held[np.searchsorted(short, others.codes[rows]), position[rows]] = True
    combination, absent = np.nonzero(~held)
    source = np.concatenate([np.arange(size), others.first[short[combination]]])
    values = [*own.values, *needed]
    grown = Column(np.concatenate([own.codes, absent + len(own.values)]), values).relabelled(values)
    return {other: grown if other == name else column.take(source) for other, column in columns.items()}
