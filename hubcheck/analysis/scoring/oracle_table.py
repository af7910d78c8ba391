"""A caller's table of truths as a `Truth`. One that does not fit the forecasts is refused."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.scoring.output_types import SCORED_TYPES
from hubcheck.columns import Column, group
from hubcheck.contents.newest_versions import is_newest_version
from hubcheck.contents.oracles import Figure
from hubcheck.contents.truth import Truth
from hubcheck.errors import problem
from hubcheck.hub.cells import plain_id
from hubcheck.hub.roles import Roles
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.texts import Few, Name, Text


def truth_of_table(
    oracle: pd.DataFrame, output_type: str, tasks: Mapping[str, Column], roles: Roles
) -> tuple[Truth, list[Text]]:
    """Return the newest version of each figure that forecasts of an output type can be scored against."""
    truth, notes = Truth(), []
    for figure_type, rows in _rows_for(oracle, output_type).items():
        cells = {str(name): frames.cells_of(rows[name]) for name in rows.columns if name in tasks}
        cells = {name: column for name, column in cells.items() if name != "model_id" and any(column.values)}
        _require_telling_columns(list(cells), tasks, roles)
        notes += _notes_on_dates(list(cells), tasks, rows)
        for figure in _newest_figures(rows, cells, figure_type, roles):
            if not truth.add(figure):
                raise problem("two-truths", task=frames.describe(figure.cells))
    return truth, notes


def _rows_for(oracle: pd.DataFrame, output_type: str) -> dict[str | None, pd.DataFrame]:
    """Return the oracle's rows of the output type's own categories, and under None those of quantities."""
    has_categories = SCORED_TYPES[output_type].has_categories
    rows: dict[str | None, pd.DataFrame] = {None: oracle}
    if "output_type" in oracle:
        rows = {None: oracle[~oracle["output_type"].isin(PROBABILITY_TYPES)]}
        if has_categories:
            rows[output_type] = oracle[oracle["output_type"] == output_type]
    elif has_categories and "output_type_id" in oracle:
        rows = {output_type: oracle}
    if output_type == "pmf":  # Only the steps of a cdf can be set beside a quantity.
        frames.as_frame(oracle, ["output_type_id"], "oracle")
        rows.pop(None, None)
    rows = {figure_type: own for figure_type, own in rows.items() if len(own)}
    if not rows:
        raise problem("no-oracle-rows", output_type=Name(output_type))
    return rows


def _newest_figures(
    rows: pd.DataFrame, cells: dict[str, Column], figure_type: str | None, roles: Roles
) -> Iterator[Figure]:
    nothing = Column.constant(None, len(rows))
    values = frames.numbers_of(rows, "oracle_value", may_be_missing=True)
    ids = frames.cells_of(rows["output_type_id"]) if figure_type else nothing
    ids = ids.relabelled([plain_id(cell) for cell in ids.values])
    versions = frames.cells_of(rows["as_of"]) if "as_of" in rows else nothing
    in_order = sorted(versions.values, key=lambda cell: cell or "")
    ranks = np.array([in_order.index(version) for version in versions.values])[versions.codes]
    is_newest = is_newest_version(group([*cells.values(), ids], len(rows)), ranks)

    for row in np.flatnonzero(is_newest & ~np.isnan(values)):
        task = {name: column[row] for name, column in cells.items()}
        # A date says when a figure is from. Beside it, an empty round or horizon stands for any.
        if task.get(roles.end_date or ""):
            unneeded = [name for name in (roles.round, roles.horizon) if name in task and task[name] is None]
        elif task.get(roles.round or "") and task.get(roles.horizon or ""):
            unneeded = [roles.end_date or ""]
        else:
            unneeded = []
        task = {name: cell for name, cell in task.items() if name not in unneeded}
        yield Figure(task, float(values[row]), figure_type, ids[row])


def _require_telling_columns(keys: Sequence[str], tasks: Mapping[str, Column], roles: Roles) -> None:
    """Refuse an oracle that gives different tasks of one round the same figure, as for all age groups."""
    count = len(tasks["model_id"].codes)
    # Forecasts of several rounds may share a truth.
    known = [tasks[name] for name in (*keys, roles.round or roles.end_date) if name]
    told_apart = group(known, count).size
    others = [name for name in tasks if name != "model_id"]
    lacking = [Name(name) for name in others if group([*known, tasks[name]], count).size > told_apart]
    if lacking:
        raise problem("oracle-lacks", columns=Few(lacking))


def _notes_on_dates(keys: Sequence[str], tasks: Mapping[str, Column], oracle: pd.DataFrame) -> list[Text]:
    """Refuse an oracle whose dates are under another name. One without dates may be that of a season."""
    dated = [name for name, column in tasks.items() if frames.holds_dates(column)]
    if not dated or not set(dated).isdisjoint(keys):
        return []
    for name in oracle.columns.difference([*tasks, "as_of", "output_type_id", "oracle_value"]):
        if frames.holds_dates(frames.cells_of(oracle[name])):
            raise problem("oracle-dates", found=str(name), columns=[Name(name) for name in dated])
    varying = [Name(name) for name in dated if len(tasks[name].values) > 1]
    return [Text("score.undated", columns=varying)] if varying else []
