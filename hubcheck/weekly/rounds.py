"""Listing the coming rounds, and adding more to tasks.json."""

import datetime as dt
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.json_writer import to_json
from hubcheck.files.yaml_reader import Document
from hubcheck.hub.calendar import Window
from hubcheck.hub.cells import as_date
from hubcheck.hub.hub import Hub
from hubcheck.hub.settings import DateRule
from hubcheck.hub.tasks import Tasks
from hubcheck.texts import Name, Text

MOST_LISTED = 8
MOST_ADDED = 2_000


def _coming(hub: Hub) -> list[Window]:
    now = hub.calendar.now()
    return [window for window in hub.calendar.windows if not window.is_late(now)]


def list_rounds(hub: Hub) -> Iterator[Text]:
    coming = _coming(hub)
    for window in coming[:MOST_LISTED]:
        key = "rounds.open" if window.is_open(hub.calendar.now()) else "rounds.coming"
        yield Text(key, round=window.round_id, opens=window.opens, closes=window.closes)
    yield Text(
        "rounds.last",
        count=len(coming),
        last=hub.calendar.windows[-1].round_id,
        zone=Name(hub.admin.timezone),
    )


def running_out(hub: Hub) -> Text | None:
    count = len(_coming(hub))
    return Text("rounds.few", count=count) if count < MOST_LISTED else None


def extend_rounds(hub: Hub, through: dt.date) -> Text:
    """Goes on at the pace of the last rounds, in each modelling task that has the last one."""
    last = hub.calendar.windows[-1].round_id
    entry, end = hub.rounds[last], as_date(last)
    if not entry.id_column or not end or not entry.submissions_due.relative_to:
        raise problem("fixed-rounds")
    days = sorted(filter(None, map(as_date, entry.ids)))[-5:]
    step = min((later - earlier for earlier, later in pairwise(days)), default=dt.timedelta(7))
    if (count := (through - end) // step) > MOST_ADDED:
        raise problem("too-many-rounds", limit=MOST_ADDED)
    if count < 1:
        return Text("rounds.same", last=last)
    added = [end + step * number for number in range(1, count + 1)]
    data = hub.config.json("tasks.json")
    for task in data["rounds"][hub.tasks.rounds.index(entry)]["model_tasks"]:
        if last in _listed(task["task_ids"][entry.id_column]):
            add_rounds(task["task_ids"], entry.id_column, added, hub.row_rules(last).implied_dates)
    hub.config.validate("tasks.json", Tasks, Document(data))
    write_atomically(hub.config_folder / "tasks.json", to_json(data) + "\n")
    return Text("rounds.added", count=count, last=added[-1])


def add_rounds(task_ids: dict[str, Any], id_column: str, days: list[dt.date], rules: list[DateRule]) -> None:
    """To a modelling task's `task_ids`, with the dates that follow from the new rounds."""
    dates = {id_column: set(days)}
    for rule in (rule for rule in rules if rule.start == id_column):
        horizons = _listed(task_ids.get(rule.horizon, {})) if rule.horizon else [0]
        ends = (rule.expected(day, horizon) for day, horizon in product(days, horizons) if horizon != "NA")
        dates[rule.end] = set(filter(None, ends))
    for name, new in dates.items():
        if new and (values := task_ids.get(name)) is not None:
            values["optional"] = [
                *(values.get("optional") or ()),
                *sorted({*map(str, new)} - {*_listed(values)}),
            ]


def _listed(values: dict[str, Any]) -> list[Any]:
    return [*(values.get("required") or ()), *(values.get("optional") or ())]
