"""The rules for a model's metadata."""

import json

import pytest
import yaml

from support.china import METADATA, metadata
from support.hubverse import output, task

CLEAN = metadata()
MEAN = {"mean": output()}


def check(hub, content, path=METADATA):
    return hub.check(content, path)


def switch_on(hub, **checks):
    hub.write("hub-config/validations.yml", yaml.safe_dump({"default": checks}))


@pytest.mark.parametrize(
    "changes",
    [
        {"team_name": "队" * 49, "methods": "法" * 199},
        {"license": "cc-by-4.0"},
        {"license": "CC-BY_SA-4.0"},
        {"data_inputs": "[One source]"},
        {"model_contributors": "[{name: A, affiliation: B, email: a@b.test, orcid: 0000-0000-0000-000X}]"},
        {"website_url": "https://example.org", "designated_github_users": "[someone]"},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_what_the_rules_allow_passes(hub, changes):
    assert check(hub, metadata(**changes)).findings == []


@pytest.mark.parametrize(
    ("changes", "rule", "line", "words"),
    [
        ({"team_name": "队" * 50}, "metadata-value", 1, "49"),
        ({"methods": "m" * 200}, "metadata-value", 12, "199"),
        ({"methods": "[One, two]"}, "metadata-value", 12, "text"),
        ({"license": "MIT"}, "metadata-value", 9, "CC-BY-4.0"),
        ({"designated_model": '"true"'}, "metadata-value", 10, "true or false"),
        ({"model_contributors": "[]"}, "metadata-value", 5, "model_contributors"),
        ({"model_contributors": "[{name: A, affiliation: B, email: nobody}]"}, "metadata-value", 5, "email"),
        ({"model_version": "1.10"}, "metadata-value", 16, "quotes"),
        ({"model_abbr": "other"}, "metadata-name", 4, "lab-trend"),
        ({"license": None, "licence": "ODbL"}, "metadata-key", 15, "license"),
        ({"colour": "blue"}, "metadata-key", 16, "colour"),
        ({"methods": "A\nmethods: B"}, "yaml-repeated-key", 13, "12"),
        ({"data_inputs": r'"C:\Users"'}, "yaml-typing", 11, "single quotes"),
        (
            {"model_contributors": "\n- name: A\n  affiliation: B\n  email: a@b.test\n  name: C\n  email: c"},
            "yaml-repeated-key",
            9,
            "`- `",
        ),
        ({"methods": '"Never closed'}, "yaml-syntax", 12, "Never closed"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_has_its_line(hub, changes, rule, line, words):
    assert check(hub, metadata(**changes)).only(rule, words)["lines"] == [line]


def test_a_missing_key_is_named(hub):
    check(hub, metadata(methods_long=None)).only("metadata-key", "methods_long")


def test_another_order_is_a_warning(hub):
    first, rest = CLEAN.split("\n", 1)
    check(hub, f"{rest}{first}\n").only("metadata-order", severity="warning")
    assert hub.run("check", "--strict").status == 1


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("methods: A straight line\n", "methods: Two steps: fit, then smooth\n", 12),
        ("license: ", "license：", 9),
        ("license: CC-BY-4.0", "license: “CC-BY-4.0”", 9),
        ("Nowhere", '"Nowhere”', 7),
        ("    email", "\t\temail", 8),
        ("license: ", "License: ", 9),
    ],
    ids=["colon", "wide-colon", "curly-quotes", "one-curly-quote", "tabs", "case"],
)
def test_a_slip_of_typing_is_named_and_mended_and_comments_stay(hub, old, new, line):
    typed = CLEAN.replace(old, new).replace("trend\n", "trend  # 保留\n")
    assert check(hub, typed).only("yaml-typing", "hubcheck fix")["lines"] == [line]
    assert hub.run("fix", METADATA).status == 0
    assert "trend  # 保留\n" in hub.read(METADATA)
    assert hub.run("check", "--strict").status == 0


@pytest.mark.parametrize(
    "prose",
    [
        '"We fit.\n  Methods：ARIMA\n  Data inputs: CDC"',
        '"We fit.\nMethods：ARIMA"',
        "We fit.\n  Methods：ARIMA",
    ],
)
def test_fix_leaves_prose_that_looks_like_keys(hub, prose):
    hub.write(METADATA, metadata(methods_long=prose).replace("license: ", "license："))
    assert hub.run("fix", METADATA).status == 0
    assert hub.read(METADATA) == metadata(methods_long=prose)


def test_fix_keeps_a_number_sign_in_the_text(hub):
    hub.write(METADATA, metadata(methods="Two steps: fit #1, then smooth"))
    hub.run("fix", METADATA)
    assert hub.read(METADATA) == metadata(methods='"Two steps: fit #1, then smooth"')


def test_gbk_that_happens_to_be_utf_8_is_warned_of(hub):
    check(hub, metadata(team_name="郑伟").encode("gbk")).only("encoding", "郑伟", severity="warning")
    assert check(hub, metadata(team_name="Université, ±2 µg, αβ")).findings == []


def test_an_unquoted_colon_suggests_quotes(hub):
    check(hub, metadata(methods="Two steps: fit, then smooth")).only("yaml-typing", "quotes")


def test_a_colon_without_its_space_is_named(hub):
    check(hub, metadata().replace("license: ", "license:")).only("yaml-typing", "no space after its colon")


def test_gbk_is_named_and_mended(hub):
    content = metadata(team_name="传染病预测团队")
    check(hub, content.encode("gbk")).only("encoding", "GBK")
    assert hub.run("fix", METADATA).status == 0
    assert hub.read(METADATA) == content


def test_a_hubs_own_schema_gives_all_faults_at_once_with_formats(hub):
    hub.configure(metadata={"standard": False})
    keys = {"website_url": {"type": "string", "format": "uri"}, "license": {"enum": ["CC-BY-4.0", "ODbL"]}}
    hub.write("hub-config/model-metadata-schema.json", json.dumps({"properties": keys}))
    outcome = check(hub, metadata(license="cc-by-4.0", website_url="www.example.org"))
    assert sorted(finding["lines"] for finding in outcome.findings) == [[9], [16]]
    assert "ODbL" in outcome.out
    assert "https://" in outcome.out


@pytest.mark.parametrize(("model", "suffix"), [("lab-trend", "yaml"), ("LAB-trend", "yaml")])
def test_a_name_is_taken_once_whatever_its_case_or_suffix(hub, model, suffix):
    check(hub, metadata(model), f"model-metadata/{model}.{suffix}").only("name-taken", METADATA)


def test_a_team_designates_two_models_at_most(hub):
    assert check(hub, metadata("lab-b"), "model-metadata/lab-b.yml").status == 0
    assert check(hub, metadata("lab-c", designated_model="false"), "model-metadata/lab-c.yml").status == 0
    check(hub, metadata("lab-c"), "model-metadata/lab-c.yml").only("team-limit", "lab-b")


@pytest.mark.parametrize(
    "content",
    [
        "a: " + "x" * 200_000,
        "a: " + "[" * 5000,
        "a: &a [*a]",
        "k0: &k0 [x]\n"
        + "".join(f"k{n}: &k{n} [*k{n - 1}, *k{n - 1}, *k{n - 1}, *k{n - 1}]\n" for n in range(1, 17)),
    ],
    ids=["size", "depth", "cycle", "aliases"],
)
def test_a_vast_document_is_refused(hub, content):
    check(hub, content).only("limit")


def test_no_tag_is_acted_on(hub, tmp_path):
    assert (
        check(hub, metadata(methods=f"!!python/object/apply:os.mkdir ['{tmp_path / 'ran'}', 511]")).status
        == 1
    )
    assert not (tmp_path / "ran").exists()


def test_a_tab_inside_brackets_is_valid_yaml(hub):
    contributors = '[\n  {\n\t"name": "Example", "affiliation": "Nowhere", "email": "someone@example.org"}]'
    assert hub.check(metadata(model_contributors=contributors), METADATA).status == 0


def test_a_list_of_one_text_is_that_text_as_in_r(hub):
    assert hub.check(metadata(methods="[One item]", designated_github_users="[one]"), METADATA).findings == []
    hub.check(metadata(methods=f"[{'a' * 200}]"), METADATA).only("metadata-value", "199")


class TestMetadata:
    @pytest.mark.parametrize(
        ("model", "key", "line"), [("other-trend", "team_abbr", 2), ("lab-x", "model_abbr", 4)]
    )
    def test_the_part_of_the_name_that_differs_is_pointed_at(self, hub, model, key, line):
        finding = hub.check(metadata(model), METADATA).only("metadata-name", model)
        assert finding["column"] == key
        assert finding["lines"] == [line]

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


def test_a_full_width_space_in_metadata(hub):
    hub.check(metadata().replace("    email", "\u3000\u3000email"), METADATA).only(
        "yaml-typing", "full-width"
    )


@pytest.mark.parametrize(
    ("demand", "words"), [({"pattern": "^B"}, "the pattern ^B"), ({"minLength": 99}, "does not fit")]
)
def test_any_keyword_of_a_schema_is_explained(hub, demand, words):
    hub.write("hub-config/model-metadata-schema.json", "{}")
    hub.edit_json("hub-config/model-metadata-schema.json", properties={"methods": demand})
    hub.check(metadata(), METADATA).only("metadata-value", words)


@pytest.mark.parametrize(
    ("value", "demand", "words"),
    [
        ("1", {"minimum": 2}, "at least 2"),
        ("3", {"maximum": 2}, "at most 2"),
        ("[a, b, b]", {"uniqueItems": True}, 'lists "b" twice'),
        ("{a: 1, b: 2}", {"maxProperties": 1}, "only 1 key"),
    ],
)
def test_a_schemas_limits_on_size_are_explained(hub, value, demand, words):
    hub.write("hub-config/model-metadata-schema.json", "{}")
    hub.edit_json("hub-config/model-metadata-schema.json", properties={"methods": demand})
    hub.check(metadata(methods=value), METADATA).only("metadata-value", words)
