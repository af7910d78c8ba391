"""What the forecast chart shows. A panel is one subject, such as a target at a location."""

import datetime as dt
import math
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from hubcheck.hub.cells import Cell, Cells
from hubcheck.hub.hub import Hub
from hubcheck.hub.tasks import TargetMetadata
from hubcheck.scoring.hub_scores import SHOWN_LEVELS, HubScores

# A subject's cells, in the order of the hub's subjects.
Panel = tuple[Cell, ...]
# By the panel's number and the model: for each step, its date and the quantiles at SHOWN_LEVELS.
Fans = dict[int, dict[str, list[list[object]]]]
_PANEL = "#panel"


def figures(values: Iterable[float]) -> list[float | None]:
    """Return numbers as the page needs them: short, and with None for NaN."""
    return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values]


class Charts:
    def __init__(self, hub: Hub, scores: HubScores, charted_models: list[str]) -> None:
        self._hub = hub
        self._observations = scores.truth.observations
        self._subjects = hub.roles.subjects

        dated = scores.forecasts[scores.forecasts["day"].notna()].copy()
        cells = dated[self._subjects].astype(object).where(dated[self._subjects].notna(), None)
        panel_of_row = [tuple(row) for row in cells.to_numpy()]
        self._panels: list[Panel] = list(dict.fromkeys(panel_of_row)) or self._observed_panels()
        numbers = {panel: number for number, panel in enumerate(self._panels)}
        dated[_PANEL] = [numbers[panel] for panel in panel_of_row]
        dated = dated.sort_values("day", kind="stable")

        self._charted = dated[dated["model_id"].isin(charted_models)]
        charted_rounds = set(self._charted["round_id"])
        self._windows = [window for window in hub.calendar.windows if window.round_id in charted_rounds]
        self._observed = self._observed_by_panel(dated)

    def _cells(self, panel: Panel) -> Cells:
        return dict(zip(self._subjects, panel, strict=True))

    def _observed_panels(self) -> list[Panel]:
        """Return the subjects of the time series, which are worth a chart before the first forecast."""
        if not self._observations:
            return []
        return [tuple(map(cells.get, self._subjects)) for cells in self._observations.all_subjects()]

    def _observed_by_panel(self, forecasts: pd.DataFrame) -> list[dict[dt.date, float]]:
        observed: list[dict[dt.date, float]] = [{} for _ in self._panels]
        if self._observations:
            observed = [self._observations.series_for(self._cells(panel)).by_date() for panel in self._panels]
        # The figures that were scored against come first, and may be all that a hub has.
        scored_against = forecasts[[_PANEL, "day", "observed"]].dropna().drop_duplicates()
        for number, day, value in scored_against.itertuples(index=False):
            observed[number][day] = value
        return [dict(sorted(by_day.items())) for by_day in observed]

    def data(self) -> dict[str, Any]:
        """Return the chart's part of hub.js."""
        rounds = [
            {"id": window.round_id, "day": str(window.day), "closes": str(window.cutoff)}
            for window in self._windows
        ]
        subjects = [{"name": name, "isTarget": name in self._hub.roles.targets} for name in self._subjects]
        panels = []
        for panel, observed in zip(self._panels, self._observed, strict=True):
            target = self._target_of(panel)
            panels.append(
                {
                    "cells": panel,
                    "title": target.target_name,
                    "unit": target.target_units,
                    "days": [str(day) for day in observed],
                    "values": figures(observed.values()),
                }
            )
        return {"rounds": rounds, "subjects": subjects, "panels": panels}

    def _target_of(self, panel: Panel) -> TargetMetadata:
        for model_task in self._hub.tasks.model_tasks:
            for target in model_task.target_metadata:
                if target.describes(self._cells(panel)):
                    return target
        return TargetMetadata()

    def fans(self) -> Iterator[Fans]:
        """Yield the forecasts of each round."""
        by_round = self._charted.groupby("round_id")
        for window in self._windows:
            rows = by_round.get_group(window.round_id)[[_PANEL, "model_id", "day", *SHOWN_LEVELS]]
            fans: Fans = {}
            for panel, model, day, *quantiles in rows.to_numpy(object).tolist():
                steps = fans.setdefault(panel, {}).setdefault(model, [])
                steps.append([str(day), *figures(quantiles)])
            yield fans

    def observations_table(self) -> pd.DataFrame:
        rows = []
        for panel, observed in zip(self._panels, self._observed, strict=True):
            rows += [(*panel, str(day), value) for day, value in observed.items()]
        return pd.DataFrame(rows, columns=[*self._subjects, "date", "observation"])
