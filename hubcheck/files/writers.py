"""Tables to bytes."""

import csv
import io
import re
from collections.abc import Iterable

import pyarrow as pa


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(rows)
    return output.getvalue()


def as_inert_text(cell: object) -> object:
    """Spreadsheets run a cell that starts like a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@＝＋－＠")
    return f"'{cell}" if is_formula and not re.fullmatch(r"-[0-9.]+", str(cell)) else cell


def table_bytes(table: pa.Table, file_format: str) -> bytes:
    if file_format == "csv":
        columns = (column.cast(pa.string()).fill_null("NA").to_pylist() for column in table.columns)
        return csv_text([table.column_names, *zip(*columns, strict=True)]).encode()
    sink = io.BytesIO()
    if file_format == "parquet":
        import pyarrow.parquet as pq

        pq.write_table(table, sink)
    else:
        with pa.ipc.new_file(sink, table.schema) as writer:
            writer.write_table(table)
    return sink.getvalue()
