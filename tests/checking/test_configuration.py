"""`check hub-config` names each fault of the configuration, with its line and its cure."""

import json
import re

import pytest

from hubcheck.hub.hubverse_schemas import schema_address

from support import china
from support.china import FORECAST, METADATA
from support.configuration import (
    ADMIN,
    ROUNDS,
    SCHEMA,
    SETTINGS,
    TARGET_DATA,
    TASKS,
    first_task,
    make_sound,
    model_task,
    rows,
)
from support.hubverse import entry, optional, output, required, samples
from support.workspace import run

DELETE = object()
TASK = "rounds.0.model_tasks.0"
IDS, QUANTILE, TARGET = f"{TASK}.task_ids", f"{TASK}.output_type.quantile", f"{TASK}.target_metadata.0"


@pytest.fixture(autouse=True)
def sound_hub(hub):
    make_sound(hub)


def check(hub, *flags):
    return hub.run("check", hub.root / "hub-config", "--format", "json", *flags)


def put(hub, file, place, value):
    with hub.editing(file) as data:
        *steps, last = (int(step) if step.isdigit() else step for step in place.split("."))
        for step in steps:
            data = data[step]
        if value is DELETE:
            del data[last]
        else:
            data[last] = value


def test_a_sound_one_passes_and_is_part_of_the_whole_hub(hub):
    assert check(hub, "--strict").findings == []
    put(hub, ADMIN, "maintainer", DELETE)
    hub.run("check", "--format", "json").only("config-key", "maintainer")


@pytest.mark.parametrize("folder", ["hub-config", "examples/us-covid", "examples/respinow"])
def test_our_own_are_sound(folder):
    config = china.REPOSITORY / folder
    assert run("check", "--hub", china.REPOSITORY, "--config", config, config, "--strict").status == 0


@pytest.mark.parametrize(
    ("file", "place", "value", "rule", "words"),
    [
        (TASKS, f"{TASK}.target_metadata", DELETE, "config-key", "target_metadata"),
        (TASKS, f"{TARGET}.time_unit", DELETE, "config-key", "time_unit"),
        (TASKS, "rounds.0.colour", "red", "config-key", "not known here"),
        (TASKS, f"{QUANTILE}.value.minimum", "0", "config-value", "must be a number"),
        (TASKS, f"{QUANTILE}.value.type", "numeric", "config-value", '"double", "integer"'),
        (TASKS, f"{QUANTILE}.output_type_id.required", [0.5, 0.5], "config-value", "lists 0.5 twice"),
        (TASKS, f"{QUANTILE}.output_type_id.required", [-0.5], "config-value", "at least 0"),
        (TASKS, f"{QUANTILE}.output_type_id.required", [50], "config-value", "at most 1"),
        (TASKS, f"{QUANTILE}.output_type_id.required", None, "config-value", "is empty"),
        (TASKS, f"{IDS}.location.optional", [1], "config-value", "double quotes"),
        (TASKS, f"{TARGET}.target_name", "x" * 101, "config-value", "most allowed is 100"),
        (TASKS, f"{QUANTILE}.value.maximum", -1, "config-value", "`minimum` is above"),
        (TASKS, f"{IDS}.age", optional([1]), "config-value", "text or a number"),
        (TASKS, f"{TASK}.output_type", {"sample": samples(3, 2)}, "config-value", "min_samples_per_task"),
        (TASKS, f"{TASK}.output_type", {"sample": samples(1, 2, ["age"])}, "config-value", "compound_taskid"),
        (TASKS, "rounds.0.submissions_due.end", -9, "config-value", "`start` is after"),
        (TASKS, "rounds.0.submissions_due.end", 10**12, "config-value", "two numbers of days"),
        (TASKS, "rounds.0.submissions_due.relative_to", "location", "config-value", "no YYYY-MM-DD date"),
        (TASKS, "rounds.0.round_id", "origin_date", "config-value", "not a task id"),
        (TASKS, "rounds", [entry(model_task())] * 2, "config-value", "defined twice"),
        (TASKS, "derived_task_ids", ["end"], "config-value", "no task id"),
        (TASKS, "output_type_id_datatype", "integer", "config-value", "cannot hold"),
        (TASKS, "schema_version", schema_address("admin.json"), "config-version", "tasks-schema.json"),
        (TASKS, f"{IDS}.horizon.optional", [1], "task-id", "both as required and as optional"),
        (TASKS, f"{IDS}.model_id", optional("a"), "task-id", "cannot be called model_id"),
        (TASKS, f"{IDS}.age", optional(), "task-id", "age has no value"),
        (TASKS, f"{IDS}.target_end_date", required(*ROUNDS, china.day(3)), "task-id", "derived"),
        (TASKS, "rounds.0.model_tasks", [model_task()] * 2, "task-id", "could belong both"),
        (TASKS, f"{TARGET}.target_keys", {"outcome": "hosp"}, "target-metadata", "outcome"),
        (TASKS, f"{TARGET}.target_keys", {"target": "flu"}, "target-metadata", "does not list"),
        (TASKS, f"{TARGET}.target_id", "deaths", "target-metadata", "deaths"),
        (
            TASKS,
            f"{IDS}.target",
            optional("hosp", "deaths"),
            "target-metadata",
            'describe the target "deaths"',
        ),
        (TASKS, f"{IDS}.target_end_date", optional(*ROUNDS), "impossible-round", f"for {ROUNDS[2]}:"),
        (TASKS, f"{IDS}.target_end_date", optional("2026-01-11"), "impossible-round", "a Saturday"),
        (TASKS, "derived_task_ids", None, "impossible-round", "derived_task_ids"),
        (ADMIN, "repository.owner", DELETE, "config-key", "repository.owner"),
        (ADMIN, "model_output_dir", "forecasts", "config-key", "model_output_dir"),
        (ADMIN, "contact.email", "nobody", "config-value", "name@example.org"),
        (ADMIN, "timezone", "Moon/Base", "config-value", "not a time zone"),
        (SCHEMA, "required", ["colour"], "config-key", "no metadata can be valid"),
        (SCHEMA, "type", 7, "config-value", "cannot be used"),
        (TARGET_DATA, "observable_unit", ["target_end_date", "regoin"], "observable-unit", "regoin"),
        (TARGET_DATA, "observable_unit", ["location"], "observable-unit", "lacks target_end_date"),
        (TARGET_DATA, "date_col", "target", "observable-unit", "holds no dates"),
        (
            TARGET_DATA,
            "time-series",
            {"non_task_id_schema": {"location": "Date"}},
            "observable-unit",
            "location",
        ),
    ],
    ids=lambda given: given[-25:] if isinstance(given, str) else "",
)
def test_a_fault_is_named_with_its_line_in_both_languages(hub, file, place, value, rule, words):
    put(hub, file, place, value)
    outcome = check(hub)
    finding = outcome.only(rule, words)
    assert [report["path"] for report in json.loads(outcome.out)["files"] if not report["ok"]] == [file]
    assert finding["lines"] or "." not in place
    assert all(re.search("[一-鿿]", finding["message"]) for finding in check(hub, "--lang", "zh").findings)


@pytest.mark.parametrize(
    ("settings", "rule", "words"),
    [
        ("dealine: {time: '12:00'}", "config-key", "Did you mean deadline?"),
        ("deadline: {waivers: {untl: 1}}", "config-key", "Did you mean until?"),
        ("bounds: [{colour: red}]", "config-key", "The keys here are minimum, maximum, where"),
        ("deadline: {extensions: {2026-01-10: {}}}", "config-key", "2026-01-10.day"),
        ("deadline: {time: noon}", "config-value", "a time of day"),
        ("deadline: {time: '12:00Z'}", "config-value", "in the hub's zone"),
        ("deadline: {exempt: a-b}", "config-value", "a list"),
        ("bot: {languages: [fr]}", "config-value", "'en', 'zh'"),
        ("bot: {languages: []}", "config-value", "is empty"),
        ("bot: {languages: [en, zh, en]}", "config-value", "not allowed there"),
        ("names: {max_length: 0}", "config-value", "at least 1"),
        ("baseline: {published_after_days: -1}", "config-value", "at least 0"),
        ("baseline: {published_after_days: 400}", "config-value", "at most 366"),
        ("baseline: {model: one}", "config-value", "pattern"),
        ("names: {pattern: '('}", "config-value", "regular expression"),
        ("layout: {paths: ['a/{model}']}", "config-value", "once each"),
        ("layout: {paths: ['a/{round}-{model}.csv']}", "config-value", "suffix"),
        ("layout: {paths: ['../{round}-{model}']}", "config-value", "fixed folder"),
        ("dates: {end: end}", "config-value", "not a task id"),
        ("deadline: {extensions: {2030-01-05: {day: 2030-01-03}}}", "config-value", "no round"),
        ("rules: ['rules.py:absent']", "config-value", "not a function"),
        ("bounds: [{maximum: -1}]", "impossible-round", "bounds"),
    ],
)
def test_a_fault_of_the_settings(hub, settings, rule, words):
    hub.write(SETTINGS, f"version: 1\n{settings}\n")
    assert check(hub).only(rule, words)["lines"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"quantile": {"value": {"type": "double"}}}, "needs either"),
        ({"quantile": samples(1, 1)}, "only they"),
        ({"quantile": output("low")}, "numbers from 0 to 1"),
    ],
)
def test_without_a_version_it_is_held_to_what_hubcheck_needs(hub, change, words):
    put(hub, TASKS, "schema_version", DELETE)
    check(hub).only("config-version", "not checked", severity="warning")
    put(hub, TASKS, f"{TASK}.output_type", change)
    check(hub).only("config-value", words)


def test_a_misspelt_key_is_one_finding_on_its_own_line(hub):
    hub.write(TASKS, hub.read(TASKS).replace('"task_ids"', '"taskids"'))
    (line,) = check(hub).only("config-key", "Did you mean task_ids?")["lines"]
    assert "taskids" in hub.read(TASKS).splitlines()[line - 1]


def test_a_key_written_twice_has_both_lines(hub):
    hub.write(ADMIN, hub.read(ADMIN).replace('  "timezone"', '  "timezone": "UTC",\n  "timezone"'))
    assert check(hub).only("config-key", "timezone stands twice")["lines"] == [8, 9]


@pytest.mark.parametrize(
    ("content", "words", "line"),
    [
        ('{\n"a": [1,\n]}', "comma", 2),
        ('{\n"a": [1]', "ends before", 2),
        ("{\n\nname: 1}", "name: 1", 3),
        ('{"a": NaN}', "NaN", 1),
        ("[" * 100_000, "cannot be read", 1),
    ],
    ids=["comma", "unfinished", "bare-key", "nan", "endless"],
)
def test_broken_json(hub, content, words, line):
    hub.write(TARGET_DATA, content)
    assert check(hub).only("config-syntax", words)["lines"] == [line]


def test_comments_load_with_a_warning(hub):
    hub.write(TASKS, hub.read(TASKS).replace('"rounds": [', '"rounds": [ // One "entry".\n/* so\nfar */'))
    assert check(hub).only("config-syntax", "comments", severity="warning")["lines"] == [3, 4]
    assert hub.check(rows()).status == 0


def test_settings_under_the_other_suffix_are_checked_and_not_in_force(hub):
    hub.write("hub-config/hubcheck.yaml", "dealine: {}\n")
    assert check(hub).rules() == ["config-file", "config-key"]
    assert hub.check(rows()).status == 0


def test_absent_and_vast_files(hub, monkeypatch):
    (hub.root / SCHEMA).unlink()
    check(hub).only("config-file", "metadata.required: false")
    monkeypatch.setattr("hubcheck.hub.config_files.MOST_BYTES", 1000)
    assert "limit of 1000 bytes" in check(hub).out


def test_a_schema_that_names_no_model(hub):
    hub.write(SCHEMA, '{"properties": {"team_name": {}}}')
    check(hub).only("config-key", "names the model")


def test_a_file_of_populations_that_is_not_there(hub):
    hub.write(
        "hub-config/validations.yml",
        "default: {validate_model_data: {a: {fn: opt_check_tbl_counts_lt_popn}}}",
    )
    check(hub).only("config-value", "locations.csv")


def test_rounds_are_words_or_dates_and_alike_in_each_task(hub):
    with hub.editing(TASKS) as tasks:
        tasks["rounds"][0]["model_tasks"].append(model_task("deaths"))
        first_task(tasks)["task_ids"]["reference_date"] = optional(*ROUNDS[1:])
    check(hub).only("round-id", f"lacks {ROUNDS[0]}")
    hub.check(rows()).only("combination", "not your fault")
    make_sound(hub)
    with hub.editing(TASKS) as tasks:
        due = {"start": ROUNDS[0], "end": ROUNDS[1]}
        tasks["rounds"][0].update(round_id_from_variable=False, round_id="first round", submissions_due=due)
    check(hub).only("round-id", "first round")


def test_from_version_5_a_target_has_one_key(hub):
    put(hub, TASKS, f"{IDS}.location", optional("US"))
    put(hub, TASKS, f"{TARGET}.target_keys.location", "US")
    check(hub).only("config-value", "only 1 key")
    put(hub, TASKS, "schema_version", schema_address("tasks.json", (4, 0, 0)))
    assert check(hub).findings == []


def test_two_targets_of_one_task_have_like_keys(hub):
    with hub.editing(TASKS) as tasks:
        targets = first_task(tasks)["target_metadata"]
        targets.append(targets[0] | {"target_keys": {"location": "US"}})
    check(hub).only("target-metadata", "the same task ids")


def test_an_optional_horizon_or_an_unstated_rule_is_only_warned_of(hub):
    put(hub, TASKS, f"{IDS}.horizon.optional", [2])
    check(hub).only("impossible-round", "optional horizons", china.day(4), severity="warning")
    make_sound(hub)
    (hub.root / SETTINGS).unlink()
    put(hub, TASKS, f"{IDS}.target_end_date", optional(*ROUNDS))
    check(hub).only("impossible-round", "No team", severity="warning")


def test_the_proof_builds_no_grid(hub):
    for name in "abcdef":
        put(hub, TASKS, f"{IDS}.{name}", required(*range(500)))
    assert check(hub).findings == []


class TestWhoIsBlamed:
    def test_faults_that_do_not_touch_a_file_do_not_fail_it(self, hub):
        put(hub, ADMIN, "repository.owner", DELETE)
        put(hub, TASKS, f"{IDS}.horizon.optional", [1])
        assert hub.check(rows(), FORECAST, "--strict").status == 0

    def test_an_end_date_that_ran_out(self, hub):
        put(hub, TASKS, f"{IDS}.target_end_date", optional(*ROUNDS))
        path = china.path(round_id=ROUNDS[2])
        hub.check(rows(ROUNDS[2]), path).only("not-allowed", china.day(3), "not your fault", "maintainer")
        hub.check(rows(ROUNDS[2], [0]), path).only("missing-rows", china.day(3), "not your fault")
        assert "not your fault" not in hub.check(rows(horizons=[0])).out

    def test_a_wrong_date_is_still_the_teams(self, hub):
        table = [row | {"target_end_date": "2030-01-05"} if row["horizon"] else row for row in rows()]
        hub.check(table).only("end-date")

    def test_a_schema_that_contradicts_itself(self, hub):
        put(hub, SCHEMA, "required", ["colour"])
        hub.check(china.metadata(), METADATA).only("metadata-key", "not your fault")


@pytest.mark.parametrize(("version", "refused"), [((5, 0, 0), False), ((5, 1, 0), False), ((6, 0, 0), True)])
def test_the_folder_of_forecasts_can_be_named_until_version_6(hub, version, refused):
    address = schema_address("admin.json", version)
    hub.edit_json(ADMIN, schema_version=address, model_output_dir="model-output")
    findings = hub.run("check", hub.root / ADMIN, "--format", "json").findings
    assert any("model_output_dir" in finding["message"] for finding in findings) == refused
    assert not any("names no version" in finding["message"] for finding in findings)
