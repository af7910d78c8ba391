"""Scores of a mean or a median x, for the observation y."""

import numpy as np

from hubcheck.analysis.scoring.predictions import Predictions
from hubcheck.columns import Floats


def squared_error(points: Predictions, observed: Floats) -> Floats:
    """Return (x - y)². It is the proper score of a mean."""
    return np.asarray((points.values[:, 0] - observed) ** 2)


def absolute_error(points: Predictions, observed: Floats) -> Floats:
    """Return |x - y|. It is the proper score of a median."""
    return np.asarray(np.abs(points.values[:, 0] - observed))
