"""From the scores of single forecasts to a row for each model: its means, and its skill."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcheck.analysis.scoring.bootstrap import FEW_ROUNDS
from hubcheck.analysis.scoring.contest import INTERVAL_ENDS, Contest
from hubcheck.analysis.scoring.scorer import (
    IDS_GIVEN,
    IS_FALLING,
    IS_UNPAIRED,
    LOG_SCORE,
    OMISSION,
    Scorer,
    Statistic,
    require_share,
)
from hubcheck.analysis.scoring.skill import (
    ratios_of,
    shared_totals,
)
from hubcheck.columns import Codes, Floats, Mask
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
    # The column that tells rounds apart, if one does.
    round_column: str | None = None

    @classmethod
    def of(
        cls, forecasts: pd.DataFrame, scorer: Scorer, task_columns: Sequence[str], round_column: str | None
    ) -> "Scored":
        """Keep the forecasts that have a score. A joint metric makes one of all that a sample spans."""
        has_a_score = forecasts[OMISSION].isna()
        rows = forecasts[has_a_score].copy(deep=False)
        rows[_TASK] = (
            rows.groupby(list(task_columns), dropna=False, sort=False, observed=True).ngroup()
            if task_columns
            else 0
        )
        if scorer.scores_trajectories:
            rows = _by_trajectory(rows, scorer, task_columns)
        return cls(rows, scorer, forecasts[~has_a_score], round_column)

    def only(self, is_kept: "pd.Series[bool]") -> "Scored":
        return replace(self, rows=self.rows[is_kept])

    def where(self, chooses: Callable[[pd.DataFrame], "pd.Series[bool] | Mask"]) -> "Scored":
        """Keep some of the forecasts: of those that have a score, and of those that have none."""
        return replace(self, rows=self.rows[chooses(self.rows)], omitted=self.omitted[chooses(self.omitted)])

    def with_min_share(self, share: float, within: Sequence[str] = ()) -> tuple["Scored", list[Text]]:
        """Leave out the models that have less than a share of the scored tasks, of each `within`."""
        require_share("min_share", share, may_be_zero=True, may_be_one=True)
        if not share or self.rows.empty:
            return self, []
        tasks = self.rows[_TASK]
        parts = [self.rows[name] for name in within] or [tasks * 0]
        of_all = tasks.groupby(parts, dropna=False, observed=True).transform("nunique")
        own = tasks.groupby([*parts, self.rows["model_id"]], dropna=False, observed=True).transform("size")
        is_kept = own / of_all >= share
        seldom = self.rows.loc[~is_kept, ["model_id", *within]].drop_duplicates()
        names = []
        for model, *cells in seldom.to_numpy().tolist():
            is_gone = not is_kept[self.rows["model_id"] == model].any()
            names.append(model if is_gone else f"{model} ({', '.join(map(str, cells))})")
        names = list(dict.fromkeys(names))
        notes = [Text("score.seldom", share=share, models=few_names(names, len(names)))] if names else []
        return self.only(is_kept), notes

    def rank(
        self, baseline: str | None, by: Sequence[str] = (), confidence: float | None = None
    ) -> Leaderboard:
        """Return a row for each model and each combination of `by`, with the scorer's columns and `n`.

        With `confidence`, each skill is followed by the ends of its interval.
        """
        table, row_in_table = self._means(by)
        is_baseline = (table["model_id"] == baseline).to_numpy()
        rounds = None if confidence is None else self._rounds_to_draw(confidence)
        figures: dict[str, Floats] = defaultdict(lambda: np.full(len(table), np.nan))
        for metric in self.scorer.metrics:
            asked = {column.statistic for column in self.scorer.columns if column.metric == metric}
            if asked == {Statistic.MEAN}:
                continue
            for contest in self._contests(metric, table, row_in_table, by):
                standings = contest.standings(asked, is_baseline[contest.rows])
                if rounds is not None and confidence is not None:
                    standings |= contest.intervals(asked, is_baseline[contest.rows], rounds, confidence)
                for ending, of_models in standings.items():
                    figures[metric + ending][contest.rows] = of_models
            for statistic in (Statistic.SKILL, Statistic.SCALED_SKILL):
                table[metric + statistic.value] = figures[metric + statistic.value]

        names = []
        for column in self.scorer.columns:
            has_interval = confidence is not None and column.statistic.is_a_skill
            names += [column.name + end for end in ("", *INTERVAL_ENDS)] if has_interval else [column.name]
        table = table.assign(**{name: figures[name] for name in names if name not in table})
        notes = self._notes_on_skill(table, baseline)
        if rounds is not None:
            round_counts = pd.Series(rounds).groupby(row_in_table).nunique().to_numpy()
            if (round_counts < FEW_ROUNDS).any():
                models = _models_of(table[round_counts < FEW_ROUNDS])
                notes.append(Text("score.few-rounds", models=models, least=FEW_ROUNDS))
        return Leaderboard(table[["model_id", *by, *names, "n"]], notes)

    def pairs(self, metric: str, by: Sequence[str] = ()) -> pd.DataFrame:
        """Return for each ordered pair of models the ratio of their scores on their `n` shared tasks."""
        table, row_in_table = self._means(by)
        tables = []
        for contest in self._contests(metric, table, row_in_table, by):
            has_score = (~np.isnan(contest.scores)).astype(float)
            own, rival = np.nonzero(~np.eye(len(contest.rows), dtype=bool))
            pairs = table.iloc[contest.rows[own]][["model_id", *by]]
            pairs.insert(1, "against", table["model_id"].to_numpy()[contest.rows[rival]])
            ratios, counts = ratios_of(shared_totals(contest.scores)), has_score.T @ has_score
            tables.append(pairs.assign(ratio=ratios[own, rival], n=counts[own, rival].astype(int)))
        return pd.concat(tables, ignore_index=True)

    def _means(self, by: Sequence[str]) -> tuple[pd.DataFrame, Codes]:
        """Return the table of mean scores, and the row of it that each forecast belongs to."""
        for name in by:
            if self.scorer.scores_trajectories and name in self.scorer.across:
                raise problem("spanned", column=Name(name))
        groups = self.rows.groupby([*by, "model_id"], dropna=False, observed=True)
        table = groups[list(self.scorer.metrics)].mean()
        table["n"] = groups.size()
        return table.reset_index(), groups.ngroup().to_numpy()

    def _rounds_to_draw(self, confidence: float) -> Codes:
        """Number each forecast's round. They are sorted, so that the order of rows changes no interval."""
        require_share("confidence", confidence)
        if not any(column.statistic.is_a_skill for column in self.scorer.columns):
            raise problem("needless-confidence")
        if self.round_column not in self.rows:
            raise problem("no-round-column")
        return np.asarray(pd.factorize(self.rows[self.round_column], sort=True)[0])

    def _notes_on_skill(self, table: pd.DataFrame, baseline: str | None) -> list[Text]:
        """Say why a skill is 0, infinite, or not scaled."""
        notes = []
        for metric, statistic in self.scorer.columns:
            if not statistic.is_a_skill:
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

    def _contests(
        self, metric: str, table: pd.DataFrame, row_in_table: Codes, by: Sequence[str]
    ) -> Iterator[Contest]:
        contest_of_row = np.zeros(len(table), int)
        if by:
            contest_of_row = table.groupby(list(by), dropna=False, observed=True).ngroup().to_numpy()
        all_tasks, all_scores = self.rows[_TASK].to_numpy(), self.rows[metric].to_numpy()
        contests = pd.Series(row_in_table).groupby(contest_of_row[row_in_table])
        for forecasts in contests.indices.values():
            model_of_forecast, models = pd.factorize(row_in_table[forecasts], sort=True)
            task_of_forecast, tasks = pd.factorize(all_tasks[forecasts])
            scores = np.full((len(tasks), len(models)), np.nan)
            scores[task_of_forecast, model_of_forecast] = all_scores[forecasts]
            forecast_of_task = np.empty(len(tasks), int)
            forecast_of_task[task_of_forecast] = forecasts
            yield Contest(models, scores, forecast_of_task)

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
        if self.scorer.floor:
            floored = self.rows[self.rows[LOG_SCORE] == self.scorer.worst_log_score]
            if len(floored):
                notes.append(
                    Text(
                        "score.floored",
                        count=len(floored),
                        floor=self.scorer.floor,
                        models=_models_of(floored),
                    )
                )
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
