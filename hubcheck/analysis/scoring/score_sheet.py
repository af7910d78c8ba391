"""The table of single scores of one output type, filled in as the files are read."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.scoring.scorer import ABOUT_IDS, OMISSION, Categories, ScoredRows, Scorer
from hubcheck.analysis.usable_rows import Rows
from hubcheck.columns import Column, concatenate, group
from hubcheck.contents.forecast import Block
from hubcheck.contents.truth import Truth
from hubcheck.hub.cells import DataType
from hubcheck.hub.hub import Hub
from hubcheck.hub.rows import RowRules
from hubcheck.texts import Few, Text

Arrays = dict[str, np.ndarray]
# A working column, which numbers the sets of rows as they are added. No task id can have this name.
_ADDED = "#added"
# Scoring one small file takes nearly as long as scoring so many rows.
_ROWS_AT_ONCE = 50_000


def level_column(level: float) -> str:
    """Name the column of a quantile: q025 for 0.025, and q50 for the median."""
    return "q" + f"{level:.6f}".removeprefix("0.").rstrip("0").ljust(2, "0")


@dataclass
class _Batch:
    """Rows that wait to be scored together. They have the same columns, rules and ids."""

    rules: RowRules
    categories: Categories
    parts: list[Rows] = field(default_factory=list)

    @property
    def size(self) -> int:
        return sum(rows.size for rows in self.parts)


class _GrowingColumn:
    """Numbers are kept in one block that grows. Many small arrays would leave holes in the memory."""

    def __init__(self, data_type: type) -> None:
        self._data_type = data_type
        self._numbers = bytearray()
        self._objects: list[np.ndarray] = [np.empty(0, object)]

    def extend(self, array: np.ndarray) -> None:
        if self._data_type is object:
            self._objects.append(array)
        else:
            self._numbers += array.astype(self._data_type).tobytes()

    def as_array(self) -> np.ndarray:
        if self._data_type is object:
            return np.concatenate(self._objects)
        return np.frombuffer(self._numbers, self._data_type)


class ScoreSheet:
    """`levels` are the quantiles to keep of each forecast. `notes` say what is assumed of categories."""

    def __init__(self, hub: Hub, scorer: Scorer, truth: Truth, levels: Sequence[float]) -> None:
        self._hub = hub
        self._scorer = scorer
        self._truth = truth
        self._levels = levels
        self._batches: dict[object, _Batch] = {}
        self._tasks: list[dict[str, Column]] = []
        self._columns = {name: _GrowingColumn(data_type) for name, data_type in self._data_types().items()}
        self._added_count = 0
        self.notes: list[Text] = []

    def add(self, rows: Rows, rules: RowRules, block: Block) -> None:
        """Take the rows of one block of one file."""
        kind = (id(rules), id(block.output), tuple(rows.columns))
        if kind not in self._batches:
            categories, notes = _categories(rules, block, self._scorer)
            self._batches[kind] = _Batch(rules, categories)
            self.notes += notes
        numbered = {_ADDED: Column.constant(self._added_count, rows.size)} | rows.columns
        self._added_count += 1
        self._batches[kind].parts.append(Rows(numbered, rows.values))
        if self._batches[kind].size >= _ROWS_AT_ONCE:
            self._score(self._batches.pop(kind))

    def _score(self, batch: _Batch) -> None:
        exclusions = self._hub.settings.scores.exclude
        scored = self._scorer.score(Rows.joined(batch.parts), self._truth, batch.categories, exclusions)
        self._tasks.append(scored.tasks)
        for name, array in _arrays_of(scored, self._scorer, batch.rules, self._levels).items():
            self._columns[name].extend(array)

    def finish(self) -> pd.DataFrame:
        """Return a row for each forecast, in the order of adding. A task id that a round lacks is NA.

        The columns that name a forecast are categories, which take little memory and are quick to group.
        """
        while self._batches:
            self._score(self._batches.popitem()[1])
        order = np.argsort(self._columns.pop(_ADDED).as_array(), kind="stable")
        table: dict[str, Any] = {}
        for name in ("model_id", "round_id", "timing", *self._hub.task_columns):
            table[name] = frames.as_categories(self._cells(name).take(order))
        for name, column in self._columns.items():
            array = column.as_array()
            array[:] = array[order]
            table[name] = pd.Series(array, copy=False)
        return pd.DataFrame(table, copy=False)

    def _cells(self, name: str) -> Column:
        parts = [tasks.get(name) or Column.constant(None, len(tasks[_ADDED].codes)) for tasks in self._tasks]
        return concatenate([Column(np.empty(0, int), []), *parts])

    def _data_types(self) -> dict[str, type]:
        data_types: dict[str, type] = {_ADDED: int, "day": object}
        if self._scorer.scored_type.has_categories:
            data_types |= {"chances": object, "observed": object}
        else:
            data_types |= dict.fromkeys([*map(level_column, self._levels), "observed"], float)
        return data_types | dict.fromkeys(self._scorer.metrics, float) | {OMISSION: object} | ABOUT_IDS


def _categories(rules: RowRules, block: Block, scorer: Scorer) -> tuple[Categories, list[Text]]:
    """Return a block's categories, with a note if a score needs their order and the hub does not state it."""
    listed = block.output.ids
    if not scorer.scored_type.has_categories or listed is None:
        return Categories(), []
    ids = rules.ids_in_order(block.output_name, block.output)
    target_types = {target.target_type for target in block.model_task.target_metadata}
    if "nominal" in target_types:
        return Categories(ids, have_order=False), []
    are_words = rules.id_types[block.output_name].data_type is DataType.TEXT
    if not are_words or not scorer.needs_order or len(ids) <= 2:
        return Categories(ids), []
    if listed.required and listed.optional:
        return Categories(ids, have_order=False), [Text("score.order-unknown", categories=Few(ids))]
    is_stated = "ordinal" in target_types or scorer.scored_type.rises_with_ids
    return Categories(ids), [] if is_stated else [Text("score.order-assumed", categories=Few(ids))]


def _arrays_of(scored: ScoredRows, scorer: Scorer, rules: RowRules, levels: Sequence[float]) -> Arrays:
    """Return each prediction's day, its scores, and what a chart needs of it."""
    predictions, observed = scored.predictions, scored.observed
    arrays = {_ADDED: scored.tasks[_ADDED].decoded(), "day": _days(scored.tasks, rules)}
    quantiles_at = scorer.scored_type.quantiles_at
    if quantiles_at:
        shown = {level_column(level): quantiles_at(predictions, level).copy() for level in levels}
        return arrays | shown | {"observed": observed} | scored.scores

    chances, truths = np.empty(len(observed), object), np.full(len(observed), None, object)
    for row, values in enumerate(predictions.values):
        chances[row] = (predictions.categories, values)
        if observed[row] < len(predictions.categories):
            truths[row] = predictions.categories[int(observed[row])]
    return arrays | {"chances": chances, "observed": truths} | scored.scores


def _days(tasks: dict[str, Column], rules: RowRules) -> np.ndarray:
    """Return the day that each task is about."""
    roles, rounds = rules.roles, tasks["round_id"]
    names = [name for name in (roles.end_date, roles.horizon, *roles.targets) if name]
    times = group([rounds, *(tasks[name] for name in names)], len(rounds.codes))
    days = [
        rules.end_dates.of(rounds[row], {name: tasks[name][row] for name in names}) for row in times.first
    ]
    return np.array(days, object)[times.codes]
