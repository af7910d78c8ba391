"""The report in GitHub's Markdown."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from hubcheck.findings import FileReport, Finding, Report
from hubcheck.report.wording import LINES_SHOWN, verdict, where
from hubcheck.texts import Few, Markup, Name, Text, code, markdown

MOST_FINDINGS = 15
_ICONS = {"error": "❌", "warning": "⚠️", "note": "ℹ️"}
_SAFE_IN_A_SHELL = re.compile(r"\w[\w./-]{0,250}", re.ASCII)


@dataclass(frozen=True)
class Markdown:
    lang: str = "en"
    # The address of a file, or of one of its lines, if it has one.
    link: Callable[[str, int | None], str | None] = lambda _path, _line: None
    # Ready Markdown to follow a file's findings, by its path.
    extras: Mapping[str, str] = field(default_factory=dict)

    def render(self, report: Report) -> str:
        return (
            f"## {'✅' if report.ok else '❌'} {self._say(verdict(report))}\n\n{self.files(report)}".rstrip()
        )

    def files(self, report: Report, room: int = 10**9) -> str:
        """Invalid files first. What does not fit in `room` characters is counted."""
        others = [
            file
            for file in report.files
            if not file.checked and {f.rule for f in file.findings} == {"review"}
        ]
        unchecked = {file.path for file in others}
        files = [file for file in report.files if file.path not in unchecked]
        files.sort(key=lambda file: (file.ok, not file.having("warning")))
        ending = []
        if others:
            paths = Few([Name(file.path) for file in others], 10)
            ending.append("👀 " + self._say(Text("report.others", count=len(others), paths=paths)))
        sections: list[str] = []
        room -= sum(map(len, ending)) + 500
        for number, file in enumerate(files):
            section = "\n".join(self._file(file, MOST_FINDINGS if len(files) < 10 else 5))
            if len(section) > room and not sections:
                section = "\n".join(self._file(file, 2))
            if (room := room - len(section) - 2) < 0:
                rest = files[number:]
                failed = sum(not file.ok for file in rest)
                sections.append(self._say(Text("report.more-files", count=len(rest), failed=failed)))
                break
            sections.append(section)
        return "\n\n".join(sections + ending)

    def _file(self, file: FileReport, most: int) -> Iterator[str]:
        icon = "❌" if not file.ok else "⚠️" if file.having("warning") else "✅"
        yield f"#### {icon} {self._linked(code(file.path), file.path)}\n"
        for finding in file.findings[:most]:
            yield self._finding(file.path, finding)
        if len(file.findings) > most:
            yield "- " + self._say(Text("report.more-findings", count=len(file.findings) - most))
        fixable = sum(finding.fixable for finding in file.findings)
        if fixable and _SAFE_IN_A_SHELL.fullmatch(file.path):
            yield "\n" + self._say(Text("report.run-fix", count=fixable))
            yield f"\n```\npython -m hubcheck fix {file.path}\n```"
        if file.path in self.extras:
            yield "\n" + self.extras[file.path]
        if file.passed:
            families = Few([Text(f"family.{family}") for family in file.passed], 20, separator="list.dot")
            yield f"\n<sub>{self._say(Text('report.passed', families=families))}</sub>"

    def _finding(self, path: str, finding: Finding) -> str:
        labels = [Markup(self._linked(str(line), path, line)) for line in finding.lines[:LINES_SHOWN]]
        lines = where(finding, labels)
        said = self._say(lines) if lines else ""
        place = f"**{said[:1].upper()}{said[1:]}** · " if said else ""
        icon = "🔧" if finding.fixable else _ICONS[finding.severity]
        item = f"- {icon} {place}{self._say(finding.message)}"
        # The command below the list says once what each fixable hint would repeat.
        hint = (
            finding.hint.values["hint"]
            if finding.fixable and isinstance(finding.hint, Text)
            else finding.hint
        )
        return f"{item}\\\n  → {self._say(hint)} <sub>{code(finding.rule)}</sub>" if hint else item

    def _linked(self, label: str, path: str, line: int | None = None) -> str:
        address = self.link(path, line)
        return f"[{label}]({address})" if address else label

    def _say(self, text: str) -> str:
        return markdown(text, self.lang)
