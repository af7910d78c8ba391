"""How an end date follows from a round and a horizon. Nothing else decides that."""

import datetime as dt
from calendar import monthrange
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from pydantic import ConfigDict, Field, PositiveInt

from hubcheck.errors import problem
from hubcheck.hub.cells import Cell, as_date, as_integer
from hubcheck.hub.tasks import Config, ModelTask, Round, TargetMetadata
from hubcheck.texts import Name, Text

# How a date rule differs from the weekly one, by the target's `time_unit`.
_STEPS = {"day": {"step_days": 1}, "month": {"step_months": 1}, "year": {"step_months": 12}}


def months_later(start: dt.date, months: int, day_of_month: int | None = None) -> dt.date:
    """Return a day of a later month: by default the start's day, or the last if the start is a last."""
    if day_of_month is None:
        is_month_end = start.day == monthrange(start.year, start.month)[1]
        day_of_month = 31 if is_month_end else start.day
    year, month = divmod(12 * start.year + start.month - 1 + months, 12)
    return dt.date(year, month + 1, min(day_of_month, monthrange(year, month + 1)[1]))


def _signed(number: int) -> str:
    if number == 0:
        return ""
    return f" + {number}" if number > 0 else f" - {-number}"


class DateRule(Config):
    """end = start + step_days x horizon + offset_days, or the same in months."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    start: str = "reference_date"
    end: str = "target_end_date"
    horizon: str | None = "horizon"
    step_days: int = 7
    offset_days: int = 0
    # If set, it takes the place of `step_days`.
    step_months: PositiveInt | None = None
    offset_months: int = 0
    # 31 is any month's last day. None keeps the start's day, or goes from a month's end to a month's end.
    day_of_month: int | None = Field(default=None, ge=1, le=31)

    @property
    def columns(self) -> set[str]:
        return {name for name in (self.start, self.end, self.horizon) if name is not None}

    @property
    def formula(self) -> str:
        """The rule in words, such as `reference_date + 7 x horizon - 4`."""
        formula = self.start
        if self.step_months:
            formula += f" + ({self.step_months} x {self.horizon}{_signed(self.offset_months)}) months"
            formula += f", day {self.day_of_month}" if self.day_of_month else ""
        elif self.horizon:
            formula += f" + {self.step_days} x {self.horizon}"
        return formula + _signed(self.offset_days)

    def end_for(self, start: dt.date | None, horizon: int | None) -> dt.date | None:
        """Return the end date, or None if the start or the horizon is missing."""
        if start is None or horizon is None:
            return None
        try:
            if self.step_months:
                months = self.step_months * horizon + self.offset_months
                return months_later(start, months, self.day_of_month) + dt.timedelta(self.offset_days)
            return start + dt.timedelta(self.step_days * horizon + self.offset_days)
        except (OverflowError, ValueError):
            return None

    def end_of_row(self, cells: Mapping[str, Cell]) -> dt.date | None:
        """Return the end date that a row with these cells must have."""
        horizon = as_integer(cells.get(self.horizon)) if self.horizon else 0
        return self.end_for(as_date(cells.get(self.start)), horizon)


class EndDate(NamedTuple):
    """The end date of one horizon in one round."""

    day: dt.date
    is_listed: bool
    is_required: bool


def end_dates_of(model_task: ModelTask, rule: DateRule, round_id: str) -> Iterator[EndDate]:
    """Yield the end dates that a date rule gives a modelling task in one round."""
    listed = model_task.values(rule.end).allowed_set
    horizons = model_task.values(rule.horizon) if rule.horizon else None
    if round_id not in model_task.values(rule.start).allowed_set or None in listed:
        return
    for horizon in horizons.allowed if horizons else [None]:
        day = rule.end_of_row({rule.start: round_id, rule.horizon or "": horizon})
        if day:
            is_required = horizons is None or horizon in horizons.required_cells
            yield EndDate(day, day.isoformat() in listed, is_required)


class DatedRow(NamedTuple):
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


@dataclass(frozen=True)
class EndDates:
    """The end dates of one entry of `rounds`. A column is None where the entry has no such task id."""

    entry: Round
    horizon_column: str | None
    end_column: str | None
    # The rules of hubcheck.yml and validations.yml whose columns the entry has.
    stated: list[DateRule]
    # `dates` in hubcheck.yml. It also holds where there is no column of end dates.
    setting: DateRule | None

    def of(self, round_id: str | None, task: Mapping[str, Cell]) -> dt.date | None:
        """Return the day that a task is about, or None if it has none, as a season's peak has not."""
        if self.end_column:
            return as_date(task.get(self.end_column))
        if not self.horizon_column:
            return None
        own_rules = (rule for target, rule in self._usual_rules if target and target.describes(task))
        rule = self.setting or next(own_rules, self._usual_rules[0][1])
        return rule.end_for(as_date(round_id), as_integer(task.get(self.horizon_column)))

    @cached_property
    def evident_rules(self) -> list[DateRule]:
        """The stated rules that start at the round, or else the usual one if most listed dates keep to it."""
        if self.stated:
            return [rule for rule in self.stated if rule.start == self.entry.id_column]
        usual = self._usual_rules[0][1]
        if self._has_mixed_steps or not usual.columns <= set(self.entry.task_ids):
            return []
        listed = []
        for model_task, round_id in product(self.entry.model_tasks, self.entry.ids):
            listed += [end.is_listed for end in end_dates_of(model_task, usual, round_id)]
        return [usual] if sum(listed) > len(listed) / 2 else []

    def rules_for_writing(
        self, round_id: str, merged_files: Iterable[list[DatedRow]]
    ) -> tuple[list[DateRule], list[Text]]:
        """Return the stated rules, or else the one that merged files or listed dates show, with a note.

        Raises HubcheckError if rows need a rule and nothing shows one.
        """
        usual = self._usual_rule
        if self.stated or usual is None:
            return self.stated, []
        end = Name(usual.end)
        if self._has_mixed_steps:
            raise problem("mixed-steps", end=end)
        shown = self.rule_shown_by(merged_files)
        if shown:
            return [shown.rule], [Text("dates.shown", end=end, formula=Name(shown.rule.formula))]
        for model_task in self.entry.model_tasks:
            if any(day.is_listed for day in end_dates_of(model_task, usual, round_id)):
                return [usual], [Text("dates.assumed", end=end, formula=Name(usual.formula))]
        raise problem("no-date-rule", end=end)

    def rule_shown_by(self, merged_files: Iterable[list[DatedRow]]) -> ShownRule | None:
        """Return the rule that most of the files follow in every row, if there is one."""
        usual = self._usual_rule
        if usual is None or self._has_mixed_steps:
            return None
        files = list(filter(None, merged_files))
        candidates = [rule for rows in files for rule in _rules_that_give(rows[0], usual)]
        best = None
        for rule in dict.fromkeys(candidates):
            following = sum(all(row.follows(rule) for row in rows) for rows in files)
            if following > (best.following if best else len(files) / 2):
                best = ShownRule(rule, following, len(files))
        return best

    @cached_property
    def _usual_rules(self) -> list[tuple[TargetMetadata | None, DateRule]]:
        """For each target that is forecast in steps, the round's date plus the horizon in its unit."""
        weekly = DateRule(start=self.entry.id_column or "")
        rules: list[tuple[TargetMetadata | None, DateRule]] = []
        for model_task in self.entry.model_tasks:
            for target in model_task.target_metadata:
                if target.time_unit:
                    rules.append((target, weekly.model_copy(update=_STEPS.get(target.time_unit, {}))))
        return rules or [(None, weekly)]

    @property
    def _usual_rule(self) -> DateRule | None:
        """That of the first target, in the entry's own columns. None if the entry lacks one of them."""
        if not (self.entry.id_column and self.horizon_column and self.end_column):
            return None
        own_columns = {"end": self.end_column, "horizon": self.horizon_column}
        return self._usual_rules[0][1].model_copy(update=own_columns)

    @property
    def _has_mixed_steps(self) -> bool:
        return len({rule.formula for _, rule in self._usual_rules}) > 1


def _rules_that_give(row: DatedRow, usual: DateRule) -> Iterator[DateRule]:
    """Yield the ways in which the usual rule can be moved so that it gives a row's end date."""
    expected = usual.end_for(row.start, row.horizon)
    if expected is None:
        return
    if not usual.step_months:
        yield usual.model_copy(update={"offset_days": (row.end - expected).days})
        return
    months = 12 * (row.end.year - expected.year) + row.end.month - expected.month
    for day_of_month in (None, 31, row.end.day):
        yield usual.model_copy(update={"offset_months": months, "day_of_month": day_of_month})
