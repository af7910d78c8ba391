"""The less usual cases of names, metadata, target data and a hub's own checks."""

import json

import pyarrow as pa
import pytest
import yaml

import hubcheck

from support import china
from support.china import FORECAST, METADATA, ROUND, SERIES, forecast, metadata, series
from support.hubverse import TABLE, entry, grid, optional, output, task

ORACLE = "target-data/oracle-output.csv"
MEAN = {"mean": output()}


def finding_of(outcome, rule):
    (finding,) = [found for found in outcome.findings if found["rule"] == rule]
    return finding


def switch_on(hub, **checks):
    hub.write("hub-config/validations.yml", yaml.safe_dump({"default": checks}))


class TestNames:
    @pytest.mark.parametrize(
        ("weeks", "day", "words"),
        [
            ([0, 1, 3], "2026-01-11", "always a Saturday, such as 2026-01-17."),
            ([0, 1, 4], "2026-01-24", "The nearest is 2026-01-17."),
            ([0, 1], "2026-01-20", "always a Saturday, such as 2026-01-17."),
            ([0, 1], "2026-01-21", "after the hub's last round, 2026-01-17."),
            ([0, 3 / 7, 1], "2026-01-11", "The nearest is 2026-01-10."),
        ],
    )
    def test_the_round_that_was_probably_meant(self, hub, weeks, day, words):
        hub.use_tasks(task(MEAN, reference_date=optional(*map(china.day, weeks))))
        outcome = hub.check(grid("mean", [None]), china.path(round_id=day))
        assert finding_of(outcome, "unknown-round")["message"].endswith(words)

    @pytest.mark.parametrize(
        ("path", "rule", "words"),
        [
            ("model-output/notes.csv", "file-name", "model-output/TEAM-MODEL/2026-01-10-TEAM-MODEL.csv"),
            ("model-output/my lab/notes.csv", "file-name", "TEAM-MODEL.csv"),
            ("model-output/lab-trend/20269999.csv", "file-name", "2026-01-10-lab-trend.csv"),
            ("model-output/lab-trend/.ipynb_checkpoints/a.csv", "stray-file", "a.csv"),
            (china.path("trend"), "model-name", '"trend-model"'),
            (china.path("lab-!@$%^&"), "model-name", '"%", "^", which'),
            (f"model-output/lab-other/{ROUND}-lab_trend.csv", "model-name", '"lab_trend-model"'),
            (china.path("lab-" + "m" * 15), "model-name", "has 15 characters"),
        ],
    )
    def test_the_name_that_is_suggested(self, hub, path, rule, words):
        hub.check(forecast(), path).only(rule, words)

    def test_only_a_very_close_model_is_suggested(self, hub):
        hub.check(forecast(), china.path("LAB-Trends")).only("unregistered", "If you meant lab-trend")
        assert (
            "If you meant" not in hub.check(forecast(), china.path("lab-tree")).only("unregistered")["hint"]
        )

    def test_a_compressed_copy_is_a_second_file_only_where_parquet_is_taken(self, hub):
        hub.write(f"{TABLE}.gzip.parquet", b"")
        assert hub.check(forecast()).status == 0
        hub.edit_json("hub-config/admin.json", file_format=["csv", "parquet"])
        hub.check(forecast()).only("one-file", ".gzip.parquet")

    def test_a_copy_in_a_wrong_place_or_format_has_that_fault_alone(self, hub):
        hub.write(FORECAST, forecast())
        hub.check(forecast(), f"model-output/{ROUND}-lab-trend.csv").only("misplaced")
        hub.check(forecast(), f"{TABLE}.txt").only("file-format")

    def test_metadata_in_a_subfolder_is_misplaced(self, hub):
        outcome = hub.check(metadata(), "model-metadata/old/lab-trend.yml")
        outcome.only("misplaced", "is in model-metadata/old/,", METADATA)

    def test_target_data_is_csv_or_parquet(self, hub):
        hub.write(SERIES, series([1]))
        hub.check(series([1]), "target-data/time-series.txt").only("file-format", '".txt"')
        hub.check(series([1]), "target-data/time-series/part").only("file-format", "no extension")
        assert hub.check(series([1]), SERIES).status == 0


class TestMetadata:
    @pytest.mark.parametrize(
        ("model", "key", "line"), [("other-trend", "team_abbr", 2), ("lab-x", "model_abbr", 4)]
    )
    def test_the_part_of_the_name_that_differs_is_pointed_at(self, hub, model, key, line):
        finding = hub.check(metadata(model), METADATA).only("metadata-name", model)
        assert (finding["column"], finding["lines"]) == (key, [line])

    def test_a_wrong_name_in_both_the_file_name_and_the_content_is_one_finding(self, hub):
        model = "lab-" + "m" * 30
        hub.check(metadata(model), f"model-metadata/{model}.yml").only("model-name")
        outcome = hub.check(metadata("lab-x", team_abbr="[]"), f"model-metadata/{model}.yml")
        assert outcome.rules() == ["metadata-value", "model-name"]

    def test_a_hub_may_name_models_by_one_key(self, hub):
        hub.use_tasks(task(MEAN))
        hub.write("hub-config/model-metadata-schema.json", json.dumps({"type": "object"}))
        assert hub.check("model_id: lab-trend\n", METADATA).status == 0
        assert hub.check("model_id: lab-x\n", METADATA).only("metadata-name")["column"] == "model_id"

    def test_a_team_may_have_as_many_models_as_the_limit(self, hub):
        limit = {"fn": "opt_check_metadata_team_max_model_n", "args": {"n_max": 2}}
        switch_on(hub, validate_model_metadata={"limit": limit})
        for model in ("a-team", "z-team"):
            hub.write(f"model-metadata/{model}.yml", metadata(model))
        assert hub.check(metadata("lab-b"), "model-metadata/lab-b.yml").status == 0
        third = metadata("LAB-c", designated_model="false")
        hub.check(third, "model-metadata/LAB-c.yml").only("team-limit", "may have 2 models")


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


class TestTargetData:
    @pytest.mark.parametrize(("horizon", "location"), [("soon", "CN"), (0, "XX")])
    def test_only_a_well_spelt_spare_horizon_is_let_off(self, hub, horizon, location):
        header = "target,location,horizon,target_end_date,oracle_value\n"
        hub.check(f"{header}{china.TARGET},{location},{horizon},{ROUND},1\n", ORACLE).only("not-allowed")

    def test_a_figure_of_the_series_needs_a_date(self, hub):
        content = series([1, 2]).replace(china.day(-2), "NA")
        assert hub.check(content, SERIES).only("not-allowed")["lines"] == [3]

    def test_a_figure_may_lie_on_a_bound_of_any_output_type(self, hub):
        outputs = {"mean": output(minimum=2, maximum=5), "median": output(minimum=3, maximum=9)}
        hub.use_tasks(task(outputs | {"pmf": output("x", maximum=1)}, target=optional("a")))
        lines = [f"{china.day(week)},a,{value}\n" for week, value in enumerate((2, 9, 1.5, 9.5))]
        outcome = hub.check("target_end_date,target,observation\n" + "".join(lines), SERIES)
        assert outcome.only("out-of-range", "1.5", severity="warning")["lines"] == [4, 5]

    def test_one_level_of_folders_is_another_layout(self, hub):
        hub.write("target-data/time-series/part.csv", series([1], last=-5))
        hub.check(series([1]), SERIES).only("target-layout", "part.csv")

    def test_a_row_in_two_partitions_is_reported_in_both(self, hub):
        first, second = "target-data/time-series/a.csv", "target-data/time-series/b.csv"
        hub.write(second, series([1, 2], last=-1))
        assert hub.check(series([1, 2]), first).only("duplicate-row", "b.csv", china.day(-2))["lines"] == [3]
        assert hub.check(series([1, 2], last=-1), second).only("duplicate-row", "a.csv")["lines"] == [2]

    def test_a_partition_with_other_columns_hides_no_repeat(self, hub):
        unversioned = f"target_end_date,location,target,observation\n{ROUND},CN,{china.TARGET},1\n"
        hub.write("target-data/time-series/b.csv", unversioned)
        twice = series([1]) + series([1]).splitlines(True)[1]
        assert "duplicate-row" in hub.check(twice, "target-data/time-series/a.csv").rules()

    @pytest.mark.parametrize(
        ("kind", "values", "lines"),
        [
            ("cdf", {9: 0, 10: 0, 100: 1}, None),
            ("cdf", {100: 1, 10: 1, 9: 0}, None),
            ("cdf", {9: 1, 10: 0, 100: 1}, [5, 6, 7]),
            ("cdf", {9: 0, 10: 1, 100: 0}, [5, 6, 7]),
            ("cdf", {9: 0, 10: 1, 100: 2}, [5, 6, 7]),
            ("pmf", {9: 0, 10: 1, 100: -1}, [5, 6, 7]),
        ],
    )
    def test_only_the_uncertain_task_of_an_oracle_is_blamed(self, hub, kind, values, lines):
        hub.use_tasks(task({kind: output(100, 9, 10)}, target=optional("a", "b")))
        rows = [f"a,{kind},{cell},{int(cell == 100)}\n" for cell in values]
        rows += [f"b,{kind},{cell},{value}\n" for cell, value in values.items()]
        outcome = hub.check("target,output_type,output_type_id,oracle_value\n" + "".join(rows), ORACLE)
        assert [found["lines"] for found in outcome.findings] == ([lines] if lines else [])

    def test_an_oracles_repeated_id_is_a_duplicate_and_no_step_back(self, hub):
        hub.use_tasks(task({"cdf": output(1, 2)}, target=optional("a")))
        content = "target,output_type,output_type_id,oracle_value\na,cdf,1,0\na,cdf,1,1\na,cdf,2,1\n"
        hub.check(content, ORACLE).only("duplicate-row")

    def test_an_oracles_category_is_one_of_its_output_type(self, hub):
        hub.use_tasks(task({"pmf": output("x"), "cdf": output("y", "z")}, target=optional("a")))
        content = "target,output_type,output_type_id,oracle_value\na,pmf,y,0\na,cdf,y,1\na,cdf,z,0\n"
        assert hub.check(content, ORACLE).rules() == ["not-allowed", "oracle"]


class TestOwnChecks:
    @pytest.fixture(autouse=True)
    def plain_hub(self, hub):
        hub.use_tasks(task(MEAN, target=optional("a", "b"), location=optional("A", "B", "C")))

    @pytest.mark.parametrize(
        ("path", "content", "name"),
        [
            (FORECAST, grid("mean", [None], target="a", location="A"), "of_forecasts"),
            (METADATA, metadata(), "of_metadata"),
            (SERIES, f"date,target,location,observation\n{ROUND},a,A,1\n", "of_targets"),
        ],
        ids=["forecast", "metadata", "target"],
    )
    def test_each_kind_of_file_is_told_of_its_own_checks_in_r(self, hub, path, content, name):
        switch_on(
            hub,
            validate_model_data={"of_forecasts": {"fn": "custom"}},
            validate_model_metadata={"of_metadata": {"fn": "custom"}},
            validate_target_data={"of_targets": {"fn": "custom"}},
        )
        outcome = hub.check(content, path)
        assert f"The check {name} of" in finding_of(outcome, "not-run")["message"]

    def test_a_check_that_was_not_run_earns_no_tick(self, hub):
        def ticks():
            return [file.passed for file in hubcheck.check(hub=hub.root).files]

        hub.write(FORECAST, grid("mean", [None], target="a", location="A"))
        switch_on(hub, validate_model_data={"ours": {"fn": "custom"}})
        assert not any("hub" in passed for passed in ticks())
        hub.write("hub-config/rules.py", "def none(table): pass")
        hub.configure(rules=["rules.py:none"])
        assert sum("hub" in passed for passed in ticks()) == 1

    @pytest.mark.parametrize(
        ("targets", "lines"),
        [
            (None, [2, 3, 5, 6]),
            ([{"target": "b", "location": "B"}], [6]),
            ([{"target": "b"}, {"location": "B"}], [3, 5, 6]),
        ],
    )
    def test_the_population_check_covers_what_it_names_or_else_all(self, hub, targets, lines):
        hub.write("auxiliary-data/locations.csv", "location,population\nA,500\nB,400\nC,unknown\n")
        check = {"fn": "opt_check_tbl_counts_lt_popn", "args": {"targets": targets}}
        switch_on(hub, validate_model_data={"counts": check})
        outcome = hub.check(grid("mean", [None], 600, target="ab", location="ABC"))
        assert outcome.only("above-population", "600")["lines"] == lines

    @pytest.mark.parametrize("result", ["'Too bold'", "Finding('bold', 'Too bold', severity='fatal')"])
    def test_a_rule_in_python_must_give_findings(self, hub, result):
        hub.write("hub-config/rules.py", f"from hubcheck import Finding\ndef odd(table): yield {result}")
        hub.configure(rules=["rules.py:odd"])
        outcome = hub.check(grid("mean", [None], target="a", location="A"))
        assert (outcome.status, "rules.py" in outcome.err) == (2, True)

    def test_a_rule_in_python_is_spared_a_table_with_faulty_cells(self, hub):
        hub.write("hub-config/rules.py", "def broken(table): 1 / 0")
        hub.configure(rules=["rules.py:broken"])
        hub.check(grid("mean", [None], target="z", location="A")).only("not-allowed")
        hub.check(grid("mean", [None], "many", target="a", location="A")).only("not-a-number")


def test_a_table_is_held_to_the_round_in_its_round_column(hub):
    later = china.day(1)
    first = entry(task({"quantile": output(0.1)}, end=optional(later)))
    hub.use_tasks(
        rounds=[
            first,
            entry(task({"quantile": output(0.9)}, reference_date=optional(later), end=optional(ROUND))),
        ]
    )
    for round_id, end, level in ((ROUND, later, 0.1), (later, ROUND, 0.9)):
        row = {
            "end": end,
            "reference_date": round_id,
            "output_type": "quantile",
            "output_type_id": level,
            "value": 1.0,
        }
        assert hubcheck.check_table(pa.Table.from_pylist([row]), hub=hub.root).ok
