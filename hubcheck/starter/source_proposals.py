"""Proposing how target data under other names maps to the hubverse's."""

import io
import re
from collections.abc import Iterator

import pandas as pd

from hubcheck.analysis.checked_truth import checked_truth
from hubcheck.contents.target_files import data_set_paths
from hubcheck.hub.cells import as_date
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import TARGET_FOLDER, file_name, suffix_of
from hubcheck.hub.target_config import TARGET_FORMATS, DataSet
from hubcheck.starter.proposals import Proposal
from hubcheck.surveillance.download import MOST_BYTES
from hubcheck.surveillance.periods import week_ends
from hubcheck.texts import Name, Text

_MOST_TABLES = 20
_USUAL_VALUE_COLUMNS = ("observation", "value", "count")
Source = dict[str, object]


def propose_sources(hub: Hub) -> Iterator[Proposal]:
    """Propose `source` for a hub that has no target data under the hubverse's names."""
    if any(data_set_paths(hub, hub.files, data_set) for data_set in DataSet):
        is_invalid = any(note.key == "score.invalid-truth" for note in checked_truth(hub).notes)
        questions = [Text("adopt.own-data"), *([Text("adopt.invalid-data")] if is_invalid else [])]
        yield Proposal({}, [], questions=questions)
        return
    sources: list[Source] = []
    evidence, questions = [], []
    for path in _likely_tables(hub):
        table = _read(hub, path)
        of_table = _sources_in(hub, path, table)
        if of_table:
            sources += of_table
            evidence.append(Text("adopt.source", path=Name(path), count=len(table)))
        else:
            questions.append(Text("adopt.ask-table", path=Name(path)))
    if sources:
        yield Proposal({"source": sources}, evidence, questions=[*questions, Text("adopt.ask-source")])
    else:
        yield Proposal({}, [], questions=questions or [Text("adopt.no-source")])


def _likely_tables(hub: Hub) -> list[str]:
    """Return the tables nearest to the top of target-data/. Those below are often old versions of them."""
    paths = [path for path in hub.files.under(TARGET_FOLDER) if suffix_of(path) in TARGET_FORMATS]
    paths = [path for path in paths if "latest" in file_name(path).lower()] or paths
    top = min((path.count("/") for path in paths), default=0)
    return sorted(path for path in paths if path.count("/") == top)[-_MOST_TABLES:]


def _read(hub: Hub, path: str) -> pd.DataFrame:
    """Return a table as text. One that cannot be read is empty."""
    entry = hub.files.get(path)
    if not entry or not entry.is_file or entry.size > MOST_BYTES:
        return pd.DataFrame()
    content = io.BytesIO(entry.read())
    try:
        return (
            pd.read_csv(content, dtype=str)
            if suffix_of(path) == "csv"
            else pd.read_parquet(content).astype(str)
        )
    except (ValueError, OSError):
        return pd.DataFrame()


def _sources_in(hub: Hub, path: str, table: pd.DataFrame) -> list[Source]:
    """Return a source for each column of figures, or none if any part of the mapping is unclear."""
    date = _date_column(hub, table)
    if date is None:
        return []
    columns, constants, unmapped = {}, {}, []
    for subject in hub.roles.subjects:
        allowed = hub.allowed(subject)
        matches = {name: cells.drop_duplicates().isin(allowed).sum() for name, cells in table.items()}
        best = max(matches, key=lambda name: matches[name])
        if table[best].isin(allowed).mean() > 0.5:
            columns[subject] = str(best)
        elif len(allowed) == 1:
            constants[subject] = allowed[0]
        else:
            unmapped.append(subject)

    others = [name for name in table.columns if name not in (date, *columns.values())]
    numeric = [name for name in others if pd.to_numeric(table[name], errors="coerce").notna().mean() > 0.5]
    source: Source = {"url": path, "date": date, "columns": columns}
    if not unmapped:
        usual = [name for name in numeric if name.lower() in _USUAL_VALUE_COLUMNS] or numeric
        source |= {"constants": constants} if constants else {}
        return [source | {"value": usual[0]}] if len(usual) == 1 else []
    if len(unmapped) > 1:
        return []
    # A column for each target, as `flu` for "wk inc flu hosp".
    sources = []
    for name in numeric:
        meant = [
            cell for cell in hub.allowed(unmapped[0]) if name.lower() in re.findall(r"\w+", str(cell).lower())
        ]
        if len(meant) == 1:
            own_constants = constants | {unmapped[0]: meant[0]}
            # Its own copy of `columns`, which YAML would otherwise write as an alias.
            sources.append(source | {"columns": dict(columns), "value": name, "constants": own_constants})
    return sources


def _date_column(hub: Hub, table: pd.DataFrame) -> str | None:
    """Return the column with most different dates on which the hub's weeks end."""
    weekdays = week_ends(hub)
    counts = {}
    for name, cells in table.items():
        days = [as_date(cell) for cell in cells.dropna().unique()]
        if days and all(day and day.weekday() in weekdays for day in days):
            counts[str(name)] = len(days)
    return max(counts, key=lambda name: counts[name], default=None)
