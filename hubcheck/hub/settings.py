"""hubcheck.yml: what the hubverse's own files cannot say. Every default is plain hubverse behaviour.

Default sections come from `model_construct`, which spares the building of a validator for each.
"""

import datetime as dt
import re
from calendar import monthrange
from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, PositiveInt, StrictBool

from hubcheck.files.limits import Limits
from hubcheck.hub.cells import Cell, as_date, as_integer
from hubcheck.hub.tasks import Bounds, Config
from hubcheck.texts import Name, Text

FILE = "hubcheck.yml"
MODEL_ID = r"[A-Za-z0-9_]+-[A-Za-z0-9_]+"


class Section(Config):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


def _clock_time(time: dt.time) -> dt.time:
    if time.tzinfo:
        raise ValueError(Text("unusable.time"))
    return time


ClockTime = Annotated[dt.time, AfterValidator(_clock_time)]


def _regular_expression(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as fault:
        raise ValueError(Text("unusable.expression", detail=Name(fault))) from None
    return pattern


def _path_pattern(pattern: str) -> str:
    folder, _, name = pattern.rpartition("/")
    if sorted(re.findall(r"\{.*?\}|[{}]", name)) != ["{model}", "{round}"]:
        raise ValueError(Text("unusable.placeholders"))
    if "." in name:
        raise ValueError(Text("unusable.suffix"))
    if not re.fullmatch(r"[\w-]+(/([\w-]|\{model\}|\{round\})+)*", folder):
        raise ValueError(Text("unusable.folder"))
    return pattern


class Extension(Section):
    """A round's new last day, with its time of day if that is not the usual one."""

    day: dt.date
    time: ClockTime | None = None


class WaiverEnd(Section):
    days_after_deadline: int = Field(ge=0, le=3650)
    time: ClockTime


class Waivers(Section):
    allowed: StrictBool = True
    until: WaiverEnd | None = None
    any_time_for: list[str] = []


class Deadline(Section):
    time: ClockTime = dt.time(23, 59, 59)
    extensions: dict[str, Extension] = {}
    exempt: list[str] = []
    waivers: Waivers = Waivers.model_construct()


class Names(Section):
    max_length: PositiveInt | None = None
    pattern: Annotated[str, AfterValidator(_regular_expression)] = MODEL_ID

    def has_right_form(self, model: str) -> bool:
        return re.fullmatch(self.pattern, model) is not None

    def overlong_parts(self, model: str) -> list[str]:
        if self.max_length is None:
            return []
        return [part for part in model.split("-") if len(part) > self.max_length]

    def accepts(self, model: str) -> bool:
        return self.has_right_form(model) and not self.overlong_parts(model)


class Layout(Section):
    paths: list[Annotated[str, AfterValidator(_path_pattern)]] = []
    columns: dict[Literal["output_type", "output_type_id", "value"], str] = {}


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


class DateRule(Section):
    """end = start + step_days x horizon + offset_days, or the same in months."""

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


class ExtraBounds(Section, Bounds):
    where: dict[str, str] = {}


class Metadata(Section):
    required: StrictBool = True
    standard: StrictBool = False
    max_designated: PositiveInt | None = None


class Bot(Section):
    languages: list[Literal["en", "zh"]] = Field(default=["en"], min_length=1, max_length=2)
    labels: StrictBool = True
    auto_merge: StrictBool = False
    workflow: str = Field(default="validate.yml", pattern=r"^[\w.-]+$")


def _one_or_several(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _none_one_or_several(value: object) -> object:
    return [] if value is None else _one_or_several(value)


# Each column's cell, or a list of cells.
Choice = dict[str, Annotated[list[Annotated[str, BeforeValidator(str)]], BeforeValidator(_one_or_several)]]


class WeekNumbers(StrEnum):
    ISO = "iso"
    MMWR = "mmwr"


class Source(Section):
    """How a surveillance table becomes target data. `date`, `value` and `columns` name its columns."""

    url: str | None = None
    where: Choice = {}
    date: str
    weeks: WeekNumbers | None = None
    shift_days: int = Field(default=0, ge=-366, le=366)
    value: str
    columns: dict[str, str] = {}
    constants: dict[str, str] = {}

    @property
    def task_ids(self) -> list[str]:
        return sorted(self.columns | self.constants)


ModelName = Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+(-[A-Za-z0-9_]+)+$")]


class Baseline(Section):
    model: ModelName = "hub-baseline"
    published_after_days: int = Field(default=5, ge=0, le=366)


class EnsembleMethod(StrEnum):
    MEDIAN = "median"
    MEAN = "mean"
    LINEAR_POOL = "linear-pool"


class LeftOut(Section):
    """A maintainer's decision that one model is not in one round's ensemble."""

    round: Annotated[str, BeforeValidator(str)]
    model: str
    reason: str = Field(min_length=1)


class Ensemble(Section):
    model: ModelName = "hub-ensemble"
    method: EnsembleMethod = EnsembleMethod.MEDIAN
    # None leaves it to the models' metadata.
    members: list[str] | None = None
    # A member that is not listed has the weight 1.
    weights: dict[str, Annotated[float, Field(gt=0, allow_inf_nan=False)]] = {}
    leave_out: list[LeftOut] = []
    min_members: PositiveInt = 1
    rebuild: StrictBool = True

    def reasons_to_leave_out(self, round_id: str) -> dict[str, str]:
        """Return the reason for each model that a maintainer keeps out of a round."""
        return {entry.model: entry.reason for entry in self.leave_out if entry.round == round_id}


class Exclusion(Section):
    """Tasks that are not scored, such as those of an anomalous week."""

    where: Choice = Field(min_length=1)
    reason: str = Field(min_length=1)


class EvaluationSet(Section):
    """Tasks that are scored together, under a name."""

    where: Choice = {}


class Scores(Section):
    sets: dict[str, EvaluationSet] = {}
    exclude: list[Exclusion] = []
    baseline: str | None = None

    @property
    def choices(self) -> list[dict[str, list[str]]]:
        """The `where` of each exclusion and each set."""
        return [entry.where for entry in self.exclude] + [entry.where for entry in self.sets.values()]


class Dashboard(Section):
    labels: dict[Literal["en", "zh"], dict[str, str]] = {}


class Settings(Section):
    version: Literal[1] = 1
    deadline: Deadline = Deadline.model_construct()
    names: Names = Names.model_construct()
    layout: Layout = Layout.model_construct()
    dates: DateRule | None = None
    bounds: list[ExtraBounds] = []
    metadata: Metadata = Metadata.model_construct()
    rules: list[Annotated[str, Field(pattern=r"^[\w/-]+\.py:\w+$")]] = []
    limits: Limits = Limits.model_construct()
    bot: Bot = Bot.model_construct()
    sources: Annotated[list[Source], BeforeValidator(_none_one_or_several)] = Field([], alias="source")
    baseline: Baseline = Baseline.model_construct()
    ensemble: Ensemble = Ensemble.model_construct()
    scores: Scores = Scores.model_construct()
    dashboard: Dashboard = Dashboard.model_construct()
