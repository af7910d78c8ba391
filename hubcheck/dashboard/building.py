"""Writing the site. Its data is scripts, since a page that is opened as a file cannot fetch JSON."""

import secrets
from codecs import BOM_UTF8
from collections.abc import Iterator, Mapping
from importlib import resources
from itertools import chain, product
from pathlib import Path
from typing import Any

import pandas as pd
from markdown_it import MarkdownIt

from hubcheck.analysis.scoring.hub_scores import HubScores
from hubcheck.dashboard.boards import Boards
from hubcheck.dashboard.charts import Charts
from hubcheck.dashboard.figures import literal, page_notes
from hubcheck.dashboard.folder import SiteFolder
from hubcheck.dashboard.for_teams import coming_round
from hubcheck.dashboard.models import ModelsPart
from hubcheck.dashboard.places import subject_names
from hubcheck.dashboard.shapes import OfferedFile, Site, Subject, SubjectCell, Translations
from hubcheck.hub.cells import Cell
from hubcheck.hub.hub import Hub
from hubcheck.report.csv_table import csv_parts
from hubcheck.texts import Name, Text
from hubcheck.texts.catalogue import LANGUAGES, templates


def write_dashboard(scores: HubScores, out: Path, lang: str) -> Iterator[Text]:
    """Write the site into the folder `out`, from the scores of `score_for_dashboard`. Yield its notes."""
    hub, folder, build = scores.hub, SiteFolder(out), secrets.token_hex(6)
    models = ModelsPart(hub, scores.files)
    boards = Boards(hub, scores)
    charts = Charts(hub, scores, models.ensemble)
    names_by_subject, notes_on_names = subject_names(hub)
    open_round, blank_files, notes_on_blanks = coming_round(hub)

    tables = _tables_of_figures(charts, names_by_subject) | boards.downloads() | models.downloads()
    for name, table in tables.items():
        # Without the mark, Excel takes Chinese names for another encoding.
        folder.write(f"data/{name}.csv", chain([BOM_UTF8], csv_parts(table)))
    for path, content in blank_files.items():
        folder.write(path, content)
    for name, part in chain(charts.parts(), boards.parts.items()):
        folder.write(f"{name}.js", f"receivePart({literal(build)}, {literal(name)}, {literal(part)});\n")

    notes = list(dict.fromkeys([*boards.notes, *models.notes, *notes_on_names, *notes_on_blanks]))
    site = Site(
        name=hub.name,
        built=f"{hub.calendar.now():%Y-%m-%d %H:%M} ({hub.admin.timezone})",
        build=build,
        lang=lang,
        texts={language: _texts(language) for language in LANGUAGES},
        labels={str(language): labels for language, labels in hub.settings.dashboard.labels.items()},
        introduction=_as_html(hub.settings.dashboard.introduction),
        disclaimer=_as_html(hub.settings.dashboard.disclaimer),
        subjects=[_subject(hub, name, names) for name, names in names_by_subject.items()],
        horizon=hub.roles.horizon,
        intervals=charts.intervals,
        rounds=charts.rounds,
        panels=charts.panels,
        first_panel=charts.first_panel,
        contests=boards.contests,
        models=models.models,
        ensemble=models.ensemble,
        baseline=models.baseline,
        sent_rounds=models.sent_rounds,
        files=models.files,
        # A name such as scores-pmf ends in an output type.
        downloads=[
            OfferedFile(file=f"{name}.csv", about=f"file-{name.partition('-')[0]}") for name in tables
        ],
        open_round=open_round,
        notes=page_notes(notes),
        general_notes=page_notes([*scores.notes, *models.notes]),
    )
    # The parts come first, so that no page asks for one of this build before it is there.
    folder.write("hub.js", f"const HUB = {literal(site)};\n")
    _copy_pages(folder, build)
    folder.remove_the_rest()
    yield from notes
    yield Text("site.done", path=Name(out / "index.html"))


def _tables_of_figures(charts: Charts, names: dict[str, dict[Cell, str]]) -> dict[str, pd.DataFrame]:
    """Return the ensemble's summary and the latest figures, with the places' names, and all observations."""
    observations = charts.observations_table()
    latest = observations.drop_duplicates(list(names), keep="last") if names else observations.tail(1)
    tables = {"ensemble": charts.ensemble_table(), "latest": latest.copy()}
    for table, (subject, of_cells) in product(tables.values(), names.items()):
        if subject in table and any(cell != name for cell, name in of_cells.items() if cell):
            table.insert(
                list(table).index(subject) + 1,
                f"{subject}_name",
                table[subject].map(of_cells),
                allow_duplicates=True,
            )
    return {name: table for name, table in tables.items() if len(table)} | {"observations": observations}


def _subject(hub: Hub, name: str, names: dict[Cell, str]) -> Subject:
    cells = [SubjectCell(cell=cell, name=shown) for cell, shown in names.items()]
    return Subject(name=name, is_target=name in hub.roles.targets, cells=cells)


def _as_html(texts: Mapping[Any, str]) -> Translations:
    """Render a hub's Markdown in each language. HTML stays text, and nothing is loaded from elsewhere."""
    markdown = MarkdownIt("commonmark", {"html": False}).disable("image")
    if not texts:
        return {}
    return {lang: markdown.render(texts.get(lang, next(iter(texts.values())))) for lang in LANGUAGES}


def _copy_pages(folder: SiteFolder, build: str) -> None:
    folder.write("plotly.min.js", (resources.files("plotly") / "package_data" / "plotly.min.js").read_bytes())
    own_files = (resources.files("hubcheck.dashboard") / "site").iterdir()
    for file in sorted(own_files, key=lambda file: file.name == "index.html"):
        if file.name.endswith((".html", ".css", ".js")):
            # Pages lets browsers cache a file, and a new page must not get last week's data.
            folder.write(file.name, file.read_bytes().replace(b"?VERSION", f"?{build}".encode()))


def _texts(lang: str) -> dict[str, str]:
    """Return the texts that the page shows."""
    texts = {}
    for key, text in templates(lang).items():
        if key.startswith(("site.", "column.", "timing.")):
            texts[key.removeprefix("site.")] = text
    return texts
