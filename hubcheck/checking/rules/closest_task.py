"""Which modelling task a faulty row was meant for, and which of its cells do not suit that task."""

from collections.abc import Iterator

import numpy as np

from hubcheck.columns import Codes, Mask
from hubcheck.contents.forecast import Forecast
from hubcheck.hub.tasks import ModelTask

# A row's target is taken to be meant, however many of its other cells are wrong.
_WEIGHT_OF_TARGET = 100


def unsuitable_cells(forecast: Forecast, model_task: ModelTask, rows: Codes) -> dict[str, Mask]:
    """Return for each column which of `rows` hold something that the modelling task does not allow."""
    unsuitable = {}
    for name in forecast.rules.free_task_ids:
        unsuitable[name] = ~forecast.columns[name].take(rows).among(model_task.values(name).allowed_set)
    output_types = forecast.columns["output_type"].take(rows)
    unsuitable["output_type"] = ~output_types.among(model_task.output_type)

    ids = forecast.ids.take(rows)
    unsuitable["output_type_id"] = np.zeros(len(rows), bool)
    for output_name, output in model_task.output_type.items():
        if output.ids:
            is_of_type = output_types.among({output_name})
            unsuitable["output_type_id"] |= is_of_type & ~ids.among(output.ids.allowed_set)
    return unsuitable


def by_closest_task(forecast: Forecast, rows: Codes) -> Iterator[tuple[ModelTask, Codes]]:
    """Split `rows` by the modelling task that the fewest of their cells do not suit."""
    model_tasks = forecast.rules.round.model_tasks
    distances = np.zeros((len(model_tasks), len(rows)), np.int16)
    for number, model_task in enumerate(model_tasks):
        for name, is_unsuitable in unsuitable_cells(forecast, model_task, rows).items():
            weight = _WEIGHT_OF_TARGET if name in forecast.rules.roles.targets else 1
            distances[number, is_unsuitable] += weight
    closest = distances.argmin(axis=0)
    for number, model_task in enumerate(model_tasks):
        own_rows = rows[closest == number]
        if len(own_rows):
            yield model_task, own_rows
