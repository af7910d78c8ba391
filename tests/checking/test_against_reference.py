"""The columnar checks agree with a naive reading of the rules, over random configurations and files."""

from collections import defaultdict
from itertools import pairwise, product

from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

import hubcheck

from support.hubverse import grid, output, samples, task

TASK_IDS = {"location": ["A", "B", "C"], "horizon": [0, 1, 2]}
NAMES = ["target", *TASK_IDS]
IDS = {"quantile": [0.1, 0.5, 0.9], "cdf": ["x", "y"], "pmf": ["p", "q"], "mean": []}


def listed(values):
    return [*(values["required"] or ()), *(values.get("optional") or ())] or [None]


def is_row_of(model_task, row):
    kind = model_task["output_type"].get(row["output_type"])
    if kind is None or any(row[name] not in listed(model_task["task_ids"][name]) for name in NAMES):
        return False
    has_id = (
        row["output_type_id"] in listed(kind["output_type_id"])
        if "output_type_id" in kind
        else row["output_type_id"]
    )
    return bool(has_id) and row["value"] >= 0


def is_valid(tasks, table):
    keys = [tuple(row.values())[:-1] for row in table]
    if len(set(keys)) < len(keys) or not all(any(is_row_of(t, row) for t in tasks) for row in table):
        return False
    return all(task_is_met(t, [row for row in table if is_row_of(t, row)]) for t in tasks)


def task_is_met(model_task, table):
    needs = [model_task["task_ids"][name]["required"] or [] for name in NAMES]
    if not table:
        return not all(needs)
    by_type = defaultdict(lambda: defaultdict(dict))
    for row in table:
        by_type[row["output_type"]][tuple(row[name] for name in NAMES)][row["output_type_id"]] = row["value"]
    for name, kind in model_task["output_type"].items():
        if kind["is_required"] and name not in by_type:
            return False
        for cells, values in by_type.get(name, {}).items():
            grown = product(*([cell, *needed] for cell, needed in zip(cells, needs, strict=True)))
            if not all(other in by_type[name] for other in grown) or not series_is_sound(name, values):
                return False
    return "sample" not in by_type or samples_are_sound(by_type["sample"])


def series_is_sound(name, values):
    if name not in ("quantile", "cdf", "pmf"):
        return True
    if set(values) != set(IDS[name]):
        return False
    ordered = [values[cell] for cell in IDS[name]]
    return sum(ordered) == 1 if name == "pmf" else all(a <= b for a, b in pairwise(ordered))


def samples_are_sound(series):
    """Two or three for each location, joint over horizons."""
    horizons, by_location, by_sample = defaultdict(set), defaultdict(set), defaultdict(set)
    for (_, location, horizon), values in series.items():
        for sample in values:
            horizons[location, sample].add(horizon)
            by_location[location].add(sample)
            by_sample[sample].add(location)
    is_even = len({frozenset(steps) for steps in horizons.values()}) == 1
    is_nested = all(len({frozenset(by_sample[s]) for s in ids}) == 1 for ids in by_location.values())
    return is_even and is_nested and all(2 <= len(ids) <= 3 for ids in by_location.values())


@st.composite
def hubs_and_files(draw):
    tasks, table = [], []
    for target in draw(st.sampled_from([["t"], ["t", "u"]])):
        ids, chosen = {}, {}
        for name, pool in ({"target": [target]} | TASK_IDS).items():
            cut, end = sorted(draw(st.lists(st.integers(0, len(pool)), min_size=2, max_size=2)))
            ids[name] = {"required": pool[:cut] or None, "optional": pool[cut : max(end, 1)] or None}
            chosen[name] = listed(ids[name])[: draw(st.integers(max(cut, 1), max(end, 1)))]
        outputs = {}
        for name in sorted(
            draw(st.sets(st.sampled_from([*IDS, *["sample"] * (target == "t")]), min_size=1, max_size=2))
        ):
            kind = (
                samples(2, 3, ["reference_date", "target", "location"], type="character")
                if name == "sample"
                else output(*IDS[name])
            )
            outputs[name] = kind | {"is_required": draw(st.booleans())}
            if draw(st.integers(0, 5)):
                table += grid(name, IDS.get(name, ["s1", "s2"]) or [None], 0.5, **chosen)
        tasks.append(task(outputs, **ids))
    table = draw(st.permutations(table or grid("mean", [None], target=["t"], location=["A"], horizon=[0])))
    cells = TASK_IDS | {
        "target": ["t", "u"],
        "value": [-1.0, 0.25, 0.75],
        "output_type_id": [0.5, "x", "p", "s3", None],
    }
    for _ in range(draw(st.integers(0, 2))):
        row, name = draw(st.sampled_from(table)), draw(st.sampled_from(list(cells)))
        match draw(st.sampled_from(["change", "add", "drop", "drop-alike"])):
            case "change":
                row[name] = draw(st.sampled_from(cells[name]))
            case "add":
                table.append(row | {name: draw(st.sampled_from(cells[name]))})
            case how:
                table = [
                    r for r in table if (r is not row if how == "drop" else r[name] != row[name])
                ] or table
    return tasks, table


@given(hubs_and_files())
@settings(max_examples=200)
def test_the_verdict_and_the_row_model_agree_with_the_reference(hub, example):
    tasks, table = example
    hub.use_tasks(*tasks)
    outcome = hub.check(table)
    assert (outcome.status == 0) == is_valid(tasks, table), outcome.findings
    model, blamed = hubcheck.ForecastRow.for_hub(hubcheck.Hub(hub.root)), set()
    for line, row in enumerate(table, 2):
        try:
            model.model_validate(row)
        except ValidationError:
            blamed.add(line)
        assert (line not in blamed) == any(is_row_of(t, row) for t in tasks)
    on_cells = [f for f in outcome.findings if f["rule"] in ("not-allowed", "combination", "out-of-range")]
    assert sum(f["count"] for f in on_cells) >= len(blamed)
    assert {line for finding in on_cells for line in finding["lines"]} <= blamed
