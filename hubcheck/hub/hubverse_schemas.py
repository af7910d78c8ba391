"""What each version of the hubverse's format allows in tasks.json, admin.json and target-data.json.

hubcheck itself opens more than this. The hubverse's own tools do not.
"""

import re
from typing import Any

Schema = dict[str, Any]
SchemaVersion = tuple[int, int, int]

VERSIONS = [(2, 0, 0), (2, 0, 1), (3, 0, 0), (3, 0, 1), (4, 0, 0), (5, 0, 0), (5, 1, 0), (6, 0, 0)]
ROUND_ID = r"^([0-9]{4}-[0-9]{2}-[0-9]{2}|[A-Za-z0-9_]+)$"
_ADDRESS = re.compile(
    r"https://raw\.githubusercontent\.com/(hubverse-org|Infectious-Disease-Modeling-Hubs)/schemas/main/"
    r"v(?P<version>\d{1,3}\.\d{1,3}\.\d{1,3})/(?P<name>[a-z-]+)-schema\.json"
)

_TEXT: Schema = {"type": "string"}
_DATE: Schema = {"type": "string", "format": "date"}
_BOOLEAN: Schema = {"type": "boolean"}
_INTEGER: Schema = {"type": "integer"}
_COUNT: Schema = {"type": "integer", "minimum": 1}
_NUMBER: Schema = {"type": "number"}
_ANY_OBJECT: Schema = {"type": "object"}
_FILE_FORMATS: Schema = {"type": "array", "items": {"enum": ["csv", "parquet", "arrow"]}}
_R_TYPES = ["character", "double", "integer", "logical", "Date"]


def schema_address(file_name: str, version: SchemaVersion = VERSIONS[-1]) -> str:
    """Return the `schema_version` of a file such as tasks.json."""
    number = ".".join(map(str, version))
    name = file_name.removesuffix(".json")
    return f"https://raw.githubusercontent.com/hubverse-org/schemas/main/v{number}/{name}-schema.json"


def stated_version(data: object) -> SchemaVersion | None:
    """Return the version that a file's `schema_version` names, known or not."""
    address = data.get("schema_version") if isinstance(data, dict) else None
    number = re.search(r"/v(\d{1,3})\.(\d{1,3})\.(\d{1,3})/", str(address))
    return (int(number[1]), int(number[2]), int(number[3])) if number else None


def is_right_address(address: object, file_name: str) -> bool:
    match = _ADDRESS.fullmatch(str(address))
    return match is not None and f"{match['name']}.json" == file_name


def schema_for(file_name: str, version: SchemaVersion) -> Schema | None:
    """Return the schema of a file in a version, or None if that version does not have the file."""
    if version not in VERSIONS:
        return None
    if file_name == "tasks.json":
        return _tasks(version)
    if file_name == "admin.json":
        return _admin(version)
    return _target_data() if version >= (6, 0, 0) else None


def _object(required: Schema, optional: Schema | None = None, *, closed: bool) -> Schema:
    """Describe an object by its required and optional keys. A closed one has no others."""
    properties = required | (optional or {})
    schema = {"type": "object", "properties": properties, "required": list(required)}
    if closed:
        return schema | {"additionalProperties": False}
    return schema


def _list(item: Schema, *, may_be_null: bool = True) -> Schema:
    """Describe a list in which no item stands twice."""
    return {"type": ["array", "null"] if may_be_null else "array", "uniqueItems": True, "items": item}


def _also_requires(key: str, *, when: str, equals: object) -> Schema:
    return {"if": {"properties": {when: {"const": equals}}}, "then": {"required": [key]}}


# tasks.json


def _tasks(version: SchemaVersion) -> Schema:
    optional: Schema = {}
    if version >= (3, 0, 1):
        optional["output_type_id_datatype"] = {"enum": ["auto", *_R_TYPES]}
    if version >= (4, 0, 0):
        optional["derived_task_ids"] = _list(_TEXT)
    rounds = {"type": "array", "items": _round(version)}
    return _object({"schema_version": _TEXT, "rounds": rounds}, optional, closed=True)


def _round(version: SchemaVersion) -> Schema:
    required = {
        "round_id_from_variable": _BOOLEAN,
        "round_id": _TEXT,
        "model_tasks": {"type": "array", "items": _model_task(version)},
        "submissions_due": _submissions_due(version),
    }
    optional = {"round_name": _TEXT, "last_data_date": _DATE, "file_format": _FILE_FORMATS}
    if version >= (4, 0, 0):
        optional["derived_task_ids"] = _list(_TEXT)
    if version >= (6, 0, 0):
        optional["additional_metadata"] = _ANY_OBJECT
    return _object(required, optional, closed=version < (3, 0, 0) or version >= (6, 0, 0))


def _submissions_due(version: SchemaVersion) -> Schema:
    """Describe two numbers of days from a column's date, or else two dates."""
    any_day: Schema = {}
    due = _object({"start": any_day, "end": any_day}, {"relative_to": _TEXT}, closed=version >= (4, 0, 0))
    return due | {
        "if": {"required": ["relative_to"]},
        "then": {"properties": {"start": _INTEGER, "end": _INTEGER}},
        "else": {"properties": {"start": _DATE, "end": _DATE}},
    }


def _model_task(version: SchemaVersion) -> Schema:
    output_types = {
        name: _output_type(name, version) for name in ("mean", "median", "quantile", "cdf", "pmf")
    }
    output_types["sample"] = _samples(version)
    required = {
        "task_ids": _task_ids(version),
        "output_type": _object({}, output_types, closed=True),
        "target_metadata": {"type": "array", "items": _target_metadata(version)},
    }
    return _object(required, closed=version >= (4, 0, 0))


def _task_ids(version: SchemaVersion) -> Schema:
    """Describe the task ids. Those with the hubverse's standard names have values of a fixed type."""
    value_types = dict.fromkeys(["origin_date", "forecast_date", "target_date", "target_end_date"], _DATE)
    value_types |= dict.fromkeys(["location", "target", "age_group"], _TEXT)
    value_types |= {name: {"type": ["integer", "string"]} for name in ("scenario_id", "horizon")}
    if version < (5, 0, 0):
        value_types |= dict.fromkeys(["target_variable", "target_outcome"], _TEXT)

    def values(item: Schema) -> Schema:
        return _object({"required": _list(item), "optional": _list(item)}, closed=version >= (4, 0, 0))

    standard = {name: values(item) for name, item in value_types.items()}
    return {"type": "object", "properties": standard, "additionalProperties": values({})}


def _output_type(name: str, version: SchemaVersion) -> Schema:
    item = _output_type_id(name, version)
    if version >= (4, 0, 0):
        listed = {"type": "null"} if name in ("mean", "median") else _list(item, may_be_null=False)
        ids = _object({"required": listed}, closed=True)
        return _object(
            {"output_type_id": ids, "value": _value(name, version), "is_required": _BOOLEAN}, closed=True
        )
    ids = _object({"required": _list(item), "optional": _list(item)}, closed=False)
    if name in ("mean", "median"):
        # Exactly one of the two lists is null.
        ids["if"] = {"properties": {"required": {"type": "null"}}}
        ids["then"] = {"properties": {"optional": {"type": "array"}}}
        ids["else"] = {"properties": {"optional": {"type": "null"}}}
    return _object({"output_type_id": ids, "value": _value(name, version)}, closed=False)


def _output_type_id(name: str, version: SchemaVersion) -> Schema:
    if name in ("mean", "median"):
        return {"enum": ["NA"]}
    if name == "quantile":
        return {"type": "number", "minimum": 0, "maximum": 1}
    if name == "pmf":
        return _TEXT
    if name == "sample":
        return _COUNT
    cdf_step: Schema = {"type": ["number", "string"]}
    if version < (4, 0, 0):
        cdf_step["minimum"] = 0
    if version < (3, 0, 1):
        cdf_step["pattern"] = "^EW[0-9]{6}$"
    return cdf_step


def _value(name: str, version: SchemaVersion) -> Schema:
    closed = version >= (4, 0, 0)
    if name in ("cdf", "pmf"):
        return _object(
            {"type": {"enum": ["double"]}, "minimum": {"enum": [0]}, "maximum": {"enum": [1]}}, closed=closed
        )
    return _object(
        {"type": {"enum": ["double", "integer"]}}, {"minimum": _NUMBER, "maximum": _NUMBER}, closed=closed
    )


def _samples(version: SchemaVersion) -> Schema:
    if version < (3, 0, 0):
        return _output_type("sample", version)
    closed = version >= (4, 0, 0)
    required = {
        "type": {"enum": ["character", "integer"]},
        "min_samples_per_task": _COUNT,
        "max_samples_per_task": _COUNT,
    }
    optional = {"max_length": _COUNT, "compound_taskid_set": _list(_TEXT, may_be_null=False)}
    beside = {"value": _value("sample", version)}
    # Version 4 moved `is_required` from the parameters to the output type.
    if closed:
        beside["is_required"] = _BOOLEAN
    else:
        required["is_required"] = _BOOLEAN
    parameters = _object(required, optional, closed=closed)
    parameters |= _also_requires("max_length", when="type", equals="character")
    return _object({"output_type_id_params": parameters} | beside, closed=closed)


def _target_metadata(version: SchemaVersion) -> Schema:
    target_keys: Schema = {"type": ["object", "null"]}
    if version >= (4, 0, 0):
        target_keys["additionalProperties"] = _TEXT
    if version >= (5, 0, 0):
        target_keys |= {"minProperties": 1, "maxProperties": 1}
    target_types = ["continuous", "discrete", "date", "binary", "nominal", "ordinal", "compositional"]
    required = {
        "target_id": _TEXT | {"maxLength": 30},
        "target_name": _TEXT | {"maxLength": 100},
        "target_units": _TEXT | {"maxLength": 100},
        "target_keys": target_keys,
        "target_type": {"enum": target_types},
        "is_step_ahead": _BOOLEAN,
    }
    optional = {"description": _TEXT, "time_unit": {"enum": ["day", "week", "month"]}}
    if version >= (6, 0, 0):
        optional["additional_metadata"] = _ANY_OBJECT
    target = _object(required, optional, closed=version != (5, 1, 0))
    return target | _also_requires("time_unit", when="is_step_ahead", equals=True)


# admin.json


def _admin(version: SchemaVersion) -> Schema:
    closed = version >= (6, 0, 0)
    required = {
        "schema_version": _TEXT,
        "name": _TEXT,
        "maintainer": _TEXT,
        "contact": _object({}, {"name": _TEXT, "email": _TEXT | {"format": "email"}}, closed=closed),
        "file_format": _FILE_FORMATS,
        "timezone": _TEXT,
    }
    optional = {"zoltar_project_id": _INTEGER, "citation": _TEXT}
    repository = {"host": {"enum": ["github"]}, "owner": _TEXT, "name": _TEXT}
    if version < (3, 0, 0):
        required["repository_url"] = _TEXT
        optional |= {"repository_host": {"enum": ["GitHub"]}, "hub_models": _hub_models()}
    elif version < (6, 0, 0):
        required["repository"] = _object({}, repository, closed=False)
    else:
        required["repository"] = _object(repository, closed=True)
    if version >= (2, 0, 1):
        optional["cloud"] = _cloud(closed=closed)
    if version < (6, 0, 0):
        optional["model_output_dir"] = _TEXT
    else:
        optional["additional_metadata"] = _ANY_OBJECT
    return _object(required, optional, closed=True)


def _hub_models() -> Schema:
    abbreviation = _TEXT | {"pattern": "^[a-zA-Z0-9_+]+$", "maxLength": 16}
    keys = {
        "team_abbr": abbreviation,
        "model_abbr": abbreviation,
        "model_type": {"enum": ["baseline", "ensemble"]},
    }
    return {"type": "array", "items": _object({}, keys, closed=False)}


def _cloud(*, closed: bool) -> Schema:
    host_keys = {"name": {"enum": ["aws"]}, "storage_service": {"enum": ["s3"]}, "storage_location": _TEXT}
    cloud = _object({}, {"enabled": _BOOLEAN, "host": _object(host_keys, closed=closed)}, closed=closed)
    return cloud | _also_requires("host", when="enabled", equals=True)


# target-data.json


def _target_data() -> Schema:
    shared = {"observable_unit": _list(_TEXT), "versioned": _BOOLEAN}
    extra_columns = {"type": "object", "additionalProperties": {"enum": _R_TYPES}}
    required = {
        "schema_version": _TEXT,
        "observable_unit": _list(_TEXT, may_be_null=False),
        "date_col": _TEXT,
    }
    optional = {
        "versioned": _BOOLEAN,
        "time-series": _object({}, shared | {"non_task_id_schema": extra_columns}, closed=True),
        "oracle-output": _object({}, shared | {"has_output_type_ids": _BOOLEAN}, closed=True),
        "additional_metadata": _ANY_OBJECT,
    }
    return _object(required, optional, closed=True)
