"""JSON as a person would lay it out: lists of plain values fill their lines."""

import json
import textwrap
from typing import Any

_WIDTH = 110


def to_json(data: Any, indent: str = "") -> str:
    flat, inner = json.dumps(data, ensure_ascii=False), indent + "  "
    if not isinstance(data, dict | list) or len(indent + flat) <= _WIDTH - 20:
        return flat
    if isinstance(data, dict):
        items = [f"{inner}{to_json(key)}: {to_json(value, inner)}" for key, value in data.items()]
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    items = [to_json(item, inner) for item in data]
    if any(isinstance(item, dict | list) or " " in str(item) for item in data):
        return "[\n" + ",\n".join(inner + item for item in items) + f"\n{indent}]"
    lines = textwrap.wrap(
        ", ".join(items), _WIDTH - len(inner), break_on_hyphens=False, break_long_words=False
    )
    return "[\n" + "\n".join(inner + line for line in lines) + f"\n{indent}]"
