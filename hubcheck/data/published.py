"""Recognising the baseline and the ensemble that a hub publishes."""

from collections import Counter
from typing import NamedTuple

from hubcheck.data.merged import merged_forecasts
from hubcheck.data.models import Models


class Published(NamedTuple):
    model: str
    file_count: int
    # Other models that could be meant.
    rivals: list[str]


def published_ensemble(models: Models) -> Published | None:
    """Return the ensemble that hubcheck.yml names, or else the one that the hub's files show."""
    counts = _file_counts(models)
    named = [model for model in counts if "ensemble" in model.lower()]
    by_the_hub = [model for model in named if models.is_the_hubs_own(model)]
    # A designated model is a team's entry, even if it combines the hub's models.
    of_hub_models = [
        model
        for model in named
        if models.about(model).get("ensemble_of_hub_models") is True and not models.is_designated(model)
    ]
    return _first(counts, [[models.hub.settings.ensemble.model], by_the_hub, of_hub_models])


def published_baseline(models: Models) -> Published | None:
    """Return the baseline that hubcheck.yml names, or else the one that the hub's files show."""
    counts = _file_counts(models)
    named = [model for model in counts if "baseline" in model.lower()]
    by_the_hub = [model for model in named if models.is_the_hubs_own(model)]
    plain = [model for model in named if model.lower().endswith("-baseline")]
    return _first(counts, [[models.hub.settings.baseline.model], by_the_hub, plain])


def _file_counts(models: Models) -> Counter[str]:
    return Counter(name.model for name in merged_forecasts(models.hub).values())


def _first(counts: Counter[str], likeliest_first: list[list[str]]) -> Published | None:
    """Of the first group that has any forecasts, return the model with most. A short name breaks a tie."""
    for candidates in likeliest_first:
        present = sorted(
            filter(counts.get, candidates), key=lambda model: (-counts[model], len(model), model)
        )
        if present:
            return Published(present[0], counts[present[0]], present[1:])
    return None
