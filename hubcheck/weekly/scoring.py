"""Scores for each single forecast: one model's quantiles for one task."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hubcheck.checks.forecast.forecast import Forecast
from hubcheck.columns import Floats, Mask, group
from hubcheck.hub.hub import Hub
from hubcheck.texts import Few, Name, Text
from hubcheck.weekly.records import Records, Timing
from hubcheck.weekly.submissions import Progress, Submission, forecast_paths, read_submissions
from hubcheck.weekly.truth import Truth, require_one_folder

SHOWN_LEVELS = {"q025": 0.025, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q975": 0.975}
METRICS = ["wis", "ae_median", "interval_coverage_50", "interval_coverage_95"]
# After these faults it is not known whose forecast a file is, or of which weeks.
_IN_DOUBT = {"model-name", "misplaced", "one-file", "round-mismatch", "end-date"}


@dataclass(frozen=True)
class ScoredFile:
    path: str
    model_id: str
    round_id: str
    timing: Timing
    is_valid: bool


@dataclass
class Scored:
    """`forecasts` has a row for each forecast. Its scores are NaN while the truth is unknown."""

    task_ids: list[str]
    truth: Truth
    forecasts: pd.DataFrame = field(default_factory=pd.DataFrame)
    files: list[ScoredFile] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)


def score_hub(
    hub: Hub, first: dt.date | None = None, last: dt.date | None = None, progress: Progress | None = None
) -> Scored:
    require_one_folder(hub)
    task_ids = hub.tasks.task_ids
    scored, records = Scored(task_ids, Truth(hub)), Records(hub)
    parts: list[dict[str, np.ndarray]] = []
    left_out = {
        "misnamed": [
            path for path, name in forecast_paths(hub).items() if not name and "/.gitkeep" not in path
        ]
    }
    counts: Counter[str] = Counter()
    for submission in read_submissions(hub, lambda w: (first or w.day) <= w.day <= (last or w.day), progress):
        name, forecast = submission.name, submission.forecast
        timing = records.timing(name.round_id, submission.path)
        if not any(error.rule in ("model-name", "misplaced") for error in submission.errors):
            scored.files.append(
                ScoredFile(submission.path, name.model, name.round_id, timing, not submission.errors)
            )
        if reason := _remark(submission):
            left_out.setdefault(reason, []).append(submission.path)
        if forecast and reason in (None, "invalid"):
            part, counts_of_file = _score(forecast, scored)
            labels = {"model_id": name.model, "round_id": name.round_id, "timing": timing}
            parts.append(
                part | {key: np.array([label] * len(part["wis"]), object) for key, label in labels.items()}
            )
            counts += counts_of_file
    labels_in_order = ["model_id", "round_id", "timing", *(n for n in task_ids if n != "round_id")]
    scored.forecasts = pd.DataFrame(
        {
            name: np.concatenate(
                [np.empty(0, object if name in labels_in_order else float), *(part[name] for part in parts)]
            )
            for name in (*labels_in_order, "day", *SHOWN_LEVELS, "observed", *METRICS)
        }
    )
    scored.notes += [
        Text(f"score.{reason}", count=len(paths), paths=Few([Name(path) for path in paths], 3))
        for reason, paths in left_out.items()
        if paths
    ]
    scored.notes += [Text(f"score.{reason}", count=count) for reason, count in counts.items()]
    return scored


def _remark(submission: Submission) -> str | None:
    if not submission.forecast or _IN_DOUBT & {error.rule for error in submission.errors}:
        return "unreadable"
    if "quantile" not in submission.forecast.columns["output_type"].values:
        return "no-quantiles"
    return "invalid" if submission.errors else None


def _score(forecast: Forecast, scored: Scored) -> tuple[dict[str, np.ndarray], Counter[str]]:
    """The columns for a file's forecasts, and how many could not be scored, by reason."""
    levels, quantiles, is_usable = _quantiles(forecast)
    series, quantiles = np.flatnonzero(is_usable), quantiles[is_usable]
    columns = {
        name: column.take(series).decoded()
        if (column := forecast.per_series.get(name))
        else np.full(len(series), None)
        for name in scored.task_ids
    }
    tasks = zip(*(columns[name].tolist() for name in forecast.rules.round.task_ids), strict=True)
    days, observed = (
        np.array([scored.truth.of(forecast.round_id or "", task) for task in tasks]).reshape(-1, 2).T
    )
    shown = {name: quantiles[:, np.searchsorted(levels, level)] for name, level in SHOWN_LEVELS.items()}

    def covers(low: Floats, high: Floats) -> Floats:
        return np.where(np.isnan(low + high + observed), np.nan, (low <= observed) & (observed <= high))

    wis = weighted_interval_score(levels, quantiles, observed)
    scores = {
        "day": days,
        "observed": observed,
        "wis": wis,
        "ae_median": np.abs(shown["q50"] - observed),
        "interval_coverage_50": covers(shown["q25"], shown["q75"]),
        "interval_coverage_95": covers(shown["q025"], shown["q975"]),
    }
    is_quantile = forecast.per_series["output_type"].among({"quantile"})
    unobserved = int(np.isnan(observed).sum())
    faulty = int(is_quantile.sum() - np.isfinite(wis).sum()) - unobserved
    return columns | shown | scores, +Counter(unobserved=unobserved, faulty=faulty)


def _quantiles(forecast: Forecast) -> tuple[Floats, Floats, Mask]:
    """Levels that mirror each other, a row of values for each series, and the series that have some."""
    is_quantile = forecast.per_series["output_type"].among({"quantile"})
    is_sound = forecast.accepted & forecast.placed & np.isfinite(forecast.numbers.values)
    rows = np.flatnonzero(is_quantile[forecast.series.codes] & is_sound)
    listed = forecast.rules.id_types["quantile"].allowed or ()
    own = np.array([float(cell or 0) if cell in listed else 0.5 for cell in forecast.ids.values]).round(9)
    levels = np.unique(np.concatenate([own, 1 - own, list(SHOWN_LEVELS.values())]).round(9))
    quantiles = np.full((forecast.series.size, len(levels)), np.nan)
    series = forecast.series.codes[rows]
    quantiles[series, np.searchsorted(levels, own)[forecast.ids.codes[rows]]] = forecast.numbers.values[rows]
    if forecast.has_repeats:
        cells = group([forecast.series.take(rows), forecast.ids.take(rows)], len(rows))
        quantiles[series[cells.counts[cells.codes] > 1]] = np.nan
    return levels, quantiles, np.isfinite(quantiles).any(axis=1)


def weighted_interval_score(levels: Floats, quantiles: Floats, observed: Floats) -> Floats:
    """Twice the mean quantile loss, over the median and the intervals that have both their ends."""
    errors = observed[:, None] - quantiles
    losses = 2 * np.maximum(levels * errors, (levels - 1) * errors)
    is_paired = np.isfinite(losses) & np.isfinite(losses[:, ::-1])
    with np.errstate(invalid="ignore"):
        return np.asarray(np.where(is_paired, losses, 0).sum(axis=1) / is_paired.sum(axis=1))
