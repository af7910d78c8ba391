"""One mistake that explains many faulty cells is named once, and its cure leads to the right file."""

import datetime as dt

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubcheck.reading.levels import levels_meant, levels_rounded

from support import china
from support.china import FORECAST, HEADER, ROUND, as_csv
from support.hubverse import TABLE, grid, optional, output, required, task

COLUMNS = HEADER.split(",")
# Each horizon has values of its own, so that a value in the wrong row shows.
ROWS = [row | {"value": round(row["value"] + row["horizon"] / 4, 6)} for row in china.rows()]
CLEAN = as_csv(ROWS)


def changed(change):
    return as_csv([row | change(row, number) for number, row in enumerate(ROWS)])


def cells_of(text):
    header, *lines = [line.split(",") for line in text.splitlines()]
    return sorted(sorted(zip(header, line, strict=True)) for line in lines)


def wide(spread, heading=str, without=(), rows=ROWS):
    """A column for each value of `spread`."""
    lines = {}
    for row in rows:
        keys = {name: cell for name, cell in row.items() if name not in (spread, "value", *without)}
        lines.setdefault(str(keys), keys)[heading(row[spread])] = row["value"]
    return as_csv(list(lines.values()))


def merged(columns, rows=ROWS):
    """Cells that equal the one above are empty."""
    pairs = zip([{}, *rows], rows, strict=False)
    return as_csv(
        [row | {name: "" for name in columns if above.get(name, "?") == row[name]} for above, row in pairs]
    )


def assert_fix_gives(hub, expected=CLEAN):
    assert hub.run("fix", hub.root / FORECAST).status == 0
    assert cells_of(hub.read(FORECAST)) == cells_of(expected)


class TestWideTables:
    @pytest.mark.parametrize(
        "content",
        [
            wide("output_type_id"),
            wide("output_type_id", "q{}".format, without=["output_type"]),
            wide("output_type_id", lambda level: f"{100 * level:g}%"),
            wide("output_type_id", lambda level: f"X{100 * level:g}."),
            wide("horizon", "h{}".format, without=["target_end_date"]),
            wide("target_end_date", without=["horizon"]),
        ],
        ids=["levels", "labels", "percent", "from-r", "horizons", "dates"],
    )
    def test_it_is_named_and_made_long(self, hub, content):
        assert hub.check(content).only("wide-table", "a column for each")["fixable"]
        assert_fix_gives(hub)

    def test_places_and_categories(self, hub):
        hub.use_tasks(task({"pmf": output("up", "down")}, location=required("01", "US")))
        rows = grid(
            "pmf",
            ["up", "down"],
            lambda row: 0.25 + (row["output_type_id"] == "up") / 2,
            location=["01", "US"],
        )
        for spread in ("location", "output_type_id"):
            hub.check(wide(spread, rows=rows)).only("wide-table", spread)
            assert_fix_gives(hub, as_csv(rows))

    def test_a_fault_of_content_is_on_the_users_own_line(self, hub):
        rows = [row | {"value": "?"} if row["horizon"] == -1 else row for row in ROWS]
        finding = hub.check(wide("output_type_id", rows=rows)).findings[1]
        assert finding["rule"] == "not-a-number"
        assert finding["lines"] == [4]
        assert finding["count"] == 1

    def test_a_column_that_is_no_level_is_kept(self, hub):
        hub.write(FORECAST, wide("output_type_id", rows=[row | {"mean": 12.5} for row in ROWS]))
        assert hub.run("fix", hub.root / FORECAST).status == 1
        assert hub.read(FORECAST).count(",12.5,") >= 230

    def test_with_an_unread_row_nothing_is_promised(self, hub):
        content = wide("output_type_id") + "a remark\n"
        assert not any(finding["fixable"] for finding in hub.check(content).findings)
        assert "Nothing in" in hub.run("fix", hub.root / FORECAST).out
        assert hub.read(FORECAST) == content

    def test_its_long_form_keeps_to_the_limit(self, hub):
        hub.configure(limits={"rows": 229})
        hub.check(wide("output_type_id")).only("limit", "229 rows")


class TestMergedCells:
    @pytest.mark.parametrize("columns", [COLUMNS[:6], ["horizon"], ["location", "target_end_date"]])
    def test_they_are_named_and_filled(self, hub, columns):
        assert hub.check(merged(columns)).only("merged-cells", *columns)["lines"][0] == 3
        assert_fix_gives(hub)

    def test_one_empty_cell_is_not_filled(self, hub):
        hub.check(china.edited(25, horizon="")).only("not-allowed")

    def test_where_empty_may_mean_na_nothing_is_invented(self, hub):
        hub.use_tasks(task({"quantile": output(0.1, 0.9)}, age=optional("young", "NA")))
        rows = grid("quantile", [0.1, 0.9], age=["young", "young", ""])
        hub.write(FORECAST, merged(["reference_date", "age"], rows[:2] + rows[4:]))
        assert hub.run("fix", hub.root / FORECAST).status == 1
        assert hub.read(FORECAST).count("young") == 1

    def test_a_peak_does_not_get_the_horizon_above_it(self, hub):
        levels = {"quantile": output(0.25, 0.5, 0.75)}
        hub.use_tasks(
            task(levels, target=required("weekly"), horizon=required(0, 1)),
            task(levels, target=required("peak"), horizon=optional()),
        )
        rows = grid("quantile", [0.25, 0.5, 0.75], target=["weekly"], horizon=[0, 1])
        rows += grid("quantile", [0.25, 0.5, 0.75], target=["peak"], horizon=[""])
        hub.write(FORECAST, merged(["reference_date", "horizon"], rows))
        assert_fix_gives(hub, as_csv(rows))


class TestHeaders:
    def test_two_tables_side_by_side(self, hub):
        hub.check("\n".join(f"{line},{line}" for line in CLEAN.splitlines())).only("columns", "side by side")

    def test_levels_above_the_header_are_not_to_be_deleted(self, hub):
        hub.check(f",,,0.01,0.025,0.05,0.1,0.15\n{CLEAN}").only("header", "move those down")

    @pytest.mark.parametrize(
        "order",
        [
            (0, 1, 2, 3, 4, 5, 7, 6),
            (3, 1, 2, 0, 4, 5, 6, 7),
            (0, 4, 2, 3, 1, 5, 6, 7),
            (0, 1, 4, 3, 7, 5, 6, 2),
        ],
    )
    def test_swapped_columns(self, hub, order):
        header = [COLUMNS[position] for position in order]
        renames = [f'"{old}" to {new}' for old, new in zip(header, COLUMNS, strict=True) if old != new]
        hub.check(CLEAN.replace(HEADER, ",".join(header))).only("swapped-columns", *renames)

    def test_translated_names_are_matched_by_their_cells(self, hub):
        header = ["参考日期", "目标", "步长", "目标日期", "地区", "输出类型", "分位点", "值"]
        renames = [f'"{old}" to {new}' for old, new in zip(header, COLUMNS, strict=True)]
        hub.check(CLEAN.replace(HEADER, ",".join(header))).only("columns", *renames)

    def test_a_file_without_a_header_is_still_told_so(self, hub):
        hub.check(CLEAN.partition("\n")[2]).only("header", "no header")

    def test_a_stray_number_has_its_place_in_the_users_file(self, hub):
        lines = [
            f"{line},,,{3.4 if number == 8 else ''}," for number, line in enumerate(CLEAN.splitlines(), 1)
        ]
        (finding,) = [found for found in hub.check("\n".join(lines)).findings if found["rule"] == "columns"]
        assert "column 11, or K," in finding["message"]
        assert finding["lines"] == [8]


class TestWholeColumns:
    @pytest.mark.parametrize("spell", [lambda level: f"{100 * level:g}", "q{}".format])
    def test_levels_in_percent_or_with_a_label(self, hub, spell):
        content = changed(lambda row, _: {"output_type_id": spell(row["output_type_id"])})
        hub.check(content).only("not-allowed", "in percent", "0.01, 0.025, 0.05")

    @pytest.mark.parametrize("decimals", [1, 2])
    def test_rounded_levels(self, hub, decimals):
        content = changed(lambda row, _: {"output_type_id": f"{row['output_type_id']:.{decimals}f}"})
        assert not hub.check(content).only("not-allowed", "rounded", "0.025")["fixable"]

    def test_another_level_is_not_simply_relabelled(self, hub):
        outcome = hub.check(CLEAN.replace(",0.025,", ",0.03,"))
        outcome.only("not-allowed", "a new label does not", "The required output_type_id 0.025 is missing")

    def test_levels(self):
        allowed = ["0.01", "0.5", "0.975"]
        assert levels_meant(["1", "50", "97.5", "mean"], allowed) == {
            "1": "0.01",
            "50": "0.5",
            "97.5": "0.975",
        }
        assert levels_rounded(["0.01", "0.5", "0.98"], allowed)["0.98"] == ["0.975"]
        assert levels_rounded(["0.01", "0.5", "0.96"], allowed) == {}
        assert levels_rounded(["0.01", "0.98"], allowed) == {}

    @pytest.mark.parametrize(
        ("horizon", "words"),
        [
            (lambda steps: steps + 4, "off by 4: the rows for 2025-12-20 have 1, but need -3"),
            (lambda steps: steps - 1, "off by 1"),
            (lambda steps: steps * 7, "have -21, but need -3"),
        ],
    )
    def test_horizons_counted_another_way(self, hub, horizon, words):
        finding = hub.check(changed(lambda row, _: {"horizon": horizon(row["horizon"])})).only(
            "end-date", words
        )
        assert finding["column"] == "horizon"

    def test_a_forecast_of_other_weeks_is_not_told_to_shift(self, hub):
        later = changed(
            lambda row, _: {"horizon": row["horizon"] + 4, "target_end_date": china.day(row["horizon"] + 4)}
        )
        hub.check(later).only("not-allowed", "have the model forecast")

    @pytest.mark.parametrize(
        ("column", "rule"), [("reference_date", "round-mismatch"), ("target_end_date", "end-date")]
    )
    def test_a_date_dragged_down(self, hub, column, rule):
        start = dt.date.fromisoformat(ROWS[0][column])
        hub.check(changed(lambda _, number: {column: start + dt.timedelta(number)})).only(rule, "dragging")

    def test_a_horizon_dragged_down(self, hub):
        hub.check(changed(lambda _, number: {"horizon": number - 3})).only("not-allowed", "dragging")

    @pytest.mark.parametrize(
        ("spell", "rule"),
        [("{0.year}/{0.month}/{0.day}", "date-format"), ("{0.month}月{0.day}日", "not-allowed")],
    )
    def test_one_fault_in_both_dates_is_one_finding(self, hub, spell, rule):
        names = ["reference_date", "target_end_date"]
        content = changed(
            lambda row, _: {name: spell.format(dt.date.fromisoformat(row[name])) for name in names}
        )
        assert hub.check(content).only(rule)["count"] == 230


class TestWhatIsOffered:
    def test_only_the_ids_of_the_rows_own_target(self, hub):
        hub.use_tasks(
            task({"pmf": output("up", "flat")}, target=optional("trend")),
            task({"pmf": output("early", "late")}, target=optional("peak")),
        )
        finding = hub.check(grid("pmf", ["early", "never"], 0.5, target=["peak"])).only("not-allowed", "late")
        assert "flat" not in finding["message"]

    def test_the_nearest_dates(self, hub):
        hub.use_tasks(task({"mean": output()}, peak=optional(*map(china.day, [0, 1, 5, 6]))))
        hub.check(grid("mean", [None], peak=[china.day(3)])).only("not-allowed", "2026-01-17 or 2026-02-14")


class TestCuresThatCouldDoHarm:
    @pytest.mark.parametrize(
        "source", [lambda row: row % 10 * 23 + row // 10, lambda row: 229 - row, lambda row: row - 1]
    )
    def test_values_in_another_order_are_not_to_be_sorted(self, hub, source):
        content = changed(lambda _, number: {"value": ROWS[source(number)]["value"]})
        hub.check(content).only("quantiles-cross", "wrong rows", "Do not sort")

    def test_a_slight_crossing_may_be(self, hub):
        content = changed(
            lambda row, _: {"value": row["value"] - 0.3} if row["output_type_id"] == 0.5 else {}
        )
        hub.check(content).only("quantiles-cross", "Sort a task's values only if")

    @pytest.mark.parametrize(
        ("shift", "words"),
        [(-9.5, "the tail"), (-12, "logarithms"), (85, "If it is right"), (100, "another unit")],
    )
    def test_only_a_tail_is_cut_to_the_range(self, hub, shift, words):
        hub.check(changed(lambda row, _: {"value": row["value"] + shift})).only("out-of-range", words)

    @pytest.mark.parametrize(("values", "words"), [((0.33, 0.66), "divide them"), ((0.4, 1), "cumulative")])
    def test_only_rounded_chances_are_divided_by_their_sum(self, hub, values, words):
        hub.use_tasks(task({"pmf": output("a", "b")}))
        hub.check(grid("pmf", "ab", lambda row: values["ab".index(row["output_type_id"])])).only(
            "pmf-sum", words
        )

    @pytest.mark.parametrize(("value", "words"), [(ROWS[0]["value"], "Keep one"), (1, "another value")])
    def test_only_a_true_copy_is_just_deleted(self, hub, value, words):
        hub.check([*ROWS, ROWS[0] | {"value": value}]).only("duplicate-row", words)


class TestValidButWrongInPart:
    def warnings(self, hub, content):
        hub.write(china.SERIES, china.series([11, 12, 11.5, 12]))
        outcome = hub.check(content)
        assert outcome.status == 0
        return [
            (found["rule"], found["lines"][:1])
            for found in outcome.findings
            if found["severity"] == "warning"
        ]

    def test_a_sound_file_has_no_warning(self, hub):
        assert self.warnings(hub, CLEAN) == []

    def test_zeros_for_weeks_gone_by(self, hub):
        content = changed(lambda row, _: {"value": 0} if row["horizon"] == -2 else {})
        assert self.warnings(hub, content) == [("far-from-data", [25])]

    @pytest.mark.parametrize(("divisor", "expected"), [(100, [("wrong-unit", [209])]), (20, [])])
    def test_one_horizon_in_another_unit(self, hub, divisor, expected):
        content = changed(lambda row, _: {"value": row["value"] / divisor} if row["horizon"] == 6 else {})
        assert self.warnings(hub, content) == expected

    @pytest.mark.parametrize(("factor", "expected"), [(0.4, [("far-from-data", [2])]), (0.6, [])])
    def test_published_weeks_far_from_their_figures(self, hub, factor, expected):
        assert self.warnings(hub, changed(lambda row, _: {"value": row["value"] * factor})) == expected

    @pytest.mark.parametrize(("value", "expected"), [(0.1, [("stray-value", [2])]), (3e-6, []), (0, [])])
    def test_a_lower_tail_may_reach_zero(self, hub, value, expected):
        content = changed(lambda _, number: {"value": value} if number == 0 else {})
        assert self.warnings(hub, content) == expected

    def test_past_weeks_in_reverse(self, hub):
        hub.write(china.SERIES, china.series([5, 6, 7, 8]))
        medians = {-3: 9, -2: 8, -1: 7}
        rows = changed(
            lambda row, _: {"value": medians.get(row["horizon"], 10) + row["output_type_id"] - 0.5}
        )
        hub.check(rows).only("far-from-data", "horizon -3", "its own week's numbers", severity="warning")

    @pytest.mark.parametrize(("lines", "expected"), [([24], [("stray-value", [24])]), ([24, 47], [])])
    def test_one_misplaced_decimal_point(self, hub, lines, expected):
        content = changed(lambda _, number: {"value": 99.5} if number + 2 in lines else {})
        assert self.warnings(hub, content) == expected

    def test_values_sorted_on_their_own(self, hub):
        values = sorted(row["value"] for row in ROWS)
        assert self.warnings(hub, changed(lambda _, number: {"value": values[number]})) == [
            ("sorted-alone", [])
        ]

    def test_a_confident_rise_is_not_taken_for_that(self, hub):
        content = changed(lambda row, _: {"value": 12 + row["horizon"] + row["output_type_id"] / 4})
        assert self.warnings(hub, content) == []

    @pytest.mark.parametrize(
        ("value", "expected"), [(0.9, ["wrong-unit"]), (90_000, ["wrong-unit"]), (0, []), (90, [])]
    )
    def test_one_place_in_another_unit(self, hub, value, expected):
        hub.use_tasks(task({"median": output()}, location=optional(*"ABC"), horizon=optional(0)))
        hub.write(
            china.SERIES,
            "date,location,value\n" + "".join(f"{china.day(-1)},{place},900\n" for place in "ABC"),
        )
        rows = grid(
            "median",
            [None],
            lambda row: value if row["location"] == "B" else 900,
            location="ABC",
            horizon=[0],
        )
        assert [rule for rule in hub.check(rows).rules("warning") if rule != "target-columns"] == expected


class TestNamesAndFormats:
    @pytest.mark.parametrize(
        "name",
        [
            "lab-trend/2026-01-10-lab-trend (1).csv",
            "lab-trend/2026-01-10-lab-trend - 副本.csv",
            "lab-trend/2026-01-10-lab-trend_v2.csv",
            "lab-trend/2026-01-10_lab_trend.csv",
            "lab-trend/2026-01-07-lab-trend.csv",
            "lab-trend/预测.csv",
            "20260110-LAB-trend.csv",
        ],
    )
    def test_a_wrong_name_is_told_the_right_one(self, hub, name):
        outcome = hub.check(CLEAN, f"model-output/{name}")
        assert FORECAST in outcome.findings[0]["hint"]

    @pytest.mark.parametrize("suffix", [".csv.csv", ".csv.txt", ".CSV", ""])
    def test_csv_under_another_suffix_is_only_renamed(self, hub, suffix):
        hub.check(CLEAN, TABLE + suffix).only("file-format", "in csv format", f"to {ROUND}-lab-trend.csv.")

    @pytest.mark.parametrize(
        ("content", "words"), [(b"ARROW1\0\0", "an Arrow file"), (b"RDX3\nX\n", "write.csv")]
    )
    def test_another_format_under_the_suffix_csv(self, hub, content, words):
        hub.check(content).only("not-text", words)

    @pytest.mark.parametrize(("content", "words"), [(CLEAN, "in csv format"), ("words", "not in parquet")])
    def test_another_format_under_the_suffix_parquet(self, hub, content, words):
        hub.edit_json("hub-config/admin.json", file_format=["parquet"])
        hub.check(content, f"{TABLE}.parquet").only("damaged", words)


class TestFixLosesNothing:
    def test_rows_that_cannot_be_read_stay_where_they_are(self, hub):
        lines = CLEAN.splitlines()
        lines[4] = lines[4].replace(".", ",")
        lines[9] = '"' + lines[9]
        lines += ["合计,,,,,,,2760"]
        faulty = [
            line if number in (4, 9) else line.replace(ROUND, "2026/1/10")
            for number, line in enumerate(lines)
        ]
        outcome = hub.run("fix", hub.write(FORECAST, "\n".join(faulty)))
        assert outcome.status == 1
        assert hub.read(FORECAST).splitlines() == lines

    def test_a_short_row_gets_the_new_separator(self, hub):
        lines = CLEAN.splitlines()
        lines[4] = lines[4].rpartition(",")[0]
        hub.run("fix", hub.write(FORECAST, "\n".join(lines).replace(",", ";")))
        assert hub.read(FORECAST).splitlines() == lines

    def test_a_listed_na_stays_a_word(self, hub):
        hub.use_tasks(
            task({"mean": output()}, target=optional("share"), protein=optional("HA", "NA")),
            task({"mean": output()}, target=optional("total"), protein=optional()),
        )
        rows = grid("mean", [None], target=["share"], protein=["HA", "NA"])
        rows += grid("mean", [None], target=["total"], protein=[None])
        file = hub.write(f"{TABLE}.parquet", pa.Table.from_pylist(rows))
        assert hub.run("fix", file).status == 0
        assert pq.read_table(file)["protein"].to_pylist() == ["HA", "NA", None]

    SLIPS = (
        lambda text: text.replace(ROUND, "2026/1/10"),
        lambda text: text.replace(",CN,", ",cn,"),
        lambda text: text.replace(",", ";"),
        lambda text: "A title\n" + text,
        lambda text: text + "a remark\n",
        lambda text: text + ",,,,,,,\n",
        lambda text: text.replace("\n", ",\n"),
        lambda text: text.replace("horizon", "Horizon"),
        lambda text: text.replace("location", "地区"),
        lambda text: text.replace("9.29", "?"),
    )

    @settings(max_examples=40)
    @given(
        st.sampled_from([CLEAN, wide("output_type_id"), merged(COLUMNS[:6])]),
        st.sets(st.integers(0, 9), max_size=4),
    )
    def test_what_is_promised_is_done(self, hub, content, slips):
        for slip in sorted(slips):
            content = self.SLIPS[slip](content)
        promised = any(finding["fixable"] for finding in hub.check(content).findings)
        hub.run("fix", hub.root / FORECAST)
        assert (hub.read(FORECAST) != content) == promised
        assert not any(finding["fixable"] for finding in hub.check(hub.read(FORECAST)).findings)
