"""The library's `ensemble`: a table of forecasts becomes one forecast, without a hub."""

from collections.abc import Iterator, Mapping
from numbers import Real

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.combining.rows import combine_rows
from hubcheck.columns import Column, Mask, group
from hubcheck.errors import problem
from hubcheck.hub.settings import EnsembleMethod
from hubcheck.texts import Name, Text, few_names


def ensemble(
    forecasts: frames.AnyTable, *, method: str = "median", weights: Mapping[str, float] | None = None
) -> pd.DataFrame:
    """Combine the models' forecasts. Return the rows, unrounded and without `model_id`.

    `method` is `median`, `mean` or `linear-pool`. `weights` has a number for each model; only their ratios
    count, among the models that give a row. Where a method has no meaning for an output type, as a median
    has none for a pmf or for samples, another stands in with a warning.
    """
    forecasts = frames.as_frame(forecasts, frames.FORECAST_COLUMNS, "forecasts")
    if method not in list(EnsembleMethod):
        raise problem("choice", found=method, choices=[str(choice) for choice in EnsembleMethod])
    (forecasts,), notes = frames.with_leading_zeros(forecasts)
    columns = {
        name: frames.cells_of(forecasts[name]) for name in ("model_id", *frames.task_ids_of(forecasts))
    }
    models = columns["model_id"]
    weight_of_model = _checked_weights(models.values, weights)
    strangers = sorted(set(map(str, weights.keys() if weights is not None else ())) - set(models.values))
    if strangers:
        notes.append(Text("ensemble.unknown-weights", models=few_names(strangers)))
    members = forecasts[models.where(weight_of_model.get)]
    notes += _notes_on_members(columns, models.where(weight_of_model.get))
    samples = members[members["output_type"] == "sample"]
    if len(samples) and _have_uneven_trajectories(samples):
        notes.append(Text("ensemble.uneven"))
    rows, notes_on_rows = combine_rows(
        members, EnsembleMethod(method), weight_of_model, frames.roles_of(columns)
    )
    return frames.with_notes(rows, notes + notes_on_rows)


def _notes_on_members(columns: Mapping[str, Column], has_weight: Mask) -> Iterator[Text]:
    """Say if a column keeps models apart, as one of row numbers does, or if a task has none with a weight."""
    models, count = columns["model_id"], len(has_weight)
    names = [name for name in columns if name != "model_id"]
    tasks = group([columns[name] for name in names], count)
    unknown = [name for name in frames.roles_of(columns).subjects if name not in frames.USUAL_SUBJECTS]
    about_models = frames.columns_about_models(columns, unknown)
    if len(models.values) > 1 and group([tasks, models], count).size == tasks.size:
        yield Text("ensemble.nothing-shared", columns=[Name(name) for name in names])
    elif about_models:
        yield Text("ensemble.model-columns", columns=few_names(about_models), count=len(about_models))
    weightless = int((tasks.take(has_weight).counts == 0).sum())
    if weightless:
        yield Text("ensemble.weightless", count=weightless)


def _have_uneven_trajectories(samples: pd.DataFrame) -> bool:
    """Say whether samples span several tasks, while some model lacks a task that another has."""
    tasks = group([frames.cells_of(samples[name]) for name in frames.task_ids_of(samples)], len(samples))
    models = frames.cells_of(samples["model_id"])
    offers = group([tasks, models], len(samples))
    span_tasks = samples.duplicated(["model_id", "output_type_id"]).any()
    return bool(span_tasks) and offers.size < tasks.size * len(models.values)


def _checked_weights(models: list[str], weights: Mapping[str, float] | None) -> dict[str, float]:
    if weights is None:
        return dict.fromkeys(models, 1.0)
    weights = {str(model): weight for model, weight in weights.items()} if hasattr(weights, "items") else {}
    for model in models:
        weight = weights.get(model)
        if not isinstance(weight, Real) or not 0 <= float(weight) < np.inf:
            raise problem("weight", model=Name(model))
    if not any(weights[model] for model in models):
        raise problem("weight", model=Name(models[0]))
    return {model: float(weights[model]) for model in models}
