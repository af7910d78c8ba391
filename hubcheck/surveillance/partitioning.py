"""Moving a time series that has outgrown one file into a parquet file for each `as_of`.

Each version holds the whole series, so one file grows faster every week, and GitHub takes none over 100 MB.
"""

from collections.abc import Iterator

import pyarrow as pa

from hubcheck.contents.target_files import Storage, data_set_paths
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.writers import table_bytes
from hubcheck.hub.cells import as_date
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import TARGET_FOLDER
from hubcheck.hub.target_columns import target_columns
from hubcheck.hub.target_config import DataSet
from hubcheck.reading.stored_types import ARROW_TYPES
from hubcheck.surveillance.stored_table import AS_OF, Contents, StoredTable, is_of_versions
from hubcheck.texts import Name, Text

WARN_AT_BYTES = 25_000_000
# A CSV file of this size has about as many rows as Excel can open.
MOVE_AT_BYTES = 50_000_000
GITHUB_MOST_BYTES = 100_000_000
_FOLDER = f"{TARGET_FOLDER}/{DataSet.TIME_SERIES}"


def find_series(hub: Hub) -> StoredTable | None:
    """Return the stored time series. A move that was interrupted has left the one file, and that counts."""
    paths = data_set_paths(hub, hub.files, DataSet.TIME_SERIES)
    single_files = [path for path in paths if not Storage.of(path).is_partitioned]
    if len(single_files) == 1 and len(paths) > 1:
        table = StoredTable.of_files(hub, DataSet.TIME_SERIES, single_files)
        planned = _partitions_of(table) if AS_OF in table.columns else {}
        if all(
            planned.get(path) == (hub.root / path).read_bytes() for path in set(paths) - set(single_files)
        ):
            return table
    return StoredTable.find(hub, DataSet.TIME_SERIES)


def can_be_partitioned(table: StoredTable) -> bool:
    return bool(table.paths) and not table.is_partitioned and AS_OF in table.columns


def must_be_partitioned(table: StoredTable) -> bool:
    """Say whether the one file is too large, or a move has begun."""
    if not can_be_partitioned(table):
        return False
    hub = table.hub
    has_begun = len(data_set_paths(hub, hub.files, DataSet.TIME_SERIES)) > 1
    return has_begun or (hub.root / table.model_path).stat().st_size > MOVE_AT_BYTES


def partition(table: StoredTable) -> Text:
    """Write each version to a file of its own. The one file is removed last, so a stop loses nothing."""
    contents = _partitions_of(table)
    for path, content in contents.items():
        write_atomically(table.hub.root / path, content)
    (table.hub.root / table.model_path).unlink()
    return Text("source.partitioned", path=table.name, count=len(contents), folder=Name(f"{_FOLDER}/"))


def notes_on_size(table: StoredTable, contents: Contents) -> Iterator[Text]:
    """Warn of each file that is growing too large. Raises HubcheckError for one that GitHub would refuse."""
    for path, content in contents.items():
        size = len(content or b"")
        facts = {"path": Name(path), "size": size // 1_000_000}
        if size > GITHUB_MOST_BYTES:
            raise problem("stored-large", **facts)
        if size > WARN_AT_BYTES:
            is_movable = table.data_set is DataSet.TIME_SERIES and not table.is_partitioned
            key = "source.growing" if is_movable and AS_OF in table.columns else "source.large-file"
            yield Text(key, limit=MOVE_AT_BYTES // 1_000_000, **facts)


def _partitions_of(table: StoredTable) -> dict[str, bytes]:
    schema = _schema_of_partitions(table)
    parts: dict[str, list[pa.RecordBatch]] = {}
    contents = {}
    sizes = table.version_sizes
    if not all(map(as_date, sizes)):
        raise problem("stored-type", path=table.name, column=Name(AS_OF), type=Name("date"))
    for batch in table.batches(table.model_path):
        for day in map(str, batch[AS_OF].unique().to_pylist()):
            parts.setdefault(day, []).append(batch.filter(is_of_versions(batch[AS_OF], [day])))
            # A version is let go as soon as it is whole, so that the series is never in memory at once.
            if sum(part.num_rows for part in parts[day]) == sizes[day]:
                version = table.in_types(pa.Table.from_batches(parts.pop(day)), schema)
                contents[f"{_FOLDER}/{AS_OF}={day}/part-0.parquet"] = table_bytes(version, "parquet")
    return contents


def _schema_of_partitions(table: StoredTable) -> pa.Schema:
    """Return a parquet file's own types, or those that the hubverse gives to a CSV file's columns."""
    schema = table.schema.remove(table.schema.get_field_index(AS_OF))
    if not table.is_csv:
        return schema
    cell_types = target_columns(table.hub, table.data_set).cell_types
    types = {name: ARROW_TYPES[cell_type.data_type] for name, cell_type in cell_types.items()}
    types = {"date": pa.date32(), "value": pa.float64(), "observation": pa.float64()} | types
    return pa.schema({name: types.get(name, pa.string()) for name in schema.names})
