"""Rewriting a file whose meaning is plain. Whatever is not plain stays as it was."""

import difflib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from hubcheck.checker import Checker
from hubcheck.data.contents import HubContents
from hubcheck.files.encoding import decode
from hubcheck.files.sources import Entry, Overlay
from hubcheck.findings import FileReport, Report, translated
from hubcheck.hub.hub import Hub, StrPath
from hubcheck.selection import Selection, locate_all, select
from hubcheck.texts import printable


@dataclass(frozen=True)
class Mend:
    """What `fix` would do to one file."""

    file: Path
    before: FileReport
    # What is left to the user.
    after: FileReport
    # None where nothing can be mended.
    content: bytes | None

    def diff(self) -> str:
        """Return the change as a unified diff. A binary file has none."""
        if self.content is None or self.file.suffix.lower() in (".parquet", ".arrow"):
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
    hub, files, kinds = selection.hub, selection.hub_files(), selection.kinds()
    checker = Checker(HubContents(hub, files), kinds=kinds)
    for path, file in selection.files.items():
        checked = checker.check(path)
        before = after = checked.report
        content = None
        if checked.mend and any(finding.fixable for finding in before.findings):
            content = checked.mend()
            mended_hub = HubContents(hub, Overlay(files, {path: Entry.holding(content)}))
            after = Checker(mended_hub, kinds=kinds).check(path).report
        if not file.is_relative_to(hub.root):
            before = replace(before, path=str(file))
        before, after = translated(Report((before, after)), lang).files
        yield Mend(file.resolve(), before, after, content)
