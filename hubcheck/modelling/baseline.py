"""Building a round's baseline, from what was known at its deadline."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from hubcheck.data.date_rules import date_rules_for
from hubcheck.data.merged import forecasts_of_model
from hubcheck.data.observations import Observations
from hubcheck.data.truth import require_one_folder
from hubcheck.errors import nothing_yet
from hubcheck.hub.blank_rows import blank_ids, blank_tasks, usual_output_types
from hubcheck.hub.cells import Cells
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import PROBABILITY_TYPES, ModelTask
from hubcheck.modelling.flat_forecast import FlatForecast
from hubcheck.modelling.own_models import OwnModel, save_forecast
from hubcheck.texts import Name, Say, Text

# A series has stopped once its last figure is more than so many steps before the deadline.
_STEPS_UNTIL_STOPPED = 4


def build_baseline(hub: Hub, round_id: str | None, out: Path | None, *, replace: bool, say: Say) -> None:
    """Write a round's baseline, or write it to `out`. After the deadline only `replace` changes it."""
    require_one_folder(hub)
    window = hub.calendar.chosen(round_id)
    settings = hub.settings.baseline
    published = forecasts_of_model(hub, settings.model, window.round_id)
    if published and window.is_late(hub.calendar.now()) and not out and not replace:
        say(Text("saved.kept", path=Name(published[0].path)))
        return

    observations = Observations.of(hub)
    if observations is None:
        raise nothing_yet("no-history", day=window.cutoff)
    known = observations.known_by(window.cutoff, settings.published_after_days)
    rules = hub.row_rules(window.round_id)
    rows: list[dict[str, object]] = []
    last_days = []
    stopped = {}
    date_rules = date_rules_for(hub, window.round_id, say)
    for model_task, task in blank_tasks(rules, window.round_id, date_rules, say):
        series = known.series_for(task).through(window.cutoff)
        end_date = rules.end_date(window.round_id, task)
        if "quantile" in model_task.output_type and end_date and len(series.days) > 1:
            rows += _rows(rules, model_task, task, FlatForecast.of(series, end_date))
            last_days.append(int(series.days[-1]))
            if window.cutoff.toordinal() - last_days[-1] > _STEPS_UNTIL_STOPPED * max(
                model_task.step_days, 7
            ):
                subject = ", ".join(str(task[name]) for name in rules.roles.subjects)
                stopped[subject] = dt.date.fromordinal(last_days[-1])
    if not rows:
        raise nothing_yet("no-history", day=window.cutoff)

    last_day = dt.date.fromordinal(max(last_days))
    say(Text("baseline.known", round=window.round_id, day=window.cutoff, last=last_day))
    for subject, day in stopped.items():
        say(Text("baseline.stopped", series=Name(subject), last=day))
    if not observations.has_version_by(window.cutoff):
        say(Text("baseline.assumed", days=settings.published_after_days))
    name = ForecastName(window.round_id, settings.model, "", hub.paths.patterns[0])
    save_forecast(hub, OwnModel.BASELINE, name, pd.DataFrame(rows), out, say)


def _rows(
    rules: RowRules, model_task: ModelTask, task: Cells, flat: FlatForecast
) -> Iterator[dict[str, object]]:
    """Yield a task's rows. Samples are evenly spaced quantiles, so each follows one level through time."""
    for output_name in usual_output_types(model_task):
        output = model_task.output_type[output_name]
        ids = blank_ids(rules, model_task, output_name)
        if output_name in PROBABILITY_TYPES:
            # Categories have no figures to carry forward, so each is as likely as the next.
            steps = rules.ids_in_order(output_name, output)
            for position, step in enumerate(steps, 1):
                chance = (position if output_name == "cdf" else 1) / len(steps)
                yield {**task, "output_type": output_name, "output_type_id": step, "value": chance}
            continue
        if output_name == "quantile":
            levels = np.array(ids, float)
        else:
            levels = (np.arange(len(ids)) + 0.5) / len(ids)
        decimals = 0 if output.value.is_integer else 10
        bounds = rules.bounds(output, task)
        values = flat.quantiles(levels).round(decimals).clip(bounds.lowest, bounds.highest)
        for cell, value in zip(ids, values, strict=True):
            yield {**task, "output_type": output_name, "output_type_id": cell, "value": value}
