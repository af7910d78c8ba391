"""A hub's own JSON Schema for metadata."""

from collections.abc import Iterator
from typing import Any

import jsonschema_rs

from hubcheck.hub.config_files import ConfigFolder, dotted
from hubcheck.texts import Name

FILE = "model-metadata-schema.json"


def _never_fetch(uri: str) -> Any:
    raise ValueError(f"hubcheck does not fetch {uri}")


class MetadataSchema:
    def __init__(self, config: ConfigFolder) -> None:
        self.schema = config.json(FILE)
        try:
            self.validator = jsonschema_rs.validator_for(
                self.schema, validate_formats=True, retriever=_never_fetch
            )
        except (ValueError, jsonschema_rs.ReferencingError) as fault:
            place = dotted(tuple(getattr(fault, "instance_path", ())))
            raise config.broken(FILE, place, Name(str(fault).splitlines()[0])) from None

    @property
    def keys(self) -> set[str]:
        """The names of properties, at any depth."""
        return {name for part in _parts(self.schema) for name in part.get("properties", ())}

    def resolve(self, part: Any) -> dict[str, Any]:
        """A part of the schema, with a local `$ref` followed."""
        if not isinstance(part, dict):
            return {}
        target = self.schema
        for step in str(part.get("$ref", "")).split("/")[1:]:
            target = target.get(step, {}) if isinstance(target, dict) else {}
        return target | part if "$ref" in part and isinstance(target, dict) else part

    def at(self, path: tuple[str | int, ...]) -> dict[str, Any]:
        """What the schema says of the value at `path`."""
        part = self.resolve(self.schema)
        for step in path:
            part = self.resolve(
                part.get("items") if isinstance(step, int) else part.get("properties", {}).get(step)
            )
        return part


def _parts(schema: Any) -> Iterator[dict[str, Any]]:
    if isinstance(schema, dict):
        if isinstance(schema.get("properties", {}), dict):
            yield schema
        schema = list(schema.values())
    for item in schema if isinstance(schema, list) else ():
        yield from _parts(item)
