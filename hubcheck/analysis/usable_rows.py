"""The one reader of a hub's forecasts: each file's usable rows, and the reasons for what it drops."""

from collections import ChainMap
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from hubcheck.analysis.conditions import Condition, all_hold
from hubcheck.checking.checker import CheckedFile, Checker
from hubcheck.checking.rules.gaps import lacks_only_output_types
from hubcheck.checking.rules.registry import Step, any_blocks
from hubcheck.columns import Column, Floats, Mask, concatenate
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Block, Forecast
from hubcheck.contents.forecast_file import read_named_forecast
from hubcheck.contents.merged import merged_forecasts
from hubcheck.errors import problem
from hubcheck.files.csv.joined import join_csv
from hubcheck.files.readers import FORMATS
from hubcheck.files.sources import Folder
from hubcheck.findings import Family, Finding, errors_among
from hubcheck.hub.cells import Cell
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.reading.refused import has_refused, refused_rows
from hubcheck.texts import Name, Text, few_names

# Is told the number of files done, and their total.
Progress = Callable[[int, int], None]
# What each file's name says, by its path.
Names = dict[str, ForecastName]
# Whether a file is valid as a whole takes these, and half of the time.
_RULES_ON_THE_WHOLE = [Family.ROWS, Family.VALUES, Family.SAMPLES, Family.HUB]


@dataclass(frozen=True)
class Rows:
    """Rows of forecasts: `model_id`, the task ids, `output_type` and `output_type_id`, and the values."""

    columns: dict[str, Column]
    values: Floats

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        """Join rows that have the same columns."""
        columns = {name: concatenate([rows.columns[name] for rows in parts]) for name in parts[0].columns}
        return cls(columns, np.concatenate([rows.values for rows in parts]))

    @property
    def size(self) -> int:
        return len(self.values)

    def as_frame(self) -> pd.DataFrame:
        """Return a table with the cells as text, and `value`."""
        cells = {name: pd.Series(column.decoded(), dtype=object) for name, column in self.columns.items()}
        return pd.DataFrame({**cells, "value": self.values})

    def only(self, is_kept: Mask) -> "Rows":
        if is_kept.all():
            return self
        columns = {name: column.take(is_kept).compacted() for name, column in self.columns.items()}
        return Rows(columns, self.values[is_kept])

    def where(self, conditions: Iterable[Condition]) -> "Rows":
        return self.only(all_hold(conditions, self.columns, self.size))

    def labelled(self, labels: Mapping[str, Cell]) -> "Rows":
        """Return the rows with further columns, each the same in all rows."""
        constants = {name: Column.constant(cell, self.size) for name, cell in labels.items()}
        return Rows(self.columns | constants, self.values)


@dataclass(frozen=True)
class Submission:
    """A forecast file. `forecast` is None if it cannot be read for sure."""

    path: str
    name: ForecastName
    errors: list[Finding]
    forecast: Forecast | None

    @classmethod
    def of(cls, path: str, name: ForecastName, checked: CheckedFile) -> "Submission":
        errors = errors_among(checked.findings)
        return cls(path, name, errors, None if any_blocks(errors, Step.SCORING) else checked.forecast)

    @property
    def can_be_a_member(self) -> bool:
        """Whether it is valid, or would be with one more output type. Its predictions are then all sound."""
        return self.forecast is not None and (
            not self.errors or lacks_only_output_types(self.forecast, self.errors)
        )

    @cached_property
    def is_usable(self) -> Mask:
        """The rows that the hub allows, and whose value is a number."""
        assert self.forecast
        is_usable = self.forecast.sound_rows & np.isfinite(self.forecast.values)
        for column in filter(has_refused, self.forecast.columns.values()):
            is_usable &= ~refused_rows(column)
        return is_usable

    def count_of_lost_rows(self, conditions: Iterable[Condition]) -> int:
        """Count the rows that are not usable. One with a refused cell may have been meant to be any."""
        assert self.forecast
        is_lost, columns = ~self.is_usable, self.forecast.columns
        for condition in conditions if is_lost.any() else ():
            if set(condition.columns) <= set(columns):
                is_unclear = np.logical_or.reduce([refused_rows(columns[name]) for name in condition.columns])
                is_lost &= condition.holds(columns, len(is_lost)) | is_unclear
        return int(is_lost.sum()) + self.forecast.table.unread_rows

    def usable_rows(self, among: Mask | None = None) -> Rows:
        assert self.forecast
        labels = {"model_id": self.name.model, "round_id": self.name.round_id, **self.forecast.folder_cells}
        rows = Rows(self.forecast.columns, self.forecast.values).labelled(labels)
        return rows.only(self.is_usable if among is None else self.is_usable & among)

    def usable_rows_by_block(self, output_types: Collection[str]) -> Iterator[tuple[Block, Rows]]:
        """Yield the usable rows of each block. A task that two modelling tasks allow comes only once."""
        assert self.forecast
        predictions = self.forecast.predictions
        is_taken = np.zeros(predictions.size, bool)
        for block in self.forecast.blocks:
            if block.output_name in output_types:
                is_in_block = np.zeros(self.forecast.size, bool)
                is_in_block[block.rows] = True
                is_chosen = is_in_block & ~is_taken[predictions.codes]
                is_taken[predictions.codes[is_chosen]] = True
                rows = self.usable_rows(is_chosen)
                if rows.size:
                    yield block, rows


@dataclass
class Reader:
    """Reads forecasts one at a time, so that only one is in memory. Afterwards it has the notes on them."""

    hub: Hub
    # Without it, `errors` are only those of a file's name and cells.
    judges_validity: bool = True
    progress: Progress | None = None
    # Rows for which these surely do not hold are not missed, and so not counted.
    conditions: Sequence[Condition] = ()
    _unreadable: list[str] = field(default_factory=list)
    _lost_rows: dict[str, int] = field(default_factory=dict)

    @cached_property
    def _checker(self) -> Checker:
        unneeded = [] if self.judges_validity else _RULES_ON_THE_WHOLE
        return Checker(HubContents(self.hub), skip=[Family.PLAUSIBILITY, *unneeded])

    def merged(self, is_wanted: Callable[[ForecastName], bool]) -> Iterator[Submission]:
        """Yield the hub's files whose names are wanted."""
        return self._one_by_one(self._names(is_wanted))

    def merged_rows(self, is_wanted: Callable[[ForecastName], bool]) -> list[Rows]:
        """Return the usable rows of each such file. Where it can, this reads a round's files at once."""
        names = self._names(is_wanted)
        batches: dict[tuple[str, str, str], Names] = {}
        for path, name in names.items():
            batches.setdefault((name.round_id, name.pattern, name.suffix), {})[path] = name
        # Arrow parses one batch while Python reads the cells of another.
        with ThreadPoolExecutor(2) as pool:
            rows = dict(ChainMap(*pool.map(self._all_at_once, batches.values())))
        for submission in self._one_by_one({path: name for path, name in names.items() if path not in rows}):
            if submission.forecast:
                rows[submission.path] = submission.usable_rows()
        return [rows[path] for path in names if path in rows]

    def _all_at_once(self, names: Names) -> dict[str, Rows]:
        """Read CSV files as one table, which is much quicker. At any fault, return none of them."""
        path, name = next(iter(names.items()))
        entries = [entry for entry in map(self.hub.files.get, names) if entry and entry.is_file]
        is_csv = name.suffix == "csv" and "csv" in self.hub.formats(name.round_id)
        joined = join_csv(entries) if is_csv and len(entries) == len(names) > 1 else None
        if joined is None:
            return {}
        file = read_named_forecast(self.hub, joined.entry, name)
        if file.forecast is None or file.findings:
            return {}
        all_rows = Submission(path, name, [], file.forecast).usable_rows()
        if not all_rows.size == file.forecast.size == sum(joined.line_counts):
            return {}
        rows = {}
        ends = np.cumsum(joined.line_counts)
        for (path, name), start, end in zip(names.items(), ends - joined.line_counts, ends, strict=True):
            if not any_blocks(self._checker.check_name(path, name, name.round_id).findings, Step.SCORING):
                columns = {
                    column: cells.take(slice(start, end)) for column, cells in all_rows.columns.items()
                }
                rows[path] = Rows(columns, all_rows.values[start:end]).labelled({"model_id": name.model})
        return rows

    def _names(self, is_wanted: Callable[[ForecastName], bool]) -> Names:
        return {path: name for path, name in merged_forecasts(self.hub).items() if is_wanted(name)}

    def _one_by_one(self, names: Names) -> Iterator[Submission]:
        for done, checked in enumerate(self._checker.check_all(list(names)), 1):
            yield self._noted(Submission.of(checked.path, names[checked.path], checked))
            if self.progress:
                self.progress(done, len(names))

    def outside(self, paths: Iterable[Path]) -> Iterator[Submission]:
        """Yield forecasts that are not in the hub. A folder stands for the tables in it, at any depth."""
        for path in paths:
            files = [path]
            if path.is_dir():
                files = sorted(file for file in path.rglob("*") if file.suffix[1:] in FORMATS)
            if not files or not path.exists():
                raise problem("no-forecast-file", path=Name(path))
            for file in files:
                name = self.hub.paths.parse(file.name)
                entry = Folder(file.parent).get(file.name)
                if (
                    not name
                    or not entry
                    or name.round_id not in self.hub.rounds
                    or name.suffix not in FORMATS
                ):
                    raise problem("no-forecast-file", path=Name(file))
                checked = self._checker.check_content(name.path, read_named_forecast(self.hub, entry, name))
                yield self._noted(Submission.of(str(file), name, checked))

    def _noted(self, submission: Submission) -> Submission:
        if submission.forecast is None:
            self._unreadable.append(submission.path)
        else:
            lost = submission.count_of_lost_rows(self.conditions)
            if lost:
                self._lost_rows[submission.path] = lost
        return submission

    def notes(self) -> list[Text]:
        """Say which files and rows were left out."""
        notes = notes_on_files("score.unreadable", self._unreadable)
        if self._lost_rows:
            notes.append(
                Text("load.rows", count=sum(self._lost_rows.values()), paths=few_names(self._lost_rows, 3))
            )
        return notes


def notes_on_files(key: str, paths: Collection[str], **values: object) -> list[Text]:
    """Return the note that counts and names some files, if there are any."""
    return [Text(key, count=len(paths), paths=few_names(paths, 3), **values)] if paths else []
