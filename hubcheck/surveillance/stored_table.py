"""One data set of target data, read and written in the layout that the hub has given it.

Rows come and go as text, so that what is stored stays as it is. Old versions are only ever passed through.
"""

import io
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import quote, unquote

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv
import pyarrow.parquet as pq

from hubcheck.contents.target_files import Storage, data_set_paths
from hubcheck.errors import HubcheckError, problem
from hubcheck.files.writers import table_bytes
from hubcheck.hub.cells import NULLS, Cell, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import TARGET_FOLDER, suffix_of
from hubcheck.hub.target_config import TARGET_FORMATS, DataSet
from hubcheck.reading.target_table import partition_folders
from hubcheck.texts import Name

AS_OF = "as_of"
# What Arrow calls a partition's folder where its cell is NA.
_NO_CELL = "__HIVE_DEFAULT_PARTITION__"
_LONGEST_HEADER = 10_000
# The new content of each file, by its path. None removes the file.
Contents = dict[str, bytes | None]


@dataclass(frozen=True)
class StoredTable:
    hub: Hub
    data_set: DataSet
    # The files that there are.
    paths: list[str]
    # A path that shows the layout: its format, and the columns that its folders stand for.
    model_path: str
    # The columns within a file. Those of a CSV file are text.
    schema: pa.Schema

    @classmethod
    def find(cls, hub: Hub, data_set: DataSet) -> "StoredTable | None":
        """Return the data set as the hub has it. Raises HubcheckError if it has no one layout."""
        paths = data_set_paths(hub, hub.files, data_set)
        return cls.of_files(hub, data_set, paths) if paths else None

    @classmethod
    def of_files(cls, hub: Hub, data_set: DataSet, paths: list[str]) -> "StoredTable":
        for path in paths:
            entry = hub.files.get(path)
            if suffix_of(path) not in TARGET_FORMATS or not entry or not entry.is_file:
                raise problem("stored-format", path=Name(path))
            if (Storage.of(path), list(_cells_in(path))) != (Storage.of(paths[0]), list(_cells_in(paths[0]))):
                raise problem("stored-twice", path=Name(path), other=Name(paths[0]))
        with _reading(paths[-1]):
            return cls(hub, data_set, paths, paths[-1], _schema_of(hub, data_set, paths[-1]))

    @classmethod
    def new(cls, hub: Hub, data_set: DataSet, columns: list[str]) -> "StoredTable":
        """Return a data set that has no file yet, and will be one CSV file."""
        return cls(hub, data_set, [], data_set.csv_path, pa.schema(dict.fromkeys(columns, pa.string())))

    @property
    def columns(self) -> list[str]:
        return [*self.schema.names, *self._partition_columns]

    @property
    def name(self) -> Name:
        """The file, or the folder of the partitions."""
        return Name(f"{TARGET_FOLDER}/{self.data_set}/" if self.is_partitioned else self.model_path)

    @property
    def is_partitioned(self) -> bool:
        return Storage.of(self.model_path).is_partitioned

    @property
    def is_csv(self) -> bool:
        return suffix_of(self.model_path) == "csv"

    @property
    def _partition_columns(self) -> list[str]:
        return list(_cells_in(self.model_path))

    @cached_property
    def _version_sizes_by_path(self) -> dict[str, Counter[str]]:
        sizes: dict[str, Counter[str]] = {path: Counter() for path in self.paths}
        for path, of_file in sizes.items():
            folder_version = _cells_in(path).get(AS_OF)
            for batch in self.batches(path, self.schema.names[0] if folder_version else AS_OF):
                if folder_version:
                    of_file[folder_version] += batch.num_rows
                else:
                    days, counts = pc.value_counts(batch[AS_OF]).flatten()
                    of_file.update(dict(zip(_as_text(days).to_pylist(), counts.to_pylist(), strict=True)))
        return sizes

    @property
    def version_sizes(self) -> Counter[str]:
        """The number of rows under each `as_of`."""
        return sum(self._version_sizes_by_path.values(), Counter())

    def read(self, versions: Collection[str] | None = None) -> pd.DataFrame:
        """Return the rows of some versions, or all rows."""
        tables = [pd.DataFrame(columns=self.columns, dtype=str)]
        for path in self._paths_with(versions):
            for batch in self.batches(path):
                if versions is not None and AS_OF in batch.schema.names:
                    batch = batch.filter(is_of_versions(batch[AS_OF], versions))
                if batch.num_rows:
                    cells = {name: _as_text(batch[name]) for name in batch.schema.names}
                    tables.append(pa.table(cells).to_pandas().assign(**_cells_in(path)))
        return pd.concat(tables, ignore_index=True)

    def batches(self, path: str, column: str | None = None) -> Iterator[pa.RecordBatch]:
        """Yield a file's rows, a part at a time: all of its columns, or one."""
        with _reading(path), (self.hub.root / path).open("rb") as stream:
            if not self.is_csv:
                yield from pq.ParquetFile(stream).iter_batches(columns=[column] if column else None)
                return
            options = arrow_csv.ConvertOptions(
                column_types=self.schema,
                null_values=list(NULLS),
                strings_can_be_null=True,
                include_columns=[column] if column else [],
            )
            yield from arrow_csv.open_csv(stream, convert_options=options)

    def contents_with(self, rows: pd.DataFrame, versions: Collection[str] | None = None) -> Contents:
        """Return the files that change when `rows` take the place of some versions, or of all rows."""
        new_rows = dict(self._by_path(rows))
        outdated = self._paths_with(versions)
        contents: Contents = {}
        for path in dict.fromkeys([*new_rows, *outdated]):
            own_rows = new_rows.get(path, rows.iloc[:0])
            if versions is not None and set(self._version_sizes_by_path.get(path, ())) - set(versions):
                contents[path] = self._extended(path, own_rows, versions if path in outdated else ())
            else:
                contents[path] = self._alone(own_rows) if len(own_rows) else None
        return contents

    def are_alike(self, rows: pd.DataFrame, others: pd.DataFrame) -> bool:
        """Say whether two tables have the same rows in this data set's columns, in any order."""
        first, second = (table[self.columns].fillna("").to_numpy().tolist() for table in (rows, others))
        return sorted(first) == sorted(second)

    def _paths_with(self, versions: Collection[str] | None) -> list[str]:
        if versions is None:
            return self.paths
        return [path for path, sizes in self._version_sizes_by_path.items() if set(sizes) & set(versions)]

    def _by_path(self, rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
        """Yield each row with the file that it belongs in: one that its partition has, or a new one."""
        names = self._partition_columns
        if not names:
            yield self.model_path, rows
            return
        known = {tuple(_cells_in(path).values()): path for path in self.paths}
        for key, of_partition in rows.groupby(names, dropna=False):
            cells = tuple(map(spell, key))
            folders = [
                f"{name}={quote(cell or _NO_CELL, safe='')}" for name, cell in zip(names, cells, strict=True)
            ]
            new_path = "/".join(
                [TARGET_FOLDER, self.data_set, *folders, f"part-0.{suffix_of(self.model_path)}"]
            )
            yield known.get(cells, new_path), of_partition

    def _alone(self, rows: pd.DataFrame) -> bytes:
        if self.is_csv:
            return self._as_csv(rows[self.schema.names])
        return table_bytes(self.in_types(_as_arrow(rows), self.schema), "parquet")

    def _extended(self, path: str, rows: pd.DataFrame, without: Collection[str]) -> bytes:
        """Return a file without some of its versions, and with `rows` at its end."""
        with _reading(path):
            schema = _schema_of(self.hub, self.data_set, path)
        kept = (
            batch.filter(pc.invert(is_of_versions(batch[AS_OF], without))) for batch in self.batches(path)
        )
        output = io.BytesIO()
        if not self.is_csv:
            with pq.ParquetWriter(output, schema) as writer:
                for batch in kept:
                    writer.write_table(self.in_types(pa.Table.from_batches([batch]), schema))
                writer.write_table(self.in_types(_as_arrow(rows), schema))
            return output.getvalue()

        if without:
            output.write(self._as_csv(rows.iloc[:0][schema.names]))
            output.writelines(self._as_csv(batch.to_pandas(), has_header=False) for batch in kept)
        else:
            stored = (self.hub.root / path).read_bytes()
            output.writelines([stored, b"" if stored.endswith(b"\n") else self._line_end.encode()])
        output.write(self._as_csv(rows[schema.names], has_header=False))
        return output.getvalue()

    def _as_csv(self, rows: pd.DataFrame, *, has_header: bool = True) -> bytes:
        return rows.to_csv(
            index=False, header=has_header, na_rep="NA", lineterminator=self._line_end
        ).encode()

    @cached_property
    def _line_end(self) -> str:
        entry = self.hub.files.get(self.model_path)
        return "\r\n" if entry and b"\r\n" in entry.read(_LONGEST_HEADER) else "\n"

    def in_types(self, rows: pa.Table, schema: pa.Schema) -> pa.Table:
        """Return rows in the columns and types of a parquet file."""
        columns = []
        for column in schema:
            cells = rows[column.name]
            try:
                is_empty = cells.null_count == len(cells)
                columns.append(pa.nulls(len(cells), column.type) if is_empty else cells.cast(column.type))
            except pa.ArrowException:
                facts = {"column": Name(column.name), "type": Name(column.type)}
                raise problem("stored-type", path=self.name, **facts) from None
        return pa.table(columns, schema=schema)


def is_of_versions(versions: pa.Array, wanted: Collection[str]) -> pa.Array:
    """Mark the rows whose `as_of` is one of some days."""
    coded = pc.dictionary_encode(versions)
    is_wanted = pc.is_in(_as_text(coded.dictionary), pa.array(list(wanted), pa.string()))
    return is_wanted.take(coded.indices).fill_null(False)


def _cells_in(path: str) -> dict[str, Cell]:
    """Return the cell that each folder such as `target=hosp` gives to the rows below it."""
    pairs = (folder.split("=", 1) for folder in partition_folders(path))
    return {name: None if cell == _NO_CELL else unquote(cell) for name, cell in pairs}


def _schema_of(hub: Hub, data_set: DataSet, path: str) -> pa.Schema:
    """Return a file's columns. Whole figures become doubles where the hub's may have fractions."""
    if suffix_of(path) == "parquet":
        types = {column.name: column.type for column in pq.read_schema(hub.root / path)}
        has_integers = pa.types.is_integer(types.get(data_set.value_column, pa.null()))
        if has_integers and not hub.tasks.has_integer_values:
            types[data_set.value_column] = pa.float64()
        return pa.schema(types)
    return pa.schema(dict.fromkeys(pd.read_csv(hub.root / path, nrows=0).columns, pa.string()))


@contextmanager
def _reading(path: str) -> Iterator[None]:
    try:
        yield
    except HubcheckError:
        raise
    except (ValueError, KeyError, pa.ArrowException) as fault:
        raise problem("target-invalid", path=Name(path), reason=Name(fault)) from None


def _as_text(cells: pa.Array) -> pa.Array:
    return cells.cast(pa.string())


def _as_arrow(rows: pd.DataFrame) -> pa.Table:
    return pa.table(
        {name: pa.array(rows[name].astype(object), pa.string(), from_pandas=True) for name in rows}
    )
