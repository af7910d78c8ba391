"""What typing does to metadata is named or mended, in our own words."""

import pytest
import yaml

from support.china import METADATA, ROUND, metadata


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        ("methods", '"基于"SEIR"模型"', '基于"SEIR"模型'),
        ("methods", '"SEIR" with noise', '"SEIR" with noise'),
        ("methods", '"ARIMA" vs "ETS"', '"ARIMA" vs "ETS"'),
        ("methods", r'"One.\nUses \gamma and caf\u00e9"', "One.\nUses \\gamma and café"),
        ("methods", "'The lab's model'", "The lab's model"),
        ("methods", r'"rates $\gamma$ and $\beta$"', r"rates $\gamma$ and $\beta$"),
        ("methods", "A line\n\t", "A line"),
        ("license", "CC-BY-4.0# one of these", "CC-BY-4.0"),
        ("ensemble_of_hub_models", 'false\n model_version: "1.0"', False),
    ],
)
def test_a_slip_is_mended_to_what_was_meant(hub, key, typed, meant):
    assert hub.check(metadata(**{key: typed}), METADATA).only("yaml-typing")["fixable"]
    assert hub.run("fix", hub.root / METADATA).status == 0
    assert yaml.safe_load(hub.read(METADATA))[key] == meant


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (r'"rates $\beta$ and $\rho$"', "backslash"),
        ('"two lines, with\n  $\\alpha$"', "backslash"),
        ("A line\n#citation: Ours", "makes the line a comment"),
        ("示例大学# 最多 49 个字符", "touches the value"),
    ],
)
def test_legal_yaml_that_changes_the_text_is_warned_of(hub, typed, words):
    hub.check(metadata(methods=typed), METADATA).only("yaml-typing", words, severity="warning")


@pytest.mark.parametrize(
    "typed",
    [
        "Written in C# by us",
        r'"Two\nlines, \"quoted\", \u4e2d and C:\\data"',
        r"'$\beta$'",
        '"Quoted"  # "A comment"',
        "A line\t",
        "A\tline",
        '"A line"\t# and a comment',
        "[One text]",
    ],
)
def test_what_other_readers_take_passes(hub, typed):
    outcome = hub.check(metadata(methods=typed), METADATA)
    assert outcome.status == 0
    assert outcome.findings == []


@pytest.mark.parametrize(
    ("changes", "rule", "words"),
    [
        ({"team_name": " # 最多 49 个字符 示例大学"}, "metadata-value", "all that follows a # is a comment"),
        (
            {"designated_github_users": "one, two"},
            "metadata-value",
            'designated_github_users: ["one", "two"]',
        ),
        ({"model_contributors": "Example"}, "metadata-value", '[{name: "...", affiliation: "...", email'),
        ({"methods": None, "model_details": "\n  methods: A line"}, "metadata-key", "Move them out"),
        ({"methods": '"Never closed'}, "yaml-syntax", "never closed"),
        ({"data_inputs": "[one, two"}, "yaml-syntax", "a bracket"),
        ({"methods": "A line\nand another"}, "yaml-syntax", "indent it"),
        ({"methods": "A \x07 line"}, "yaml-syntax", "control character"),
        ({"data_inputs": "[1] One [2] Two"}, "yaml-syntax", "put the whole text in quotes"),
        ({"website_url": "https：//example.org"}, "metadata-value", "full-width"),
        ({"methods": "*home"}, "yaml-syntax", "special in YAML"),
        ({"designated_github_users": "@someone"}, "yaml-syntax", "without @, and in brackets"),
        ({"methods": "A line\n---"}, "yaml-syntax", "second YAML document"),
        ({"data_inputs": "\n  - one\n - two"}, "yaml-syntax", "indentation"),
        ({"methods": '"two lines, with\n  $\\gamma$"'}, "yaml-syntax", "backslash"),
        ({"methods": "two lines,\n  with a\ttab"}, "yaml-syntax", "has a tab"),
    ],
)
def test_the_cause_is_named(hub, changes, rule, words):
    hub.check(metadata(**changes), METADATA).only(rule, words)


def test_keys_that_belong_under_another(hub):
    hub.configure(metadata={"standard": False})
    with hub.editing("hub-config/model-metadata-schema.json") as schema:
        schema["properties"]["details"] = {"properties": {"methods": schema["properties"].pop("methods")}}
        schema["required"] = ["details"]
    hub.check(metadata(), METADATA).only("metadata-key", "methods stand at the top level", "under details")


def test_a_model_that_is_not_designated_is_told_what_that_means(hub):
    outcome = hub.check(metadata(designated_model="false"), METADATA)
    outcome.only("not-designated", "not in the ensemble", severity="note")


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_the_blank_file_can_be_filled_in_by_typing_at_the_ends_of_its_lines(hub, lang):
    hub.run("template", "lab-new", "--round", ROUND, "--lang", lang)
    typed = {
        "license": "CC0-1.0",
        "email": "a@example.org",
        "designated_github_users": "[one]",
        "citation": "示例",
    }
    lines = []
    for line in hub.read("model-metadata/lab-new.yml").splitlines():
        key = line.strip("#- :")
        if line.endswith(": ") and (key in typed or not line.startswith("#")):
            line = line.removeprefix("#") + typed.get(key, "示例")
        lines.append(line)
    outcome = hub.check("\n".join(lines), "model-metadata/lab-new.yml")
    assert [finding["rule"] for finding in outcome.findings] == ["not-designated"]


def test_text_that_may_be_meant_is_not_changed_along_with_a_slip(hub):
    hub.write(METADATA, metadata(methods="Uses the week# as a covariate").replace("license: ", "license："))
    assert "touches the value" in hub.run("fix", hub.root / METADATA).out
    assert hub.read(METADATA) == metadata(methods="Uses the week# as a covariate")


def test_a_number_sign_that_cuts_a_text_short(hub):
    hub.check(metadata(methods="Run #3 of a line"), METADATA).only(
        "yaml-typing", "is lost", severity="warning"
    )
