"""An Excel workbook as the CSV text that Excel would save, but with every digit and with plain dates."""

import datetime as dt
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from itertools import islice, zip_longest
from typing import Any, BinaryIO

from hubcheck.files.csv.header import LINES_SEARCHED
from hubcheck.files.limits import Limits
from hubcheck.files.sources import Entry
from hubcheck.files.table import plain_name
from hubcheck.files.writers import csv_text
from hubcheck.findings import PastLimit, Unreadable, error

_LEVEL = re.compile(r"[qQ]?0\.[0-9]+|[0-9.]+%")
# A row is read up to its last cell, so one formatted cell in Excel's last column costs as much as 16,000.
_WIDEST_TABLE, _MOST_FAR_CELLS = 100, 1_000_000


def workbook_as_csv(entry: Entry, expected: Collection[str], limits: Limits) -> bytes:
    """Return the one sheet that has a forecast. Its rows keep their numbers as lines.

    Formulas give the results that were saved with them. Raises Unreadable if no such sheet can be told.
    """
    with entry.open() as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions, which play no part.
        try:
            rows = _rows_of_forecast(stream, expected, limits)
        except Unreadable:
            raise
        except Exception:  # A damaged workbook raises errors of many types.
            raise Unreadable(error("damaged.workbook")) from None
    width = max(map(len, rows), default=0)
    return csv_text(row + [""] * (width - len(row)) if row else row for row in rows).encode()


def _rows_of_forecast(stream: BinaryIO, expected: Collection[str], limits: Limits) -> list[list[str]]:
    import openpyxl

    with zipfile.ZipFile(stream) as archive:
        limits.enforce("workbook_bytes", sum(part.file_size for part in archive.infolist()))
    workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    wanted = {plain_name(name) for name in expected}
    matches = {}
    for sheet in workbook.worksheets:
        if sheet.sheet_state == "visible":
            top_rows = [row for row in islice(_rows(sheet), LINES_SEARCHED) if row]
            has_observations = any("observation" in map(plain_name, row) for row in top_rows)
            if top_rows and not has_observations:
                matches[sheet] = max(_likeness_to_a_header(row, wanted) for row in top_rows)
    if not matches:
        raise Unreadable(error("empty.file"))
    # A sheet with fewer of the names may be a forecast too, so that the user must choose.
    likely = [sheet for sheet, count in matches.items() if count >= min(max(matches.values()), 2)]
    if len(likely) > 1:
        raise Unreadable(error("file-format.sheets", found=[sheet.title for sheet in likely]))

    rows: list[list[str]] = []
    for row in _rows(likely[0]):
        limits.enforce("columns", len(row))
        limits.enforce("rows", len(rows))
        rows.append(row)
    if len(set(map(len, filter(None, rows)))) > 1 or any("" in row for row in rows):
        with_formulas = openpyxl.load_workbook(stream, read_only=True, keep_links=False)
        _refuse_formulas_without_results(rows, with_formulas[likely[0].title])
    return rows


def _likeness_to_a_header(row: list[str], wanted: set[str]) -> int:
    """Count the hub's columns that a row names. Levels beside one of them count as one more."""
    names = len(wanted.intersection(map(plain_name, row)))
    has_levels = sum(bool(_LEVEL.fullmatch(cell)) for cell in row) > 1
    return names + (names > 0 and has_levels)


def _refuse_formulas_without_results(rows: list[list[str]], sheet_with_formulas: Any) -> None:
    """A workbook that a script wrote has no results until a spreadsheet has opened and saved it."""
    has_formula = has_result = False
    for results, cells in zip(rows, _rows(sheet_with_formulas), strict=False):
        for result, cell in zip_longest(results, cells, fillvalue=""):
            has_formula |= cell.startswith("=")
            has_result |= cell.startswith("=") and bool(result)
    if has_formula and not has_result:
        raise Unreadable(error("empty.formulas"))


def _rows(sheet: Any) -> Iterator[list[str]]:
    """Yield each row without its empty cells at the end."""
    sheet.reset_dimensions()  # The size that a sheet states is often wrong.
    far_cells = 0
    for cells in sheet.iter_rows():
        far_cells += max(len(cells) - _WIDEST_TABLE, 0)
        if far_cells > _MOST_FAR_CELLS:
            raise PastLimit(error("limit.far-cells"))
        texts = [_text(cell) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        yield texts


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return value.date().isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        # A pasted cell often ends in a line break, which would move every later row's number.
        return " ".join(str(value).splitlines())
    number_format = cell.number_format or ""
    if number_format.endswith("%") and not number_format.endswith("\\%"):
        # The user sees 13.5%, and the cell holds 0.135. The hub's unit decides which is meant.
        return f"{100 * value:.15g}%"
    return repr(value).removesuffix(".0")
