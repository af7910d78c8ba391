"""Sentences that can be said in any language, and that keep users' text harmless."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

from hubcheck.texts.catalogue import template

# How many characters are shown of a user's cell, of a name, and of a message that a hub wrote itself.
LONGEST_ECHO = 60
LONGEST_NAME = 200
_LONGEST_MESSAGE = 1000
_LIST_ITEMS_SHOWN = 25
# `{count}` is a value; `{count:row|rows}` is the word that agrees with it.
PLACEHOLDER = re.compile(r"\{(\w+)(?::([^|}]*)\|([^}]*))?\}")
# A number, a date or NA.
_NEEDS_NO_QUOTES = re.compile(r"-?[0-9][-0-9.e]*|NA")
_ZERO_WIDTH_SPACE = "\u200b"
# In the order of `date.weekday()`, which starts on Monday.
_WEEKDAY_KEYS = ("weekday.0", "weekday.1", "weekday.2", "weekday.3", "weekday.4", "weekday.5", "weekday.6")


class Name(str):
    """A column, key or path: shown without quotes, and cut later than a cell's content."""


class Markup(str):
    """Shown exactly as it is, so never a user's text."""


@dataclass(frozen=True)
class Few:
    """The first items of a list, and how many more there are."""

    items: Sequence[object]
    shown: int = 5
    total: int | None = None  # The length of the whole list, if `items` is only its start.
    separator: str = "list.comma"  # A catalogue key.


class Text(str):
    """A catalogue entry with its values. As a string it is the sentence, in English unless translated."""

    key: str
    values: dict[str, Any]

    def __new__(cls, key: str, /, **values: object) -> Self:
        sentence = _fill(key, values, "en", as_markdown=False)
        return cls._create(key, values, sentence)

    @classmethod
    def _create(cls, key: str, values: dict[str, Any], sentence: str) -> Self:
        text = str.__new__(cls, sentence)
        text.key = key
        text.values = values
        return text

    def as_data(self) -> dict[str, Any]:
        """Return a note as JSON can hold it: its kind, its count, every name in it, and its sentence."""
        lists = [value.items if isinstance(value, Few) else value for value in self.values.values()]
        items = [item for value in lists for item in (value if isinstance(value, list) else [value])]
        names = [str(item) for item in items if isinstance(item, Name) and item]
        return {"kind": self.key, "count": self.values.get("count"), "names": names, "text": str(self)}

    def __reduce__(self) -> tuple[Any, ...]:
        """Let a Text be copied and pickled with its key, its values and its language."""
        return Text._create, (self.key, self.values, str(self))


def few_names(names: Iterable[object], shown: int = 5) -> Few:
    """Return models, paths or columns as a list in a sentence: each once, and sorted."""
    return Few([Name(name) for name in sorted(set(map(str, names)))], shown)


def dotted(path: Sequence[str | int]) -> Name:
    """Write a place in JSON or YAML, such as `rounds[0].model_tasks`. The whole file is `$`."""
    steps = [f"[{step}]" if isinstance(step, int) else f".{step[:60]}" for step in path]
    return Name("".join(steps).removeprefix(".") or "$")


def weekday_name(day: dt.date) -> Text:
    return Text(_WEEKDAY_KEYS[day.weekday()])


def translate(text: str, lang: str) -> str:
    """Return `text` in `lang`. A plain string, such as a hub's own message, has no translation."""
    if not isinstance(text, Text):
        return printable(text, _LONGEST_MESSAGE)
    sentence = _fill(text.key, text.values, lang, as_markdown=False)
    return Text._create(text.key, text.values, sentence)


def markdown(text: str, lang: str) -> str:
    """Return `text` in `lang` as Markdown, with all that came from a user inside code spans."""
    if not isinstance(text, Text):
        return code(text, _LONGEST_MESSAGE)
    return _fill(text.key, text.values, lang, as_markdown=True)


def printable(text: str, longest: int = LONGEST_ECHO) -> str:
    """Shorten `text` and put it on one line, so that no terminal or Actions log takes it for a command."""
    if len(text) > longest:
        text = text[: longest - len("...")] + "..."
    if not text.isprintable():
        text = "".join(_escape_unprintable(character) for character in text)
    # GitHub Actions obeys `##[command]` anywhere in a line of its log.
    return text.replace("##[", "##\\[")


def _escape_unprintable(character: str) -> str:
    """Write a control character as Python would, such as `\\n` or `\\x1b`. Others stay as they are."""
    if character.isprintable():
        return character
    in_quotes = ascii(character)
    return in_quotes[1:-1]


def code(text: str, longest: int = LONGEST_NAME) -> str:
    """Put `text` in a code span: the one place where GitHub makes no link, mention, emoji or HTML."""
    shown = printable(text, longest).replace("`", "'")
    if not shown or shown != shown.strip():
        # Without quotes, empty text and spaces at either end could not be seen.
        shown = f'"{shown}"'
    # The bot finds its own state in an HTML comment, and folds text with HTML tags.
    shown = shown.replace("<", "<" + _ZERO_WIDTH_SPACE)
    return f"`{shown}`"


def _fill(key: str, values: dict[str, Any], lang: str, *, as_markdown: bool) -> str:
    """Look up the sentence for `key`, and put `values` in its placeholders."""
    sentence = template(lang, key)
    if sentence is None:
        raise KeyError(key)

    def fill_placeholder(placeholder: re.Match[str]) -> str:
        name, singular, plural = placeholder.groups()
        if singular is None:
            return _show(values[name], lang, as_markdown)
        if values[name] == 1:
            return singular
        return plural

    return PLACEHOLDER.sub(fill_placeholder, sentence)


def _show(value: object, lang: str, as_markdown: bool) -> str:
    """Write a value as it should appear in a sentence."""
    match value:
        # Text and Markup are kinds of str, so they come before it.
        case Text():
            return _fill(value.key, value.values, lang, as_markdown=as_markdown)
        case Markup():
            return value
        case str():
            return _show_string(value, as_markdown)
        case None:
            return _show_string("NA", as_markdown)
        case Few():
            return _show_few(value, lang, as_markdown)
        case list() | tuple():
            return _show_few(Few(value, _LIST_ITEMS_SHOWN), lang, as_markdown)
        case dt.datetime():
            moment = Text("moment", day=value.date(), weekday=weekday_name(value), time=value.time())
            return _show(moment, lang, as_markdown)
        case dt.time():
            return f"{value:%H:%M:%S}"
        case float():
            return f"{value:.12g}"
        case int() if abs(value) >= 10_000:  # A year gets no comma.
            return f"{value:,}"
    return str(value)


def _show_string(value: str, as_markdown: bool) -> str:
    """Write a user's text harmlessly: in a code span, or in quotes unless it is a name or a number."""
    is_name = isinstance(value, Name)
    longest = LONGEST_NAME if is_name else LONGEST_ECHO
    if as_markdown:
        return code(value, longest)
    shown = printable(value, longest)
    if is_name or _NEEDS_NO_QUOTES.fullmatch(shown):
        return shown
    return f'"{shown}"'


def _show_few(few: Few, lang: str, as_markdown: bool) -> str:
    """Write the first items of a list, and how many more there are."""
    shown = [_show(item, lang, as_markdown) for item in few.items[: few.shown]]
    separator = _fill(few.separator, {}, lang, as_markdown=as_markdown)
    listing = separator.join(shown)
    total = few.total or len(few.items)
    if total > len(shown):
        listing += _fill("list.more", {"count": total - len(shown)}, lang, as_markdown=as_markdown)
    return listing
