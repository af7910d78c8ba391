"""Each file of the configuration as a whole: its name, its version, and what it refers to."""

import ast
from collections.abc import Iterator

from hubcheck.checking.configuration.loading import HUBVERSE_FILES, MISSPELT_SETTINGS, ConfigFile
from hubcheck.checking.rules.inputs import FileOfHub
from hubcheck.checking.rules.registry import rule
from hubcheck.contents.models import NAME_KEYS
from hubcheck.contents.populations import read_populations
from hubcheck.findings import Family, Finding, error, warning
from hubcheck.hub import settings, stock_checks
from hubcheck.hub.config_files import BrokenFile
from hubcheck.hub.hub import Hub
from hubcheck.hub.hubverse_schemas import is_right_address, schema_address, schema_for, stated_version
from hubcheck.hub.json_schema import METADATA_SCHEMA
from hubcheck.texts import Name

# Most findings of these four come up while a file is read and held to its schema.
CONFIG_FILE = rule("config-file", family=Family.CONFIGURATION)
rule("config-syntax", family=Family.CONFIGURATION, raised_in=["files.json_reader"])
CONFIG_KEY = rule("config-key", family=Family.CONFIGURATION)
CONFIG_VALUE = rule("config-value", family=Family.CONFIGURATION)
# These come up when a pull request's configuration is compared with the default branch's.
rule(
    "config-change",
    family=Family.CONFIGURATION,
    raised_in=["checking.configuration.differences", "checking.configuration.proposal"],
)
rule("spoils-merged", family=Family.CONFIGURATION, raised_in=["checking.configuration.spoiling"])


@CONFIG_FILE
def settings_have_the_right_suffix(file: ConfigFile) -> Iterator[Finding]:
    """Report settings that hubcheck does not read, because of their suffix."""
    if file.name == MISSPELT_SETTINGS:
        yield error("config-file.suffix")


@rule("config-version", family=Family.CONFIGURATION)
def version_is_known(file: ConfigFile) -> Iterator[Finding]:
    """Warn of a file that cannot be held to a version of the hubverse's format, or names it wrongly."""
    data = file.document.data
    if file.name not in HUBVERSE_FILES or not isinstance(data, dict):
        return
    place = file.place(("schema_version",))
    version = stated_version(data)
    if version is None or schema_for(file.name, version) is None:
        yield warning("config-version", place, expected=Name(schema_address(file.name)))
    elif not is_right_address(data["schema_version"], file.name):
        yield error("config-version.address", place, expected=Name(schema_address(file.name, version)))


@CONFIG_KEY
def metadata_schema_names_the_model(checked: FileOfHub) -> Iterator[Finding]:
    """Report a schema under which metadata does not say which model it is about, or cannot be written."""
    schema = checked.hub.metadata_schema
    if checked.file.name != METADATA_SCHEMA or schema is None:
        return
    if "model_id" not in schema.keys and not set(NAME_KEYS) <= schema.keys:
        yield error("config-key.no-model", checked.file.place(("properties",)))
    contradictory = schema.required_but_forbidden()
    if contradictory:
        yield error("config-key.forbidden", checked.file.place(("required",)), found=contradictory)


@CONFIG_VALUE
def python_rules_exist(checked: FileOfHub) -> Iterator[Finding]:
    """Report a rule whose file or function is not there. The file is parsed, and never run."""
    if checked.file.name != settings.FILE:
        return
    for position, reference in enumerate(checked.hub.settings.rules):
        if not _is_defined(checked.hub, reference):
            yield error("config-value.no-rule", checked.file.place(("rules", position)), found=reference)


def _is_defined(hub: Hub, reference: str) -> bool:
    file_name, _, function = reference.partition(":")
    try:
        tree = ast.parse(hub.config.text(file_name))
    except (BrokenFile, SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    for node in ast.walk(tree):
        # A function may be defined, assigned or imported.
        if function in (getattr(node, attribute, None) for attribute in ("name", "id", "asname")):
            return True
    return False


@CONFIG_VALUE
def populations_can_be_read(checked: FileOfHub) -> Iterator[Finding]:
    """Report a check against populations whose table is not there."""
    if checked.file.name != stock_checks.FILE:
        return
    try:
        for check in checked.hub.stock_checks().populations:
            read_populations(checked.hub, check)
    except BrokenFile as broken:
        yield from broken.findings
