"""The report on a terminal."""

from collections.abc import Iterator
from dataclasses import dataclass

from hubcheck.findings import FileReport, Finding, Report
from hubcheck.report.wording import verdict, where
from hubcheck.texts import Name, Text, printable, translate

# With more files than this, a valid one takes a single line.
MOST_IN_FULL = 20
_COLOURS = {"error": "31", "warning": "33", "note": "36", "passed": "32", "path": "1", "aside": "2"}


@dataclass(frozen=True)
class Terminal:
    lang: str = "en"
    colour: bool = False
    unicode: bool = True

    def render(self, report: Report) -> str:
        in_full = len(report.files) <= MOST_IN_FULL
        files = (
            report.files
            if in_full
            else sorted(report.files, key=lambda f: (not f.ok, bool(f.having("warning"))))
        )
        lines = [line for file in files for line in self._file(file, in_full)]
        summary = self._paint("passed" if report.ok else "error", translate(verdict(report), self.lang))
        return "\n".join([*lines, *[""] * (bool(lines) and lines[-1] != ""), summary])

    def mending(self, before: FileReport, after: FileReport, *, is_done: bool) -> str:
        """What `fix` mends in a file, and what it leaves."""
        mended = [f"  {self._mark(True)} {finding.message}" for finding in before.findings if finding.fixable]
        key = "fix.clean" if not mended else "fix.mended" if is_done else "fix.would"
        lines = [translate(Text(key, path=Name(before.path)), self.lang), *mended]
        if left := after.having("error"):
            lines += [
                translate(Text("fix.left"), self.lang),
                *(line for f in left for line in self._finding(f)),
            ]
        return "\n".join(lines)

    def _finding(self, finding: Finding) -> Iterator[str]:
        label = self._paint(finding.severity, translate(Text(f"severity.{finding.severity}"), self.lang))
        place = f" ({translate(lines, self.lang)})" if (lines := where(finding)) else ""
        rule = self._paint("aside", f" [{printable(finding.rule)}]") if finding.severity != "note" else ""
        yield f"  {label}{place}: {finding.message}{rule}"
        if finding.hint:
            yield f"    {'→' if self.unicode else '->'} {finding.hint}"

    def _file(self, file: FileReport, in_full: bool) -> Iterator[str]:
        yield f"{self._mark(file.ok)} {self._paint('path', printable(file.path, 500))}"
        for family in file.passed if in_full else ():
            yield f"  {self._mark(True)} {translate(Text(f'family.{family}'), self.lang)}"
        findings = [finding for finding in file.findings if in_full or finding.severity != "note"]
        for finding in findings:
            yield from self._finding(finding)
        if in_full or findings:
            yield ""

    def _mark(self, ok: bool) -> str:
        good, bad = ("✓", "✗") if self.unicode else ("ok", "FAIL")
        return self._paint("passed", good) if ok else self._paint("error", bad)

    def _paint(self, role: str, text: str) -> str:
        return f"\x1b[{_COLOURS[role]}m{text}\x1b[0m" if self.colour else text
