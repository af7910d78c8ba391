"""The scores of every single forecast in a hub, worked out a few files at a time."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcheck.analysis.checked_truth import checked_truth
from hubcheck.analysis.conditions import Condition, may_have_rows
from hubcheck.analysis.scoring.output_types import SCORED_TYPES
from hubcheck.analysis.scoring.ranking import Scored
from hubcheck.analysis.scoring.score_sheet import ScoreSheet
from hubcheck.analysis.scoring.scorer import (
    ABOUT_IDS,
    OMISSION,
    Omission,
    Scorer,
)
from hubcheck.analysis.usable_rows import Progress, Reader, Submission, notes_on_files
from hubcheck.checking.rules.registry import Step, any_blocks
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import day_numbers
from hubcheck.contents.merged import misnamed_paths
from hubcheck.contents.observations import Observations
from hubcheck.contents.records import Records, Timing
from hubcheck.contents.target_files import readable_files
from hubcheck.contents.truth import HubTruth, hub_truth
from hubcheck.files.sources import LastRead
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.target_config import DataSet
from hubcheck.texts import Few, Name, Text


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
    _scored: dict[str, Scored] = field(default_factory=dict)

    def scored(self, output_type: str) -> Scored:
        """Return the forecasts of an output type as they are ranked."""
        if output_type not in self._scored:
            self._scored[output_type] = self._for_ranking(output_type)
        return self._scored[output_type]

    def _for_ranking(self, output_type: str) -> Scored:
        task_columns = list(dict.fromkeys(["round_id", *self.hub.task_columns]))
        scorer = self.scorers[output_type]
        for_ranking = ["model_id", "timing", *task_columns, *scorer.metrics, OMISSION, *ABOUT_IDS]
        return Scored.of(self.forecasts[output_type][for_ranking], scorer, task_columns, "round_id")


def score_hub(
    hub: Hub, scorers: Sequence[Scorer], wanted: Wanted | None = None, progress: Progress | None = None
) -> HubScores:
    """Score the wanted forecasts, each by the scorer of its output type."""
    wanted = wanted or Wanted()
    truth = hub_truth(HubContents(hub), wanted.known) if wanted.known else checked_truth(hub)
    reading_once = hub.with_files(LastRead(hub.files))
    records = Records(reading_once)
    by_type = {scorer.output_type: scorer for scorer in scorers}
    is_of_the_types = Condition(("output_type",), frozenset(by_type))
    reader = Reader(reading_once, progress=progress, conditions=[is_of_the_types, *wanted.conditions])
    sheets = {name: ScoreSheet(hub, scorer, truth.truth, wanted.levels) for name, scorer in by_type.items()}
    files, replaced, of_other_types, invalid = [], [], [], []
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
                sheets[block.output_name].add(rows, forecast.rules, block)

    forecasts = {name: sheet.finish() for name, sheet in sheets.items()}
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
        *dict.fromkeys(note for sheet in sheets.values() for note in sheet.notes),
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
