"""What a weekly run did, and what it leaves for a person."""

from enum import Enum, auto
from typing import NamedTuple

from hubcheck.texts import Text, markdown

# The lines that say what a run has built. The rest are remarks.
_BUILT = {
    "source.imported",
    "template.wrote",
    "saved.new",
    "saved.incomplete",
    "ensemble.members",
    "ensemble.recorded",
    "weekly.scored",
    "site.done",
}


class Concern(Enum):
    DONE = auto()
    PERSON = auto()
    # A step failed, which also needs a person.
    FAILED = auto()


class Line(NamedTuple):
    concern: Concern
    text: Text


class Summary(NamedTuple):
    built: list[Text]
    for_a_person: list[Text]
    remarks: list[Text]

    @classmethod
    def of(cls, lines: list[Line]) -> "Summary":
        done = [line.text for line in lines if line.concern is Concern.DONE]
        return cls(
            built=[text for text in done if text.key in _BUILT],
            for_a_person=[line.text for line in lines if line.concern is not Concern.DONE],
            remarks=[text for text in done if text.key not in _BUILT],
        )

    def as_markdown(self, lang: str) -> str:
        sections = {
            Text("weekly.heading.person"): self.for_a_person,
            Text("weekly.heading.done"): self.built,
            Text("weekly.heading.remarks"): self.remarks,
        }
        parts = []
        for heading, texts in sections.items():
            parts.append(f"## {markdown(heading, lang)}\n\n{as_list(texts or [Text('weekly.nobody')], lang)}")
        return "\n\n".join(parts)


def as_list(texts: list[Text], lang: str) -> str:
    return "\n".join(f"- {' '.join(markdown(text, lang).split())}" for text in texts)
