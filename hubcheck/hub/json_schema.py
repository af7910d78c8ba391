"""A JSON Schema: a hub's own for metadata, or the hubverse's for a configuration."""

from collections.abc import Iterator
from typing import Any

import jsonschema_rs

from hubcheck.findings import error
from hubcheck.hub.config_files import BrokenFile, ConfigFolder
from hubcheck.texts import Name

METADATA_SCHEMA = "model-metadata-schema.json"


def read_metadata_schema(config: ConfigFolder) -> "JsonSchema":
    if not config.has(METADATA_SCHEMA):
        raise BrokenFile(METADATA_SCHEMA, config.path_of(METADATA_SCHEMA), [error("config-file.no-schema")])
    data = config.json(METADATA_SCHEMA)
    try:
        return JsonSchema(data)
    except (ValueError, jsonschema_rs.ReferencingError) as fault:
        place = tuple(getattr(fault, "instance_path", ()))
        first_line = str(fault).splitlines()[0]
        raise config.broken(METADATA_SCHEMA, place, Name(first_line)) from None


def _never_fetch(uri: str) -> Any:
    """Refuse a `$ref` to another document, so that a check never uses the network."""
    raise ValueError(f"hubcheck does not fetch {uri}")


class JsonSchema:
    """The schema as data, and a validator for it."""

    def __init__(self, schema: Any) -> None:
        self.schema = schema
        self.validator = jsonschema_rs.validator_for(schema, validate_formats=True, retriever=_never_fetch)

    @property
    def keys(self) -> set[str]:
        """Return the names of the schema's properties, at any depth."""
        return set(_property_names(self.schema))

    @property
    def top_keys(self) -> set[str]:
        """Return the names that the schema has at its top level, and nowhere else."""
        properties = self.at(()).get("properties", {})
        nested = _property_names([*properties.values(), self.at(()).get("$defs")])
        return set(properties).difference(nested)

    def required_but_forbidden(self) -> list[str]:
        """Return the keys that the schema requires, and then refuses as unknown."""
        top_level = self.at(())
        if top_level.get("additionalProperties") is not False or "patternProperties" in top_level:
            return []
        return [key for key in top_level.get("required", ()) if key not in top_level.get("properties", ())]

    def resolve(self, part: Any) -> dict[str, Any]:
        """Return a part of the schema, together with what its local `$ref` points to."""
        if not isinstance(part, dict):
            return {}
        if "$ref" not in part:
            return part
        target = self.schema
        steps = str(part["$ref"]).split("/")[1:]  # "#/$defs/person" gives "$defs", "person".
        for step in steps:
            if not isinstance(target, dict):
                return part
            target = target.get(step)
        if not isinstance(target, dict):
            return part
        return target | part

    def at(self, path: tuple[str | int, ...]) -> dict[str, Any]:
        """Return what the schema says of the value at `path`, such as ("model_contributors", 0, "email")."""
        part = self.resolve(self.schema)
        for step in path:
            if isinstance(step, int):
                child = part.get("items")
            else:
                properties = part.get("properties", {})
                child = properties.get(step, part.get("additionalProperties"))
            part = self.resolve(child)
        return part

    def unwrapped(self, value: Any, path: tuple[str | int, ...] = ()) -> Any:
        """Return data with each list of one text as that text, where the schema wants a text.

        R cannot tell the two apart, so the hubverse's validator takes either.
        """
        if isinstance(value, dict):
            return {key: self.unwrapped(item, (*path, key)) for key, item in value.items()}
        if not isinstance(value, list):
            return value
        wanted = self.at(path).get("type", ())
        if len(value) == 1 and isinstance(value[0], str) and "string" in wanted and "array" not in wanted:
            return value[0]
        return [self.unwrapped(item, (*path, number)) for number, item in enumerate(value)]


def _property_names(part: Any) -> Iterator[str]:
    """Yield the names under every `properties` in a part of a schema."""
    if isinstance(part, list):
        for item in part:
            yield from _property_names(item)
    elif isinstance(part, dict):
        properties = part.get("properties")
        if isinstance(properties, dict):
            yield from properties
        for child in part.values():
            yield from _property_names(child)
