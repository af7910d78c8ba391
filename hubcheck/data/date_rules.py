"""How a hub's end dates follow from its rounds, for the commands that write rows or add rounds."""

import datetime as dt
from collections import Counter

from hubcheck.data.forecast_file import read_named_forecast
from hubcheck.data.merged import merged_forecasts
from hubcheck.errors import problem
from hubcheck.hub.cells import as_date, as_integer
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.rows import RowRules
from hubcheck.hub.settings import DateRule
from hubcheck.texts import Name, Say, Text

_MOST_FILES_READ = 12


def date_rules_for(hub: Hub, round_id: str, say: Say) -> list[DateRule]:
    """Return the rules that the hub states, or else the one that its forecasts or its lists of dates show.

    A hub without a horizon or an end date has none. Raises HubcheckError if it needs one and shows none.
    """
    rules = hub.row_rules(round_id)
    roles = rules.roles
    if rules.date_rules or not (roles.round and roles.horizon and roles.end_date):
        return rules.date_rules
    step_days = rules.round.model_tasks[0].step_days
    usual = DateRule(start=roles.round, end=roles.end_date, horizon=roles.horizon, step_days=step_days)
    shown = _shown_by_forecasts(hub, rules, usual)
    if shown:
        say(Text("dates.shown", end=Name(shown.end), formula=Name(shown.formula)))
        return [shown]
    if _fits_the_listed_dates(rules, usual, round_id):
        say(Text("dates.assumed", end=Name(usual.end), formula=Name(usual.formula)))
        return [usual]
    raise problem("no-date-rule", end=Name(roles.end_date))


def _shown_by_forecasts(hub: Hub, rules: RowRules, usual: DateRule) -> DateRule | None:
    """Return the rule that most of the newest forecasts follow in every row."""
    names = [name for name in merged_forecasts(hub).values() if hub.rounds[name.round_id] is rules.round]
    newest = sorted(names, key=lambda name: name.round_id)[-_MOST_FILES_READ:]
    offsets_by_file = [offsets for name in newest if (offsets := _offsets(hub, name, usual))]
    votes = Counter(min(offsets) for offsets in offsets_by_file if len(offsets) == 1)
    for offset, count in votes.most_common(1):
        if count > len(offsets_by_file) / 2:
            return usual.model_copy(update={"offset_days": offset})
    return None


def _offsets(hub: Hub, name: ForecastName, usual: DateRule) -> set[int]:
    """Return by how many days a file's end dates differ from the usual ones."""
    entry = hub.files.get(name.path)
    if not entry or not entry.is_file or name.suffix not in hub.formats(name.round_id):
        return set()
    forecast = read_named_forecast(hub, entry, name).forecast
    if forecast is None:
        return set()
    horizons, ends = (
        forecast.per_prediction[column or ""].decoded() for column in (usual.horizon, usual.end)
    )
    offsets = set()
    for horizon, end in set(zip(horizons, ends, strict=True)):
        given, expected = as_date(end), usual.end_for(as_date(name.round_id), as_integer(horizon))
        if given and expected:
            offsets.add((given - expected).days)
    return offsets


def _fits_the_listed_dates(rules: RowRules, usual: DateRule, round_id: str) -> bool:
    listed: set[dt.date | None] = set(filter(None, map(as_date, rules.round.allowed(usual.end))))
    horizons = map(as_integer, rules.round.allowed(usual.horizon or ""))
    # Months differ in length, so no number of days gives their ends.
    has_even_steps = usual.step_days in (1, 7)
    return has_even_steps and any(usual.end_for(as_date(round_id), horizon) in listed for horizon in horizons)
