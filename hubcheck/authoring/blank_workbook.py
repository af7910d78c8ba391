"""A workbook to fill in: a row for each task and a column for each level, with the recent observations."""

import datetime as dt
import io
from collections import defaultdict
from collections.abc import Sequence

from openpyxl import Workbook as Book
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from hubcheck.authoring.blank_rows import blank_outputs, blank_table
from hubcheck.contents.contents import HubContents
from hubcheck.hub.cells import Cells
from hubcheck.hub.hub import Hub
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import ModelTask
from hubcheck.texts import Name, Text, translate

_FIGURES_SHOWN = 12
# Excel leaves a cell of this format as it is: a date stays 2026-01-10, and a place stays 01.
_AS_TEXT = "@"
_WIDTH_OF_A_VALUE = 8
SheetRow = Sequence[str | float | None]


def blank_workbook(hub: Hub, round_id: str, tasks: list[tuple[ModelTask, Cells]], lang: str) -> bytes:
    """Return the content of an .xlsx file. Its first sheet is the forecast."""
    rules = hub.row_rules(round_id)
    book = Book()
    forecast = book.active
    assert forecast is not None
    forecast.title = translate(Text("workbook.forecast"), lang)
    _write(forecast, _wide_rows(rules, tasks) or blank_table(rules, tasks))
    forecast.freeze_panes = "A2"

    window = hub.calendar.window(round_id)
    help_line = Text("workbook.help", closes=window.closes, zone=Name(hub.admin.timezone))
    observed = book.create_sheet(translate(Text("workbook.observed"), lang))
    _write(observed, _recent_figures(hub, window.cutoff))
    observed.insert_rows(1)
    observed["A1"] = translate(help_line, lang)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _wide_rows(rules: RowRules, tasks: list[tuple[ModelTask, Cells]]) -> list[SheetRow]:
    """Return a row for each task. Where tasks differ in their output types or levels, return none."""
    outputs = {
        tuple(tuple(cells.values()) for cells in blank_outputs(rules, model_task)) for model_task, _ in tasks
    }
    columns = next(iter(outputs))
    if len(outputs) > 1 or len(columns) < 2 or {output_type for output_type, _ in columns} != {"quantile"}:
        return []
    task_ids = [name for name in rules.columns if name in rules.round.task_ids]
    header = [*(rules.columns[name] for name in task_ids), *(level for _, level in columns)]
    return [header, *([task[name] or "NA" for name in task_ids] for _, task in tasks)]


def _recent_figures(hub: Hub, last_day: dt.date) -> list[SheetRow]:
    observations = HubContents(hub).observations
    subjects = list(observations.subjects) if observations else []
    rows: list[SheetRow] = [[hub.observation_date, *subjects, "observation"]]
    for cells, series in observations.all_series() if observations else ():
        recent = series.through(last_day).last(_FIGURES_SHOWN).by_date()
        rows += [[str(day), *cells.values(), figure] for day, figure in recent.items()]
    return rows


def _write(sheet: Worksheet, rows: Sequence[SheetRow]) -> None:
    widths: dict[int, int] = defaultdict(lambda: _WIDTH_OF_A_VALUE)
    for row_number, row in enumerate(rows, 1):
        for column_number, content in enumerate(row, 1):
            cell = sheet.cell(
                row_number, column_number, content or None if isinstance(content, str) else content
            )
            if content and isinstance(content, str):
                # Not a formula, even if it starts with an equals sign.
                cell.data_type, cell.number_format = "s", _AS_TEXT
                widths[column_number] = max(widths[column_number], len(content) + 2)
            if row_number == 1:
                cell.font = Font(bold=True)
    for column_number, width in widths.items():
        sheet.column_dimensions[get_column_letter(column_number)].width = width
