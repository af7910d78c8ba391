"""A model's metadata: its content, and how it stands beside the hub's other models."""

from collections.abc import Iterator
from itertools import pairwise

from pydantic import ValidationError

from hubcheck.checking.rules.registry import rule
from hubcheck.contents.contents import HubContents
from hubcheck.contents.models import NAME_KEYS, Metadata
from hubcheck.findings import Family, Finding, error, errors_among, note, warning
from hubcheck.hub.metadata import ModelMetadata
from hubcheck.hub.paths import metadata_paths, team_of
from hubcheck.texts import Name, dotted

# The hub's schema is applied in `reading/`, since it shows which mending of a typing mistake is right.
rule("metadata-key", family=Family.METADATA, raised_in=["reading.metadata_file", "reading.schema_findings"])
METADATA_VALUE = rule("metadata-value", family=Family.METADATA)
_EXAMPLE_TEAM = "example"
_OWN_TO_A_MODEL = ("team_name", "model_name", "model_contributors", "data_inputs", "methods", "methods_long")


@METADATA_VALUE
def metadata_is_standard(metadata: Metadata, contents: HubContents) -> Iterator[Finding]:
    """Report what `ModelMetadata` refuses in a file that the hub's schema has passed."""
    document = metadata.file.document
    if not contents.hub.settings.metadata.standard or not document or errors_among(metadata.file.findings):
        return
    try:
        ModelMetadata.model_validate(document.data)
    except ValidationError as invalid:
        faults_by_key = {str(fault["loc"][0]): fault for fault in invalid.errors()}
        for key, fault in faults_by_key.items():
            # The names are held to the hub's own limit, by the rule `model-name`.
            if key not in NAME_KEYS:
                place = document.place(*fault["loc"])
                yield error("metadata-value", place, column=key, key=dotted(fault["loc"]))


@METADATA_VALUE
def example_is_not_left_in(metadata: Metadata, contents: HubContents) -> Iterator[Finding]:
    """Warn of texts that a team has kept from the hub's example, or of an example that it has typed over."""
    document, models = metadata.file.document, contents.models
    if not document or team_of(metadata.model).lower() == _EXAMPLE_TEAM:
        return
    for example in models.of_team(_EXAMPLE_TEAM):
        about = models.about(example)
        is_overwritten = about.get("team_abbr") == team_of(metadata.model)
        if is_overwritten:
            yield warning("metadata-value.overwritten", example=Name(metadata_paths(example)[0]))
            return
        kept = [key for key in _OWN_TO_A_MODEL if about.get(key) and about[key] == document.data.get(key)]
        if kept:
            keys = [Name(key) for key in kept]
            yield warning("metadata-value.copied", document.place(kept[0]), keys=keys, model=Name(example))
            return


@rule("metadata-name", family=Family.METADATA)
def content_names_the_files_model(metadata: Metadata) -> Iterator[Finding]:
    """Report content that names another model than the file name does."""
    document = metadata.file.document
    declared = metadata.declared_model
    names_are_at_fault = any(finding.column in NAME_KEYS for finding in metadata.file.findings)
    if not document or not declared or declared == metadata.model or names_are_at_fault:
        return
    key = "model_abbr" if team_of(declared) == team_of(metadata.model) else "team_abbr"
    if key not in document.data:
        key = "model_id"
    yield error("metadata-name", document.place(key), column=key, found=declared, expected=metadata.model)


@rule("metadata-order", family=Family.METADATA)
def keys_are_in_order(metadata: Metadata, contents: HubContents) -> Iterator[Finding]:
    """Warn of the first required key that stands before one that it should follow."""
    document = metadata.file.document
    if not contents.hub.settings.metadata.standard or not document:
        return
    order = [name for name, field in ModelMetadata.model_fields.items() if field.is_required()]
    as_written = [key for key in document.data if key in order]
    for key, next_key in pairwise(as_written):
        if order.index(key) > order.index(next_key):
            keys = [Name(name) for name in order]
            yield warning("metadata-order", document.place(key), column=key, other=Name(next_key), keys=keys)
            return


@rule("not-designated", family=Family.METADATA, only_informs=True)
def team_knows_it_is_not_designated(metadata: Metadata, contents: HubContents) -> Iterator[Finding]:
    """Note what `designated_model: false` means, since a blank file starts with it."""
    document = metadata.file.document
    goes_by_designation = any(ensemble.members is None for ensemble in contents.hub.settings.ensembles)
    if document and goes_by_designation and document.data.get("designated_model") is False:
        yield note("not-designated", document.place("designated_model"), column="designated_model")


@rule("team-limit", family=Family.METADATA)
def team_keeps_to_its_limits(metadata: Metadata, contents: HubContents) -> Iterator[Finding]:
    """Report a team with more models, or more designated models, than the hub allows."""
    document = metadata.file.document
    if not document:
        return
    team = team_of(metadata.model)
    models = [Name(model) for model in contents.models.of_team(team)]
    limit = contents.hub.stock_checks().models_per_team
    if limit and len(models) > limit:
        yield error("team-limit.models", team=team, models=models, limit=limit)

    limit = contents.hub.settings.metadata.max_designated
    if not limit or document.data.get("designated_model") is not True:
        return
    designated = list(filter(contents.models.is_designated, models))
    if len(designated) > limit:
        place = document.place("designated_model")
        yield error("team-limit", place, column="designated_model", team=team, models=designated, limit=limit)
