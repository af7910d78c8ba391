"""The report on a terminal."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

from hubcheck.findings import FileReport, Finding, Report, Severity
from hubcheck.report.wording import summary, where
from hubcheck.texts import Name, Text, printable, translate

# With more files than this, the worst come last, where they are still on the screen.
_MOST_IN_ORDER = 20
# With more than this, notes are left out.
_MOST_WITH_NOTES = 3
# The rules whose notes say what was assumed of a workbook. Other notes wait for `check` and `submit`.
_NOTES_ON_A_WORKBOOK = ("file-name", "stray-value")


class _Style(Enum):
    """Each value is an ANSI code."""

    BOLD = 1
    FAINT = 2
    RED = 31
    GREEN = 32
    YELLOW = 33
    CYAN = 36


_SEVERITY_LABELS = {
    Severity.ERROR: ("severity.error", _Style.RED),
    Severity.WARNING: ("severity.warning", _Style.YELLOW),
    Severity.NOTE: ("severity.note", _Style.CYAN),
}


@dataclass(frozen=True)
class Terminal:
    lang: str = "en"
    colour: bool = False
    unicode: bool = True

    def render(self, report: Report) -> str:
        """Return every file with its findings, and then the summary."""
        files = list(report.files)
        if len(files) > _MOST_IN_ORDER:
            files.sort(key=lambda file: (not file.ok, bool(file.warnings)))
        lines = [line for file in files for line in self._file(file, len(files))]
        if lines and lines[-1]:
            lines.append("")
        style = _Style.GREEN if report.ok else _Style.RED
        lines.append(self._paint(style, self._say(summary(report))))
        return "\n".join(lines)

    def mending(self, before: FileReport, after: FileReport, source: str | None, *, is_done: bool) -> str:
        """Return what `fix` mends in a file, and what it leaves. `source` is what a new file is made from."""
        mended = [finding for finding in before.findings if finding.fixable]
        if source:
            key = "fix.converted" if is_done else "fix.would-convert"
        elif mended:
            key = "fix.mended" if is_done else "fix.would"
        else:
            key = "fix.clean" if after.ok else "fix.cannot"
        lines = [self._say(Text(key, path=Name(before.path), source=Name(source or "")))]
        label = self._paint(_Style.GREEN, self._say(Text("fix.done" if is_done else "fix.to-do")))
        lines += [f"  {label}: {finding.message}" for finding in mended]
        return "\n".join(
            [*lines, *self.what_is_left(after, source, is_done=is_done or not (source or mended))]
        )

    def what_is_left(
        self, report: FileReport, source: str | None = None, *, is_done: bool = True
    ) -> list[str]:
        """Return the faults that a command leaves to the user, or else that the file is valid."""
        heading = Text("fix.left-in", source=Name(source)) if source else Text("fix.left")
        lines = [self._say(heading)] if report.errors else []
        for finding in report.findings:
            if not finding.is_note or finding.rule in _NOTES_ON_A_WORKBOOK:
                lines += self._finding(finding)
        if report.ok and report.is_checked:
            valid = "fix.valid-but" if report.warnings else "fix.valid"
            lines.append(f"  {self._tick} {self._say(Text(valid if is_done else 'fix.would-be-valid'))}")
        return lines

    def _file(self, file: FileReport, file_count: int) -> Iterator[str]:
        """Yield a file's lines. Among several files, a valid one takes a single line."""
        mark = self._tick if file.ok else self._cross
        if not file.is_checked:
            mark = self._paint(_Style.FAINT, "-")
        heading = f"{mark} {self._paint(_Style.BOLD, printable(file.path, 500))}"
        findings = [
            finding for finding in file.findings if file_count <= _MOST_WITH_NOTES or not finding.is_note
        ]
        if file_count > 1 and not file.errors and not file.warnings:
            yield "  ".join([heading, *(self._paint(_Style.FAINT, finding.message) for finding in findings)])
            return
        yield heading
        if file_count == 1:
            yield from (f"  {self._tick} {self._say(family.label)}" for family in file.passed)
        for finding in findings:
            yield from self._finding(finding)
        yield ""

    def _finding(self, finding: Finding) -> Iterator[str]:
        key, style = _SEVERITY_LABELS[Severity(finding.severity)]
        line = f"  {self._paint(style, self._say(Text(key)))}"
        lines = where(finding)
        if lines:
            line += f" ({self._say(lines)})"
        line += f": {finding.message}"
        if not finding.is_note:
            line += self._paint(_Style.FAINT, f" [{printable(finding.rule)}]")
        yield line
        if finding.hint:
            arrow = "→" if self.unicode else "->"
            yield f"    {arrow} {finding.hint}"

    @property
    def _tick(self) -> str:
        return self._paint(_Style.GREEN, "✓" if self.unicode else "ok")

    @property
    def _cross(self) -> str:
        return self._paint(_Style.RED, "✗" if self.unicode else "FAIL")

    def _paint(self, style: _Style, text: str) -> str:
        return f"\x1b[{style.value}m{text}\x1b[0m" if self.colour else text

    def _say(self, text: Text) -> str:
        return translate(text, self.lang)
