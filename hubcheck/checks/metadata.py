"""The rules for metadata: its name, its content, and how it stands beside the hub's other models."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from hubcheck.checks.metadata_file import MetadataFile, read_metadata
from hubcheck.checks.metadata_schema import check_standard
from hubcheck.checks.names import check_model_name, wrong_suffix
from hubcheck.files.sources import EntryKind, HubFiles
from hubcheck.files.yaml_reader import Document
from hubcheck.findings import Finding, error, note, warning
from hubcheck.hub.hub import Hub
from hubcheck.hub.metadata import ModelMetadata
from hubcheck.hub.paths import METADATA_FOLDER, METADATA_SUFFIXES, file_name, metadata_paths
from hubcheck.texts import Name


def model_of(path: str) -> str:
    return file_name(path).partition(".")[0]


@dataclass
class Registry:
    """The models that have metadata among `files`."""

    hub: Hub
    files: HubFiles
    _read: dict[str, MetadataFile] = field(default_factory=dict)

    @cached_property
    def paths(self) -> list[str]:
        return [path for path in self.files.under(METADATA_FOLDER) if path in metadata_paths(model_of(path))]

    def file(self, path: str) -> MetadataFile:
        if path not in self._read:
            entry = self.files.get(path)
            self._read[path] = (
                read_metadata(self.hub, entry) if entry and entry.kind == EntryKind.FILE else MetadataFile()
            )
        return self._read[path]

    def about(self, model: str) -> dict[str, Any]:
        """A model's metadata as far as it can be read, valid or not."""
        return next((self.file(path).data for path in metadata_paths(model) if path in self.paths), {})

    def is_designated(self, model: str) -> bool:
        return self.about(model).get("designated_model") is True


def check_metadata(registry: Registry, path: str) -> Iterator[Finding]:
    hub, model = registry.hub, model_of(path)
    suffix = file_name(path).partition(".")[2]
    if suffix not in METADATA_SUFFIXES:
        yield wrong_suffix(suffix, METADATA_SUFFIXES)
        if suffix.lower().partition(".")[0] not in METADATA_SUFFIXES:
            return
    elif path not in metadata_paths(model):
        expected = Name(f"{METADATA_FOLDER}/{file_name(path)}")
        yield error("misplaced", found=Name(path.rpartition("/")[0] + "/"), expected=expected)
    elif twins := [p for p in registry.paths if p != path and model_of(p).lower() == model.lower()]:
        yield error("name-taken.twice" if model_of(twins[0]) == model else "name-taken", other=Name(twins[0]))
    name_faults = list(check_model_name(hub, model))
    yield from name_faults
    file = registry.file(path)
    # A name that is wrong in the file name is wrong for the same reason in the file.
    repeated = {"team_abbr", "model_abbr"} if name_faults and _declared(file.data) == model else set()
    yield from (finding for finding in file.findings if finding.column not in repeated)
    if not file.document:
        return
    if hub.settings.metadata.standard:
        yield from check_standard(file.document) if not file.findings else ()
        yield from _keys_are_in_order(file.document)
    declared = _declared(file.data)
    if (
        declared
        and declared != model
        and not any(f.column in ("team_abbr", "model_abbr") for f in file.findings)
    ):
        key = "team_abbr" if declared.partition("-")[0] != model.partition("-")[0] else "model_abbr"
        key = key if key in file.data else "model_id"
        yield error("metadata-name", file.document.place(key), column=key, found=declared, expected=model)
    yield from _team_keeps_to_limits(registry, model, file.document)


def _declared(data: dict[str, Any]) -> str | None:
    if isinstance(data.get("model_id"), str):
        return str(data["model_id"])
    team, model = data.get("team_abbr"), data.get("model_abbr")
    return f"{team}-{model}" if isinstance(team, str) and isinstance(model, str) else None


def _keys_are_in_order(document: Document) -> Iterator[Finding]:
    order = [name for name, spec in ModelMetadata.model_fields.items() if spec.is_required()]
    for key, following in pairwise(key for key in document.data if key in order):
        if order.index(key) > order.index(following):
            keys = [Name(name) for name in order]
            yield warning("metadata-order", document.place(key), column=key, other=Name(following), keys=keys)
            return


def _team_keeps_to_limits(registry: Registry, model: str, document: Document) -> Iterator[Finding]:
    team = model.partition("-")[0]
    models = sorted(
        {model_of(p) for p in registry.paths if model_of(p).partition("-")[0].lower() == team.lower()}
    )
    stock = registry.hub.stock_checks()
    if stock.models_per_team and len(models) > stock.models_per_team:
        yield error(
            "team-limit.models", team=team, models=[Name(m) for m in models], limit=stock.models_per_team
        )
    limit = registry.hub.settings.metadata.max_designated
    if limit and document.data.get("designated_model") is True:
        designated = [Name(other) for other in models if registry.is_designated(other)]
        if len(designated) > limit:
            place = document.place("designated_model")
            yield error(
                "team-limit", place, column="designated_model", team=team, models=designated, limit=limit
            )
    if names := [Name(name) for caller, name in stock.not_run if "metadata" in caller]:
        yield note("not-run", names=names)
