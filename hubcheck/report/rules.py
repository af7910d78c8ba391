"""The rules explained: one at a time for `explain`, and all together for the manual."""

import textwrap

from hubcheck.errors import problem
from hubcheck.texts.catalogue import FAMILIES, rule_families, templates


def _rules_of(family: str) -> list[str]:
    return [rule for rule, own in rule_families().items() if own == family]


def list_rules(lang: str) -> str:
    texts = templates(lang)
    lines = []
    for family in FAMILIES:
        lines += [
            texts[f"family.{family}"],
            *(f"  {r:<19} {texts[f'{r}.title']}" for r in _rules_of(family)),
            "",
        ]
    return "\n".join([*lines, texts["explain.more"]])


def explain_rule(rule: str, lang: str) -> str:
    if rule not in rule_families():
        raise problem("no-rule", rule=rule)
    texts = templates(lang)
    parts = (
        f"{texts[f'explain.{p}']}\n{textwrap.indent(texts[f'{rule}.{p}'], '  ')}"
        for p in ("why", "example", "cure")
    )
    return "\n\n".join([f"{rule}: {texts[f'{rule}.title']}", *parts])


def rule_reference(lang: str) -> str:
    texts = templates(lang)
    parts = [texts["explain.reference"]]
    for family in FAMILIES:
        parts.append(f"## {texts[f'family.{family}']}")
        for rule in _rules_of(family):
            title, why, example, cure = (
                texts[f"{rule}.{part}"] for part in ("title", "why", "example", "cure")
            )
            parts += [f"### {rule}", f"**{title}**\\\n{why}", f"```text\n{example}\n```", cure]
    return "\n\n".join(parts)
