"""The library's functions that load a hub's forecasts, metadata, observations and truth."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.checked_truth import checked_truth
from hubcheck.analysis.conditions import Condition, checked_condition, column_choices, may_have_rows
from hubcheck.analysis.usable_rows import Reader, notes_on_files
from hubcheck.columns import Column, concatenate
from hubcheck.contents.merged import misnamed_paths
from hubcheck.contents.models import Models
from hubcheck.contents.observations import Observations
from hubcheck.contents.target_files import data_set_paths
from hubcheck.contents.truth import series_figures
from hubcheck.errors import problem
from hubcheck.findings import errors_among
from hubcheck.hub.cells import Cell, as_date, plain_id, spell
from hubcheck.hub.hub import Hub, StrPath, open_hub
from hubcheck.hub.paths import model_of
from hubcheck.hub.target_config import DataSet
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.texts import Few, Text, few_names


def load_forecasts(
    hub: Hub | StrPath | None = None,
    *,
    models: Iterable[str] | None = None,
    rounds: Iterable[dt.date | str] | None = None,
    where: Mapping[str, object] | None = None,
) -> pd.DataFrame:
    """Return a hub's forecasts as one table, with `model_id` and the hubverse's columns in the hub's types.

    `where` maps columns to a value or a list, as in `{"location": "01", "horizon": [0, 1]}`. Rows that the
    hub does not allow are left out with a warning. Whether a file is valid as a whole is for `check` to say.
    """
    opened = open_hub(hub)
    choices = column_choices(opened) | {"output_type": [name for name, _ in opened.tasks.outputs()]}
    wanted = {"model_id": models, "round_id": rounds}
    asked = [*((name, cells) for name, cells in wanted.items() if cells is not None), *(where or {}).items()]
    conditions = [_condition(choices, name, cells) for name, cells in asked]

    reader = Reader(opened, judges_validity=False, conditions=conditions)
    files = [rows.where(conditions) for rows in reader.merged_rows(partial(may_have_rows, conditions))]
    files = [rows for rows in files if rows.size]
    is_whole_hub = models is None and rounds is None
    notes = notes_on_files("score.misnamed", misnamed_paths(opened) if is_whole_hub else []) + reader.notes()
    if not files:
        raise problem("no-forecasts", reasons=Few(notes, separator="list.space"))

    columns = {}
    for name in _column_names(opened):
        columns[name] = concatenate(
            [rows.columns.get(name) or Column.constant(None, rows.size) for rows in files]
        )
    table = frames.typed_table(opened, columns)
    table["value"] = np.concatenate([rows.values for rows in files])
    return frames.with_notes(table, notes)


def _condition(choices: Mapping[str, Iterable[Cell]], column: str, wanted: object) -> Condition:
    if isinstance(wanted, Iterable) and not isinstance(wanted, str):
        values = list(wanted)
    else:
        values = [wanted]
    cells = frames.cells_of(pd.Series(values, dtype=object)).values
    if column == "output_type_id":
        return Condition((column,), frozenset([*cells, *map(plain_id, cells)]))
    return checked_condition(choices, column, cells)


def _column_names(hub: Hub) -> Iterator[str]:
    yield "model_id"
    if not all(entry.id_column for entry in hub.tasks.rounds):
        yield "round_id"  # No task id tells these rounds apart.
    yield from (*hub.task_columns, "output_type", "output_type_id")


def load_observations(
    hub: Hub | StrPath | None = None, *, as_of: dt.date | str | None = None
) -> pd.DataFrame:
    """Return the time series as it was known on a day, or else the newest: its task ids and `observation`.

    Where the hub has no version that old, a warning says what was assumed.
    """
    opened = open_hub(hub)
    observations, notes = _known_on(opened, as_of)
    if observations.conflicting_days:
        notes.append(Text("score.conflict", days=Few(observations.conflicting_days)))
    figures = list(series_figures(opened, observations))
    if not figures:
        raise problem("no-series")
    table = frames.table_of_cells(opened, [figure.cells for figure in figures])
    table["observation"] = [figure.value for figure in figures]
    return frames.with_notes(table, notes)


def _known_on(hub: Hub, as_of: dt.date | str | None) -> tuple[Observations, list[Text]]:
    observations = Observations.of(hub)
    if observations is None:
        raise problem("no-series")
    if as_of is None:
        return observations, []
    day = as_date(spell(as_of))
    if day is None:
        raise problem("date", found=str(as_of))
    delay = hub.settings.baseline.published_after_days
    notes = [] if observations.has_version_by(day) else [Text("baseline.assumed", days=delay)]
    known = observations.known_by(day, delay)
    if not len(known.days):
        raise problem("nothing-known", day=day)
    return known, notes


def load_metadata(hub: Hub | StrPath | None = None) -> pd.DataFrame:
    """Return a row for each model: `model_id`, and a column for each key that some model's metadata has."""
    opened = open_hub(hub)
    models = Models(opened, opened.files)
    names = sorted(set(map(model_of, models.paths)))
    if not names:
        raise problem("no-metadata-files")
    # The file's name is what the forecasts go by.
    table = pd.DataFrame([{"model_id": name} | models.about(name) | {"model_id": name} for name in names])
    faulty = [path for path in models.paths if errors_among(models.metadata(path).reading_findings(opened))]
    return frames.with_notes(table, [Text("load.faulty-metadata", paths=few_names(faulty))] if faulty else [])


def load_oracle(hub: Hub | StrPath | None = None, *, as_of: dt.date | str | None = None) -> pd.DataFrame:
    """Return the truth as the hubverse's oracle output: the hub's own, and where that is silent the series.

    It is the truth that the command `score` uses. Figures that `scores.exclude` names are still in it.
    With `as_of`, it is the time series as it was known on that day.
    """
    opened = open_hub(hub)
    observations, notes = (None, []) if as_of is None else _known_on(opened, as_of)
    if observations and data_set_paths(opened, opened.files, DataSet.ORACLE_OUTPUT):
        notes.append(Text("load.no-versions"))
    known = checked_truth(opened, observations)
    offered = dict.fromkeys(name for name, _ in opened.tasks.outputs())
    quantity_types: list[Cell] = [name for name in offered if name not in PROBABILITY_TYPES]
    figures = list(known.truth.figures())
    # Where a hub has only cdfs, the quantities that they are about have no output type.
    quantities = [figure for figure in figures if not figure.output_type]
    rows = [figure._replace(output_type=name) for name in quantity_types or [None] for figure in quantities]
    rows += [figure for figure in figures if figure.output_type]
    if not rows:
        reasons = known.notes or [Text("score.no-truth")]
        raise problem("nothing-scored", reason=Few(reasons, separator="list.space"))

    cells = [
        row.cells | {"output_type": row.output_type, "output_type_id": row.output_type_id} for row in rows
    ]
    table = frames.table_of_cells(opened, cells)
    table["oracle_value"] = [row.value for row in rows]
    notes += known.notes
    of_figures = [
        exclusion for exclusion in opened.settings.scores.exclude if "model_id" not in exclusion.where
    ]
    if of_figures:
        reasons_to_exclude = few_names(exclusion.reason for exclusion in of_figures)
        notes.append(Text("load.not-excluded", reasons=reasons_to_exclude))
    if opened.settings.scores.settled_after_days:
        notes.append(Text("load.not-settled", days=opened.settings.scores.settled_after_days))
    return frames.with_notes(table, notes)
