"""Writing the site. Its data is scripts, since a page that is opened as a file cannot fetch JSON."""

import json
from importlib import resources
from pathlib import Path

from hubcheck.dashboard.charts import Charts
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
    scores = score_hub(hub, progress=progress)
    standings = Standings(hub, scores)
    charts = Charts(hub, scores, standings.charted)

    downloads = standings.downloads() | {"observations": charts.observations_table()}
    for name, table in downloads.items():
        # Without the mark, Excel takes Chinese names for another encoding.
        write_atomically(out / "data" / f"{name}.csv", as_csv(table).encode("utf-8-sig"))
    for number, fans in enumerate(charts.fans()):
        write_atomically(out / "rounds" / f"{number}.js", f"HUB.fans[{number}] = {_literal(fans)};\n")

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
        "fans": {},
    }
    write_atomically(out / "hub.js", f"const HUB = {_literal(data | charts.data() | standings.data())};\n")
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


def _literal(data: object) -> str:
    """Return data as JavaScript in which no text can close a tag."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
