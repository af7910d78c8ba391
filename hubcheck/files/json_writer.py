"""JSON as a person would lay it out: lists of plain values fill their lines."""

import json
import textwrap
from typing import Any

_WIDTH = 110
_ROOM_FOR_A_KEY = 20


def to_json(data: Any, indent: str = "") -> str:
    """Write `data` on one line if it fits, and otherwise on several. `indent` is that of its first line."""
    one_line = json.dumps(data, ensure_ascii=False)
    fits = len(indent + one_line) <= _WIDTH - _ROOM_FOR_A_KEY
    if fits or not isinstance(data, dict | list):
        return one_line

    inner_indent = indent + "  "
    if isinstance(data, dict):
        members = [f"{to_json(key)}: {to_json(value, inner_indent)}" for key, value in data.items()]
        body = ",\n".join(inner_indent + member for member in members)
        return "{\n" + body + "\n" + indent + "}"

    items = [to_json(item, inner_indent) for item in data]
    if any(_needs_own_line(item) for item in data):
        body = ",\n".join(inner_indent + item for item in items)
    else:
        width = _WIDTH - len(inner_indent)
        lines = textwrap.wrap(", ".join(items), width, break_on_hyphens=False, break_long_words=False)
        body = "\n".join(inner_indent + line for line in lines)
    return "[\n" + body + "\n" + indent + "]"


def _needs_own_line(item: object) -> bool:
    # Filling lines breaks them at spaces, which must not happen inside a string.
    return isinstance(item, dict | list) or " " in str(item)
