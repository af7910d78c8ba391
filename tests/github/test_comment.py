"""What the bot's comment shows of a forecast."""

from support import china
from support.china import FORECAST, forecast, metadata
from support.pull_request import MONDAY, TUESDAY

CHART = "```mermaid"


class TestComment:
    def test_a_failing_file_gets_no_picture(self, pr):
        pr.push({FORECAST: china.edited(2, value=-1)})
        assert CHART not in pr.comment

    def test_five_files_get_one(self, pr, hub):
        models = [f"team{number}-x" for number in range(6)]
        for model in models:
            hub.write(f"model-metadata/{model}.yml", metadata(model))
        pr.push({china.path(model): forecast() for model in models})
        assert pr.comment.count(CHART) == 5

    def test_an_update_is_held_against_the_merged_version_before_the_last_push(self, pr, hub):
        hub.write(FORECAST, china.edited(231, value=20))
        pr.arrive({FORECAST: china.edited(231, value=30)}, MONDAY)
        pr.push({FORECAST: china.edited(231, value=40)}, TUESDAY)
        assert "from 20 to 40" in pr.comment

    def test_a_new_file_is_held_against_the_last_push(self, pr):
        pr.push({FORECAST: china.edited(231, value=30)}, MONDAY)
        assert "previous version" not in pr.comment
        pr.push({FORECAST: china.edited(231, value=40)}, TUESDAY)
        assert "from 30 to 40" in pr.comment

    def test_a_deleted_file_has_no_link(self, pr, hub):
        hub.write(FORECAST, forecast())
        pr.push({FORECAST: None})
        assert "/blob/" not in pr.comment
