"""What is asked of the forecasts of one output type, and each prediction's scores."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubcheck.columns import Column, Floats, Mask, group
from hubcheck.errors import problem
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.scoring.metrics import METRICS, USUAL_METRICS, Metric, find_metric
from hubcheck.scoring.predictions import Predictions
from hubcheck.texts import Name

# A working column: a number that is the same for predictions that give the same levels or steps.
LEVELS_GIVEN = "#levels"
# A working column: whether a prediction has a level without its partner.
IS_UNPAIRED = "#unpaired"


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


class Summary(Enum):
    """How a model's scores become one figure. Each value ends the name of such a column."""

    SCALED_SKILL = "_scaled_relative_skill"
    SKILL = "_relative_skill"
    MEAN = ""


class ScoreColumn(NamedTuple):
    metric: str
    summary: Summary

    @classmethod
    def named(cls, name: str) -> "ScoreColumn":
        summary = next(summary for summary in Summary if name.endswith(summary.value))
        return cls(name.removesuffix(summary.value), summary)

    @property
    def name(self) -> str:
        return self.metric + self.summary.value


def usual_columns(output_type: str, *, has_order: bool, has_baseline: bool) -> list[str]:
    """Return the usual metrics of an output type, and then their skill against the baseline."""
    metrics = {name: METRICS[output_type][name] for name in USUAL_METRICS[output_type]}
    names = [name for name, metric in metrics.items() if has_order or not metric.needs_order]
    if not has_baseline:
        return names
    return names + [name + Summary.SCALED_SKILL.value for name in names if metrics[name].has_relative_skill]


@dataclass(frozen=True)
class Scorer:
    output_type: str
    columns: list[ScoreColumn]
    scale: Scale = Scale.NATURAL
    # The task ids that one sample spans.
    across: Sequence[str] = ()

    @classmethod
    def of(
        cls, output_type: str, names: Iterable[str], scale: str = "natural", across: Sequence[str] = ()
    ) -> "Scorer":
        """Return a scorer for the named columns. Raises HubcheckError for what has no meaning."""
        if scale not in list(Scale):
            raise problem("choice", found=scale, choices=[str(choice) for choice in Scale])
        if scale != Scale.NATURAL and output_type in PROBABILITY_TYPES:
            raise problem("no-scale", output_type=Name(output_type))
        columns = [ScoreColumn.named(name) for name in dict.fromkeys(names)] or [ScoreColumn.named("")]
        for column in columns:
            metric = find_metric(output_type, column.metric)
            if metric is None or not (column.summary is Summary.MEAN or metric.has_relative_skill):
                choices = [Name(name) for name in METRICS[output_type]]
                raise problem("no-metric", found=column.name, output_type=Name(output_type), choices=choices)
            if metric.is_joint and not across:
                raise problem("no-span", metric=Name(column.metric))
        return cls(output_type, columns, Scale(scale), across)

    @cached_property
    def metrics(self) -> dict[str, Metric]:
        found = {column.metric: find_metric(self.output_type, column.metric) for column in self.columns}
        return {name: metric for name, metric in found.items() if metric}

    @property
    def scores_trajectories(self) -> bool:
        return any(metric.is_joint for metric in self.metrics.values())

    @property
    def needs_order(self) -> bool:
        return any(metric.needs_order for metric in self.metrics.values())

    def score(
        self, predictions: Predictions, observed: Floats, tasks: Mapping[str, Column]
    ) -> dict[str, np.ndarray]:
        """Return each metric's score of each prediction. All tasks of a trajectory get its joint scores."""
        values = self.scale.of(predictions.values)
        is_off_the_scale = (np.isnan(values) & predictions.is_given).any(axis=1)
        scaled = replace(predictions, values=values)
        truth = np.where(is_off_the_scale, np.nan, self.scale.of(observed))

        scores: dict[str, np.ndarray] = {}
        for name, metric in self.metrics.items():
            if metric.is_joint:
                scores[name] = self._joint_scores(metric, scaled, truth, tasks)
            else:
                scores[name] = metric.score(scaled, truth)
        return scores | _about_levels(self.output_type, predictions)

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

    def has_a_score(self, scores: Mapping[str, np.ndarray]) -> Mask:
        """Mark the predictions that have a score under any of the metrics."""
        return np.asarray(np.logical_or.reduce([~np.isnan(scores[name]) for name in self.metrics]))


def _about_levels(output_type: str, predictions: Predictions) -> dict[str, np.ndarray]:
    count = len(predictions.values)
    about = {LEVELS_GIVEN: np.zeros(count, int), IS_UNPAIRED: np.zeros(count, bool)}
    is_given = predictions.is_given
    if output_type == "quantile":
        about[LEVELS_GIVEN] = is_given @ (1 + np.rint(predictions.levels * 1e6).astype(int)) ** 2
        about[IS_UNPAIRED] = (is_given != is_given[:, ::-1]).any(axis=1)
    elif output_type == "cdf":
        about[LEVELS_GIVEN] = is_given @ np.arange(1, is_given.shape[1] + 1) ** 2
    return about
