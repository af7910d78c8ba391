"""What hubcheck.yml and validations.yml name must exist in tasks.json.

A misspelt column, round or value would otherwise switch a rule off without a word.
"""

from collections.abc import Iterator
from typing import NamedTuple

from hubcheck.hub.calendar import Calendar
from hubcheck.hub.cells import DataType
from hubcheck.hub.end_dates import DateRule
from hubcheck.hub.paths import FOLDER_COLUMN
from hubcheck.hub.settings import FILE as SETTINGS_FILE
from hubcheck.hub.settings import Settings
from hubcheck.hub.stock_checks import FILE as STOCK_FILE
from hubcheck.hub.stock_checks import StockChecks
from hubcheck.hub.tasks import Tasks
from hubcheck.texts import Name, Text


class BrokenReference(NamedTuple):
    file: str
    section: str
    detail: Text


def broken_references(
    tasks: Tasks, settings: Settings, stock_checks: dict[str, StockChecks], calendar: Calendar
) -> Iterator[BrokenReference]:
    """Yield each setting that names a column, a round or a value that the hub does not have."""
    for file, section, column, data_type in _named_columns(tasks, settings, stock_checks):
        if column == FOLDER_COLUMN and len(settings.layout.paths) > 1:
            continue
        is_task_id = column in tasks.data_types
        if not is_task_id or data_type not in (None, tasks.data_types[column]):
            yield BrokenReference(file, section, Text("unusable.no-column", name=Name(column)))
    for detail in _broken_extensions(settings, calendar):
        yield BrokenReference(SETTINGS_FILE, "deadline.extensions", detail)
    for bounds in settings.bounds:
        for name, cell in bounds.where.items():
            if name in tasks.task_ids and cell not in tasks.allowed(name):
                detail = Text("unusable.no-value", name=Name(name), found=cell)
                yield BrokenReference(SETTINGS_FILE, "bounds", detail)
    choices = [("scores.sets", evaluation_set.where) for evaluation_set in settings.scores.sets.values()]
    choices += [("ensemble", ensemble.where) for ensemble in settings.ensembles]
    allowed = {
        name: set(tasks.allowed(name)) for _, where in choices for name in where if name in tasks.task_ids
    }
    allowed["output_type"] = {name for name, _ in tasks.outputs()}
    for section, where in choices:
        for name, cells in where.items():
            for cell in cells:
                if name in allowed and cell != "NA" and cell not in allowed[name]:
                    detail = Text("unusable.no-value", name=Name(name), found=cell)
                    yield BrokenReference(SETTINGS_FILE, section, detail)


class _NamedColumn(NamedTuple):
    file: str
    section: str
    column: str
    # The type that the column must have, if that matters.
    data_type: DataType | None = None


def _named_columns(
    tasks: Tasks, settings: Settings, stock_checks: dict[str, StockChecks]
) -> Iterator[_NamedColumn]:
    if settings.dates:
        yield from _columns_of_dates(tasks, settings.dates)
    named = {
        "bounds": [name for bounds in settings.bounds for name in bounds.where],
        "source": [name for source in settings.sources for name in source.task_ids],
        "scores": [name for where in settings.scores.choices for name in where if name != "model_id"],
        "ensemble": [name for entry in settings.ensembles for name in entry.where if name != "output_type"],
    }
    for section, names in named.items():
        yield from (_NamedColumn(SETTINGS_FILE, section, name) for name in names)
    for section, checks in stock_checks.items():
        for date_rule in checks.dates:
            yield from _columns_of_date_rule(STOCK_FILE, section, date_rule)
        for population_rule in checks.populations:
            yield _NamedColumn(STOCK_FILE, section, population_rule.location_col)
            for target in population_rule.targets:
                yield from (_NamedColumn(STOCK_FILE, section, name) for name in target)


def _columns_of_dates(tasks: Tasks, rule: DateRule) -> list[_NamedColumn]:
    columns = list(_columns_of_date_rule(SETTINGS_FILE, "dates", rule))
    # In a hub without a column of end dates, the rule still says which day a horizon is about.
    has_one_date = list(tasks.data_types.values()).count(DataType.DATE) == 1
    moves_the_date = rule.offset_days or rule.step_months
    if has_one_date and moves_the_date and "end" not in rule.model_fields_set:
        return [named for named in columns if named.column != rule.end]
    return columns


def _columns_of_date_rule(file: str, section: str, rule: DateRule) -> Iterator[_NamedColumn]:
    yield _NamedColumn(file, section, rule.start, DataType.DATE)
    yield _NamedColumn(file, section, rule.end, DataType.DATE)
    if rule.horizon:
        yield _NamedColumn(file, section, rule.horizon, DataType.INTEGER)


def _broken_extensions(settings: Settings, calendar: Calendar) -> Iterator[Text]:
    for round_id in settings.deadline.extensions:
        if round_id not in calendar.rounds:
            yield Text("unusable.no-round", round=round_id)
            continue
        window = calendar.window(round_id)
        if window.closes < window.opens:
            yield Text("unusable.never-open", round=round_id)
