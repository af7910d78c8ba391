"""What a team fetches from the dashboard: the coming round's deadline, and its blank files."""

import datetime as dt
import re
from dataclasses import replace

from hubcheck.authoring.blank_rows import blank_table, tasks_to_write
from hubcheck.authoring.blank_workbook import blank_workbook
from hubcheck.dashboard.shapes import OpenRound
from hubcheck.errors import HubcheckError
from hubcheck.files.writers import csv_text
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName, file_name
from hubcheck.texts import Text
from hubcheck.texts.catalogue import LANGUAGES

_ANY_MODEL = "TEAM-MODEL"
_LONG_PAST = dt.timedelta(weeks=8)


def _coming_window(hub: Hub) -> Window | None:
    """Return the open or next round. Where windows are very long, that is not the one that closes first."""
    now = hub.calendar.now()
    window = hub.calendar.current(now)
    if window is None or now.date() - window.day <= _LONG_PAST:
        return window
    ahead = (other for other in hub.calendar.by_date if other.day >= now.date() and not other.is_late(now))
    return next(ahead, None)


def coming_round(hub: Hub) -> tuple[OpenRound | None, dict[str, bytes], list[Text]]:
    """Return the open or next round, its blank files by their paths in the site, and why there are none."""
    window = _coming_window(hub)
    if window is None:
        return None, {}, []
    round_id = window.round_id
    name = ForecastName(round_id, _ANY_MODEL, hub.formats(round_id)[0], hub.paths.patterns[0])
    name = replace(name, suffix="csv") if "csv" in hub.formats(round_id) else name
    about = OpenRound(
        id=round_id,
        deadline=f"{window.closes:%Y-%m-%d %H:%M:%S} ({hub.admin.timezone})",
        closes_at=window.closes.isoformat(),
        path=name.path,
        blank_csv=None,
        workbooks={},
    )
    try:
        tasks, _ = tasks_to_write(hub, round_id)
    except HubcheckError as failure:
        return about, {}, [Text("dashboard.no-blanks", reason=failure.text)]

    stem = re.sub(r"[^\w-]", "_", file_name(name.stem))
    about["blank_csv"] = blank_csv = f"blank/{stem}.csv"
    files = {blank_csv: csv_text(blank_table(hub.row_rules(round_id), tasks)).encode()}
    for lang in LANGUAGES:
        about["workbooks"][lang] = path = f"blank/{lang}/{stem}.xlsx"
        files[path] = blank_workbook(hub, round_id, tasks, lang)
    return about, files, []
