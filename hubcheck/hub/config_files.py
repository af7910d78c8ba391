"""Reading the configuration folder. Whatever keeps it from loading is named with its file and place."""

from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from hubcheck.errors import HubcheckError
from hubcheck.files.json_reader import parse_json, read_json
from hubcheck.files.limits import Limits
from hubcheck.files.sources import HubFiles
from hubcheck.files.yaml.reader import Document, KeyPath, read_yaml
from hubcheck.findings import Finding, Unreadable, at_lines, error
from hubcheck.hub.model_errors import model_findings
from hubcheck.texts import Few, Name, Text, dotted

Model = TypeVar("Model", bound=BaseModel)
# hubcheck.yml cannot set this limit, since it is read under it.
MOST_BYTES = 20_000_000


class BrokenFile(HubcheckError):
    """A file of the configuration cannot be loaded. `findings` say why."""

    def __init__(self, name: str, path: str, findings: list[Finding]) -> None:
        faults = Few([_in_one_line(finding) for finding in findings], 10, separator="list.line")
        super().__init__(Text("problem.config", file=Name(path), faults=faults))
        self.name = name
        self.findings = findings


def _in_one_line(finding: Finding) -> Text:
    words = Text("problem.refused", message=finding.message, hint=finding.hint)
    if not finding.lines:
        return words
    return Text("problem.fault", place=Text("line", line=finding.lines[0]), detail=words)


@dataclass(frozen=True)
class ConfigFolder:
    """A folder among `files`. Its paths there start with `prefix`, and users know it as `shown_as`."""

    files: HubFiles
    prefix: str
    shown_as: str

    def has(self, name: str) -> bool:
        return self.files.get(self.prefix + name) is not None

    def path_of(self, name: str) -> str:
        return f"{self.shown_as}/{name}"

    def broken(self, name: str, place: KeyPath, detail: object) -> BrokenFile:
        """Make the exception for one value that cannot be used."""
        finding = error(
            "config-value.unusable", self._located(name).place(*place), key=dotted(place), why=detail
        )
        return self._broken_by(name, [finding])

    def _broken_by(self, name: str, findings: list[Finding]) -> BrokenFile:
        return BrokenFile(name, self.path_of(name), findings)

    def text(self, name: str) -> str:
        entry = self.files.get(self.prefix + name)
        if entry is None:
            raise self._broken_by(name, [error("config-file.absent", file=Name(name))])
        if entry.size > MOST_BYTES:
            raise self._broken_by(name, [error("config-file.large", limit=MOST_BYTES)])
        try:
            return entry.read().decode("utf-8-sig")
        except UnicodeDecodeError as fault:
            line = fault.object.count(b"\n", 0, fault.start) + 1
            raise self._broken_by(name, [error("config-file.encoding", at_lines([line]))]) from None

    def json(self, name: str) -> Any:
        """Return a JSON file's data. That is much quicker than `document`."""
        try:
            return parse_json(self.text(name))
        except Unreadable as stop:
            raise self._broken_by(name, stop.findings) from None

    def document(self, name: str) -> Document:
        """Return a JSON or YAML file's data with its lines."""
        try:
            if name.endswith(".json"):
                return read_json(self.text(name))
            document = read_yaml(self.text(name), Limits.model_construct())
        except Unreadable as stop:
            raise self._broken_by(name, stop.findings) from None
        if document.findings:
            raise self._broken_by(name, document.findings)
        return document

    def _located(self, name: str) -> Document:
        """Return the lines of a file's values, or none if it is no JSON or YAML."""
        try:
            return self.document(name)
        except BrokenFile:
            return Document()

    def load(self, name: str, model: type[Model]) -> Model:
        data = self.json(name) if name.endswith(".json") else self.document(name).data
        return self.validate(name, model, data)

    def validate(self, name: str, model: type[Model], data: Any) -> Model:
        try:
            return model.model_validate({} if data is None else data)
        except ValidationError as invalid:
            raise self._broken_by(name, model_findings(model, invalid, self._located(name))) from None
