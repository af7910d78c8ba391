"""Writing the site. Its data is scripts, since a page that is opened as a file cannot fetch JSON."""

from collections.abc import Iterator
from importlib import resources
from itertools import chain
from pathlib import Path

from hubcheck.analysis.scoring.hub_scores import HubScores
from hubcheck.dashboard.boards import Boards
from hubcheck.dashboard.charts import Charts
from hubcheck.dashboard.figures import literal
from hubcheck.dashboard.models import ModelsPart
from hubcheck.dashboard.places import subject_names
from hubcheck.files.atomic import write_atomically
from hubcheck.report.tables import as_csv
from hubcheck.texts import Name, Text, translate
from hubcheck.texts.catalogue import LANGUAGES, templates


def write_dashboard(scores: HubScores, out: Path, lang: str) -> Iterator[Text]:
    """Write the site into the folder `out`, from the scores of `scorers_for`. Yield its notes."""
    hub = scores.hub
    models = ModelsPart(hub, scores.files)
    boards = Boards(hub, scores)
    charts = Charts(hub, scores, models.charted, models.ensemble)

    downloads = boards.downloads() | models.downloads() | {"observations": charts.observations_table()}
    for name, table in downloads.items():
        # Without the mark, Excel takes Chinese names for another encoding.
        write_atomically(out / "data" / f"{name}.csv", as_csv(table).encode("utf-8-sig"))
    for name, part in chain(charts.parts(), boards.parts.items()):
        write_atomically(out / f"{name}.js", f"HUB.parts[{literal(name)}] = {literal(part)};\n")

    names_by_subject, notes_on_names = subject_names(hub)
    notes = list(dict.fromkeys([*boards.notes, *notes_on_names]))
    subjects = [
        {"name": name, "isTarget": name in hub.roles.targets, "cells": list(names.items())}
        for name, names in names_by_subject.items()
    ]
    built = hub.calendar.now()
    version = int(built.timestamp())
    data = {
        "name": hub.name,
        "built": f"{built:%Y-%m-%d %H:%M} ({hub.admin.timezone})",
        "version": version,
        "lang": lang,
        "texts": {language: _texts(language) for language in LANGUAGES},
        "labels": hub.settings.dashboard.labels,
        "downloads": list(downloads),
        "subjects": subjects,
        "horizon": hub.roles.horizon,
        "contests": boards.contests,
        "notes": [_in_all_languages(note) for note in notes],
        "parts": {},
    }
    write_atomically(out / "hub.js", f"const HUB = {literal(data | charts.data() | models.data())};\n")
    _copy_pages(out, version)
    yield from notes
    yield Text("site.done", path=Name(out / "index.html"))


def _in_all_languages(note: Text) -> dict[str, object]:
    inner = note.values.get("note", note)
    about = {"output_type": note.values.get("output_type")} if inner is not note else {}
    return dict(inner.as_data()) | about | {"text": {lang: translate(note, lang) for lang in LANGUAGES}}


def _copy_pages(out: Path, version: int) -> None:
    plotly = resources.files("plotly") / "package_data" / "plotly.min.js"
    own_files = (resources.files("hubcheck.dashboard") / "site").iterdir()
    for file in (plotly, *own_files):
        # Pages lets browsers cache a file, and a new page must not get last week's data.
        content = file.read_bytes().replace(b"?VERSION", b"?%d" % version)
        write_atomically(out / file.name, content)


def _texts(lang: str) -> dict[str, str]:
    """Return the texts that the page shows."""
    texts = {}
    for key, text in templates(lang).items():
        if key.startswith(("site.", "column.", "timing.")):
            texts[key.removeprefix("site.")] = text
    return texts
