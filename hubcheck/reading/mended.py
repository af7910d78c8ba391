"""A table as its author meant it, which is what `fix` writes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from hubcheck.columns import Column
from hubcheck.files.writers import csv_text
from hubcheck.reading.header import MatchedTable
from hubcheck.reading.numbers import Numbers


@dataclass(frozen=True)
class MendedTable:
    """`columns` are those that were read, by name. Any other column, or unread row, stays as it is."""

    matched: MatchedTable
    columns: Mapping[str, Column | Numbers]

    def to_csv(self) -> bytes:
        table = self.matched.table
        by_position = {self.matched.positions[name]: column for name, column in self.columns.items()}
        header = []
        columns = []
        for position, name in enumerate(table.names):
            if name not in table.from_path:
                header.append(name)
                columns.append(_texts(by_position.get(position, table.columns[position])))
        rows = zip(*columns, strict=True)
        if not table.set_aside:
            return csv_text([header, *rows]).encode()

        line_of_row = table.lines_of(np.arange(table.rows))
        lines = [(line, csv_text([row])) for line, row in zip(line_of_row, rows, strict=True)]
        lines += [(line, f"{text}\n") for line, text in table.set_aside.items()]
        lines.sort(key=lambda numbered: numbered[0])
        return (csv_text([header]) + "".join(text for _, text in lines)).encode()


def _texts(column: Column | Numbers | pa.ChunkedArray) -> list[str]:
    if isinstance(column, Column):
        return list(column.decoded())
    if isinstance(column, Numbers):
        return column.mended_texts()
    return list(column.cast(pa.string()).to_pylist())
