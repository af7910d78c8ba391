"""Typing mistakes in the value of one YAML entry, and the value as it was meant."""

import json
import re
from enum import StrEnum
from typing import NamedTuple


class TypingMistake(StrEnum):
    """A kind of mistake. Its value is the catalogue key of its message."""

    TAB = "yaml-typing.tab"
    WIDE_SPACE = "yaml-typing.wide-space"
    STRAY_SPACE = "yaml-typing.stray-space"
    DASH = "yaml-typing.dash"
    KEY = "yaml-typing.key"
    QUOTES = "yaml-typing.quotes"
    INNER_QUOTES = "yaml-typing.inner-quotes"
    BACKSLASH = "yaml-typing.backslash"
    GLUED_COMMENT = "yaml-typing.glued-comment"
    NUMBER_SIGN = "yaml-typing.number-sign"
    COMMENTED_OUT = "yaml-typing.commented-out"
    WIDE_COLON = "yaml-typing.wide-colon"
    COLON_SPACE = "yaml-typing.colon-space"
    COLON_IN_TEXT = "yaml-typing.colon-in-text"


# A straight quote at one end and a curly one at the other is as common as two curly ones.
CURLY_QUOTED = re.compile(
    r"(?!\".*\",?$)"  # Two straight quotes are no mistake.
    r"[“”＂‘\"](?P<text>[^“”＂‘\"\\]*)[“”＂’\"]"
    r"(?P<comma>,?)"
)
QUOTED_TEXT = re.compile(r"""\"(?:[^"\\]|\\.)*"|'(?:[^']|'')*'""")
# What may follow a quoted text: a comment, or the next entry inside brackets.
_AFTER_QUOTES = re.compile(r"""\s*($|#|[,\]}]\s*($|["'\]}{#]|\w+:))""")
# Any backslash but that of a quote, a slash, a line break, a character's number, or a tab before no word.
_UNMEANT_ESCAPE = r"""\\(?!["\\/ n]|r\\n|t[^a-z]|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})"""
_ESCAPE = re.compile(rf"(?P<unmeant>{_UNMEANT_ESCAPE})|\\.")
_LETTERS_OF_ESCAPES = "0abtvfreNLP_"
# As in `Lab# our name`, but not in `C# code`.
_GLUED_COMMENT = re.compile(r"(?<=\S)(?<!\b[A-Za-z])#\s")
# Blank files of earlier releases have these remarks beside their keys, and so they are surely no text.
_GLUED_REMARK = re.compile(r"(?<=\S)# (at most [0-9]|one of |最多 [0-9]|可选：)")
_COLON_THAT_ENDS_A_KEY = re.compile(r":(\s|$)")
# A value that starts with one of these is not plain text: it is quoted, a list, a block and so on.
_YAML_INDICATORS = tuple("\"'[{|>&*!#")


class Value(NamedTuple):
    """`rest` is what follows on its line: a comment, and the line's end."""

    text: str
    rest: str
    mistake: TypingMistake | None = None
    # A likely mistake that is legal YAML, and so may be meant. It is left as it is.
    doubt: TypingMistake | None = None


def repair_value(text: str, rest: str, *, is_inside_braces: bool) -> Value:
    """Return a value as it was meant, with the mistake that was in it."""
    curly_quoted = CURLY_QUOTED.fullmatch(text)
    if curly_quoted:
        return Value(f'"{curly_quoted["text"]}"{curly_quoted["comma"]}', rest, TypingMistake.QUOTES)
    quoted = QUOTED_TEXT.match(text)
    if quoted:
        return _repair_quoted(text, quoted[0], rest)
    if text.startswith(_YAML_INDICATORS) or is_inside_braces:
        return Value(text, rest)

    glued = _GLUED_REMARK.search(text)
    if glued:
        own_text, comment = text[: glued.start()], text[glued.start() :]
        repaired = repair_value(own_text, f"  {comment}{rest}", is_inside_braces=False)
        return repaired._replace(mistake=TypingMistake.GLUED_COMMENT)
    if _COLON_THAT_ENDS_A_KEY.search(text):
        return _with_colon_in_quotes(text, rest)
    if _GLUED_COMMENT.search(text):
        return Value(text, rest, doubt=TypingMistake.GLUED_COMMENT)
    if text and re.match(r" #[0-9]", rest):
        return Value(text, rest, doubt=TypingMistake.NUMBER_SIGN)
    if "\t" in text:
        return Value(_in_quotes(text), rest, TypingMistake.TAB)
    return Value(text, rest)


def _repair_quoted(text: str, first_quoted: str, rest: str) -> Value:
    after = text.removeprefix(first_quoted)
    if not _AFTER_QUOTES.match(after):
        # "A "simple" model" is one text in quotes. In `"Simple" model`, the quotes are part of the text.
        comma = "," if text.endswith(f"{text[0]},") else ""
        whole = text.removesuffix(comma)
        starts_with_a_quoted_word = after[0] in " ," and first_quoted[-2] != " "
        meant = whole[1:-1] if whole.endswith(text[0]) and not starts_with_a_quoted_word else whole
        return Value(_in_quotes(meant) + comma, rest, TypingMistake.INNER_QUOTES)

    unmeant = [escape for escape in _ESCAPE.finditer(first_quoted) if escape["unmeant"]]
    if text.startswith("'") or not unmeant:
        return Value(text, rest)
    is_legal = all(first_quoted[escape.end()] in _LETTERS_OF_ESCAPES for escape in unmeant)
    # `\nu` may be a Greek letter, or a line break before a word.
    if is_legal or re.search(r"\\n[a-z]", first_quoted):
        return Value(text, rest, doubt=TypingMistake.BACKSLASH)
    doubled = _ESCAPE.sub(lambda escape: escape[0] * 2 if escape["unmeant"] else escape[0], first_quoted)
    return Value(doubled + after, rest, TypingMistake.BACKSLASH)


def _with_colon_in_quotes(text: str, rest: str) -> Value:
    """Quote a text in which YAML would see a second key, such as `Two steps: fit, then smooth`."""
    # YAML sees a comment in "step #1", but its writer meant it as part of the text.
    if re.match(r" #\S", rest):
        end_of_text = rest.rstrip()
        text += end_of_text
        rest = rest.removeprefix(end_of_text)
    return Value(_in_quotes(text), rest, TypingMistake.COLON_IN_TEXT)


def _in_quotes(text: str) -> str:
    """Quote a text so that it reads as it was typed. In single quotes, only a single quote is special."""
    if '"' in text or "\\" in text:
        return "'" + text.replace("'", "''") + "'"
    return json.dumps(text, ensure_ascii=False)
