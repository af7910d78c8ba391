"""The report in GitHub's Markdown."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from hubcheck.findings import FileReport, Finding, Report, Severity
from hubcheck.report.wording import LINES_SHOWN, summary, where
from hubcheck.texts import Few, Markup, Name, Text, code, markdown

MOST_FINDINGS = 15
# With so many files, each shows only its first few findings.
_MANY_FILES = 10
_MOST_FINDINGS_OF_MANY = 5
_ROOM_FOR_THE_ENDING = 500
_ICONS = {Severity.ERROR: "❌", Severity.WARNING: "⚠️", Severity.NOTE: "ℹ️"}
_SAFE_IN_A_SHELL = re.compile(r"\w[\w./-]{0,250}", re.ASCII)


@dataclass(frozen=True)
class Markdown:
    lang: str = "en"
    # Gives the address of a file, or of one of its lines, if it has one.
    link: Callable[[str, int | None], str | None] = lambda _path, _line: None
    # Ready Markdown to follow a file's findings, by its path.
    extras: Mapping[str, str] = field(default_factory=dict)

    def render(self, report: Report) -> str:
        icon = "✅" if report.ok else "❌"
        if not any(file.is_checked for file in report.files):
            icon = "👀"
        return f"## {icon} {self._say(summary(report))}\n\n{self.files(report)}".rstrip()

    def files(self, report: Report, room: int = 10**9) -> str:
        """Return a section for each file, the worst first. What does not fit in `room` is counted."""
        others = [Name(file.path) for file in report.files if not file.is_checked]
        ending = []
        if others:
            ending.append("👀 " + self._say(Text("report.others", count=len(others), paths=Few(others, 10))))
        checked = [file for file in report.files if file.is_checked]
        checked.sort(key=lambda file: (file.ok, not file.warnings))
        room -= sum(map(len, ending)) + _ROOM_FOR_THE_ENDING
        return "\n\n".join(self._sections(checked, room) + ending)

    def _sections(self, files: list[FileReport], room: int) -> list[str]:
        most_findings = MOST_FINDINGS if len(files) < _MANY_FILES else _MOST_FINDINGS_OF_MANY
        sections: list[str] = []
        for file in files:
            section = self._file(file, most_findings)
            if not sections and len(section) > room:
                section = self._file(file, 2)
            room -= len(section) + len("\n\n")
            if room < 0:
                break
            sections.append(section)
        left_out = files[len(sections) :]
        if left_out:
            failed = sum(not file.ok for file in left_out)
            sections.append(self._say(Text("report.more-files", count=len(left_out), failed=failed)))
        return sections

    def _file(self, file: FileReport, most_findings: int) -> str:
        lines = [f"#### {self._icon(file)} {self._linked(code(file.path), file.path)}\n"]
        lines += [self._finding(file.path, finding) for finding in file.findings[:most_findings]]
        left_out = len(file.findings) - most_findings
        if left_out > 0:
            lines.append("- " + self._say(Text("report.more-findings", count=left_out)))
        fixable = sum(finding.fixable for finding in file.findings)
        if fixable and _SAFE_IN_A_SHELL.fullmatch(file.path):
            lines.append("\n" + self._say(Text("report.run-fix", count=fixable)))
            lines.append(f"\n```\npython -m hubcheck fix {file.path}\n```")
        if file.path in self.extras:
            lines.append("\n" + self.extras[file.path])
        if file.passed:
            families = Few([family.label for family in file.passed], 20, separator="list.dot")
            lines.append(f"\n<sub>{self._say(Text('report.passed', families=families))}</sub>")
        return "\n".join(lines)

    @staticmethod
    def _icon(file: FileReport) -> str:
        if not file.ok:
            return "❌"
        return "⚠️" if file.warnings else "✅"

    def _finding(self, path: str, finding: Finding) -> str:
        icon = "🔧" if finding.fixable else _ICONS[Severity(finding.severity)]
        item = f"- {icon} "
        links = [Markup(self._linked(str(line), path, line)) for line in finding.lines[:LINES_SHOWN]]
        lines = where(finding, links)
        if lines:
            place = self._say(lines)
            item += f"**{place[0].upper()}{place[1:]}** · "
        item += self._say(finding.message)

        hint = finding.hint
        if finding.fixable and isinstance(hint, Text):
            # The command below the list says once that `fix` can mend it.
            hint = hint.values["hint"]
        if hint:
            item += f"\\\n  → {self._say(hint)} <sub>{code(finding.rule)}</sub>"
        return item

    def _linked(self, label: str, path: str, line: int | None = None) -> str:
        address = self.link(path, line)
        return f"[{label}]({address})" if address else label

    def _say(self, text: str) -> str:
        return markdown(text, self.lang)
