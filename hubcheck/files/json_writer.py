"""Writing JSON as a person would lay it out, and adding to JSON that a person has laid out."""

import json
import textwrap
from itertools import pairwise
from typing import Any

from hubcheck.files.json_reader import Token, walk
from hubcheck.files.yaml.reader import KeyPath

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


def with_items_added(text: str, path: KeyPath, items: list[str]) -> str:
    """Return a JSON text with more items in the array at `path`. Every other character stays as it is.

    The array may be null, or absent from its object.
    """
    tokens = list(walk(text))
    own = [match for role, at, match in tokens if at[: len(path)] == path and role is not Token.KEY]
    if not own:
        last_of_object = [match for _, at, match in tokens if at[: len(path) - 1] == path[:-1]][-2]
        end = last_of_object.end()
        return f"{text[:end]}, {json.dumps(path[-1])}: {json.dumps(items)}{text[end:]}"
    if len(own) <= 2:
        return text[: own[0].start()] + json.dumps(items) + text[own[-1].end() :]

    opening, *listed, closing = own
    last, newline = listed[-1], "\r\n" if "\r\n" in text else "\n"
    quoted = [json.dumps(item) for item in items]
    if "\n" not in text[opening.end() : last.start()]:
        return f"{text[: last.end()]}, {', '.join(quoted)}{text[last.end() :]}"
    # New lines are laid out like the last one, and come after any comment on it.
    last_line = text[text.rindex("\n", 0, last.start()) + 1 : last.start()]
    indent = last_line[: len(last_line) - len(last_line.lstrip())]
    has_one_to_a_line = all("\n" in text[one.end() : other.start()] for one, other in pairwise(listed))
    lines = [f"{item}," for item in quoted]
    if not has_one_to_a_line:
        lines = textwrap.wrap(" ".join(lines), _WIDTH - len(indent), break_on_hyphens=False)
    added = "".join(newline + indent + line for line in lines).removesuffix(",")
    end = last.end() + len(text[last.end() : closing.start()].rstrip())
    return f"{text[: last.end()]},{text[last.end() : end]}{added}{text[end:]}"
