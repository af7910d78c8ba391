"""What all figures share: a panel for each place or target, and a colour for each model."""

import html
import math
import textwrap
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go
from plotly.colors import qualitative
from plotly.subplots import make_subplots

from hubcheck.analysis import frames
from hubcheck.errors import problem
from hubcheck.hub.cells import Cells
from hubcheck.texts import Name, Text

MOST_PANELS = 60
GUIDE_LINE = {"color": "grey", "dash": "dot", "width": 1}
_WIDTH_OF_CAPTION = 110
# In pixels.
_GAP, _TOP, _BOTTOM, _LINE_OF_LEGEND = 70, 80, 60, 20


class Panel(NamedTuple):
    cells: Cells
    rows: pd.DataFrame
    # Its row and column, as plotly takes them.
    place: dict[str, int]


class Panels:
    """A figure with a panel for each combination of some columns."""

    def __init__(self, table: pd.DataFrame, columns: Sequence[str], title: str, height: int = 260) -> None:
        cells = pd.DataFrame(
            {name: frames.cells_of(table[name]).decoded() for name in columns}, range(len(table))
        )
        varying = [name for name in columns if cells[name].nunique(dropna=False) > 1]
        keys = [table[name].reset_index(drop=True) for name in varying]
        groups = [rows for _, rows in cells.groupby(keys, dropna=False, observed=True)] if keys else [cells]
        if len(groups) > MOST_PANELS:
            raise problem(
                "many-panels", count=len(groups), limit=MOST_PANELS, columns=[Name(name) for name in varying]
            )
        across = 1 if len(groups) == 1 else 2 if len(groups) <= 6 else 3
        down = math.ceil(len(groups) / across)
        self.each = []
        for number, rows in enumerate(groups):
            own = {name: None if pd.isna(rows[name].iloc[0]) else rows[name].iloc[0] for name in columns}
            place = {"row": number // across + 1, "col": number % across + 1}
            self.each.append(Panel(own, table.iloc[rows.index], place))

        models = sorted(set(map(str, table["model_id"])))
        palette = (
            qualitative.D3 if len(models) <= len(qualitative.D3) else qualitative.Dark24 + qualitative.Light24
        )
        self.colours = dict(zip(models, cycle(palette)))
        self._in_legend: set[str] = set()

        inner_height = max(down * (height + _GAP) - _GAP, 380, min(len(models), 40) * _LINE_OF_LEGEND)
        titles = [_named(panel.cells, varying) for panel in self.each]
        self.figure = make_subplots(down, across, subplot_titles=titles, vertical_spacing=_GAP / inner_height)
        constant = _named(self.each[0].cells, [name for name in columns if name not in varying])
        self.figure.update_annotations(font_size=13)
        self.figure.update_layout(
            title_text=" · ".join(filter(None, [as_label(title), constant])),
            template="plotly_white",
            legend_tracegroupgap=0,
            height=inner_height + _TOP + _BOTTOM,
            margin={"t": _TOP, "b": _BOTTOM},
        )

    def add_line(self, panel: Panel, name: str, **trace: Any) -> None:
        """Draw a model's line. The legend has each name once, and a click on it hides all that it drew."""
        is_new = name not in self._in_legend
        self._in_legend.add(name)
        trace.setdefault("line", {"color": self.colours.get(name), "width": 1.5})
        scatter = go.Scatter(name=as_label(name), legendgroup=name, showlegend=is_new, **trace)
        self.figure.add_trace(scatter, **panel.place)

    def name_axes(self, x: str, y: str) -> None:
        self.figure.update_xaxes(title_text=as_label(x), row=self.each[-1].place["row"])
        self.figure.update_yaxes(title_text=as_label(y), col=1)

    def finished(self, notes: Iterable[Text]) -> go.Figure:
        """Return the figure with its notes below it and in `layout.meta`, and warn of each."""
        notes = list(dict.fromkeys(notes))
        lines = [as_label(line) for text in notes for line in textwrap.wrap(text, _WIDTH_OF_CAPTION)]
        if lines:
            place = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "yanchor": "top", "yshift": -_BOTTOM}
            style = {"showarrow": False, "align": "left", "font": {"size": 11, "color": "grey"}}
            self.figure.add_annotation(text="<br>".join(lines), **place, **style)
            room = len(lines) * _LINE_OF_LEGEND
            self.figure.update_layout(height=self.figure.layout.height + room, margin_b=_BOTTOM + room)
        self.figure.update_layout(meta={"notes": [text.as_data() for text in notes]})
        frames.warn(notes, stacklevel=4)
        return self.figure


def as_label(text: object) -> str:
    """Return a user's text so that plotly takes none of it for HTML."""
    return html.escape(str(text), quote=False)


def _named(cells: Cells, columns: Sequence[str]) -> str:
    """Name a panel. A code such as 01 says nothing without its column."""
    values = {name: cells[name] or "NA" for name in columns}
    parts = [
        f"{name} {value}" if len(value) < 4 or not any(map(str.isalpha, value)) else value
        for name, value in values.items()
    ]
    return as_label(" · ".join(parts))
