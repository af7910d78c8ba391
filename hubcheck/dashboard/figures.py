"""Numbers, notes and data as the page's scripts take them."""

from collections.abc import Iterable

import numpy as np
import pydantic_core

from hubcheck.columns import Floats
from hubcheck.dashboard.shapes import JsonNumber, PageNote
from hubcheck.texts import Text, translate
from hubcheck.texts.catalogue import LANGUAGES


def figures(values: Floats, digits: int = 6) -> list[float | None]:
    """Return numbers with so many significant digits, and None for what is not finite. A count keeps all."""
    with np.errstate(all="ignore"):
        decimals = np.nan_to_num(digits - 1 - np.floor(np.log10(np.abs(values))), posinf=0, neginf=0)
        scale = 10.0 ** decimals.clip(0, 22)
        rounded = np.round(values * scale) / scale
    cells = rounded.astype(object)
    cells[~np.isfinite(values)] = None
    numbers: list[float | None] = cells.tolist()
    return numbers


def scores_of(values: Floats) -> list[JsonNumber]:
    """Return scores likewise. A score may well be infinite."""
    return [
        "Infinity" if value == np.inf else cell for value, cell in zip(values, figures(values), strict=True)
    ]


def page_notes(notes: Iterable[Text]) -> list[PageNote]:
    return [_page_note(note) for note in dict.fromkeys(notes)]


def _page_note(note: Text) -> PageNote:
    data = note.values.get("note", note).as_data()
    text = {lang: str(translate(note, lang)) for lang in LANGUAGES}
    return PageNote(kind=data["kind"], count=data["count"], names=data["names"], text=text)


def literal(data: object) -> str:
    """Return data as JavaScript in which no text can close a tag."""
    # Pydantic writes numbers ten times as fast as the module `json`.
    return pydantic_core.to_json(data).decode().replace("<", "\\u003c")
