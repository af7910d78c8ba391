"""A metadata document against the hub's JSON Schema, with all faults at once and in plain words."""

import difflib
import json
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from hubcheck.files.yaml_reader import Document, KeyPath
from hubcheck.findings import Finding, at_lines, error
from hubcheck.hub.config_files import dotted
from hubcheck.hub.metadata import ModelMetadata
from hubcheck.hub.metadata_schema import MetadataSchema
from hubcheck.texts import Few, Name, Text

_MOST_FAULTS = 50
_FORMATS = {"email": "name@example.org", "uri": "https://example.org", "date": "2026-01-10"}


def check_schema(schema: MetadataSchema, document: Document) -> Iterator[Finding]:
    missing: dict[KeyPath, list[str]] = {}
    unknown: dict[KeyPath, list[str]] = {}
    wrong: dict[KeyPath, Finding] = {}
    for fault in schema.validator.iter_errors(document.data):
        path, kind = tuple(fault.instance_path), fault.kind.name
        if kind == "required":
            missing.setdefault(path, []).append(str(fault.kind.value))
        elif kind in ("additionalProperties", "unevaluatedProperties"):
            unknown.setdefault(path, []).extend(fault.kind.value)
        elif (path not in wrong or kind == "type") and len(wrong) < _MOST_FAULTS:
            wrong[path] = _wrong_value(schema.at(path), document, path, kind, fault)
    yield from wrong.values()
    for path in list(dict.fromkeys([*unknown, *missing]))[:_MOST_FAULTS]:
        yield from _wrong_keys(schema.at(path), document, path, unknown.get(path, []), missing.get(path, []))


def check_standard(document: Document) -> Iterator[Finding]:
    """ModelMetadata itself, for a document that the schema has passed."""
    try:
        ModelMetadata.model_validate(document.data)
    except ValidationError as invalid:
        # The names are held to the hub's own limit, by the rules on names.
        faults = {
            f["loc"][:1]: f for f in invalid.errors() if f["loc"] not in (("team_abbr",), ("model_abbr",))
        }
        for fault in faults.values():
            place, key = document.place(*fault["loc"]), dotted(fault["loc"])
            yield error(
                "metadata-value", place, column=str(fault["loc"][0]), key=key, detail=Name(fault["msg"])
            )


def _wrong_keys(
    part: dict[str, Any], document: Document, path: KeyPath, unknown: list[str], missing: list[str]
) -> Iterator[Finding]:
    """A misspelt key is not also a missing one."""
    absent = [key for key in part.get("properties", ()) if (*path, key) not in document.lines]
    strangers = []
    for key in unknown:
        if len(unknown) <= _MOST_FAULTS and (close := difflib.get_close_matches(key[:100], absent, 1, 0.75)):
            absent.remove(close[0])
            missing = [other for other in missing if other != close[0]]
            yield error("metadata-key.misspelt", document.place(*path, key), column=close[0], found=key)
        else:
            strangers.append(key)
    if strangers:
        place = at_lines(line for key in strangers for line in document.place(*path, key).lines)
        allowed = [Name(key) for key in part.get("properties", ())]
        yield error("metadata-key.unknown", place, found=Few(strangers), allowed=allowed)
    if missing:
        keys = [dotted((*path, key)) for key in missing]
        yield error("metadata-key", document.place(*path), column=missing[0], keys=keys)


def _wrong_value(part: dict[str, Any], document: Document, path: KeyPath, kind: str, fault: Any) -> Finding:
    value, rule = fault.instance, fault.kind.value
    shown = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    values: dict[str, object] = {"key": dotted(path), "found": shown}
    match kind:
        case _ if value is None or value in ("", []):
            variant = ".empty"
        case "type":
            wanted = [name for name in rule if name != "null"]
            is_scalar = not isinstance(value, list | dict)
            variant = ".quote" if "string" in wanted and is_scalar else ".type"
            values["expected"] = Few([Text(f"json.{name}") for name in wanted], separator="list.or")
        case "enum":
            variant, values["allowed"] = ".choice", [str(option) for option in rule]
        case "pattern" if len(part.get("examples", ())) > 1:
            variant, values["allowed"] = ".choice", [str(option) for option in part["examples"]]
        case "pattern" | "format" if example := (part.get("examples") or [_FORMATS.get(rule)])[0]:
            variant, values["example"] = ".form", str(example)
        case "pattern":
            variant, values["pattern"] = ".pattern", Name(rule)
        case "maxLength":
            variant = ".long"
            values |= {"length": len(value), "limit": rule}
        case _:
            variant, values["detail"] = "", Name(fault.message[:100])
    column = next((step for step in reversed(path) if isinstance(step, str)), None)
    return error(
        f"metadata-value{variant}",
        document.place(*path),
        column=column and column[:60],
        fixable=False,
        **values,
    )
