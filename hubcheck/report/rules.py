"""The rules explained: one at a time for `explain`, and all together for the manual."""

import textwrap
from typing import NamedTuple

import hubcheck.checking.configuration.rules  # noqa: F401 (It declares them.)
from hubcheck.checking.rules.registry import RULES, Rule, rules_of
from hubcheck.errors import problem
from hubcheck.findings import Family
from hubcheck.texts import Text, translate
from hubcheck.texts.catalogue import sections


class Explanation(NamedTuple):
    """The texts that every rule has, besides its messages."""

    title: str
    why: str
    example: str
    cure: str

    @classmethod
    def of(cls, rule: Rule, lang: str) -> "Explanation":
        texts = sections(lang, rule.family)[rule.id]
        return cls._make(texts[part] for part in cls._fields)


def list_rules(lang: str) -> str:
    """Return each rule's id and title, family by family."""
    lines = []
    for family in Family:
        lines.append(translate(family.label, lang))
        lines += [f"  {rule.id:<19} {Explanation.of(rule, lang).title}" for rule in rules_of(family)]
        lines.append("")
    lines.append(translate(Text("explain.more"), lang))
    return "\n".join(lines)


def explain_rule(rule_id: str, lang: str) -> str:
    """Return why a rule is there, what fails it, and the cure."""
    if rule_id not in RULES:
        raise problem("no-rule", rule=rule_id)
    about = Explanation.of(RULES[rule_id], lang)
    parts = [f"{rule_id}: {about.title}"]
    for heading, text in (
        (Text("explain.why"), about.why),
        (Text("explain.example"), about.example),
        (Text("explain.cure"), about.cure),
    ):
        parts.append(f"{translate(heading, lang)}\n{textwrap.indent(text, '  ')}")
    return "\n\n".join(parts)


def rule_reference(lang: str) -> str:
    """Return the manual's page of all rules, in Markdown."""
    parts = [translate(Text("explain.reference"), lang)]
    for family in Family:
        parts.append(f"## {translate(family.label, lang)}")
        for rule in rules_of(family):
            about = Explanation.of(rule, lang)
            parts.append(f"### {rule.id}")
            parts.append(f"**{about.title}**\\\n{about.why}")
            parts.append(f"```text\n{about.example}\n```")
            parts.append(about.cure)
    return "\n\n".join(parts)
