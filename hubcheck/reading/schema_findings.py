"""A document against a JSON Schema, with all faults at once and in plain words."""

import difflib
import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from hubcheck.files.yaml.reader import Document, KeyPath
from hubcheck.findings import Finding, at_lines, error
from hubcheck.hub.json_schema import JsonSchema
from hubcheck.texts import Few, Name, Text, dotted

_MOST_FAULTS = 50
_EXAMPLES_OF_FORMATS = {"email": "name@example.org", "uri": "https://example.org", "date": "2026-01-10"}


class SchemaRules(NamedTuple):
    """The ids of the rules to report under. Their texts have the variants that this module names."""

    key: str
    value: str


METADATA_RULES = SchemaRules("metadata-key", "metadata-value")
CONFIGURATION_RULES = SchemaRules("config-key", "config-value")


def schema_findings(schema: JsonSchema, document: Document, rules: SchemaRules) -> Iterator[Finding]:
    """Report each wrong value once, and each mapping's unknown and missing keys together."""
    missing: dict[KeyPath, list[str]] = {}
    unknown: dict[KeyPath, list[str]] = {}
    wrong_values: dict[KeyPath, Finding] = {}
    for fault in schema.validator.iter_errors(document.data):
        path = tuple(fault.instance_path)
        keyword = fault.kind.name
        if keyword == "required":
            missing.setdefault(path, []).append(str(fault.kind.value))
        elif keyword in ("additionalProperties", "unevaluatedProperties"):
            unknown.setdefault(path, []).extend(fault.kind.value)
        elif len(wrong_values) < _MOST_FAULTS and (path not in wrong_values or keyword == "type"):
            # A wrong type explains whatever else is wrong with the value.
            wrong_values[path] = _wrong_value(schema, document, path, fault, rules)
    yield from wrong_values.values()
    if rules is METADATA_RULES and () in unknown:
        findings, explained = _keys_at_the_wrong_depth(
            schema, document, rules.key, unknown[()], missing.get((), [])
        )
        yield from findings
        for keys in (unknown, missing):
            keys[()] = [key for key in keys.get((), []) if key not in explained]
    for path in list(unknown | missing)[:_MOST_FAULTS]:
        known = list(schema.at(path).get("properties", ()))
        yield from _wrong_keys(rules.key, document, path, known, unknown.get(path, []), missing.get(path, []))


def _keys_at_the_wrong_depth(
    schema: JsonSchema, document: Document, rule: str, unknown: list[str], missing: list[str]
) -> tuple[list[Finding], set[str]]:
    """Report top-level keys that stand under another, and the reverse. Also return the keys explained."""
    findings = []
    explained: set[str] = set()
    known = schema.at(()).get("properties", {})
    for parent in unknown[:_MOST_FAULTS]:
        value = document.data[parent]
        children = [key for key in value if key in known] if isinstance(value, dict) else []
        if children:
            keys = [Name(key) for key in children]
            findings.append(error(f"{rule}.nested", document.place(parent), found=parent, keys=keys))
            explained.update([parent, *children])
    for parent in missing:
        children = [key for key in unknown if key in schema.at((parent,)).get("properties", ())]
        if children:
            keys = [Name(key) for key in children]
            findings.append(error(f"{rule}.unnested", document.place(children[0]), column=parent, keys=keys))
            explained.update([parent, *children])
    return findings, explained


def _wrong_keys(
    rule: str, document: Document, path: KeyPath, known: list[str], unknown: list[str], missing: list[str]
) -> Iterator[Finding]:
    """Report the keys of one mapping. A misspelt key is not also a missing one."""
    unused = [key for key in known if (*path, key) not in document.lines]
    meant_keys = _meant_keys(unknown, unused)
    for key, meant in meant_keys.items():
        yield error(f"{rule}.misspelt", document.place(*path, key), column=meant, found=key)

    unknown = [key for key in unknown if key not in meant_keys]
    if unknown:
        lines = [line for key in unknown for line in document.place(*path, key).lines]
        allowed = [Name(key) for key in known]
        yield error(f"{rule}.unknown", at_lines(lines), found=Few(unknown), allowed=allowed)

    missing = [key for key in missing if key not in meant_keys.values()]
    if missing:
        keys = [dotted((*path, key)) for key in missing]
        yield error(rule, document.place(*path), column=missing[0], keys=keys)


def _meant_keys(unknown: list[str], unused: list[str]) -> dict[str, str]:
    """Return, for each unknown key that resembles an unused one, the key that was meant."""
    meant: dict[str, str] = {}
    if len(unknown) > _MOST_FAULTS:
        return meant
    for key in unknown:
        candidates = [other for other in unused if other not in meant.values()]
        for similar in difflib.get_close_matches(key[:100], candidates, n=1, cutoff=0.75):
            meant[key] = similar
    return meant


def _wrong_value(
    schema: JsonSchema, document: Document, path: KeyPath, fault: Any, rules: SchemaRules
) -> Finding:
    value = fault.instance
    shown = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    keys = [step for step in path if isinstance(step, str)]
    column = keys[-1][:60] if keys else None
    variant, details = _explain(schema.at(path), fault)
    if rules is METADATA_RULES and path in document.commented:
        variant = "commented"
    elif rules is METADATA_RULES and fault.kind.name in ("pattern", "format") and shown.count("@") > 1:
        variant = "two-addresses"
    elif rules is METADATA_RULES and fault.kind.name in ("pattern", "format", "enum") and _wide_marks(shown):
        variant, details = "wide", {"marks": _wide_marks(shown)}
    elif rules is METADATA_RULES and variant == "form" and _is_optional(schema, path):
        variant = "form-optional"
    elif rules is METADATA_RULES and value and fault.kind.name == "type" and "array" in fault.kind.value:
        variant, details = "list", {"example": Name(f"{column}: {_as_a_list(schema, path, value)}")}
    text_key = f"{rules.value}.{variant}" if variant else rules.value
    return error(text_key, document.place(*path), column=column, key=dotted(path), found=shown, **details)


def _is_optional(schema: JsonSchema, path: KeyPath) -> bool:
    return isinstance(path[-1], str) and path[-1] not in schema.at(path[:-1]).get("required", ())


def _wide_marks(text: str) -> list[str]:
    return list(dict.fromkeys(re.findall("[！-～。]", text)))


def _as_a_list(schema: JsonSchema, path: KeyPath, value: object) -> str:
    """Write a value as the list that it should have been, in YAML's brackets."""
    item_keys = schema.at((*path, 0)).get("required")
    if item_keys:
        return "[{" + ", ".join(f'{key}: "..."' for key in item_keys) + "}]"
    items = [item.strip() for item in re.split("[,;，；、]", str(value))]
    return json.dumps(items, ensure_ascii=False)


def _explain(part: dict[str, Any], fault: Any) -> tuple[str, dict[str, Any]]:
    """Return the variant of the rule for a fault, and what its text needs. `part` is the value's schema."""
    value = fault.instance
    keyword = fault.kind.name
    demand = fault.kind.value
    examples = part.get("examples") or []
    if value is None or value in ("", [], {}):
        return "empty", {}
    if keyword == "type":
        return _explain_type(value, demand)
    if keyword == "enum":
        return "choice", {"allowed": [str(option) for option in demand]}
    if keyword == "pattern" and len(examples) > 1:
        return "choice", {"allowed": [str(option) for option in examples]}
    if keyword in ("pattern", "format") and examples:
        return "form", {"example": str(examples[0])}
    if keyword == "format" and demand in _EXAMPLES_OF_FORMATS:
        return "form", {"example": _EXAMPLES_OF_FORMATS[demand]}
    if keyword == "pattern":
        return "pattern", {"pattern": Name(demand)}
    return _explain_size(fault)


def _explain_size(fault: Any) -> tuple[str, dict[str, Any]]:
    value = fault.instance
    keyword = fault.kind.name
    if keyword == "maxLength":
        return "long", {"length": len(value), "limit": fault.kind.value}
    if keyword == "minimum":
        return "low", {"limit": fault.kind.value}
    if keyword == "maximum":
        return "high", {"limit": fault.kind.value}
    if keyword == "maxProperties":
        return "many", {"limit": fault.kind.value}
    if keyword == "uniqueItems":
        counts = Counter(json.dumps(item, ensure_ascii=False) for item in value)
        return "repeated", {"repeated": Name(counts.most_common(1)[0][0])}
    return "", {"detail": Name(fault.message[:100])}


def _explain_type(value: object, json_types: list[str]) -> tuple[str, dict[str, Any]]:
    wanted = [name for name in json_types if name != "null"] or ["null"]
    is_scalar = not isinstance(value, list | dict)
    if "string" in wanted and is_scalar:
        return "quote", {}
    expected = Few([Text(f"json.{name}") for name in wanted], separator="list.or")
    return "type", {"expected": expected}
