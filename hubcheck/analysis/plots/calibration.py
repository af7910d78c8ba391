"""The library's `plot_calibration`."""

import plotly.graph_objects as go

from hubcheck.analysis import frames
from hubcheck.analysis.converting import as_quantiles
from hubcheck.analysis.plots.panels import GUIDE_LINE, Panels
from hubcheck.analysis.scoring.library import score_table
from hubcheck.errors import problem
from hubcheck.texts import Text


def plot_calibration(forecasts: frames.AnyTable, oracle: frames.AnyTable) -> go.Figure:
    """Draw how often each model's intervals held the truth, in a panel for each target.

    A calibrated model is on the diagonal. Below it, a model's intervals are too narrow or misplaced.
    """
    table, notes = as_quantiles(frames.as_frame(forecasts, frames.FORECAST_COLUMNS, "forecasts"))
    levels = set(table["output_type_id"].unique())
    lower_ends = [
        level for level in levels if 0 < level < 0.495 and round(1 - level, frames.LEVEL_DECIMALS) in levels
    ]
    percents = sorted(round(100 - 200 * level, 4) for level in lower_ends)
    if not percents:
        raise problem("no-intervals")
    metrics = [f"interval_coverage_{percent:g}" for percent in percents]
    targets = frames.roles_of(
        {name: frames.cells_of(table[name]) for name in frames.task_ids_of(table)}
    ).targets
    scored, notes_on_scores = score_table(table, oracle, metrics, targets)

    panels = Panels(scored.rank(None, targets).table, targets, Text("plot.calibration"), height=400)
    for panel in panels.each:
        diagonal = go.Scatter(
            x=[0, 100], y=[0, 100], mode="lines", line=GUIDE_LINE, showlegend=False, hoverinfo="skip"
        )
        panels.figure.add_trace(diagonal, **panel.place)
        for _, row in panel.rows.iterrows():
            held = 100 * row[metrics].to_numpy(float)
            line = {"x": percents, "y": held.tolist(), "connectgaps": True, "marker": {"size": 4}}
            panels.add_line(panel, str(row["model_id"]), **line, mode="lines+markers")
    panels.figure.update_xaxes(range=[0, 102], ticksuffix="%").update_yaxes(range=[-2, 102], ticksuffix="%")
    panels.name_axes(Text("plot.nominal"), Text("plot.held"))
    return panels.finished(notes + notes_on_scores)
