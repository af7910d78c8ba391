"""hubcheck.yml: what the hubverse's own files cannot say. Every default is plain hubverse behaviour.

Default sections come from `model_construct`, which spares the building of a validator for each.
"""

import datetime as dt
import re
from enum import StrEnum
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    PositiveInt,
    StrictBool,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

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


class DailyFigures(StrEnum):
    """How the days of a week or a month become one figure."""

    SUM = "sum"
    MEAN = "mean"


class Lookup(Section):
    """A CSV file of the hub's, with a column of the source's codes and one of the hub's own."""

    file: str
    source_column: str = Field(alias="from")
    # None is the task id's name.
    to: str | None = None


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
    scale: float = Field(default=1, gt=0, allow_inf_nan=False)
    daily: DailyFigures | None = None
    lookup: dict[str, Lookup] = {}

    @model_validator(mode="after")
    def _looks_up_only_its_columns(self) -> Self:
        for name in self.lookup.keys() - self.columns.keys():
            raise ValueError(Text("unusable.lookup", name=Name(name)))
        return self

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
    """A maintainer's decision that one model is not in one round's ensemble, or without a round in any."""

    round: Annotated[str, BeforeValidator(str)] | None = None
    model: str
    reason: str = Field(min_length=1)


TRAINED = "trained"
Weights = dict[str, Annotated[float, Field(gt=0, allow_inf_nan=False)]]


def _weights_or_trained(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    if not isinstance(value, dict) and value != TRAINED:
        raise ValueError(Text("unusable.weights"))
    return None if value == TRAINED else validate(value)


class EnsembleSettings(Section):
    model: ModelName = "hub-ensemble"
    method: EnsembleMethod = EnsembleMethod.MEDIAN
    # None leaves it to the models' metadata.
    members: list[str] | None = None
    # A member that is not listed has the weight 1. None stands for `trained`.
    weights: Annotated[Weights | None, WrapValidator(_weights_or_trained)] = {}
    training_rounds: PositiveInt = 8
    where: Choice = {}
    complete: StrictBool = False
    leave_out: list[LeaveOut] = []
    min_members: PositiveInt = 1
    rebuild: StrictBool = True

    def reasons_to_leave_out(self, round_id: str) -> dict[str, str]:
        """Return the reason for each model that a maintainer keeps out of a round."""
        return {entry.model: entry.reason for entry in self.leave_out if entry.round in (None, round_id)}


def _each_on_its_own(ensembles: list[EnsembleSettings]) -> list[EnsembleSettings]:
    names = [ensemble.model for ensemble in ensembles]
    for ensemble in ensembles:
        if names.count(ensemble.model) > 1:
            raise ValueError(Text("unusable.ensemble-twice", model=Name(ensemble.model)))
        for other in sorted(set(names) & set(ensemble.members or ()) - {ensemble.model}):
            raise ValueError(Text("unusable.ensemble-member", model=Name(other)))
    return ensembles


Ensembles = Annotated[
    list[EnsembleSettings],
    Field(min_length=1),
    BeforeValidator(_one_or_several),
    AfterValidator(_each_on_its_own),
]


class Exclusion(Section):
    """Tasks that are not scored, such as those of an anomalous week."""

    where: Choice = Field(min_length=1)
    reason: str = Field(min_length=1)


class EvaluationSet(Section):
    """Tasks that are scored together, under a name. Its first and its last round both count."""

    where: Choice = {}
    first_round: dt.date = Field(dt.date.min, alias="from")
    last_round: dt.date = Field(dt.date.max, alias="to")

    @model_validator(mode="after")
    def _starts_before_it_ends(self) -> Self:
        if self.first_round > self.last_round:
            raise ValueError(Text("unusable.span"))
        return self


class Scores(Section):
    sets: dict[str, EvaluationSet] = {}
    exclude: list[Exclusion] = []
    baseline: str | None = None
    settled_after_days: int = Field(default=0, ge=0, le=3650)

    @property
    def choices(self) -> list[dict[str, list[str]]]:
        """The `where` of each exclusion and each set."""
        return [entry.where for entry in self.exclude] + [entry.where for entry in self.sets.values()]


class Dashboard(Section):
    labels: dict[Literal["en", "zh"], dict[str, str]] = {}
    # Markdown, by language.
    introduction: dict[Literal["en", "zh"], Annotated[str, Field(max_length=20_000)]] = {}
    disclaimer: dict[Literal["en", "zh"], Annotated[str, Field(max_length=20_000)]] = {}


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
    ensembles: Ensembles = Field([EnsembleSettings.model_construct()], alias="ensemble")
    scores: Scores = Scores.model_construct()
    dashboard: Dashboard = Dashboard.model_construct()

    @property
    def ensemble(self) -> EnsembleSettings:
        """The first ensemble, which is the hub's headline."""
        return self.ensembles[0]

    @property
    def ensemble_models(self) -> list[str]:
        return [ensemble.model for ensemble in self.ensembles]
