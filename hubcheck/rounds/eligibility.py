"""Who may be in a round's ensemble, and for which targets. Once on record, that stays as it is."""

from collections.abc import Mapping

from hubcheck.contents.merged import forecasts_in
from hubcheck.contents.models import Models
from hubcheck.contents.records import Record
from hubcheck.files.sources import Entry, Overlay
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import model_of


def as_at_the_deadline(hub: Hub, record: Record, metadata: Mapping[str, Entry]) -> Record:
    """Decide anew on each model, with the `metadata` that stood at the deadline in the place of today's."""
    then = Models(hub, Overlay(hub.files, metadata))
    # A version that did not say whether the model is designated leaves that to the one that mends it.
    telling = {
        path: entry
        for path, entry in metadata.items()
        if isinstance(then.metadata(path).file.data.get("designated_model"), bool)
    }
    return _deciding(Models(hub, Overlay(hub.files, telling)), record, {}, set())


def with_the_rest_decided(hub: Hub, record: Record) -> Record:
    """Decide, by today's metadata, on the models that a record says nothing of."""
    models = Models(hub, hub.files)
    if record.eligible or record.ineligible or not record.members:
        return _deciding(models, record, dict(record.eligible), set(record.ineligible))
    # An older record shows only who had a file, and whether that made it a member.
    waiting = {version.path for version in record.waiting}
    had_a_file = {name.model for name in forecasts_in(hub, record.files) if name.path not in waiting}
    eligible = {model: models.designated_targets(model) for model in record.members}
    return _deciding(models, record, eligible, had_a_file - set(record.members) - set(record.left_out))


def eligible_with_a_file(hub: Hub, record: Record) -> dict[str, list[str]]:
    """Return the targets of each eligible model that has a file on record."""
    eligible = with_the_rest_decided(hub, record).eligible
    models = {name.model for name in forecasts_in(hub, record.files)}
    return {model: eligible[model] for model in models if model in eligible}


def _deciding(models: Models, record: Record, eligible: dict[str, list[str]], ineligible: set[str]) -> Record:
    with_a_file = [name.model for name in forecasts_in(models.hub, record.files)]
    for model in {*map(model_of, models.paths), *with_a_file} - set(eligible) - ineligible:
        if models.takes_part(model):
            eligible[model] = models.designated_targets(model)
        elif models.is_registered(model):
            ineligible.add(model)
    # The ensemble's own metadata is written after its first record.
    ineligible.discard(models.hub.settings.ensemble.model)
    decided = {"eligible": dict(sorted(eligible.items())), "ineligible": sorted(ineligible)}
    return record.model_copy(update=decided)
