"""A static site that needs no server and no network. Its data is scripts, since a file cannot fetch JSON."""

import json
from importlib import resources
from pathlib import Path

from hubcheck.dashboard.charts import Charts
from hubcheck.dashboard.standings import Standings
from hubcheck.files.atomic import write_atomically
from hubcheck.hub.hub import Hub
from hubcheck.texts import Name, Text
from hubcheck.texts.catalogue import LANGUAGES, templates
from hubcheck.weekly.scoring import score_hub
from hubcheck.weekly.submissions import Progress
from hubcheck.weekly.tables import as_csv


def build_dashboard(hub: Hub, out: Path, lang: str, progress: Progress | None = None) -> list[Text]:
    """Returns what was left out of the scores, and where the site is."""
    scored = score_hub(hub, progress=progress)
    standings = Standings(hub, scored)
    charts = Charts(hub, scored, standings.charted)
    downloads = standings.downloads() | {"observations": charts.observations_table()}
    for name, table in downloads.items():
        # Without the mark, Excel takes Chinese names for another encoding.
        write_atomically(out / "data" / f"{name}.csv", as_csv(table).encode("utf-8-sig"))
    for number, fans in enumerate(charts.fans()):
        write_atomically(out / "rounds" / f"{number}.js", f"HUB.fans[{number}] = {_literal(fans)};\n")
    built = hub.calendar.now()
    data = {
        "name": hub.name,
        "built": f"{built:%Y-%m-%d %H:%M} ({hub.admin.timezone})",
        "version": int(built.timestamp()),
        "lang": lang,
        "texts": {language: _texts(language) for language in LANGUAGES},
        "labels": hub.settings.dashboard.labels,
        "downloads": list(downloads),
        "fans": {},
    }
    write_atomically(out / "hub.js", f"const HUB = {_literal(data | charts.data() | standings.data())};\n")
    plotly = resources.files("plotly") / "package_data" / "plotly.min.js"
    for file in (plotly, *(resources.files(__name__) / "site").iterdir()):
        # Pages lets browsers cache a file, and a new page must not get last week's data.
        content = file.read_bytes().replace(b"?VERSION", b"?%d" % built.timestamp())
        write_atomically(out / file.name, content)
    return [*scored.notes, Text("site.done", path=Name(out / "index.html"))]


def _texts(lang: str) -> dict[str, str]:
    texts = templates(lang).items()
    return {
        key.removeprefix("site."): text
        for key, text in texts
        if key.startswith(("site.", "column.", "timing."))
    }


def _literal(data: object) -> str:
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
