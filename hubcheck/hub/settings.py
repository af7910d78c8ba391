"""hubcheck.yml: what the hubverse's own files cannot say. Every default is plain hubverse behaviour.

Default sections come from `model_construct`, which spares the building of a validator for each.
"""

import datetime as dt
import re
from enum import StrEnum
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, PositiveInt, StrictBool

from hubcheck.files.limits import Limits
from hubcheck.hub.end_dates import DateRule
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


class WaiverSettings(Section):
    allowed: StrictBool = True
    until: WaiverEnd | None = None
    any_time_for: list[str] = []


class Deadline(Section):
    time: ClockTime = dt.time(23, 59, 59)
    extensions: dict[str, Extension] = {}
    exempt: list[str] = []
    waivers: WaiverSettings = WaiverSettings.model_construct()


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


class LayoutSettings(Section):
    paths: list[Annotated[str, AfterValidator(_path_pattern)]] = []
    columns: dict[Literal["output_type", "output_type_id", "value"], str] = {}


class ExtraBounds(Section, Bounds):
    where: dict[str, str] = {}


class MetadataSettings(Section):
    required: StrictBool = True
    standard: StrictBool = False
    max_designated: PositiveInt | None = None


class Bot(Section):
    languages: list[Literal["en", "zh"]] = Field(default=["en"], min_length=1, max_length=2)
    labels: StrictBool = True
    auto_merge: StrictBool = False
    issue: StrictBool = True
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


class LeaveOut(Section):
    """A maintainer's decision that one model is not in one round's ensemble."""

    round: Annotated[str, BeforeValidator(str)]
    model: str
    reason: str = Field(min_length=1)


class EnsembleSettings(Section):
    model: ModelName = "hub-ensemble"
    method: EnsembleMethod = EnsembleMethod.MEDIAN
    # None leaves it to the models' metadata.
    members: list[str] | None = None
    # A member that is not listed has the weight 1.
    weights: dict[str, Annotated[float, Field(gt=0, allow_inf_nan=False)]] = {}
    leave_out: list[LeaveOut] = []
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
    layout: LayoutSettings = LayoutSettings.model_construct()
    dates: DateRule | None = None
    bounds: list[ExtraBounds] = []
    metadata: MetadataSettings = MetadataSettings.model_construct()
    rules: list[Annotated[str, Field(pattern=r"^[\w/-]+\.py:\w+$")]] = []
    limits: Limits = Limits.model_construct()
    bot: Bot = Bot.model_construct()
    sources: Annotated[list[Source], BeforeValidator(_none_one_or_several)] = Field([], alias="source")
    baseline: Baseline = Baseline.model_construct()
    ensemble: EnsembleSettings = EnsembleSettings.model_construct()
    scores: Scores = Scores.model_construct()
    dashboard: Dashboard = Dashboard.model_construct()
