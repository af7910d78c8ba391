"""What a weekly run did, and what it leaves for a person."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from hubcheck.errors import HubcheckError, NothingYet
from hubcheck.texts import Say, Text, markdown


@dataclass
class Summary:
    """Prints each line as it comes, and keeps it for the run's page."""

    print_line: Say
    print_warning: Say
    has_failed: bool = False
    _done: list[Text] = field(default_factory=list)
    _for_a_person: list[Text] = field(default_factory=list)

    def say(self, text: Text) -> None:
        self._done.append(text)
        self.print_line(text)

    def warn(self, text: Text) -> None:
        if text not in self._for_a_person:
            self._for_a_person.append(text)
            self.print_warning(text)

    @contextmanager
    def step(self) -> Iterator[None]:
        """Note a step's failure, and let the later steps do what they can."""
        try:
            yield
        except NothingYet as reason:
            self.say(reason.text)
        except HubcheckError as failure:
            self.has_failed = True
            self.warn(failure.text)

    def as_markdown(self, lang: str) -> str:
        sections = {
            Text("weekly.heading.person"): self._for_a_person or [Text("weekly.nobody")],
            Text("weekly.heading.done"): self._done,
        }
        parts = []
        for heading, lines in sections.items():
            items = [f"- {' '.join(markdown(line, lang).split())}" for line in lines]
            parts.append("\n".join([f"## {markdown(heading, lang)}\n", *items]))
        return "\n\n".join(parts)
