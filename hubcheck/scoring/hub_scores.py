"""The scores of every single forecast in a hub: one model's quantiles for one task."""

import datetime as dt
import math
from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcheck.columns import Codes, group
from hubcheck.data.forecast import Forecast
from hubcheck.data.merged import forecast_folder_paths, merged_forecasts
from hubcheck.data.records import Records, Timeliness
from hubcheck.data.truth import Outcome, Truth, require_one_folder
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import file_name
from hubcheck.rules.registry import Step, any_blocks
from hubcheck.scoring.metrics import METRICS, Quantiles
from hubcheck.submissions import Progress, Submission, read_submissions
from hubcheck.texts import Few, Name, Text

# The quantiles that the dashboard draws, by the names of their columns.
SHOWN_LEVELS = {"q025": 0.025, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q975": 0.975}
Columns = dict[str, np.ndarray]


class FileFault(StrEnum):
    """Why a file is not scored in full. Each value is the key of the text that says so."""

    MISNAMED = "score.misnamed"
    UNREADABLE = "score.unreadable"
    NO_QUANTILES = "score.no-quantiles"
    # Its sound rows are scored all the same.
    INVALID = "score.invalid"


class ScoredFile(NamedTuple):
    path: str
    model_id: str
    round_id: str
    timing: Timeliness
    is_valid: bool


@dataclass(frozen=True)
class HubScores:
    """`forecasts` has a row for each forecast. Its scores are NaN while the truth is unknown."""

    truth: Truth
    forecasts: pd.DataFrame
    files: list[ScoredFile]
    # What was left out.
    notes: list[Text]


def score_hub(
    hub: Hub, first: dt.date | None = None, last: dt.date | None = None, progress: Progress | None = None
) -> HubScores:
    """Score the forecasts of the rounds from `first` to `last`."""
    require_one_folder(hub)
    truth = Truth(hub)
    records = Records(hub)
    first, last = first or dt.date.min, last or dt.date.max
    round_ids = {window.round_id for window in hub.calendar.windows if first <= window.day <= last}

    files = []
    faulty_paths = {FileFault.MISNAMED: _misnamed_paths(hub)}
    parts = []
    unscored = _Unscored()
    for submission in read_submissions(hub, round_ids, progress):
        name = submission.name
        timing = records.timeliness(name.round_id, submission.path)
        file = ScoredFile(submission.path, name.model, name.round_id, timing, not submission.errors)
        if not any_blocks(submission.errors, Step.CREDIT):
            files.append(file)
        fault = _fault_of(submission)
        if fault:
            faulty_paths.setdefault(fault, []).append(submission.path)
        if submission.forecast and fault in (None, FileFault.INVALID):
            predictions, quantiles = _sound_quantiles(submission.forecast)
            columns, outcomes = _score_file(submission.forecast, predictions, quantiles, file, truth)
            unscored.look_at_levels(name.model, quantiles)
            parts.append(columns)
            unscored.count(submission.forecast, outcomes, columns["wis"])

    notes = []
    for fault, paths in faulty_paths.items():
        if paths:
            notes.append(Text(fault, count=len(paths), paths=Few([Name(path) for path in paths], 3)))
    forecasts = _joined(hub, parts)
    notes += unscored.notes() + _notes_on_truth(truth, forecasts)
    for exclusion in hub.settings.scores.exclude:
        matches = [forecasts[name].isin(cells) for name, cells in exclusion.where.items()]
        is_excluded = np.logical_and.reduce(matches) & forecasts["observed"].notna()
        forecasts.loc[is_excluded, list(METRICS)] = np.nan
        notes.append(Text("score.excluded", count=int(is_excluded.sum()), reason=Name(exclusion.reason)))
    return HubScores(truth, forecasts, files, notes)


def _notes_on_truth(truth: Truth, forecasts: pd.DataFrame) -> list[Text]:
    """Say why forecasts have no observation, where the target data shows it."""
    notes = []
    if truth.observations and not truth.observations.lacking and truth.observations.conflicting_days:
        notes.append(Text("score.conflict", days=Few(truth.observations.conflicting_days)))
    if len(forecasts) and forecasts["observed"].isna().all():
        has_end_dates = truth.hub.roles.end_date is not None
        notes.append(
            Text("score.no-truth" if has_end_dates or not truth.observations else "score.other-days")
        )
    return notes


def _misnamed_paths(hub: Hub) -> list[str]:
    named = merged_forecasts(hub)
    return [
        path for path in forecast_folder_paths(hub) if path not in named and file_name(path) != ".gitkeep"
    ]


def _fault_of(submission: Submission) -> FileFault | None:
    if not submission.forecast or any_blocks(submission.errors, Step.SCORING):
        return FileFault.UNREADABLE
    if not submission.forecast.has_output_type("quantile"):
        return FileFault.NO_QUANTILES
    return FileFault.INVALID if submission.errors else None


class _Unscored:
    """Counts the forecasts that have no score, by the reason."""

    def __init__(self) -> None:
        self._by_lacking_ids: Counter[tuple[str, ...]] = Counter()
        self._faulty = 0
        self._unpaired_models: set[str] = set()

    def count(self, forecast: Forecast, outcomes: list[Outcome], scores: np.ndarray) -> None:
        unobserved = [outcome.lacking for outcome in outcomes if math.isnan(outcome.observed)]
        self._by_lacking_ids.update(unobserved)
        given = np.count_nonzero(forecast.predictions_of_type("quantile"))
        self._faulty += int(given - np.count_nonzero(np.isfinite(scores))) - len(unobserved)

    def look_at_levels(self, model: str, quantiles: Quantiles) -> None:
        """Note a model that gives a level without its partner, which the WIS cannot use."""
        is_given = np.isfinite(quantiles.values)
        if (is_given != is_given[:, ::-1]).any():
            self._unpaired_models.add(model)

    def notes(self) -> list[Text]:
        notes = []
        for lacking, count in self._by_lacking_ids.items():
            if lacking:
                notes.append(Text("score.lacking", count=count, columns=[Name(name) for name in lacking]))
            else:
                notes.append(Text("score.unobserved", count=count))
        if self._unpaired_models:
            models = Few([Name(model) for model in sorted(self._unpaired_models)])
            notes.append(Text("score.unpaired", models=models))
        if self._faulty:
            notes.append(Text("score.faulty", count=self._faulty))
        return notes


def _score_file(
    forecast: Forecast, predictions: Codes, quantiles: Quantiles, file: ScoredFile, truth: Truth
) -> tuple[Columns, list[Outcome]]:
    """Return the columns of `HubScores.forecasts` for one file, and the outcome of each of its tasks."""
    columns: Columns = {}
    for name in forecast.rules.round.task_ids:
        columns[name] = forecast.per_prediction[name].take(predictions).decoded()
    tasks = zip(*(cells.tolist() for cells in columns.values()), strict=True)
    outcomes = [truth.of(file.round_id, task) for task in tasks]
    observed = np.array([outcome.observed for outcome in outcomes], float)

    labels = {"model_id": file.model_id, "round_id": file.round_id, "timing": file.timing.value}
    for name, label in labels.items():
        columns[name] = np.full(len(predictions), label, object)
    columns["day"] = np.array([outcome.end_date for outcome in outcomes], object)
    columns["observed"] = observed
    columns |= {name: quantiles.at(level).copy() for name, level in SHOWN_LEVELS.items()}
    columns |= {name: metric.score(quantiles, observed) for name, metric in METRICS.items()}
    return columns, outcomes


def _sound_quantiles(forecast: Forecast) -> tuple[Codes, Quantiles]:
    """Return the predictions that have sound quantiles and no row twice, and those quantiles."""
    is_quantile = forecast.predictions_of_type("quantile")[forecast.predictions.codes]
    rows = np.flatnonzero(is_quantile & forecast.sound_rows & np.isfinite(forecast.values))
    listed = forecast.rules.id_types["quantile"].allowed or ()
    # Other ids belong to other output types, so no row that is used has their stand-in.
    level_of_id = np.array([float(cell) if cell in listed else 0.5 for cell in forecast.ids.values]).round(9)
    levels = np.unique(np.concatenate([level_of_id, 1 - level_of_id]).round(9))

    values = np.full((forecast.predictions.size, len(levels)), np.nan)
    prediction_of_row = forecast.predictions.codes[rows]
    position_of_row = np.searchsorted(levels, level_of_id)[forecast.ids.codes[rows]]
    values[prediction_of_row, position_of_row] = forecast.values[rows]
    if forecast.has_repeated_rows:
        alike = group([forecast.predictions.take(rows), forecast.ids.take(rows)], len(rows))
        values[prediction_of_row[alike.counts[alike.codes] > 1]] = np.nan
    predictions = np.flatnonzero(np.isfinite(values).any(axis=1))
    return predictions, Quantiles(levels, values[predictions])


def _joined(hub: Hub, parts: list[Columns]) -> pd.DataFrame:
    """Join the files' columns. A task id that a file's round lacks is NA."""
    labels = dict.fromkeys(["model_id", "round_id", "timing", *hub.tasks.task_ids, "day"])
    table = {}
    for name in labels:
        pieces = [part.get(name, np.full(len(part["observed"]), None)) for part in parts]
        table[name] = np.concatenate([np.empty(0, object), *pieces])
    for name in (*SHOWN_LEVELS, "observed", *METRICS):
        table[name] = np.concatenate([np.empty(0), *(part[name] for part in parts)])
    return pd.DataFrame(table)
