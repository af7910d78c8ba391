"""Slips that people make when they type YAML, and the lines they meant. Comments stay as they are."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass

from hubcheck.files.table import plain_name

_ENTRY = re.compile(
    r"(?P<indent>\s*(?:-\s+|\{\s*)?)(?P<key>[\"“”]?[\w -]+?[\"“”]?)(?P<colon>\s*[:：]\s*)"
    r"(?P<value>.*?)(?P<rest>(?:\s+#.*)?\s*)",
    re.DOTALL,
)
_CURLY = re.compile(r"[“”＂‘]([^“”＂‘\"\\]*)[“”＂’](,?)")


@dataclass(frozen=True)
class Repair:
    text: str
    # The lines changed, by the variant of the rule `yaml-typing` that names the slip.
    slips: dict[str, list[int]]


def repair_yaml(text: str, keys: Collection[str], tab_width: int = 2) -> Repair:
    """`keys` are those that the document may have: only their lines are taken for entries."""
    slips: dict[str, list[int]] = defaultdict(list)
    known = {plain_name(key): key for key in keys}
    lines = re.findall(r"[^\r\n]*(?:\r\n|\r|\n|$)", text)
    block_indent = None
    for index, line in enumerate(lines):

        def slipped(variant: str, number: int = index + 1) -> None:
            slips[variant].append(number)

        indent = line[: len(line) - len(line.lstrip(" \t\u3000\xa0"))]
        inside_block = block_indent is not None and (not line.strip() or len(indent) > block_indent)
        if indent.strip(" ") and line.strip() and not (inside_block and indent[0] == " "):
            slipped("tab" if "\t" in indent else "wide-space")
            spaces = indent.replace("\t", " " * tab_width).replace("\u3000", "  ").replace("\xa0", " ")
            lines[index] = line = spaces + line[len(indent) :]
        if inside_block:
            continue
        entry = _ENTRY.fullmatch(line) if len(line) < 5000 else None
        block_indent = (
            len(entry["indent"]) if entry and re.fullmatch(r"[|>][-+\d]*", entry["value"]) else None
        )
        if entry and plain_name(entry["key"]) in known:
            lines[index] = _repair_entry(entry, known[plain_name(entry["key"])], slipped)
    return Repair("".join(lines), dict(slips))


def _repair_entry(entry: re.Match[str], proper_key: str, slipped: Callable[[str], None]) -> str:
    indent, key, colon, value, rest = entry.groups()
    if key not in (proper_key, f'"{proper_key}"'):
        slipped("quotes" if key.strip("“”") == proper_key else "key")
        key = proper_key
    after = colon.lstrip()[1:]
    if "：" in colon or "\t" in colon or (value and not after.startswith(" ") and key == proper_key):
        slipped("wide-colon" if "：" in colon else "tab" if "\t" in colon else "colon-space")
        colon = ": " if value else ":" + after.lstrip(" \t\u3000")
    if curly := _CURLY.fullmatch(value):
        slipped("quotes")
        value = f'"{curly[1]}"{curly[2]}'
    elif re.search(r":(\s|$)", value) and value[0] not in "\"'[{|>&*!#" and "{" not in indent:
        slipped("colon-in-text")
        value = json.dumps(value, ensure_ascii=False)
    return indent + key + colon + value + rest
