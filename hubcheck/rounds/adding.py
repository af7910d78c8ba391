"""Listing the coming rounds, and adding more to tasks.json."""

import datetime as dt
from codecs import BOM_UTF8
from collections.abc import Iterator
from itertools import islice, pairwise, product, takewhile
from typing import Any

from hubcheck.contents.merged import date_rules_for
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.json_reader import parse_json
from hubcheck.files.json_writer import with_items_added
from hubcheck.hub.calendar import Window
from hubcheck.hub.cells import as_date
from hubcheck.hub.end_dates import DateRule, months_later
from hubcheck.hub.hub import Hub
from hubcheck.hub.tasks import Round, Tasks
from hubcheck.texts import Name, Text, few_names

MOST_LISTED = 8
MOST_ADDED = 2_000
# The pace of new rounds is that of so many of the last ones.
_ROUNDS_THAT_SET_THE_PACE = 5
# The `task_ids` of a modelling task, as JSON has them.
TaskIds = dict[str, dict[str, Any]]


def _coming(hub: Hub) -> list[Window]:
    now = hub.calendar.now()
    return [window for window in hub.calendar.windows if not window.is_late(now)]


def list_rounds(hub: Hub) -> list[Text]:
    """Return a line for each of the next rounds, and one for how many are left."""
    coming = _coming(hub)
    lines = []
    for window in coming[:MOST_LISTED]:
        if window.is_open(hub.calendar.now()):
            lines.append(Text("rounds.open", round=window.round_id, closes=window.closes))
        else:
            lines.append(
                Text("rounds.coming", round=window.round_id, opens=window.opens, closes=window.closes)
            )
    last = hub.calendar.windows[-1].round_id
    return [*lines, Text("rounds.last", count=len(coming), last=last, zone=Name(hub.admin.timezone))]


def running_out(hub: Hub) -> Text | None:
    """Return a warning if few rounds are left."""
    count = len(_coming(hub))
    return Text("rounds.few", count=count) if count < MOST_LISTED else None


def name_long_windows(hub: Hub) -> Iterator[Text]:
    """Say if rounds stay open so long after their dates that the last to have closed is an old one."""
    window = hub.calendar.windows[-1]
    if window.cutoff != window.closes.date() and window.round_id not in hub.settings.deadline.extensions:
        yield Text("rounds.long-window", days=(window.closes.date() - window.day).days)


def extend_rounds(hub: Hub, through: dt.date, first_day: dt.date | None = None) -> list[Text]:
    """Add rounds at the pace of the last ones, to each modelling task that has the last one.

    With `first_day` they start a new season: none is added before it.
    """
    if first_day and first_day > through:
        raise problem("from-after", first=first_day, last=through)
    last_round = hub.calendar.windows[-1].round_id
    entry = hub.rounds[last_round]
    last_date = as_date(last_round)
    if not entry.id_column or not last_date or not entry.submissions_due.relative_to:
        raise problem("fixed-rounds")

    recent = sorted(filter(None, map(as_date, entry.ids)))[-_ROUNDS_THAT_SET_THE_PACE:]
    if first_day and first_day < last_date:
        step = next(_next_dates(recent)) - last_date
        if not any(first_day <= day < first_day + step for day in map(as_date, entry.ids) if day):
            raise problem("season-before-last", first=first_day, last=last_round)
    coming = takewhile(lambda day: day <= through, _next_dates(recent))
    new_dates = list(islice((day for day in coming if day >= (first_day or day)), MOST_ADDED + 1))
    count = len(new_dates)
    if count > MOST_ADDED:
        raise problem("too-many-rounds", limit=MOST_ADDED)
    if count < 1:
        return [Text("rounds.same", last=last_round)]

    date_rules, notes = date_rules_for(hub, last_round)
    end_date = hub.row_rules(last_round).roles.end_date
    if end_date and not date_rules:
        raise problem("no-date-rule", end=Name(end_date))
    file = hub.source.config_path / "tasks.json"
    text, number = hub.config.text("tasks.json"), hub.tasks.rounds.index(entry)
    for position, model_task in enumerate(parse_json(text)["rounds"][number]["model_tasks"]):
        if last_round in _listed(model_task["task_ids"][entry.id_column]):
            for name, days in _dates_to_add(
                model_task["task_ids"], entry.id_column, new_dates, date_rules
            ).items():
                path = ("rounds", number, "model_tasks", position, "task_ids", name, "optional")
                text = with_items_added(text, path, days)
    hub.config.validate("tasks.json", Tasks, parse_json(text))
    write_atomically(file, text.encode("utf-8-sig" if file.read_bytes().startswith(BOM_UTF8) else "utf-8"))
    added = Text("rounds.added", count=count, first=new_dates[0], last=new_dates[-1])
    return [*notes, added, *_name_old_categories(entry, last_round, new_dates[-1])]


def _name_old_categories(entry: Round, old_round: str, new_round: dt.date) -> Iterator[Text]:
    """Name the targets whose categories are dates, such as peak weeks, that end before the newest round."""
    for task in entry.model_tasks:
        if old_round not in task.values(entry.id_column or "").allowed_set:
            continue
        for output_name, output in task.output_type.items():
            cells = output.ids.allowed if output.ids else ()
            days = [day for day in map(as_date, cells) if day]
            if days and len(days) == len(cells) and max(days) < new_round:
                targets = [target.target_id or target.target_name for target in task.target_metadata]
                facts = {"output_type": Name(output_name), "first": min(days), "last": max(days)}
                yield Text("rounds.old-categories", targets=few_names(targets), **facts)


def _next_dates(recent: list[dt.date]) -> Iterator[dt.date]:
    """Yield the dates that continue these: by months if each is a month's same or last day, else by days."""
    day, one_day = recent[-1], dt.timedelta(1)
    gaps = [later - earlier for earlier, later in pairwise(recent)]
    step = min(gaps, default=dt.timedelta(weeks=1))
    months = round(step.days / 30.4)
    are_month_ends = all((date + one_day).day == 1 for date in recent)
    is_monthly = step.days >= 28 and (
        are_month_ends or ({date.day for date in recent} == {day.day} and day.day <= 28)
    )
    if not is_monthly and any(gap % step for gap in gaps):
        raise problem("uneven-rounds", rounds=recent)
    while day.year < 9000:
        if is_monthly:
            day = months_later(day, months, 31 if are_month_ends else day.day)
        else:
            day += step
        yield day


def with_rounds(task_ids: TaskIds, round_column: str, days: list[dt.date], rules: list[DateRule]) -> TaskIds:
    """Return a modelling task's ids with more rounds, and with the end dates that follow from them."""
    extended = dict(task_ids)
    for name, added in _dates_to_add(task_ids, round_column, days, rules).items():
        extended[name] = task_ids[name] | {"optional": [*(task_ids[name].get("optional") or ()), *added]}
    return extended


def _dates_to_add(
    task_ids: TaskIds, round_column: str, days: list[dt.date], rules: list[DateRule]
) -> dict[str, list[str]]:
    """Return by task id the new rounds and their end dates, as far as it does not list them yet."""
    new_dates = {round_column: set(days)}
    for rule in rules:
        if rule.start == round_column:
            horizons = _listed(task_ids.get(rule.horizon, {})) if rule.horizon else [0]
            ends = [rule.end_for(day, horizon) for day, horizon in product(days, horizons) if horizon != "NA"]
            new_dates[rule.end] = set(filter(None, ends))

    to_add = {}
    for name, dates in new_dates.items():
        unlisted = sorted(set(map(str, dates)) - set(_listed(task_ids.get(name, {}))))
        if unlisted and name in task_ids:
            to_add[name] = unlisted
    return to_add


def _listed(values: dict[str, Any]) -> list[Any]:
    return [*(values.get("required") or ()), *(values.get("optional") or ())]
