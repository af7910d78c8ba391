"""What a weekly run did, and what it leaves for a person."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from hubcheck.texts import Text, markdown


class Concern(Enum):
    DONE = auto()
    PERSON = auto()
    # A step failed, which also needs a person.
    FAILED = auto()


class Line(NamedTuple):
    concern: Concern
    text: Text


def each_once(lines: Iterable[Line]) -> Iterator[Line]:
    """Leave out a line that was said already. An indented one belongs to the line above it, and stays."""
    said = set()
    for line in lines:
        if line not in said or line.text.startswith(" "):
            yield line
        said.add(line)


def summary_as_markdown(lines: list[Line], lang: str) -> str:
    for_a_person = [line.text for line in lines if line.concern is not Concern.DONE]
    sections = {
        Text("weekly.heading.person"): for_a_person or [Text("weekly.nobody")],
        Text("weekly.heading.done"): [line.text for line in lines if line.concern is Concern.DONE],
    }
    parts = []
    for heading, texts in sections.items():
        parts.append(f"## {markdown(heading, lang)}\n\n{as_list(texts, lang)}")
    return "\n\n".join(parts)


def as_list(texts: list[Text], lang: str) -> str:
    return "\n".join(f"- {' '.join(markdown(text, lang).split())}" for text in texts)
