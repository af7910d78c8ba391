"""Rewriting a file whose meaning is plain. Whatever is not plain stays as it was."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa

from hubcheck.checks.checker import Checker
from hubcheck.checks.forecast.content import Content
from hubcheck.checks.selection import from_outside, select
from hubcheck.checks.target_files import read_target_file
from hubcheck.columns import Column
from hubcheck.files.encoding import decode
from hubcheck.files.sources import Entry, Overlay
from hubcheck.files.table import Origin
from hubcheck.files.writers import csv_text, table_bytes
from hubcheck.findings import FileReport, Report, translated
from hubcheck.hub.hub import Hub, StrPath
from hubcheck.reading.numbers import Numbers, edited
from hubcheck.reading.sheet import Sheet
from hubcheck.texts import printable


@dataclass(frozen=True)
class Mend:
    """`content` is None where nothing can be mended. `after` has what is left to the user."""

    file: Path
    before: FileReport
    after: FileReport
    content: bytes | None

    def diff(self) -> str:
        if self.content is None or self.file.suffix.lower() in (".parquet", ".arrow"):
            return ""
        # The old text is shown as other readers see it, so that a change of encoding shows too.
        raw = self.file.read_bytes()
        old = (decode(raw)[0] if b"\0" in raw else raw.decode("utf-8-sig", "replace")).splitlines()
        new = self.content.decode().splitlines()
        lines = difflib.unified_diff(
            old, new, f"a/{self.before.path}", f"b/{self.before.path}", lineterm="", n=1
        )
        return "\n".join("\t".join(printable(part, 1000) for part in line.split("\t")) for line in lines)


def plan_fixes(hub: Hub, paths: Iterable[StrPath], lang: str) -> Iterable[Mend]:
    chosen = select(hub, paths)
    checker = Checker(hub, Overlay(hub.files, from_outside(hub, chosen)))
    for name, file in chosen.items():
        before, read = checker.examine(name)
        after, content = before, None
        if any(finding.fixable for finding in before.findings):
            content = _rewritten(checker, name, read)
            after = Checker(hub, Overlay(checker.files, {name: Entry.holding(content)})).check(name)
        shown = name if file.is_relative_to(hub.root) else str(file)
        before, after = translated(Report((replace(before, path=shown), after)), lang).files
        yield Mend(file.resolve(), before, after, content)


def _rewritten(checker: Checker, name: str, read: Content | None) -> bytes:
    if checker.role(name) == "metadata":
        return checker.registry.file(name).text.encode()
    if read and read.forecast and read.forecast.sheet.table.origin == Origin.TYPED:
        return table_bytes(read.forecast.to_arrow(), name.rpartition(".")[2].lower())
    entry = checker.files.get(name)
    assert entry
    return _as_csv(read.sheet if read and read.sheet else read_target_file(checker.hub, name, entry).sheet)


def _as_csv(sheet: Sheet) -> bytes:
    table = sheet.table
    kept = [position for position, name in enumerate(table.names) if name not in table.from_path]
    columns = [_texts(table.columns[position], sheet.mended.get(position)) for position in kept]
    return csv_text([[table.names[position] for position in kept], *zip(*columns, strict=True)]).encode()


def _texts(source: pa.ChunkedArray, mended: Column | Numbers | None) -> list[str]:
    """Numbers keep their digits: only the marks around them change."""
    if isinstance(mended, Column):
        return [mended.values[code] for code in mended.codes.tolist()]
    texts: list[str] = source.cast(pa.string()).to_pylist()
    for slip in mended.slips if mended else ():
        for row in slip.rows.tolist():
            texts[row] = edited(texts[row], slip.edits or ())
    return texts
