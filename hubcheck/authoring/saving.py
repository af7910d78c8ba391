"""Writing a table as a forecast file: the library's `save`, and the hub's own models."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa

from hubcheck.analysis import frames
from hubcheck.authoring.from_samples import round_of
from hubcheck.authoring.template import refuse_wrong_name
from hubcheck.checking.checker import Checker, content_errors
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast_file import read_forecast_in_memory
from hubcheck.contents.merged import forecasts_of_model
from hubcheck.contents.models import Models
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.readers import table_in_memory
from hubcheck.files.sources import Entry
from hubcheck.files.writers import table_bytes
from hubcheck.findings import Finding, errors_among
from hubcheck.hub.hub import Hub, StrPath, open_hub
from hubcheck.hub.paths import FOLDER_COLUMN, ForecastName
from hubcheck.hub.rows import RowRules
from hubcheck.texts import Few, Markup, Name, Text


def save(forecast: frames.AnyTable, model: str, *, hub: Hub | StrPath | None = None) -> Path:
    """Check a forecast, write it where and as the hub wants it, and return the path.

    An invalid one raises ValueError, and nothing is written. An earlier file of this model and round is
    replaced. The deadline is not judged.
    """
    forecast = frames.as_frame(forecast, [], "forecast")
    frames.require_one_model(forecast, "forecast")
    opened = open_hub(hub)
    refuse_wrong_name(opened, model)
    round_id = round_of(opened, forecast)
    name = ForecastName(round_id, model, "", _pattern_of(opened, forecast))
    name = replace(name, suffix=usual_format(opened, name))

    rules = opened.row_rules(round_id)
    file = read_forecast_in_memory(opened, table_in_memory(_as_in_the_hub(forecast, rules)), round_id)
    findings = Checker(HubContents(opened)).check_content(name.path, file).findings
    _refuse_errors(errors_among(findings))
    assert file.forecast
    content = table_bytes(file.forecast.to_arrow(), name.suffix)
    _refuse_errors(content_errors(opened, Entry.holding(content), name))

    notes = [_with_hint(finding) for finding in findings if not finding.is_note]
    if opened.paths.has_metadata and not Models(opened, opened.files).is_registered(model):
        notes.append(Text("load.unregistered", model=Name(model)))
    frames.warn(notes)
    path = opened.root / published_path(opened, name)
    write_atomically(path, content)
    return path


def usual_format(hub: Hub, name: ForecastName) -> str:
    """Return the format of the file that is to be replaced, or else the hub's first."""
    formats = hub.formats(name.round_id)
    for published in forecasts_of_model(hub, name.model, name.round_id):
        if published.stem == name.stem and published.suffix in formats:
            return published.suffix
    return formats[0]


def published_path(hub: Hub, name: ForecastName) -> str:
    """Return the path that a forecast has already, which may name a compression, or else its usual one."""
    paths = [path for path in hub.files.under(name.folder) if hub.paths.parse(path) == name]
    return paths[0] if paths else name.path


def _pattern_of(hub: Hub, forecast: pd.DataFrame) -> str:
    if not hub.paths.folder_names:
        return hub.paths.patterns[0]
    frames.as_frame(forecast, [FOLDER_COLUMN], "forecast")
    folders = frames.cells_of(forecast[FOLDER_COLUMN]).values
    return hub.paths.patterns_of(", ".join(map(str, folders)))[0]


def _as_in_the_hub(forecast: pd.DataFrame, rules: RowRules) -> pa.Table:
    """Return the rows under the hub's names, without the columns that a file's path stands for."""
    in_the_path = {"model_id", "round_id", FOLDER_COLUMN} - set(rules.columns)
    columns = {}
    for name in forecast.columns:
        if name == "value" and pd.api.types.is_numeric_dtype(forecast[name]):
            columns[rules.columns[name]] = pa.array(forecast[name], from_pandas=True)
        elif name not in in_the_path:
            cells = frames.cells_of(forecast[name]).decoded()
            columns[rules.columns.get(name, str(name))] = pa.array(cells, pa.string())
    return pa.table(columns)


def _refuse_errors(errors: list[Finding]) -> None:
    if errors:
        raise problem(
            "not-saved", reasons=Few([_with_hint(error) for error in errors], 10, separator="list.space")
        )


def _with_hint(finding: Finding) -> Text:
    return Text("problem.refused", message=finding.message, hint=finding.hint or Markup(""))
