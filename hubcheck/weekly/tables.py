"""A table of results as CSV, or as aligned text."""

import unicodedata

import pandas as pd

from hubcheck.files.writers import as_inert_text
from hubcheck.texts import printable
from hubcheck.texts.catalogue import templates


def as_csv(table: pd.DataFrame) -> str:
    texts = table.select_dtypes(exclude=["number", "bool"])
    inert = {
        str(name): cells.map({cell: as_inert_text(cell) for cell in cells.dropna().unique()})
        for name, cells in texts.items()
    }
    return table.assign(**inert).to_csv(index=False, na_rep="NA", lineterminator="\n", float_format="%.15g")


def as_text(table: pd.DataFrame, lang: str) -> str:
    columns = []
    for name, cells in table.items():
        column = [
            templates(lang).get(f"column.{name}", str(name)),
            *(_shown(str(name), cell) for cell in cells),
        ]
        gaps = [" " * (max(map(_width, column)) - _width(cell)) for cell in column]
        is_number = pd.api.types.is_numeric_dtype(cells)
        columns.append(
            [gap + cell if is_number else cell + gap for cell, gap in zip(column, gaps, strict=True)]
        )
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _shown(name: str, cell: object) -> str:
    if not isinstance(cell, float):
        return printable(str(cell))
    if cell != cell:
        return "-"
    return f"{cell:.0%}" if "coverage" in name else f"{cell:.3f}" if cell >= 0.1 else f"{cell:.3g}"


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text)
