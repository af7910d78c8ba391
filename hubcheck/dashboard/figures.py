"""Numbers and data as the page's scripts take them."""

import json
import math
from collections.abc import Iterable

JsonNumber = float | str | None


def figures(values: Iterable[float], digits: int = 6) -> list[JsonNumber]:
    """Return numbers short, with None for NaN. JSON has no infinity, so that is text."""
    return [_figure(value, digits) for value in values]


def _figure(value: float, digits: int) -> JsonNumber:
    if math.isnan(value):
        return None
    return "Infinity" if math.isinf(value) else float(f"{value:.{digits}g}")


def literal(data: object) -> str:
    """Return data as JavaScript in which no text can close a tag."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
