"""What differs on Windows: files that are held open, names in any case, and the encoding of a pipe."""

import sys

import pytest

from support import china
from support.china import FORECAST, METADATA, forecast

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks an open file")


@on_windows
def test_a_file_that_is_held_open_says_to_close_it(hub):
    content = forecast().replace(",CN,", ",cn,")
    with hub.write(FORECAST, content).open("rb"):
        outcome = hub.run("fix", hub.root / FORECAST)
    assert "close it" in outcome.err
    assert hub.read(FORECAST) == content


def test_that_message_names_the_file_and_not_its_draft(monkeypatch):
    from hubcheck.errors import as_hubcheck_error

    monkeypatch.setattr("sys.platform", "win32")
    error = as_hubcheck_error(PermissionError(13, "Access is denied", ".draft.tmp", None, "forecast.csv"))
    assert error.text.startswith("forecast.csv cannot be used")


def test_metadata_in_the_wrong_case_is_not_found(hub):
    content = hub.read(METADATA)
    (hub.root / METADATA).unlink()
    hub.write("model-metadata/Lab-Trend.yml", content)
    hub.check(forecast()).only("unregistered", "Lab-Trend")


def test_a_folder_in_the_wrong_case_is_not_the_models(hub):
    assert hub.check(forecast(), FORECAST.replace("/lab-trend/", "/Lab-Trend/")).rules() == ["misplaced"]


@on_windows
def test_a_file_is_checked_under_its_own_name_whatever_is_typed(hub):
    hub.write(FORECAST.replace(".csv", ".CSV"), forecast())
    assert hub.run("check", hub.root / FORECAST, "--format", "json").rules() == ["file-format"]


@pytest.mark.parametrize(("code_page", "written"), [("cp1252", "utf-8"), ("gbk", "gbk")])
def test_piped_chinese_is_readable(hub, code_page, written):
    hub.write(FORECAST, forecast())
    done = hub.process("check", china.FORECAST, "--lang", "zh", PYTHONIOENCODING=code_page)
    assert "文件" in done.stdout.decode(written)
