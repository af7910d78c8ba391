"""Turning a source's own codes, such as `AL`, into the hub's, by a table that the hub keeps."""

import io

import pandas as pd

from hubcheck.columns import Column
from hubcheck.errors import problem
from hubcheck.files.sources import Confined
from hubcheck.hub.cells import CellType, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.settings import Lookup
from hubcheck.texts import Name, Text


def looked_up(hub: Hub, task_id: str, lookup: Lookup, codes: Column, cell_type: CellType) -> Column:
    """Return the hub's cell for each code, or None where the table or the hub lacks it."""
    table = _read(hub, lookup.file)
    own_column = lookup.to or task_id
    for name in (lookup.source_column, own_column):
        if name not in table:
            raise problem("lookup-column", path=Name(lookup.file), column=Name(name))
    pairs = table[[lookup.source_column, own_column]].map(str.strip).drop_duplicates().to_numpy().tolist()
    cells: dict[str, str] = {}
    for code, cell in pairs:
        if code and cells.setdefault(code, cell) != cell:
            raise problem("lookup-twice", path=Name(lookup.file), found=code)
    listed = {code: cell for code, cell in cells.items() if cell in (cell_type.allowed or ())}
    return codes.relabelled([listed.get((spell(code) or "").strip()) for code in codes.values])


def _read(hub: Hub, path: str) -> pd.DataFrame:
    entry = Confined(hub.files).get(path)
    if not entry or not entry.is_file:
        raise problem("no-path", path=Name(path))
    try:
        return pd.read_csv(io.BytesIO(entry.read()), dtype=str, keep_default_na=False)
    except ValueError as fault:
        raise problem("source", reason=Text("problem.fault", place=Name(path), detail=Name(fault))) from None
