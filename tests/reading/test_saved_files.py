"""Files as people and spreadsheets save them, and what `fix` makes of them."""

import datetime as dt
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import china
from support.china import FORECAST, HEADER, edited, forecast

CLEAN = forecast()
UNMENDABLE = {
    "workbook": (b"PK\x03\x04" + bytes(99), "not-text", "workbook"),
    "pointer": (b"version https://git-lfs.github.com/spec/v1\nsize 12\n", "not-text", "LFS"),
    "empty": (b"", "empty", "empty"),
    "header-only": (HEADER + "\n", "empty", "rows"),
    "no-header": (CLEAN.partition("\n")[2], "header", "reference_date"),
    "conflict": (CLEAN + "<<<<<<< HEAD\n=======\n>>>>>>> main\n", "conflict", "conflict"),
    "cut-short": (CLEAN[:-25], "ragged-row", "8"),
    "extra-cell": (edited(9, value="11,5"), "ragged-row", "9"),
    "no-year": (edited(9, target_end_date="12月20日"), "not-allowed", "yyyy-mm-dd"),
    "remark": (CLEAN.replace("\n", ",\n").replace("10.04,", "10.04,low", 1), "columns", "column 9"),
    "total": (CLEAN + "Total,,345,,,,115,2760\n", "ragged-row", "Total"),
    "units": (
        CLEAN.replace("value\n", "value\n日期,目标,周,日期,地区,类型,分位点,%\n"),
        "ragged-row",
        "日期",
    ),
    "open-quote": (edited(231, value='"14'), "ragged-row", "quote"),
    "day-or-month": (edited(9, reference_date="01/10/2026"), "ambiguous", "2026-10-01"),
    "thousands-or-decimal": (edited(9, value='"11,200"'), "ambiguous", "11,200"),
}


def each_line(change):
    return lambda text: "".join(change(number, line) + "\n" for number, line in enumerate(text.splitlines()))


def dates(spell):
    return lambda text: re.sub(r"\d{4}-\d\d-\d\d", lambda m: spell(dt.date.fromisoformat(m[0])), text)


def replacing(old, new):
    return lambda text: text.replace(old, new)


HARMLESS = {
    "mark": lambda text: "\ufeff" + text,
    "crlf": replacing("\n", "\r\n"),
    "quotes": each_line(lambda _, line: '"' + line.replace(",", '","') + '"'),
    "no-last-break": str.rstrip,
    "blank-lines-after": lambda text: text + "\n\n",
    "long-zeros": replacing(",0.1,", ",0.100,"),
    "column-order": each_line(lambda _, line: ",".join(line.split(",")[::-1])),
}
# In an order in which any of them can be applied together.
MENDABLE = {
    "noise": ("number-format", replacing(",0.15,", ",0.15000000000000002,")),
    "percent": ("number-format", each_line(lambda number, line: line + "%" * bool(number))),
    "float-horizon": ("number-format", replacing("ili,1,", "ili,1.0,")),
    "case": ("spelling", replacing("quantile", "Quantile")),
    "spaces": ("spelling", replacing(",wk", ", wk")),
    "full-width": ("spelling", replacing(",CN,", ",ＣＮ,")),
    "slashes": ("date-format", dates(lambda day: f"{day.year}/{day.month}/{day.day}")),
    "serial": ("date-format", dates(lambda day: str((day - dt.date(1899, 12, 30)).days))),
    "american": ("date-format", dates(lambda day: f"{day.month}/{day.day}/{day.year}")),
    "chinese": ("date-format", dates(lambda day: f"{day.year}年{day.month}月{day.day}日")),
    "short-year": ("date-format", dates(lambda day: f"{day:%y-%m-%d}")),
    "short-chinese": ("date-format", dates(lambda day: f"{day:%y}年{day.month}月{day.day}日")),
    "midnight": ("date-format", dates(lambda day: f"{day} 00:00:00")),
    "header-case": ("column-name", replacing("horizon", "Horizon ")),
    "index": ("index-column", each_line(lambda number, line: f"{number or ''},{line}")),
    "trailing-commas": ("empty-columns", replacing("\n", ",,\n")),
    "commas-after-rows": ("ragged-row", each_line(lambda number, line: line + "," * bool(number))),
    "empty-rows": ("empty-rows", lambda text: text + ",,,,,,,\n" * 50),
    "semicolons": ("separator", replacing(",", ";")),
    "tabs": ("separator", replacing(",", "\t")),
    "title": ("header", lambda text: "本周预测\n" + text),
    "sep-line": ("header", lambda text: "sep=,\n" + text),
}


@pytest.mark.parametrize("save", HARMLESS.values(), ids=HARMLESS)
def test_what_every_reader_takes_alike_passes_and_is_not_rewritten(hub, save):
    assert hub.check(save(CLEAN)).status == 0
    assert hub.run("fix", FORECAST).status == 0
    assert hub.read(FORECAST) == save(CLEAN)


@pytest.mark.parametrize(("rule", "save"), MENDABLE.values(), ids=MENDABLE)
def test_a_slip_of_plain_meaning_is_named_and_mended(hub, rule, save):
    outcome = hub.check(save(CLEAN))
    assert outcome.rules() == [rule]
    assert "hubcheck fix" in outcome.findings[0]["hint"]
    assert hub.run("fix", FORECAST).status == 0
    assert hub.read(FORECAST) == CLEAN


@given(
    st.sets(st.sampled_from(list(MENDABLE))),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "gbk"]),
    st.floats(3, 90),
)
@settings(max_examples=60)
def test_fix_gives_back_the_original_after_any_mix_of_slips(hub, slips, encoding, median):
    text = original = forecast(median=median)
    for _, save in (MENDABLE[name] for name in MENDABLE if name in slips):
        text = save(text)
    hub.write(FORECAST, text.encode(encoding))
    for _ in range(2):
        assert hub.run("fix", FORECAST).status == 0
        assert hub.read(FORECAST).removeprefix("\ufeff") == original


def test_decimal_commas_come_with_semicolons(hub):
    assert set(hub.check(CLEAN.replace(",", ";").replace(".", ",")).rules()) == {"number-format", "separator"}
    assert hub.run("fix", FORECAST).status == 0
    assert hub.read(FORECAST) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "cell", "name"), [("gbk", "中国", "GBK"), ("latin-1", "Köln", "Latin-1")]
)
def test_an_encoding_is_named_and_read_past(hub, encoding, cell, name):
    outcome = hub.check(edited(9, location=cell).encode(encoding))
    assert [(f["rule"], f["lines"]) for f in outcome.findings[:2]] == [
        ("encoding", [9]),
        ("not-allowed", [9]),
    ]
    assert name in outcome.findings[0]["message"]
    assert cell in outcome.findings[1]["message"]


def test_float_noise_shows_all_digits_and_the_level(hub):
    hub.check(edited(6, output_type_id="0.15000000000000002")).only(
        "number-format", "0.15000000000000002", "0.15"
    )


def test_slashed_dates_and_rows_of_commas_are_two_causes(hub):
    outcome = hub.check(CLEAN.replace(f"{china.ROUND},wk", "2026/1/10,wk") + ",,,,,,,\n" * 50)
    by_rule = {finding["rule"]: finding for finding in outcome.findings}
    assert outcome.rules() == ["date-format", "empty-rows"]
    assert by_rule["empty-rows"]["count"] == 50
    assert by_rule["date-format"]["column"] == "reference_date"
    assert "YYYY-MM-DD" in by_rule["date-format"]["message"] + by_rule["date-format"]["hint"]


@pytest.mark.parametrize(("content", "rule", "word"), UNMENDABLE.values(), ids=UNMENDABLE)
def test_what_is_not_plain_is_named_and_left_as_it_was(hub, content, rule, word):
    assert not hub.check(content).only(rule, word)["fixable"]
    before, outcome = hub.snapshot(), hub.run("fix", FORECAST)
    assert outcome.status == 1
    assert hub.snapshot() == before
    assert rule in outcome.out


def test_fix_never_moves_a_number(hub):
    crossing = edited(60, value=3.25)
    hub.write(FORECAST, crossing.replace(",", ";"))
    assert hub.run("fix", FORECAST).status == 1
    assert hub.read(FORECAST) == crossing


def test_diff_only_shows_the_change(hub):
    hub.write(FORECAST, slipped := edited(9, location="cn"))
    assert f"\n+{CLEAN.splitlines()[8]}\n" in hub.run("fix", FORECAST, "--diff").out
    assert hub.read(FORECAST) == slipped


def test_diff_shows_a_change_of_encoding(hub):
    hub.write(china.METADATA, china.metadata(team_name="张婷").encode("gbk"))
    assert "+team_name: 张婷" in hub.run("fix", china.METADATA, "--diff").out


@pytest.mark.parametrize(("end", "line"), [("\n\n", 119), ("\r\n\r\n", 119), ("\r\r\n", 119), ("\r", 60)])
def test_lines_are_the_editors_whatever_ends_them(hub, end, line):
    content = edited(60, value=3.25).replace("\n", end).encode()
    assert hub.check(content).only("quantiles-cross")["lines"] == [line]


def test_lines_are_the_editors_after_blank_lines_and_quoted_breaks(hub):
    lines = edited(60, value=3.25).splitlines()
    lines[3] = lines[3].replace("CN", '"CN\n"')
    lines.insert(10, "\n")
    outcome = hub.check("\n".join(lines))
    assert {f["rule"]: f["lines"] for f in outcome.findings} == {
        "spelling": [4],
        "quantiles-cross": [63],
        "deadline": [],
    }


@pytest.mark.parametrize("path", [FORECAST, china.METADATA, china.SERIES])
@given(
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 60),
            st.binary(max_size=8) | st.text('"\r\n,;:{[*&!-.e09\0 ', max_size=6).map(str.encode),
        ),
        max_size=6,
    ),
    st.booleans(),
)
@settings(max_examples=60)
def test_arbitrary_bytes_get_a_verdict(hub, path, splices, from_nothing):
    sound = {FORECAST: CLEAN, china.METADATA: china.metadata(), china.SERIES: china.series([1, 2, 3])}[path]
    content = b"" if from_nothing else sound.encode()
    for where, cut, inserted in splices:
        start = int(where * len(content))
        content = content[:start] + inserted + content[start + cut :]
    outcome = hub.check(content, path)
    assert outcome.status == bool(outcome.rules())
    assert hub.run("fix", path).status in (0, 1)


@pytest.mark.parametrize(
    ("limits", "content"),
    [
        ({"bytes": 1000}, CLEAN),
        ({"rows": 229}, CLEAN),
        ({"columns": 7}, CLEAN),
        ({"cell_length": 1000}, edited(9, location="x" * 5000)),
        ({"cell_length": 1000}, edited(9, value="1" * 5000)),
        ({"unlisted_values": 20}, each_line(lambda n, line: line.replace(",CN,", f",C{n},"))(CLEAN)),
    ],
    ids=["bytes", "rows", "columns", "text", "number", "unlisted"],
)
def test_past_a_limit_the_file_is_refused_and_the_setting_named(hub, limits, content):
    hub.configure(limits=limits)
    hub.check(content).only("limit", *limits)


def test_a_finding_echoes_only_a_short_piece(hub):
    assert len(hub.check(edited(9, location="x" * 900)).only("not-allowed")["message"]) < 200


def test_the_first_of_several_titles_is_quoted(hub):
    hub.check("Weekly forecast\nSecond draft\n" + china.forecast()).only("header", "Weekly forecast")
