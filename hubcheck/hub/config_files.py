"""Reading the configuration folder. Whatever is wrong there is named with its file and place."""

import json
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from hubcheck.errors import HubcheckError, problem
from hubcheck.files.limits import Limits
from hubcheck.files.sources import HubFiles
from hubcheck.files.yaml_reader import Document, read_yaml
from hubcheck.findings import Unreadable
from hubcheck.texts import Few, Name, Text

Model = TypeVar("Model", bound=BaseModel)


def dotted(path: tuple[str | int, ...]) -> Name:
    """A place in JSON or YAML, such as `rounds[0].model_tasks`."""
    steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step[:60]}" for step in path)
    return Name(steps.removeprefix(".") or "$")


@dataclass(frozen=True)
class ConfigFolder:
    files: HubFiles
    prefix: str
    shown_as: str

    def has(self, name: str) -> bool:
        return self.files.get(self.prefix + name) is not None

    def broken(self, name: str, place: object, detail: object) -> HubcheckError:
        fault = Text("problem.fault", place=place, detail=detail)
        return problem("config", file=Name(f"{self.shown_as}/{name}"), faults=fault)

    def text(self, name: str) -> str:
        entry = self.files.get(self.prefix + name)
        if entry is None:
            raise problem("config-absent", file=Name(f"{self.shown_as}/{name}"))
        try:
            return entry.read().decode("utf-8-sig")
        except UnicodeDecodeError as fault:
            line = fault.object.count(b"\n", 0, fault.start) + 1
            raise self.broken(name, Text("line", line=line), Text("problem.not-utf8")) from None

    def json(self, name: str) -> Any:
        try:
            return json.loads(self.text(name))
        except json.JSONDecodeError as fault:
            raise self.broken(name, Text("line", line=fault.lineno), Name(fault.msg)) from None

    def yaml(self, name: str) -> Document:
        try:
            document = read_yaml(self.text(name), Limits.model_construct())
            faults = document.findings
        except Unreadable as stop:
            faults = stop.findings
        if faults:
            raise self.broken(name, Text("line", line=min(faults[0].lines, default=1)), faults[0].message)
        return document

    def load(self, name: str, model: type[Model]) -> Model:
        document = Document(self.json(name)) if name.endswith(".json") else self.yaml(name)
        return self.validate(name, model, document)

    def validate(self, name: str, model: type[Model], document: Document, *within: str) -> Model:
        data = document.data
        for key in within:
            data = data.get(key)
        try:
            return model.model_validate({} if data is None else data)
        except ValidationError as invalid:
            faults = []
            for fault in invalid.errors():
                path = (*within, *fault["loc"])
                place: Name | Text = dotted(path)
                if lines := document.place(*path).lines:
                    place = Text("problem.place", path=place, line=lines[0])
                detail = Name(fault["msg"].removeprefix("Value error, "))
                faults.append(Text("problem.fault", place=place, detail=detail))
            listed = Few(faults, 10, separator="list.line")
            raise problem("config", file=Name(f"{self.shown_as}/{name}"), faults=listed) from None
