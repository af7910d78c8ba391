"""Who may be in a round's ensembles, and for which targets. Once on record, that stays as it is."""

from collections.abc import Mapping

from hubcheck.contents.merged import forecasts_in
from hubcheck.contents.models import Models
from hubcheck.contents.records import Recipe, Record
from hubcheck.files.sources import Entry, Overlay
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import model_of
from hubcheck.hub.settings import EnsembleSettings


def as_at_the_deadline(hub: Hub, record: Record, metadata: Mapping[str, Entry]) -> Record:
    """Decide anew on each model, with the `metadata` that stood at the deadline in the place of today's."""
    then, today = Models(hub, Overlay(hub.files, metadata)), Models(hub, hub.files)

    def is_mended_since(path: str) -> bool:
        """A version that did not say whether the model is designated leaves that to the one that does."""
        said_then, said_today = (
            models.metadata(path).file.data.get("designated_model") for models in (then, today)
        )
        is_unreadable = not then.metadata(path).file.data
        return is_unreadable or (isinstance(said_today, bool) and not isinstance(said_then, bool))

    telling = {path: entry for path, entry in metadata.items() if not is_mended_since(path)}
    models = Models(hub, Overlay(hub.files, telling))
    for settings in hub.settings.ensembles:
        undecided = record.recipe_of(settings.model).model_copy(update={"eligible": {}, "ineligible": []})
        record = record.with_recipe(settings.model, _deciding(models, record, settings, undecided))
    return record


def with_the_rest_decided(hub: Hub, record: Record, settings: EnsembleSettings) -> Recipe:
    """Return an ensemble's recipe. Today's metadata decides on the models that it says nothing of."""
    models, recipe = Models(hub, hub.files), record.recipe_of(settings.model)
    if has_only_members(recipe):
        waiting = {version.path for version in record.waiting}
        had_a_file = {name.model for name in forecasts_in(hub, record.files) if name.path not in waiting}
        eligible = {model: models.designated_targets(model, settings) for model in recipe.members}
        ineligible = sorted(had_a_file - set(recipe.members) - set(recipe.left_out))
        recipe = recipe.model_copy(update={"eligible": eligible, "ineligible": ineligible})
    elif settings.model not in record.recipes and settings.members is None:
        # An ensemble that is added later goes by the same designations as those on record.
        for other in hub.settings.ensembles:
            if other.members is None and other.model in record.recipes:
                known = with_the_rest_decided(hub, record, other)
                recipe = Recipe(members=[], eligible=known.eligible, ineligible=known.ineligible)
    return _deciding(models, record, settings, recipe)


def has_only_members(recipe: Recipe) -> bool:
    """Say whether a recipe is an older one, which shows only who had a file and who was a member."""
    return bool(recipe.members) and not recipe.eligible and not recipe.ineligible


def eligible_with_a_file(hub: Hub, record: Record, settings: EnsembleSettings) -> dict[str, list[str]]:
    """Return the targets of each eligible model that has a file on record."""
    eligible = with_the_rest_decided(hub, record, settings).eligible
    models = {name.model for name in forecasts_in(hub, record.files)}
    return {model: eligible[model] for model in models if model in eligible}


def _deciding(models: Models, record: Record, settings: EnsembleSettings, recipe: Recipe) -> Recipe:
    eligible, ineligible = dict(recipe.eligible), set(recipe.ineligible)
    with_a_file = [name.model for name in forecasts_in(models.hub, record.files)]
    for model in {*map(model_of, models.paths), *with_a_file} - set(eligible) - ineligible:
        if models.takes_part(model, settings):
            eligible[model] = models.designated_targets(model, settings)
        elif models.is_registered(model):
            ineligible.add(model)
    # An ensemble's own metadata is written after its first record.
    ineligible -= set(models.hub.settings.ensemble_models)
    return recipe.model_copy(
        update={"eligible": dict(sorted(eligible.items())), "ineligible": sorted(ineligible)}
    )
