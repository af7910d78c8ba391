"""Sentences that can be said in any language, and that keep users' text harmless."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from hubcheck.texts.catalogue import template

LONGEST_ECHO = 60
LONGEST_NAME = 200
# `{count}` is a value; `{count:row|rows}` is the word that agrees with it.
PLACEHOLDER = re.compile(r"\{(\w+)(?::([^|}]*)\|([^}]*))?\}")
_NEEDS_NO_QUOTES = re.compile(r"-?[0-9][-0-9.e]*|NA")
_ZERO_WIDTH_SPACE = "\u200b"


class Name(str):
    """A column, key or path: shown without quotes, and cut later than a cell's content."""


class Markup(str):
    """Shown exactly as it is, so never a user's text."""


@dataclass(frozen=True)
class Few:
    """The first items of a list, and how many more there are."""

    items: Sequence[object]
    shown: int = 5
    total: int | None = None
    separator: str = "list.comma"


class Text(str):
    """A catalogue entry with its values. As a string it is the sentence, in English unless translated."""

    key: str
    values: dict[str, Any]

    def __new__(cls, key: str, /, **values: object) -> Self:
        return cls._create(key, values, _fill(key, values, "en", markdown=False))

    @classmethod
    def _create(cls, key: str, values: dict[str, Any], sentence: str) -> Self:
        text = str.__new__(cls, sentence)
        text.key, text.values = key, values
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return Text._create, (self.key, self.values, str(self))


def translate(text: str, lang: str) -> str:
    """`text` in `lang`. A plain string, such as a hub's own message, has no translation."""
    if not isinstance(text, Text):
        return printable(text, 1000)
    return Text._create(text.key, text.values, _fill(text.key, text.values, lang, markdown=False))


def markdown(text: str, lang: str) -> str:
    """`text` as Markdown, with all that came from a user inside code spans."""
    return _fill(text.key, text.values, lang, markdown=True) if isinstance(text, Text) else code(text, 1000)


def printable(text: str, longest: int = LONGEST_ECHO) -> str:
    """A short piece of `text` on one line, which no terminal or Actions log takes for a command."""
    piece = text if len(text) <= longest else text[: longest - 3] + "..."
    if not piece.isprintable():
        piece = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in piece)
    return piece.replace("##[", "##\\[")


def code(text: str, longest: int = LONGEST_NAME) -> str:
    """A code span: the one place where GitHub makes no link, mention, emoji or HTML."""
    piece = printable(text, longest).replace("`", "'")
    if not piece or piece != piece.strip():
        piece = f'"{piece}"'
    # The bot finds its own state in an HTML comment, and folds text with HTML tags.
    return "`" + piece.replace("<", "<" + _ZERO_WIDTH_SPACE) + "`"


def _fill(key: str, values: dict[str, Any], lang: str, *, markdown: bool) -> str:
    def replace(match: re.Match[str]) -> str:
        name, one, many = match.groups()
        if one is None:
            return _show(values[name], lang, markdown)
        return one if values[name] == 1 else many

    if (sentence := template(lang, key)) is None:
        raise KeyError(key)
    return PLACEHOLDER.sub(replace, sentence)


def _show(value: object, lang: str, markdown: bool) -> str:
    match value:
        case Text():
            return _fill(value.key, value.values, lang, markdown=markdown)
        case Markup():
            return value
        case str():
            return _show_string(value, markdown)
        case None:
            return _show_string("NA", markdown)
        case Few():
            return _show_few(value, lang, markdown)
        case list() | tuple():
            return _show_few(Few(value, 25), lang, markdown)
        case dt.datetime():
            weekday = Text(f"weekday.{value.weekday()}")
            return _show(Text("moment", day=value.date(), weekday=weekday, time=value.time()), lang, markdown)
        case dt.time():
            return f"{value:%H:%M:%S}"
        case float():
            return f"{value:.12g}"
        case int() if abs(value) >= 10_000:
            return f"{value:,}"
    return str(value)


def _show_string(value: str, markdown: bool) -> str:
    longest = LONGEST_NAME if isinstance(value, Name) else LONGEST_ECHO
    if markdown:
        return code(value, longest)
    piece = printable(value, longest)
    return piece if isinstance(value, Name) or _NEEDS_NO_QUOTES.fullmatch(piece) else f'"{piece}"'


def _show_few(few: Few, lang: str, markdown: bool) -> str:
    shown = [_show(item, lang, markdown) for item in few.items[: few.shown]]
    more = (few.total or len(few.items)) - len(shown)
    rest = _fill("list.more", {"count": more}, lang, markdown=markdown) if more > 0 else ""
    return _fill(few.separator, {}, lang, markdown=markdown).join(shown) + rest
