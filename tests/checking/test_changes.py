"""Checking what a pull request would change."""

import pytest

from support import china
from support.china import METADATA, SERIES, forecast, metadata, series
from support.findings import finding_of

CLEAN = forecast()


class TestChanges:
    @staticmethod
    def changes(hub):
        return hub.run("check", "--since", "main", "--format", "json")

    @pytest.mark.parametrize("path", ["model-metadata/old/gone-model.yml", "model-metadata/gone-model.txt"])
    def test_deleting_a_stray_copy_of_metadata_unregisters_nothing(self, hub, path):
        hub.write(china.path("gone-model"), forecast())
        file = hub.write(path, metadata("gone-model"))
        hub.commit()
        file.unlink()
        assert self.changes(hub).rules() == []

    def test_metadata_may_go_if_only_other_models_have_forecasts(self, hub):
        hub.write(china.path("lab-trend2"), forecast())
        hub.commit()
        (hub.root / METADATA).unlink()
        assert self.changes(hub).rules() == []

    @pytest.mark.parametrize(
        ("path", "content"),
        [(SERIES, series([1])), (METADATA, metadata(methods="New"))],
        ids=["target", "metadata"],
    )
    def test_only_as_a_change_do_target_data_and_metadata_need_review(self, hub, path, content):
        hub.commit()
        assert hub.check(content, path).rules("note") == []
        assert self.changes(hub).rules("note") == ["review"]

    @pytest.mark.parametrize("path", ["model-output/lab-trend/.gitkeep", "target-data/raw.csv"])
    def test_a_placeholder_or_other_target_data_is_no_submission(self, hub, path):
        assert "no rule applies" in finding_of(hub.check("\r\n", path), "review")["message"]

    def test_a_placeholder_with_content_is_checked(self, hub):
        assert hub.check("abc", "model-output/lab-trend/.gitkeep").status == 1


@pytest.mark.parametrize(
    ("now", "words"),
    [
        ("2026-01-03T23:59:59+08:00", "opens on Sunday 2026-01-04 00:00:00"),
        ("2026-01-04T00:00:00+08:00", "is open until Wednesday 2026-01-07 23:59:59"),
        ("2026-01-08T00:00:00+08:00", "closed on Wednesday 2026-01-07 23:59:59"),
    ],
)
def test_without_a_time_the_deadline_is_a_note(hub, set_clock, now, words):
    hub.write(china.SERIES, china.series([12] * 4))
    set_clock(now)
    hub.check(CLEAN).only("deadline", words, severity="note")
