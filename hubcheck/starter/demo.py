"""A synthetic season: one made-up epidemic, and made-up teams that forecast it with various flaws."""

import datetime as dt
import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import yaml

from hubcheck.authoring.blank_rows import blank_outputs, tasks_to_write
from hubcheck.files.atomic import write_atomically
from hubcheck.files.writers import csv_text
from hubcheck.hub.calendar import Window
from hubcheck.hub.cells import Cells
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName, metadata_paths
from hubcheck.hub.target_config import DataSet
from hubcheck.rounds.baseline import write_baseline
from hubcheck.rounds.closing import plan_closing
from hubcheck.rounds.writing import close_round

NAME = "Demo hub (synthetic data)"
ROUNDS = 20
WEEKS_OF_HISTORY = 60
_SEED = 4
# The truth goes on after the last round, as far as the forecasts look.
_WEEKS_OF_FUTURE = 8

# The epidemic is a steady level with waves on top, in percent.
_STEADY_LEVEL = 2
# Each wave's peak, in weeks after the first round, and its height.
_WAVES = ((-48, 12), (-20, 17), (9, 19), (31, 12))
_WAVE_WIDTH_IN_WEEKS = 6.5
# The standard deviation of each week's noise, on the log scale.
_NOISE = 0.04


@dataclass(frozen=True)
class _Model:
    name: str
    methods: str
    # The next three are on the log scale, and grow with the horizon.
    error: float  # The standard deviation of its errors.
    drift: float  # The mean of its errors.
    spread: float  # The standard deviation that its quantiles claim.
    designated: bool = True
    # Rounds are counted from 0.
    first_round: int = 0
    # The round in which its forecast comes after the ensemble is built.
    late_round: int | None = None


_MODELS = (
    _Model("alpha-seir", "Close to the truth, with honest intervals.", error=0.045, drift=0.0, spread=0.055),
    _Model("beta-arima", "Runs low, with wide intervals.", error=0.06, drift=-0.03, spread=0.11),
    _Model("gamma-neural", "Runs high, and is too sure of itself.", error=0.06, drift=0.035, spread=0.03),
    _Model("delta-trend", "Joins in mid-season.", error=0.08, drift=0.0, spread=0.08, first_round=7),
    _Model(
        "alpha-trial",
        "Not designated. It sends one forecast late.",
        error=0.12,
        drift=0.0,
        spread=0.1,
        designated=False,
        late_round=ROUNDS - 5,
    ),
)


def fill(hub: Hub) -> None:
    """Write target data, metadata and forecasts for the hub's latest closed rounds."""
    random = np.random.default_rng(_SEED)
    now = hub.calendar.now()
    closed_windows = [window for window in hub.calendar.windows if window.is_late(now)]
    windows = closed_windows[-ROUNDS:]

    truth = _make_epidemic(windows[0].day, random)
    _write_target_data(hub, truth, now.date())
    for model in _MODELS:
        path = metadata_paths(model.name)[0]
        write_atomically(hub.root / path, _metadata(model))

    for number, window in enumerate(windows):
        joined_models = [model for model in _MODELS if number >= model.first_round]
        on_time_models = [model for model in joined_models if number != model.late_round]
        late_models = [model for model in joined_models if number == model.late_round]
        for model in on_time_models:
            _write_forecast(hub, model, window, truth, random)
        # Nobody needs the notes on made-up forecasts.
        list(write_baseline(hub, window.round_id))
        list(close_round(hub, plan_closing(hub, window)))
        for model in late_models:
            _write_forecast(hub, model, window, truth, random)


def _make_epidemic(first_round_day: dt.date, random: np.random.Generator) -> dict[dt.date, float]:
    """Return the true level of each week, by its date."""
    weeks = np.arange(-WEEKS_OF_HISTORY, ROUNDS + _WEEKS_OF_FUTURE)
    waves = np.zeros(len(weeks))
    for peak_week, height in _WAVES:
        distance_from_peak = (weeks - peak_week) / _WAVE_WIDTH_IN_WEEKS
        waves += height * np.exp(-(distance_from_peak**2))
    noise = random.lognormal(0, _NOISE, len(weeks))
    levels = (_STEADY_LEVEL + waves) * noise

    truth = {}
    for week, level in zip(weeks, levels.round(1), strict=True):
        day = first_round_day + dt.timedelta(weeks=int(week))
        truth[day] = float(level)
    return truth


def _write_target_data(hub: Hub, truth: dict[dt.date, float], today: dt.date) -> None:
    """Write the time series and the oracle output for the weeks that are published by today."""
    constants = hub.settings.sources[0].constants
    delay = dt.timedelta(days=hub.settings.baseline.published_after_days)

    end_dates = hub.tasks.allowed("target_end_date")
    task_columns = ["target_end_date", *constants]
    series: list[list[object]] = [[*task_columns, "observation", "as_of"]]
    oracle: list[list[object]] = [[*task_columns, "output_type", "output_type_id", "oracle_value"]]
    for day, level in truth.items():
        published_on = day + delay
        task_cells = [day, *constants.values()]
        if published_on <= today:
            known = [earlier for earlier in truth if earlier <= day]
            series += [[earlier, *constants.values(), truth[earlier], published_on] for earlier in known]
        if published_on <= today and str(day) in end_dates:
            oracle.append([*task_cells, "quantile", "NA", level])
    write_atomically(hub.root / DataSet.TIME_SERIES.csv_path, csv_text(series))
    write_atomically(hub.root / DataSet.ORACLE_OUTPUT.csv_path, csv_text(oracle))


def _write_forecast(
    hub: Hub, model: _Model, window: Window, truth: dict[dt.date, float], random: np.random.Generator
) -> None:
    """Write a model's forecast for one round: log-normal quantiles whose median misses the truth."""
    rules = hub.row_rules(window.round_id)
    log_error = random.normal(model.drift, model.error)

    rows: list[list[object]] = [list(rules.columns)]
    tasks, _ = tasks_to_write(hub, window.round_id)
    for model_task, task_cells in tasks:
        end_date = dt.date.fromisoformat(task_cells["target_end_date"] or "")
        uncertainty = _uncertainty(task_cells)
        median = truth[end_date] * np.exp(log_error * uncertainty)
        log_spread = model.spread * uncertainty
        for output_cells in blank_outputs(rules, model_task):
            quantile_level = float(output_cells["output_type_id"] or 0)
            z_score = NormalDist().inv_cdf(quantile_level)
            quantile = median * np.exp(log_spread * z_score)
            percentage = min(quantile, 100)
            row = task_cells | output_cells | {"value": f"{percentage:.3f}"}
            rows.append([row[column] for column in rules.columns])

    name = ForecastName(window.round_id, model.name, "csv", hub.paths.patterns[0])
    write_atomically(hub.root / name.path, csv_text(rows))


def _uncertainty(task_cells: Cells) -> float:
    """Return the factor by which a model's error and spread grow at a task's horizon."""
    horizon = int(task_cells["horizon"] or 0)
    # The latest published figure is that of horizon -2. Even a published week is a little uncertain.
    weeks_past_data = max(horizon + 2, 0.3)
    return math.pow(weeks_past_data, 0.85)


def _metadata(model: _Model) -> str:
    """Return the text of a model's metadata file."""
    team_abbr, _, model_abbr = model.name.partition("-")
    facts = {
        "team_name": f"Synthetic team {team_abbr}",
        "team_abbr": team_abbr,
        "model_name": f"Synthetic {model_abbr}",
        "model_abbr": model_abbr,
        "model_contributors": [
            {"name": "Example contributor", "affiliation": "None", "email": "demo@example.org"}
        ],
        "license": "CC-BY-4.0",
        "designated_model": model.designated,
        "data_inputs": "None: the numbers are synthetic.",
        "methods": model.methods,
        "methods_long": "The synthetic truth, with made-up errors.",
        "ensemble_of_models": False,
        "ensemble_of_hub_models": False,
    }
    return yaml.safe_dump(facts, sort_keys=False)
