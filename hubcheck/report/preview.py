"""A look at a forecast: its median and intervals beside the observations, and what an update changed."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from hubcheck.checks.forecast.forecast import Forecast
from hubcheck.checks.forecast.plausibility import steps_ahead
from hubcheck.checks.observations import Observations, ordinals
from hubcheck.columns import Floats, concatenate, group
from hubcheck.hub.cells import Cell
from hubcheck.texts import Few, Text, markdown

LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
MOST_STEPS = 12
LEAD_IN = 3
_STYLE = (
    '%%{init: {"xyChart": {"height": 280}, "themeVariables": {"xyChart": {"plotColorPalette": "PALETTE"}}}}%%'
)


@dataclass(frozen=True)
class Preview:
    """One task of a forecast over time. Each step has its quantiles at LEVELS, NaN where it has none."""

    task: Few
    steps: dict[dt.date | float, Floats]
    observed: dict[dt.date | float, float]

    @classmethod
    def of(cls, forecast: Forecast, observations: Observations | None) -> "Preview | None":
        """The largest task of the first target: usually that of the whole country."""
        ahead = steps_ahead(forecast)
        types, values = forecast.per_series["output_type"], forecast.numbers.values
        usable = [np.isfinite(ahead) & types.among({kind}) for kind in ("quantile", "sample")]
        series = next((np.flatnonzero(chosen) for chosen in usable if chosen.any()), None)
        if series is None:
            return None
        names = forecast.rules.subjects
        tasks = group([forecast.per_series[name].take(series) for name in names], len(series))
        means = np.bincount(forecast.series.codes, values) / forecast.series.counts
        series = series[tasks.codes == tasks.codes[means[series].argmax()]]
        series = series[np.argsort(ahead[series])][:MOST_STEPS]
        cells = forecast.cells(forecast.series.first[series[0]], names)
        when = _dates(forecast, series) or ahead[series].tolist()
        steps = {step: _quantiles(forecast, code) for step, code in zip(when, series.tolist(), strict=True)}
        return cls(forecast.describe(cells), steps, _observed(observations, cells, when))

    def chart(self) -> str:
        """Mermaid's lines all start at the left, so before the forecast they follow the observations."""
        when = sorted({*self.observed, *self.steps})
        rows = [self.steps.get(step, np.full(len(LEVELS), self.observed.get(step))) for step in when]
        lines = [line for line in np.array(rows, float).T[[0, 4, 2]] if np.isfinite(line).all()]
        if len(when) < 2 or not lines:
            return ""
        bars = list(takewhile(np.isfinite, (self.observed.get(step, np.nan) for step in when)))
        palette = ["#b6bec8"] * bool(bars) + ["#8cb8ee"] * (len(lines) - 1) + ["#0969da"]
        labels = ", ".join(f'"{step:%m-%d}"' if isinstance(step, dt.date) else f'"{step:g}"' for step in when)
        low, high = min(0, np.min(lines)), 1.05 * max([np.max(lines), *bars]) or 1
        plots = [("bar", bars)] * bool(bars) + [("line", list(line)) for line in lines]
        body = [f"x-axis [{labels}]", f"y-axis {_figure(low)} --> {_figure(high)}"]
        body += [f"{kind} [{', '.join(map(_figure, figures))}]" for kind, figures in plots]
        return "\n".join(
            ["```mermaid", _STYLE.replace("PALETTE", ", ".join(palette)), "xychart-beta", *body, "```"]
        )

    def table(self, lang: str) -> Iterator[str]:
        def span(low: float, high: float) -> str:
            return f"{_figure(low)} – {_figure(high)}" if np.isfinite(low + high) else ""

        yield markdown(Text("preview.columns"), lang)
        yield "| --- | ---: | ---: | ---: | ---: |"
        for step in sorted({*self.observed, *self.steps}):
            lowest, low, median, high, highest = self.steps.get(step, np.full(len(LEVELS), np.nan))
            figures = [
                _figure(self.observed.get(step, np.nan)),
                _figure(median),
                span(low, high),
                span(lowest, highest),
            ]
            yield f"| {step if isinstance(step, dt.date) else f'{step:g}'} | {' | '.join(figures)} |"


def _figure(value: float) -> str:
    if not np.isfinite(value):
        return ""
    return np.format_float_positional(
        value, None if abs(value) >= 1e15 else max(4, len(f"{abs(value):.0f}")), fractional=False, trim="-"
    )


def _dates(forecast: Forecast, series: np.ndarray) -> list[dt.date | float]:
    for name, column in forecast.per_series.items():
        if forecast.rules.tasks.kinds[name] == "date" and name != forecast.rules.round.id_column:
            days = ordinals(column)[series].tolist()
            return [dt.date.fromordinal(day) for day in days] if all(days) else []
    return []


def _quantiles(forecast: Forecast, series: int) -> Floats:
    rows = np.flatnonzero(forecast.series.codes == series)
    if forecast.per_series["output_type"][series] == "sample":
        return np.quantile(forecast.numbers.values[rows], LEVELS)
    by_level = {forecast.ids[row]: forecast.numbers.values[row] for row in rows}
    return np.array([by_level.get(str(level), np.nan) for level in LEVELS])


def _observed(
    observations: Observations | None, cells: dict[str, Cell], when: list[dt.date | float]
) -> dict[dt.date | float, float]:
    first, last = when[0], when[-1]
    if not observations or not isinstance(first, dt.date) or not isinstance(last, dt.date):
        return {}
    key = tuple(cells.get(name) for name in observations.keys)
    days, values = observations.history(key, last.toordinal() + 1, len(when) + LEAD_IN)
    start = max(int(days.searchsorted(first.toordinal())) - LEAD_IN, 0)
    return {
        dt.date.fromordinal(day): value
        for day, value in zip(days[start:].tolist(), values[start:].tolist(), strict=True)
    }


def what_changed(old: Forecast, new: Forecast) -> Text:
    names = [*new.rules.free_task_ids, "output_type", "output_type_id"]
    rows = group([concatenate([old.columns[name], new.columns[name]]) for name in names], old.size + new.size)
    before, after = np.full((2, rows.size), np.nan)
    before[rows.codes[: old.size]], after[rows.codes[old.size :]] = old.numbers.values, new.numbers.values
    moves = np.nan_to_num(np.abs(after - before))
    counts = {"dropped": np.isnan(after) & ~np.isnan(before), "added": np.isnan(before) & ~np.isnan(after)}
    parts = [Text(f"update.{key}", count=int(mask.sum())) for key, mask in counts.items() if mask.any()]
    if moves.any():
        row, most = int(moves[rows.codes[old.size :]].argmax()), moves.argmax()
        where = {
            "task": new.describe(new.cells(row)),
            "id": new.ids[row],
            "old": float(before[most]),
            "new": float(after[most]),
        }
        parts.append(Text("update.moved", count=int(np.count_nonzero(moves)), **where))
    return (
        Text("update.some", changes=Few(parts, separator="list.semicolon")) if parts else Text("update.none")
    )


def render_look(preview: Preview | None, update: Text | None, lang: str, *, with_chart: bool) -> str:
    parts = [f"🔄 {markdown(update, lang)}"] if update else []
    if preview:
        summary = markdown(Text("preview.figures"), lang)
        table = (
            f"<details><summary>{summary}</summary>\n\n" + "\n".join(preview.table(lang)) + "\n\n</details>"
        )
        chart = preview.chart() if with_chart else ""
        parts += [
            markdown(Text("preview.chart" if chart else "preview.task", task=preview.task), lang),
            chart,
            table,
        ]
    return "\n\n".join(filter(None, parts))
