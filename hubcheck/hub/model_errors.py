"""Pydantic's errors on a configuration, as findings in the user's language."""

import difflib
import json
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from hubcheck.files.yaml.reader import Document, KeyPath
from hubcheck.findings import Finding, error
from hubcheck.texts import Name, Text, dotted

_MOST_FAULTS = 50
# What a value should have been, by the start of the name of Pydantic's error.
_EXPECTED = {
    "int": "json.integer",
    "float": "json.number",
    "bool": "json.boolean",
    "string_type": "json.string",
    "list": "json.array",
    "dict": "json.object",
    "model": "json.object",
    "date": "kind.date",
    "time": "kind.time",
}


def model_findings(model: type[BaseModel], invalid: ValidationError, document: Document) -> list[Finding]:
    """Return one finding for each place that a model refuses. A misspelt key is not also a missing one."""
    findings: dict[KeyPath, Finding] = {}
    # Unknown keys come first, since they explain missing ones.
    for fault in sorted(invalid.errors(), key=lambda fault: fault["type"] != "extra_forbidden"):
        path = _path_in_file(fault, document)
        if fault["type"] == "extra_forbidden":
            meant, finding = _unknown_key(model, path, document)
            findings[meant] = finding
        elif fault["type"] == "missing":
            findings.setdefault(path, error("config-key", document.place(*path), keys=[dotted(path)]))
        else:
            findings.setdefault(path, _wrong_value(fault, path, document))
    return list(findings.values())[:_MOST_FAULTS]


def _path_in_file(fault: ErrorDetails, document: Document) -> KeyPath:
    """Return where a fault is. Pydantic also names the alternatives of a type, which no file has."""
    *steps, last = fault["loc"] or [""]
    path: KeyPath = ()
    for step in steps:
        if (*path, step) in document.lines:
            path = (*path, step)
    if fault["type"] == "missing" or (*path, last) in document.lines:
        return (*path, last)
    return path


def _unknown_key(model: type[BaseModel], path: KeyPath, document: Document) -> tuple[KeyPath, Finding]:
    """Return the path that was meant, as far as that can be told, and the finding."""
    known = _keys_at(model, path[:-1])
    key = str(path[-1]) if path else ""
    place = document.place(*path)
    for meant in difflib.get_close_matches(key[:100], known, n=1, cutoff=0.75):
        return (*path[:-1], meant), error("config-key.misspelt", place, column=meant, found=dotted(path))
    return path, error(
        "config-key.unknown", place, found=dotted(path), allowed=[Name(name) for name in known]
    )


def _keys_at(model: type[BaseModel], path: KeyPath) -> list[str]:
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    if not path:
        return list(fields)
    field = fields.get(str(path[0]))
    if field is None:  # The step is a position in a list, or a key of the user's choosing.
        return _keys_at(model, path[1:])
    inner = _model_in(field.annotation)
    return _keys_at(inner, path[1:]) if inner else []


def _model_in(annotation: Any) -> type[BaseModel] | None:
    """Return the model in a type such as `list[Source] | None`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def _wrong_value(fault: ErrorDetails, path: KeyPath, document: Document) -> Finding:
    value = fault["input"]
    found = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
    text_key, details = _explain(fault)
    return error(text_key, document.place(*path), key=dotted(path), found=found, **details)


def _explain(fault: ErrorDetails) -> tuple[str, dict[str, Any]]:
    """Return the key of the text for a fault, and what that text needs."""
    kind = fault["type"]
    context = fault.get("ctx", {})
    if kind == "value_error":
        return "config-value.unusable", {"why": context["error"].args[0]}
    if kind == "literal_error":
        return "config-value.choice", {"allowed": Name(context["expected"].replace(" or ", ", "))}
    if kind == "string_pattern_mismatch":
        return "config-value.pattern", {"pattern": Name(context["pattern"])}
    if kind == "too_short":
        return "config-value.empty", {}
    if kind == "greater_than":
        return "config-value.low", {"limit": context["gt"] + 1}
    if kind == "greater_than_equal":
        return "config-value.low", {"limit": context["ge"]}
    if kind == "less_than_equal":
        return "config-value.high", {"limit": context["le"]}
    for start, expected in _EXPECTED.items():
        if kind.startswith(start):
            return "config-value.type", {"expected": Text(expected)}
    return "config-value", {}
