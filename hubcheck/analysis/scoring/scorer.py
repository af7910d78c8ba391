"""What is asked of the forecasts of one output type, and the one way from their rows to their scores."""

import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum
from functools import cached_property
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.conditions import all_hold, conditions_of
from hubcheck.analysis.scoring.output_types import SCORED_TYPES, Metric, ScoredType
from hubcheck.analysis.scoring.predictions import Predictions, arrange
from hubcheck.analysis.usable_rows import Rows
from hubcheck.columns import Codes, Column, Floats, Mask, group
from hubcheck.contents.truth import Truth
from hubcheck.errors import problem
from hubcheck.hub.cells import Cell
from hubcheck.hub.roles import Roles
from hubcheck.hub.settings import Exclusion
from hubcheck.texts import Name

# Working columns, whose names no task id can have. The first is the same for predictions of the same ids.
IDS_GIVEN = "#ids"
# Whether a prediction has a level without its partner.
IS_UNPAIRED = "#unpaired"
# Whether its values fall where they should rise.
IS_FALLING = "#falling"
ABOUT_IDS: dict[str, type] = {IDS_GIVEN: int, IS_UNPAIRED: bool, IS_FALLING: bool}
# The `Omission` of a prediction that has no score.
OMISSION = "#omission"
LOG_SCORE = "log_score"

# A value this close to the observation differs by rounding alone, even in single precision.
_RELATIVE_ROUNDING = 1.2e-7
_ABSOLUTE_ROUNDING = 1e-12


class Omission(NamedTuple):
    """Why a forecast has no score: the key of the note that says so, and the hub's own reason if any."""

    key: str
    reason: str = ""

    @property
    def is_awaited(self) -> bool:
        """Whether later data may bring a score."""
        return self.key in ("score.unobserved", "score.unsettled")


UNOBSERVED = Omission("score.unobserved")
FAULTY = Omission("score.faulty")
UNSUMMED = Omission("score.unsummed")


class Categories(NamedTuple):
    """The ids of a pmf or a cdf. Other output types have none."""

    ids: Sequence[Cell] = ()
    have_order: bool = True


class ScoredRows(NamedTuple):
    """The predictions that some rows make. Each array has an item for each prediction."""

    first_rows: Codes
    tasks: dict[str, Column]
    predictions: Predictions
    observed: Floats
    # Each metric, and the working columns.
    scores: dict[str, np.ndarray]


class Scale(StrEnum):
    NATURAL = "natural"
    LOG = "log"
    SQRT = "sqrt"

    def of(self, values: Floats) -> Floats:
        """Return the values on this scale, with NaN for those that it does not reach."""
        if self is Scale.NATURAL:
            return values
        with np.errstate(all="ignore"):
            moved = np.log1p(values) if self is Scale.LOG else np.sqrt(values)
        return np.where(np.isfinite(moved), moved, np.nan)


class Statistic(Enum):
    """How a model's scores become one figure. Each value ends the name of such a column."""

    SCALED_SKILL = "_scaled_relative_skill"
    SKILL = "_relative_skill"
    RANK = "_rank"
    MEAN = ""

    @property
    def is_a_skill(self) -> bool:
        return self in (Statistic.SKILL, Statistic.SCALED_SKILL)


class ScoreColumn(NamedTuple):
    metric: str
    statistic: Statistic

    @classmethod
    def named(cls, name: str) -> "ScoreColumn":
        statistic = next(statistic for statistic in Statistic if name.endswith(statistic.value))
        return cls(name.removesuffix(statistic.value), statistic)

    @property
    def name(self) -> str:
        return self.metric + self.statistic.value


def usual_columns(output_type: str, *, has_order: bool, has_baseline: bool) -> list[str]:
    """Return the usual metrics of an output type, and then their skill against the baseline."""
    scored_type = SCORED_TYPES[output_type]
    metrics = {name: scored_type.metrics[name] for name in scored_type.usual_metrics}
    names = [name for name, metric in metrics.items() if has_order or not metric.needs_order]
    if not has_baseline:
        return names
    return names + [name + Statistic.SCALED_SKILL.value for name in names if metrics[name].has_relative_skill]


@dataclass(frozen=True)
class Scorer:
    output_type: str
    columns: list[ScoreColumn]
    scale: Scale = Scale.NATURAL
    # The task ids that one sample spans.
    across: Sequence[str] = ()
    # The least chance that the log score counts.
    floor: float = 0

    @classmethod
    def of(
        cls, output_type: str, names: Iterable[str], scale: str = "natural", across: Sequence[str] = ()
    ) -> "Scorer":
        """Return a scorer for the named columns. Raises HubcheckError for what has no meaning."""
        if scale not in list(Scale):
            raise problem("choice", found=scale, choices=[str(choice) for choice in Scale])
        scored_type = SCORED_TYPES[output_type]
        if scale != Scale.NATURAL and scored_type.has_categories:
            raise problem("no-scale", output_type=Name(output_type))
        columns = [ScoreColumn.named(name) for name in dict.fromkeys(names)] or [ScoreColumn.named("")]
        for column in columns:
            metric = scored_type.metric(column.metric)
            if metric is None or not (column.statistic is Statistic.MEAN or metric.has_relative_skill):
                choices = [Name(name) for name in scored_type.metrics]
                raise problem("no-metric", found=column.name, output_type=Name(output_type), choices=choices)
            if metric.is_joint and not across:
                raise problem("no-span", metric=Name(column.metric))
        return cls(output_type, columns, Scale(scale), across)

    def with_floor(self, floor: float) -> "Scorer":
        require_share("floor", floor, may_be_zero=True)
        if floor and LOG_SCORE not in self.metrics:
            raise problem("needless-floor")
        return replace(self, floor=floor)

    @property
    def worst_log_score(self) -> float:
        return -math.log(self.floor) if self.floor else math.inf

    @property
    def scored_type(self) -> ScoredType:
        return SCORED_TYPES[self.output_type]

    @cached_property
    def metrics(self) -> dict[str, Metric]:
        found = {column.metric: self.scored_type.metric(column.metric) for column in self.columns}
        return {name: metric for name, metric in found.items() if metric}

    @property
    def scores_trajectories(self) -> bool:
        return any(metric.is_joint for metric in self.metrics.values())

    @property
    def needs_order(self) -> bool:
        return any(metric.needs_order for metric in self.metrics.values())

    def score(
        self,
        rows: Rows,
        truth: Truth,
        categories: Categories,
        exclusions: Sequence[Exclusion] = (),
    ) -> ScoredRows:
        """Join rows of this output type to the truth, and score each prediction."""
        names = [name for name in rows.columns if name not in ("output_type", "output_type_id")]
        groups = group([rows.columns[name] for name in names], rows.size)
        tasks = {name: rows.columns[name].take(groups.first) for name in names}
        placement = self.scored_type.place(groups, rows.columns["output_type_id"], categories.ids)
        predictions = arrange(groups, placement, rows.values)
        observed = self.scored_type.observe(predictions, tasks, truth)

        omissions = np.full(groups.size, None, object)
        _mark(omissions, np.isnan(observed), UNOBSERVED)
        for exclusion in exclusions:
            is_excluded = all_hold(conditions_of(exclusion.where), tasks, groups.size)
            _mark(omissions, is_excluded, Omission("score.excluded", exclusion.reason))
        if self.scored_type.sums_to_one:
            is_off = np.abs(np.nansum(predictions.values, axis=1) - 1) > frames.MOST_CHANCE_LOST
            _mark(omissions, is_off & predictions.is_given.any(axis=1), UNSUMMED)
        scores = self._scores(predictions, np.where(pd.isna(omissions), observed, np.nan), tasks)
        for name, metric in self.metrics.items():
            if metric.needs_order and not categories.have_order:
                scores[name] = np.full(groups.size, np.nan)
        _mark(
            omissions, np.logical_and.reduce([np.isnan(of_metric) for of_metric in scores.values()]), FAULTY
        )
        scores |= {OMISSION: omissions} | self._about_ids(predictions)
        return ScoredRows(groups.first, tasks, predictions, observed, scores)

    def _scores(
        self, predictions: Predictions, observed: Floats, tasks: Mapping[str, Column]
    ) -> dict[str, np.ndarray]:
        """Return each metric's score of each prediction. All tasks of a trajectory get its joint scores."""
        values = predictions.values
        if not self.scored_type.has_categories:
            exact = observed[:, np.newaxis]
            values = np.where(
                np.isclose(values, exact, _RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING), exact, values
            )
        values = self.scale.of(values)
        is_off_the_scale = (np.isnan(values) & predictions.is_given).any(axis=1)
        scaled = replace(predictions, values=values)
        truth = np.where(is_off_the_scale, np.nan, self.scale.of(observed))

        scores: dict[str, np.ndarray] = {}
        for name, metric in self.metrics.items():
            if metric.is_joint:
                scores[name] = self._joint_scores(metric, scaled, truth, tasks)
            else:
                scores[name] = metric.score(scaled, truth)
        if LOG_SCORE in scores:
            scores[LOG_SCORE] = np.minimum(scores[LOG_SCORE], self.worst_log_score)
        return scores

    def _joint_scores(
        self, metric: Metric, samples: Predictions, observed: Floats, tasks: Mapping[str, Column]
    ) -> Floats:
        """Score each set of trajectories over its observed tasks. They must all have the same sample ids."""
        scores = np.full(len(observed), np.nan)
        units = group([cells for name, cells in tasks.items() if name not in self.across], len(observed))
        usable = np.flatnonzero(~np.isnan(observed) & samples.is_given.any(axis=1))
        usable = usable[np.argsort(units.codes[usable], kind="stable")]
        starts = np.flatnonzero(np.diff(units.codes[usable])) + 1
        for rows in np.split(usable, starts):
            sample_ids = samples.sample_ids[rows]
            if len(rows) and (sample_ids == sample_ids[0]).all():
                trajectories = Predictions(samples.values[rows][:, sample_ids[0] >= 0])
                scores[rows] = metric.score(trajectories, observed[rows])
        return scores

    def _about_ids(self, predictions: Predictions) -> dict[str, np.ndarray]:
        count, is_given = len(predictions.values), predictions.is_given
        about: dict[str, np.ndarray] = {
            name: np.zeros(count, data_type) for name, data_type in ABOUT_IDS.items()
        }
        if self.scored_type.rises_with_ids:
            highest_so_far = np.fmax.accumulate(predictions.values, axis=1)
            about[IS_FALLING] = np.asarray((predictions.values < highest_so_far).any(axis=1))
            ids = predictions.categories or predictions.levels.tolist()
            about[IDS_GIVEN] = is_given @ np.array([zlib.crc32(str(cell).encode()) for cell in ids])
        if self.scored_type.has_intervals:
            about[IS_UNPAIRED] = (is_given != is_given[:, ::-1]).any(axis=1)
        return about


def require_share(name: str, value: object, *, may_be_zero: bool = False, may_be_one: bool = False) -> None:
    """Raise HubcheckError unless an argument is a number between 0 and 1."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (0 < number < 1 or (number == 0 and may_be_zero) or (number == 1 and may_be_one)):
        raise problem("share", name=Name(name), found=str(value))


def _mark(omissions: np.ndarray, rows: Mask, omission: Omission) -> None:
    """Give a reason to those of some predictions that have none yet."""
    for row in np.flatnonzero(rows & pd.isna(omissions)):
        omissions[row] = omission


def spanned_with_dates(roles: Roles, across: Sequence[str]) -> list[str]:
    """Return the task ids that a sample spans. An end date follows from the horizon, so both or neither."""
    times = [name for name in (roles.horizon, roles.end_date) if name]
    return list(dict.fromkeys([*across, *times])) if set(times) & set(across) else list(across)
