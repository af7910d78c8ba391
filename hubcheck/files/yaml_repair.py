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
# A straight quote at one end and a curly one at the other is as common as two curly ones.
_CURLY = re.compile(r"(?!\".*\",?$)[“”＂‘\"]([^“”＂‘\"\\]*)[“”＂’\"](,?)")
_OPEN_QUOTE = re.compile(r"""("(?:[^"\\]|\\.)*|'(?:[^']|'')*)\s*""")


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
    # Lines that go on with a text are never entries: those indented past its key, or inside its quotes.
    text_indent, quote = None, ""
    for index, line in enumerate(lines):

        def slipped(variant: str, number: int = index + 1) -> None:
            slips[variant].append(number)

        indent = line[: len(line) - len(line.lstrip(" \t\u3000\xa0"))]
        if quote:
            quote = "" if quote in line.replace('\\"', "").replace("''", "") else quote
            continue
        inside_block = text_indent is not None and (not line.strip() or len(indent) > text_indent)
        if indent.strip(" ") and line.strip() and not (inside_block and indent[0] == " "):
            slipped("tab" if "\t" in indent else "wide-space")
            spaces = indent.replace("\t", " " * tab_width).replace("\u3000", "  ").replace("\xa0", " ")
            lines[index] = line = spaces + line[len(indent) :]
        if inside_block:
            continue
        entry = _ENTRY.fullmatch(line) if len(line) < 5000 else None
        value = entry["value"] if entry else ""
        text_indent = len(entry["indent"]) if entry and re.match(r"[^{[&#]", value) else None
        if entry and _OPEN_QUOTE.fullmatch(value + entry["rest"]) and not _CURLY.fullmatch(value):
            quote = value[0]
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
        if re.match(r" #\S", rest):  # As in "step #1", which is no comment to its writer.
            value, rest = value + rest.rstrip(), rest[len(rest.rstrip()) :]
        value = json.dumps(value, ensure_ascii=False)
    return indent + key + colon + value + rest
