"""What the reader of an ensemble should know about its members' rows. Each array has an item for each row."""

from collections.abc import Mapping

import numpy as np

from hubcheck.analysis import frames
from hubcheck.analysis.combining.methods import Given
from hubcheck.columns import Column, Floats, Groups, group
from hubcheck.hub.roles import Roles
from hubcheck.texts import Name, Text, few_names

# Two models may well agree on fewer values than this by chance.
_FEWEST_VALUES_OF_TWINS = 3


def notes_on_horizons(cells: Mapping[str, Column], models: Column, roles: Roles) -> list[Text]:
    """Name the members that forecast a subject at only some of its horizons. The ensemble can jump there."""
    count = len(models.codes)
    times = (roles.horizon, roles.end_date)
    series = group([column for name, column in cells.items() if name not in times], count)
    partial_members = _lacking_some(series, group(cells.values(), count), models)
    return [Text("ensemble.some-horizons", models=few_names(partial_members))] if partial_members else []


def notes_on_ids(given: Given, models: Column) -> list[Text]:
    """Name the members that give only some of a task's levels or steps."""
    partial_members = _lacking_some(given.tasks, given.targets, models)
    return [Text("ensemble.some-levels", models=few_names(partial_members))] if partial_members else []


def _lacking_some(wholes: Groups, parts: Groups, models: Column) -> list[str]:
    """Return the models that have some, but not all, of the parts of any whole."""
    count = len(models.codes)
    parts_of_whole = wholes.take(parts.first).counts
    offers = group([wholes, models], count)
    parts_of_offer = offers.take(group([parts, models], count).first).counts
    is_partial = parts_of_offer < parts_of_whole[wholes.codes[offers.first]]
    return models.take(offers.first[is_partial]).present()


def notes_on_twins(places: Groups, models: Column, values: Floats, output_type: str) -> list[Text]:
    """Name the members whose rows are all the same, and so count twice. `places` tell rows apart."""
    in_order = np.argsort(group([models, places], len(values)).codes, kind="stable")
    ends = np.cumsum(np.bincount(models.codes, minlength=len(models.values)))
    by_rows: dict[bytes, list[str]] = {}
    for model, own in zip(models.values, np.split(in_order, ends[:-1]), strict=True):
        if len(own) >= _FEWEST_VALUES_OF_TWINS:
            by_rows.setdefault(places.codes[own].tobytes() + values[own].tobytes(), []).append(model)
    twins = [names for names in by_rows.values() if len(names) > 1]
    return [Text("ensemble.twins", models=few_names(names), output_type=Name(output_type)) for names in twins]


def notes_on_sums(tasks: Groups, models: Column, chances: Floats) -> list[Text]:
    """Name the members whose pmf does not sum to 1."""
    predictions = group([tasks, models], len(chances))
    is_off = np.abs(np.bincount(predictions.codes, chances) - 1) > frames.MOST_CHANCE_LOST
    names = models.take(predictions.first[is_off]).present()
    return [Text("ensemble.unsummed", models=few_names(names))] if names else []
