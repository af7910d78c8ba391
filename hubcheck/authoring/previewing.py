"""`preview`: one page with a team's forecast and its findings. The page needs no network."""

import html
from pathlib import Path

import numpy as np

from hubcheck.analysis.plots.preview import preview_figures
from hubcheck.authoring.fix import from_workbook
from hubcheck.checking.checker import CheckedFile
from hubcheck.checking.desk import Desk
from hubcheck.checking.selection import locate_all, select
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.findings import FileReport, Report, translated
from hubcheck.hub.hub import Hub, StrPath
from hubcheck.hub.paths import FileKind, file_name
from hubcheck.texts import Name, Text, translate

USUAL_PAGE = "preview.html"


def write_preview(hub: Hub, given: StrPath, out: Path | None, lang: str) -> tuple[FileReport, list[Text]]:
    """Draw a file or a workbook, or a folder's newest forecast. Return its report, and the lines to say."""
    out = out or hub.root / USUAL_PAGE
    if out.suffix.lower() not in (".html", ".htm"):
        raise problem("not-a-page", path=Name(out))
    path, checked, report = _newest_forecast(hub, given)
    name = hub.paths.parse(path)
    if checked.forecast is None or name is None or not np.isfinite(checked.forecast.values).any():
        return report, [Text("preview.undrawn")]

    figures, notes = preview_figures(hub, name, checked.forecast, lang)
    findings = [finding for finding in translated(Report((report,)), lang).findings if not finding.is_note]
    remarks = [*(finding.message for finding in findings), *(translate(text, lang) for text in notes)]
    verdict = translate(Text("fix.valid" if report.ok else "preview.invalid"), lang)
    title = html.escape(file_name(path))
    parts = [
        f'<!doctype html><html lang="{lang}"><meta charset="utf-8"><title>{title}</title>',
        f'<body style="font-family: sans-serif; margin: 2em"><h1>{title}</h1>',
        f"<p>{html.escape(verdict)}</p><ul>",
        *(f"<li>{html.escape(remark)}</li>" for remark in remarks),
        "</ul>",
        *(
            figure.to_html(full_html=False, include_plotlyjs=number == 0)
            for number, figure in enumerate(figures)
        ),
        "</body></html>",
    ]
    write_atomically(out, "\n".join(parts))
    return report, [*notes, Text("preview.wrote", source=Name(file_name(path)), path=Name(out))]


def _newest_forecast(hub: Hub, given: StrPath) -> tuple[str, CheckedFile, FileReport]:
    candidates = []
    for selection in select(hub, locate_all(hub.root, [given])):
        desk = Desk.of(selection)
        for path, workbook in desk.sources():
            if workbook or desk.checker.kind_of(path) is FileKind.FORECAST:
                name = hub.paths.parse(workbook.path if workbook else path)
                candidates.append((name.round_id if name else "", path, workbook, desk.checker))
    if not candidates:
        raise problem("no-forecast-named")
    _, path, workbook, checker = max(candidates, key=lambda candidate: candidate[0])
    if workbook:
        return workbook.path, workbook.checked, from_workbook(workbook).after
    checked = checker.check(path)
    return path, checked, checked.report
