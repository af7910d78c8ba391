"""A team's forecast beside the observations and the hub's last ensemble, drawn by `plot_forecasts`."""

import warnings

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from hubcheck.analysis import frames
from hubcheck.analysis.combining.for_the_hub import rows_to_combine
from hubcheck.analysis.plots.forecasts import plot_forecasts
from hubcheck.analysis.plots.panels import MOST_PANELS
from hubcheck.analysis.usable_rows import Reader, Submission
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast
from hubcheck.contents.merged import file_counts, merged_forecasts
from hubcheck.contents.models import Models
from hubcheck.errors import problem
from hubcheck.hub.cells import spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import published_ensemble
from hubcheck.hub.paths import ForecastName
from hubcheck.texts import Text, translate

_DAY = "target_end_date"


def preview_figures(
    hub: Hub, name: ForecastName, forecast: Forecast, lang: str
) -> tuple[list[go.Figure], list[Text]]:
    """Return a figure for each target, or for each part of one with many places, and what they lack."""
    subjects = forecast.rules.roles.subjects
    own = _drawable_rows(Submission(name.path, name, [], forecast), name.model)
    if own.empty:
        raise problem("nothing-to-draw")
    ensemble = _last_ensemble(hub, name)
    series = _observed(hub, own[subjects].drop_duplicates(), forecast)
    notes = [] if ensemble is not None else [Text("preview.no-ensemble")]
    notes += [] if len(series) else [Text("preview.no-observations")]
    table = own if ensemble is None else pd.concat([own, ensemble.reindex(columns=own.columns)])

    figures = []
    targets = forecast.rules.roles.targets
    for _, of_target in own.groupby(targets, dropna=False) if targets else [((), own)]:
        panels = of_target[subjects].drop_duplicates()
        for start in range(0, len(panels) or 1, MOST_PANELS):
            rows = (
                table[frames.is_among(table, panels.iloc[start : start + MOST_PANELS])] if subjects else table
            )
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # The figure has its notes below it.
                figures.append(_in_language(plot_forecasts(rows, series if len(series) else None), lang))
    return figures, notes


def _drawable_rows(submission: Submission, label: str) -> pd.DataFrame:
    """Return the quantiles or samples that are about a day. They name no round, so that none is left out."""
    assert submission.forecast
    rules = submission.forecast.rules
    rows = rows_to_combine(submission).as_frame()
    rows = rows[rows["output_type"].isin(["quantile", "sample"])]
    tasks = rows[rules.round.task_ids].drop_duplicates()
    days = [spell(rules.end_dates.of(submission.name.round_id, dict(task))) for _, task in tasks.iterrows()]
    dated = rows.merge(tasks.assign(**{"#day": np.array(days, object)}), on=rules.round.task_ids).dropna(
        subset="#day"
    )
    columns = [*rules.roles.subjects, "output_type", "output_type_id"]
    table = dated[[*columns, "value"]].assign(model_id=label, **{_DAY: dated["#day"]})
    return table.drop_duplicates([*columns, _DAY])


def _last_ensemble(hub: Hub, name: ForecastName) -> pd.DataFrame | None:
    published = published_ensemble(hub, file_counts(hub), Models(hub, hub.files).combining_hub_models())
    earlier = [
        other
        for other in merged_forecasts(hub).values()
        if published
        and (other.model, other.pattern) == (published.model, name.pattern)
        and other.round_id < name.round_id
    ]
    last = max(earlier, key=lambda other: other.round_id, default=None)
    for submission in Reader(hub, judges_validity=False).merged(lambda other: other == last):
        if submission.forecast:
            return _drawable_rows(submission, f"{submission.name.model} ({submission.name.round_id})")
    return None


def _observed(hub: Hub, subjects: pd.DataFrame, forecast: Forecast) -> pd.DataFrame:
    observations = HubContents(hub).observations
    rows = []
    for cells in subjects.to_dict("records") or [{}]:
        task = {str(name): spell(cell) for name, cell in cells.items()}
        series = observations.series_for(task | forecast.folder_cells).by_date() if observations else {}
        rows += [task | {_DAY: str(day), "observation": figure} for day, figure in series.items()]
    return pd.DataFrame(rows)


def _in_language(figure: go.Figure, lang: str) -> go.Figure:
    title, observed = Text("plot.forecasts"), Text("plot.observed")
    figure.update_traces(name=translate(observed, lang), selector={"name": str(observed)})
    return figure.update_layout(title_text=figure.layout.title.text.replace(title, translate(title, lang)))
