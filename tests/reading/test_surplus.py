"""Rows and texts that a file has beyond the team's forecast."""

import pytest

from support.china import FORECAST, METADATA, metadata, rows, series


def test_means_below_the_quantiles_are_not_given_the_last_level(hub):
    means = [row | {"output_type": "mean", "output_type_id": ""} for row in rows()[::23]]
    hub.check([*rows(), *means]).only("not-allowed", "mean")
    before = hub.read(FORECAST)
    hub.run("fix", hub.root / FORECAST)
    assert hub.read(FORECAST) == before


def test_two_scenarios_are_to_be_cut_to_one_before_their_column_goes(hub):
    table = [row | {"scenario": name} for name in ("low", "high") for row in rows()]
    (finding,) = [found for found in hub.check(table).findings if found["rule"] == "columns"]
    assert "First delete the rows of the other scenarios" in finding["hint"]


def test_one_scenario_needs_only_its_column_deleted(hub):
    hub.check([row | {"scenario": "low"} for row in rows()]).only("columns", "Delete it.")


def test_texts_that_were_kept_from_the_example(hub):
    hub.write("model-metadata/example-trend.yml", metadata("example-trend", team_name="Example"))
    own = metadata(
        model_name="Ours", methods="Our own", data_inputs="Ours", methods_long="Our own, at length"
    )
    finding = hub.check(own, METADATA).only("metadata-value", severity="warning")
    assert finding["message"].endswith("example-trend says: model_contributors.")


def test_a_second_run_that_starts_like_the_first_is_not_called_a_mere_repeat(hub):
    revised = [row | {"value": row["value"] + (row["horizon"] > -2)} for row in rows()]
    hub.check([*rows(), *revised]).only(
        "duplicate-row", "Line 278 is a duplicate of line 48, with another value"
    )


@pytest.mark.parametrize(
    "name", ["2026-01-10-lab-trend-revised.csv", "2026-01-10-lab-trend2.csv", "final.csv"]
)
def test_a_revision_under_another_name_beside_the_first(hub, name):
    hub.write(FORECAST, rows())
    outcome = hub.check(rows(median=13), f"model-output/lab-trend/{name}")
    assert f"{FORECAST} exists too" in outcome.out


def test_the_sheet_of_observations_was_saved_as_the_forecast(hub):
    hub.check(series([11, 12])).only("columns", "holds observations")


def test_a_shortcut_in_place_of_the_workbook(hub):
    hub.check(b"L\0\0\0", FORECAST.replace(".csv", ".xlsx - Shortcut.lnk")).only(
        "file-format", "Windows shortcut"
    )


def test_the_example_was_typed_over(hub):
    hub.write("model-metadata/example-trend.yml", metadata())
    hub.check(metadata(), METADATA).only("metadata-value", "has been typed over", severity="warning")


def test_last_year_in_the_files_name(hub):
    outcome = hub.check(rows(), FORECAST.replace("2026-", "2025-"))
    outcome.only("unknown-round", f"rename the file to {FORECAST}")


def test_a_word_for_an_address_that_the_team_does_not_have(hub):
    hub.check(metadata(website_url="none"), METADATA).only("metadata-value", "delete the line")


def test_a_blank_files_list_of_contributors_shows_keys_that_the_schema_only_offers(hub):
    with hub.editing("hub-config/model-metadata-schema.json") as schema:
        del schema["$defs"]["Contributor"]["required"]
    hub.run("template", "new-model", "--round", "2026-01-10")
    assert "model_contributors:\n  - name: \n    affiliation: \n" in hub.read("model-metadata/new-model.yml")
