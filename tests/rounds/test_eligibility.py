"""A closed round is decided by its record, and by what a maintainer has excused."""

import pytest

from hubcheck.files.sources import Entry
from hubcheck.hub.hub import Hub
from hubcheck.rounds.closing import draft_record
from hubcheck.rounds.eligibility import as_at_the_deadline

from support import china
from support.china import FORECAST, METADATA, RECORD, ROUND, forecast, metadata
from support.pull_request import FRIDAY, MIDNIGHT, MONDAY, THURSDAY, TUESDAY

EARLY_THURSDAY = "2026-01-08T08:00:00+08:00"
NEXT_FRIDAY = "2026-01-16T10:00:00+08:00"
SWAP = {
    "model-metadata/other-first.yml": metadata("other-first", designated_model="false"),
    "model-metadata/other-second.yml": metadata("other-second"),
}


@pytest.fixture(autouse=True)
def a_team_with_two_models(hub):
    for model, is_designated in {"other-first": "true", "other-second": "false"}.items():
        hub.write(f"model-metadata/{model}.yml", metadata(model, designated_model=is_designated))
        hub.write(china.path(model), forecast(median=15))
    hub.write(china.SERIES, china.series([11, 12, 13, 12, 11, 12], last=1))


@pytest.mark.parametrize("version", [2, 3])
def test_a_rebuild_takes_no_later_designation(pr, hub, version):
    pr.push({FORECAST: forecast()})
    pr.weekly(THURSDAY)
    if version == 2:
        later_keys = {"replaced", "deadline", "eligible", "ineligible"}
        old = {key: value for key, value in hub.record().items() if key not in later_keys}
        hub.write(RECORD, "{}")
        hub.edit_json(RECORD, **old | {"version": 2})
    for path, content in SWAP.items():
        hub.write(path, content)
    pr.merge(THURSDAY)
    assert "other-second: it was not eligible at the deadline" in pr.weekly(FRIDAY).out
    assert hub.record()["members"] == ["lab-trend", "other-first"]


def test_nor_later_targets(hub, set_clock):
    with hub.editing("hub-config/model-metadata-schema.json") as schema:
        schema["properties"]["designated_targets"] = {"type": "array"}
    hub.configure(metadata={"standard": False})
    hub.build("ensemble")
    published = hub.read(china.ENSEMBLE)
    hub.write("model-metadata/other-first.yml", metadata("other-first", designated_targets="[another]"))
    (hub.root / china.ENSEMBLE).unlink()
    hub.build("ensemble")
    assert hub.read(china.ENSEMBLE) == published


@pytest.mark.parametrize(("sent", "member"), [(TUESDAY, "other-second"), (MIDNIGHT, "other-first")])
@pytest.mark.parametrize("is_built_by_hand", [False, True])
def test_a_swap_that_is_merged_before_the_record_counts_if_it_came_in_time(
    pr, hub, set_clock, sent, member, is_built_by_hand
):
    pr.push(SWAP, sent)
    pr.merge(EARLY_THURSDAY)
    if is_built_by_hand:
        set_clock(EARLY_THURSDAY)
        hub.build("ensemble")
    pr.weekly(THURSDAY)
    assert hub.record()["members"] == [member]


def test_a_new_model_goes_by_the_metadata_that_came_with_it_in_time(pr, hub):
    (hub.root / METADATA).unlink()
    pr.push({FORECAST: forecast(), METADATA: metadata(designated_model="false")})
    pr.weekly(THURSDAY)
    pr.push({METADATA: metadata()}, THURSDAY)
    pr.merge(THURSDAY)
    pr.weekly(FRIDAY)
    assert hub.record()["members"] == ["other-first"]


def test_one_whose_metadata_came_later_goes_by_that(pr, hub):
    (hub.root / METADATA).unlink()
    pr.push({FORECAST: forecast()})
    pr.weekly(THURSDAY)
    hub.write(METADATA, metadata())
    pr.merge(THURSDAY)
    pr.weekly(FRIDAY)
    assert hub.record()["members"] == ["lab-trend", "other-first"]


@pytest.mark.parametrize("next_run", [THURSDAY, NEXT_FRIDAY])
def test_an_ensemble_by_hand_shuts_nobody_out(pr, hub, set_clock, next_run):
    pr.push({FORECAST: forecast()}, MONDAY)
    set_clock(MIDNIGHT)
    hub.build("ensemble")
    pr.merge(EARLY_THURSDAY)
    pr.weekly(next_run)
    assert hub.record()["members"] == ["lab-trend", "other-first"]


def test_nor_the_baseline(pr, hub, set_clock):
    set_clock(MIDNIGHT)
    hub.build("ensemble")
    pr.weekly(THURSDAY)
    assert "hub-baseline" in hub.score("--real-time").out


@pytest.mark.parametrize("merged", [EARLY_THURSDAY, FRIDAY])
@pytest.mark.parametrize("next_run", [FRIDAY, NEXT_FRIDAY])
@pytest.mark.parametrize("time", ["01:00", "11:00"])
def test_an_extension_after_the_record_takes_effect_at_the_next_run(pr, hub, merged, next_run, time):
    pr.push({FORECAST: forecast()}, MIDNIGHT)
    if merged == EARLY_THURSDAY:
        pr.merge(merged)
    pr.weekly(THURSDAY)
    hub.configure(deadline={"extensions": {ROUND: {"day": "2026-01-08", "time": time}}})
    if merged == FRIDAY:
        pr.merge(merged)
    pr.weekly(next_run)
    assert hub.record()["members"] == ["lab-trend", "other-first"]


@pytest.mark.parametrize("is_edited_meanwhile", [False, True])
def test_a_forecast_that_was_waived_before_the_record_counts_whenever_it_is_merged(
    pr, hub, is_edited_meanwhile
):
    pr.push({FORECAST: forecast()}, MIDNIGHT)
    pr.dispatch(EARLY_THURSDAY, reason="An outage")
    if is_edited_meanwhile:
        pr.push({FORECAST: forecast(median=13)}, EARLY_THURSDAY)
    pr.weekly(THURSDAY)
    pr.push({FORECAST: forecast()}, THURSDAY)
    assert pr.pull.labels == ["hubcheck: ready"]
    pr.merge(THURSDAY)
    pr.weekly(FRIDAY)
    assert hub.record()["members"] == ["lab-trend", "other-first"]


def test_a_waived_forecast_that_is_merged_after_an_ensemble_by_hand_counts(pr, hub, set_clock):
    pr.push({FORECAST: forecast()}, MIDNIGHT)
    pr.dispatch(EARLY_THURSDAY, reason="An outage")
    set_clock(EARLY_THURSDAY)
    hub.build("ensemble")
    pr.merge(EARLY_THURSDAY)
    pr.weekly(THURSDAY)
    assert hub.record()["members"] == ["lab-trend", "other-first"]


@pytest.mark.parametrize(("author", "member"), [("modeller", "other-second"), ("stranger", "other-first")])
def test_a_swap_that_waits_beside_a_forecast_counts_whole_or_not_at_all(pr, hub, author, member):
    second = china.path("other-second")
    (hub.root / second).unlink()
    hub.write("model-metadata/other-first.yml", metadata("other-first", designated_github_users="[modeller]"))
    pr.pull.author = author
    pr.push(SWAP | {second: forecast()}, TUESDAY)
    pr.weekly(THURSDAY)
    pr.merge(THURSDAY)
    pr.weekly(FRIDAY)
    assert hub.record()["members"] == [member]


def test_after_a_waived_correction_the_older_version_is_not_asked_for(pr):
    pr.push({FORECAST: forecast()})
    pr.push({FORECAST: forecast(median=13)}, MIDNIGHT)
    pr.dispatch(EARLY_THURSDAY, reason="A slip")
    assert pr.weekly(THURSDAY).err.count("waits to be merged") == 1
    pr.merge(THURSDAY)
    assert "waits to be merged" not in pr.weekly(FRIDAY).err


def test_in_a_hub_with_only_designated_targets_a_later_change_does_not_count(hub):
    with hub.editing("hub-config/model-metadata-schema.json") as schema:
        del schema["properties"]["designated_model"]
        schema["properties"]["designated_targets"] = {"type": "array"}
    path = "model-metadata/other-first.yml"
    hub.write(path, "team_abbr: other\nmodel_abbr: first\ndesignated_targets: [later]\n")
    at_the_deadline = Entry.holding(b"team_abbr: other\nmodel_abbr: first\ndesignated_targets: [then]\n")
    opened = Hub(hub.root)
    record = as_at_the_deadline(
        opened, draft_record(opened, opened.calendar.window(ROUND)), {path: at_the_deadline}
    )
    assert record.eligible["other-first"] == ["then"]


def test_an_older_record_says_that_its_targets_are_todays(hub):
    with hub.editing("hub-config/model-metadata-schema.json") as schema:
        schema["properties"]["designated_targets"] = {"type": "array"}
    hub.configure(metadata={"standard": False})
    hub.write(
        "model-metadata/other-first.yml", metadata("other-first", designated_targets=f"[{china.TARGET}]")
    )
    hub.build("ensemble")
    hub.edit_json(RECORD, version=2, eligible={}, ineligible=[])
    (hub.root / china.ENSEMBLE).unlink()
    assert "those of today's metadata" in hub.build("ensemble").out
