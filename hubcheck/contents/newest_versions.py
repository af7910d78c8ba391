"""Which version of a figure is the newest, and finding those of a large series without reading the rest.

Each `as_of` holds the whole series, so the file grows with every import. A check needs only recent figures.
A file that does not have the expected form is read whole.
"""

import datetime as dt
import io
import re
from bisect import bisect_left
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hubcheck.columns import Codes, Groups, Mask, to_arrow
from hubcheck.files.csv.header import split
from hubcheck.files.sources import Entry

# Targets are imported on different days, so the versions of so many days before the newest are kept too.
DAYS_KEPT = 8
# Anything smaller is read whole.
FEWEST_BYTES = 5_000_000
FEWEST_ROWS = 100_000
FEWEST_PARTITIONS = 50
_PLACES_PROBED = 64
_LONGEST_LINE = 10_000
_VERSION_FOLDER = re.compile(r"/as_of=([0-9]{4}-[0-9]{2}-[0-9]{2})/")


def is_newest_version(figures: Groups, versions: Codes) -> Mask:
    """Mark the rows that have the highest version of their figure. Several rows may share it."""
    newest = np.zeros(figures.size, np.int64)
    np.maximum.at(newest, figures.codes, versions)
    return np.asarray(versions == newest[figures.codes])


def newest_partitions(paths: list[str]) -> list[str]:
    """Leave out the files in folders such as `as_of=2024-01-06`, where those are old."""
    versions = {path: match[1] for path in paths if (match := _VERSION_FOLDER.search(path))}
    if len(versions) < FEWEST_PARTITIONS:
        return paths
    try:
        oldest_kept = oldest_version_kept(max(versions.values()))
    except ValueError:
        return paths
    return [path for path in paths if versions.get(path, oldest_kept) >= oldest_kept]


def newest_rows(entry: Entry, file_format: str) -> Entry:
    """Return a CSV or parquet file without the rows of its old versions."""
    try:
        with entry.open() as stream:
            if file_format == "parquet":
                content = _newest_of_parquet(stream)
            else:
                content = _newest_of_csv(stream, entry.size)
    except (ValueError, LookupError, OverflowError, OSError, pa.ArrowException):
        return entry
    return entry if content is None else Entry.holding(content)


def oldest_version_kept(newest: str) -> str:
    return str(dt.date.fromisoformat(newest) - dt.timedelta(DAYS_KEPT))


def _newest_of_csv(stream: BinaryIO, size: int) -> bytes | None:
    """Find by bisection where the newest versions start, in a file whose rows are in the order of `as_of`."""
    if size < FEWEST_BYTES:
        return None
    header = stream.readline(_LONGEST_LINE)
    position = split(header.decode("utf-8-sig").strip(), ",").index("as_of")

    def line_after(offset: int) -> int:
        stream.seek(offset)
        stream.readline(_LONGEST_LINE)
        return stream.tell()

    def version_after(offset: int) -> str:
        line_after(offset)
        cell = split(stream.readline(_LONGEST_LINE).decode().strip(), ",")[position]
        return str(dt.date.fromisoformat(cell))

    stream.seek(size - _LONGEST_LINE)
    last_line_start = size - _LONGEST_LINE + stream.read().rstrip().rindex(b"\n")
    offsets = range(last_line_start + 1)
    probed = [version_after(offset) for offset in [*offsets[:: len(offsets) // _PLACES_PROBED], offsets[-1]]]
    oldest_kept = oldest_version_kept(max(probed))
    if probed == sorted(probed):
        start = line_after(bisect_left(offsets, oldest_kept, key=version_after))
        end = size
    elif probed == sorted(probed, reverse=True):
        start = len(header)
        end = line_after(bisect_left(offsets, True, key=lambda offset: version_after(offset) < oldest_kept))
    else:
        return None
    stream.seek(start)
    return header + stream.read(end - start)


def _newest_of_parquet(stream: BinaryIO) -> bytes | None:
    """Read only the row groups that have new versions, by the statistics that the file keeps of each."""
    import pyarrow.parquet as pq

    file = pq.ParquetFile(stream)
    if file.metadata.num_rows < FEWEST_ROWS or not pa.types.is_date32(file.schema_arrow.field("as_of").type):
        return None
    position = file.schema.names.index("as_of")
    statistics = [
        file.metadata.row_group(number).column(position).statistics for number in range(file.num_row_groups)
    ]
    if not all(each and each.has_min_max and not each.null_count for each in statistics):
        return None
    first_day = max(each.max_raw for each in statistics) - DAYS_KEPT

    parts = []
    texts = [field.name for field in file.schema_arrow if pa.types.is_string(field.type)]
    coded = pq.ParquetFile(stream, metadata=file.metadata, read_dictionary=texts)
    for number, each in enumerate(statistics):
        if each.max_raw >= first_day:
            rows = coded.read_row_group(number)
            days = rows["as_of"].cast(pa.int32())
            parts.append(rows.filter(pc.greater_equal(days, to_arrow(np.array([first_day], np.int32))[0])))
    output = io.BytesIO()
    pq.write_table(pa.concat_tables(parts), output, compression="none")
    return output.getvalue()
