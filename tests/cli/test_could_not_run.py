"""When hubcheck cannot do its job, it says why in a sentence and exits with 2."""

import io
import json
import sys
from itertools import count

import pytest

import hubcheck
from hubcheck.cli import main

from support import china
from support.china import FORECAST, ROUND, SERIES, forecast
from support.hubverse import grid, optional, output, task
from support.workspace import run


def assert_stops(outcome, words):
    assert outcome.status == 2, outcome.err
    assert words in outcome.err, outcome.err


def test_outside_any_hub(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_stops(run("check"), "No hub was found")


def test_a_file_of_the_configuration_is_absent_or_not_utf8(hub):
    hub.write("hub-config/admin.json", '{\n"name": "中国"}'.encode("gbk"))
    assert_stops(hub.run("rounds"), "line 2: The file is not UTF-8")
    (hub.root / "hub-config/admin.json").unlink()
    assert_stops(hub.run("rounds"), "admin.json does not exist")


def test_a_template_after_the_last_round(hub, set_clock):
    set_clock("2100-01-01T00:00:00+08:00")
    assert_stops(hub.run("template", "a-b"), "no coming round")


def test_rounds_for_centuries(hub):
    assert_stops(hub.run("rounds", "--through", "2400-01-01"), "more than 2000 rounds")


def test_an_unknown_language(hub):
    with pytest.raises(ValueError, match="choose en or zh"):
        hubcheck.check(hub=hub.root, lang="fr")


def test_a_file_that_cannot_be_written(hub, monkeypatch):
    monkeypatch.delenv("HUBCHECK_DEBUG")
    hub.write("model-output/a-b", "A file in the place of the folder")
    assert_stops(hub.run("template", "a-b", "--round", ROUND), "could not be read or written")


def test_a_bug_of_our_own(hub, monkeypatch):
    monkeypatch.delenv("HUBCHECK_DEBUG")
    monkeypatch.setattr("hubcheck.checking.library.select", lambda *_: 1 / 0)
    assert_stops(hub.run("check"), "hubcheck itself failed")


def test_one_output_file_for_several_folders(hub, tmp_path):
    hub.configure(layout={"paths": [f"sent/{name}/{{model}}/{{round}}-{name}-{{model}}" for name in "ab"]})
    for name in "ab":
        hub.write(f"sent/{name}/lab-trend/{ROUND}-{name}-lab-trend.csv", forecast())
    assert_stops(hub.run("ensemble", "--round", ROUND, "--out", tmp_path / "one.csv"), "--folder from")


def test_an_ensemble_that_the_hubs_own_rule_refuses(hub):
    rule = "from hubcheck import Finding\ndef whole(table):\n"
    rule += "    if table['value'][0].as_py() % 1: yield Finding('whole', 'No halves.')"
    hub.use_tasks(task({"quantile": output(0.5)}, target=optional("a")))
    hub.write("hub-config/rules.py", rule)
    hub.configure(rules=["rules.py:whole"])
    for value, model in enumerate(("a-x", "b-x")):
        hub.write(f"model-metadata/{model}.yml", china.metadata(model))
        hub.write(china.path(model), grid("quantile", [0.5], value, target="a"))
    before = hub.snapshot()
    assert_stops(hub.run("ensemble", "--round", ROUND), "No halves.")
    assert hub.snapshot() == before


def test_an_import_without_a_source(hub):
    assert_stops(hub.run("target"), "no source to import")


def test_a_source_that_is_too_large(hub, monkeypatch):
    monkeypatch.setattr("hubcheck.surveillance.download.MOST_BYTES", 10)
    assert_stops(hub.run("target", hub.write("source.csv", "x" * 11)), "larger than 10 bytes")


def test_an_import_dated_before_a_stored_version(hub):
    hub.write(SERIES, china.series([1, 2]))
    source = hub.write("source.csv", "reference_date,pathogen,ili_percent\n")
    assert_stops(hub.run("target", source, "--as-of", "2025-12-31"), "a later version is stored")


def test_the_action_of_a_new_hub(tmp_path):
    assert_stops(run("init", tmp_path / "new", "--action", "two words"), "OWNER/REPOSITORY@COMMIT")
    assert "replace OWNER/REPOSITORY@COMMIT" in run("init", tmp_path / "new").out


class TestWhatIsSaidOnTheWay:
    def test_an_ensemble_before_the_deadline_is_provisional(self, hub, set_clock):
        hub.write(FORECAST, forecast())
        set_clock("2026-01-07T12:00:00+08:00")
        assert "has not closed" in hub.run("ensemble", "--round", ROUND).out

    def test_metadata_of_the_hubs_own_model_that_is_incomplete(self, hub):
        hub.write(SERIES, china.series([3, 5, 4, 6]))
        path = "hub-config/model-metadata-schema.json"
        hub.edit_json(path, required=[*json.loads(hub.read(path))["required"], "citation"])
        assert "schema asks for more" in hub.run("baseline", "--round", ROUND).out

    def test_the_list_of_rules_says_where_to_read_more(self):
        assert run("explain").out.endswith("`hubcheck explain RULE` says more about one.\n")

    def test_markdown_gives_the_command_that_mends_and_counts_what_it_leaves_out(self, hub):
        hub.write(FORECAST, forecast().replace(ROUND, "2026/1/10"))
        assert f"python -m hubcheck fix {FORECAST}" in hub.run("check", "--format", "markdown").out
        hub.write(china.METADATA, china.metadata() + "license: CC0-1.0\n" * 17)
        assert "2 more findings are not shown" in hub.run("check", "--format", "markdown").out

    def test_a_terminal_shows_the_progress_of_a_long_check(self, hub, monkeypatch):
        class Terminal(io.StringIO):
            def isatty(self):
                return True

        hub.write(FORECAST, forecast())
        seconds = count()
        monkeypatch.setattr("hubcheck.cli.console.time.monotonic", lambda: next(seconds))
        monkeypatch.setattr(sys, "stderr", Terminal())
        main(["check", "--hub", str(hub.root)])
        assert "\rChecking 1 of 2 files" in sys.stderr.getvalue()
