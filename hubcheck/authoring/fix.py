"""Rewriting a file whose meaning is plain. Whatever is not plain stays as it was."""

import difflib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from hubcheck.authoring.converting import (
    converted_path,
    needs_converting,
    round_in_name,
    table_as_csv,
    would_lose_values,
)
from hubcheck.checking.checker import Checker
from hubcheck.checking.selection import Selection, locate_all, select
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast_file import read_forecast_file, table_loader
from hubcheck.files.encoding import decode
from hubcheck.files.sources import Entry, Overlay
from hubcheck.files.writers import table_bytes
from hubcheck.findings import FileReport, Finding, Report, Unreadable, error, translated
from hubcheck.hub.hub import Hub, StrPath
from hubcheck.hub.paths import FileKind, file_name, suffix_of
from hubcheck.texts import Name, printable


@dataclass(frozen=True)
class Mend:
    """What `fix` would do to one file."""

    file: Path
    before: FileReport
    # What is left to the user.
    after: FileReport
    # None where nothing can be mended.
    content: bytes | None
    # The workbook or CSV file that `file` is made from, and that stays as it is.
    source: Path | None = None

    def diff(self) -> str:
        """Return the change as a unified diff. A binary file has none, nor a new one."""
        if self.content is None or self.source or self.file.suffix.lower() in (".parquet", ".arrow"):
            return ""
        old = _as_other_readers_see_it(self.file.read_bytes()).splitlines()
        new = self.content.decode().splitlines()
        path = self.before.path
        lines = difflib.unified_diff(old, new, f"a/{path}", f"b/{path}", lineterm="", n=1)
        return "\n".join(map(_printable_with_tabs, lines))


def _as_other_readers_see_it(content: bytes) -> str:
    """Decode as UTF-8, so that a change of encoding shows in the diff. UTF-16 would be all noise."""
    if b"\0" in content:
        return decode(content)[0]
    return content.decode("utf-8-sig", "replace")


def _printable_with_tabs(line: str) -> str:
    return "\t".join(printable(part, 1000) for part in line.split("\t"))


def plan_fixes(hub: Hub, paths: Iterable[StrPath], lang: str) -> Iterator[Mend]:
    """Yield what can be mended in each file. Nothing is written."""
    for selection in select(hub, locate_all(hub.root, paths)):
        yield from _plan(selection, lang)


def _plan(selection: Selection, lang: str) -> Iterator[Mend]:
    hub = selection.hub
    checker = Checker(HubContents(hub, selection.hub_files()), kinds=selection.kinds())
    to_convert = [
        path
        for path in selection.files
        if checker.kind_of(path) is FileKind.FORECAST and needs_converting(hub, path)
    ]
    conversions = {path: _convert(checker, path, selection.files[path]) for path in to_convert}
    replaced = {mend.after.path for mend in conversions.values() if mend.content is not None}
    for path, file in selection.files.items():
        if path in replaced:
            continue
        mend = conversions.get(path) or _mend_in_place(checker, path, file)
        before = mend.before
        if not file.is_relative_to(hub.root):
            before = replace(before, path=str(mend.file))
        before, after = translated(Report((before, mend.after)), lang).files
        yield replace(mend, before=before, after=after)


def _with_file(checker: Checker, path: str, content: bytes) -> Checker:
    """Return a checker for which the file at `path` has this content."""
    files = Overlay(checker.contents.files, {path: Entry.holding(content)})
    return Checker(HubContents(checker.hub, files), kinds={**checker.kinds, path: checker.kind_of(path)})


def _mend_in_place(checker: Checker, path: str, file: Path) -> Mend:
    checked = checker.check(path)
    report = checked.report
    if not checked.mend or not any(finding.fixable for finding in report.findings):
        return Mend(file.resolve(), report, report, None)
    content = checked.mend()
    return Mend(file.resolve(), report, _with_file(checker, path, content).check(path).report, content)


def _convert(checker: Checker, path: str, source: Path) -> Mend:
    """Plan the file that is written beside `source`, with its faults of form mended."""
    hub = checker.hub

    def refusal(findings: list[Finding]) -> Mend:
        report = FileReport(path, tuple(replace(finding, fixable=False) for finding in findings))
        return Mend(source, report, report, None)

    entry = checker.contents.files.get(path)
    if (
        entry is None or not entry.is_file or source.name.startswith("~$")
    ):  # Excel's mark on an open workbook.
        return _mend_in_place(checker, path, source)
    try:
        table = table_as_csv(hub, path, entry)
    except Unreadable as stop:
        return refusal(stop.findings)
    new_path = converted_path(hub, path)
    load_table = table_loader(hub, table, "csv", round_in_name(hub, path))
    checked = checker.check_content(new_path, read_forecast_file(hub, load_table, hub.paths.parse(new_path)))

    if suffix_of(new_path) == "csv":
        content = checked.mend() if checked.mend and checked.can_be_mended else table.read()
    elif checked.forecast and all(finding.fixable for finding in checked.report.errors):
        content = table_bytes(checked.forecast.to_arrow(), suffix_of(new_path))
    else:
        return refusal([finding for finding in checked.report.errors if not finding.fixable])

    file = source.with_name(file_name(new_path))
    if would_lose_values(hub, new_path, file, content):
        return refusal([error("one-file.converted", other=Name(file.name))])
    converted = replace(checker, kinds={new_path: FileKind.FORECAST})
    return Mend(
        file, checked.report, _with_file(converted, new_path, content).check(new_path).report, content, source
    )
