"""The dashboard's scores. A contest is one target in one output type, since units are never mixed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.conditions import all_hold, conditions_of_set
from hubcheck.analysis.scoring.choices import choose_scorer, output_types_of
from hubcheck.analysis.scoring.hub_scores import HubScores
from hubcheck.analysis.scoring.leaderboard import (
    choose_baseline,
    in_real_time,
    published_leaderboard,
    ranked_table,
)
from hubcheck.analysis.scoring.ranking import Scored
from hubcheck.analysis.scoring.scorer import ScoreColumn, Scorer, Statistic
from hubcheck.contents.merged import file_counts
from hubcheck.dashboard.figures import figures
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import wanted_baseline
from hubcheck.texts import Name, Text

# The page offers to score only so many of the last rounds.
_PERIODS = (12, 4)
_PARTS_OF_WIS = ["overprediction", "dispersion", "underprediction"]


def scorers_for(hub: Hub) -> list[Scorer]:
    """Return a scorer for each output type. Quantiles also get the parts of WIS, and every coverage."""
    scorers = []
    for output_type in output_types_of(hub):
        scorer = choose_scorer(hub, output_type)
        if output_type == "quantile":
            names = [column.name for column in scorer.columns]
            scorer = choose_scorer(hub, output_type, [*names, *_PARTS_OF_WIS, "bias", *_coverages(hub)])
        scorers.append(scorer)
    return scorers


def _coverages(hub: Hub) -> list[str]:
    listed = [output.ids.listed for name, output in hub.tasks.outputs() if name == "quantile" and output.ids]
    percents = {round(100 - 200 * level, 4) for levels in listed for level in levels}
    return [f"interval_coverage_{percent:g}" for percent in sorted(percents) if 1 <= percent < 100]


class Boards:
    """`parts` are the files of scores, by name. Each is for one choice of forecasts in one contest."""

    def __init__(self, hub: Hub, scores: HubScores) -> None:
        self._hub = hub
        self._scores = scores
        self._wanted_baseline = wanted_baseline(hub, file_counts(hub))
        self._contests = list(self._split())
        self.parts: dict[str, object] = {}
        self.contests = [self._describe(target, scored) for target, scored in self._contests]

    @property
    def notes(self) -> list[Text]:
        """What `hubcheck score` says of each output type that has forecasts, when it keeps targets apart."""
        scores = self._scores
        notes = list(scores.notes)
        for number, (output_type, table) in enumerate(scores.forecasts.items()):
            of_type = published_leaderboard(scores, output_type).notes if len(table) else []
            own_notes = [note for note in of_type if note not in scores.notes]
            # The first is the one that `score` takes unasked.
            notes += [
                Text("score.of-type", output_type=Name(output_type), note=note) if number else note
                for note in own_notes
            ]
        return notes

    def _split(self) -> Iterator[tuple[list[str | None], Scored]]:
        targets = self._hub.roles.targets
        for output_type in self._scores.scorers:
            scored = self._scores.scored(output_type)
            if not targets and len(scored.rows):
                yield [], scored
            elif targets:
                for cells, rows in scored.rows.groupby(targets, dropna=False):
                    yield (
                        [str(cell) if pd.notna(cell) else None for cell in cells],
                        replace(scored, rows=rows),
                    )

    def _describe(self, target: list[str | None], scored: Scored) -> dict[str, Any]:
        choices = []
        for choice, of_choice in self._choices(scored):
            for is_real_time, chosen in ((False, of_choice), (True, in_real_time(of_choice))):
                if len(chosen.rows):
                    name = f"scores/{len(self.parts)}"
                    self.parts[name] = self._board(chosen)
                    choices.append(choice | {"realTime": is_real_time, "part": name})
        columns = ["model_id", *(column.name for column in scored.scorer.columns), "n", "n_later"]
        return {
            "target": target,
            "outputType": scored.scorer.output_type,
            "columns": columns,
            "choices": choices,
        }

    def _choices(self, scored: Scored) -> Iterator[tuple[dict[str, Any], Scored]]:
        """Yield all forecasts, those of the last rounds, and those of each of the hub's evaluation sets."""
        yield {"id": ""}, scored
        rows = scored.rows
        scored_rounds = set(rows["round_id"].unique())
        rounds = [
            window.round_id for window in self._hub.calendar.windows if window.round_id in scored_rounds
        ]
        for period in _PERIODS:
            if period < len(rounds):
                yield (
                    {"id": f"last-{period}", "rounds": period},
                    scored.only(rows["round_id"].isin(rounds[-period:])),
                )
        for name, evaluation_set in self._hub.settings.scores.sets.items():
            cells = {column: frames.cells_of(rows[column]) for column in (*evaluation_set.where, "round_id")}
            is_in_set = all_hold(conditions_of_set(self._hub, evaluation_set), cells, len(rows))
            yield {"id": f"set-{name}", "set": name}, replace(scored, rows=rows[is_in_set])

    def _board(self, scored: Scored) -> dict[str, Any]:
        """Return the leaderboard, whole and for each horizon, and the first metric by each other column."""
        hub = self._hub
        wanted = self._wanted_baseline
        baseline = choose_baseline(hub, scored, wanted)
        horizon = hub.roles.horizon
        alone = scored.alone() - {baseline}

        def ranked(chosen: Scored, *by: str) -> pd.DataFrame:
            table = ranked_table(hub, chosen, baseline, by).table
            skills = [
                column.name for column in chosen.scorer.columns if column.statistic is not Statistic.MEAN
            ]
            table.loc[table["model_id"].isin(alone), skills] = np.nan
            return table

        by_horizon = _rows_by(ranked(scored, horizon), horizon) if horizon else []

        metric = scored.scorer.columns[0].metric
        brief_columns = [ScoreColumn(metric, Statistic.SCALED_SKILL), ScoreColumn(metric, Statistic.MEAN)]
        brief = replace(scored, scorer=replace(scored.scorer, columns=brief_columns))
        places = [name for name in hub.roles.subjects if name not in hub.roles.targets]
        splits = {}
        for name in ("round_id", *filter(None, [horizon]), *places):
            if name == "round_id" or scored.rows[name].nunique() > 1:
                splits[name] = _rows_by(ranked(brief, name).drop(columns="n_later"), name)
        return {
            "baseline": baseline,
            "standsIn": baseline != wanted,
            "rows": _rows(ranked(scored)),
            "byHorizon": by_horizon,
            "splits": splits,
        }

    def downloads(self) -> dict[str, pd.DataFrame]:
        """Return the mean scores and the single ones. Names end in the output type, but for the first."""
        hub = self._hub
        tables = {}
        for number, output_type in enumerate(self._scores.scorers):
            usual = [column.name for column in choose_scorer(hub, output_type).columns]
            columns = ["model_id", *hub.roles.targets, *usual, "n", "n_later"]
            means = [pd.DataFrame(columns=columns)]
            for target, scored in self._contests:
                if scored.scorer.output_type == output_type:
                    table = ranked_table(
                        hub, scored, choose_baseline(hub, scored, self._wanted_baseline)
                    ).table
                    means.append(table.assign(**dict(zip(hub.roles.targets, target, strict=True)))[columns])
            forecasts = self._scores.forecasts[output_type]
            if number == 0 or len(forecasts):
                suffix = f"-{output_type}" if number else ""
                tables[f"scores{suffix}"] = pd.concat(means[1:] or means)
                up_to_truth = forecasts.loc[:, :"observed"].drop(columns=["day", "chances"], errors="ignore")
                tables[f"forecasts{suffix}"] = up_to_truth.join(forecasts.filter(items=usual))
        return tables


def _rows(table: pd.DataFrame) -> list[list[object]]:
    numbers = table.drop(columns="model_id").to_numpy(np.float64).tolist()
    return [[model, *figures(row)] for model, row in zip(table["model_id"], numbers, strict=True)]


def _rows_by(table: pd.DataFrame, column: str) -> list[tuple[str, list[list[object]]]]:
    """Return pairs, since JavaScript would reorder an object's numeric keys."""
    return [(str(cell), _rows(rows.drop(columns=column))) for cell, rows in table.groupby(column, sort=False)]
