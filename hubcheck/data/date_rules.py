"""How a hub's end dates follow from its rounds, for the commands that write rows or add rounds."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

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


class _Example(NamedTuple):
    """The dates of a row of a merged forecast."""

    start: dt.date
    horizon: int
    end: dt.date

    def follows(self, rule: DateRule) -> bool:
        return rule.end_for(self.start, self.horizon) == self.end


class ShownRule(NamedTuple):
    """A date rule, with the number of files that follow it in every row, and of the files read."""

    rule: DateRule
    following: int
    read: int


def date_rules_for(hub: Hub, round_id: str, say: Say) -> list[DateRule]:
    """Return the rules that the hub states, or else the one that its forecasts or its lists of dates show.

    A hub without a horizon or an end date has none. Raises HubcheckError if it needs one and shows none.
    """
    rules = hub.row_rules(round_id)
    usual = _usual_rule(rules)
    if rules.date_rules or usual is None:
        return rules.date_rules
    if rules.has_mixed_steps:
        raise problem("mixed-steps", end=Name(usual.end))
    shown = rule_shown_by_forecasts(hub, rules, _MOST_FILES_READ)
    if shown:
        say(Text("dates.shown", end=Name(usual.end), formula=Name(shown.rule.formula)))
        return [shown.rule]
    if _fits_the_listed_dates(rules, usual, round_id):
        say(Text("dates.assumed", end=Name(usual.end), formula=Name(usual.formula)))
        return [usual]
    raise problem("no-date-rule", end=Name(usual.end))


def rule_shown_by_forecasts(hub: Hub, rules: RowRules, most_files: int) -> ShownRule | None:
    """Return the rule that most of the newest forecasts follow in every row, if there is one."""
    usual = _usual_rule(rules)
    if usual is None or rules.has_mixed_steps:
        return None
    names = [name for name in merged_forecasts(hub).values() if hub.rounds[name.round_id] is rules.round]
    newest = sorted(names, key=lambda name: name.round_id)[-most_files:]
    files = list(filter(None, (_examples(hub, name, usual) for name in newest)))
    candidates = [rule for examples in files for rule in _rules_that_give(examples[0], usual)]
    best = None
    for rule in dict.fromkeys(candidates):
        following = sum(all(example.follows(rule) for example in examples) for examples in files)
        if following > (best.following if best else len(files) / 2):
            best = ShownRule(rule, following, len(files))
    return best


def _usual_rule(rules: RowRules) -> DateRule | None:
    roles = rules.roles
    if not (roles.round and roles.horizon and roles.end_date):
        return None
    return rules.usual_date_rule.model_copy(update={"end": roles.end_date, "horizon": roles.horizon})


def _rules_that_give(example: _Example, usual: DateRule) -> Iterator[DateRule]:
    """Yield the ways in which the usual rule can be moved so that it gives an example's end date."""
    expected = usual.end_for(example.start, example.horizon)
    if expected is None:
        return
    if not usual.step_months:
        yield usual.model_copy(update={"offset_days": (example.end - expected).days})
        return
    months = 12 * (example.end.year - expected.year) + example.end.month - expected.month
    for day_of_month in (None, 31, example.end.day):
        yield usual.model_copy(update={"offset_months": months, "day_of_month": day_of_month})


def _examples(hub: Hub, name: ForecastName, usual: DateRule) -> list[_Example]:
    entry = hub.files.get(name.path)
    start = as_date(name.round_id)
    if not start or not entry or not entry.is_file or name.suffix not in hub.formats(name.round_id):
        return []
    forecast = read_named_forecast(hub, entry, name).forecast
    if forecast is None:
        return []
    horizons = forecast.per_prediction[usual.horizon or ""].decoded()
    ends = forecast.per_prediction[usual.end].decoded()
    examples = []
    for horizon_cell, end_cell in set(zip(horizons, ends, strict=True)):
        horizon, end = as_integer(horizon_cell), as_date(end_cell)
        if horizon is not None and end:
            examples.append(_Example(start, horizon, end))
    return sorted(examples)


def _fits_the_listed_dates(rules: RowRules, usual: DateRule, round_id: str) -> bool:
    listed: set[dt.date | None] = set(filter(None, map(as_date, rules.round.allowed(usual.end))))
    horizons = map(as_integer, rules.round.allowed(usual.horizon or ""))
    return any(usual.end_for(as_date(round_id), horizon) in listed for horizon in horizons)
