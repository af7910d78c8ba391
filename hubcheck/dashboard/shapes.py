"""All that Python hands to the page's scripts. mypy holds Python to it, and tsc holds the scripts to it.

A subject is a task id that says what is forecast, such as target or location.
A panel is one such thing, say a target at a location.
A contest is one target in one output type. A board is its scores for one choice of forecasts.
`Site` is loaded at the start. An `Observed`, a `RoundPart` and a `Board` are loaded when they are needed.
"""

from typing import TypedDict

# JSON has no NaN or infinity. None stands for the one, and the text "Infinity" for the other.
JsonNumber = float | str | None
# The same text in each language.
Translations = dict[str, str]


class PageNote(TypedDict):
    kind: str
    count: int | None
    # Every model or file that it is about. The sentence may name only the first few.
    names: list[str]
    text: Translations


class SubjectCell(TypedDict):
    cell: str | None
    name: str


class Subject(TypedDict):
    name: str
    is_target: bool
    cells: list[SubjectCell]


class ChartPanel(TypedDict):
    # Its value of each subject, by the subject's name.
    cells: dict[str, str | None]
    title: str
    unit: str
    target_number: int
    # Positions in `Site.rounds`.
    round_numbers: list[int]


class ChartedRound(TypedDict):
    id: str
    day: str
    # The last day whose figures a team could have had.
    cutoff: str


class Observed(TypedDict):
    days: list[str]
    values: list[float | None]


class Fan(TypedDict):
    """One model's forecast for a panel in one round. Each list has an item for each step."""

    # Whether `middle` has means, and not medians.
    is_mean: bool
    days: list[str | None]
    middle: list[float | None]
    # The ends of each interval that it has, by the interval's percentage.
    lower: dict[str, list[float | None]]
    upper: dict[str, list[float | None]]


class ChanceStep(TypedDict):
    """One date's categories, and each model's chance of each."""

    day: str
    categories: list[str]
    truth: str | None
    chances: dict[str, list[float | None]]


class Known(TypedDict):
    """A series as teams knew it: its last day, and the figures that were other than now."""

    last_day: str
    revised: dict[str, float | None]


class PanelForecasts(TypedDict):
    # Every model that has a forecast here. Of these, one part has the ensemble, and another the rest.
    models: list[str]
    fans: dict[str, Fan]
    steps: list[ChanceStep]
    is_cumulative: bool
    known: Known | None
    # In the ensemble's part: the name of the part that has this panel's other models.
    others_part: str


class RoundPart(TypedDict):
    # By the panel's position in `Site.panels`.
    panels: dict[str, PanelForecasts]


class ScoreTable(TypedDict):
    models: list[str]
    # By the name of the column, with an item for each model.
    scores: dict[str, list[JsonNumber]]


class ScoreGroup(TypedDict):
    """The scores within one round, horizon or place."""

    cell: str
    table: ScoreTable


class Standings(TypedDict):
    # An empty text stands for all horizons.
    horizon: str
    table: ScoreTable
    # The models that share no task with another, and so have no relative score.
    unrivalled: list[str]
    by_round: list[ScoreGroup]


class Board(TypedDict):
    baseline: str | None
    stands_in: bool
    rounds: list[str]
    # The last rounds, of which only some horizons have been scored yet.
    unfinished_rounds: list[str]
    # The cells that it covers, by subject.
    places: dict[str, list[str | None]]
    standings: list[Standings]
    # The first metric within each value of a task id, or within each round, by that column's name.
    splits: dict[str, list[ScoreGroup]]
    notes: list[PageNote]


class BoardChoice(TypedDict):
    """All forecasts, those of the last so many rounds, or those of one of the hub's sets."""

    id: str
    last_rounds: int | None
    set: str | None
    part: str
    # None if no real-time forecast has been scored.
    real_time_part: str | None


class TargetContest(TypedDict):
    # The target's cells, by subject.
    target: dict[str, str | None]
    output_type: str
    # Those with a relative skill, of which the first ranks the models.
    metrics: list[str]
    choices: list[BoardChoice]
    # Why nothing is scored, where there is no choice.
    notes: list[PageNote]


class ModelInfo(TypedDict):
    model_id: str
    is_member: bool
    # Whether it is the hub's own, and not a team's.
    is_own: bool
    about: dict[str, str]


class SentFile(TypedDict):
    model: str
    round_id: str
    # One of `Timing`, or "removed" for a file that is on record and gone.
    timing: str
    is_valid: bool
    merged_at: str | None
    # Only a hub with several forecast folders names them.
    folder: str | None


class OfferedFile(TypedDict):
    file: str
    # The key of the text that describes it.
    about: str


class OpenRound(TypedDict):
    id: str
    # As a reader sees it, and as an instant.
    deadline: str
    closes_at: str
    # Where a forecast belongs.
    path: str
    blank_csv: str | None
    workbooks: Translations


class Site(TypedDict):
    name: str
    built: str
    # Each part names its build, so that an open page never takes a later build's part for its own.
    build: str
    lang: str
    texts: dict[str, dict[str, str]]
    labels: dict[str, dict[str, str]]
    # HTML, made from the hub's Markdown.
    introduction: Translations
    disclaimer: Translations
    subjects: list[Subject]
    horizon: str | None
    # The percentages of the intervals that are drawn, narrowest first.
    intervals: list[str]
    rounds: list[ChartedRound]
    panels: list[ChartPanel]
    first_panel: int
    contests: list[TargetContest]
    models: list[ModelInfo]
    ensemble: str
    baseline: str
    sent_rounds: list[str]
    files: list[SentFile]
    downloads: list[OfferedFile]
    open_round: OpenRound | None
    # All that the terminal says, and the part of that which holds for every board.
    notes: list[PageNote]
    general_notes: list[PageNote]
