"""A team's workbook, the file that is made from it, and whether the two are in step.

Where a hub takes no CSV, a team's CSV file is such a source too.
"""

import datetime as dt
import math
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path

import numpy as np

from hubcheck.checking.checker import CheckedFile, Checker, content_errors
from hubcheck.checking.rules.right_name import date_in, is_in_another_models_folder, model_meant
from hubcheck.checking.slips import slips_of_a_workbook
from hubcheck.checking.workbook_hints import with_workbook_hints
from hubcheck.columns import Column
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast
from hubcheck.contents.forecast_file import (
    ForecastFile,
    read_forecast_file,
    read_named_forecast,
    table_loader,
)
from hubcheck.files.formats import CONVERTED_SUFFIXES, SIGNATURE_BYTES, Format, format_of
from hubcheck.files.sources import Entry, Overlay, entry_on_disk
from hubcheck.files.workbook import workbook_as_csv
from hubcheck.files.writers import table_bytes
from hubcheck.findings import FileReport, Finding, Unreadable, error, errors_among, key_of, note, warning
from hubcheck.hub.cells import Cell, as_date, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName, file_name, fixed_start, folder_of, suffix_of
from hubcheck.reading.round_column import commonest_round
from hubcheck.texts import Name

WORKBOOK_SUFFIXES = ("xlsx", "xlsm", "xls", "ods", "et", "numbers")
_SAYS_LESS_THAN_A_SLIP = "far-from-data.published"


class FileState(Enum):
    """How the file that is sent stands to its workbook."""

    # There is none yet, or none with any value that the workbook lacks.
    ABSENT = auto()
    IN_STEP = auto()
    # The workbook was saved later, and has other values.
    STALE = auto()
    # The file was saved later, and has other values.
    EDITED = auto()
    # The file has values, and the workbook is still the blank one.
    BLANK = auto()
    # The workbook gives no forecast.
    UNUSABLE = auto()


@dataclass(frozen=True)
class Workbook:
    source: Path
    # The file that is made from it: on disk, and by its path in the hub.
    file: Path
    path: str
    state: FileState
    # What that file should hold, and its check. Lines are the rows of the sheet.
    content: bytes
    checked: CheckedFile
    # What only the workbook shows: its slips, that it is open, and what it changes in an earlier file.
    remarks: tuple[Finding, ...] = ()

    def with_remarks(self, report: FileReport) -> FileReport:
        """Return a report on the file, with what only the workbook shows."""
        own_keys = set(map(key_of, self.remarks))
        if own_keys & {"stray-value.published", "stray-value.other-week"}:
            own_keys |= {"stray-value.published", _SAYS_LESS_THAN_A_SLIP}
        others = [finding for finding in report.findings if key_of(finding) not in own_keys]
        return replace(report, findings=(*others, *self.remarks))

    @property
    def needs_writing(self) -> bool:
        return self.state in (FileState.ABSENT, FileState.STALE)

    @property
    def has_values(self) -> bool:
        return self.checked.forecast is not None and bool(np.isfinite(self.checked.forecast.values).any())

    @property
    def is_blank(self) -> bool:
        return self.checked.forecast is not None and not self.has_values

    @property
    def shown_path(self) -> str:
        """The workbook's own path, for findings that the team mends there."""
        return f"{folder_of(self.path)}/{self.source.name}"

    @property
    def report(self) -> FileReport:
        """What is left to the team. Faults of form are none, since the file is written without them."""
        report = self.with_remarks(self.checked.report)
        return replace(report, findings=tuple(finding for finding in report.findings if not finding.fixable))

    @property
    def staleness(self) -> Finding:
        return error("stale-file", file=Name(self.file.name), workbook=Name(self.source.name))

    def disagreement(self) -> Finding | None:
        if self.state is FileState.EDITED:
            return error("one-file.converted", file=Name(self.file.name), workbook=Name(self.source.name))
        return self.staleness if self.state is FileState.STALE else None


def is_a_source(hub: Hub, file: Path) -> bool:
    """Say whether a file is one that is not sent itself, but that a forecast is made from."""
    suffix, name = suffix_of(file.name).lower(), hub.paths.parse(file.name)
    is_unwanted_csv = name is not None and suffix == "csv" and "csv" not in hub.formats(name.round_id)
    if not (suffix in WORKBOOK_SUFFIXES or is_unwanted_csv) or is_a_lock_file(file) or not file.is_file():
        return False
    # A CSV file that was only renamed is told to get its name back.
    with file.open("rb") as stream:
        return is_unwanted_csv or format_of(stream.read(SIGNATURE_BYTES)) is not Format.CSV


def is_a_lock_file(file: Path) -> bool:
    """Say whether a file is the mark that Excel, WPS or LibreOffice leaves beside an open workbook."""
    return file.name.startswith(("~$", ".~"))


def _is_open(source: Path) -> bool:
    """Say whether a spreadsheet has a workbook open, and may hold changes that are not saved."""
    return any(is_a_lock_file(other) and source.name[2:] in other.name for other in source.parent.iterdir())


def read_workbook(checker: Checker, source: Path, path: str) -> Workbook:
    """Work out the file that the workbook at `path` gives, and set it beside the one on disk."""
    hub = checker.hub
    saved_at = dt.datetime.fromtimestamp(source.stat().st_mtime, dt.UTC)
    try:
        sheet = _sheet_of(hub, source)
        name, notes = _name_for(checker.contents, path, sheet, saved_at)
    except Unreadable as stop:
        named = hub.paths.parse(path)
        meant = replace(named, suffix=_format_for(hub, named.round_id)).path if named else path
        return Workbook(
            source,
            source.with_name(file_name(meant)),
            meant,
            FileState.UNUSABLE,
            b"",
            CheckedFile(path, stop.findings),
        )

    file = source.with_name(file_name(name.path))
    read = read_forecast_file(hub, table_loader(hub, sheet, "csv", name.round_id), name)
    of_content = checker.check_content(name.path, read)
    content = _content_for(of_content, name, sheet)
    files = Overlay(checker.contents.files, {name.path: Entry.holding(content)})
    checked = replace(checker, contents=HubContents(hub, files)).check(
        name.path, table_loader(hub, sheet, "csv", name.round_id)
    )
    findings = with_workbook_hints(checked.findings, hub, name, checked.forecast) + notes
    checked = replace(checked, findings=findings, mend=of_content.mend)

    state = _state_of(hub, name, file, saved_at, read.forecast, content)
    if state is FileState.IN_STEP and file.read_bytes() != content:
        # `fill` has completed it, so the file is what counts.
        content = file.read_bytes()
        files = Overlay(checker.contents.files, {name.path: Entry.holding(content)})
        checked = replace(checker, contents=HubContents(hub, files)).check(name.path)
    remarks = _without_repeats(slips_of_a_workbook(read.forecast, checker.contents), checked.findings)
    if _is_open(source):
        saved = f"{hub.calendar.local(saved_at):%Y-%m-%d %H:%M}"
        remarks.append(warning("stale-file.unsaved", workbook=Name(source.name), saved=Name(saved)))
    if state is FileState.STALE:
        remarks += _replaced_values(hub, name, file, read.forecast)
    return Workbook(source, file, name.path, state, content, checked, tuple(remarks))


def _without_repeats(slips: list[Finding], findings: list[Finding]) -> list[Finding]:
    """Leave out the slips that say again what the check has said of the level or the unit."""
    others = [finding for finding in findings if key_of(finding) != _SAYS_LESS_THAN_A_SLIP]
    if not any(finding.rule in ("far-from-data", "wrong-unit") for finding in others):
        return slips
    return [slip for slip in slips if key_of(slip) not in ("stray-value.published", "stray-value.step")]


def _replaced_values(hub: Hub, name: ForecastName, file: Path, forecast: Forecast | None) -> list[Finding]:
    """Warn of the values that writing a stale file anew will change. It may have been edited too."""
    entry = entry_on_disk(file)
    if entry is None or content_errors(hub, entry, name):
        return []  # It had to be replaced anyway.
    earlier = read_named_forecast(hub, entry, name).forecast
    given, held = _values_of(forecast), _values_of(earlier)
    changed = [row for row, value in given.items() if held.get(row, value) != value]
    if forecast is None or not changed:
        return []
    first = changed[0]
    task = dict(zip(forecast.rules.round.task_ids, first, strict=False))
    free_task = {name: task[name] for name in forecast.rules.free_task_ids}
    return [
        warning(
            "stale-file.replaced",
            changed=len(changed),
            file=Name(file.name),
            task=forecast.describe(free_task),
            id=first[-1],
            old=held[first],
            new=given[first],
        )
    ]


def _sheet_of(hub: Hub, source: Path) -> Entry:
    """Return a source's table as CSV. Raises Unreadable if it has none."""
    entry, suffix = entry_on_disk(source.resolve()), suffix_of(source.name).lower()
    if entry is None or suffix not in CONVERTED_SUFFIXES:
        raise Unreadable(error("file-format.workbook", found=f".{suffix}"))
    if suffix == "csv":
        return entry
    name = hub.paths.parse(source.name)
    columns = hub.nearest_row_rules(name.round_id if name else None).columns.values()
    return Entry.holding(workbook_as_csv(entry, list(columns), hub.settings.limits))


def _name_for(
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
    return ForecastName(round_id, model, _format_for(hub, round_id), pattern), notes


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
            horizon, end = columns[date_rule.horizon or ""][0], columns[date_rule.end][0]
            for round_id in hub.rounds:
                if (
                    spell(date_rule.end_of_row({date_rule.start: round_id, date_rule.horizon or "": horizon}))
                    == end
                ):
                    return round_id
    return None


def _format_for(hub: Hub, round_id: str) -> str:
    formats = hub.formats(round_id)
    return "csv" if "csv" in formats else formats[0]


def _content_for(checked: CheckedFile, name: ForecastName, sheet: Entry) -> bytes:
    """Return a table in the hub's form. A file with typed columns can hold only a valid one."""
    if name.suffix == "csv":
        return checked.mend() if checked.mend and checked.can_be_mended else sheet.read()
    if checked.forecast and all(finding.fixable for finding in checked.report.errors):
        return table_bytes(checked.forecast.to_arrow(), name.suffix)
    return b""


def _state_of(
    hub: Hub, name: ForecastName, file: Path, saved_at: dt.datetime, forecast: Forecast | None, content: bytes
) -> FileState:
    entry = entry_on_disk(file)
    if entry and not entry.is_file:
        return FileState.EDITED
    if entry and entry.read() == content:
        return FileState.IN_STEP
    read = read_named_forecast(hub, entry, name) if entry else ForecastFile([])
    made = read.forecast
    given, held = _values_of(forecast), _values_of(made)
    is_blank = made is not None and not held and not made.table.set_aside
    if entry is None or is_blank:
        return FileState.ABSENT if content and forecast else FileState.UNUSABLE
    if not given:
        return FileState.BLANK if forecast else FileState.UNUSABLE

    is_later = file.stat().st_mtime >= saved_at.timestamp()
    has_the_same_tasks = {row[:-1] for row in given} == {row[:-1] for row in held}
    is_filled_in = is_later and has_the_same_tasks and given.items() < held.items()
    if is_filled_in and not errors_among(read.findings):
        return FileState.IN_STEP
    # A file that has only been saved again, as by Excel, loses nothing if it is written anew.
    if given == held and made and made.size == len(held) and content:
        return FileState.ABSENT
    if is_later:
        return FileState.EDITED
    return FileState.STALE if content else FileState.UNUSABLE


def _values_of(forecast: Forecast | None) -> dict[tuple[Cell, ...], float]:
    """Return each number by the cells of its row, of which the id is the last."""
    if forecast is None:
        return {}
    names = [*forecast.rules.round.task_ids, "output_type", "output_type_id"]
    rows = zip(*(forecast.columns[name].decoded().tolist() for name in names), strict=True)
    return {
        row: value for row, value in zip(rows, forecast.values.tolist(), strict=True) if math.isfinite(value)
    }
