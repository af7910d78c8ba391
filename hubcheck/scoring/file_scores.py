"""The scores of the predictions of one output type in one file of a hub."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from hubcheck.columns import Codes, Column, Floats, Mask, group
from hubcheck.data.conditions import Condition, all_hold, conditions_of
from hubcheck.data.forecast import Block, Forecast
from hubcheck.data.truth import Outcome, Truth
from hubcheck.hub.cells import Cell
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.scoring.predictions import Predictions, arrange
from hubcheck.scoring.scorer import Scorer
from hubcheck.scoring.shapes import Columns, shapes_of
from hubcheck.texts import Name, Text


@dataclass
class LeftOut:
    """Counts the forecasts that have no score, by the reason."""

    # By the task ids that the target data lacks, if that is the reason.
    unobserved: Counter[tuple[str, ...]] = field(default_factory=Counter)
    # By the reason in `scores.exclude`.
    excluded: Counter[str] = field(default_factory=Counter)
    shares: int = 0
    faulty: int = 0

    def notes(self) -> list[Text]:
        notes = []
        for lacking, count in self.unobserved.items():
            if lacking:
                notes.append(Text("score.lacking", count=count, columns=[Name(name) for name in lacking]))
            else:
                notes.append(Text("score.unobserved", count=count))
        if self.shares:
            notes.append(Text("score.shares", count=self.shares))
        if self.faulty:
            notes.append(Text("score.faulty", count=self.faulty))
        for reason, count in self.excluded.items():
            notes.append(Text("score.excluded", count=count, reason=Name(reason)))
        return notes


@dataclass(frozen=True)
class FileScorer:
    """Scores one file after another, and counts what it leaves out."""

    truth: Truth
    conditions: Sequence[Condition]
    left_out: LeftOut

    def score(self, forecast: Forecast, labels: dict[str, str], scorer: Scorer) -> Iterator[Columns]:
        """Yield columns with a row for each chosen prediction. `labels` are the same in all rows."""
        count = forecast.predictions.size
        constants = {name: Column.constant(cell, count) for name, cell in labels.items()}
        tasks = forecast.per_prediction | constants
        is_left = tasks["output_type"].among([scorer.output_type]) & all_hold(self.conditions, tasks, count)
        is_usable = forecast.sound_rows & np.isfinite(forecast.values)
        for block in forecast.blocks:
            # A task that two modelling tasks allow is scored once.
            is_chosen = is_left & block.predictions
            rows = np.flatnonzero(is_chosen[forecast.predictions.codes] & is_usable)
            if scorer.output_type in PROBABILITY_TYPES and not block.has_all_rows:
                rows = np.intersect1d(rows, np.arange(forecast.size)[block.rows])
            if len(rows):
                yield self._score_rows(forecast, block, rows, labels, scorer)
                is_left[forecast.predictions.codes[rows]] = False
        self.left_out.faulty += int(is_left.sum())

    def _score_rows(
        self, forecast: Forecast, block: Block, rows: Codes, labels: dict[str, str], scorer: Scorer
    ) -> Columns:
        groups = group([forecast.predictions.take(rows)], len(rows))
        order = []
        if scorer.output_type in PROBABILITY_TYPES:
            order = forecast.rules.ids_in_order(scorer.output_type, block.output)
        predictions = arrange(
            scorer.output_type, groups, forecast.ids.take(rows), forecast.values[rows], order
        )

        first_rows = rows[groups.first]
        tasks = {name: forecast.columns[name].take(first_rows) for name in forecast.rules.round.task_ids}
        tasks |= {name: Column.constant(cell, groups.size) for name, cell in forecast.folder_cells.items()}
        columns: Columns = {name: cells.decoded() for name, cells in tasks.items()}
        names = list(tasks)
        cells_of_tasks = list(zip(*(cells.tolist() for cells in columns.values()), strict=True))
        outcomes = [self.truth.of(labels["round_id"], names, cells) for cells in cells_of_tasks]
        observed = np.array([outcome.observed for outcome in outcomes], float)
        are_shares_of_counts = False
        if scorer.output_type in PROBABILITY_TYPES:
            by_name = [dict(zip(names, cells, strict=True)) for cells in cells_of_tasks]
            observed = self._true_positions(scorer.output_type, predictions, by_name, observed)
        elif block.model_task.forecasts_shares and self.truth.has_counts:
            observed[:] = np.nan
            are_shares_of_counts = True

        is_excluded = self._excluded(tasks, observed)
        scores = scorer.score(predictions, np.where(is_excluded, np.nan, observed), tasks)
        if any(target.target_type == "nominal" for target in block.model_task.target_metadata):
            scores |= {
                name: observed * np.nan for name, metric in scorer.metrics.items() if metric.needs_order
            }
        if are_shares_of_counts:
            self.left_out.shares += groups.size
        else:
            self._count(outcomes, observed, scorer.has_a_score(scores) | is_excluded)

        columns |= {name: np.full(groups.size, label, object) for name, label in labels.items()}
        columns["day"] = np.array([outcome.end_date for outcome in outcomes], object)
        return columns | shapes_of(scorer.output_type, predictions, observed) | scores

    def _true_positions(
        self, output_type: str, predictions: Predictions, tasks: list[dict[str, Cell]], figures: Floats
    ) -> Floats:
        """Return the true category of each task. Where the oracle has no cdf, its figure shows the step."""
        positions = np.full(len(tasks), np.nan)
        steps = _as_numbers(predictions.categories) if output_type == "cdf" else None
        for row, task in enumerate(tasks):
            positions[row] = predictions.true_position(
                row, output_type, self.truth.indicators(output_type, task)
            )
            if np.isnan(positions[row]) and steps is not None and not np.isnan(figures[row]):
                positions[row] = np.searchsorted(steps, figures[row])
        return positions

    def _excluded(self, tasks: dict[str, Column], observed: Floats) -> Mask:
        is_excluded = np.zeros(len(observed), bool)
        for exclusion in self.truth.hub.settings.scores.exclude:
            matches = all_hold(conditions_of(exclusion.where), tasks, len(observed)) & ~np.isnan(observed)
            self.left_out.excluded[exclusion.reason] += int(matches.sum())
            is_excluded |= matches
        return is_excluded

    def _count(self, outcomes: list[Outcome], observed: Floats, is_accounted_for: Mask) -> None:
        is_unobserved = np.isnan(observed)
        self.left_out.unobserved.update(outcomes[row].lacking for row in np.flatnonzero(is_unobserved))
        self.left_out.faulty += int((~is_accounted_for & ~is_unobserved).sum())


def _as_numbers(cells: Sequence[Cell]) -> Floats | None:
    try:
        return np.array(cells, float)
    except ValueError:
        return None
