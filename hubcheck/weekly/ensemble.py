"""The ensemble: the median, level by level, of a round's valid forecasts from designated models."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from hubcheck.checks.forecast.forecast import Forecast
from hubcheck.checks.metadata import Registry
from hubcheck.errors import problem
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.rows import RowRules
from hubcheck.texts import Name, Text
from hubcheck.weekly.own_models import held_forecasts, save_forecast
from hubcheck.weekly.records import Records
from hubcheck.weekly.submissions import Submission, read_submissions


def build_ensemble(hub: Hub, round_id: str | None, out: Path | None, *, replace: bool) -> Iterator[Text]:
    """Says what it does. Once a round is on record, only `replace` changes its ensemble."""
    window, settings, records = hub.calendar.chosen(round_id), hub.settings.ensemble, Records(hub)
    record = records.of(window.round_id)
    is_final = bool(record and record.is_final(window)) and not replace
    registry, held = Registry(hub, hub.files), held_forecasts(hub, settings.model, window.round_id)
    # A hub with several forecast folders has an ensemble in each.
    members: dict[str, dict[str, pd.DataFrame]] = {}
    yield Text("ensemble.round", round=window.round_id)
    for submission in read_submissions(hub, window.__eq__):
        model = submission.name.model
        timing = records.timing(window.round_id, submission.path) if is_final else "real-time"
        if reason := _why_out(registry, submission, timing):
            yield Text("ensemble.out", model=Name(model), reason=reason)
        elif submission.forecast:
            members.setdefault(submission.name.pattern, {})[model] = _rows(submission.forecast)
            yield Text("ensemble.in", model=Name(model))
    # One without a record was made by other means.
    if held and (is_final or not record) and not out and not replace:
        yield Text("saved.kept", path=Name(held[0].path))
        return
    enough = {pattern: rows for pattern, rows in members.items() if len(rows) >= settings.min_members}
    if out and len(enough) > 1:
        raise problem("several-folders")
    for pattern, rows in enough.items():
        combined = _combine(list(rows.values()), hub.row_rules(window.round_id), settings.min_members)
        name = ForecastName(window.round_id, settings.model, "", pattern)
        yield from save_forecast(hub, "ensemble", name, combined, out)
    if not out and not is_final and (enough or not held):
        path = records.write(window, sorted({model for rows in enough.values() for model in rows}))
        is_closed = window.is_late(hub.calendar.now())
        yield Text("ensemble.recorded" if is_closed else "ensemble.early", path=Name(path))
    if not enough:
        count = max(map(len, members.values()), default=0)
        raise problem("too-few", count=count, least=settings.min_members, round=window.round_id)


def _why_out(registry: Registry, submission: Submission, timing: str) -> Text | None:
    hub, model, forecast = registry.hub, submission.name.model, submission.forecast
    if model == hub.settings.ensemble.model:
        return Text("ensemble.itself")
    if submission.errors or not forecast:
        return Text("ensemble.invalid", message=submission.errors[0].message)
    # Without metadata there is no designation, so every team's model takes part.
    if not (
        registry.is_designated(model) if hub.paths.has_metadata else model != hub.settings.baseline.model
    ):
        return Text("ensemble.undesignated")
    if timing != "real-time":
        return Text(f"ensemble.{timing}")
    return None if "quantile" in forecast.columns["output_type"].values else Text("ensemble.no-quantiles")


def _rows(forecast: Forecast) -> pd.DataFrame:
    """Its quantiles, and whatever else a file with those quantiles must hold."""
    kept, is_whole = np.zeros((2, forecast.size), bool)
    for block in forecast.blocks:
        kept[block.part] = block.name == "quantile" or (block.output.required and block.name != "sample")
        is_whole[block.part] = block.output.value.type == "integer"
    cells = {name: column.decoded() for name, column in forecast.columns.items()}
    return pd.DataFrame(cells | {"value": forecast.numbers.values, "is_whole": is_whole})[kept]


def _combine(members: list[pd.DataFrame], rules: RowRules, least: int) -> pd.DataFrame:
    series = [*rules.free_task_ids, "output_type"]
    rows = pd.concat(members).groupby([*series, "output_type_id"], dropna=False, sort=False)
    first = {name: (name, "first") for name in (*rules.derived, "is_whole")}
    table = rows.agg(value=("value", "median"), mean=("value", "mean"), members=("value", "size"), **first)
    table = table[table["members"] >= least].reset_index()
    # Medians of probabilities would not sum to one.
    table["value"] = table["value"].mask(table["output_type"] == "pmf", table["mean"])
    table["value"] = table["value"].mask(table["is_whole"], table["value"].round())
    table["series"] = table.groupby(series, dropna=False, sort=False).ngroup()
    table["level"] = table["output_type_id"].where(table["output_type"] == "quantile").astype(float)
    table = table.sort_values(["series", "level"], kind="stable", ignore_index=True)
    # Where members give different optional levels, their medians can cross.
    quantiles = table[table["level"].notna()]
    table.loc[quantiles.index, "value"] = quantiles.sort_values(["series", "value"])["value"].to_numpy()
    return table
