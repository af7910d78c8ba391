"""Tables to bytes."""

import csv
import io
import re
from collections.abc import Iterable

import pyarrow as pa

_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_NEGATIVE_NUMBER = re.compile(r"-[0-9.]+")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(rows)
    return output.getvalue()


def as_inert_text(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula, such as `=A1`."""
    if not isinstance(cell, str) or _NEGATIVE_NUMBER.fullmatch(cell):
        return cell
    if cell.lstrip().startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell


def table_bytes(table: pa.Table, file_format: str) -> bytes:
    """Return the content of a `csv`, `parquet` or `arrow` file that holds `table`."""
    if file_format == "csv":
        columns = [_cells_as_text(column) for column in table.columns]
        rows = zip(*columns, strict=True)
        return csv_text([table.column_names, *rows]).encode()
    output = io.BytesIO()
    if file_format == "parquet":
        import pyarrow.parquet as pq

        pq.write_table(table, output)
    else:
        with pa.ipc.new_file(output, table.schema) as writer:
            writer.write_table(table)
    return output.getvalue()


def _cells_as_text(column: pa.ChunkedArray) -> list[str]:
    texts = column.cast(pa.string()).fill_null("NA")
    cells: list[str] = texts.to_pylist()
    return cells
