"""A synthetic season: one made-up epidemic, and made-up teams that forecast it with various flaws."""

import datetime as dt
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import yaml

from hubcheck.files.atomic import write_atomically
from hubcheck.files.writers import csv_text
from hubcheck.hub.blank_rows import blank_outputs, blank_tasks
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName, metadata_paths
from hubcheck.modelling.baseline import build_baseline
from hubcheck.modelling.ensemble import build_ensemble
from hubcheck.target.importing import ORACLE, SERIES

NAME = "Demo hub (synthetic data)"
ROUNDS = 20
WEEKS_OF_HISTORY = 60
_SEED = 4


@dataclass(frozen=True)
class _Model:
    name: str
    methods: str
    # On the log scale, for each week ahead: the size of its errors, their drift, and the spread it claims.
    error: float
    drift: float
    spread: float
    designated: bool = True
    first_round: int = 0


_MODELS = (
    _Model("alpha-seir", "Close to the truth, with honest intervals.", 0.045, 0.0, 0.055),
    _Model("beta-arima", "Runs low, with wide intervals.", 0.06, -0.03, 0.11),
    _Model("gamma-neural", "Runs high, and is too sure of itself.", 0.06, 0.035, 0.03),
    _Model("delta-trend", "Joins in mid-season.", 0.08, 0.0, 0.08, first_round=7),
    _Model("alpha-trial", "Not designated. It sends one forecast late.", 0.12, 0.0, 0.1, designated=False),
)


def fill(hub: Hub) -> None:
    random, now = np.random.default_rng(_SEED), hub.calendar.now()
    windows = [window for window in hub.calendar.windows if window.is_late(now)][-ROUNDS:]
    weeks = np.arange(-WEEKS_OF_HISTORY, ROUNDS + 8)
    waves = sum(
        height * np.exp(-(((weeks - peak) / 6.5) ** 2))
        for peak, height in ((-48, 12), (-20, 17), (9, 19), (31, 12))
    )
    levels = ((2 + waves) * random.lognormal(0, 0.04, len(weeks))).round(1)
    truth = {
        windows[0].day + dt.timedelta(weeks=int(week)): float(level)
        for week, level in zip(weeks, levels, strict=True)
    }
    _write_target_data(hub, truth, now.date())
    for model in _MODELS:
        write_atomically(hub.root / metadata_paths(model.name)[0], _metadata(model))
    for number, window in enumerate(windows):
        late = [_MODELS[-1]] * (number == ROUNDS - 5)
        for model in _MODELS:
            if number >= model.first_round and model not in late:
                _write_forecast(hub, model, window, truth, random)
        build_baseline(hub, window.round_id, None, replace=False, say=lambda _: None)
        build_ensemble(hub, window.round_id, None, replace=False, say=lambda _: None)
        for model in late:
            _write_forecast(hub, model, window, truth, random)


def _write_target_data(hub: Hub, truth: dict[dt.date, float], today: dt.date) -> None:
    assert hub.settings.source
    constants, delay = hub.settings.source.constants, dt.timedelta(hub.settings.baseline.published_after_days)
    names = ["target_end_date", *constants]
    known = [(day, *constants.values(), level) for day, level in truth.items() if day + delay <= today]
    series = [(*row, day + delay) for day, row in zip(truth, known, strict=False)]
    oracle = [(*row[:-1], "quantile", "NA", row[-1]) for row in known]
    write_atomically(hub.root / SERIES, csv_text([[*names, "observation", "as_of"], *series]))
    write_atomically(
        hub.root / ORACLE, csv_text([[*names, "output_type", "output_type_id", "oracle_value"], *oracle])
    )


def _write_forecast(
    hub: Hub, model: _Model, window: Window, truth: dict[dt.date, float], random: np.random.Generator
) -> None:
    rules, miss = hub.row_rules(window.round_id), random.normal(model.drift, model.error)
    rows: list[list[object]] = [list(rules.columns)]
    for task, cells in blank_tasks(rules, window.round_id):
        ahead = max(int(cells["horizon"] or 0) + 2, 0.3) ** 0.85
        median = truth[dt.date.fromisoformat(cells["target_end_date"] or "")] * np.exp(miss * ahead)
        for ids in blank_outputs(rules, task):
            value = median * np.exp(
                model.spread * ahead * NormalDist().inv_cdf(float(ids["output_type_id"] or 0))
            )
            row = cells | ids | {"value": f"{min(value, 100):.3f}"}
            rows.append([row[name] for name in rules.columns])
    name = ForecastName(window.round_id, model.name, "csv", hub.paths.patterns[0])
    write_atomically(hub.root / name.path, csv_text(rows))


def _metadata(model: _Model) -> str:
    team, _, own = model.name.partition("-")
    facts = {
        "team_name": f"Synthetic team {team}",
        "team_abbr": team,
        "model_name": f"Synthetic {own}",
        "model_abbr": own,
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
