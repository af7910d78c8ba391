"""Things that say the same in two places."""

import re
import runpy

import pytest

from hubcheck.checking.rules.registry import RULES, rules_of
from hubcheck.findings import Family
from hubcheck.report.rules import Explanation
from hubcheck.texts import PLACEHOLDER
from hubcheck.texts.catalogue import LANGUAGES, sections, templates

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
    for rule in RULES:
        out = run("explain", rule, "--lang", lang).out
        assert all(
            templates(lang)[f"{rule}.{part}"].splitlines()[0] in out for part in ("why", "example", "cure")
        )
    assert run("explain", "no-such-rule").status == 2


@pytest.mark.parametrize("family", Family)
@pytest.mark.parametrize("lang", LANGUAGES)
def test_each_rule_has_its_texts_and_each_text_its_rule(family, lang):
    assert sorted(sections(lang, family)) == sorted(rule.id for rule in rules_of(family))
    assert all(all(Explanation.of(rule, lang)) for rule in rules_of(family))


def test_every_message_belongs_to_a_rule():
    owners = {key.partition(".")[0] for key in templates("en") if key.endswith(".message")}
    assert owners == set(RULES)


def test_what_is_generated_is_up_to_date():
    generated = runpy.run_path(REPOSITORY / "scripts/refresh.py")["generated_files"]()
    stale = [path for path, content in generated.items() if read(path) != content]
    assert stale == [], "Run: python scripts/refresh.py"


def test_explain_writes_the_rule_reference():
    assert run("explain", "--format", "markdown", "--lang", "zh").out == read("docs/rules.zh.md")
