"""A table of results as aligned text."""

import math
import unicodedata

import pandas as pd

from hubcheck.texts import printable
from hubcheck.texts.catalogue import template


def as_text(table: pd.DataFrame, lang: str) -> str:
    """Return columns of text aligned left, and of numbers aligned right."""
    columns = []
    for name, cells in table.items():
        # The ends of an interval stand right after their skill, so they need only a word.
        key = str(name).rpartition("_relative_skill_")[2]
        heading = template(lang, f"column.{key}") or str(name)
        texts = [heading, *(_shown(str(name), cell) for cell in cells)]
        columns.append(_aligned(texts, to_the_right=pd.api.types.is_numeric_dtype(cells)))
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _aligned(texts: list[str], *, to_the_right: bool) -> list[str]:
    widest = max(map(_width, texts))
    aligned = []
    for text in texts:
        padding = " " * (widest - _width(text))
        aligned.append(padding + text if to_the_right else text + padding)
    return aligned


def _shown(column: str, cell: object) -> str:
    if not isinstance(cell, float):
        return printable(str(cell))
    if math.isnan(cell):
        return "-"
    if "coverage" in column:
        return f"{cell:.0%}"
    return f"{cell:.3f}" if abs(cell) >= 0.1 else f"{cell:.3g}"


def _width(text: str) -> int:
    """Return the columns that a text takes on a terminal, where a Chinese character takes two."""
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)
