"""A metadata file with the keys of a hub's schema, and no values yet."""

import json
from typing import Any

from hubcheck.files.yaml.reader import KeyPath
from hubcheck.hub.json_schema import JsonSchema
from hubcheck.texts import Few, Name, Text, translate

# A schema can refer to itself without end.
_DEEPEST_NESTING = 6
_KEYS_OF_A_FREE_ITEM = 2


def blank_metadata(schema: JsonSchema, model: str, lang: str) -> str:
    """Return YAML with every required key, and the optional ones as comments."""
    team, _, own_name = model.partition("-")
    known = {"team_abbr": team, "model_abbr": own_name, "model_id": model}
    lines = [f"# {translate(Text('template.intro'), lang)}"]
    lines += _required_lines(schema, (), known, lang)

    top_level = schema.at(())
    optional = [key for key in top_level.get("properties", ()) if key not in top_level.get("required", ())]
    if optional:
        lines += ["", f"# {translate(Text('template.optional'), lang)}"]
        # Without a space after the #, deleting it leaves the key at the start of its line.
        for key in optional:
            lines += [*_remark_lines(key, schema.at((key,)), lang), f"#{key}: "]
    return "\n".join(lines) + "\n"


def _required_lines(schema: JsonSchema, path: KeyPath, known: dict[str, str], lang: str) -> list[str]:
    """Return the lines for the required keys of the mapping at `path`."""
    if len(path) >= _DEEPEST_NESTING:
        return []
    lines = []
    mapping = schema.at(path)
    # An item of a list that requires no key still needs some, such as a contributor's name.
    is_an_item = bool(path) and path[-1] == 0
    listed = [key for key, part in mapping.get("properties", {}).items() if isinstance(part, dict)]
    for key in mapping.get("required") or (listed[:_KEYS_OF_A_FREE_ITEM] if is_an_item else ()):
        item_lines = _required_lines(schema, (*path, key, 0), {}, lang)
        nested_lines = _required_lines(schema, (*path, key), {}, lang)
        if item_lines:
            first_key = next(number for number, line in enumerate(item_lines) if not line.startswith("#"))
            lines.append(f"{key}:")
            lines += [
                f"  {'-' if number == first_key else ' '} {line}" for number, line in enumerate(item_lines)
            ]
        elif nested_lines:
            lines.append(f"{key}:")
            lines += [f"  {line}" for line in nested_lines]
        elif key in known:
            lines.append(f"{key}: {json.dumps(known[key])}")
        else:
            part = schema.at((*path, key))
            value = "false" if part.get("type") == "boolean" else ""
            lines += [*_remark_lines(key, part, lang), f"{key}: {value}"]
    return lines


def _remark_lines(key: str, part: dict[str, Any], lang: str) -> list[str]:
    """Return the comment that goes above a key. Beside it, a value would get typed into the comment."""
    remark = Text("template.designated") if key == "designated_model" else _remark(part)
    return [f"# {translate(remark, lang)}"] if remark else []


def _remark(part: dict[str, Any]) -> Text | None:
    """Say which values a key takes, or how long they may be."""
    choices = part.get("enum") or []
    if not choices and "pattern" in part:
        choices = part.get("examples") or []
    if len(choices) > 1:
        return Text("template.choices", choices=Few([Name(choice) for choice in choices], 25))
    if "maxLength" in part:
        return Text("template.longest", limit=part["maxLength"])
    types = part.get("type", ())
    if "array" in types and "string" not in types:
        return Text("template.list")
    return None
