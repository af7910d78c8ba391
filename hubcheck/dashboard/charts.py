"""What the forecast chart shows. A panel is one subject, such as a target at a location."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

import pandas as pd

from hubcheck.analysis.scoring.hub_scores import SHOWN_LEVELS, HubScores
from hubcheck.contents.observations import Observations
from hubcheck.dashboard.figures import figures
from hubcheck.hub.calendar import Window
from hubcheck.hub.cells import Cell, Cells
from hubcheck.hub.hub import Hub
from hubcheck.hub.tasks import PROBABILITY_TYPES, TargetMetadata

# A subject's cells, in the order of the hub's subjects.
Panel = tuple[Cell, ...]
# Working columns. No task id can have these names.
_PANEL = "#panel"
_OUTPUT_TYPE = "#output_type"


class Charts:
    def __init__(self, hub: Hub, scores: HubScores, charted_models: list[str], ensemble: str) -> None:
        self._hub = hub
        self._truth = scores.truth
        self._ensemble = ensemble
        self._subjects = hub.roles.subjects

        kept = ["model_id", "round_id", "day", "observed", "chances", *hub.task_columns, *SHOWN_LEVELS]
        tables = [
            table.filter(items=list(dict.fromkeys(kept))).assign(**{_OUTPUT_TYPE: output_type})
            for output_type, table in scores.forecasts.items()
        ]
        forecasts = pd.concat(tables, ignore_index=True)
        cells = forecasts[self._subjects].astype(object).where(forecasts[self._subjects].notna(), None)
        panel_of_row = [tuple(row) for row in cells.to_numpy()]
        self._panels: list[Panel] = list(dict.fromkeys(panel_of_row)) or self._observed_panels()
        numbers = {panel: number for number, panel in enumerate(self._panels)}
        forecasts[_PANEL] = [numbers[panel] for panel in panel_of_row]

        self._charted = _in_one_output_type(forecasts[forecasts["model_id"].isin(charted_models)])
        charted_rounds = set(self._charted["round_id"])
        self._windows = [window for window in hub.calendar.windows if window.round_id in charted_rounds]
        self._observed = self._observed_by_panel(forecasts)
        targets = [self._target_cells(panel) for panel in self._panels]
        self._target_numbers = pd.factorize(pd.Series(targets, dtype=object))[0]

    def _cells(self, panel: Panel) -> Cells:
        return dict(zip(self._subjects, panel, strict=True))

    def _target_cells(self, panel: Panel) -> Panel:
        return tuple(self._cells(panel)[name] for name in self._hub.roles.targets)

    def _observed_panels(self) -> list[Panel]:
        """Return the subjects of the time series, which are worth a chart before the first forecast."""
        if not self._truth.observations:
            return []
        return [tuple(map(cells.get, self._subjects)) for cells, _ in self._truth.observations.all_series()]

    def _series(self, observations: Observations | None, panel: Panel) -> dict[dt.date, float]:
        is_in_another_unit = self._target_cells(panel) in self._truth.counted_shares
        if observations is None or is_in_another_unit:
            return {}
        return observations.series_for(self._cells(panel)).by_date()

    def _observed_by_panel(self, forecasts: pd.DataFrame) -> list[dict[dt.date, float]]:
        observed = [self._series(self._truth.observations, panel) for panel in self._panels]
        # The figures that were scored against come first, and may be all that a hub has.
        quantities = forecasts[~forecasts[_OUTPUT_TYPE].isin(PROBABILITY_TYPES)]
        scored_against = quantities[[_PANEL, "day", "observed"]].dropna().drop_duplicates()
        for number, day, value in scored_against.itertuples(index=False):
            observed[number][day] = value
        return [dict(sorted(by_day.items())) for by_day in observed]

    def _target_of(self, panel: Panel) -> TargetMetadata:
        for model_task in self._hub.tasks.model_tasks:
            for target in model_task.target_metadata:
                if target.describes(self._cells(panel)):
                    return target
        return TargetMetadata()

    def data(self) -> dict[str, Any]:
        """Return the chart's part of hub.js."""
        round_numbers = {window.round_id: number for number, window in enumerate(self._windows)}
        rounds_by_panel = self._charted.groupby(_PANEL)["round_id"].unique()
        panels = []
        for number, panel in enumerate(self._panels):
            target = self._target_of(panel)
            panels.append(
                {
                    "cells": panel,
                    "title": target.target_name,
                    "unit": target.target_units,
                    "target": int(self._target_numbers[number]),
                    "rounds": sorted(round_numbers[round_id] for round_id in rounds_by_panel.get(number, ())),
                }
            )
        rounds = [
            {"id": window.round_id, "day": str(window.day), "closes": str(window.cutoff)}
            for window in self._windows
        ]
        return {"rounds": rounds, "panels": panels, "firstPanel": self._first_panel()}

    def _first_panel(self) -> int:
        """Open on the ensemble, where the latest observation is largest: usually the whole country."""
        with_forecasts = set(self._charted[_PANEL])
        with_ensemble = set(self._charted.loc[self._charted["model_id"] == self._ensemble, _PANEL])

        def appeal(number: int) -> tuple[bool, bool, float]:
            latest = list(self._observed[number].values())[-1:] or [-1]
            return number in with_ensemble, number in with_forecasts, latest[0]

        return max(range(len(self._panels)), key=appeal, default=0)

    def parts(self) -> Iterator[tuple[str, object]]:
        """Yield the files that the page loads as it needs them: a panel's series, and a target's round."""
        for number, observed in enumerate(self._observed):
            yield f"series/{number}", list(zip(map(str, observed), figures(observed.values()), strict=True))
        by_round = self._charted.groupby("round_id")
        for round_number, window in enumerate(self._windows):
            known = self._known_for(window)
            by_target: dict[int, dict[int, object]] = {}
            for key, rows in by_round.get_group(window.round_id).groupby(_PANEL):
                number = int(str(key))
                is_of_categories = rows[_OUTPUT_TYPE].iloc[0] in PROBABILITY_TYPES
                content = self._chances(rows) if is_of_categories else self._fans(rows)
                content["known"] = self._differences(known, number)
                by_target.setdefault(self._target_numbers[number], {})[number] = content
            for target_number, by_panel in by_target.items():
                yield f"rounds/{round_number}-{target_number}", by_panel

    def _known_for(self, window: Window) -> Observations | None:
        """Return the version of the time series that teams had, if the hub has kept one that old."""
        observations = self._truth.observations
        if observations is None or not observations.has_version_by(window.cutoff):
            return None
        return observations.known_by(window.cutoff, 0)

    def _differences(self, known: Observations | None, number: int) -> dict[str, Any] | None:
        """Return a panel's series as it was known: its last day, and the figures that were other than now."""
        then, now = self._series(known, self._panels[number]), self._observed[number]
        if not then:
            return None
        last_day = max(then)
        days = [day for day in sorted({*then, *now}) if day <= last_day and then.get(day) != now.get(day)]
        revised = figures(then.get(day, float("nan")) for day in days)
        return {"lastDay": str(last_day), "revised": dict(zip(map(str, days), revised, strict=True))}

    def _fans(self, rows: pd.DataFrame) -> dict[str, Any]:
        """Return for each model and step its date, or None, and the quantiles at SHOWN_LEVELS."""
        fans: dict[str, list[list[object]]] = {}
        quantiles = rows[list(SHOWN_LEVELS)].to_numpy(float).tolist()
        for model, day, values in zip(
            rows["model_id"].tolist(), rows["day"].tolist(), quantiles, strict=True
        ):
            fans.setdefault(model, []).append([str(day) if pd.notna(day) else None, *figures(values)])
        for steps in fans.values():
            steps.sort(key=lambda step: str(step[0]))
        return {"fans": fans}

    def _chances(self, rows: pd.DataFrame) -> dict[str, Any]:
        """Return for each step the category that came true, and each model's chance of each."""
        steps: dict[str, dict[str, Any]] = {}
        columns = [rows[name].tolist() for name in ("model_id", "day", "observed", "chances")]
        for model, day, truth, (categories, chances) in zip(*columns, strict=True):
            name = str(day) if pd.notna(day) else ""
            step = steps.setdefault(
                name, {"day": name, "categories": categories, "truth": None, "models": {}}
            )
            step["models"][model] = figures(chances, 3)
            if pd.notna(truth):
                step["truth"] = truth
        return {
            "isCumulative": rows[_OUTPUT_TYPE].iloc[0] == "cdf",
            "steps": [steps[name] for name in sorted(steps)],
        }

    def observations_table(self) -> pd.DataFrame:
        rows = []
        for panel, observed in zip(self._panels, self._observed, strict=True):
            rows += [(*panel, str(day), value) for day, value in observed.items()]
        return pd.DataFrame(rows, columns=[*self._subjects, "date", "observation"])


def _in_one_output_type(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Keep of each model's forecast for a panel the output type that makes the best chart.

    That is the first of quantiles, samples, medians and means. Probabilities are shown where no model
    gives any of those.
    """
    merit = forecasts[_OUTPUT_TYPE].map(
        {"quantile": 0, "sample": 1, "median": 2, "mean": 3, "pmf": 4, "cdf": 5}
    )
    chart = [forecasts["round_id"], forecasts[_PANEL]]
    is_best_of_model = merit == merit.groupby([*chart, forecasts["model_id"]]).transform("min")
    is_best_of_chart = merit == merit.groupby(chart).transform("min")
    is_of_categories = forecasts[_OUTPUT_TYPE].isin(PROBABILITY_TYPES)
    return forecasts[is_best_of_chart | (is_best_of_model & ~is_of_categories)]
