"""The hub's models, as their metadata describes them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from hubcheck.files.sources import HubFiles
from hubcheck.findings import Finding
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import OwnModel, own_model
from hubcheck.hub.paths import METADATA_FOLDER, metadata_paths, model_of, team_of
from hubcheck.hub.settings import EnsembleSettings
from hubcheck.reading.metadata_file import MetadataFile, read_metadata_file

NAME_KEYS = ("team_abbr", "model_abbr")


@dataclass(frozen=True)
class Metadata:
    """One metadata file, as far as it can be read, valid or not."""

    path: str
    file: MetadataFile

    @property
    def model(self) -> str:
        """The model that the file is named for."""
        return model_of(self.path)

    @property
    def declared_model(self) -> str | None:
        """The model that the content names."""
        data = self.file.data
        if isinstance(data.get("model_id"), str):
            return str(data["model_id"])
        parts = [data.get(key) for key in NAME_KEYS]
        if all(isinstance(part, str) for part in parts):
            return "-".join(map(str, parts))
        return None

    def reading_findings(self, hub: Hub) -> list[Finding]:
        """Return the faults of the content. A wrong name that the file name repeats is reported there."""
        if self.declared_model == self.model and not hub.settings.names.accepts(self.model):
            return [finding for finding in self.file.findings if finding.column not in NAME_KEYS]
        return self.file.findings


@dataclass(frozen=True)
class Models:
    """The models that have metadata among `files`. Each file is read when it is first asked for."""

    hub: Hub
    files: HubFiles
    _read: dict[str, Metadata] = field(default_factory=dict)

    @cached_property
    def paths(self) -> list[str]:
        """The metadata files that are rightly named and placed."""
        paths = self.files.under(METADATA_FOLDER)
        return [path for path in paths if path in metadata_paths(model_of(path))]

    def metadata(self, path: str) -> Metadata:
        if path not in self._read:
            entry = self.files.get(path)
            file = read_metadata_file(self.hub, entry) if entry and entry.is_file else MetadataFile()
            self._read[path] = Metadata(path, file)
        return self._read[path]

    def is_registered(self, model: str) -> bool:
        return any(self.files.get(path) for path in metadata_paths(model))

    def about(self, model: str) -> dict[str, Any]:
        """Return a model's metadata as far as it can be read. It is empty if there is none."""
        for path in metadata_paths(model):
            if path in self.paths:
                return self.metadata(path).file.data
        return {}

    def namesakes(self, model: str) -> list[str]:
        """Return the metadata files of this name, letter case aside."""
        return [path for path in self.paths if model_of(path).lower() == model.lower()]

    def of_team(self, team: str) -> list[str]:
        models = {model_of(path) for path in self.paths}
        return sorted(model for model in models if team_of(model).lower() == team.lower())

    def github_users(self, model: str) -> list[str]:
        """Return, in lower case, the users who may have a model's forecasts merged automatically."""
        listed = self.about(model).get("designated_github_users")
        users = listed if isinstance(listed, list) else [listed]
        return [str(user).lower().removeprefix("@") for user in users if user]

    def is_designated(self, model: str) -> bool:
        return self._may_have("designated_model") and self.about(model).get("designated_model") is True

    def designated_targets(self, model: str, ensemble: EnsembleSettings) -> list[str]:
        """Return the targets for which a model is in the ensemble. None listed means all."""
        listed = self.about(model).get("designated_targets")
        if ensemble.members is not None or not listed or not self._may_have("designated_targets"):
            return []
        return [str(target) for target in listed] if isinstance(listed, list) else [str(listed)]

    def takes_part(self, model: str, ensemble: EnsembleSettings) -> bool:
        """Say whether a model's valid, real-time forecasts are members of an ensemble."""
        if model in self.hub.settings.ensemble_models:
            return False
        if ensemble.members is not None:
            return model in ensemble.members
        kind = own_model(self.hub, model)
        if self._has_designation:
            return self.is_designated(model) and kind is not OwnModel.ENSEMBLE
        return kind is None

    def combining_hub_models(self) -> list[str]:
        """Return the models that say that they combine the hub's. A designated one is a team's entry."""
        models = [model for model in map(model_of, self.paths) if not self.is_designated(model)]
        return [model for model in models if self.about(model).get("ensemble_of_hub_models") is True]

    def _may_have(self, key: str) -> bool:
        """Say whether a key has a meaning in this hub. One that a team adds to the schema's has none."""
        schema = self.hub.metadata_schema
        return schema is None or key in schema.at(()).get("properties", {})

    @cached_property
    def _has_designation(self) -> bool:
        if self.hub.metadata_schema:
            return self._may_have("designated_model")
        return any("designated_model" in self.metadata(path).file.data for path in self.paths)
