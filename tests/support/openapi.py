"""Holds hubcheck's requests, and the fake's replies, to GitHub's own description of its API.

HUBCHECK_OPENAPI names the file api.github.com.json of the npm package @octokit/openapi.
Without it, nothing is checked. A reply may leave out fields, but may have none that GitHub's lacks.
"""

import json
import os
import re
from functools import cache
from pathlib import Path

DESCRIPTION = os.environ.get("HUBCHECK_OPENAPI")
# What was found since the last test. The server's thread cannot fail a test itself.
faults = []
_checked = set()
# Fields whose text is from a list, so that each text is checked.
_CHOICES = {"state", "status", "event", "type", "mode", "encoding", "merge_method", "sort", "direction"}


@cache
def _description():
    return json.loads(Path(DESCRIPTION).read_bytes())


@cache
def _routes():
    """Returns a pattern for each path, the most literal first. A ref may have slashes."""
    paths = sorted(_description()["paths"], key=lambda path: path.count("{"))
    patterns = [
        re.sub(r"\{[\w-]+\}", "[^/]+", re.sub(r"\{ref\}$", ".+", path) if "/git/" in path else path)
        for path in paths
    ]
    return list(zip(map(re.compile, patterns), paths, strict=True))


def _resolved(thing):
    if "$ref" not in thing:
        return thing
    _, _, kind, name = thing["$ref"].split("/")
    return _resolved(_description()["components"][kind][name])


def _as_json_schema(schema, is_partial, depth=0):
    """Translates OpenAPI 3.0's dialect, as deep as the fake's replies go."""
    schema = _resolved(schema)
    if depth > 6:
        return {}
    kept = {key: schema[key] for key in ("type", "enum", "minItems", "maxLength") if key in schema}
    if "required" in schema and not is_partial:
        kept["required"] = schema["required"]
    if "items" in schema:
        kept["items"] = _as_json_schema(schema["items"], is_partial, depth + 1)
    if schema.get("properties"):
        kept["properties"] = {
            name: _as_json_schema(own, is_partial, depth + 1) for name, own in schema["properties"].items()
        }
        kept["additionalProperties"] = False
    for key in {"oneOf", "anyOf", "allOf"} & schema.keys():
        kept["anyOf"] = [_as_json_schema(choice, is_partial, depth + 1) for choice in schema[key]]
    return {"anyOf": [{"type": "null"}, kept]} if schema.get("nullable") else kept


def _shape(data, key=None):
    if isinstance(data, dict):
        return frozenset((name, _shape(value, name)) for name, value in data.items())
    if isinstance(data, list):
        return ("list", frozenset(map(_shape, data)))
    return data if key in _CHOICES else type(data)


def _errors(holder, data, *, is_partial):
    from jsonschema import Draft7Validator  # Only with the description, so the other tests run without it.

    schema = _resolved(holder).get("content", {}).get("application/json", {}).get("schema", {})
    return [
        error.message[:300]
        for error in Draft7Validator(_as_json_schema(schema, is_partial)).iter_errors(data)
    ]


def differences(method, path, query, body, status, reply):
    # PyGithub lists statuses by a route that GitHub still serves, but describes only under its new name.
    path = re.sub(r"/statuses/(\w+)$", r"/commits/\1/statuses", path) if method == "GET" else path
    routes = [_description()["paths"][name] for pattern, name in _routes() if pattern.fullmatch(path)]
    operation = next((route[method.lower()] for route in routes if method.lower() in route), None)
    if operation is None:
        return ["no such operation"]
    found = []
    parameters = {
        one["name"]: one for one in map(_resolved, operation.get("parameters", [])) if one["in"] == "query"
    }
    for name, value in query.items():
        if name not in parameters or value not in _resolved(parameters[name]["schema"]).get("enum", [value]):
            found.append(f"no such parameter: {name}={value}")
    # PyGithub sends labels as a bare array, which GitHub's manual allows.
    body = {"labels": body} if path.endswith("/labels") and isinstance(body, list) else body
    if body is not None:
        found += _errors(operation.get("requestBody", {}), body, is_partial=False)
    if str(status) not in operation["responses"]:
        return [*found, f"no such status: {status}"]
    return found + _errors(operation["responses"][str(status)], reply, is_partial=True)


def hold_to_description(method, path, query, body, status, reply):
    """Checks each kind of exchange once."""
    if not DESCRIPTION:
        return
    kind = (method, re.sub(r"[^/]*\d[^/]*", "0", path), _shape(query), _shape(body), status, _shape(reply))
    if kind not in _checked:
        _checked.add(kind)
        faults.extend(
            f"{method} {path}: {fault}" for fault in differences(method, path, query, body, status, reply)
        )
