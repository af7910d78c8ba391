"""Which model is the hub's baseline, and which its ensemble. Nothing else goes by a model's name."""

import re
from collections import Counter
from collections.abc import Collection
from enum import StrEnum
from typing import NamedTuple

from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import team_of


class OwnModel(StrEnum):
    BASELINE = "baseline"
    ENSEMBLE = "ensemble"


class Published(NamedTuple):
    """The baseline or the ensemble that a hub's files show."""

    model: str
    file_count: int
    # Other models that could be meant.
    alternatives: list[str]


def own_model(hub: Hub, model: str) -> OwnModel | None:
    """Say which of the hub's own a model is, by the configuration or its name. None is a team's."""
    if model in hub.settings.ensemble_models:
        return OwnModel.ENSEMBLE
    if model == hub.settings.baseline.model:
        return OwnModel.BASELINE
    name, admin = model.lower(), hub.admin
    if admin.own_models.get(model) in list(OwnModel):
        return OwnModel(admin.own_models[model])
    words_of_the_hub = re.findall(r"\w+", f"{admin.name} {admin.maintainer} {admin.repository_name}".lower())
    # As in CovidHub and hub_team, but not in Hubei.
    is_called_hub = re.search(r"hub(?![a-z])", team_of(name)) is not None
    if not is_called_hub and team_of(name) not in words_of_the_hub:
        return None
    return next((kind for kind in (OwnModel.ENSEMBLE, OwnModel.BASELINE) if kind in name), None)


def published_ensemble(hub: Hub, counts: Counter[str], combining: Collection[str]) -> Published | None:
    """Find the ensemble among models with so many files. `combining` say that they combine the hub's."""
    by_the_hub = [model for model in counts if own_model(hub, model) is OwnModel.ENSEMBLE]
    by_metadata = [model for model in combining if OwnModel.ENSEMBLE in model.lower()]
    return _first(counts, [hub.settings.ensemble.model], by_the_hub, by_metadata)


def published_baseline(hub: Hub, counts: Counter[str]) -> Published | None:
    """Find the baseline among models with so many files or forecasts."""
    by_the_hub = [model for model in counts if own_model(hub, model) is OwnModel.BASELINE]
    by_name = [model for model in counts if model.lower().endswith("-baseline")]
    return _first(counts, [hub.settings.baseline.model], by_the_hub, by_name)


def wanted_baseline(hub: Hub, file_counts: Counter[str]) -> str:
    """Return the model that skill should be scaled to: that of hubcheck.yml, or else the published one."""
    settings = hub.settings
    if settings.scores.baseline or "model" in settings.baseline.model_fields_set:
        return settings.scores.baseline or settings.baseline.model
    published = published_baseline(hub, file_counts)
    return published.model if published else settings.baseline.model


def baseline_or_stand_in(hub: Hub, wanted: str, scored_counts: Counter[str]) -> str | None:
    """Return the wanted baseline if it has scores, and else the model that is most like a baseline."""
    if wanted in scored_counts:
        return wanted
    published = published_baseline(hub, scored_counts)
    if published:
        return published.model
    called_so = [model for model in scored_counts if OwnModel.BASELINE in model.lower()]
    return min(called_so or scored_counts, key=lambda model: (-scored_counts[model], model), default=None)


def _first(counts: Counter[str], *likeliest_first: list[str]) -> Published | None:
    """Of the first group that has any forecasts, return the model with most. A short name breaks a tie."""
    for candidates in likeliest_first:
        present = sorted(
            filter(counts.get, candidates), key=lambda model: (-counts[model], len(model), model)
        )
        if present:
            return Published(present[0], counts[present[0]], present[1:])
    return None
