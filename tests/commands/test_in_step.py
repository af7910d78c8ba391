"""Things that say the same in two places."""

import re

import pytest

from hubcheck.hub.metadata import metadata_schema
from hubcheck.texts import PLACEHOLDER
from hubcheck.texts.catalogue import rule_families, templates

from support.china import REPOSITORY
from support.workspace import run


def read(path):
    return (REPOSITORY / path).read_text("utf-8")


def test_both_languages_have_the_same_keys_and_placeholders():
    def placeholders(lang):
        return {
            key: {match[1] for match in PLACEHOLDER.finditer(text) if match[2] is None}
            for key, text in templates(lang).items()
        }

    assert placeholders("zh") == placeholders("en")


def test_every_chinese_sentence_is_chinese():
    sentences = {
        key: text
        for key, text in templates("zh").items()
        if text and key.endswith((".message", ".hint", ".why", ".cure"))
    }
    assert [key for key, text in sentences.items() if not re.search("[一-鿿]", text)] == []


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_every_rule_is_explained(lang):
    for rule in rule_families():
        out = run("explain", rule, "--lang", lang).out
        assert all(
            templates(lang)[f"{rule}.{part}"].splitlines()[0] in out for part in ("why", "example", "cure")
        )
    assert run("explain", "no-such-rule").status == 2


@pytest.mark.parametrize(("page", "lang"), [("rules.md", "en"), ("rules.zh.md", "zh")])
def test_the_rule_reference_is_what_explain_writes(page, lang):
    assert read(f"docs/{page}") == run("explain", "--format", "markdown", "--lang", lang).out


def test_the_hubs_schema_is_what_the_model_gives():
    assert read("hub-config/model-metadata-schema.json") == metadata_schema()


@pytest.mark.parametrize("name", ["validate.yml", "weekly.yml"])
def test_a_new_hub_gets_the_steps_of_our_own_workflows(name):
    def steps(path):
        return re.findall(r"(?:uses|run|run-name): .*", read(path))

    assert steps(f"hubcheck/starter/files/{name}") == steps(f".github/workflows/{name}")
