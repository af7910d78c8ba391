"""`hubcheck check` on the command line."""

import json
import os
import subprocess
import sys

import pytest

from support import china
from support.china import FORECAST, METADATA, forecast
from support.workspace import run

CROSSING = china.edited(60, value=3.25)


def test_this_repositorys_example_is_valid():
    outcome = run("--hub", china.REPOSITORY, "model-output/example-trend", "model-metadata/example-trend.yml")
    assert outcome.status == 0


def test_without_arguments_it_checks_the_hub_around_it(hub, monkeypatch):
    monkeypatch.chdir(hub.write(FORECAST, CROSSING).parent)
    outcome = run()
    assert outcome.status == 1
    assert "1 of 6 files needs changes" in outcome.out


def test_a_valid_file_shows_what_was_checked(hub):
    out = hub.run("check", hub.write(FORECAST, forecast())).out
    assert all(
        f"✓ {family}" in out for family in ("Name and folder", "Columns", "Values in range and in order")
    )


def test_json_has_the_promised_keys(hub):
    report = json.loads(hub.check(CROSSING).out)
    assert not report["ok"]
    assert report["files"][0]["path"] == FORECAST
    assert not report["files"][0]["ok"]
    assert {"rule", "severity", "column", "lines", "count", "message", "hint"} <= set(
        report["files"][0]["findings"][0]
    )


@pytest.mark.parametrize(
    ("style", "words"),
    [
        ("text", "error (line 60)"),
        ("markdown", "**Line 60**"),
        ("github", f"::error file={FORECAST},line=60"),
    ],
)
def test_each_format_gives_the_line(hub, style, words):
    outcome = hub.run("check", hub.write(FORECAST, CROSSING), "--format", style)
    assert outcome.status == 1
    assert words in outcome.out


@pytest.mark.parametrize(
    "arguments", [["nothing.csv"], ["--at", "soon"], ["--since", "main"], ["--colour"]], ids=str
)
def test_wrong_usage_exits_2(hub, arguments):
    outcome = hub.run("check", *arguments)
    assert outcome.status == 2
    assert outcome.out == ""
    assert bool(outcome.err)


@pytest.mark.parametrize(
    ("file", "old", "new", "place"),
    [
        ("tasks.json", '"rounds": [', '"rounds": [,', "line 3"),
        ("tasks.json", '"start": -6', '"start": "soon"', "rounds[0].submissions_due.start"),
        ("tasks.json", '"maximum"', '"maximun"', "value.maximun"),
        ("tasks.json", '"minimum": 0', '"minimum": 200', "quantile.value"),
        ("tasks.json", '"2030-01-05"', '"2030/1/5"', "2030/1/5"),
        ("hubcheck.yml", "extensions: {}", "extensions: {2026-01-10: {day: 2025-01-08}}", "2026-01-10"),
        ("hubcheck.yml", "version: 1", "bounds: [{where: {target: flu}, maximum: 1}]", "flu"),
        ("hubcheck.yml", "version: 1", "layout: {paths: ['out/{round}-{model}.csv']}", "layout.paths"),
        ("admin.json", "Asia/Shanghai", "Asia/Peking", "timezone"),
        ("hubcheck.yml", "max_length", "max_lenght", "names.max_lenght"),
        ("hubcheck.yml", "version: 1", "version: 2", "version"),
        ("hubcheck.yml", "end: target_end_date", "end: end_date", "end_date"),
        ("model-metadata-schema.json", '"type": "object"', '"type": "thing"', "type"),
    ],
)
def test_a_broken_configuration_names_its_file_and_place(hub, file, old, new, place):
    hub.write(f"hub-config/{file}", hub.read(f"hub-config/{file}").replace(old, new))
    outcome = hub.check(forecast())
    assert outcome.status == 2
    assert all(words in outcome.err for words in (file, place, "no submission is at fault"))


def test_a_legacy_zone_needs_no_system_database(hub):
    hub.edit_json("hub-config/admin.json", timezone="US/Eastern")
    hub.write(FORECAST, forecast())
    assert hub.process("--at", "2026-01-08T04:59:59Z", PYTHONTZPATH="").returncode == 0


@pytest.mark.parametrize(
    ("encoding", "arguments", "words"),
    [("gbk", [], "分位数"), ("gbk", ["--lang", "en"], "quantile"), ("ascii", [], "quantile")],
)
def test_the_language_follows_the_flag_then_the_locale_on_any_console(hub, encoding, arguments, words):
    hub.write(FORECAST, CROSSING.replace("CN", "中国😀", 1))
    done = hub.process(*arguments, LC_ALL="zh_CN.GBK", PYTHONIOENCODING=encoding)
    assert done.returncode == 1
    assert done.stderr == b""
    assert words in done.stdout.decode(encoding)


@pytest.mark.parametrize(
    "content", [forecast(), CROSSING.replace(",", ";").replace(".", ",")], ids=["valid", "invalid"]
)
def test_checking_imports_nothing_heavy(hub, content):
    hub.write(FORECAST, content)
    hub.write(china.SERIES, china.series([11, 12]))
    imported = {
        line.split("|")[-1].strip()
        for line in hub.process(python=["-X", "importtime"]).stderr.decode().splitlines()
    }
    assert "pyarrow.csv" in imported
    assert not imported & {"pandas", "github", "plotly", "requests"}


def test_a_wildcard_that_the_shell_left_is_expanded(hub):
    assert hub.run("check", hub.write(FORECAST, CROSSING).with_name("*.csv")).status == 1


def test_version():
    assert run("--version").out.startswith("hubcheck 0.")


class TestSince:
    OLD = china.path(round_id=china.day(-1))

    @pytest.fixture(autouse=True)
    def on_a_branch(self, hub):
        hub.write(self.OLD, "Broken, and merged long ago")
        hub.commit()
        hub.git("switch", "--create", "mine")

    @staticmethod
    def check(hub, at="2026-01-06T12:00"):
        return hub.run("check", "--since", "main", "--at", at, "--format", "json")

    def test_only_changed_files_count_whether_committed_or_not(self, hub):
        hub.write(FORECAST, forecast())
        hub.commit()
        hub.write(china.path("new-model"), forecast())
        hub.write("model-metadata/new-model.yml", china.metadata("new-model"))
        outcome = self.check(hub)
        assert outcome.status == 0
        assert len(json.loads(outcome.out)["files"]) == 3

    def test_deleting_a_closed_rounds_forecast_fails(self, hub):
        (hub.root / self.OLD).unlink()
        self.check(hub).only("deadline", "deleted")

    def test_the_rules_are_those_of_the_ref(self, hub):
        hub.configure(deadline={"exempt": ["lab-trend"]})
        hub.write(FORECAST, forecast())
        self.check(hub, "2026-01-09T12:00").only("deadline")

    def test_a_model_with_forecasts_keeps_its_metadata(self, hub):
        (hub.root / METADATA).unlink()
        self.check(hub).only("unregistered")


class TestTemplate:
    def test_filled_in_it_is_valid(self, hub):
        assert hub.run("template", "lab-new", "--round", china.ROUND).status == 0
        assert (
            hub.check(hub.read(china.path("lab-new")), china.path("lab-new")).only("not-a-number")["count"]
            == 230
        )
        assert (
            hub.check(hub.read(china.path("lab-new")).replace(",\n", ",5\n"), china.path("lab-new")).status
            == 0
        )
        blank = hub.run("check", "model-metadata/lab-new.yml", "--format", "json")
        assert set(blank.rules()) == {"metadata-value"}

    def test_it_overwrites_nothing(self, hub):
        hub.write(FORECAST, "My work")
        before = hub.snapshot()
        assert hub.run("template", "lab-trend", "--round", china.ROUND).status == 0
        assert hub.snapshot() == before

    @pytest.mark.parametrize("model", ["lab", "../lab-x", "lab-my-model", "Lab-Trend"])
    def test_a_wrong_name_writes_nothing(self, hub, model):
        before = hub.snapshot()
        assert hub.run("template", model).status == 2
        assert hub.snapshot() == before


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such terminal")
@pytest.mark.parametrize(("no_color", "has_colour"), [("", True), ("1", False)])
def test_a_terminal_gets_colour_unless_it_is_switched_off(hub, no_color, has_colour):
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "hubcheck", hub.write(FORECAST, forecast())]
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": no_color}
    subprocess.run(command, stdout=terminal, env=environment, check=True)
    shown = os.read(screen, 10_000)
    os.close(screen)
    os.close(terminal)
    assert (b"\x1b[" in shown) == has_colour


def test_a_flag_with_an_equals_sign_may_come_before_the_command(hub):
    assert run(f"--hub={hub.root}", "rounds").status == 0
