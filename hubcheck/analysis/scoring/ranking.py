"""From the scores of single forecasts to a row for each model: its means, and its skill."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcheck.analysis.scoring.scorer import IDS_GIVEN, IS_FALLING, IS_UNPAIRED, OMISSION, Scorer, Statistic
from hubcheck.analysis.scoring.skill import relative_skill, shared_totals
from hubcheck.columns import Floats
from hubcheck.errors import problem
from hubcheck.texts import Few, Name, Text, few_names

# A working column, which numbers the tasks. No task id can have this name.
_TASK = "#task"


class Leaderboard(NamedTuple):
    table: pd.DataFrame
    # What its reader should know.
    notes: list[Text]


@dataclass(frozen=True)
class Scored:
    """`rows` has a row for each forecast with a score: `model_id`, its task, and the scorer's metrics."""

    rows: pd.DataFrame
    scorer: Scorer
    # The same for each forecast without a score.
    omitted: pd.DataFrame

    @classmethod
    def of(cls, forecasts: pd.DataFrame, scorer: Scorer, task_columns: Sequence[str]) -> "Scored":
        """Keep the forecasts that have a score. A joint metric makes one of all that a sample spans."""
        has_a_score = forecasts[OMISSION].isna()
        rows = forecasts[has_a_score].copy()
        rows[_TASK] = (
            rows.groupby(list(task_columns), dropna=False, sort=False).ngroup() if task_columns else 0
        )
        if scorer.scores_trajectories:
            rows = _by_trajectory(rows, scorer, task_columns)
        return cls(rows, scorer, forecasts[~has_a_score])

    def only(self, is_kept: "pd.Series[bool]") -> "Scored":
        return replace(self, rows=self.rows[is_kept])

    def rank(self, baseline: str | None, by: Sequence[str] = ()) -> Leaderboard:
        """Return a row for each model and each combination of `by`, with the scorer's columns and `n`."""
        for name in by:
            if self.scorer.scores_trajectories and name in self.scorer.across:
                raise problem("spanned", column=Name(name))
        groups = self.rows.groupby([*by, "model_id"], dropna=False, observed=True)
        table = groups[list(self.scorer.metrics)].mean()
        table["n"] = groups.size()
        table = table.reset_index()

        row_in_table = groups.ngroup().to_numpy()
        compared = {column.metric for column in self.scorer.columns if column.statistic is not Statistic.MEAN}
        for metric in compared:
            skill, scaled = self._skill(metric, table, row_in_table, baseline, by)
            table[metric + Statistic.SKILL.value] = skill
            table[metric + Statistic.SCALED_SKILL.value] = scaled
        names = [column.name for column in self.scorer.columns]
        return Leaderboard(table[["model_id", *by, *names, "n"]], self._notes_on_skill(table, baseline))

    def _notes_on_skill(self, table: pd.DataFrame, baseline: str | None) -> list[Text]:
        """Say why a skill is 0, infinite, or not scaled."""
        notes = []
        for metric, statistic in self.scorer.columns:
            if statistic is Statistic.MEAN:
                continue
            skill = table[metric + Statistic.SKILL.value]
            cases = {"score.perfect": skill == 0, "score.lost-outright": skill == np.inf}
            if statistic is Statistic.SCALED_SKILL:
                cases["score.unscaled"] = skill.notna() & table[metric + statistic.value].isna()
            for key, rows in cases.items():
                if rows.any():
                    facts = {"metric": Name(metric), "baseline": Name(baseline), "count": int(rows.sum())}
                    notes.append(Text(key, models=_models_of(table[rows]), **facts))
        return list(dict.fromkeys(notes))

    def _skill(
        self,
        metric: str,
        table: pd.DataFrame,
        row_in_table: np.ndarray,
        baseline: str | None,
        by: Sequence[str],
    ) -> tuple[Floats, Floats]:
        """Return the skill for each row of `table`, within its combination of `by`: as it is, and scaled."""
        skill, scaled = np.full(len(table), np.nan), np.full(len(table), np.nan)
        contest_of_row = np.zeros(len(table), int)
        if by:
            contest_of_row = table.groupby(list(by), dropna=False, observed=True).ngroup().to_numpy()
        all_tasks, all_scores = self.rows[_TASK].to_numpy(), self.rows[metric].to_numpy()
        is_baseline = (table["model_id"] == baseline).to_numpy()
        contests = pd.Series(row_in_table).groupby(contest_of_row[row_in_table])
        for forecasts in contests.indices.values():
            model_of_forecast, models = pd.factorize(row_in_table[forecasts])
            task_of_forecast, tasks = pd.factorize(all_tasks[forecasts])
            scores = np.full((len(tasks), len(models)), np.nan)
            scores[task_of_forecast, model_of_forecast] = all_scores[forecasts]
            skill[models] = relative_skill(shared_totals(scores))
            baseline_skill = skill[models][is_baseline[models]].sum()
            # Nothing can be scaled to a baseline that is absent, knew the truth, or called it impossible.
            if 0 < baseline_skill < np.inf:
                scaled[models] = skill[models] / baseline_skill
        return skill, scaled

    def alone(self) -> set[str]:
        """Return the models that share no task with another. Their skill compares them with themselves."""
        models = self.rows["model_id"]
        is_shared = self.rows[_TASK].duplicated(keep=False)
        return set(models.unique()) - set(models[is_shared].unique())

    def notes(self, mixed_targets: Sequence[str] = ()) -> list[Text]:
        """Say what has no score, and what is not comparable. `mixed_targets` are those not told apart."""
        notes = []
        for omission in sorted(set(self.omitted[OMISSION]), reverse=True):
            rows = self.omitted[[other == omission for other in self.omitted[OMISSION]]]
            notes.append(
                Text(omission.key, count=len(rows), reason=Name(omission.reason), models=_models_of(rows))
            )
        if any(self.rows[name].nunique() > 1 for name in mixed_targets):
            notes.append(Text("score.mixed"))
        return notes + self._notes_on_fairness()

    def _notes_on_fairness(self) -> list[Text]:
        """Name the models whose scores cannot be set beside the others' without a second thought."""
        notes = []
        is_compared = any(column.statistic is not Statistic.MEAN for column in self.scorer.columns)
        alone = self.alone() if is_compared else set()
        if alone and self.rows["model_id"].nunique() > 1:
            notes.append(Text("score.unrivalled", models=few_names(alone)))
        lacks_a_metric = self.rows[list(self.scorer.metrics)].isna()
        partial_metrics = lacks_a_metric.columns[lacks_a_metric.any() & ~lacks_a_metric.all()]
        if len(partial_metrics):
            lacking = self.rows[lacks_a_metric[partial_metrics].any(axis=1)]
            facts = {"count": len(lacking), "models": _models_of(lacking)}
            notes.append(Text("score.fewer", metrics=few_names(partial_metrics), **facts))
        falling = self.rows[self.rows[IS_FALLING]]
        if len(falling):
            notes.append(Text("score.falling", count=len(falling), models=_models_of(falling)))
        unpaired = self.rows[self.rows[IS_UNPAIRED]]
        if len(unpaired):
            notes.append(Text("score.unpaired", models=_models_of(unpaired)))
        if self.rows[IDS_GIVEN].nunique() > 1:
            mixed = self.rows[self.rows.groupby(_TASK)[IDS_GIVEN].transform("nunique") > 1]
            if len(mixed):
                unusual = mixed[mixed[IDS_GIVEN] != mixed[IDS_GIVEN].mode().iloc[0]]
                notes.append(Text("score.other-levels", models=_models_of(unusual)))
        return notes


def _by_trajectory(rows: pd.DataFrame, scorer: Scorer, task_columns: Sequence[str]) -> pd.DataFrame:
    """Make one row of the tasks that a sample spans. Models are compared only over the same span."""
    unit = ["model_id", *(name for name in task_columns if name not in scorer.across)]
    unit_of_row = rows.groupby(unit, dropna=False, sort=False, observed=True).ngroup()
    units = rows.groupby(unit_of_row.to_numpy(), sort=False)
    table = rows[~unit_of_row.duplicated().to_numpy()].copy()
    table[list(scorer.metrics)] = units[list(scorer.metrics)].mean().to_numpy()
    spans = np.array([frozenset(tasks) for _, tasks in units[_TASK]], object)
    table[_TASK] = pd.factorize(spans)[0]
    return table


def _models_of(rows: pd.DataFrame) -> Few:
    return few_names(rows["model_id"].unique())
