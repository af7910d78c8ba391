"""The round, the model and the format of the file that a workbook gives."""

import datetime as dt
from collections.abc import Sequence

from hubcheck.checking.rules.right_name import date_in, is_in_another_models_folder, model_meant
from hubcheck.columns import Column
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast_file import (
    read_forecast_file,
    table_loader,
)
from hubcheck.files.sources import Entry
from hubcheck.findings import Finding, Unreadable, error, note
from hubcheck.hub.cells import Cell, Cells, as_date, spell
from hubcheck.hub.end_dates import DateRule
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName, file_name, fixed_start
from hubcheck.reading.round_column import commonest_round
from hubcheck.texts import Name


def name_for(
    contents: HubContents, path: str, sheet: Entry, saved_at: dt.datetime
) -> tuple[ForecastName, list[Finding]]:
    """Return the name of the file that a workbook gives, and a note if its round had to be assumed.

    The round is that of the workbook's name, or of its rows, or else the one that was next when it was saved.
    So last week's workbook never becomes this week's forecast.
    """
    hub = contents.hub
    named = hub.paths.parse(path)
    round_id, notes = date_in(file_name(path)), []
    if named and named.round_id in hub.rounds:
        round_id = named.round_id
    if round_id not in hub.rounds:
        round_id = _round_of_rows(hub, sheet) or round_id
    if round_id is None:
        window = hub.calendar.current(saved_at)
        round_id = window.round_id if window else hub.calendar.windows[-1].round_id
        notes = [note("file-name.assumed", round=round_id)]

    model = model_meant(path, contents)
    if named and contents.models.is_registered(named.model):
        if is_in_another_models_folder(hub, path, named.model):
            raise Unreadable(error("misplaced.two-models", found=Name(named.model), model=Name(model or "")))
        model = named.model
    if model is None:
        raise Unreadable(
            error("file-name.workbook", folder=Name(f"{hub.paths.forecast_folders[0]}/TEAM-MODEL/"))
        )
    if round_id in hub.rounds and hub.calendar.window(round_id).is_late(saved_at):
        notes.append(note("file-name.closed", round=round_id, model=Name(model)))
    patterns = [pattern for pattern in hub.paths.patterns if path.startswith(fixed_start(pattern))]
    pattern = named.pattern if named else (patterns or hub.paths.patterns)[0]
    return ForecastName(round_id, model, format_for(hub, round_id), pattern), notes


def _round_of_rows(hub: Hub, sheet: Entry) -> str | None:
    """Return the round that a table names. Without such a column, its horizons and end dates may show one."""
    mended = read_forecast_file(hub, table_loader(hub, sheet, "csv", None), None).mended
    rules = hub.row_rules()
    columns = {
        name: cells for name, cells in (mended.columns if mended else {}).items() if isinstance(cells, Column)
    }
    if rules.roles.round in columns:
        return spell(as_date(commonest_round(columns[rules.roles.round or ""])))
    for date_rule in rules.end_dates.evident_rules:
        if date_rule.end in columns and date_rule.horizon in columns:
            horizons, ends = columns[date_rule.horizon or ""], columns[date_rule.end]
            listed = rules.cell_types[date_rule.horizon or ""].allowed or ()
            if set(horizons.values) <= set(listed):
                return _round_with(hub, date_rule, [horizons[0]], {ends[0]})
            # The horizons are counted in the team's own way, so only the end dates show the round.
            by_the_dates = _round_with(hub, date_rule, listed, set(ends.values))
            return by_the_dates or _round_with(hub, date_rule, [horizons[0]], {ends[0]})
    return None


def _round_with(hub: Hub, rule: DateRule, horizons: Sequence[Cell], ends: set[Cell]) -> str | None:
    """Return the round in which some horizons have just these end dates."""
    for round_id in hub.rounds:
        tasks: list[Cells] = [{rule.start: round_id, rule.horizon or "": horizon} for horizon in horizons]
        if {spell(rule.end_of_row(task)) for task in tasks} == ends:
            return round_id
    return None


def format_for(hub: Hub, round_id: str) -> str:
    formats = hub.formats(round_id)
    return "csv" if "csv" in formats else formats[0]
