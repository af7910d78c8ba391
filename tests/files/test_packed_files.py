"""Small compressed files that would unpack to a great deal are refused unread."""

import io

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from hubcheck.files.limits import Limits
from hubcheck.files.readers import read_table
from hubcheck.files.sources import Entry
from hubcheck.findings import PastLimit


def as_arrow(table, codec):
    content = io.BytesIO()
    with pa.ipc.new_file(content, table.schema, options=pa.ipc.IpcWriteOptions(compression=codec)) as writer:
        writer.write_table(table)
    return Entry.holding(content.getvalue())


@pytest.mark.parametrize("codec", ["zstd", "lz4"])
def test_an_arrow_file_with_one_long_text_in_every_row(codec):
    entry = as_arrow(pa.table({"target": ["x" * 900] * 20_000}), codec)
    with pytest.raises(PastLimit, match="more than 100 characters on average"):
        read_table(entry, "arrow", [], [], Limits())


def test_a_parquet_file_that_stores_the_text_without_codes():
    content = io.BytesIO()
    pq.write_table(
        pa.table({"target": ["x" * 900] * 20_000}), content, use_dictionary=False, compression="zstd"
    )
    with pytest.raises(PastLimit, match="Unpacked"):
        read_table(Entry.holding(content.getvalue()), "parquet", [], [], Limits())


def test_a_compressed_arrow_file_of_short_cells_is_read():
    entry = as_arrow(pa.table({"target": ["x" * 60] * 200_000}), "zstd")
    assert read_table(entry, "arrow", [], [], Limits()).rows == 200_000


def test_an_arrow_file_is_held_to_the_limit_on_bytes_as_it_unpacks():
    entry = as_arrow(pa.table({"target": ["x" * 60] * 20_000}), "zstd")
    with pytest.raises(PastLimit, match="1,000,000"):
        read_table(entry, "arrow", [], [], Limits(bytes=1_000_000))
