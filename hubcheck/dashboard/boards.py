"""The dashboard's scores. A contest is one target in one output type, since units are never mixed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.conditions import Condition, all_hold, conditions_of, conditions_of_set
from hubcheck.analysis.scoring.choices import choose_scorer, output_types_of
from hubcheck.analysis.scoring.hub_scores import HubScores, Wanted, score_hub
from hubcheck.analysis.scoring.leaderboard import (
    choose_baseline,
    in_real_time,
    notes_on_baseline,
    notes_on_timing,
    published_leaderboard,
    ranked_table,
)
from hubcheck.analysis.scoring.ranking import Leaderboard, Scored
from hubcheck.analysis.scoring.score_sheet import level_column
from hubcheck.analysis.scoring.scorer import OMISSION, ScoreColumn, Statistic
from hubcheck.analysis.usable_rows import Progress
from hubcheck.columns import Mask
from hubcheck.contents.merged import file_counts
from hubcheck.contents.records import Timing
from hubcheck.dashboard.figures import page_notes, scores_of
from hubcheck.dashboard.intervals import all_percents, levels_to_keep
from hubcheck.dashboard.shapes import Board, BoardChoice, ScoreGroup, ScoreTable, Standings, TargetContest
from hubcheck.hub.cells import Cells, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import wanted_baseline
from hubcheck.texts import Name, Text

# The page offers to score only so many of the last rounds.
_PERIODS = (12, 4)
_PARTS_OF_WIS = ["overprediction", "dispersion", "underprediction"]
_CONFIDENCE = 0.9


def score_for_dashboard(hub: Hub, progress: Progress | None = None) -> HubScores:
    """Score each output type. Quantiles also get the parts of WIS, and the coverage of every interval."""
    scorers = []
    for output_type in output_types_of(hub):
        scorer = choose_scorer(hub, output_type)
        if output_type == "quantile":
            names = [column.name for column in scorer.columns]
            coverages = [f"interval_coverage_{percent:g}" for percent in all_percents(hub)]
            scorer = choose_scorer(hub, output_type, [*names, *_PARTS_OF_WIS, "bias", *coverages])
        scorers.append(scorer)
    return score_hub(hub, scorers, Wanted(levels=levels_to_keep(hub)), progress)


class Boards:
    """`parts` are the files of scores, by name. Each is for one choice of forecasts in one contest."""

    def __init__(self, hub: Hub, scores: HubScores) -> None:
        self._hub = hub
        self._scores = scores
        self._wanted_baseline = wanted_baseline(hub, file_counts(hub))
        self.parts: dict[str, Board] = {}
        # The table that each contest opens with, by output type.
        self._first_tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self.contests = [self._describe(target, scored) for target, scored in self._split()]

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

    def _split(self) -> Iterator[tuple[Cells, Scored]]:
        targets = self._hub.roles.targets
        for output_type, forecasts in self._scores.forecasts.items():
            if forecasts.empty:
                continue
            scored = self._scores.scored(output_type)
            distinct = forecasts[targets].drop_duplicates().to_numpy().tolist() if targets else [[]]
            for cells in sorted(distinct, key=str):
                target = dict(zip(targets, map(spell, cells), strict=True))
                conditions = [Condition((name,), frozenset([cell])) for name, cell in target.items()]
                yield target, _within(scored, conditions) if len(distinct) > 1 else scored

    def _describe(self, target: Cells, scored: Scored) -> TargetContest:
        output_type = scored.scorer.output_type
        choices: list[BoardChoice] = []
        for choice, chosen in self._choices(scored):
            if chosen.rows.empty:
                continue
            choice["part"], table = self._add_board(chosen, notes_on_timing(chosen.rows, are_dropped=False))
            if not choices:
                self._first_tables[output_type].append(table.assign(**target))
            real_time = in_real_time(chosen)
            if len(real_time.rows) == len(chosen.rows):
                choice["real_time_part"] = choice["part"]
            elif len(real_time.rows):
                choice["real_time_part"], _ = self._add_board(
                    real_time, notes_on_timing(chosen.rows, are_dropped=True)
                )
            choices.append(choice)
        metrics = [column.metric for column in scored.scorer.columns if column.statistic.is_a_skill]
        of_type = [Text("score.of-type", output_type=Name(output_type), note=note) for note in scored.notes()]
        notes = [] if choices else page_notes(of_type)
        return TargetContest(
            target=target, output_type=output_type, metrics=metrics, choices=choices, notes=notes
        )

    def _choices(self, scored: Scored) -> Iterator[tuple[BoardChoice, Scored]]:
        """Yield all forecasts, those of the last rounds, and those of each of the hub's evaluation sets."""

        def choice(name: str, last_rounds: int | None = None, set_name: str | None = None) -> BoardChoice:
            return BoardChoice(id=name, last_rounds=last_rounds, set=set_name, part="", real_time_part=None)

        yield choice(""), scored
        rounds = self._rounds_of(scored)
        for period in _PERIODS:
            if period < len(rounds):
                of_the_last_rounds = Condition(("round_id",), frozenset(rounds[-period:]))
                yield choice(f"last-{period}", last_rounds=period), _within(scored, [of_the_last_rounds])
        for name, evaluation_set in self._hub.settings.scores.sets.items():
            yield (
                choice(f"set-{name}", set_name=name),
                _within(scored, conditions_of_set(self._hub, evaluation_set)),
            )

    def _rounds_of(self, scored: Scored) -> list[str]:
        scored_rounds = set(scored.rows["round_id"].unique())
        return [window.round_id for window in self._hub.calendar.by_date if window.round_id in scored_rounds]

    def _add_board(self, scored: Scored, on_timing: list[Text]) -> tuple[str, pd.DataFrame]:
        """Add the part for some forecasts. Return its name, and its table over all horizons."""
        hub, wanted = self._hub, self._wanted_baseline
        baseline = choose_baseline(hub, scored, wanted)
        table, notes_on_skill = self._ranked(scored, baseline)
        standings = [self._standings("", scored, table)]
        horizon = hub.roles.horizon
        places = [name for name in hub.roles.subjects if name not in hub.roles.targets]
        varying = [name for name in (horizon, *places) if name and scored.rows[name].nunique() > 1]
        splits = {name: self._split_by(name, scored, baseline) for name in (*varying, "round_id")}
        for of_horizon in splits.get(horizon or "", ()):
            chosen = _within(scored, conditions_of({horizon or "": [of_horizon["cell"]]}))
            standings.append(
                self._standings(of_horizon["cell"], chosen, self._ranked(chosen, baseline).table)
            )

        notes = [*scored.notes(), *on_timing, *notes_on_baseline(scored, wanted, baseline), *notes_on_skill]
        name = f"scores/{len(self.parts)}"
        self.parts[name] = Board(
            baseline=baseline,
            stands_in=baseline != wanted,
            rounds=self._rounds_of(scored),
            unfinished_rounds=self._unfinished_rounds(scored),
            places={name: [spell(cell) for cell in scored.rows[name].unique()] for name in places},
            standings=standings,
            splits=splits,
            notes=page_notes(notes),
        )
        return name, table

    def _ranked(self, scored: Scored, baseline: str | None) -> Leaderboard:
        """Rank the models. One without a rival has no relative score, and an unrecorded round no lateness."""
        table, notes = ranked_table(self._hub, scored, baseline, confidence=_CONFIDENCE)
        is_alone = table["model_id"].isin(scored.alone() - {baseline})
        table.loc[is_alone, [name for name in table if Statistic.SKILL.value in str(name)]] = np.nan
        unrecorded = scored.rows.loc[
            scored.rows["timing"] == Timing.UNRECORDED.value, "model_id"
        ].value_counts()
        table["n_unrecorded"] = unrecorded.reindex(table["model_id"], fill_value=0).to_numpy()
        table["n_later"] = table["n_later"].where(table["n_unrecorded"] < table["n"])
        return Leaderboard(pd.concat([table[~is_alone], table[is_alone]]), notes)

    def _standings(self, horizon: str, scored: Scored, table: pd.DataFrame) -> Standings:
        metric = scored.scorer.columns[0].metric
        by_round = scored.rows.groupby(["round_id", "model_id"], observed=True)[metric].agg(
            score="mean", n="size"
        )
        return Standings(
            horizon=horizon,
            table=_score_table(table),
            unrivalled=sorted(scored.alone()),
            by_round=_groups(by_round.reset_index(), "round_id"),
        )

    def _split_by(self, column: str, scored: Scored, baseline: str | None) -> list[ScoreGroup]:
        metric = scored.scorer.columns[0].metric
        skill, mean = ScoreColumn(metric, Statistic.SCALED_SKILL), ScoreColumn(metric, Statistic.MEAN)
        brief = replace(scored, scorer=replace(scored.scorer, columns=[skill, mean]))
        table = ranked_table(self._hub, brief, baseline, [column]).table
        table.loc[table["model_id"].isin(scored.alone() - {baseline}), skill.name] = np.nan
        return _groups(
            table.drop(columns="n_later").rename(columns={skill.name: "skill", mean.name: "score"}), column
        )

    def _unfinished_rounds(self, scored: Scored) -> list[str]:
        """Return the last rounds, as far as they lack the far horizons, which are the hard ones."""
        horizon = self._hub.roles.horizon
        if not horizon:
            return []
        is_awaited = scored.omitted[OMISSION].map(lambda omission: omission.is_awaited).astype(bool)
        awaited = scored.omitted.loc[is_awaited, ["round_id", horizon]].drop_duplicates()
        has_no_score = ~frames.is_among(awaited, scored.rows[["round_id", horizon]])
        waiting_rounds = set(awaited.loc[has_no_score, "round_id"])
        return list(takewhile(waiting_rounds.__contains__, reversed(self._rounds_of(scored))))

    def downloads(self) -> dict[str, pd.DataFrame]:
        """Return the mean scores and the single ones. Names end in the output type, but for the first."""
        hub = self._hub
        tables = {}
        for number, (output_type, forecasts) in enumerate(self._scores.forecasts.items()):
            if number and forecasts.empty:
                continue
            suffix = f"-{output_type}" if number else ""
            usual = [column.name for column in choose_scorer(hub, output_type).columns]
            first_columns = ["model_id", *hub.roles.targets, *usual, "n", "n_later"]
            means = pd.concat(self._first_tables[output_type] or [pd.DataFrame(columns=first_columns)])
            tables[f"scores{suffix}"] = means[list(dict.fromkeys([*first_columns, *means.columns]))]
            levels = list(map(level_column, levels_to_keep(hub)))
            names = {level_column(0.5): "mean"} if output_type == "mean" else {}
            columns = ["model_id", "round_id", "timing", *hub.task_columns, *levels, "observed", *usual]
            tables[f"forecasts{suffix}"] = forecasts.filter(items=list(dict.fromkeys(columns))).rename(
                columns=names
            )
        return tables


def _within(scored: Scored, conditions: list[Condition]) -> Scored:
    def chooses(rows: pd.DataFrame) -> Mask:
        cells = {name: frames.cells_of(rows[name]) for condition in conditions for name in condition.columns}
        return all_hold(conditions, cells, len(rows))

    return scored.where(chooses)


def _score_table(table: pd.DataFrame) -> ScoreTable:
    scores = {str(name): scores_of(table[name].to_numpy(float)) for name in table if name != "model_id"}
    return ScoreTable(models=table["model_id"].tolist(), scores=scores)


def _groups(table: pd.DataFrame, column: str) -> list[ScoreGroup]:
    whole = _score_table(table.drop(columns=column))
    groups = []
    for cell, rows in table.groupby(column, sort=False, observed=True).indices.items():
        scores = {name: [values[row] for row in rows] for name, values in whole["scores"].items()}
        part = ScoreTable(models=[whole["models"][row] for row in rows], scores=scores)
        groups.append((rows[0], ScoreGroup(cell=str(cell), table=part)))
    return [group for _, group in sorted(groups, key=lambda numbered: int(numbered[0]))]
