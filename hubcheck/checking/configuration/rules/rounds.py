"""Whether a team can submit to every round."""

from collections.abc import Iterator

from hubcheck.checking.configuration.loading import TASKS
from hubcheck.checking.rules.inputs import FileOfHub, TasksFile
from hubcheck.checking.rules.registry import rule
from hubcheck.findings import Family, Finding, Place, error, warning
from hubcheck.hub.cells import as_date
from hubcheck.hub.end_dates import DateRule, EndDate, end_dates_of
from hubcheck.hub.hub import Hub
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import ModelTask, Round
from hubcheck.texts import Few, Name, weekday_name


@rule("impossible-round", family=Family.CONFIGURATION)
def every_round_can_be_submitted_to(checked: FileOfHub) -> Iterator[Finding]:
    """Report rounds for which the hub's own rules leave no way to write a required row."""
    hub = checked.hub
    if checked.file.name != TASKS:
        return
    for path, entry, model_task in TasksFile(checked.file, hub.tasks).model_tasks():
        for rules, round_ids in _rounds_by_rules(hub, entry).items():
            for date_rule in rules.end_dates.evident_rules:
                place = checked.file.place((*path, "task_ids", date_rule.end))
                yield from _unlisted_end_dates(rules, model_task, date_rule, round_ids, place)
                yield from _undeclared_derived_id(rules, model_task, date_rule, round_ids, place)
        yield from _empty_ranges(hub, entry, model_task, checked.file.place((*path, "output_type")))


def _rounds_by_rules(hub: Hub, entry: Round) -> dict[RowRules, list[str]]:
    """Group an entry's rounds by their rules, since validations.yml can give a round its own."""
    groups: dict[RowRules, list[str]] = {}
    for round_id in entry.ids:
        groups.setdefault(hub.row_rules(round_id), []).append(round_id)
    return groups


def _unlisted_end_dates(
    rules: RowRules, model_task: ModelTask, date_rule: DateRule, round_ids: list[str], place: Place
) -> Iterator[Finding]:
    """Report the rounds that cannot be given at all, and warn of those that lose an optional horizon."""
    impossible: dict[str, EndDate] = {}
    shortened: dict[str, EndDate] = {}
    for round_id in round_ids:
        ends = list(end_dates_of(model_task, date_rule, round_id))
        unlisted = [end for end in ends if not end.is_listed]
        required = [end for end in unlisted if end.is_required]
        if required or (ends and unlisted == ends):
            impossible[round_id] = (required or unlisted)[0]
        elif unlisted:
            shortened[round_id] = unlisted[0]

    # Without a stated rule a team can still send a file, though with wrong dates.
    report = error if rules.date_rules else warning
    listed_days = list(filter(None, map(as_date, model_task.values(date_rule.end).allowed)))
    for rounds, key, make in (
        (impossible, "impossible-round", report),
        (shortened, "impossible-round.optional", warning),
    ):
        if not rounds:
            continue
        first = next(iter(rounds.values()))
        facts = {"rounds": Few(list(rounds), 3), "day": first.day, "formula": Name(date_rule.formula)}
        if listed_days and first.day.weekday() not in {day.weekday() for day in listed_days}:
            weekdays = {"weekday": weekday_name(first.day), "listed": weekday_name(listed_days[0])}
            yield make(
                "impossible-round.weekday", place, column=date_rule.end, fixable=False, **facts, **weekdays
            )
        else:
            yield make(key, place, column=date_rule.end, fixable=False, **facts)


def _undeclared_derived_id(
    rules: RowRules, model_task: ModelTask, date_rule: DateRule, round_ids: list[str], place: Place
) -> Iterator[Finding]:
    """Report an end date that is not declared derived, so that it is due with every required horizon."""
    if date_rule.end in rules.derived_task_ids or not date_rule.horizon:
        return
    horizons = model_task.values(date_rule.horizon)
    if not horizons.required or len(horizons.allowed) < 2:
        return
    # With one required horizon, a file that gives only that one is still possible.
    is_hopeless = bool(rules.date_rules) and len(horizons.required_cells) > 1
    report = error if is_hopeless else warning
    yield report("impossible-round.derived", place, column=date_rule.end, rounds=Few(round_ids, 3))


def _empty_ranges(hub: Hub, entry: Round, model_task: ModelTask, place: Place) -> Iterator[Finding]:
    """Report an output type whose range the `bounds` of hubcheck.yml leave no value in."""
    for extra in hub.settings.bounds:
        if not all(cell in model_task.values(name).allowed_set for name, cell in extra.where.items()):
            continue
        for name, output in model_task.output_type.items():
            if extra.lowest > output.value.highest or extra.highest < output.value.lowest:
                yield error("impossible-round.bounds", place, type=Name(name), rounds=Few(entry.ids, 3))
