"""ModelMetadata: what a team says about its model. hub-config/model-metadata-schema.json is made from it."""

import json
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo, field_validator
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
_LONGEST_ABBREVIATION = 14
_KEYS_OF_LISTS = ("model_contributors", "data_inputs", "designated_github_users")


def _pattern_in_any_case(word: str) -> str:
    """Return a pattern for `word` in any case, such as `[Cc][Cc]0`. JSON Schema has no flag for that."""
    pattern = ""
    for character in word:
        if character.isalpha():
            pattern += f"[{character.upper()}{character.lower()}]"
        elif character == ".":
            pattern += r"\."
        else:
            pattern += character
    return pattern


def _require_short(abbreviation: str) -> str:
    """Return an abbreviation as it is, or raise ValueError if it is too long."""
    if len(abbreviation) > _LONGEST_ABBREVIATION:
        raise ValueError(f"must have at most {_LONGEST_ABBREVIATION} characters")
    return abbreviation


# A validator checks the length, to keep it out of the schema. A hub sets it with `names.max_length`.
Abbreviation = Annotated[
    str, Field(pattern=r"^[A-Za-z0-9_]+$", examples=["my_lab"]), AfterValidator(_require_short)
]
Filled = Annotated[str, Field(min_length=1)]
Email = Annotated[str, Field(pattern=r"^[^@\s]+@[^@\s.]+(\.[^@\s.]+)+$", examples=["name@example.org"])]
Orcid = Annotated[str, Field(pattern=r"^([0-9]{4}-){3}[0-9]{3}[0-9X]$", examples=["0000-0000-0000-000X"])]
Link = Annotated[str, Field(pattern=r"^https?://\S+$", examples=["https://example.org"])]
_ANY_LICENCE = "|".join(_pattern_in_any_case(licence) for licence in LICENCES)
Licence = Annotated[str, Field(pattern=f"^({_ANY_LICENCE})$", examples=list(LICENCES))]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, protected_namespaces=(), defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _take_a_list_of_one_for_a_text(cls, value: object, field: ValidationInfo) -> object:
        is_one_text = isinstance(value, list) and len(value) == 1 and isinstance(value[0], str)
        if isinstance(value, list) and is_one_text and field.field_name not in _KEYS_OF_LISTS:
            return value[0]
        return value


class Contributor(_Strict):
    name: Filled
    affiliation: Filled
    email: Email
    orcid: Orcid | None = None


# Pydantic copies this class's docstring into the schema.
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
    """A writer of JSON Schema that uses no `anyOf`, and gives fields no titles."""

    def get_flattened_anyof(self, schemas: list[dict[str, Any]]) -> dict[str, Any]:
        """Merge alternatives into one schema with `type: [a, b]`.

        A validator can then name the one thing that is wrong. With `anyOf`, it says only that none fits.
        """
        merged: dict[str, Any] = {}
        for schema in schemas:
            merged.update(schema)
        merged["type"] = [schema["type"] for schema in schemas]
        return merged

    def field_title_should_be_set(self, schema: object) -> bool:
        """Leave out each field's title, which would only repeat its name."""
        return False


def metadata_schema() -> str:
    """Return the text of model-metadata-schema.json."""
    schema = ModelMetadata.model_json_schema(schema_generator=_PlainSchema)
    document = {"$schema": _PlainSchema.schema_dialect, **schema}
    return json.dumps(document, indent=2) + "\n"
