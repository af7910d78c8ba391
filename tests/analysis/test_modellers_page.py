"""The page for modellers, run as it stands."""

import re
from itertools import product

import pytest

from support import china
from support.china import SERIES, day
from support.two_targets import LEVELS, use_two_targets
from support.workspace import run

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def run_the_page(folder, monkeypatch):
    monkeypatch.chdir(folder)
    page, names = (china.REPOSITORY / "docs/modellers.md").read_text("utf-8"), {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    return names


def test_in_the_demo(tmp_path, monkeypatch, capsys):
    run("init", tmp_path, "--demo")
    names = run_the_page(tmp_path, monkeypatch)
    assert names["baseline"] == "hub-baseline"
    assert {"me-drift", "with-me", "rising"} <= set(capsys.readouterr().out.split())
    assert len(list(tmp_path.glob("*.html"))) == 3


def test_in_a_hub_with_two_targets_and_several_places(hub, monkeypatch):
    weeks, subjects = range(-8, 0), list(product(["hosp", "visits"], ["north", "south"]))
    use_two_targets(hub, rounds=[day(week) for week in weeks])
    figures = [
        {
            "target_end_date": day(week),
            "target": target,
            "location": place,
            "observation": 100 + week % 3,
            "as_of": day(week + 1),
        }
        for week, (target, place) in product(range(-20, 3), subjects)
    ]
    hub.write(SERIES, figures)
    for (model, miss), week in product({"hub-baseline": 40, "a-one": 5, "b-two": 20}.items(), weeks):
        rows = [
            {"reference_date": day(week), "target": target, "location": place, "horizon": horizon}
            | {"target_end_date": day(week + horizon), "output_type": "quantile", "output_type_id": level}
            | {"value": 100 + miss + int(40 * level) - 20}
            for (target, place), horizon, level in product(subjects, [1, 2], LEVELS)
        ]
        hub.write(china.path(model, day(week)), rows)
    names = run_the_page(hub.root, monkeypatch)
    assert names["table"].sort_values(names["skill"])["model_id"].tolist() == [
        "a-one",
        "b-two",
        "hub-baseline",
    ]
    assert len(names["mine"]) == 8 * 2 * 2 * 3
