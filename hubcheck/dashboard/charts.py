"""What the forecast chart shows. A panel is one subject, such as a target at a location."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.scoring.hub_scores import HubScores
from hubcheck.analysis.scoring.score_sheet import level_column
from hubcheck.columns import group
from hubcheck.contents.forecast import day_numbers
from hubcheck.contents.observations import Observations
from hubcheck.dashboard.figures import figures
from hubcheck.dashboard.intervals import drawn_percents, ends_of
from hubcheck.dashboard.shapes import (
    ChanceStep,
    ChartedRound,
    ChartPanel,
    Fan,
    Known,
    Observed,
    PanelForecasts,
    RoundPart,
)
from hubcheck.hub.calendar import Window
from hubcheck.hub.cells import Cell, Cells
from hubcheck.hub.hub import Hub
from hubcheck.hub.tasks import PROBABILITY_TYPES, TargetMetadata

# A subject's cells, in the order of the hub's subjects.
PanelCells = tuple[Cell, ...]
# Working columns. No task id can have these names.
_PANEL = "#panel"
_OUTPUT_TYPE = "#output_type"
_PANELS_IN_A_PART = 16
_MEDIAN = level_column(0.5)


class Charts:
    def __init__(self, hub: Hub, scores: HubScores, ensemble: str) -> None:
        self._hub = hub
        self._truth = scores.truth
        self._ensemble = ensemble
        self._subjects = hub.roles.subjects
        self._intervals = {
            f"{percent:g}": list(map(level_column, ends_of(percent))) for percent in drawn_percents(hub)
        }

        self._levels = [_MEDIAN, *chain.from_iterable(self._intervals.values())]
        kept = ["model_id", "round_id", "day", "observed", "chances", *self._subjects, *self._levels]
        tables = [
            table.filter(items=kept).assign(**{_OUTPUT_TYPE: output_type})
            for output_type, table in scores.forecasts.items()
        ]
        forecasts = pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
        cells = [frames.cells_of(forecasts[name]) for name in self._subjects]
        panels = group(cells, len(forecasts))
        in_order = np.argsort(panels.first)
        self._panels = [
            tuple(column[row] for column in cells) for row in panels.first[in_order]
        ] or self._observed_panels()
        forecasts[_PANEL] = np.argsort(in_order)[panels.codes]

        self._charted = _in_one_output_type(forecasts)
        charted_rounds = set(self._charted["round_id"].unique())
        self._windows = [window for window in hub.calendar.by_date if window.round_id in charted_rounds]
        self._observed = self._observed_by_panel(forecasts)
        targets = [self._target_cells(panel) for panel in self._panels]
        self._target_numbers = pd.factorize(pd.Series(targets, dtype=object))[0].tolist()

    def _cells(self, panel: PanelCells) -> Cells:
        return dict(zip(self._subjects, panel, strict=True))

    def _target_cells(self, panel: PanelCells) -> PanelCells:
        return tuple(self._cells(panel)[name] for name in self._hub.roles.targets)

    def _observed_panels(self) -> list[PanelCells]:
        """Return the subjects of the time series, which are worth a chart before the first forecast."""
        if not self._truth.observations:
            return []
        return [tuple(map(cells.get, self._subjects)) for cells, _ in self._truth.observations.all_series()]

    def _series(self, observations: Observations | None, panel: PanelCells) -> dict[dt.date, float]:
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

    def _target_of(self, panel: PanelCells) -> TargetMetadata:
        for model_task in self._hub.tasks.model_tasks:
            for target in model_task.target_metadata:
                if target.describes(self._cells(panel)):
                    return target
        return TargetMetadata()

    @property
    def intervals(self) -> list[str]:
        return list(self._intervals)

    @property
    def rounds(self) -> list[ChartedRound]:
        return [
            ChartedRound(id=window.round_id, day=str(window.day), cutoff=str(window.cutoff))
            for window in self._windows
        ]

    @property
    def panels(self) -> list[ChartPanel]:
        round_numbers = {window.round_id: number for number, window in enumerate(self._windows)}
        rounds_by_panel: dict[int, list[int]] = defaultdict(list)
        for number, round_id in self._charted[[_PANEL, "round_id"]].drop_duplicates().to_numpy().tolist():
            rounds_by_panel[number].append(round_numbers[round_id])
        panels = []
        for number, panel in enumerate(self._panels):
            target = self._target_of(panel)
            panels.append(
                ChartPanel(
                    cells=self._cells(panel),
                    title=target.target_name,
                    unit=target.target_units,
                    target_number=self._target_numbers[number],
                    round_numbers=sorted(rounds_by_panel[number]),
                )
            )
        return panels

    @property
    def first_panel(self) -> int:
        """Open on the ensemble, where the latest observation is largest: usually the whole country."""
        with_forecasts = set(self._charted[_PANEL].unique())
        with_ensemble = set(self._charted.loc[self._charted["model_id"] == self._ensemble, _PANEL].unique())

        def appeal(number: int) -> tuple[bool, bool, float]:
            latest = list(self._observed[number].values())[-1:] or [-1]
            return number in with_ensemble, number in with_forecasts, latest[0]

        return max(range(len(self._panels)), key=appeal, default=0)

    def parts(self) -> Iterator[tuple[str, Observed | RoundPart]]:
        """Yield what the page loads as it needs it: a panel's series, and the parts of a target's round.

        One of a round's parts has the ensemble. Each of the others has all other models, for a few panels.
        """
        for number, observed in enumerate(self._observed):
            values = figures(np.array(list(observed.values()), float))
            yield f"series/{number}", Observed(days=list(map(str, observed)), values=values)
        rows_by_round = self._charted.groupby("round_id", observed=True).indices
        for round_number, window in enumerate(self._windows):
            known = self._known_for(window)
            parts: dict[str, RoundPart] = defaultdict(lambda: RoundPart(panels={}))
            for number, whole in self._by_panel(self._charted.iloc[rows_by_round[window.round_id]]).items():
                name = f"rounds/{round_number}-{self._target_numbers[number]}"
                others = set(whole["models"]) - {self._ensemble}
                others_part = f"{name}-models-{number // _PANELS_IN_A_PART}"
                first = _of_models(whole, {self._ensemble})
                first["known"] = self._differences(known, number)
                first["others_part"] = others_part
                parts[name]["panels"][str(number)] = first
                parts[others_part]["panels"][str(number)] = _of_models(whole, others)
            yield from parts.items()

    def _by_panel(self, rows: pd.DataFrame) -> dict[int, PanelForecasts]:
        """Return one round's forecasts for each panel."""
        by_panel: dict[int, PanelForecasts] = defaultdict(
            lambda: PanelForecasts(
                models=[], fans={}, steps=[], is_cumulative=False, known=None, others_part=""
            )
        )
        is_of_categories = rows[_OUTPUT_TYPE].isin(PROBABILITY_TYPES)
        for number, model, fan in self._fans(rows[~is_of_categories]):
            by_panel[number]["fans"][model] = fan
            by_panel[number]["models"].append(model)
        for key, of_panel in rows[is_of_categories].groupby(_PANEL):
            content = by_panel[int(str(key))]
            content["steps"], content["models"] = _steps(of_panel), sorted(set(of_panel["model_id"]))
            content["is_cumulative"] = of_panel[_OUTPUT_TYPE].iloc[0] == "cdf"
        return by_panel

    def _fans(self, rows: pd.DataFrame) -> Iterator[tuple[int, str, Fan]]:
        """Yield each model's forecast for each panel, with the panel's number."""
        if rows.empty:
            return
        day_cells, model_cells = frames.cells_of(rows["day"]), frames.cells_of(rows["model_id"])
        order = np.lexsort((day_numbers(day_cells), model_cells.codes, rows[_PANEL]))
        numbers, model_codes = rows[_PANEL].to_numpy()[order], model_cells.codes[order]
        days, is_mean = day_cells.decoded()[order].tolist(), (rows[_OUTPUT_TYPE] == "mean").to_numpy()[order]
        values = {name: figures(rows[name].to_numpy(float)[order]) for name in self._levels}
        starts = np.flatnonzero(
            np.append(True, (np.diff(numbers) != 0) | (np.diff(model_codes) != 0))
        ).tolist()
        for start, end in pairwise([*starts, len(order)]):
            fan = Fan(
                is_mean=bool(is_mean[start]),
                days=days[start:end],
                middle=values[_MEDIAN][start:end],
                lower={},
                upper={},
            )
            for percent, (low, high) in self._intervals.items():
                lower, upper = values[low][start:end], values[high][start:end]
                if lower.count(None) < len(lower) and upper.count(None) < len(upper):
                    fan["lower"][percent], fan["upper"][percent] = lower, upper
            yield int(numbers[start]), str(model_cells.values[model_codes[start]]), fan

    def _known_for(self, window: Window) -> Observations | None:
        """Return the version of the time series that teams had, if the hub has kept one that old."""
        observations = self._truth.observations
        if observations is None or not observations.has_version_by(window.cutoff):
            return None
        return observations.known_by(window.cutoff, 0)

    def _differences(self, known: Observations | None, number: int) -> Known | None:
        """Return a panel's series as it was known: its last day, and the figures that were other than now."""
        then, now = self._series(known, self._panels[number]), self._observed[number]
        if not then:
            return None
        last_day = max(then)
        days = [day for day in sorted({*then, *now}) if day <= last_day and then.get(day) != now.get(day)]
        revised = figures(np.array([then.get(day, np.nan) for day in days], float))
        return Known(last_day=str(last_day), revised=dict(zip(map(str, days), revised, strict=True)))

    def ensemble_table(self) -> pd.DataFrame:
        """Return the ensemble's newest round: its middle and its intervals, for each place and date."""
        rows = self._charted[self._charted["model_id"] == self._ensemble]
        rows = rows[~rows[_OUTPUT_TYPE].isin(PROBABILITY_TYPES)]
        own_rounds = set(rows["round_id"].unique())
        newest = [window.round_id for window in self._windows if window.round_id in own_rounds][-1:]
        rows = frames.as_plain_cells(rows[rows["round_id"].isin(newest)]).sort_values([_PANEL, "day"])
        is_mean = rows[_OUTPUT_TYPE] == "mean"
        table = rows[["round_id", *self._subjects]].assign(date=rows["day"])
        if len(rows):
            table = table.assign(median=rows[_MEDIAN].mask(is_mean), mean=rows[_MEDIAN].where(is_mean))
            for percent, (low, high) in self._intervals.items():
                table[f"lower_{percent}"], table[f"upper_{percent}"] = rows[low], rows[high]
        return table.dropna(axis="columns", how="all")

    def observations_table(self) -> pd.DataFrame:
        rows = []
        for panel, observed in zip(self._panels, self._observed, strict=True):
            rows += [(*panel, str(day), value) for day, value in observed.items()]
        return pd.DataFrame(rows, columns=[*self._subjects, "date", "observation"])


def _steps(rows: pd.DataFrame) -> list[ChanceStep]:
    """Return for each date the category that came true, and each model's chance of each."""
    steps: dict[str, ChanceStep] = {}
    columns = [rows[name].tolist() for name in ("model_id", "day", "observed", "chances")]
    for model, day, truth, (categories, chances) in zip(*columns, strict=True):
        name = str(day) if pd.notna(day) else ""
        step = steps.setdefault(
            name, ChanceStep(day=name, categories=list(categories), truth=None, chances={})
        )
        step["chances"][model] = figures(chances, 3)
        if pd.notna(truth):
            step["truth"] = truth
    return [steps[name] for name in sorted(steps)]


def _of_models(whole: PanelForecasts, models: set[str]) -> PanelForecasts:
    """Return a panel's forecasts with the values of only some models."""
    part = whole.copy()
    part["fans"] = {model: fan for model, fan in whole["fans"].items() if model in models}
    part["steps"] = [step.copy() for step in whole["steps"]]
    for step in part["steps"]:
        step["chances"] = {model: chances for model, chances in step["chances"].items() if model in models}
    return part


def _in_one_output_type(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Keep of each model's forecast for a panel the output type that makes the best chart.

    That is the first of quantiles, samples, medians and means. Probabilities are shown where no model
    gives any of those.
    """
    if forecasts[_OUTPUT_TYPE].nunique() < 2:
        return forecasts
    merit = forecasts[_OUTPUT_TYPE].map(
        {"quantile": 0, "sample": 1, "median": 2, "mean": 3, "pmf": 4, "cdf": 5}
    )
    chart = [forecasts["round_id"], forecasts[_PANEL]]
    is_best_of_model = merit == merit.groupby([*chart, forecasts["model_id"]], observed=True).transform("min")
    is_best_of_chart = merit == merit.groupby(chart, observed=True).transform("min")
    is_of_categories = forecasts[_OUTPUT_TYPE].isin(PROBABILITY_TYPES)
    return forecasts[is_best_of_chart | (is_best_of_model & ~is_of_categories)]
