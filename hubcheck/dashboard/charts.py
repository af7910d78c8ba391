"""What the forecast chart shows. A panel is one thing that is forecast, such as a target at a location."""

import datetime as dt
import math
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from hubcheck.hub.cells import Cell
from hubcheck.hub.hub import Hub
from hubcheck.hub.tasks import TargetMetadata
from hubcheck.weekly.scoring import SHOWN_LEVELS, Scored

Panel = tuple[Cell, ...]


def figures(values: Iterable[float]) -> list[float | None]:
    return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values]


def _date(day: float) -> str:
    return dt.date.fromordinal(int(day)).isoformat()


class Charts:
    def __init__(self, hub: Hub, scored: Scored, models: list[str]) -> None:
        self._hub, self._observations = hub, scored.truth.observations
        self._names = hub.tasks.subjects
        dated = scored.forecasts[scored.forecasts["day"] > 0]
        cells = dated[self._names].astype(object).where(dated[self._names].notna(), None)
        panels = [tuple(row) for row in cells.to_numpy()]
        self._numbers = {
            panel: number for number, panel in enumerate(dict.fromkeys(panels or self._observed_panels()))
        }
        self._dated = dated.assign(panel=[self._numbers[panel] for panel in panels]).sort_values(
            "day", kind="stable"
        )
        self._charted = self._dated[self._dated["model_id"].isin(models)]
        sent = set(self._charted["round_id"])
        self._rounds = [window for window in hub.calendar.windows if window.round_id in sent]
        self._observed = self._observed_by_panel()

    def _observed_panels(self) -> list[Panel]:
        """Before the first forecast, the observations are worth a chart of their own."""
        if not (observations := self._observations):
            return []
        series = (dict(zip(observations.keys, key, strict=True)) for key in observations.histories)
        return [tuple(map(cells.get, self._names)) for cells in series]

    def _observed_by_panel(self) -> dict[Panel, dict[int, float]]:
        observed: dict[Panel, dict[int, float]] = {panel: {} for panel in self._numbers}
        for panel in observed if self._observations else ():
            assert self._observations
            key = tuple(map(dict(zip(self._names, panel, strict=True)).get, self._observations.keys))
            days, values = self._observations.histories.get(key, ((), ()))
            observed[panel] = dict(zip(map(int, days), values, strict=True))
        # The figures that were scored against come first, and may be all that a hub has.
        used, panels = (
            self._dated[["panel", "day", "observed"]].dropna().drop_duplicates(),
            list(self._numbers),
        )
        for number, day, value in used.itertuples(index=False):
            observed[panels[number]][int(day)] = value
        return {panel: dict(sorted(by_day.items())) for panel, by_day in observed.items()}

    def data(self) -> dict[str, Any]:
        targets = self._hub.row_rules().round.target_columns
        return {
            "rounds": [{"id": w.round_id, "day": str(w.day), "closes": str(w.cutoff)} for w in self._rounds],
            "subjects": [{"name": name, "isTarget": name in targets} for name in self._names],
            "panels": [
                {
                    "cells": panel,
                    "title": (about := self._about(panel)).target_name,
                    "unit": about.target_units,
                    "days": [_date(day) for day in observed],
                    "values": figures(observed.values()),
                }
                for panel, observed in self._observed.items()
            ],
        }

    def _about(self, panel: Panel) -> TargetMetadata:
        cells = dict(zip(self._names, panel, strict=True))
        tasks = [task for entry in self._hub.tasks.rounds for task in entry.model_tasks]
        for about in (about for task in tasks for about in task.target_metadata):
            if all(key in (cells.get(n), [cells.get(n)]) for n, key in (about.target_keys or {}).items()):
                return about
        return TargetMetadata()

    def fans(self) -> Iterator[dict[int, dict[str, list[list[object]]]]]:
        """For each round, by panel and model: a date and five quantiles for each step."""
        by_round = self._charted.groupby("round_id")
        for window in self._rounds:
            rows = by_round.get_group(window.round_id)[["panel", "model_id", "day", *SHOWN_LEVELS]]
            fans: dict[int, dict[str, list[list[object]]]] = {}
            for panel, model, day, *quantiles in rows.to_numpy(object).tolist():
                fans.setdefault(panel, {}).setdefault(model, []).append([_date(day), *figures(quantiles)])
            yield fans

    def observations_table(self) -> pd.DataFrame:
        rows = [
            (*panel, _date(day), value)
            for panel, by_day in self._observed.items()
            for day, value in by_day.items()
        ]
        return pd.DataFrame(rows, columns=[*self._names, "date", "observation"])
