"""Saving a forecast that the hub makes itself. It is held to the same checks as a team's."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import pyarrow as pa
import yaml

from hubcheck.checks.checker import Checker
from hubcheck.checks.forecast.content import ContentChecker
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.readers import FORMATS
from hubcheck.files.sources import Entry
from hubcheck.files.writers import table_bytes
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName, metadata_paths
from hubcheck.reading.sheet import ARROW_TYPES
from hubcheck.texts import Name, Text
from hubcheck.weekly.submissions import forecast_paths

OwnModel = Literal["baseline", "ensemble"]


def held_forecasts(hub: Hub, model: str, round_id: str) -> list[ForecastName]:
    names = filter(None, forecast_paths(hub).values())
    return [name for name in names if (name.model, name.round_id) == (model, round_id)]


def save_forecast(
    hub: Hub, kind: OwnModel, name: ForecastName, rows: pd.DataFrame, out: Path | None
) -> Iterator[Text]:
    """`rows` have hubverse column names and cells in the hub's spelling. With `out` the hub is untouched."""
    rules, formats = hub.row_rules(name.round_id), hub.formats(name.round_id)
    held = [old.suffix for old in held_forecasts(hub, name.model, name.round_id) if old.stem == name.stem]
    suffixes = [out.suffix[1:].lower()] if out else [suffix for suffix in held if suffix in formats]
    name = replace(name, suffix=next(suffix for suffix in (*suffixes, *formats) if suffix in FORMATS))
    columns = {
        own: pa.array(rows[column], None if column == "value" else pa.string(), from_pandas=True).cast(
            ARROW_TYPES[hub.tasks.kinds[column]]
        )
        for column, own in rules.columns.items()
    }
    content = table_bytes(pa.table(columns), name.suffix)
    checked = ContentChecker(hub, warns=False).check_file(Entry.holding(content), name.suffix, name.round_id)
    if faults := [finding for finding in checked.findings if finding.severity == "error"]:
        raise problem("own-invalid", model=Name(name.model), reason=faults[0].message)
    if not out:
        yield from _register(hub, kind, name.model)
    is_new = write_atomically(out or hub.root / name.path, content)
    yield Text("saved.new" if is_new else "saved.same", path=Name(out or name.path), count=len(rows))


def _register(hub: Hub, kind: OwnModel, model: str) -> Iterator[Text]:
    if not hub.metadata_schema or any(map(hub.files.get, metadata_paths(model))):
        return
    path, keys = metadata_paths(model)[0], hub.metadata_schema.at(())
    known = _metadata(hub, kind, model)
    wanted = {*keys.get("required", ()), "designated_model"} & set(keys.get("properties", known))
    if "model_id" not in wanted:
        wanted |= {"team_abbr", "model_abbr"}
    content = {key: value for key, value in known.items() if key in wanted}
    write_atomically(hub.root / path, yaml.safe_dump(content, sort_keys=False, allow_unicode=True, width=200))
    is_valid = Checker(hub, hub.files).check(path).ok
    yield Text("template.wrote" if is_valid else "saved.incomplete", path=Name(path))


def _metadata(hub: Hub, kind: OwnModel, model: str) -> dict[str, Any]:
    team, _, own = model.partition("-")
    contact = hub.admin.contact if isinstance(hub.admin.contact, dict) else {}
    method = str(Text(f"{kind}.method"))
    contributor = {"name": contact.get("name"), "affiliation": hub.name, "email": contact.get("email")}
    return {
        "team_name": hub.name[:49],
        "team_abbr": team,
        "model_name": f"Hub {kind}",
        "model_abbr": own,
        "model_id": model,
        "model_version": "1.0",
        "model_contributors": [contributor],
        "website_url": hub.admin.website,
        "license": "CC-BY-4.0",
        "designated_model": False,
        "data_inputs": "The hub's target data." if kind == "baseline" else "The hub's forecasts.",
        "methods": method,
        "methods_long": method,
        "ensemble_of_models": kind == "ensemble",
        "ensemble_of_hub_models": kind == "ensemble",
    }
