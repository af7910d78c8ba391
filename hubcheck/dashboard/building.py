"""Writing the site. Its data is scripts, since a page that is opened as a file cannot fetch JSON."""

from importlib import resources
from itertools import chain
from pathlib import Path

from hubcheck.dashboard.boards import Boards, scorers_for
from hubcheck.dashboard.charts import Charts
from hubcheck.dashboard.figures import literal
from hubcheck.dashboard.places import subject_names
from hubcheck.dashboard.standings import Standings
from hubcheck.files.atomic import write_atomically
from hubcheck.hub.hub import Hub
from hubcheck.report.tables import as_csv
from hubcheck.scoring.hub_scores import score_hub
from hubcheck.submissions import Progress
from hubcheck.texts import Name, Say, Text
from hubcheck.texts.catalogue import LANGUAGES, templates


def build_dashboard(hub: Hub, out: Path, lang: str, say: Say, progress: Progress | None = None) -> None:
    """Score the hub, and write the site into the folder `out`."""
    scores = score_hub(hub, scorers_for(hub), progress=progress)
    standings = Standings(hub, scores.files)
    boards = Boards(hub, scores)
    charts = Charts(hub, scores, standings.charted, standings.ensemble)

    downloads = boards.downloads() | standings.downloads() | {"observations": charts.observations_table()}
    for name, table in downloads.items():
        # Without the mark, Excel takes Chinese names for another encoding.
        write_atomically(out / "data" / f"{name}.csv", as_csv(table).encode("utf-8-sig"))
    for name, part in chain(charts.parts(), boards.parts.items()):
        write_atomically(out / f"{name}.js", f"HUB.parts[{literal(name)}] = {literal(part)};\n")

    subjects = [
        {"name": name, "isTarget": name in hub.roles.targets, "cells": list(names.items())}
        for name, names in subject_names(hub, say).items()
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
        "parts": {},
    }
    write_atomically(out / "hub.js", f"const HUB = {literal(data | charts.data() | standings.data())};\n")
    _copy_pages(out, version)
    for note in scores.notes:
        say(note)
    say(Text("site.done", path=Name(out / "index.html")))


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
