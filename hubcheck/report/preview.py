"""A picture of a forecast for the bot's comment: its median and intervals, beside the observations."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from hubcheck.columns import Codes, group
from hubcheck.contents.forecast import Forecast
from hubcheck.contents.observations import Observations
from hubcheck.hub.cells import Cells
from hubcheck.texts import Few, Text, markdown

LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
MOST_STEPS = 12
# So many observations are shown before the forecast's first step.
LEAD_IN = 3
_STYLE = (
    '%%{init: {"xyChart": {"height": 280}, "themeVariables": {"xyChart": {"plotColorPalette": "PALETTE"}}}}%%'
)
_GREY, _LIGHT_BLUE, _DARK_BLUE = "#b6bec8", "#8cb8ee", "#0969da"

# A step is known by its end date, or else by its horizon.
ShownStep = dt.date | float


class Fan(NamedTuple):
    """The quantiles at LEVELS. One that the forecast lacks is NaN."""

    lower_95: float = np.nan
    lower_50: float = np.nan
    median: float = np.nan
    upper_50: float = np.nan
    upper_95: float = np.nan


@dataclass(frozen=True)
class Preview:
    """One target at one place, over time."""

    subject: Few
    fans: dict[ShownStep, Fan]
    observed: dict[ShownStep, float]

    @classmethod
    def of(cls, forecast: Forecast, observations: Observations | None) -> Preview | None:
        """Picture the subject with the largest values: usually the whole country."""
        predictions = _largest_subject(forecast)
        if not len(predictions):
            return None
        tasks = [forecast.task_of(prediction) for prediction in predictions]
        end_dates = [forecast.rules.end_dates.of(forecast.round_id, task) for task in tasks]
        dates = [day for day in end_dates if day]
        has_dates = len(dates) == len(tasks)
        steps: list[ShownStep] = list(dates) if has_dates else forecast.steps_ahead[predictions].tolist()

        fans = {step: _fan(forecast, prediction) for step, prediction in zip(steps, predictions, strict=True)}
        subject = {name: tasks[0][name] for name in forecast.rules.roles.subjects}
        about = subject | forecast.folder_cells
        observed = _observed(observations, about, dates) if observations and has_dates else {}
        return cls(forecast.describe(subject), fans, observed)

    @property
    def steps(self) -> list[ShownStep]:
        return sorted({*self.observed, *self.fans})

    def render(self, lang: str, *, with_chart: bool) -> str:
        """Return Markdown: a caption, the chart, and the figures in a folded table."""
        summary = markdown(Text("preview.figures"), lang)
        table = f"<details><summary>{summary}</summary>\n\n{self._table(lang)}\n\n</details>"
        chart = self._chart() if with_chart else None
        if chart is None:
            return f"{markdown(Text('preview.task', task=self.subject), lang)}\n\n{table}"
        return f"{markdown(Text('preview.chart', task=self.subject), lang)}\n\n{chart}\n\n{table}"

    def _chart(self) -> str | None:
        """Return a Mermaid chart, or None if there is too little to draw."""
        observed = [self.observed.get(step, np.nan) for step in self.steps]
        # Mermaid's lines all start at the left, so before the forecast they follow the observations.
        fans = [
            self.fans.get(step, Fan._make([figure] * len(LEVELS)))
            for step, figure in zip(self.steps, observed, strict=True)
        ]
        lower = [fan.lower_95 for fan in fans]
        upper = [fan.upper_95 for fan in fans]
        median = [fan.median for fan in fans]
        lines = [line for line in (lower, upper, median) if np.isfinite(line).all()]
        if len(self.steps) < 2 or not lines:
            return None

        bars = list(takewhile(np.isfinite, observed))
        plots = [f"line [{_figures(line)}]" for line in lines]
        colours = [*(_LIGHT_BLUE for _ in lines[1:]), _DARK_BLUE]
        if bars:
            plots.insert(0, f"bar [{_figures(bars)}]")
            colours.insert(0, _GREY)
        labels = ", ".join(f'"{_short_label(step)}"' for step in self.steps)
        bottom = min(0, np.min(lines))
        top = 1.05 * max([np.max(lines), *bars]) or 1
        axes = [f"x-axis [{labels}]", f"y-axis {_figure(bottom)} --> {_figure(top)}"]
        style = _STYLE.replace("PALETTE", ", ".join(colours))
        return "\n".join(["```mermaid", style, "xychart-beta", *axes, *plots, "```"])

    def _table(self, lang: str) -> str:
        lines = [markdown(Text("preview.columns"), lang), "| --- | ---: | ---: | ---: | ---: |"]
        for step in self.steps:
            fan = self.fans.get(step, Fan())
            cells = [
                str(step) if isinstance(step, dt.date) else _short_label(step),
                _figure(self.observed.get(step, np.nan)),
                _figure(fan.median),
                _interval(fan.lower_50, fan.upper_50),
                _interval(fan.lower_95, fan.upper_95),
            ]
            lines.append(f"| {' | '.join(cells)} |")
        return "\n".join(lines)


def _largest_subject(forecast: Forecast) -> Codes:
    """Return the predictions of the subject with the largest values, in the order of time."""
    has_step = np.isfinite(forecast.steps_ahead)
    predictions = np.flatnonzero(has_step & forecast.predictions_of_type("quantile"))
    if not len(predictions):
        predictions = np.flatnonzero(has_step & forecast.predictions_of_type("sample"))
    if not len(predictions):
        return predictions
    columns = [forecast.per_prediction[name].take(predictions) for name in forecast.rules.roles.subjects]
    subjects = group(columns, len(predictions))
    means = np.bincount(forecast.predictions.codes, forecast.values) / forecast.predictions.counts
    largest = subjects.codes[means[predictions].argmax()]
    predictions = predictions[subjects.codes == largest]
    in_order: Codes = predictions[np.argsort(forecast.steps_ahead[predictions])]
    return in_order[:MOST_STEPS]


def _fan(forecast: Forecast, prediction: int) -> Fan:
    rows = np.flatnonzero(forecast.predictions.codes == prediction)
    if forecast.per_prediction["output_type"][prediction] == "sample":
        return Fan._make(np.quantile(forecast.values[rows], LEVELS))
    by_level = {forecast.ids[row]: forecast.values[row] for row in rows}
    return Fan._make(by_level.get(str(level), np.nan) for level in LEVELS)


def _observed(observations: Observations, subject: Cells, dates: list[dt.date]) -> dict[ShownStep, float]:
    """Return the figures for the forecast's own period, and a few before it."""
    figures = observations.series_for(subject).through(dates[-1]).last(len(dates) + LEAD_IN).by_date()
    lead_in = [day for day in figures if day < dates[0]][-LEAD_IN:]
    return {day: figure for day, figure in figures.items() if day >= dates[0] or day in lead_in}


def _short_label(step: ShownStep) -> str:
    return f"{step:%m-%d}" if isinstance(step, dt.date) else f"{step:g}"


def _interval(lower: float, upper: float) -> str:
    if np.isnan(lower) or np.isnan(upper):
        return ""
    return f"{_figure(lower)} – {_figure(upper)}"


def _figures(values: list[float]) -> str:
    return ", ".join(map(_figure, values))


def _figure(value: float) -> str:
    """Write a number with four significant digits, or with all those before its point."""
    if not np.isfinite(value):
        return ""
    whole_digits = len(f"{abs(value):.0f}")
    digits = None if whole_digits > 15 else max(4, whole_digits)
    return np.format_float_positional(value, digits, fractional=False, trim="-")
