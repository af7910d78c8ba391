"""The scores of every single forecast in a hub, worked out one file at a time."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcheck.analysis.checked_truth import checked_truth
from hubcheck.analysis.conditions import Condition, may_have_rows
from hubcheck.analysis.scoring.output_types import SCORED_TYPES
from hubcheck.analysis.scoring.ranking import Scored
from hubcheck.analysis.scoring.scorer import (
    ABOUT_IDS,
    OMISSION,
    Categories,
    Omission,
    ScoredRows,
    Scorer,
)
from hubcheck.analysis.usable_rows import Progress, Reader, Submission, notes_on_files
from hubcheck.checking.rules.registry import Step, any_blocks
from hubcheck.columns import Column, group
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Block, Forecast, day_numbers
from hubcheck.contents.merged import misnamed_paths
from hubcheck.contents.observations import Observations
from hubcheck.contents.records import Records, Timing
from hubcheck.contents.target_files import readable_files
from hubcheck.contents.truth import HubTruth, hub_truth
from hubcheck.hub.cells import DataType
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.rows import RowRules
from hubcheck.hub.target_config import DataSet
from hubcheck.texts import Few, Name, Text

Arrays = dict[str, np.ndarray]


class ScoredFile(NamedTuple):
    path: str
    model_id: str
    round_id: str
    timing: Timing
    is_valid: bool


@dataclass(frozen=True)
class Wanted:
    """Which forecasts to score. By default, all that the hub has."""

    first_round: dt.date | None = None
    last_round: dt.date | None = None
    conditions: Sequence[Condition] = ()
    outside_files: Sequence[Path] = ()
    # The figures of an earlier day, in the place of today's truth.
    known: Observations | None = None
    # The quantiles to keep of each forecast, for a chart. `level_column` names their columns.
    levels: Sequence[float] = ()


@dataclass(frozen=True)
class HubScores:
    """`forecasts` has a table for each output type, with a row for each forecast, scored yet or not."""

    hub: Hub
    truth: HubTruth
    scorers: dict[str, Scorer]
    forecasts: dict[str, pd.DataFrame]
    files: list[ScoredFile]
    # Which files, rows and target data were left out.
    notes: list[Text]

    def scored(self, output_type: str) -> Scored:
        task_columns = list(dict.fromkeys(["round_id", *self.hub.task_columns]))
        scorer = self.scorers[output_type]
        for_ranking = ["model_id", "timing", *task_columns, *scorer.metrics, OMISSION, *ABOUT_IDS]
        return Scored.of(self.forecasts[output_type][for_ranking], scorer, task_columns, "round_id")


def level_column(level: float) -> str:
    """Name the column of a quantile: q025 for 0.025, and q50 for the median."""
    return "q" + f"{level:.6f}".removeprefix("0.").rstrip("0").ljust(2, "0")


def score_hub(
    hub: Hub, scorers: Sequence[Scorer], wanted: Wanted | None = None, progress: Progress | None = None
) -> HubScores:
    """Score the wanted forecasts, each by the scorer of its output type."""
    wanted = wanted or Wanted()
    truth = hub_truth(HubContents(hub), wanted.known) if wanted.known else checked_truth(hub)
    records = Records(hub)
    by_type = {scorer.output_type: scorer for scorer in scorers}
    is_of_the_types = Condition(("output_type",), frozenset(by_type))
    reader = Reader(hub, progress=progress, conditions=[is_of_the_types, *wanted.conditions])
    parts: dict[str, list[Arrays]] = {output_type: [] for output_type in by_type}
    files, replaced, of_other_types, invalid = [], [], [], []
    notes_on_order: list[Text] = []
    for submission, timing, is_replaced in _submissions(reader, records, wanted):
        path, name, forecast = submission.path, submission.name, submission.forecast
        if not any_blocks(submission.errors, Step.CREDIT):
            files.append(ScoredFile(path, name.model, name.round_id, timing, not submission.errors))
        if forecast is None:
            continue
        if is_replaced:
            replaced.append(path)
            continue
        if set(by_type).isdisjoint(forecast.columns["output_type"].values):
            of_other_types.append(path)
        elif submission.errors:
            invalid.append(path)
        for block, all_rows in submission.usable_rows_by_block(by_type):
            rows = all_rows.labelled({"timing": timing.value}).where(wanted.conditions)
            if rows.size:
                scorer = by_type[block.output_name]
                categories, note = _categories(forecast.rules, block, scorer)
                notes_on_order += note
                scored = scorer.score(rows, truth.truth, categories, hub.settings.scores.exclude)
                parts[block.output_name].append(_arrays_of(scored, scorer, forecast, wanted.levels))

    forecasts = {name: _joined(hub, scorer, parts[name], wanted.levels) for name, scorer in by_type.items()}
    if hub.settings.scores.settled_after_days and not wanted.known:
        last_day = _last_settled_day(hub, truth.observations)
        forecasts = {name: _only_settled(table, by_type[name], last_day) for name, table in forecasts.items()}
    types = Few([Name(output_type) for output_type in by_type], separator="list.or")
    notes = [
        *notes_on_files("score.misnamed", misnamed_paths(hub)),
        *reader.notes(),
        *notes_on_files("score.replaced", replaced),
        *notes_on_files("score.other-types", of_other_types, types=types),
        *notes_on_files("score.invalid", invalid),
        *dict.fromkeys(notes_on_order),
        *records.damaged.values(),
        *truth.notes,
        *_why_nothing_is_observed(hub, truth, forecasts),
    ]
    return HubScores(hub, truth, by_type, forecasts, files, notes)


def _submissions(
    reader: Reader, records: Records, wanted: Wanted
) -> Iterator[tuple[Submission, Timing, bool]]:
    """Yield each file of the wanted rounds, its timing, and whether a file from outside takes its place."""
    first, last = wanted.first_round or dt.date.min, wanted.last_round or dt.date.max
    round_ids = {window.round_id for window in reader.hub.calendar.windows if first <= window.day <= last}

    def is_wanted(name: ForecastName) -> bool:
        return name.round_id in round_ids and may_have_rows(wanted.conditions, name)

    taken = set()
    for submission in reader.outside(wanted.outside_files):
        if is_wanted(submission.name):
            yield submission, Timing.OUTSIDE, submission.name.stem in taken
            taken.add(submission.name.stem)
    for submission in reader.merged(is_wanted):
        yield (
            submission,
            records.timing(submission.name.round_id, submission.path),
            submission.name.stem in taken,
        )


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


def _arrays_of(scored: ScoredRows, scorer: Scorer, forecast: Forecast, levels: Sequence[float]) -> Arrays:
    """Return each prediction's task, its day, its scores, and what a chart needs of it."""
    predictions, observed = scored.predictions, scored.observed
    arrays = {name: column.decoded() for name, column in scored.tasks.items()}
    arrays["day"] = _days(scored.tasks, forecast)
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


def _days(tasks: dict[str, Column], forecast: Forecast) -> np.ndarray:
    """Return the day that each task is about."""
    roles = forecast.rules.roles
    names = [name for name in (roles.end_date, roles.horizon, *roles.targets) if name]
    times = group([tasks[name] for name in names], len(tasks["model_id"].codes))
    cells = [{name: tasks[name][row] for name in names} for row in times.first]
    return np.array([forecast.rules.end_dates.of(forecast.round_id, time) for time in cells], object)[
        times.codes
    ]


def _last_settled_day(hub: Hub, observations: Observations | None) -> dt.date:
    """Return the last date whose figure is `scores.settled_after_days` older than the data's newest version.

    Data without versions is at least as new as its last figure.
    """
    days = (
        [observations.versions, observations.days[np.isfinite(observations.values)]] if observations else []
    )
    if not observations:
        for file in readable_files(hub, DataSet.ORACLE_OUTPUT):
            days += [
                day_numbers(file.columns[name])
                for name in (file.date, "as_of")
                if name and name in file.columns
            ]
    newest = max((int(of_column.max(initial=0)) for of_column in days), default=0)
    return dt.date.fromordinal(max(newest - hub.settings.scores.settled_after_days, 1))


def _only_settled(forecasts: pd.DataFrame, scorer: Scorer, last_day: dt.date) -> pd.DataFrame:
    is_too_new = np.array([day is not None and day > last_day for day in forecasts["day"]], bool)
    is_unsettled = is_too_new & forecasts[OMISSION].isna().to_numpy()
    omissions = forecasts[OMISSION].to_numpy(object, copy=True)
    for row in np.flatnonzero(is_unsettled):
        omissions[row] = Omission("score.unsettled", str(last_day))
    scores = {name: forecasts[name].mask(is_unsettled) for name in scorer.metrics}
    return forecasts.assign(**scores, **{OMISSION: omissions})


def _why_nothing_is_observed(hub: Hub, truth: HubTruth, forecasts: dict[str, pd.DataFrame]) -> list[Text]:
    tables = {name: table for name, table in forecasts.items() if len(table)}
    if not tables or any(table["observed"].notna().any() for table in tables.values()):
        return []
    if all(SCORED_TYPES[name].has_categories for name in tables):
        return [Text("score.no-categories")]
    if truth.notes:
        return []  # They say why.
    return [Text("score.no-truth" if hub.roles.end_date or not truth.observations else "score.other-days")]


def _joined(hub: Hub, scorer: Scorer, parts: list[Arrays], levels: Sequence[float]) -> pd.DataFrame:
    """Join the files' columns. A task id that a file's round lacks is NA."""
    data_types: dict[str, type] = dict.fromkeys(
        ["model_id", "round_id", "timing", *hub.task_columns, "day"], object
    )
    if scorer.scored_type.has_categories:
        data_types |= {"chances": object, "observed": object}
    else:
        data_types |= dict.fromkeys([*map(level_column, levels), "observed"], float)
    data_types |= dict.fromkeys(scorer.metrics, float) | {OMISSION: object} | ABOUT_IDS
    sizes = [len(part["day"]) for part in parts]
    table = {}
    for name, data_type in data_types.items():
        # The parts give up each column as it is joined, so that the scores are never in memory twice.
        pieces = [
            part.pop(name) if name in part else np.full(size, None)
            for part, size in zip(parts, sizes, strict=True)
        ]
        table[name] = pd.Series(np.concatenate([np.empty(0, data_type), *pieces]), copy=False)
    return pd.DataFrame(table, copy=False)
