"""Repairing the typing mistakes that people make in YAML. Comments stay as they are.

The text is often not YAML yet, so it is read line by line with patterns, not with a parser.
"""

import json
import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum

from hubcheck.files.table import plain_name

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

# A straight quote at one end and a curly one at the other is as common as two curly ones.
_CURLY_QUOTED = re.compile(
    r"(?!\".*\",?$)"  # Two straight quotes are no mistake.
    r"[“”＂‘\"](?P<text>[^“”＂‘\"\\]*)[“”＂’\"]"
    r"(?P<comma>,?)"
)
_UNCLOSED_QUOTE = re.compile(r"""("(?:[^"\\]|\\.)*|'(?:[^']|'')*)\s*""")
_COLON_THAT_ENDS_A_KEY = re.compile(r":(\s|$)")
# A value that starts with one of these is not plain text: it is quoted, a list, a block and so on.
_YAML_INDICATORS = tuple("\"'[{|>&*!#")


class TypingMistake(StrEnum):
    """A kind of mistake. Its value is the catalogue key of its message."""

    TAB = "yaml-typing.tab"
    WIDE_SPACE = "yaml-typing.wide-space"
    KEY = "yaml-typing.key"
    QUOTES = "yaml-typing.quotes"
    WIDE_COLON = "yaml-typing.wide-colon"
    COLON_SPACE = "yaml-typing.colon-space"
    COLON_IN_TEXT = "yaml-typing.colon-in-text"


@dataclass(frozen=True)
class Repair:
    """The repaired text, and in `mistakes` the numbers of the lines on which each mistake was made."""

    text: str
    mistakes: dict[TypingMistake, list[int]]


def repair_yaml(text: str, keys: Collection[str], tab_width: int = 2) -> Repair:
    """Repair the indentation of `text`, and the entries whose key resembles one of `keys`.

    `Team Name：“Lab”` becomes `team_name: "Lab"`, if `team_name` is in `keys`. A line that continues
    a text of several lines is never taken for an entry, whatever it looks like.
    """
    proper_keys = {plain_name(key): key for key in keys}
    repaired_lines = []
    lines_by_mistake: dict[TypingMistake, list[int]] = defaultdict(list)
    # A text continues while its quote is open, or while lines are indented further than its key.
    open_quote: str | None = None
    key_indent: int | None = None

    for number, line in enumerate(_LINE_WITH_ITS_END.findall(text), 1):
        if open_quote:
            if _closes_quote(line, open_quote):
                open_quote = None
            repaired_lines.append(line)
            continue

        is_inside_text = _continues_text(line, key_indent)
        line, mistakes = _repair_indent(line, tab_width, is_inside_text)
        if not is_inside_text:
            key_indent = None
            entry = _match_entry(line)
            if entry:
                key_indent = _indent_of_key_with_text(entry)
                open_quote = _quote_left_open(entry)
                line, entry_mistakes = _repair_entry(entry, proper_keys)
                mistakes += entry_mistakes

        repaired_lines.append(line)
        for mistake in mistakes:
            lines_by_mistake[mistake].append(number)
    return Repair("".join(repaired_lines), dict(lines_by_mistake))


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
    if _CURLY_QUOTED.fullmatch(value):
        return None
    if _UNCLOSED_QUOTE.fullmatch(value + entry["rest"]):
        return value[0]
    return None


def _closes_quote(line: str, quote: str) -> bool:
    without_escaped_quotes = line.replace('\\"', "").replace("''", "")
    return quote in without_escaped_quotes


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


def _repair_entry(entry: re.Match[str], proper_keys: dict[str, str]) -> tuple[str, list[TypingMistake]]:
    """Return the line with its key, colon and value repaired, and the mistakes that were in them."""
    indent, key, colon, value, rest = entry.groups()
    proper_key = proper_keys.get(plain_name(key))
    if proper_key is None:
        return entry.string, []
    mistakes = []

    key_mistake = _mistake_in_key(key, proper_key)
    if key_mistake:
        mistakes.append(key_mistake)
        key = proper_key

    colon_mistake = _mistake_in_colon(colon, value, key_is_quoted=key != proper_key)
    if colon_mistake:
        mistakes.append(colon_mistake)
        colon = _plain_colon(colon, value)

    curly_quoted = _CURLY_QUOTED.fullmatch(value)
    is_inside_braces = "{" in indent
    if curly_quoted:
        mistakes.append(TypingMistake.QUOTES)
        value = '"' + curly_quoted["text"] + '"' + curly_quoted["comma"]
    elif _is_plain_text_with_colon(value) and not is_inside_braces:
        mistakes.append(TypingMistake.COLON_IN_TEXT)
        value, rest = _put_in_quotes(value, rest)

    return indent + key + colon + value + rest, mistakes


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


def _is_plain_text_with_colon(value: str) -> bool:
    """Tell whether YAML would see a second key in `value`, as in `Two steps: fit, then smooth`."""
    if value.startswith(_YAML_INDICATORS):
        return False
    return _COLON_THAT_ENDS_A_KEY.search(value) is not None


def _put_in_quotes(value: str, rest: str) -> tuple[str, str]:
    """Return `value` in double quotes, and what remains of the line after it."""
    # YAML sees a comment in "step #1", but its writer meant it as part of the text.
    if re.match(r" #\S", rest):
        end_of_text = rest.rstrip()
        value += end_of_text
        rest = rest.removeprefix(end_of_text)
    return json.dumps(value, ensure_ascii=False), rest
