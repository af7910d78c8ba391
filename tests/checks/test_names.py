import pytest

from support import china
from support.china import FORECAST, forecast, metadata


@pytest.mark.parametrize(
    ("path", "rule", "words"),
    [
        ("model-output/2026-01-10-lab-trend.csv", "misplaced", FORECAST),
        ("model-output/lab-trend/old/2026-01-10-lab-trend.csv", "misplaced", FORECAST),
        ("model-output/lab-trend/2026-01-10-lab-Trend.csv", "misplaced", "lab-Trend"),
        ("2026-01-10-lab-trend.csv", "misplaced", FORECAST),
        ("model-output/lab-trend/2026-1-10-lab-trend.csv", "file-name", FORECAST),
        ("model-output/lab-trend/forecast.csv", "file-name", "2026-01-10-lab-trend.csv"),
        ("model-output/lab-trend/2026-01-10-lab-trend.xlsx", "file-format", ".csv"),
        ("model-output/lab-trend/2026-01-10-lab-trend.CSV", "file-format", ".csv"),
        ("model-output/lab-trend/.DS_Store", "stray-file", ".DS_Store"),
        (
            "model-output/lab-trend/2026-01-10-lab_trend.csv",
            "model-name",
            "as model-output/lab-trend/2026-01-10-lab-trend.csv",
        ),
        (china.path("lab-my-trend"), "model-name", "lab-my_trend"),
        (china.path("lab-" + "m" * 15), "model-name", "14"),
        (china.path("实验室-trend"), "model-name", "实"),
        (china.path("lab-trendy"), "unregistered", "lab-trend"),
    ],
)
def test_a_wrong_name_or_place_is_one_finding(hub, path, rule, words):
    hub.check(forecast(), path).only(rule, words)


def test_a_thursday_is_no_round(hub):
    assert "unknown-round" in hub.check(forecast(), china.path(round_id="2026-01-08")).rules()
    assert "Saturday" in hub.run("check").out


def test_fourteen_characters_are_allowed(hub):
    model = f"{'t' * 14}-{'m' * 14}"
    hub.write(f"model-metadata/{model}.yaml", metadata(model))
    hub.write(china.path(model), forecast())
    assert hub.run("check").status == 0


def test_a_first_forecast_without_metadata_gets_both_its_faults(hub):
    outcome = hub.check(china.edited(2, value=-1), china.path("new-model"))
    assert outcome.rules() == ["out-of-range", "unregistered"]
    assert "model-metadata/new-model.yml" in outcome.out


def test_the_whole_hub_shows_strays_but_not_readmes(hub):
    for path in ("model-output/README.md", "model-output/lab-trend/README.md", "model-metadata/notes.txt"):
        hub.write(path, "Notes")
    hub.run("check", "--format", "json").only("file-format")


def test_a_file_from_outside_the_hub_is_checked_by_its_name(hub, tmp_path):
    (file := tmp_path / "2026-01-10-lab-trend.csv").write_text(china.edited(2, value=-1))
    hub.run("check", file, "--format", "json").only("out-of-range")


def test_two_folders_may_name_their_files_alike(hub):
    hub.configure(layout={"paths": [f"{folder}/{{model}}/{{round}}-{{model}}" for folder in ("flu", "rsv")]})
    for folder in ("flu", "rsv"):
        assert hub.check(china.forecast(), china.FORECAST.replace("model-output", folder)).rules() == []


def test_metadata_stays_while_its_forecasts_do_also_without_a_folder_for_each_model(hub):
    hub.configure(layout={"paths": ["forecasts/{round}-{model}"]})
    hub.write(f"forecasts/{china.ROUND}-lab-trend.csv", china.forecast())
    hub.commit()
    (hub.root / china.METADATA).unlink()
    hub.run("check", "--since", "main", "--format", "json").only("unregistered")
