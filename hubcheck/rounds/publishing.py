"""Saving a forecast that the hub makes itself. It is held to the same checks as a team's."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import yaml

from hubcheck.authoring.saving import published_path, usual_format
from hubcheck.checking.checker import Checker, validity_checker
from hubcheck.checking.rules.gaps import lacks_only_output_types
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast_file import read_named_forecast
from hubcheck.contents.models import NAME_KEYS, Models
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.readers import FORMATS
from hubcheck.files.sources import Entry
from hubcheck.files.writers import table_bytes
from hubcheck.findings import errors_among
from hubcheck.hub.hub import Hub
from hubcheck.hub.json_schema import JsonSchema
from hubcheck.hub.own_models import OwnModel
from hubcheck.hub.paths import ForecastName, metadata_paths
from hubcheck.reading.stored_types import in_hub_types
from hubcheck.texts import Markup, Name, Text


class OwnFile(NamedTuple):
    """A forecast of the hub's own that has passed the checks. With `out`, it is not for the hub."""

    kind: OwnModel
    name: ForecastName
    content: bytes
    row_count: int
    out: Path | None
    notes: list[Text]

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def path(self, hub: Hub) -> str:
        return published_path(hub, self.name)


def own_file(
    hub: Hub, kind: OwnModel, name: ForecastName, rows: pd.DataFrame, out: Path | None = None
) -> OwnFile:
    """Return the file for rows that have the hubverse's column names, and cells in the hub's spelling."""
    name = replace(name, suffix=_choose_format(hub, name, out))
    rules = hub.row_rules(name.round_id)
    arrays = {column: pa.array(rows[column], pa.string(), from_pandas=True) for column in rules.cell_types}
    arrays["output_type_id"] = pa.array(rows["output_type_id"], pa.string(), from_pandas=True)
    arrays["value"] = pa.array(rows["value"], from_pandas=True)
    content = table_bytes(in_hub_types(arrays, rules), name.suffix)
    checked = validity_checker(hub).check_content(
        name.path, read_named_forecast(hub, Entry.holding(content), name)
    )
    errors, notes = errors_among(checked.findings), []
    if errors:
        facts = {"model": Name(name.model), "reason": errors[0].message}
        if not checked.forecast or not lacks_only_output_types(checked.forecast, errors):
            raise problem("own-invalid", **facts)
        notes.append(Text("saved.lacks-types", **facts))
    return OwnFile(kind, name, content, len(rows), out, notes)


def publish(hub: Hub, file: OwnFile) -> Iterator[Text]:
    """Write a forecast, and its metadata if it has none. Yield a line on each."""
    yield from file.notes
    model = file.name.model
    if not file.out and hub.metadata_schema and not Models(hub, hub.files).is_registered(model):
        yield _register(hub, hub.metadata_schema, file.kind, model)
    path = Name(file.out or file.path(hub))
    has_changed = write_atomically(file.out or hub.root / path, file.content)
    yield Text("saved.new" if has_changed else "saved.same", path=path, count=file.row_count)


def _choose_format(hub: Hub, name: ForecastName, out: Path | None) -> str:
    """Return the format of `out`, or that of the file to be replaced, or else the hub's first."""
    suffix = out.suffix[1:].lower() if out else None
    return suffix if suffix and suffix in FORMATS else usual_format(hub, name)


def _register(hub: Hub, schema: JsonSchema, kind: OwnModel, model: str) -> Text:
    """Write metadata with the keys that the hub requires, as far as hubcheck knows their values."""
    known = _what_is_known(hub, kind, model)
    top_level = schema.at(())
    allowed_keys = set(top_level.get("properties", known))
    keys = {*top_level.get("required", ()), "designated_model"} & allowed_keys
    if "model_id" not in keys:
        keys.update(NAME_KEYS)
    content = {key: value for key, value in known.items() if key in keys}
    path = metadata_paths(model)[0]
    write_atomically(hub.root / path, yaml.safe_dump(content, sort_keys=False, allow_unicode=True, width=200))
    is_valid = Checker(HubContents(hub)).check(path).report.ok
    return Text("template.wrote" if is_valid else "saved.incomplete", path=Name(path))


def _what_is_known(hub: Hub, kind: OwnModel, model: str) -> dict[str, Any]:
    team, _, own_name = model.partition("-")
    contact = hub.admin.contact if isinstance(hub.admin.contact, dict) else {}
    contributor = {"name": contact.get("name"), "affiliation": hub.name, "email": contact.get("email")}
    is_ensemble = kind is OwnModel.ENSEMBLE
    method = str(Text("baseline.method"))
    if is_ensemble:
        settings = next(ensemble for ensemble in hub.settings.ensembles if ensemble.model == model)
        key = "ensemble.trained-method" if settings.weights is None else "ensemble.method"
        method = str(Text(key, average=Markup(settings.method)))
    return {
        "team_name": hub.name[:49],
        "team_abbr": team,
        "model_name": f"Hub {own_name}",
        "model_abbr": own_name,
        "model_id": model,
        "model_version": "1.0",
        "model_contributors": [contributor],
        "website_url": hub.admin.website,
        "license": "CC-BY-4.0",
        "designated_model": False,
        "data_inputs": "The hub's forecasts." if is_ensemble else "The hub's target data.",
        "methods": method,
        "methods_long": method,
        "ensemble_of_models": is_ensemble,
        "ensemble_of_hub_models": is_ensemble,
    }
