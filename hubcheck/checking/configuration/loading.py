"""A hub's configuration as files to be checked, whether it loads or not."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from hubcheck.files.yaml.reader import Document, KeyPath
from hubcheck.findings import Finding, Place, errors_among
from hubcheck.hub import hubverse_schemas, settings, stock_checks
from hubcheck.hub.admin import Admin
from hubcheck.hub.config_files import BrokenFile, ConfigFolder
from hubcheck.hub.hub import Hub, HubSource
from hubcheck.hub.json_schema import METADATA_SCHEMA, JsonSchema, read_metadata_schema
from hubcheck.hub.target_config import TargetConfig
from hubcheck.hub.tasks import Tasks
from hubcheck.reading.schema_findings import CONFIGURATION_RULES, schema_findings

TASKS = "tasks.json"
ADMIN = "admin.json"
TARGET_DATA = "target-data.json"
MISSPELT_SETTINGS = "hubcheck.yaml"
HUBVERSE_FILES = (TASKS, ADMIN, TARGET_DATA)

# How each file is loaded on its own.
_LOADERS: dict[str, Callable[[ConfigFolder], object]] = {
    TASKS: partial(ConfigFolder.load, name=TASKS, model=Tasks),
    ADMIN: partial(ConfigFolder.load, name=ADMIN, model=Admin),
    TARGET_DATA: partial(ConfigFolder.load, name=TARGET_DATA, model=TargetConfig),
    METADATA_SCHEMA: read_metadata_schema,
    stock_checks.FILE: stock_checks.read_stock_checks,
    settings.FILE: partial(ConfigFolder.load, name=settings.FILE, model=settings.Settings),
    MISSPELT_SETTINGS: partial(ConfigFolder.load, name=MISSPELT_SETTINGS, model=settings.Settings),
}
FILE_NAMES = tuple(_LOADERS)


@dataclass(frozen=True)
class ConfigFile:
    """One file of the configuration."""

    name: str
    document: Document
    # What came up in reading it.
    findings: list[Finding]
    loads: bool

    def place(self, path: KeyPath) -> Place:
        return self.document.place(*path)


@dataclass(frozen=True)
class Configuration:
    """`hub` is None if the configuration does not load. It never runs a rule in Python."""

    source: HubSource
    files: dict[str, ConfigFile]
    hub: Hub | None


def read_configuration(source: HubSource) -> Configuration:
    """Read each file on its own, so that one run names the faults of all, and then open them as a hub."""
    folder = source.config_folder
    names = [name for name in FILE_NAMES if folder.has(name) or name in (TASKS, ADMIN)]
    files = {name: _read_file(folder, name) for name in names}
    try:
        hub = Hub.open(source, runs_python_rules=False)
    except BrokenFile as broken:
        hub = None
        file = files.get(broken.name, ConfigFile(broken.name, Document(), [], loads=True))
        if file.loads:  # It loads on its own, but not with the others.
            files[file.name] = ConfigFile(
                file.name, file.document, file.findings + broken.findings, loads=False
            )
    return Configuration(source, files, hub)


def _read_file(folder: ConfigFolder, name: str) -> ConfigFile:
    try:
        document = folder.document(name)
    except BrokenFile as broken:
        return ConfigFile(name, Document(), broken.findings, loads=False)
    against_schema = _against_schema(name, document)
    findings = document.findings + against_schema
    try:
        _LOADERS[name](folder)
    except BrokenFile as broken:
        # The schema's findings name the same causes, and more exactly.
        if not errors_among(against_schema):
            findings += broken.findings
        return ConfigFile(name, document, findings, loads=False)
    return ConfigFile(name, document, findings, loads=True)


def _against_schema(name: str, document: Document) -> list[Finding]:
    """Hold a file of the hubverse to the version that it names."""
    version = hubverse_schemas.stated_version(document.data)
    if name not in HUBVERSE_FILES or version is None:
        return []
    schema = hubverse_schemas.schema_for(name, version)
    if schema is None:
        return []
    return list(schema_findings(JsonSchema(schema), document, CONFIGURATION_RULES))
