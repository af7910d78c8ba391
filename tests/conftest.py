import datetime as dt
import gc
import os

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support")

from support import catalogue_coverage, openapi  # noqa: E402
from support.fake_github import FakeGitHub  # noqa: E402
from support.plain_evidence import PlainEvidence  # noqa: E402
from support.pull_request import PullRequest  # noqa: E402
from support.server import serving  # noqa: E402
from support.workspace import Workspace  # noqa: E402

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # As the command does. With pandas loaded, each collection is slow.


def pytest_configure(config):
    config.pluginmanager.register(catalogue_coverage.Plugin())


@pytest.fixture(autouse=True, scope="session")
def plain_environment():
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("GITHUB_", "GIT_"))]:
            patch.delenv(name)
        for name, value in {"LC_ALL": "C.UTF-8", "HUBCHECK_DEBUG": "1", "no_proxy": "127.0.0.1"}.items():
            patch.setenv(name, value)
        yield


@pytest.fixture(autouse=True)
def requests_and_replies_are_as_github_describes_them():
    yield
    found, openapi.faults[:] = list(openapi.faults), []
    assert found == []


@pytest.fixture
def hub(tmp_path):
    return Workspace.like_ours(tmp_path / "hub")


@pytest.fixture
def github(monkeypatch):
    monkeypatch.setattr("hubcheck.github.connection.BACK_OFF_SECONDS", 0.001)
    fake = FakeGitHub()
    with serving(fake.answer) as fake.url:
        yield fake


@pytest.fixture
def pr(hub, github, tmp_path):
    return PullRequest(hub, github, tmp_path / "runner")


@pytest.fixture
def evidence(hub):
    return PlainEvidence(hub.root)


@pytest.fixture
def set_clock(monkeypatch):
    """Gives a function that stops the hub's clock at a time such as 2026-01-08T09:00:00+08:00."""

    def stop_at(moment):
        instant = dt.datetime.fromisoformat(moment)
        monkeypatch.setattr("hubcheck.hub.calendar.Calendar.now", lambda calendar: calendar.local(instant))

    return stop_at
