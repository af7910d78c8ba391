"""ModelMetadata: what a team says about its model. hub-config/model-metadata-schema.json is made from it."""

import json
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field
from pydantic.json_schema import GenerateJsonSchema

LICENCES = (
    "CC-BY-4.0",
    "CC0-1.0",
    "CC-BY-SA-4.0",
    "CC-BY_SA-4.0",
    "CC-BY-NC-4.0",
    "PDDL",
    "PPDL",
    "ODC-by",
    "ODbL",
    "OGL-3.0",
)


def _in_any_case(word: str) -> str:
    """JSON Schema's patterns have no flag for this."""
    return re.sub("[A-Za-z]", lambda m: f"[{m[0].upper()}{m[0].lower()}]", word.replace(".", r"\."))


def _is_short(name: str) -> str:
    if len(name) > 14:
        raise ValueError("must have at most 14 characters")
    return name


# The length is left out of the schema: in a hub, `names.max_length` is the one setting for it.
Abbreviation = Annotated[
    str, Field(pattern=r"^[A-Za-z0-9_]+$", examples=["my_lab"]), AfterValidator(_is_short)
]
Filled = Annotated[str, Field(min_length=1)]
Email = Annotated[str, Field(pattern=r"^[^@\s]+@[^@\s.]+(\.[^@\s.]+)+$", examples=["name@example.org"])]
Orcid = Annotated[str, Field(pattern=r"^([0-9]{4}-){3}[0-9]{3}[0-9X]$", examples=["0000-0000-0000-000X"])]
Link = Annotated[str, Field(pattern=r"^https?://\S+$", examples=["https://example.org"])]
Licence = Annotated[
    str, Field(pattern=f"^({'|'.join(map(_in_any_case, LICENCES))})$", examples=list(LICENCES))
]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, protected_namespaces=(), defer_build=True)


class Contributor(_Strict):
    name: Filled
    affiliation: Filled
    email: Email
    orcid: Orcid | None = None


class ModelMetadata(_Strict):
    """A model's file in model-metadata/. The required keys stand in this order."""

    team_name: Filled = Field(max_length=49)
    team_abbr: Abbreviation
    model_name: Filled = Field(max_length=49)
    model_abbr: Abbreviation
    model_contributors: list[Contributor] = Field(min_length=1)
    license: Licence
    designated_model: bool
    data_inputs: Filled | list[str]
    methods: Filled = Field(max_length=199)
    methods_long: Filled
    ensemble_of_models: bool
    ensemble_of_hub_models: bool
    model_version: str | None = None
    website_url: Link | None = None
    repo_url: Link | None = None
    citation: str | None = None
    team_funding: str | None = None
    designated_github_users: list[str] | None = None


class _PlainSchema(GenerateJsonSchema):
    """Says `type: [a, b]` in place of `anyOf`, so that a validator can name the one thing that is wrong."""

    def get_flattened_anyof(self, schemas: list[dict[str, Any]]) -> dict[str, Any]:
        merged = {key: value for schema in schemas for key, value in schema.items()}
        return merged | {"type": [schema["type"] for schema in schemas]}

    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def metadata_schema() -> str:
    schema = ModelMetadata.model_json_schema(schema_generator=_PlainSchema)
    return json.dumps({"$schema": _PlainSchema.schema_dialect, **schema}, indent=2) + "\n"
