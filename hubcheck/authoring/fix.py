"""Rewriting a file whose meaning is plain. Whatever is not plain stays as it was."""

import difflib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from hubcheck.checking.checker import Checker
from hubcheck.checking.desk import Desk
from hubcheck.checking.selection import locate_all, path_in_hub, select
from hubcheck.checking.workbooks import FileState, Workbook
from hubcheck.contents.contents import HubContents
from hubcheck.errors import problem
from hubcheck.files.encoding import decode
from hubcheck.files.sources import Entry, Overlay
from hubcheck.findings import FileReport, Report, translated
from hubcheck.hub.hub import Hub, StrPath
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
    located = locate_all(hub.root, paths)
    for path in located:
        if path.is_dir() and not any(path.iterdir()):
            raise problem("empty-folder", path=Name(path.name))
    for selection in select(hub, located):
        yield from _plan(Desk.of(selection), lang)


def _plan(desk: Desk, lang: str) -> Iterator[Mend]:
    for path, workbook in desk.sources():
        file = desk.selection.files[path]
        mend = from_workbook(workbook) if workbook else mend_in_place(desk.checker, path, file)
        before = mend.before
        if not file.is_relative_to(desk.selection.hub.root):
            before = replace(before, path=str(mend.file))
        elif mend.source:
            before = replace(before, path=path_in_hub(desk.selection.hub, mend.file))
        before, after = translated(Report((before, mend.after)), lang).files
        yield replace(mend, before=before, after=after)


def with_file(checker: Checker, path: str, content: bytes) -> Checker:
    """Return a checker for which the file at `path` has this content."""
    files = Overlay(checker.contents.files, {path: Entry.holding(content)})
    return Checker(HubContents(checker.hub, files), kinds={**checker.kinds, path: checker.kind_of(path)})


def mend_in_place(checker: Checker, path: str, file: Path) -> Mend:
    checked = checker.check(path)
    report = checked.report
    if not checked.mend or not any(finding.fixable for finding in report.findings):
        return Mend(file.resolve(), report, report, None)
    content = checked.mend()
    return Mend(file.resolve(), report, with_file(checker, path, content).check(path).report, content)


def from_workbook(workbook: Workbook) -> Mend:
    """Plan the file that is written beside a workbook. A sheet's own form is no fault, so none is listed."""
    report = workbook.report
    if workbook.needs_writing:
        return Mend(workbook.file, replace(report, findings=()), report, workbook.content, workbook.source)
    disagreement = workbook.disagreement()
    if disagreement:
        report = FileReport(report.path, (disagreement,))
    if workbook.state is not FileState.IN_STEP:
        report = replace(report, path=workbook.shown_path)
    return Mend(workbook.source, report, report, None)
