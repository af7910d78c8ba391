"""The library's `plot_forecasts`."""

import pandas as pd
import plotly.graph_objects as go

from hubcheck.analysis import frames
from hubcheck.analysis.converting import as_quantiles
from hubcheck.analysis.plots.panels import Panel, Panels, as_label
from hubcheck.errors import problem
from hubcheck.hub.roles import Roles
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.texts import Name, Text, few_names

# The ends of each band, and its opacity.
_BANDS = {(0.025, 0.975): 0.12, (0.25, 0.75): 0.25}
# With more models than this, bands would hide each other.
_MOST_MODELS_WITH_BANDS = 6
_LEAST_HISTORY = pd.Timedelta(weeks=10)
# Working columns. No task id can have these names.
_TIME, _ROUND = "#time", "#round"


def plot_forecasts(forecasts: frames.AnyTable, observations: frames.AnyTable | None = None) -> go.Figure:
    """Draw each model's median with its 50% and 95% intervals, in a panel for each place and target.

    Where rounds overlap, only every few are drawn. With more than six models, only medians are.
    """
    tables = [frames.as_frame(forecasts, frames.FORECAST_COLUMNS, "forecasts")]
    if observations is not None:
        tables.append(_as_series(frames.as_frame(observations, [], "observations")))
    tables[0], notes = as_quantiles(tables[0])
    (table, *observed), notes_on_zeros = frames.with_leading_zeros(*tables)
    tasks = {name: frames.cells_of(table[name]) for name in ("model_id", *frames.task_ids_of(table))}
    roles = frames.roles_of(tasks, list(tables[-1].columns) if observed else [])
    unknown = [name for name in roles.subjects if name not in frames.USUAL_SUBJECTS]
    subjects = [name for name in roles.subjects if name not in frames.columns_about_models(tasks, unknown)]
    table, notes_on_rounds = _dated(table, roles)
    notes += notes_on_zeros + notes_on_rounds

    has_bands = table["model_id"].nunique() <= _MOST_MODELS_WITH_BANDS
    panels = Panels(table, subjects, Text("plot.forecasts" if has_bands else "plot.medians"))
    for panel in panels.each:
        for model, rows in panel.rows.groupby("model_id", observed=True):
            _draw_model(panels, panel, str(model), rows, has_bands=has_bands)
    if observed:
        notes += _draw_observations(panels, observed[0], roles)
    without_median = set(table["model_id"]) - set(table.loc[table["output_type_id"] == 0.5, "model_id"])
    if without_median:
        notes.append(Text("plot.no-median", models=few_names(without_median)))
    panels.name_axes("" if roles.end_date else str(roles.horizon), "")
    return panels.finished(notes)


def _as_series(table: pd.DataFrame) -> pd.DataFrame:
    """Return observations as they are, and of an oracle its quantities."""
    if "oracle_value" in table:
        if "output_type" in table:
            table = table[~table["output_type"].isin(PROBABILITY_TYPES)]
        table = table.drop(columns=["output_type", "output_type_id"], errors="ignore").drop_duplicates()
    return frames.as_frame(
        table.rename(columns={"oracle_value": "observation"}), ["observation"], "observations"
    )


def _dated(table: pd.DataFrame, roles: Roles) -> tuple[pd.DataFrame, list[Text]]:
    """Give each row its place on the axis of time. Keep the newest round, and others that do not overlap."""
    time = roles.end_date or roles.horizon
    if time is None:
        raise problem("no-time")
    cells = pd.Series(frames.cells_of(table[time]).decoded(), table.index)
    times = pd.to_datetime(cells) if roles.end_date else pd.to_numeric(cells, errors="coerce")
    rounds = frames.cells_of(table[roles.round]).decoded() if roles.round else ""
    table = table.assign(**{_TIME: times, _ROUND: rounds})
    undated = int(times.isna().sum())
    notes = [Text("plot.undated", count=undated, column=Name(time))] if undated else []
    table = table.dropna(subset=_TIME)
    if table.empty:
        raise problem("no-time")

    spans = table.groupby(_ROUND)[_TIME].agg(["min", "max"]).sort_values("min", ascending=False)
    drawn = [spans.index[0]]
    for round_id, last_time in spans["max"].items():
        if last_time < spans.loc[drawn[-1], "min"]:
            drawn.append(round_id)
    if len(drawn) < len(spans):
        notes.append(Text("plot.rounds", count=len(drawn), total=len(spans)))
    absent = set(table["model_id"]) - set(table.loc[table[_ROUND].isin(drawn), "model_id"])
    if absent:
        notes.append(Text("plot.no-median", models=few_names(absent)))
    return table[table[_ROUND].isin(drawn)], notes


def _draw_model(panels: Panels, panel: Panel, model: str, rows: pd.DataFrame, *, has_bands: bool) -> None:
    repeated = rows[rows.duplicated([_ROUND, _TIME, "output_type_id"])]
    if len(repeated):
        raise problem(
            "frame-repeats", task=frames.describe(dict(repeated.iloc[0].drop(["value", _TIME, _ROUND])))
        )
    levels = rows.pivot(index=[_ROUND, _TIME], columns="output_type_id", values="value").sort_index()
    rounds = [of_round.droplevel(_ROUND) for _, of_round in levels.groupby(_ROUND)]
    for (low, high), opacity in _BANDS.items() if has_bands else []:
        if low in levels and high in levels:
            outlines = [pd.concat([own[low].dropna(), own[high].dropna()[::-1]]) for own in rounds]
            colour = panels.colours[model]
            style = {
                "fill": "toself",
                "fillcolor": colour,
                "opacity": opacity,
                "line": {"width": 1, "color": colour},
            }
            band = go.Scatter(
                **_with_gaps(outlines), **style, mode="lines", legendgroup=model, name=as_label(model)
            )
            panels.figure.add_trace(band.update(showlegend=False, hoverinfo="skip"), **panel.place)
    if 0.5 in levels:
        medians = _with_gaps([own[0.5].dropna() for own in rounds])
        panels.add_line(panel, model, **medians, mode="lines+markers", marker={"size": 4})


def _with_gaps(lines: list["pd.Series[float]"]) -> dict[str, list[object]]:
    """Join lines into one trace. None keeps them apart."""
    return {
        "x": [time for line in lines for time in (*line.index, None)],
        "y": [value for line in lines for value in (*line, None)],
    }


def _draw_observations(panels: Panels, observations: pd.DataFrame, roles: Roles) -> list[Text]:
    """Draw each panel's series, from some time before its forecasts. Return a note if a panel has none."""
    columns = {
        str(name): frames.cells_of(observations[name]) for name in observations if name != "observation"
    }
    dates = [name for name, column in columns.items() if name != "as_of" and frames.holds_dates(column)]
    if not roles.end_date or not dates:
        return [Text("plot.unobserved", count=len(panels.each))]
    days = pd.to_datetime(columns[roles.end_date if roles.end_date in dates else dates[0]].decoded().tolist())
    figures = pd.Series(frames.numbers_of(observations, "observation", may_be_missing=True), days)
    # A series without places is not the truth of each of several places.
    lacking = [name for name in panels.each[0].cells if name not in columns and name in frames.USUAL_SUBJECTS]
    is_ambiguous = any(len({panel.cells[name] for panel in panels.each}) > 1 for name in lacking)
    unobserved = 0
    for panel in panels.each:
        first, last = panel.rows[_TIME].min(), panel.rows[_TIME].max()
        is_drawn = (days >= first - max((last - first) / 4, _LEAST_HISTORY)) & (days <= last)
        for name in panel.cells.keys() & columns.keys():
            is_drawn &= columns[name].among({panel.cells[name]})
        series = figures[is_drawn].sort_index()
        if series.empty or series.index.has_duplicates or is_ambiguous:
            unobserved += 1
            continue
        style = {"line": {"color": "black", "width": 1.5}, "marker": {"size": 4}, "legendrank": 0}
        panels.add_line(
            panel, str(Text("plot.observed")), x=series.index, y=series, mode="lines+markers", **style
        )
    return [Text("plot.unobserved", count=unobserved)] if unobserved else []
