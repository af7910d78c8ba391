"""What holds for the oracle output alone: it states the truth as a forecast that is sure."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from hubcheck.checking.rules.raised_elsewhere import NOT_ALLOWED
from hubcheck.checking.rules.registry import rule
from hubcheck.checking.rules.target.tables import TARGET_COLUMNS, describe
from hubcheck.columns import Floats, Groups, Mask, group
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import day_numbers
from hubcheck.contents.target_files import rows_by_model_task
from hubcheck.findings import Family, Finding, error, warning
from hubcheck.hub.cells import Cell, CellType, DataType, distinct, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.target_config import DataSet
from hubcheck.hub.tasks import PROBABILITY_TYPES, OutputName, Values
from hubcheck.reading.listed import not_allowed
from hubcheck.reading.refused import is_refused
from hubcheck.reading.target_table import TargetFile
from hubcheck.texts import Few, Name

ORACLE = rule("oracle", family=Family.TARGET)
# A published figure may be rounded anew.
_RELATIVE_TOLERANCE = 1e-6


def _is_oracle(file: TargetFile) -> bool:
    return file.data_set is DataSet.ORACLE_OUTPUT and file.numbers is not None


@TARGET_COLUMNS
def oracle_says_what_each_row_is_for(file: TargetFile, contents: HubContents) -> Iterator[Finding]:
    """Report an oracle without dates in a hub that has end dates, or with probabilities but no ids."""
    if not _is_oracle(file) or not file.mended.matched.has_right_columns:
        return
    roles = contents.hub.roles
    has_round_and_horizon = roles.round in file.columns and roles.horizon in file.columns
    if roles.end_date and roles.end_date not in file.columns and not file.date and not has_round_and_horizon:
        yield error("target-columns.no-date", file.table.header, column=roles.end_date)
    if "output_type" in file.columns and "output_type_id" not in file.columns:
        for name in sorted(PROBABILITY_TYPES.intersection(file.columns["output_type"].values))[:1]:
            yield error("target-columns.no-ids", file.table.header, column="output_type_id", type=Name(name))


@ORACLE
def oracle_has_only_listed_dates(file: TargetFile, contents: HubContents) -> Iterator[Finding]:
    """Warn of end dates that no task has."""
    name = contents.hub.roles.end_date
    if not _is_oracle(file) or name not in file.columns or name is None:
        return
    listed = set(contents.hub.tasks.allowed(name))
    rows = file.columns[name].where(lambda cell: cell and cell not in listed and not is_refused(cell))
    if rows.any():
        found = Few(sorted(file.columns[name].take(rows).present()), 3)
        yield warning("oracle.dates", file.table.place(rows), column=name, found=found)


@ORACLE
def only_probabilities_have_ids(file: TargetFile) -> Iterator[Finding]:
    """Warn of an id on the truth of a quantity, which is the same at every level."""
    if not _is_oracle(file) or not {"output_type", "output_type_id"} <= file.columns.keys():
        return
    ids = file.columns["output_type_id"]
    rows = file.columns["output_type"].among({"mean", "median", "quantile", "sample"}) & ids.where(bool)
    if rows.any():
        yield warning("oracle.id", file.table.place(rows), column="output_type_id", found=ids[rows.argmax()])


@ORACLE
@NOT_ALLOWED
def probabilities_are_certain(file: TargetFile, contents: HubContents) -> Iterator[Finding]:
    """Report a pmf or cdf whose ids are not its task's, or whose values are not those of a sure forecast."""
    if not _is_oracle(file) or not {"output_type", "output_type_id"} <= file.columns.keys():
        return
    for output_name in ("pmf", "cdf"):
        for rows, ids in _rows_by_ids(contents.hub, file, output_name):
            yield from _certainty_findings(file, output_name, rows, ids)


def _rows_by_ids(hub: Hub, file: TargetFile, output_name: OutputName) -> Iterator[tuple[Mask, Values]]:
    """Split the rows of an output type by the list of ids that applies to them.

    Where a target's ids have changed between rounds, a task goes with the newest list that has all its ids.
    """
    is_of_type = file.columns["output_type"].among({output_name})
    tasks = _tasks(file)
    candidates: list[tuple[Mask, Values]] = []
    for model_task, rows in rows_by_model_task(hub, file):
        output = model_task.output_type.get(output_name)
        if output and output.ids:
            candidates.insert(0, (rows & is_of_type, output.ids))
    remaining = is_of_type.copy()
    for needs_all_ids in (True, False):
        for rows, ids in candidates:
            chosen = rows & remaining
            if needs_all_ids:
                has_other_id = chosen & ~file.columns["output_type_id"].among(ids.allowed_set)
                chosen &= (tasks.take(has_other_id).counts == 0)[tasks.codes]
            if chosen.any():
                remaining &= ~chosen
                yield chosen, ids


def _tasks(file: TargetFile) -> Groups:
    return group([file.columns[name] for name in _task_ids(file)], file.table.rows)


def _task_ids(file: TargetFile) -> list[str]:
    return [name for name in file.unit if name != "output_type_id"]


def _certainty_findings(file: TargetFile, output_name: str, rows: Mask, listed: Values) -> Iterator[Finding]:
    """Report the first of these: an id that is not listed, a missing id, or values that are not sure."""
    assert file.numbers
    ids = file.columns["output_type_id"]
    in_order = _in_order(listed)
    unlisted = rows & ~ids.among(listed.allowed_set)
    if unlisted.any():
        yield not_allowed(file.table, "output_type_id", ids, unlisted, CellType(DataType.TEXT, in_order))
        return

    tasks = _tasks(file)
    is_incomplete = tasks.take(rows).counts < len(in_order)
    incomplete_rows = rows & is_incomplete[tasks.codes]
    if incomplete_rows.any():
        first = incomplete_rows.argmax()
        present = ids.take(tasks.codes == tasks.codes[first]).present()
        missing = Few([cell for cell in in_order if cell not in present])
        unit = describe(file, first, _task_ids(file))
        place = file.table.place(incomplete_rows)
        yield error(
            "oracle.incomplete",
            place,
            column="output_type_id",
            unit=unit,
            type=Name(output_name),
            missing=missing,
        )
        return

    values = np.where(rows, file.numbers.values, np.nan)
    is_wrong = tasks.take(np.isfinite(values) & (values != 0) & (values != 1)).counts > 0
    if output_name == "pmf":
        is_wrong |= tasks.take(values == 1).counts != 1
    else:
        rank_of_id = {cell: rank for rank, cell in enumerate(in_order)}
        ranks = np.array([rank_of_id.get(cell, -1) for cell in ids.values])[ids.codes]
        is_wrong |= _has_zero_after_one(tasks, ranks, values)
    wrong_rows = rows & is_wrong[tasks.codes]
    if wrong_rows.any():
        key = "oracle.pmf" if output_name == "pmf" else "oracle.cdf"
        unit = describe(file, wrong_rows.argmax(), _task_ids(file))
        yield error(key, file.table.place(wrong_rows), column="oracle_value", unit=unit)


def _in_order(ids: Values) -> tuple[Cell, ...]:
    """Return ids that are numbers rising, and words as the hub lists them."""
    are_numbers = all(isinstance(value, int | float) for value in ids.listed)
    return distinct(map(spell, sorted(ids.listed) if are_numbers else ids.listed))


def _has_zero_after_one(tasks: Groups, ranks: np.ndarray, values: Floats) -> Mask:
    """Return the tasks that have a 0 at a later id than a 1."""
    last_zero = np.full(tasks.size, -1)
    np.maximum.at(last_zero, tasks.codes[values == 0], ranks[values == 0])
    is_early_one = (values == 1) & (ranks < last_zero[tasks.codes])
    return tasks.take(is_early_one).counts > 0


@rule("stale-oracle", family=Family.TARGET)
def oracle_has_the_newest_figures(file: TargetFile, contents: HubContents) -> Iterator[Finding]:
    """Warn where the oracle and the newest version of the time series give different figures."""
    if not _is_oracle(file) or not file.numbers or not file.date:
        return
    newest = _newest_figures(file, contents, file.date)
    differs = ~np.isclose(file.numbers.values, newest, rtol=_RELATIVE_TOLERANCE, atol=0)
    rows = differs & np.isfinite(newest) & np.isfinite(file.numbers.values)
    if "output_type" in file.columns:
        rows &= ~file.columns["output_type"].among(PROBABILITY_TYPES)
    if rows.any():
        first = rows.argmax()
        unit = describe(file, first, [name for name in file.unit if not name.startswith("output_type")])
        figures = {"found": file.numbers.text(first), "newest": float(newest[first])}
        yield warning(
            "stale-oracle", file.table.place(rows), column="oracle_value", fixable=False, unit=unit, **figures
        )


def _newest_figures(file: TargetFile, contents: HubContents, date_column: str) -> Floats:
    """Return the time series' figure for each row of an oracle, or NaN."""
    newest = np.full(file.table.rows, np.nan)
    observations = contents.all_observations
    if observations is None:
        return newest
    names = [name for name in contents.hub.roles.subjects if name in file.columns]
    days = day_numbers(file.columns[date_column])
    figures = group([*(file.columns[name] for name in names), file.columns[date_column]], file.table.rows)
    by_figure = np.full(figures.size, np.nan)
    for number, row in enumerate(figures.first.tolist()):
        series = observations.series_for({name: file.columns[name][row] for name in names})
        figure = series.on(dt.date.fromordinal(days[row])) if days[row] else None
        if figure is not None:
            by_figure[number] = figure
    return by_figure[figures.codes]
