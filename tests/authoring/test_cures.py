"""A law: whoever does what a finding says is rid of it. `Workspace.check` holds `fix` to that in every test.

Each cure here takes its values from the finding, as a team would.
"""

import re

import pytest

from support import china
from support.china import FORECAST, METADATA, ROUND, as_csv, edited, forecast, metadata, rows

EMAIL = "    email: someone@example.org\n"


def changed(change):
    return as_csv([row | change(row) for row in rows()])


def rename(pattern):
    def cure(hub, path, words):
        new = re.search(pattern, words)[1]
        new = new if "/" in new else f"{path.rpartition('/')[0]}/{new}"
        hub.write(new, (hub.root / path).read_bytes())
        (hub.root / path).unlink()
        return new

    return cure


def edit(change):
    """`change` takes the file's text and the finding's words, and returns the new text."""
    return lambda hub, path, words: hub.write(path, change(hub.read(path), words)) and path


def put(old, pattern):
    """Writes what the finding names in the place of `old`."""
    return edit(lambda text, words: text.replace(old, re.search(pattern, words)[1]))


def without_lines(*numbers):
    return edit(
        lambda text, _: "".join(line for n, line in enumerate(text.splitlines(True), 1) if n not in numbers)
    )


def run(command):
    def cure(hub, path, words):
        assert f"hubcheck {command}" in words
        hub.run(command, hub.root / path)
        return path

    return cure


def delete(hub, path, _):
    (hub.root / path).unlink()
    return METADATA


def without_column(name):
    return edit(
        lambda text, _: as_csv(
            [{key: cell for key, cell in row.items() if key != name} for row in _table(text)]
        )
    )


def _table(text):
    header, *lines = (line.split(",") for line in text.splitlines())
    return [dict(zip(header, cells, strict=True)) for cells in lines]


def then(first, second):
    return lambda hub, path, words: second(hub, first(hub, path, words), words)


def merged(horizon, names):
    return changed(
        lambda row: (
            dict.fromkeys(names, "") if row["horizon"] == horizon and row["output_type_id"] > 0.01 else {}
        )
    )


SAVE_AS = rename(r"[Ss]ave (?:it|the file) as (\S+?\.csv)")
RENAME = rename(r"Rename it to (\S+)\.")
SUNDAYS = changed(lambda row: {"target_end_date": china.day(row["horizon"], "2026-01-11")})
SECOND = "name: Second\n{0}affiliation: Elsewhere\n{0}email: second@example.org\n"
# The rule, the file and its content, and the cure.
MISTAKES = {
    "no name": ("file-name", "model-output/lab-trend/预测.csv", forecast(), SAVE_AS),
    "a copy": ("model-name", FORECAST.replace(".csv", " (1).csv"), forecast(), SAVE_AS),
    "folder": ("misplaced", f"model-output/{ROUND}-lab-trend.csv", forecast(), rename(r"belongs at (\S+)\.")),
    "today": ("unknown-round", china.path(round_id="2026-01-07"), forecast(), SAVE_AS),
    "csv.txt": ("file-format", f"{FORECAST}.txt", forecast(), RENAME),
    "yml.txt": ("file-format", "model-metadata/new-model.yml.txt", metadata("new-model"), RENAME),
    "txt": ("file-format", "model-metadata/new-model.txt", metadata("new-model"), RENAME),
    "second metadata": ("name-taken", METADATA.replace("yml", "yaml"), metadata(), delete),
    "litter": ("stray-file", "model-output/lab-trend/Thumbs.db", "x", delete),
    "renamed column": (
        "columns",
        FORECAST,
        forecast().replace("value", "est"),
        put("est", r'"est" to (\w+)'),
    ),
    "extra column": ("columns", FORECAST, changed(lambda row: {"note": "x"}), without_column("note")),
    "a total": ("ragged-row", FORECAST, forecast() + "Total,,,,,,,\n", without_lines(232)),
    "place": (
        "not-allowed",
        FORECAST,
        forecast().replace(",CN,", ",China,"),
        put("China", r'must be "(\w+)"'),
    ),
    "twice": ("duplicate-row", FORECAST, forecast() + forecast().splitlines(True)[1], without_lines(232)),
    "below zero": (
        "out-of-range",
        FORECAST,
        edited(2, value=-0.25),
        put("-0.25", r"raise such values to (\d+)"),
    ),
    "blank": ("not-a-number", FORECAST, edited(9, value=""), run("fill")),
    "absent": ("missing-rows", FORECAST, as_csv(rows()[:8] + rows()[9:]), run("fill")),
    "round": (
        "round-mismatch",
        FORECAST,
        edited(9, reference_date="2026-01-03", target_end_date="2025-12-13"),
        edit(
            lambda text, _: text.replace("2026-01-03,wk", f"{ROUND},wk").replace("2025-12-13", "2025-12-20")
        ),
    ),
    "sundays": ("end-date", FORECAST, SUNDAYS, then(without_column("target_end_date"), run("fix"))),
    "last block merged": ("merged-cells", FORECAST, merged(6, list(rows()[0])[:6]), run("fix")),
    "one block's horizon merged": ("merged-cells", FORECAST, merged(0, ["horizon"]), run("fix")),
    "dash": (
        "yaml-typing",
        METADATA,
        metadata().replace(EMAIL, f"{EMAIL}    {SECOND.format('    ')}"),
        run("fix"),
    ),
    "dash, less indented": (
        "yaml-typing",
        METADATA,
        metadata().replace(EMAIL, f"{EMAIL}  {SECOND.format('  ')}"),
        run("fix"),
    ),
    "dash without a space": (
        "yaml-typing",
        METADATA,
        metadata().replace(EMAIL, f"{EMAIL}  -{SECOND.format('    ')}"),
        run("fix"),
    ),
    "tab": ("yaml-typing", METADATA, metadata().replace("license", "\tlicense"), run("fix")),
    "tab after spaces": ("yaml-typing", METADATA, metadata().replace("  - ", "  \t- "), run("fix")),
    "key": (
        "metadata-key",
        METADATA,
        metadata().replace("methods_long", "method_long"),
        put("method_long", r"mean (\w+)\?"),
    ),
    "licence": ("metadata-value", METADATA, metadata(license="MIT"), put("MIT", r'one of "?([\w.-]+)')),
    "other model": (
        "metadata-name",
        METADATA,
        metadata(model_abbr="arima"),
        put("arima", r"named for .?lab-(\w+)"),
    ),
    "key twice": ("yaml-repeated-key", METADATA, metadata() + "license: CC0-1.0\n", without_lines(16)),
    "open quote": (
        "yaml-syntax",
        METADATA,
        metadata(methods='"A line'),
        edit(lambda text, _: text.replace('"A line', '"A line"')),
    ),
}


@pytest.mark.parametrize(("rule", "path", "content", "cure"), MISTAKES.values(), ids=MISTAKES)
def test_one_finding_and_its_cure_leaves_none(hub, rule, path, content, cure):
    finding = hub.check(content, path).only(rule)
    mended = cure(hub, path, f"{finding['message']} {finding['hint']}")
    assert hub.run("check", hub.root / mended, "--format", "json").rules() == []


def test_end_dates_on_sundays_do_not_blame_the_horizon(hub):
    assert "correct the horizon" not in hub.check(SUNDAYS).only("end-date", "a Sunday", "Saturday")["hint"]


def test_a_block_that_is_only_forgotten_is_not_filled_from_the_one_above(hub):
    content = changed(lambda row: {"horizon": "", "target_end_date": ""} if row["horizon"] == 0 else {})
    assert "merged-cells" not in hub.check(content).rules()


def test_notepads_ending_is_named_from_the_forecast_and_from_the_right_name(hub):
    (hub.root / METADATA).rename(hub.root / f"{METADATA}.txt")
    hub.check(forecast()).only("unregistered", "Rename it to lab-trend.yml")
    assert "Notepad" in hub.run("fix", hub.root / METADATA).err


def growing(row, horizon):
    return {"value": round(12 + (1 + 0.2 * (horizon + 3)) * (row["output_type_id"] - 0.5), 6)}


def test_horizons_in_reverse_are_warned_of_until_they_are_in_order(hub):
    hub.check(changed(lambda row: growing(row, 3 - row["horizon"]))).only(
        "reversed-horizons", severity="warning"
    )
    assert hub.check(changed(lambda row: growing(row, row["horizon"]))).rules("warning") == []


def test_an_epidemic_that_dies_down_is_not_taken_for_reversed(hub):
    content = changed(lambda row: {"value": round(row["value"] * 0.8 ** row["horizon"], 6)})
    assert hub.check(content).rules("warning") == []


@pytest.mark.parametrize(("value", "expected"), [(31.96, ["stray-value"]), (19.96, [])])
def test_a_quantile_far_beyond_its_neighbour(hub, value, expected):
    assert hub.check(edited(24, value=value)).rules("warning") == expected
