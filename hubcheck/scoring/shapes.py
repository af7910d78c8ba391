"""What the dashboard draws of each prediction."""

import numpy as np

from hubcheck.columns import Floats
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.scoring.predictions import Predictions

# The quantiles that the dashboard draws, by the names of their columns.
SHOWN_LEVELS = {"q025": 0.025, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q975": 0.975}
Columns = dict[str, np.ndarray]


def shapes_of(output_type: str, predictions: Predictions, observed: Floats) -> Columns:
    """Return what a chart needs of each prediction: five quantiles, or the chance of each category."""
    count = len(observed)
    if output_type in PROBABILITY_TYPES:
        chances, truths = np.empty(count, object), np.full(count, None, object)
        for row, values in enumerate(predictions.values):
            chances[row] = (predictions.categories, values)
            if observed[row] < len(predictions.categories):
                truths[row] = predictions.categories[int(observed[row])]
        return {"chances": chances, "observed": truths}

    shown = {name: predictions.at(level).copy() for name, level in SHOWN_LEVELS.items()}
    if output_type == "sample":
        in_order = np.sort(predictions.values, axis=1)  # NaN comes last.
        last = np.maximum(predictions.is_given.sum(axis=1) - 1, 0)
        for name, level in SHOWN_LEVELS.items():
            below = in_order[np.arange(count), np.floor(level * last).astype(int)]
            above = in_order[np.arange(count), np.ceil(level * last).astype(int)]
            shown[name] = below + (level * last % 1) * (above - below)
    elif output_type != "quantile":
        shown["q50"] = predictions.values[:, 0]
    return shown | {"observed": observed}
