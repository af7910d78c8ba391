"""A table from a file of any format that hubs use, or from memory."""

from collections.abc import Collection
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hubcheck.errors import problem
from hubcheck.files.csv.reader import BLOCK, read_csv
from hubcheck.files.formats import SIGNATURE_BYTES, format_of, refuse_all_but_text
from hubcheck.files.limits import Limits
from hubcheck.files.sources import Entry
from hubcheck.files.table import Origin, Table
from hubcheck.findings import PastLimit, Unreadable, error
from hubcheck.texts import Name

FORMATS = ("csv", "parquet", "arrow")
# A coded column stores a text once, however often it is repeated. No hub's cells are this long on average.
_MOST_MEAN_LENGTH, _MOST_BYTES_OF_LONG_TEXT = 100, 10_000_000
# Those of Zstandard and LZ4.
_CODEC_SIGNATURES = (0xFD2FB528, 0x184D2204)
_LARGEST_BUFFER = 2**40


def read_table(
    entry: Entry, file_format: str, expected: Collection[str], numbers: Collection[str], limits: Limits
) -> Table:
    """Read a file in one of FORMATS. Raises Unreadable if it is damaged, or past a limit.

    `expected` and `numbers` matter only for CSV: see `read_csv`.
    """
    limits.enforce("bytes", entry.size)
    if file_format == "csv":
        return read_csv(entry, expected, numbers, limits)
    _require_signature(entry, file_format)
    read_file = _read_parquet if file_format == "parquet" else _read_arrow
    with entry.open() as stream:
        try:
            table = read_file(stream, limits)
            table.validate(full=True)
            _refuse_long_repeated_text(table)
            return _from_arrow(table, Origin.TYPED)
        except (pa.ArrowException, OSError, UnicodeDecodeError):
            raise Unreadable(error("damaged", format=Name(file_format))) from None


def _refuse_long_repeated_text(table: pa.Table) -> None:
    """Raise Unreadable for a column that is small as codes, and would fill the memory as text."""
    for name, column in zip(table.column_names, table.columns, strict=True):
        if not pa.types.is_dictionary(column.type) or not is_text(column.type.value_type):
            continue
        as_text = 0
        for chunk in column.chunks:
            lengths = pc.binary_length(chunk.dictionary)
            if (pc.max(lengths).as_py() or 0) > _MOST_MEAN_LENGTH:
                as_text += pc.sum(lengths.take(chunk.indices)).as_py() or 0
        if as_text > max(_MOST_BYTES_OF_LONG_TEXT, _MOST_MEAN_LENGTH * len(column)):
            raise PastLimit(error("limit.long-text", column=name[:60], limit=_MOST_MEAN_LENGTH))


def _require_signature(entry: Entry, file_format: str) -> None:
    """Raise Unreadable, saying what the file is instead, unless it starts as `file_format` does."""
    start = entry.read(SIGNATURE_BYTES)
    real_format = format_of(start)
    if real_format == file_format:
        return
    if not start:
        raise Unreadable(error("empty.file", format=Name(file_format)))
    if real_format in FORMATS:
        raise Unreadable(error("damaged.renamed", format=Name(file_format), found=Name(real_format)))
    refuse_all_but_text(start)
    raise Unreadable(error("damaged.other", format=Name(file_format)))


def table_in_memory(data: Any) -> Table:
    """Make a table from an Arrow table, or from a pandas DataFrame without its index."""
    if not hasattr(data, "columns"):
        raise problem("no-table", found=Name(type(data).__name__))
    is_data_frame = hasattr(data, "iloc")  # `isinstance` would need pandas to be imported.
    if not is_data_frame:
        return _from_arrow(pa.table(data), Origin.MEMORY)
    names = [str(name) for name in data.columns]
    # By position, since names may be repeated.
    columns = [_from_series(data.iloc[:, position]) for position in range(len(names))]
    return _from_arrow(pa.table(columns, names=names), Origin.MEMORY)


def _from_series(series: Any) -> pa.Array:
    try:
        return pa.array(series, from_pandas=True)
    except pa.ArrowException:  # Numbers and text in one column.
        return pa.array(series.astype("string"), from_pandas=True)


def _from_arrow(table: pa.Table, origin: Origin) -> Table:
    """Wrap an Arrow table. It has no lines, so findings give the row instead, counting from 1."""
    columns = []
    for name, column in zip(table.column_names, table.columns, strict=True):
        _refuse_impossible_times(name, column)
        if pa.types.is_string_view(column.type):
            column = column.cast(pa.string())
        columns.append(column)
    return Table(table.column_names, columns, lambda rows: rows + 1, origin)


def _refuse_impossible_times(name: str, column: pa.ChunkedArray) -> None:
    """Raise Unreadable for dates that Python cannot hold, as when seconds were stored as days."""
    stored = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if not pa.types.is_temporal(stored) or pa.types.is_interval(stored):
        return
    numbers = column.cast(stored).cast(pa.int32() if stored.bit_width == 32 else pa.int64())
    try:
        for extreme in pc.min_max(numbers).values():
            extreme.cast(stored).as_py()
    except (OverflowError, ValueError):
        raise Unreadable(error("column-type.impossible", column=name)) from None


def _read_parquet(stream: BinaryIO, limits: Limits) -> pa.Table:
    """Read a parquet file, with its text as codes, if its metadata shows it to be within the limits."""
    import pyarrow.parquet as pq

    metadata = pq.read_metadata(stream)
    row_groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    rows_in_groups = sum(group.num_rows for group in row_groups)
    uncompressed_bytes = sum(group.total_byte_size for group in row_groups)
    # The file states its number of rows twice, and the two need not agree.
    limits.enforce("rows", max(metadata.num_rows, rows_in_groups))
    limits.enforce("columns", metadata.num_columns)
    limits.enforce("bytes", uncompressed_bytes)
    _refuse_long_cells(uncompressed_bytes, rows_in_groups * metadata.num_columns)

    schema = metadata.schema.to_arrow_schema()
    text_columns = [field.name for field in schema if is_text(field.type)]
    return pq.ParquetFile(stream, metadata=metadata, read_dictionary=text_columns).read()


def _read_arrow(stream: BinaryIO, limits: Limits) -> pa.Table:
    """Read an Arrow file, if its metadata shows it to be within the limits."""
    import pyarrow.dataset

    reader = pa.ipc.open_file(stream)
    limits.enforce("columns", len(reader.schema))
    # A fragment can count its rows without loading them.
    fragment = pyarrow.dataset.IpcFileFormat().make_fragment(stream)
    row_count = fragment.count_rows()
    limits.enforce("rows", row_count)
    unpacked_bytes = _unpacked_size(stream)
    limits.enforce("bytes", unpacked_bytes)
    _refuse_long_cells(unpacked_bytes, row_count * len(reader.schema))
    return reader.read_all()


def _unpacked_size(stream: BinaryIO) -> int:
    """Add up the sizes that an Arrow file states for its compressed buffers, without unpacking any.

    Such a buffer starts at a multiple of 8 bytes, with its size and then its codec's signature.
    """
    stream.seek(0)
    total, last_word = 0, b""
    while block := stream.read(BLOCK):
        content = last_word + block
        words = np.frombuffer(content, "<i8", len(content) // 8)
        sizes = words[:-1][np.isin(words[1:] & 0xFFFFFFFF, _CODEC_SIGNATURES)]
        # A number among the values may look like a signature by chance.
        total += sum(size for size in sizes.tolist() if 0 < size < _LARGEST_BUFFER)
        last_word = content[-8:]
    return total


def _refuse_long_cells(unpacked_bytes: int, cell_count: int) -> None:
    """Raise Unreadable for a small file that would unpack to far more than any forecast of its rows."""
    if unpacked_bytes > max(_MOST_BYTES_OF_LONG_TEXT, _MOST_MEAN_LENGTH * cell_count):
        raise PastLimit(error("limit.long-cells", limit=_MOST_MEAN_LENGTH))


def is_plain(data_type: pa.DataType) -> bool:
    """Tell whether a column of this type holds text, numbers, dates or the like."""
    if pa.types.is_dictionary(data_type):
        return is_plain(data_type.value_type)
    if pa.types.is_null(data_type):  # What a column of nothing but None becomes.
        return True
    return is_text(data_type) or pa.types.is_primitive(data_type) or pa.types.is_decimal(data_type)


def is_text(data_type: pa.DataType) -> bool:
    return bool(pa.types.is_string(data_type) or pa.types.is_large_string(data_type))
