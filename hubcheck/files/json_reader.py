"""JSON text to plain data that remembers its lines. Comments are read past, as R reads past them."""

import json
import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from hubcheck.files.yaml.reader import Document, KeyPath
from hubcheck.findings import Unreadable, at_lines, error, warning

_STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"'
# Strings are matched too, so that the // of an address is not taken for a comment.
_STRING_OR_COMMENT = re.compile(rf"{_STRING}?|(?P<comment>//[^\n]*|/\*[\s\S]*?(?:\*/|\Z))")
_TOKEN = re.compile(rf"{_STRING}|[{{}}\[\]]|[^\s,:{{}}\[\]]+")
_NOT_JSON = {"NaN", "Infinity", "-Infinity"}
DEEPEST_NESTING = 100


def parse_json(text: str) -> Any:
    """Return the data of a JSON text. Raise Unreadable if it has none."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        pass
    plain = _without_comments(text)
    try:
        return json.loads(plain)
    except json.JSONDecodeError as fault:
        raise _syntax_error(plain, fault.pos) from None
    except (ValueError, RecursionError):  # A number of thousands of digits, or endless nesting.
        raise _syntax_error(plain, 0) from None


def _without_comments(text: str) -> str:
    """Blank out the comments. Every other character keeps its line and its position."""

    def blank(match: re.Match[str]) -> str:
        return re.sub(r"[^\n]", " ", match[0]) if match["comment"] else match[0]

    return _STRING_OR_COMMENT.sub(blank, text)


def _syntax_error(text: str, position: int) -> Unreadable:
    before = text[:position].rstrip()
    rest = text[position:].lstrip()
    # Python points at the comma or at the bracket after it, depending on its version.
    if re.match(r",\s*[\]}]", rest) or (before.endswith(",") and rest[:1] in ("]", "}")):
        comma = position if rest.startswith(",") else len(before) - 1
        return Unreadable(error("config-syntax.comma", at_lines([text.count("\n", 0, comma) + 1])))
    if not rest:
        return Unreadable(error("config-syntax.unfinished", at_lines([before.count("\n") + 1])))
    line = text.count("\n", 0, position) + 1
    return Unreadable(error("config-syntax", at_lines([line]), found=rest[:40].partition("\n")[0]))


@dataclass
class _Container:
    """An object or an array that the walk through the text is inside."""

    path: KeyPath
    is_object: bool
    items: int = 0
    # The key whose value comes next.
    key: str | None = None


def read_json(text: str) -> Document:
    """Return the data with the line of each value, and findings for comments and for repeated keys."""
    document = Document(parse_json(text))
    line_starts = [0, *(end.end() for end in re.finditer("\n", text))]
    comments = [match.start() for match in _STRING_OR_COMMENT.finditer(text) if match["comment"]]
    if comments:
        lines = [bisect_right(line_starts, position) for position in comments]
        document.findings.append(warning("config-syntax.comment", at_lines(lines)))

    first_keys: set[KeyPath] = set()
    for role, path, match in walk(text):
        line = bisect_right(line_starts, match.start())
        if role is Token.KEY:
            if path in first_keys:
                place = at_lines([document.lines[path], line])
                document.findings.append(error("config-key.twice", place, column=str(path[-1])[:60]))
                # What was inside an earlier value of this key is not repeated by what is inside this one.
                first_keys = {seen for seen in first_keys if seen[: len(path)] != path}
            first_keys.add(path)
            document.lines[path] = line
        elif role is Token.VALUE:
            document.lines.setdefault(path, line)
    return document


class Token(Enum):
    KEY = auto()
    # A plain value, or the bracket that opens an object or an array.
    VALUE = auto()
    END = auto()


def walk(text: str) -> Iterator[tuple[Token, KeyPath, re.Match[str]]]:
    """Yield each token of a valid JSON text, with the path of the value that it belongs to."""
    plain = _without_comments(text)
    containers: list[_Container] = []
    for match in _TOKEN.finditer(plain):
        token = match[0]
        if token in ("}", "]"):
            yield Token.END, containers.pop().path, match
        elif token in _NOT_JSON or len(containers) > DEEPEST_NESTING:
            raise _syntax_error(plain, match.start())
        elif containers and containers[-1].is_object and containers[-1].key is None:
            key = containers[-1].key = json.loads(token)
            yield Token.KEY, (*containers[-1].path, key), match
        else:
            path = _path_of_next_value(containers[-1]) if containers else ()
            yield Token.VALUE, path, match
            if token in ("{", "["):
                containers.append(_Container(path, is_object=token == "{"))


def _path_of_next_value(container: _Container) -> KeyPath:
    step = container.items if container.key is None else container.key
    container.items += 1
    container.key = None
    return (*container.path, step)
