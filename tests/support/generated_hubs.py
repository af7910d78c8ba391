"""Small synthetic hubs unlike ours, each from a seed, and described in plain values."""

import json
import os
import random
from dataclasses import dataclass, replace
from itertools import product

import pyarrow as pa

from support import china
from support.china import ORACLE, ROUND, SERIES, day
from support.hubverse import POSITIVE, entry, optional, output, samples
from support.workspace import Workspace

QUARTILES, OPTIONAL_LEVELS = [0.25, 0.5, 0.75], [0.025, 0.1, 0.9, 0.975]
STEPS, TRENDS = [3, 6, 9, 12], ["falling", "level", "rising"]
PLACES, HORIZONS, ROUNDS = ["01", "36", "US"], [-1, 0, 1], [day(-1), ROUND]
# Each target's figures are small whole numbers times its unit.
UNITS = {"admissions": 100, "share": 1 / 10_000, "deaths": 1}
QUANTITY_TYPES = ["quantile", "mean", "median", "sample"]
FIRST_SEED = int(os.environ.get("HUBCHECK_FIRST_HUB", "0"))
# The last hub has categories whose truth is found by a date that is no task id.
SEEDS = sorted({*range(FIRST_SEED, FIRST_SEED + int(os.environ.get("HUBCHECK_HUBS", "36"))), 103})
ENSEMBLE_METHODS = ["median", "mean", "linear-pool"]
DAMAGES = ["garbage", "misplaced", "repeated", "word", "place", "crossing"]


@dataclass(frozen=True)
class File:
    """A row has `target`, `location`, `horizon`, `output_type`, `output_type_id` and `value`."""

    model: str
    round: str
    rows: list
    damage: str = None


@dataclass(frozen=True)
class World:
    targets: list
    has_end_dates: bool
    files: list
    # By target, place and day: each version of an observation, oldest first. None takes it back.
    series: dict
    oracle: dict
    # The same, and the true category of the target `trend`.
    trends: dict
    min_members: int
    # Whether files without damage are written as parquet.
    is_parquet: bool = False

    def with_rows(self, change):
        return replace(self, files=[replace(file, rows=change(file.rows)) for file in self.files])


def generate(seed):
    chance = random.Random(seed)
    targets = chance.sample(sorted(UNITS), chance.randint(1, 2))
    days = [day(week) for week in range(-4, 2)]
    series, oracle = {}, {}
    for key in product(targets, PLACES, days):
        if chance.random() < 0.9:
            series[key] = [_figure(chance, key[0]) for _ in range(chance.randint(1, 2))]
            series[key] += [None] if chance.random() < 0.05 else []
        if chance.random() < 0.1:
            oracle[key] = _figure(chance, key[0])
    trends = {
        ("trend", *key): chance.choice(TRENDS) for key in product(PLACES, days) if chance.random() < 0.9
    }

    files = []
    for model in ["hub-baseline", "a-one", "b-two", "c-three"]:
        is_sparse = model != "hub-baseline" and chance.random() < 0.5
        for round_id in chance.sample(ROUNDS, chance.randint(1, 2)):
            rows = _rows(chance, targets, round_id, series, 0.25 if is_sparse else 0.85)
            damage = chance.choice(DAMAGES) if chance.random() < 0.2 else None
            files += [File(model, round_id, _damaged(chance, rows, damage), damage)] if rows else []
    return World(targets, chance.random() < 0.7, files, series, oracle, trends, chance.choice([1, 1, 2]))


def _figure(chance, target):
    return chance.choice([0, 0, *range(1, 14)]) * UNITS[target]


def _rows(chance, targets, round_id, series, share_of_tasks):
    levels = sorted(QUARTILES + chance.sample(OPTIONAL_LEVELS, chance.choice([0, 0, 1, 2, 4])))
    sample_ids = iter(range(1, 1000))
    rows = []
    for target, place, horizon in product([*targets, "trend"], PLACES, HORIZONS):
        if chance.random() > share_of_tasks:
            continue
        if target == "trend":
            cuts = [0, *sorted(chance.randint(0, 8) / 8 for _ in TRENDS[1:]), 1]
            outputs = [("pmf", name, cuts[number + 1] - cuts[number]) for number, name in enumerate(TRENDS)]
        else:
            # A week gone by may be known, and is then written with other rounding than the hub's.
            known = series.get((target, place, day(horizon, round_id)), [None])[-1] if horizon < 0 else None
            is_known = known is not None and chance.random() < 0.7

            def values(count, known=known, is_known=is_known, target=target):
                if is_known:
                    return [float(f"{known:.6g}")] * count
                return sorted(chance.randint(0, 40) / 2.5 * UNITS[target] for _ in range(count))

            outputs = [("quantile", *pair) for pair in zip(levels, values(len(levels)), strict=True)]
            outputs += [(name, None, values(1)[0]) for name in ("mean", "median") if chance.random() < 0.7]
            outputs += [("sample", next(sample_ids), value) for value in values(chance.choice([0, 2, 3]))]
            if target == "deaths":
                chances = sorted(chance.randint(0, 8) / 8 for _ in STEPS)
                outputs += [("cdf", *pair) for pair in zip(STEPS, chances, strict=True)]
        task = {"target": target, "location": place, "horizon": horizon}
        rows += [
            task | {"output_type": kind, "output_type_id": cell, "value": value}
            for kind, cell, value in outputs
        ]
    return rows


def _damaged(chance, rows, damage):
    if not rows:
        return rows
    number = chance.randrange(len(rows))
    spoilt = {"word": {"value": "many"}, "place": {"location": "XX"}}
    if damage == "repeated":
        return [*rows, rows[number]]
    if damage == "crossing":
        highest = {"value": 99_999}
        first = next((row for row in rows if row["output_type"] == "quantile"), None)
        return [row | highest if row is first else row for row in rows] if first else [*rows, rows[0]]
    return [row | spoilt.get(damage, {}) if position == number else row for position, row in enumerate(rows)]


def write(world, root):
    hub = Workspace.like_ours(root)
    (root / china.METADATA).unlink()
    (root / "hub-config/target-data.json").unlink(missing_ok=True)
    tasks = [_model_task(world, target) for target in [*world.targets, "trend"]]
    derived = {"derived_task_ids": ["target_end_date"]} if world.has_end_dates else {}
    hub.use_tasks(rounds=[entry(*tasks)], **derived)
    hub.configure(ensemble={"min_members": world.min_members}, metadata={"required": False})
    for file in world.files:
        _write_forecast(hub, world, file)

    lines = []
    for (target, place, date), versions in world.series.items():
        for number, figure in enumerate(versions):
            lines.append(
                _cells(target, place, date) | {"observation": figure, "as_of": day(2 + number, date)}
            )
    hub.write(SERIES, lines)
    marks = [(key, "quantile", None, figure) for key, figure in world.oracle.items()]
    marks += [(key, "pmf", name, int(name == true)) for key, true in world.trends.items() for name in TRENDS]
    names = ("output_type", "output_type_id", "oracle_value")
    hub.write(ORACLE, [_cells(*key) | dict(zip(names, cells, strict=True)) for key, *cells in marks])
    return hub


def _cells(target, place, date):
    return {"target_end_date": date, "target": target, "location": place}


def _model_task(world, target):
    task_ids = {"reference_date": ROUNDS, "target": [target], "location": PLACES, "horizon": HORIZONS}
    if world.has_end_dates:
        task_ids["target_end_date"] = [day(week) for week in range(-4, 2)]
    outputs = {"pmf": output(*TRENDS, maximum=1)}
    if target != "trend":
        levels = {"required": QUARTILES, "optional": OPTIONAL_LEVELS}
        outputs = {"quantile": {"output_type_id": levels, "value": POSITIVE}}
        outputs |= {name: output(is_required=False) for name in ("mean", "median")}
        outputs["sample"] = samples(2, 12) | {"is_required": False}
    if target == "deaths":
        outputs["cdf"] = output(*STEPS, is_required=False, maximum=1)
    about = {
        "target_keys": {"target": target},
        "target_type": "ordinal" if target == "trend" else "continuous",
    }
    task_ids = {name: optional(*cells) for name, cells in task_ids.items()}
    return {"task_ids": task_ids, "output_type": outputs, "target_metadata": [about]}


def _write_forecast(hub, world, file):
    rows = [{"reference_date": file.round} | row for row in file.rows]
    if world.has_end_dates:
        rows = [row | {"target_end_date": day(row["horizon"], file.round)} for row in rows]
    path = china.path(file.model, file.round)
    if file.damage == "misplaced":
        path = path.replace(f"/{file.model}/", "/some-other/")
    if file.damage == "garbage":
        hub.write(path, json.dumps(rows))
    elif world.is_parquet and not file.damage:
        hub.write(path.replace(".csv", ".parquet"), _typed(rows))
    else:
        hub.write(path, rows)


def _typed(rows):
    types = {
        "reference_date": pa.date32(),
        "target_end_date": pa.date32(),
        "horizon": pa.int32(),
        "value": pa.float64(),
    }
    texts = {name: [None if row[name] is None else str(row[name]) for row in rows] for name in rows[0]}
    return pa.table(
        {
            name: pa.array(cells, pa.string()).cast(types.get(name, pa.string()))
            for name, cells in texts.items()
        }
    )
