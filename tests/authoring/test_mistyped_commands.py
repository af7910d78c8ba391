"""Commands as a team types or pastes them, and folders that hold other things than a forecast."""

import pytest

from support.china import FORECAST, METADATA, SERIES, metadata, rows, series
from support.desk import FOLDER, MONDAY


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (["submit", FOLDER, "\u2014dry-run"], "Did you mean --dry-run?"),
        (["submit", FOLDER, "dry-run"], "Did you mean --dry-run?"),
        (["template", "lab-trend", "xlsx"], "Did you mean --format xlsx?"),
        (["template", "lab-seir-v1.0"], 'as in "lab-seir_v1_0"'),
        (["template", "lab", "seir"], "Did you mean lab-seir?"),
        (["template", "lab seir"], 'as in "lab-seir"'),
        (["template", "lab_seir"], 'as in "lab-seir"'),
        (["fix", f"“{FOLDER}”"], "without Chinese quotation marks"),
        (["fix", FOLDER, "#", "checks"], "without a #"),
        (["fix", "model-output/your-model"], "Write your own TEAM-MODEL"),
    ],
)
def test_the_slip_is_named(hub, words, cure):
    hub.write(FORECAST, rows())
    outcome = hub.run(*words)
    assert outcome.status == 2
    assert cure in outcome.err


@pytest.mark.parametrize(
    ("model", "is_asked"), [("lab-trned", True), ("lab-trend", False), ("lab-seir", False)]
)
def test_a_new_name_that_is_nearly_a_known_one(hub, model, is_asked):
    outcome = hub.run("template", model, "--round", "2026-01-10")
    assert ("the hub has lab-trend" in outcome.out) == is_asked


@pytest.mark.parametrize(("round_id", "is_closed"), [("2026-01-03", True), ("2026-01-10", False)])
def test_a_blank_file_for_a_round_that_has_closed(hub, set_clock, round_id, is_closed):
    set_clock(MONDAY)
    assert ("would be late" in hub.run("template", "lab-trend", "--round", round_id).out) == is_closed


def test_fixing_an_empty_folder_is_no_success(hub):
    (hub.root / FOLDER).mkdir(parents=True, exist_ok=True)
    outcome = hub.run("fix", hub.root / FOLDER, hub.root / METADATA)
    assert outcome.status == 2
    assert "is empty" in outcome.err


class TestSubmittingAFolder:
    @pytest.fixture(autouse=True)
    def in_the_open_round(self, set_clock):
        set_clock(MONDAY)

    def submit(self, hub):
        return hub.run("submit", hub.root / FOLDER, "--dry-run", "--repo", "hub/hub")

    def test_an_archive_is_to_be_unpacked(self, hub):
        hub.write(f"{FOLDER}/forecast.zip", b"PK\x03\x04")
        assert "Unpack the forecast" in self.submit(hub).out

    def test_a_doubled_suffix_is_to_be_renamed(self, hub):
        hub.write(f"{FORECAST}.csv", rows())
        assert "Rename it" in self.submit(hub).out

    def test_a_mistyped_folder(self, hub):
        hub.write(FORECAST, rows())
        assert f"Did you mean {FOLDER}?" in hub.run("fix", "model-output/lab_trend").err

    def test_a_later_copy_beside_the_file_is_not_passed_over(self, hub):
        hub.write(FORECAST, rows())
        hub.write(FORECAST.replace(".csv", " (1).csv"), rows(median=13))
        outcome = self.submit(hub)
        assert outcome.status == 1
        assert f"✗ {FORECAST.replace('.csv', ' (1).csv')}" in outcome.out

    def test_the_whole_hub_does_not_take_target_data_for_a_forecast(self, hub):
        hub.write(SERIES, series([11, 12]))
        hub.write(FORECAST, rows())
        assert hub.run("submit", hub.root, "--dry-run", "--repo", "hub/hub").status == 0

    def test_metadata_alone_is_said_to_be_no_forecast(self, hub):
        outcome = hub.run("submit", hub.root / METADATA, "--dry-run", "--repo", "hub/hub")
        assert "Only metadata is named" in outcome.out

    def test_another_models_file_in_the_folder_is_not_sent_for_that_model(self, hub):
        hub.write("model-metadata/lab-seir.yml", metadata("lab-seir"))
        hub.write(f"{FOLDER}/2026-01-10-lab-seir.csv", rows())
        outcome = self.submit(hub)
        assert outcome.status == 1
        assert "[misplaced]" in outcome.out
