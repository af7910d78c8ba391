"""The baseline: the last figure carried forward, with intervals from how far the series moved before."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from hubcheck.checks.observations import Observations
from hubcheck.columns import Codes, Floats
from hubcheck.errors import problem
from hubcheck.hub.blank_rows import Cells, blank_outputs, blank_tasks
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import ModelTask
from hubcheck.texts import Name, Text
from hubcheck.weekly.own_models import held_forecasts, save_forecast
from hubcheck.weekly.truth import end_day, require_one_folder

# With fewer past changes over a span than this, those over one step are scaled up to it.
FEWEST_CHANGES = 10


def build_baseline(hub: Hub, round_id: str | None, out: Path | None, *, replace: bool) -> Iterator[Text]:
    require_one_folder(hub)
    window, settings = hub.calendar.chosen(round_id), hub.settings.baseline
    held = held_forecasts(hub, settings.model, window.round_id)
    if held and window.is_late(hub.calendar.now()) and not out and not replace:
        yield Text("saved.kept", path=Name(held[0].path))
        return
    rules, cutoff = hub.row_rules(window.round_id), window.cutoff
    everything = Observations.of(hub)
    if not everything or any(
        len(rules.round.allowed(n)) > 1 for n in rules.subjects if n not in everything.keys
    ):
        raise problem("no-history", day=cutoff)
    known = everything.known_by(cutoff, settings.published_after_days)
    rows: list[dict[str, object]] = []
    newest = 0
    for task, cells in blank_tasks(rules, window.round_id):
        days, values = known.history(
            tuple(cells.get(name) for name in known.keys), cutoff.toordinal() + 1, 10**6
        )
        day = end_day(hub, window.round_id, cells)
        if "quantile" in task.output_type and day and len(days) > 1:
            rows += _rows(rules, task, cells, *_centre_and_moves(days, values, day))
            newest = max(newest, int(days[-1]))
    if not rows:
        raise problem("no-history", day=cutoff)
    yield Text("baseline.known", round=window.round_id, day=cutoff, last=dt.date.fromordinal(newest))
    if not everything.has_versions_by(cutoff):
        yield Text("baseline.assumed", days=settings.published_after_days)
    name = ForecastName(window.round_id, settings.model, "", hub.paths.patterns[0])
    yield from save_forecast(hub, "baseline", name, pd.DataFrame(rows), out)


def _centre_and_moves(days: Codes, values: Floats, day: int) -> tuple[float, Floats]:
    """The last figure up to `day`, and the sizes of past changes over as long a span."""
    last = max(int(days.searchsorted(day, "right")) - 1, 0)
    span = abs(day - int(days[last]))
    _, earlier, later = np.intersect1d(days + span, days, return_indices=True)
    if len(earlier) >= FEWEST_CHANGES or not span:
        return values[last], np.abs(values[later] - values[earlier])
    return values[last], np.abs(np.diff(values)) * np.sqrt(span / np.diff(days))


def _rows(
    rules: RowRules, task: ModelTask, cells: Cells, centre: float, moves: Floats
) -> Iterator[dict[str, object]]:
    """A rise is taken to be as likely as a fall. Each sample follows one level through time."""
    outputs = [ids for ids in blank_outputs(rules, task) if ids["output_type"] not in ("cdf", "pmf")]
    for name, output in task.output_type.items():
        own = [ids for ids in outputs if ids["output_type"] == name]
        levels = (np.arange(len(own)) + 0.5) / max(len(own), 1)
        if name == "quantile":
            levels = np.array([float(ids["output_type_id"] or 0) for ids in own])
        values = centre + np.sign(levels - 0.5) * np.quantile(moves, np.abs(2 * levels - 1))
        values = values.round(0 if output.value.type == "integer" else 10).clip(*rules.bounds(output, cells))
        yield from (cells | ids | {"value": value} for ids, value in zip(own, values, strict=True))
