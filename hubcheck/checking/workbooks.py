"""A team's workbook, the file that is made from it, and whether the two are in step.

Where a hub takes no CSV, a team's CSV file is such a source too.
"""

import datetime as dt
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path

import numpy as np

from hubcheck.checking.checker import CheckedFile, Checker
from hubcheck.checking.slips import slips_of_a_workbook
from hubcheck.checking.workbook_hints import with_workbook_hints
from hubcheck.checking.workbook_names import format_for, name_for
from hubcheck.checking.workbook_remarks import replaced_values, values_of, with_remarks, without_repeats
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
from hubcheck.findings import FileReport, Finding, Unreadable, error, errors_among, warning
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName, file_name, folder_of, suffix_of
from hubcheck.texts import Name

WORKBOOK_SUFFIXES = ("xlsx", "xlsm", "xls", "ods", "et", "numbers")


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
    # Whether `content` and `checked` are those of the file that `fill` has completed.
    is_filled_in: bool = False

    def in_its_rows(self, report: FileReport) -> FileReport:
        """Return a report on the written file whose only lines are the rows of the sheet."""
        of_the_sheet = {} if self.is_filled_in else {found.message: found for found in self.checked.findings}
        findings = []
        for finding in report.findings:
            if finding.lines:
                finding = of_the_sheet.get(finding.message) or replace(finding, lines=())
            findings.append(finding)
        return with_remarks(replace(report, findings=tuple(findings)), self.remarks)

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
        report = with_remarks(self.checked.report, self.remarks)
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
        name, notes = name_for(checker.contents, path, sheet, saved_at)
    except Unreadable as stop:
        named = hub.paths.parse(path)
        meant = replace(named, suffix=format_for(hub, named.round_id)).path if named else path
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
    is_filled_in = state is FileState.IN_STEP and file.read_bytes() != content
    if is_filled_in:
        # `fill` has completed it, so the file is what counts.
        content = file.read_bytes()
        files = Overlay(checker.contents.files, {name.path: Entry.holding(content)})
        checked = replace(checker, contents=HubContents(hub, files)).check(name.path)
    remarks = without_repeats(slips_of_a_workbook(read.forecast, checker.contents), checked.findings)
    if _is_open(source):
        saved = f"{hub.calendar.local(saved_at):%Y-%m-%d %H:%M}"
        remarks.append(warning("stale-file.unsaved", workbook=Name(source.name), saved=Name(saved)))
    if state is FileState.STALE:
        remarks += replaced_values(checker, name, file, read.forecast)
    return Workbook(source, file, name.path, state, content, checked, tuple(remarks), is_filled_in)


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
    given, held = values_of(forecast), values_of(made)
    is_blank = made is not None and not held and not made.table.set_aside
    if entry is None or is_blank:
        return FileState.ABSENT if content and forecast else FileState.UNUSABLE
    if not given:
        return FileState.BLANK if forecast else FileState.UNUSABLE

    is_later = file.stat().st_mtime >= saved_at.timestamp()
    has_the_same_tasks = {row[:-1] for row in given} == {row[:-1] for row in held}
    lacks_only_blanks = given == held and forecast is not None and forecast.size > len(given)
    is_filled_in = is_later and has_the_same_tasks and (given.items() < held.items() or lacks_only_blanks)
    if is_filled_in and not errors_among(read.findings):
        return FileState.IN_STEP
    # A file that has only been saved again, as by Excel, loses nothing if it is written anew.
    if given == held and made and made.size == len(held) and content:
        return FileState.ABSENT
    if is_later:
        return FileState.EDITED
    return FileState.STALE if content else FileState.UNUSABLE
