"""Laws that the scores and ensembles of any hub obey. HUBCHECK_HUBS=2000 generates more hubs."""

import json
import math
import random
import re
import statistics
import warnings
from dataclasses import replace

import pandas as pd
import pytest

import hubcheck
from hubcheck.files import atomic

from support import china, naive
from support.china import ENSEMBLE, ORACLE, ROUND, SERIES
from support.generated_hubs import (
    ENSEMBLE_METHODS,
    HORIZONS,
    QUANTITY_TYPES,
    SEEDS,
    TRENDS,
    UNITS,
    generate,
    write,
)

pytestmark = pytest.mark.parametrize("seed", SEEDS)


def output_type_for(seed, world):
    """Each hub is scored in one of its output types, and most often in quantiles."""
    offered = ["quantile", *QUANTITY_TYPES, "pmf", "cdf"]
    return random.Random(seed).choice([name for name in offered if naive.each_score(world, name)])


def columns_of(figures):
    return sorted({column for _, _, column in figures} - {"n"})


def as_figures(table):
    cells = table.set_index(["model_id", "target"]).astype(float).stack()
    return cells.dropna().to_dict()


def by_command(hub, output_type, columns):
    return hub.score("--output-type", output_type, "--by", "target", "--metrics", ",".join(columns))


def test_the_command_and_the_library_equal_the_reference_and_lose_nothing(seed, tmp_path):
    world = generate(seed)
    hub, output_type = write(world, tmp_path), output_type_for(seed, world)
    expected = naive.table(world, output_type)
    command = by_command(hub, output_type, columns_of(expected))
    assert as_figures(command.table) == pytest.approx(expected)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        forecasts = hubcheck.load_forecasts(hub.root, where={"output_type": output_type})
        order = TRENDS if output_type == "pmf" else None
        oracle = hubcheck.load_oracle(hub.root)
        library = hubcheck.score(forecasts, oracle, metrics=columns_of(expected), by="target", order=order)
    assert as_figures(library) == pytest.approx(expected)
    assert {str(warning.message) for warning in caught} <= set(command.err.splitlines())

    left_out = sum(map(int, re.findall(r"Left out (\d+) forecasts?", command.err)))
    assert library["n"].sum() + left_out == len(naive.forecasts(world, output_type))
    rows = [
        row for file in naive.readable_files(world) for row in file.rows if row["output_type"] == output_type
    ]
    assert sum(map(int, re.findall(r"Left out (\d+) rows?", command.err))) == len(rows) - len(forecasts)
    unreadable = len(world.files) - len(naive.readable_files(world))
    assert sum(map(int, re.findall(r"Left out (\d+) files? that cannot", command.err))) == unreadable


def test_the_published_scores_equal_the_reference(seed, tmp_path):
    world = generate(seed)
    hub, output_type = write(world, tmp_path / "hub"), output_type_for(seed, world)
    hub.run("weekly", "--round", china.day(-1), "--site", tmp_path / "site")

    def data_of(name):
        script = (tmp_path / f"site/{name}.js").read_text()
        return json.loads(script[script.index("{") : script.rindex("}") + 1])

    shown = {}
    for contest in data_of("hub")["contests"]:
        if contest["output_type"] == output_type and contest["choices"]:
            table = data_of(contest["choices"][0]["part"])["standings"][0]["table"]
            for name, cells in table["scores"].items():
                for model, cell in zip(table["models"], cells, strict=True):
                    shown[model, *contest["target"].values(), name] = float(cell or 0)
    # The run adds the hub's own forecasts, which changes no team's means.
    expected = {
        key: figure for key, figure in naive.table(world, output_type).items() if "skill" not in key[2]
    }
    expected = {key: figure for key, figure in expected.items() if key[0] != "hub-baseline"}
    assert {key: shown.get(key) for key in expected} == pytest.approx(expected, rel=1e-5)
    if output_type == "quantile":
        stored = as_figures(hub.table("auxiliary-data/scores.csv"))
        assert {key: stored.get(key) for key in expected} == pytest.approx(expected)


def renamed(world, chance):
    return replace(
        world, files=[replace(file, model=file.model.replace("a-one", "z-one")) for file in world.files]
    )


def reordered(world, chance):
    return world.with_rows(lambda rows: chance.sample(rows, len(rows)))


def as_parquet(world, chance):
    return replace(world, is_parquet=True)


def with_values(world, change):
    def changed(row):
        is_quantity = row["output_type"] in QUANTITY_TYPES and naive.is_usable(row)
        return row | {"value": change(row["value"])} if is_quantity else row

    return world.with_rows(lambda rows: [changed(row) for row in rows])


def with_noise(world, chance):
    return with_values(world, lambda value: math.nextafter(value, math.inf) if value else value)


def with_another_target(world, chance):
    target = chance.choice([name for name in UNITS if name not in world.targets])
    task = {"target": target, "location": "US", "horizon": HORIZONS[0], "output_type": "quantile"}
    more = [task | {"output_type_id": level, "value": 7} for level in (0.25, 0.5, 0.75)]
    series = world.series | {(target, "US", china.day(-1)): [5]}
    return replace(world.with_rows(lambda rows: rows + more), targets=[*world.targets, target], series=series)


def in_another_unit(world, chance):
    factor = chance.choice([0.01, 1000])
    series = {
        key: [figure and figure * factor for figure in versions] for key, versions in world.series.items()
    }
    oracle = {key: figure * factor for key, figure in world.oracle.items()}
    return replace(with_values(world, lambda value: value * factor), series=series, oracle=oracle)


def test_what_should_not_matter_changes_no_score(seed, tmp_path):
    world, chance = generate(seed), random.Random(seed)
    output_type = output_type_for(seed, world)
    changes = [renamed, reordered, as_parquet, with_noise, with_another_target, in_another_unit]
    change = changes[seed % len(changes)]
    if change is in_another_unit and output_type == "cdf":  # Its steps are in the old unit.
        output_type = "quantile"
    expected = naive.table(world, output_type)
    found = by_command(write(change(world, chance), tmp_path), output_type, columns_of(expected)).table
    found = as_figures(found.replace("z-one", "a-one").query("target in @world.targets or target == 'trend'"))
    if change is in_another_unit:
        expected = {key: figure for key, figure in expected.items() if key[2].endswith("skill")}
        found = {key: found.get(key) for key in expected}
    assert found == pytest.approx(expected)


def test_an_ensemble_lies_between_its_members_at_each_level_and_loses_nothing(seed, tmp_path):
    world, method = generate(seed), ENSEMBLE_METHODS[seed % len(ENSEMBLE_METHODS)]
    hub = write(world, tmp_path)
    outcome = hub.build("ensemble", "--method", method)
    given = {(*key[:-1], str(key[-1])): values for key, values in naive.members_values(world, ROUND).items()}
    if not any(len(values) >= world.min_members for values in given.values()):
        assert outcome.status == 2
        return
    assert outcome.status == 0, outcome.err
    table = pd.read_csv(hub.root / ENSEMBLE, dtype={"location": str, "output_type_id": str}).fillna("None")
    built = table.query("output_type != 'sample'").set_index(
        ["target", "location", "horizon", "output_type", "output_type_id"]
    )["value"]

    for key, value in built.items():
        values, output_type = given[key], key[3]
        is_pooled = method == "linear-pool" and output_type == "quantile"
        is_given_by_all = is_pooled and len(values) == len(given[*key[:4], "0.5"])
        if not is_pooled or is_given_by_all:
            assert min(values) - 1e-9 <= value <= max(values) + 1e-9, key
        is_median = output_type != "pmf" and (
            method == "median" or (method, output_type) == ("linear-pool", "median")
        )
        if not is_pooled:
            assert value == pytest.approx(
                statistics.median(values) if is_median else statistics.fmean(values)
            ), key
    for target, place, horizon, output_type, cell in given.keys() - set(built.index):
        explanations = [
            f"{ROUND} {target} {place} {horizon}",
            "tasks with too few",
            "levels or output types that",
            f"steps .*{cell}",
            f"Left out the .*{output_type}",
        ]
        assert re.search("|".join(explanations), outcome.out), (target, place, horizon, output_type, cell)
    teams_files = [file for file in world.files if file.round == ROUND and file.model != "hub-baseline"]
    for file in teams_files:
        assert file.model in outcome.out


class Killed(BaseException):
    pass


def test_a_run_that_is_stopped_at_a_write_ends_the_same(seed, tmp_path, monkeypatch, set_clock):
    set_clock("2026-01-30T09:00:00+08:00")
    world, writes = generate(seed), []

    def new_hub(name):
        hub = write(replace(world, has_end_dates=True), tmp_path / name)
        source = (
            hub.table(SERIES)
            .query("as_of < '2026-01-20'")
            .drop_duplicates(["target_end_date", "target", "location"])
        )
        hub.write("source.csv", source.to_csv(index=False))
        hub.write(SERIES, source.iloc[::2].assign(as_of="2026-01-20").to_csv(index=False))
        for path in [SERIES, ORACLE] if seed % 2 else []:
            (hub.root / path).unlink()
        columns = {"target": "target", "location": "location"}
        hub.configure(
            source={
                "url": "source.csv",
                "date": "target_end_date",
                "value": "observation",
                "columns": columns,
            }
        )
        return hub

    def write_or_die(descriptor):
        writes.append(descriptor)
        if len(writes) == fatal_write:
            raise Killed

    monkeypatch.setattr(atomic.os, "fsync", write_or_die)
    fatal_write, undisturbed, stopped = None, new_hub("undisturbed"), new_hub("stopped")
    undisturbed.build("weekly")
    fatal_write = random.Random(seed).randint(1, len(writes))
    writes.clear()
    with pytest.raises(Killed):
        stopped.build("weekly")
    stopped.build("weekly")
    assert stopped.snapshot() == undisturbed.snapshot()
