"""Repairing the typing mistakes that people make in YAML. Comments stay as they are.

The text is often not YAML yet, so it is read line by line with patterns, not with a parser.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from hubcheck.files.table import plain_name
from hubcheck.files.yaml.list_items import ListItem
from hubcheck.files.yaml.values import CURLY_QUOTED, QUOTED_TEXT, TypingMistake, repair_value

_LINE_WITH_ITS_END = re.compile(r"[^\r\n]*(?:\r\n|\r|\n|$)")
_WIDE_SPACE = "\u3000"
_NO_BREAK_SPACE = "\xa0"
_INDENT_CHARACTERS = " \t" + _WIDE_SPACE + _NO_BREAK_SPACE

# An entry is a line such as `  - name: Ada  # comment`. The five groups add up to the whole line.
_ENTRY = re.compile(
    r"(?P<indent>\s*(?:-\s+|\{\s*)?)"  # With a list's dash or an opening brace.
    r"(?P<key>[\"“”]?[\w -]+?[\"“”]?)"
    r"(?P<colon>\s*[:：]\s*)"  # With the spaces around it.
    r"(?P<value>.*?)"
    r"(?P<rest>(?:\s+#.*)?\s*)",  # A comment, and the end of the line.
    re.DOTALL,
)
# _ENTRY is slow on very long lines.
_LONGEST_ENTRY = 5000

# Before a comment or the end of the line, or after a list's dash.
_TAB_AT_THE_END = re.compile(r"\t(?=[ \t]{0,100}(#|\r?$))|(?<=-)\t")
_UNCLOSED_QUOTE = re.compile(r"""("(?:[^"\\]|\\.)*|'(?:[^']|'')*)\s*""")


@dataclass(frozen=True)
class Repair:
    """The repaired text, and in `mistakes` the numbers of the lines on which each mistake was made."""

    text: str
    mistakes: dict[TypingMistake, list[int]]
    # The same for likely mistakes that are not repaired.
    doubts: dict[TypingMistake, list[int]]


def repair_yaml(text: str, keys: Collection[str], top_keys: Collection[str], tab_width: int) -> Repair:
    """Repair the indentation of `text`, and the entries whose key resembles one of `keys`.

    `Team Name：“Lab”` becomes `team_name: "Lab"`, if `team_name` is in `keys`. A line that continues
    a text of several lines is never taken for an entry. `top_keys` are those that are never indented.
    """
    proper_keys = {plain_name(key): key for key in keys}
    repaired_lines = []
    mistakes: dict[TypingMistake, list[int]] = defaultdict(list)
    doubts: dict[TypingMistake, list[int]] = defaultdict(list)
    last_text = _OpenText()
    item = ListItem()

    for number, typed in enumerate(_LINE_WITH_ITS_END.findall(text), 1):
        if last_text.quote:
            if _closes_quote(typed, last_text.quote):
                last_text = last_text._replace(quote=None)
            repaired_lines.append(typed)
            continue

        line, of_line = _repair_spaces(typed, last_text, top_keys, tab_width)
        if not _continues_text(line, last_text.key_indent) or item.is_out_of_line:
            line, lacks_its_dash = item.take(line, top_keys)
            of_line += [TypingMistake.DASH] if lacks_its_dash else []
        doubt = TypingMistake.COMMENTED_OUT if _is_filled_in_behind_its_mark(line, top_keys) else None
        if not _continues_text(line, last_text.key_indent):
            entry = _match_entry(line)
            last_text = _OpenText.after(entry) if entry else _OpenText()
            if entry:
                line, of_entry, doubt = _repair_entry(entry, proper_keys)
                of_line += of_entry

        repaired_lines.append(line)
        for mistake in dict.fromkeys(of_line):
            mistakes[mistake].append(number)
        if doubt:
            doubts[doubt].append(number)
    return Repair("".join(repaired_lines), dict(mistakes), dict(doubts))


class _OpenText(NamedTuple):
    """The last entry's text. It continues while its quote is open, or lines are indented past its key."""

    quote: str | None = None
    key_indent: int | None = None
    is_block: bool = False

    @classmethod
    def after(cls, entry: re.Match[str]) -> "_OpenText":
        return cls(
            _quote_left_open(entry), _indent_of_key_with_text(entry), entry["value"].startswith(("|", ">"))
        )


def _repair_spaces(
    line: str, last_text: _OpenText, top_keys: Collection[str], tab_width: int
) -> tuple[str, list[TypingMistake]]:
    """Return the line with plain spaces before and after its content, and the mistakes that were in them."""
    if _has_stray_space(line, top_keys) and not last_text.is_block:
        is_a_tab = "\t" in _indent_of(line)
        return line.lstrip(_INDENT_CHARACTERS), [TypingMistake.TAB if is_a_tab else TypingMistake.STRAY_SPACE]
    is_inside_text = _continues_text(line, last_text.key_indent)
    line, mistakes = _repair_indent(line, tab_width, is_inside_text)
    if _TAB_AT_THE_END.search(line) and not (is_inside_text and last_text.is_block):
        return _TAB_AT_THE_END.sub(" ", line), [*mistakes, TypingMistake.TAB]
    return line, mistakes


def _is_filled_in_behind_its_mark(line: str, top_keys: Collection[str]) -> bool:
    """Tell whether an optional key of the blank file has been given a value, and still has its #."""
    key, _, value = line.partition(":")
    return key.startswith("#") and key[1:] in top_keys and bool(value.strip())


def _has_stray_space(line: str, top_keys: Collection[str]) -> bool:
    """Tell whether a key of the top level has a tab or one space before it, as after deleting a #."""
    indent = _indent_of(line)
    return indent in (" ", "\t", _WIDE_SPACE) and line.removeprefix(indent).partition(":")[0] in top_keys


def _match_entry(line: str) -> re.Match[str] | None:
    if len(line) >= _LONGEST_ENTRY:
        return None
    return _ENTRY.fullmatch(line)


def _indent_of(line: str) -> str:
    content = line.lstrip(_INDENT_CHARACTERS)
    return line.removesuffix(content)


def _indent_of_key_with_text(entry: re.Match[str]) -> int | None:
    """Return how far the key is indented, or None if its value is no text that further lines can continue."""
    value = entry["value"]
    if not value or value.startswith(("{", "[", "&", "#")):
        return None
    return len(entry["indent"])


def _continues_text(line: str, key_indent: int | None) -> bool:
    """Tell whether `line` belongs to the text of the last key, being blank or indented further."""
    if key_indent is None:
        return False
    return not line.strip() or len(_indent_of(line)) > key_indent


def _quote_left_open(entry: re.Match[str]) -> str | None:
    """Return the quotation mark that the entry's value opens and does not close on its line."""
    value = entry["value"]
    if CURLY_QUOTED.fullmatch(value):
        return None
    if _UNCLOSED_QUOTE.fullmatch(value + entry["rest"]):
        return value[0]
    return None


def _closes_quote(line: str, quote: str) -> bool:
    return QUOTED_TEXT.match(quote + line) is not None


def _repair_indent(line: str, tab_width: int, is_inside_text: bool) -> tuple[str, list[TypingMistake]]:
    """Return the line indented with plain spaces, and the mistake if it was not."""
    indent = _indent_of(line)
    has_only_plain_spaces = not indent.strip(" ")
    if has_only_plain_spaces or not line.strip():
        return line, []
    if is_inside_text and indent.startswith(" "):
        # The spaces indent the line, and what follows them is part of the text.
        return line, []

    spaces = indent.replace("\t", " " * tab_width)
    spaces = spaces.replace(_WIDE_SPACE, "  ").replace(_NO_BREAK_SPACE, " ")
    repaired = spaces + line.removeprefix(indent)
    if "\t" in indent:
        return repaired, [TypingMistake.TAB]
    return repaired, [TypingMistake.WIDE_SPACE]


def _repair_entry(
    entry: re.Match[str], proper_keys: dict[str, str]
) -> tuple[str, list[TypingMistake], TypingMistake | None]:
    """Return the line with its key, colon and value repaired, the mistakes in them, and any doubt."""
    indent, key, colon, value, rest = entry.groups()
    proper_key = proper_keys.get(plain_name(key))
    if proper_key is None:
        return entry.string, [], None
    mistakes = []

    key_mistake = _mistake_in_key(key, proper_key)
    if key_mistake:
        mistakes.append(key_mistake)
        key = proper_key

    colon_mistake = _mistake_in_colon(colon, value, key_is_quoted=key != proper_key)
    if colon_mistake:
        mistakes.append(colon_mistake)
        colon = _plain_colon(colon, value)

    repaired = repair_value(value, rest, is_inside_braces="{" in indent)
    if repaired.mistake:
        mistakes.append(repaired.mistake)
    return indent + key + colon + repaired.text + repaired.rest, mistakes, repaired.doubt


def _mistake_in_key(key: str, proper_key: str) -> TypingMistake | None:
    if key in (proper_key, f'"{proper_key}"'):
        return None
    if key.strip("“”") == proper_key:
        return TypingMistake.QUOTES
    return TypingMistake.KEY


def _mistake_in_colon(colon: str, value: str, *, key_is_quoted: bool) -> TypingMistake | None:
    if "：" in colon:
        return TypingMistake.WIDE_COLON
    if "\t" in colon:
        return TypingMistake.TAB
    # After a quoted key the space may be left out, as in JSON.
    needs_space = bool(value) and not key_is_quoted
    if needs_space and ": " not in colon:
        return TypingMistake.COLON_SPACE
    return None


def _plain_colon(colon: str, value: str) -> str:
    if value:
        return ": "
    # With no value, the space after the colon includes the end of the line, which must stay.
    after_colon = colon.lstrip()[1:]
    return ":" + after_colon.lstrip(" \t" + _WIDE_SPACE)
