"""When a round's ensemble is built, rebuilt or kept."""

import hashlib

import pytest

from hubcheck import Hub
from hubcheck.contents.records import Arrivals, OnTimeVersion
from hubcheck.rounds.closing import Decision, plan_closing

from support import china
from support.china import FORECAST, RECORD, ROUND, forecast
from support.pull_request import MONDAY

WAITING = china.path("b-model")
NO_ARRIVALS = Arrivals([], [], [], [])


def plan(hub, **options):
    opened = Hub(hub.root)
    return plan_closing(opened, opened.calendar.window(ROUND), **options)


@pytest.fixture
def recorded(hub):
    hub.write(FORECAST, forecast())
    hub.build("ensemble")


@pytest.fixture
def newly_merged(hub, recorded):
    sha256 = hashlib.sha256(forecast().encode()).hexdigest()
    version = OnTimeVersion(
        path=WAITING, sha256=sha256, git_id="", commit="", pull_request=1, arrived_at=MONDAY
    )
    hub.edit_json(RECORD, waiting=[version.model_dump(mode="json")])
    hub.send("b-model", forecast())


def test_a_round_without_forecasts_has_nothing_to_build(hub):
    assert plan(hub).decision is Decision.NOTHING_SENT


def test_a_round_with_forecasts_is_built_and_planning_writes_nothing(hub):
    hub.write(FORECAST, forecast())
    before = hub.snapshot()
    assert plan(hub).decision is Decision.BUILD
    assert hub.snapshot() == before


def test_a_recorded_round_is_kept_whatever_is_merged_later(hub, recorded):
    hub.send("b-model", forecast())
    assert plan(hub).decision is Decision.KEEP
    assert plan(hub, replace=True).decision is Decision.BUILD


def test_a_waiting_version_that_is_merged_rebuilds_it(hub, newly_merged):
    assert plan(hub).decision is Decision.REBUILD


def test_unless_the_hub_keeps_what_it_published(hub, newly_merged):
    hub.configure(ensemble={"rebuild": False})
    assert plan(hub).decision is Decision.KEEP


def test_a_file_that_github_shows_to_be_late_rebuilds_it(hub, recorded):
    assert plan(hub, ask_github=lambda: Arrivals([], [FORECAST], [], [])).decision is Decision.REBUILD


def test_a_late_file_stays_in_once_a_maintainer_has_replaced_the_record(hub, recorded):
    hub.build("ensemble", "--replace")
    assert plan(hub, ask_github=lambda: Arrivals([], [FORECAST], [], [])).decision is Decision.KEEP


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("has_asked", [True, False])
def test_the_version_has_no_say_in_whether_github_is_asked(hub, recorded, version, has_asked):
    hub.edit_json(RECORD, version=version, asked_github=has_asked)
    questions = []
    plan(hub, ask_github=lambda: questions.append("asked") or NO_ARRIVALS)
    assert questions == ([] if has_asked else ["asked"])
