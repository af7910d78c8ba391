"""The prediction intervals that a hub has, and those that its dashboard draws."""

from hubcheck.hub.hub import Hub

_USUAL_PERCENTS = (50.0, 80.0, 95.0)
# data/forecasts.csv has had a column for each of these from the start.
_USUAL_LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)


def all_percents(hub: Hub) -> list[float]:
    """Return the percentage of each interval whose two ends the hub lists."""
    percents = set()
    for name, output in hub.tasks.outputs():
        levels = (
            {round(level, 6) for level in output.ids.listed} if name == "quantile" and output.ids else set()
        )
        percents |= {round(100 - 200 * level, 4) for level in levels if round(1 - level, 6) in levels}
    return sorted(percent for percent in percents if 1 <= percent < 100)


def drawn_percents(hub: Hub) -> list[float]:
    """Return the hub's intervals that are nearest to the usual ones. Samples have any interval."""
    has_samples = any(name == "sample" for name, _ in hub.tasks.outputs())
    offered = all_percents(hub) or (list(_USUAL_PERCENTS) if has_samples else [])
    if not offered:
        return []
    return sorted(
        {min(offered, key=lambda percent: (abs(percent - usual), -percent)) for usual in _USUAL_PERCENTS}
    )


def ends_of(percent: float) -> tuple[float, float]:
    return round(0.5 - percent / 200, 6), round(0.5 + percent / 200, 6)


def levels_to_keep(hub: Hub) -> list[float]:
    return sorted({*_USUAL_LEVELS, *(level for percent in drawn_percents(hub) for level in ends_of(percent))})
