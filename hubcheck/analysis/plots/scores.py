"""The library's `plot_scores`."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from hubcheck.analysis import frames
from hubcheck.analysis.plots.panels import GUIDE_LINE, Panels, as_label
from hubcheck.analysis.scoring.contest import INTERVAL_ENDS
from hubcheck.analysis.scoring.output_types import SCORED_TYPES
from hubcheck.analysis.scoring.scorer import ScoreColumn, Statistic
from hubcheck.errors import problem
from hubcheck.texts import Name, Text, few_names

_PIXELS_FOR_A_MODEL = 20


def plot_scores(scores: frames.AnyTable, *, metric: str | None = None) -> go.Figure:
    """Draw one column of what `score` returned, with its interval if it has one.

    Scores by horizon or by date become a line for each model, and any others a ranking. Each further
    column of `by` gives panels. By default the column is the first relative skill, or else the first score.
    """
    table = frames.as_frame(scores, ["model_id"], "scores")
    score_columns = [str(name) for name in table if _is_a_score(str(name))]
    if not score_columns:
        raise problem("frame-columns", argument=Name("scores"), columns=[Name("wis")])
    skills = [name for name in score_columns if ScoreColumn.named(name).statistic.is_a_skill]
    metric = metric or (skills or score_columns)[0]
    if metric not in score_columns:
        raise problem("choice", found=metric, choices=[Name(name) for name in score_columns])
    others = [str(name) for name in table if name not in ("model_id", "n", *score_columns)]
    columns = {name: frames.cells_of(table[name].astype(str)) for name in ("model_id", *others)}
    has_a_row_each = not table["model_id"].duplicated().any()
    about_models = frames.columns_about_models(columns, others) if has_a_row_each else []
    by = [name for name in others if name not in about_models]

    is_drawn = np.isfinite(table[metric].to_numpy(float))
    undrawn = few_names(table.loc[~is_drawn, "model_id"])
    notes = [] if is_drawn.all() else [Text("plot.not-finite", metric=Name(metric), models=undrawn)]
    if not is_drawn.any():
        raise problem("nothing-scored", reason=notes[0])
    table = table[is_drawn]
    times = [name for name in by if name == "horizon" or frames.holds_dates(frames.cells_of(table[name]))]
    time = max(times, key=lambda name: table[name].nunique(), default=None)
    if time is None or table[time].nunique() < 2:
        return _ranking(table, metric, by).finished(notes)
    return _over_time(table, metric, time, [name for name in by if name != time]).finished(notes)


def _is_a_score(name: str) -> bool:
    for end in INTERVAL_ENDS:
        name = name.removesuffix(end)
    return any(scored_type.metric(ScoreColumn.named(name).metric) for scored_type in SCORED_TYPES.values())


def _ranking(table: pd.DataFrame, metric: str, by: list[str]) -> Panels:
    """Draw a dot for each model, in the same order in every panel, with the best on top."""
    statistic = ScoreColumn.named(metric).statistic
    is_more_better = statistic is Statistic.RANK or "coverage" in metric
    means = table.groupby("model_id", observed=True)[metric].mean().sort_values(ascending=is_more_better)
    models = [as_label(model) for model in means.index]
    panels = Panels(table, by, metric, height=len(models) * _PIXELS_FOR_A_MODEL + 40)
    for panel in panels.each:
        rows = panel.rows
        dots = go.Scatter(
            x=rows[metric], y=rows["model_id"].map(as_label), mode="markers", error_x=_bars(rows, metric)
        )
        panels.figure.add_trace(dots.update(name="", showlegend=False, marker_color="#1F77B4"), **panel.place)
    panels.figure.update_yaxes(
        type="category", categoryarray=models, range=[-0.5, len(models) - 0.5], dtick=1
    )
    panels.figure.update_yaxes(showticklabels=False).update_yaxes(showticklabels=True, col=1)
    if statistic.is_a_skill:
        panels.figure.add_vline(1, line=GUIDE_LINE)
        panels.figure.update_xaxes(type=_axis_of_ratios(table[metric]))
    panels.name_axes(metric, "")
    return panels


def _over_time(table: pd.DataFrame, metric: str, time: str, by: list[str]) -> Panels:
    panels = Panels(table, by, metric)
    for panel in panels.each:
        for model, rows in panel.rows.sort_values(time).groupby("model_id", observed=True):
            line = {"x": rows[time], "y": rows[metric], "error_y": _bars(rows, metric)}
            panels.add_line(panel, str(model), **line, mode="lines+markers", offsetgroup=str(model))
    if metric + INTERVAL_ENDS[0] in table:
        panels.figure.update_layout(scattermode="group", scattergap=0.6)  # Or the intervals hide each other.
    if time == "horizon":
        panels.figure.update_xaxes(tickvals=sorted(table[time].dropna().unique()))
    if ScoreColumn.named(metric).statistic.is_a_skill:
        panels.figure.add_hline(1, line=GUIDE_LINE)
        panels.figure.update_yaxes(type=_axis_of_ratios(table[metric]))
    panels.name_axes(time, metric)
    return panels


def _axis_of_ratios(skills: "pd.Series[float]") -> str:
    """Choose a log axis where a few poor models would squeeze all the others together."""
    return "log" if 0 < 5 * skills.min() < skills.max() else "linear"


def _bars(rows: pd.DataFrame, metric: str) -> dict[str, object] | None:
    low, high = (metric + end for end in INTERVAL_ENDS)
    if low not in rows or high not in rows:
        return None
    return {
        "array": rows[high] - rows[metric],
        "arrayminus": rows[metric] - rows[low],
        "thickness": 1,
        "width": 0,
    }
