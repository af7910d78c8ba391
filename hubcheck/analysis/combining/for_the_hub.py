"""Combining the members' rows into a forecast that the hub takes: with its dates, types and samples."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.combining.rows import SamplePool, combine_rows
from hubcheck.analysis.conditions import Condition
from hubcheck.analysis.usable_rows import Rows, Submission
from hubcheck.columns import Column, group
from hubcheck.hub.rows import RowRules
from hubcheck.hub.settings import EnsembleMethod
from hubcheck.hub.tasks import ModelTask, OutputType, SampleRule
from hubcheck.texts import Few, Name, Text, few_names

# A working column. No task id can have this name.
_MODELLING_TASK = "#modelling_task"


class Combined(NamedTuple):
    rows: pd.DataFrame
    # The models with at least one row in the result.
    models: list[str]
    notes: list[Text]


def rows_to_combine(
    submission: Submission, targets: Collection[str] = (), conditions: Sequence[Condition] = ()
) -> Rows:
    """Return a member's usable rows for some targets and conditions. No `targets` means all."""
    assert submission.forecast
    rules = submission.forecast.rules
    is_for_the_targets = [Condition(tuple(rules.roles.targets), frozenset(targets))]
    names = list(submission.forecast.columns)
    parts = [Rows({name: Column(np.empty(0, int), []) for name in [*names, _MODELLING_TASK]}, np.empty(0))]
    for block, all_rows in submission.usable_rows_by_block(rules.id_types):
        rows = all_rows.where(is_for_the_targets if targets and rules.roles.targets else []).where(conditions)
        columns = {name: rows.columns[name] for name in names}
        columns[_MODELLING_TASK] = Column.constant(rules.round.model_tasks.index(block.model_task), rows.size)
        parts.append(Rows(columns, rows.values))
    return Rows.joined(parts[1:] or parts)


def _as_one_table(members: Mapping[str, Rows]) -> pd.DataFrame:
    """Join the members' rows. Their cells are categories, which are many times quicker to group than text."""
    given = Rows.joined([rows.labelled({"model_id": model}) for model, rows in members.items()])
    columns = {name: frames.as_categories(column) for name, column in given.columns.items()}
    return pd.DataFrame({**columns, "value": given.values})


@dataclass(frozen=True)
class Combiner:
    rules: RowRules
    method: EnsembleMethod
    # Of every member.
    weights: Mapping[str, float]
    min_members: int = 1
    # Whether values are rounded where the hub asks for integers.
    rounds_values: bool = True

    def combine(self, members: Mapping[str, Rows]) -> Combined:
        """Combine each row that enough members give."""
        given = _as_one_table(members)
        date_columns = _following_columns(self.rules, given)
        task_columns = [name for name in self.rules.round.task_ids if name not in date_columns]

        is_used = np.zeros(len(given), bool)
        tables: list[pd.DataFrame] = []
        notes = []
        for number, of_task in given.groupby(_MODELLING_TASK, observed=True):
            model_task = self.rules.round.model_tasks[int(str(number))]
            for rows, unit in self._usable_rows(model_task, of_task, task_columns):
                is_used[rows.index] = True
                own_columns = ["model_id", *task_columns, "output_type", "output_type_id", "value"]
                table, notes_on_rows = self._combine_type(model_task, rows[own_columns], unit, tables)
                tables.append(frames.as_plain_cells(table))
                notes += notes_on_rows
        used = given[is_used]
        if not tables:
            return Combined(used, [], [])

        usual_dates, dissenters = _usual_dates(used, task_columns, date_columns)
        if dissenters:
            notes.append(Text("ensemble.dates", models=few_names(dissenters)))
        notes += _notes_on_unused(given, used, task_columns)
        rows = frames.as_plain_cells(usual_dates).merge(pd.concat(tables), on=task_columns)
        return Combined(rows, sorted(used["model_id"].unique()), list(dict.fromkeys(notes)))

    def _usable_rows(
        self, model_task: ModelTask, given: pd.DataFrame, task_columns: list[str]
    ) -> Iterator[tuple[pd.DataFrame, list[str]]]:
        """Yield the rows of each output type to combine, with the task ids that one sample stays within."""
        is_sample = given["output_type"] == "sample"
        samples, others = frames.as_plain_cells(given[is_sample]), given[~is_sample]
        output = model_task.output_type.get("sample")
        # Optional samples would make the file many times larger, and are no median or mean.
        wants_samples = self.method is EnsembleMethod.LINEAR_POOL or others.empty
        if output and output.samples and len(samples) and (output.required or wants_samples):
            offered = samples[task_columns]
            samples, unit = _with_one_span(samples, output.samples, task_columns)
            samples = self._of_enough_members(samples, unit)
            if output.required:
                # Valid members must give a valid ensemble, so a task that has lost its samples goes too.
                has_lost_them = frames.is_among(others, offered) & ~frames.is_among(
                    others, samples[task_columns]
                )
                others = others[~has_lost_them]
            if len(samples):
                yield samples, unit
        for output_type, rows in others.groupby("output_type", sort=False, observed=True):
            # Without one of its categories a pmf would not sum to 1.
            alike = task_columns if output_type == "pmf" else [*task_columns, "output_type_id"]
            usable = self._of_enough_members(rows, alike)
            if len(usable):
                yield usable, []

    def _of_enough_members(self, rows: pd.DataFrame, alike: list[str]) -> pd.DataFrame:
        places = group([frames.cells_of(rows[name]) for name in ("output_type", *alike)], len(rows))
        one_row_each = group([places, frames.cells_of(rows["model_id"])], len(rows)).first
        member_counts = places.take(one_row_each).counts
        return rows[member_counts[places.codes] >= self.min_members]

    def _combine_type(
        self, model_task: ModelTask, rows: pd.DataFrame, sample_unit: list[str], earlier: list[pd.DataFrame]
    ) -> tuple[pd.DataFrame, list[Text]]:
        output_type = rows["output_type"].iloc[0]
        output = model_task.output_type[output_type]
        if output_type == "cdf":
            steps = self.rules.ids_in_order("cdf", output)
            rows = rows.assign(
                output_type_id=pd.Categorical(rows["output_type_id"].astype(object), steps, ordered=True)
            )
        most_samples = output.samples.max_samples_per_task if output.samples else None
        table, notes = combine_rows(
            rows, self.method, self.weights, self.rules.roles, SamplePool(most_samples, sample_unit)
        )
        ids = table["output_type_id"].astype(object)
        if output.samples:
            # No two modelling tasks may share a sample id.
            taken = sum(int((other["output_type"] == "sample").sum()) for other in earlier)
            ids = (ids.astype(int) + taken).astype(str).astype(object)
        values = table["value"].round() if output.value.is_integer and self.rounds_values else table["value"]
        if self.method is EnsembleMethod.LINEAR_POOL and output_type == "quantile":
            uncut, values = values, self._within_bounds(output, table.assign(value=values))
            if (values != uncut).any():
                notes.append(Text("load.cut", count=int((values != uncut).sum())))
        return table.assign(output_type_id=ids, value=values), notes

    def _within_bounds(self, output: OutputType, table: pd.DataFrame) -> "pd.Series":
        """Cut the values to their range. A member's rebuilt tail knows nothing of that."""
        values = table["value"].clip(output.value.lowest, output.value.highest)
        for extra in self.rules.settings.bounds:
            applies = np.ones(len(table), bool)
            for name, cell in extra.where.items():
                applies &= frames.cells_of(table[name]).among({cell}) if name in table else False
            values = values.mask(applies, values.clip(extra.lowest, extra.highest))
        return values


def _notes_on_unused(given: pd.DataFrame, used: pd.DataFrame, task_columns: list[str]) -> Iterator[Text]:
    """Name the output types and the tasks of the members' rows that are not in the result."""
    if len(used) == len(given):
        return
    types = set(given["output_type"].unique()) - set(used["output_type"].unique())
    if types:
        yield Text("ensemble.types", types=few_names(types))
    all_tasks, kept_tasks = given[task_columns].drop_duplicates(), used[task_columns].drop_duplicates()
    tasks = pd.concat([all_tasks, kept_tasks]).drop_duplicates(keep=False).itertuples(index=False)
    names = [Name(" ".join(str(cell) for cell in task if pd.notna(cell))) for task in tasks]
    if names:
        yield Text("ensemble.thin", count=len(names), tasks=Few(names, 10))
    # What is left over lies in output types and tasks that are in the result.
    unused = given.drop(used.index)
    others = unused[~unused["output_type"].isin(types)].merge(kept_tasks, on=task_columns)
    if len(others):
        yield Text("ensemble.unused-rows", count=len(others), models=few_names(others["model_id"]))


def _with_one_span(
    samples: pd.DataFrame, rule: SampleRule, task_columns: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Return samples that all cover the same tasks, and the task ids that each stays within.

    Trajectories stay as long as all members have them. If they differ even within the hub's own unit, only
    those with the widest span are kept.
    """
    per_sample = samples.groupby(["model_id", "output_type_id"])[task_columns].nunique(dropna=False)
    spanned_by_all = [name for name in task_columns if (per_sample[name] > 1).all()]
    must_span = [name for name in task_columns if name not in (rule.compound_taskid_set or task_columns)]
    for spanned in (list(dict.fromkeys(spanned_by_all + must_span)), must_span):
        unit = [name for name in task_columns if name not in spanned]
        has_widest_span = _has_widest_span(samples, unit, spanned)
        if has_widest_span.all():
            break
    return samples[has_widest_span], unit


def _has_widest_span(samples: pd.DataFrame, unit: list[str], spanned: list[str]) -> "pd.Series[bool]":
    """Mark the rows of each model and unit that cover the same tasks as the one that covers most."""
    step = samples.groupby(["output_type", *spanned], dropna=False).ngroup()
    offer = samples.groupby(["model_id", *unit], dropna=False).ngroup()
    spans = {number: frozenset(steps) for number, steps in step.groupby(offer)}
    widest = max(spans.values(), key=len)
    return offer.isin([number for number, span in spans.items() if span == widest])


def _following_columns(rules: RowRules, given: pd.DataFrame) -> list[str]:
    """Return the task ids that follow from the others, so that a member's mistake in one makes no new task.

    An end date does so if every row has a horizon, and no member gives two dates for one.
    """
    columns = list(rules.derived_task_ids)
    end_date, horizon = rules.roles.end_date, rules.roles.horizon
    if end_date and horizon and end_date not in columns:
        others = [name for name in rules.round.task_ids if name != end_date]
        dated = given[given[end_date].notna()]
        date_counts = dated.groupby(["model_id", *others], dropna=False, observed=True)[end_date].nunique()
        if dated[horizon].notna().all() and (date_counts == 1).all():
            columns.append(end_date)
    return [name for name in columns if name != rules.roles.round]


def _usual_dates(
    rows: pd.DataFrame, task_columns: list[str], date_columns: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Return the dates that most members give for each task, and the members that give others."""
    columns = [*task_columns, *date_columns]
    votes = rows[[*columns, "model_id"]].drop_duplicates().reset_index(drop=True)
    support = votes.groupby(columns, dropna=False, observed=True)["model_id"].transform("size")
    most_support_first = votes.loc[support.sort_values(ascending=False, kind="stable").index]
    usual = most_support_first.drop_duplicates(task_columns)[columns].sort_index()
    compared = votes.merge(usual, how="left", on=columns, indicator="#agreement")
    dissenters = compared.loc[compared["#agreement"] == "left_only", "model_id"]
    return usual, sorted(set(dissenters))
