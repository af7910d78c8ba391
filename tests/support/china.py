"""Synthetic submissions to this repository's own hub."""

import datetime as dt
from pathlib import Path

REPOSITORY = Path(__file__).parents[2]
ROUND = "2026-01-10"
LEVELS = [0.01, 0.025, *(round(0.05 * step, 2) for step in range(1, 20)), 0.975, 0.99]
HEADER = "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value"
TARGET = "wk inc covid prop ili"


def day(weeks, start=ROUND):
    return str(dt.date.fromisoformat(start) + dt.timedelta(weeks=weeks))


def path(model="lab-trend", round_id=ROUND):
    return f"model-output/{model}/{round_id}-{model}.csv"


FORECAST = path()
METADATA = "model-metadata/lab-trend.yml"
BASELINE = path("hub-baseline")
ENSEMBLE = path("hub-ensemble")
RECORD = f"auxiliary-data/rounds/{ROUND}.json"
SERIES = "target-data/time-series.csv"
ORACLE = "target-data/oracle-output.csv"


def rows(round_id=ROUND, median=12.0, spread=4.0):
    """Line 2 has horizon -3 at the level 0.01. Each horizon takes 23 lines."""
    return [
        {
            "reference_date": round_id,
            "target": TARGET,
            "horizon": horizon,
            "target_end_date": day(horizon, round_id),
            "location": "CN",
            "output_type": "quantile",
            "output_type_id": level,
            "value": round(median + spread * (level - 0.5), 6),
        }
        for horizon in range(-3, 7)
        for level in LEVELS
    ]


def as_csv(table):
    lines = [table[0].keys(), *(row.values() for row in table)]
    return "".join(",".join("NA" if cell is None else str(cell) for cell in line) + "\n" for line in lines)


def forecast(round_id=ROUND, median=12.0, spread=4.0):
    return as_csv(rows(round_id, median, spread))


def edited(line, **cells):
    table = rows()
    table[line - 2] |= cells
    return as_csv(table)


def metadata(model="lab-trend", **changes):
    """The values are YAML text. None leaves a key out."""
    team, _, own = model.partition("-")
    entries = {
        "team_name": "Synthetic team",
        "team_abbr": team,
        "model_name": "Synthetic model",
        "model_abbr": own,
        "model_contributors": "\n  - name: Example\n    affiliation: Nowhere\n    email: someone@example.org",
        "license": "CC-BY-4.0",
        "designated_model": "true",
        "data_inputs": "None at all",
        "methods": "A straight line",
        "methods_long": "A straight line, made up for a test.",
        "ensemble_of_models": "false",
        "ensemble_of_hub_models": "false",
    } | changes
    return "".join(f"{key}: {value}\n" for key, value in entries.items() if value is not None)


def series(values, last=-2):
    """One figure a week, up to the horizon `last` of ROUND. Each is published five days after its date."""
    days = [dt.date.fromisoformat(day(week)) for week in range(last - len(values) + 1, last + 1)]
    lines = [
        f"{d},CN,{TARGET},{value},{d + dt.timedelta(5)}\n" for d, value in zip(days, values, strict=True)
    ]
    return "target_end_date,location,target,observation,as_of\n" + "".join(lines)
