"""Who is in a round's ensemble, and with which rows."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.combining.for_the_hub import rows_to_combine
from hubcheck.analysis.conditions import conditions_of
from hubcheck.analysis.usable_rows import Reader, Rows, Submission
from hubcheck.contents.models import Models
from hubcheck.contents.records import Recipe, Record, Timing
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import own_model
from hubcheck.hub.roles import Roles
from hubcheck.hub.settings import EnsembleSettings
from hubcheck.texts import Few, Name, Text, few_names

# The reason to give for a file that came after its round was recorded.
CAME_LATER = {Timing.ADDED: "ensemble.added", Timing.CHANGED: "ensemble.changed"}
# Of the other output types, a missing id is no gap: a category's chance is then 0.
_TYPES_WITH_LEVELS = ("quantile", "cdf")


@dataclass(frozen=True)
class RoundFiles:
    """A round's forecasts, read once for all of its ensembles."""

    hub: Hub
    round_id: str

    @cached_property
    def submissions(self) -> list[Submission]:
        return list(Reader(self.hub).merged(lambda name: name.round_id == self.round_id))

    @cached_property
    def models(self) -> Models:
        return Models(self.hub, self.hub.files)


class Members(NamedTuple):
    # Each member's rows, by the pattern of its folder and then by its name.
    rows: dict[str, dict[str, Rows]]
    # Why each other model is out.
    reasons: dict[str, Text]
    notes: list[Text]


def members_of(files: RoundFiles, record: Record, settings: EnsembleSettings, recipe: Recipe) -> Members:
    """Return the rows that a record and a recipe let in."""
    members = Members({}, {}, [])
    lacking_types = []
    for submission in files.submissions:
        name = submission.name
        is_the_baseline = (
            name.model == files.hub.settings.baseline.model and name.model not in recipe.eligible
        )
        if is_the_baseline or name.model in files.hub.settings.ensemble_models:
            continue
        why_not = _why_left_out(submission, files.models, record, settings, recipe)
        if why_not:
            members.reasons[name.model] = why_not
            continue
        rows = rows_to_combine(submission, recipe.eligible[name.model], conditions_of(recipe.where))
        members.rows.setdefault(name.pattern, {})[name.model] = rows
        if submission.errors:
            lacking_types.append(name.model)
    if lacking_types:
        members.notes.append(Text("ensemble.lacks-types", models=all_names(lacking_types)))
    if recipe.complete:
        _keep_complete_series(members, files.hub.row_rules(record.round).roles)
    return members


def all_names(models: Collection[str]) -> Few:
    return few_names(models, len(models))


def _keep_complete_series(members: Members, roles: Roles) -> None:
    """Drop a member's rows for a place and a target where it lacks a horizon or level that another gives."""
    partly_out = set()
    for rows_by_model in members.rows.values():
        series = [*roles.subjects, "output_type"]
        tables = {model: rows.as_frame() for model, rows in rows_by_model.items()}
        steps_by_model = {model: _steps_in(table, roles) for model, table in tables.items()}
        all_steps = pd.concat(steps_by_model.values()).drop_duplicates()
        for model, steps in steps_by_model.items():
            rows = rows_by_model[model]
            has_a_gap = frames.is_among(
                tables[model], all_steps.loc[~frames.is_among(all_steps, steps), series]
            )
            rows_by_model[model] = rows.only(~has_a_gap)
            if rows.size and has_a_gap.all():
                del rows_by_model[model]
                members.reasons[model] = Text("ensemble.incomplete")
            elif has_a_gap.any():
                partly_out.add(model)
    if partly_out:
        members.notes.append(Text("ensemble.partly-incomplete", models=all_names(partly_out)))


def _steps_in(rows: pd.DataFrame, roles: Roles) -> pd.DataFrame:
    time = roles.horizon or roles.end_date
    levels = rows["output_type_id"].where(rows["output_type"].isin(_TYPES_WITH_LEVELS), None)
    columns = [*roles.subjects, "output_type", *([time] if time else [])]
    return rows[columns].assign(output_type_id=levels).drop_duplicates()


def _why_left_out(
    submission: Submission, models: Models, record: Record, settings: EnsembleSettings, recipe: Recipe
) -> Text | None:
    model = submission.name.model
    if not submission.can_be_a_member:
        return Text("ensemble.invalid", message=submission.errors[0].message)
    timing = record.timing(models.hub, submission.path)
    if model not in recipe.eligible:
        if models.takes_part(model, settings):
            return Text(CAME_LATER.get(timing, "ensemble.not-at-the-deadline"))
        if settings.members is not None:
            return Text("ensemble.unlisted")
        return Text("ensemble.published") if own_model(models.hub, model) else Text("ensemble.undesignated")
    if model in recipe.left_out:
        return Text("ensemble.left-out", reason=Name(recipe.left_out[model]))
    if timing in CAME_LATER:
        return Text(CAME_LATER[timing])
    return None
