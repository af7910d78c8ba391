"""Building one of a round's ensembles from the files on record."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from hubcheck.analysis.combining.for_the_hub import Combiner
from hubcheck.contents.models import Models
from hubcheck.contents.records import Recipe, Record
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.settings import EnsembleMethod, EnsembleSettings
from hubcheck.rounds.eligibility import has_only_members, with_the_rest_decided
from hubcheck.rounds.members import Members, RoundFiles, all_names, members_of
from hubcheck.rounds.training import train, weights_for
from hubcheck.texts import Few, Name, Text


@dataclass(frozen=True)
class Ensemble:
    """One ensemble of one round, not yet written."""

    model: str
    recipe: Recipe
    # The rows of each file. A hub with several forecast folders has one in each.
    tables: dict[ForecastName, pd.DataFrame]
    members: Members
    notes: list[Text]


def build_ensemble(
    files: RoundFiles, record: Record, settings: EnsembleSettings, method: EnsembleMethod | None = None
) -> Ensemble:
    """Combine the files that a record lets in."""
    recipe, notes = recipe_for(files.hub, record, settings, method)
    return follow_recipe(files, record, settings, recipe, notes)


def recipe_for(
    hub: Hub, record: Record, settings: EnsembleSettings, method: EnsembleMethod | None = None
) -> tuple[Recipe, list[Text]]:
    """Return the recipe that the settings give. A round that is rebuilt keeps the one on record."""
    recipe = with_the_rest_decided(hub, record, settings)
    notes: list[Text] = []
    is_on_record = bool(recipe.method and recipe.members)
    if is_on_record:
        # A member that joins in a rebuild has no weight on record yet.
        weights = (settings.weights or {}) | recipe.weights if recipe.weights else {}
        changes = {"method": method or recipe.method, "weights": weights}
    else:
        changes = {"method": method or recipe.method or settings.method, "weights": settings.weights or {}}
        recipe = recipe.model_copy(update={"where": settings.where, "complete": settings.complete})
        recipe = recipe.model_copy(update={"min_members": settings.min_members, "training": None})
        if settings.weights is None:
            training, notes = train(hub, record.round, settings, recipe)
            recipe = recipe.model_copy(update={"training": training})
    if has_only_members(record.recipe_of(settings.model)) and any(recipe.eligible.values()):
        notes.append(Text("ensemble.todays-targets"))
    return recipe.model_copy(
        update={**changes, "left_out": settings.reasons_to_leave_out(record.round)}
    ), notes


def follow_recipe(
    files: RoundFiles,
    record: Record,
    settings: EnsembleSettings,
    recipe: Recipe,
    earlier_notes: Sequence[Text] = (),
    *,
    rounds_values: bool = True,
) -> Ensemble:
    """Build an ensemble exactly as a recipe says, and fill in the recipe's members and their weights."""
    rules = files.hub.row_rules(record.round)
    method, min_members = recipe.method or settings.method, recipe.min_members or settings.min_members
    members = members_of(files, record, settings, recipe)
    weights, notes = _weights_of(members, recipe)
    tables, used = {}, set()
    for pattern, all_rows in members.rows.items():
        rows_by_model = {model: rows for model, rows in all_rows.items() if weights[model] and rows.size}
        if rows_by_model:
            combined = Combiner(rules, method, weights, min_members, rounds_values).combine(rows_by_model)
            notes += combined.notes
            used.update(combined.models)
            if combined.models:
                tables[ForecastName(record.round, settings.model, "", pattern)] = combined.rows

    for model in weights.keys() - used:
        members.reasons[model] = Text("ensemble.unused" if weights[model] else "ensemble.no-weight")
    are_weighted = bool(recipe.weights or recipe.training)
    used_weights = {model: weights[model] for model in sorted(used) if are_weighted}
    recipe = recipe.model_copy(update={"members": sorted(used), "weights": used_weights})
    remarks = [*_remarks_on(recipe, files.models), *members.notes, *earlier_notes, *notes]
    account = account_of(settings.model, record.round, members.reasons, remarks)
    return Ensemble(settings.model, recipe, tables, members, account)


def _weights_of(members: Members, recipe: Recipe) -> tuple[dict[str, float], list[Text]]:
    models = {model for rows_by_model in members.rows.values() for model in rows_by_model}
    if recipe.training and models:
        return weights_for(sorted(models), recipe.training)
    return {model: recipe.weights.get(model, 1.0) for model in models}, []


def _remarks_on(recipe: Recipe, models: Models) -> Iterator[Text]:
    """Say what a maintainer should know about the members."""
    if len(set(recipe.weights.values())) > 1:
        weights = [
            Text("cell", name=Name(model), value=float(f"{weight:.3g}"))
            for model, weight in recipe.weights.items()
        ]
        yield Text("ensemble.weights", weights=Few(weights, len(weights)))
    by_targets = defaultdict(list)
    for model in recipe.members:
        if recipe.eligible[model]:
            by_targets[tuple(sorted(recipe.eligible[model]))].append(model)
    for targets, names in by_targets.items():
        yield Text("ensemble.targets", models=all_names(names), targets=all_names(targets))
    combining = [
        model for model in recipe.members if models.about(model).get("ensemble_of_hub_models") is True
    ]
    if combining:
        yield Text("ensemble.twice", models=all_names(combining))


def account_of(model: str, round_id: str, reasons: Mapping[str, Text], remarks: Sequence[Text]) -> list[Text]:
    """Return a line on an ensemble for each reason to be out of it, and one for each remark."""
    about = {"model": Name(model), "round": round_id}
    by_reason = defaultdict(list)
    for name, reason in reasons.items():
        by_reason[reason].append(name)
    outs = [
        Text("ensemble.out", models=all_names(names), reason=reason) for reason, names in by_reason.items()
    ]
    return [Text("ensemble.about", remark=remark, **about) for remark in dict.fromkeys([*outs, *remarks])]
