"""A hub with a folder for each disease, as RESPINOW has."""

import io

import pandas as pd
import pytest

import hubcheck

from support.china import METADATA, day

THURSDAY, SUNDAY = "2026-01-08", "2026-01-04"
LEVELS = {
    "agi/are": 1000,
    "icosari/sari": 100,
    "survstat/influenza": 50,
    "survstat/pneumococcal": 20,
    "survstat/rsv": 10,
}


def path(folder, model):
    return f"submissions/{folder}/{model}/{THURSDAY}-{folder.replace('/', '-')}-{model}.csv"


@pytest.fixture(autouse=True)
def respinow(hub, set_clock):
    set_clock("2026-01-12T09:00")
    hub.use_example("respinow")
    (hub.root / METADATA).unlink()
    task = {"location": "DE", "age_group": "00+"}
    for folder, level in LEVELS.items():
        figures = [task | {"date": day(week, SUNDAY), "value": level} for week in range(-3, 2)]
        hub.write(f"data/{folder}/target-{folder.replace('/', '-')}.csv", figures)
    task |= {"forecast_date": THURSDAY, "target_end_date": day(1, SUNDAY), "horizon": 1}
    for folder in ("icosari/sari", "survstat/rsv"):
        for model, error in {"A-one": 1, "B-two": 2, "C-three": 6}.items():
            hub.write(
                path(folder, model),
                [task | {"type": "quantile", "quantile": 0.5, "value": LEVELS[folder] + error}],
            )


def test_each_folder_has_its_own_truth_baseline_ensemble_and_scores(hub, tmp_path):
    assert hub.run("weekly", "--site", tmp_path / "site").status == 0
    assert hub.run("check").status == 0
    for folder, level in LEVELS.items():
        assert set(pd.read_csv(hub.root / path(folder, "hub-baseline")).value) == {level}
    scores = pd.read_csv(io.StringIO(hub.run("score", "--by", "folder", "--format", "csv").out))
    ensemble = scores[scores.model_id == "KIT-MeanEnsemble"]
    assert ensemble[["folder", "wis"]].to_numpy().tolist() == [["icosari/sari", 3], ["survstat/rsv", 3]]
    assert "survstat/rsv" in (tmp_path / "site/data/scores.csv").read_text("utf-8")


def test_the_library_knows_the_folders(hub):
    hub.run("target")
    rows = hubcheck.load_forecasts(hub.root, models=["B-two"], where={"folder": "survstat/rsv"})
    assert hubcheck.score(rows, hubcheck.load_oracle(hub.root)).wis.tolist() == [2]
    assert hubcheck.save(rows, "D-copy", hub=hub.root) == hub.root / path("survstat/rsv", "D-copy")


def test_a_series_that_names_no_folder_is_nobodys_truth(hub):
    figures = [
        {"target_end_date": day(week, SUNDAY), "location": "DE", "age_group": "00+", "observation": 5}
        for week in (-2, -1, 1)
    ]
    hub.write("target-data/time-series.csv", figures)
    assert "no column folder" in hub.run("score").err
    assert hub.run("baseline").status == 2
    hub.write("target-data/time-series.csv", [row | {"folder": "agi/are"} for row in figures])
    assert '"icosari/sari" gets no baseline' in hub.run("baseline").out


def test_one_file_needs_one_folder(hub, tmp_path):
    hub.run("target")
    out = tmp_path / "one.csv"
    for command, value in {"baseline": 10, "ensemble": 13}.items():
        assert "--folder from" in hub.run(command, "--out", out).err
        assert hub.run(command, "--out", out, "--folder", "survstat/rsv").status == 0
        assert set(pd.read_csv(out).value) == {value}
    assert "goes with --out" in hub.run("ensemble", "--folder", "survstat/rsv").err
    assert "no forecast folder" in hub.run("template", "A-one", "--folder", "rsv").err
    assert "first of the hub's folders" in hub.run("template", "A-one").out


def test_a_bound_can_be_for_one_folder(hub):
    hub.configure(bounds=[{"where": {"folder": "survstat/rsv"}, "maximum": 15}])
    files = [hub.root / path(folder, "C-three") for folder in ("icosari/sari", "survstat/rsv")]
    assert [hub.run("check", file, "--format", "json").rules() for file in files] == [[], ["out-of-range"]]
