"""Usage errors in the user's language, and reports that do not bury what matters."""

import pytest

from support import china
from support.china import FORECAST, forecast
from support.workspace import run


@pytest.mark.parametrize(
    ("words", "chinese"),
    [
        ("fix", "要写上文件或文件夹"),
        ("check --at", "后面需要一个值"),
        ("template a-b --format xls", "不能是 xls"),
        ("score --floor low", "需要一个数字"),
        ("rounds --through 2026/1/1", "日期请写成"),
        ("template a-b c", "不接受 c"),
        ("check --strict=yes", "参数无法使用"),
    ],
)
def test_a_usage_error_is_in_chinese_too(words, chinese):
    outcome = run("--lang", "zh", *words.split())
    assert outcome.status == 2
    assert chinese in outcome.err


def test_among_several_files_a_valid_one_is_one_line(hub):
    hub.write(FORECAST, forecast())
    lines = hub.run("check", hub.root / FORECAST, hub.root / china.METADATA).out.splitlines()
    assert [line.split()[1] for line in lines[:2]] == [FORECAST, china.METADATA]


@pytest.mark.parametrize(
    ("flags", "mark", "last"),
    [([], "mended", "The file is valid."), (["--diff"], "to mend", "would then be valid.")],
)
def test_fix_shows_a_fault_as_mended_and_says_that_the_file_is_valid(hub, flags, mark, last):
    said = hub.run("fix", hub.write(FORECAST, forecast().replace(",CN,", ",cn,")), *flags).out
    assert f"  {mark}: location is" in said
    assert last in said


def test_fix_calls_no_faulty_file_valid(hub):
    assert "valid" not in hub.run("fix", hub.write(FORECAST, china.edited(60, value=3))).out
