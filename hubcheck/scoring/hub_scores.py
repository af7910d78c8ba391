"""The scores of every single forecast in a hub: one model's prediction for one task."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcheck.data.conditions import Condition
from hubcheck.data.merged import misnamed_paths
from hubcheck.data.records import Records, Timeliness
from hubcheck.data.truth import Truth
from hubcheck.hub.hub import Hub
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.rules.registry import Step, any_blocks
from hubcheck.scoring.file_scores import FileScorer, LeftOut
from hubcheck.scoring.ranking import Scored
from hubcheck.scoring.scorer import IS_UNPAIRED, LEVELS_GIVEN, Scorer
from hubcheck.scoring.shapes import SHOWN_LEVELS, Columns
from hubcheck.submissions import Progress, Submission, read_outside_files, read_submissions
from hubcheck.texts import Few, Name, Text


class FileFault(StrEnum):
    """Why a file is not scored in full. Each value is the key of the text that says so."""

    MISNAMED = "score.misnamed"
    UNREADABLE = "score.unreadable"
    OTHER_TYPES = "score.other-types"
    # By a file from outside the hub.
    REPLACED = "score.replaced"
    # Its sound rows are scored all the same.
    INVALID = "score.invalid"


class ScoredFile(NamedTuple):
    path: str
    model_id: str
    round_id: str
    timing: Timeliness
    is_valid: bool


@dataclass(frozen=True)
class Selection:
    """Which forecasts to score. By default, all that the hub has."""

    first_round: dt.date | None = None
    last_round: dt.date | None = None
    conditions: Sequence[Condition] = ()
    outside_files: Sequence[Path] = ()


@dataclass(frozen=True)
class HubScores:
    """`forecasts` has a table for each output type, with a row for each forecast, scored yet or not."""

    truth: Truth
    scorers: dict[str, Scorer]
    forecasts: dict[str, pd.DataFrame]
    files: list[ScoredFile]
    # What was left out.
    notes: list[Text]

    def scored(self, output_type: str) -> Scored:
        task_columns = list(dict.fromkeys(["round_id", *self.truth.hub.task_columns]))
        return Scored.of(self.forecasts[output_type], self.scorers[output_type], task_columns)


def score_hub(
    hub: Hub, scorers: Sequence[Scorer], selection: Selection | None = None, progress: Progress | None = None
) -> HubScores:
    """Score the chosen forecasts, each by the scorer of its output type."""
    selection = selection or Selection()
    truth = Truth(hub)
    file_scorer = FileScorer(truth, selection.conditions, LeftOut())
    by_type = {scorer.output_type: scorer for scorer in scorers}
    files = []
    faulty_paths = {FileFault.MISNAMED: misnamed_paths(hub)}
    parts: dict[str, list[Columns]] = {output_type: [] for output_type in by_type}
    for submission, timing, is_replaced in _submissions(hub, selection, progress):
        name, forecast = submission.name, submission.forecast
        if not any_blocks(submission.errors, Step.CREDIT):
            files.append(
                ScoredFile(submission.path, name.model, name.round_id, timing, not submission.errors)
            )
        fault = FileFault.REPLACED if is_replaced else _fault_of(submission, list(by_type))
        if fault:
            faulty_paths.setdefault(fault, []).append(submission.path)
        if forecast and fault in (None, FileFault.INVALID):
            labels = {"model_id": name.model, "round_id": name.round_id, "timing": timing.value}
            for output_type in set(by_type) & set(forecast.columns["output_type"].values):
                parts[output_type] += file_scorer.score(
                    forecast, labels | forecast.folder_cells, by_type[output_type]
                )

    notes = []
    types = Few([Name(output_type) for output_type in by_type], separator="list.or")
    for fault, paths in faulty_paths.items():
        if paths:
            notes.append(
                Text(fault, count=len(paths), types=types, paths=Few([Name(path) for path in paths], 3))
            )
    forecasts = {name: _joined(hub, scorer, parts[name]) for name, scorer in by_type.items()}
    notes += file_scorer.left_out.notes()
    if not file_scorer.left_out.shares:
        notes += _notes_on_truth(truth, forecasts)
    return HubScores(truth, by_type, forecasts, files, notes)


def _submissions(
    hub: Hub, selection: Selection, progress: Progress | None
) -> Iterator[tuple[Submission, Timeliness, bool]]:
    """Yield each file of the chosen rounds, its timing, and whether a file from outside takes its place."""
    first, last = selection.first_round or dt.date.min, selection.last_round or dt.date.max
    round_ids = {window.round_id for window in hub.calendar.windows if first <= window.day <= last}
    taken = set()
    for submission in read_outside_files(hub, selection.outside_files):
        if submission.name.round_id in round_ids:
            yield submission, Timeliness.OUTSIDE, submission.name.stem in taken
            taken.add(submission.name.stem)
    records = Records(hub)
    for submission in read_submissions(hub, round_ids, progress):
        timing = records.timeliness(submission.name.round_id, submission.path)
        yield submission, timing, submission.name.stem in taken


def _notes_on_truth(truth: Truth, forecasts: dict[str, pd.DataFrame]) -> list[Text]:
    """Say why forecasts have no observation, where the target data shows it."""
    notes = []
    if truth.observations and not truth.observations.lacking and truth.observations.conflicting_days:
        notes.append(Text("score.conflict", days=Few(truth.observations.conflicting_days)))
    tables = {name: table for name, table in forecasts.items() if len(table)}
    if not tables or any(table["observed"].notna().any() for table in tables.values()):
        return notes
    if set(tables) <= PROBABILITY_TYPES:
        return [*notes, Text("score.no-categories")]
    has_end_dates = truth.hub.roles.end_date is not None
    return [*notes, Text("score.no-truth" if has_end_dates or not truth.observations else "score.other-days")]


def _fault_of(submission: Submission, output_types: list[str]) -> FileFault | None:
    if not submission.forecast or any_blocks(submission.errors, Step.SCORING):
        return FileFault.UNREADABLE
    if set(output_types).isdisjoint(submission.forecast.columns["output_type"].values):
        return FileFault.OTHER_TYPES
    return FileFault.INVALID if submission.errors else None


def _joined(hub: Hub, scorer: Scorer, parts: list[Columns]) -> pd.DataFrame:
    """Join the files' columns. A task id that a file's round lacks is NA."""
    data_types: dict[str, type] = dict.fromkeys(
        ["model_id", "round_id", "timing", *hub.task_columns, "day"], object
    )
    if scorer.output_type in PROBABILITY_TYPES:
        data_types |= {"chances": object, "observed": object}
    else:
        data_types |= dict.fromkeys([*SHOWN_LEVELS, "observed"], float)
    data_types |= dict.fromkeys(scorer.metrics, float) | {LEVELS_GIVEN: int, IS_UNPAIRED: bool}
    table = {}
    for name, data_type in data_types.items():
        pieces = [part[name] if name in part else np.full(len(part["day"]), None) for part in parts]
        table[name] = np.concatenate([np.empty(0, data_type), *pieces])
    return pd.DataFrame(table)
