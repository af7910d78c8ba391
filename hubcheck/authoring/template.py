"""A new model's metadata and one round's rows, to be filled in."""

import json
from collections.abc import Iterator
from typing import Any

from hubcheck.checks.metadata import Registry, model_of
from hubcheck.checks.names import check_model_name
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.writers import csv_text
from hubcheck.findings import error
from hubcheck.hub.blank_rows import blank_outputs, blank_tasks
from hubcheck.hub.hub import Hub
from hubcheck.hub.metadata_schema import MetadataSchema
from hubcheck.hub.paths import ForecastName, metadata_paths
from hubcheck.hub.rows import RowRules
from hubcheck.texts import Few, Name, Text, translate


def write_templates(hub: Hub, model: str, round_id: str | None, lang: str) -> Iterator[Text]:
    """Says what it did. It never overwrites."""
    if fault := next(check_model_name(hub, model), None):
        raise problem("refused", message=fault.message, hint=fault.hint)
    others = [path for path in Registry(hub, hub.files).paths if model_of(path) != model]
    if twins := [path for path in others if model_of(path).lower() == model.lower()]:
        fault = error("name-taken", other=Name(twins[0]))
        raise problem("refused", message=fault.message, hint=fault.hint)
    if round_id is None:
        if not (window := hub.calendar.current(hub.calendar.now())):
            raise problem("no-open-round")
        round_id = window.round_id
    rules = hub.row_rules(round_id)
    stem = ForecastName(round_id, model, "", hub.paths.patterns[0]).stem
    files = {
        tuple(f"{stem}.{suffix}" for suffix in ("csv", *hub.formats(round_id))): _forecast(rules, round_id)
    }
    if hub.metadata_schema:
        files = {tuple(metadata_paths(model)): _metadata(hub.metadata_schema, model, lang)} | files
    for paths, content in files.items():
        if existing := next(filter(hub.files.get, paths), None):
            yield Text("template.kept", path=Name(existing))
        else:
            write_atomically(hub.root / paths[0], content)
            yield Text("template.wrote", path=Name(paths[0]))
    yield Text("template.next", closes=hub.calendar.window(round_id).closes, zone=Name(hub.admin.timezone))


def _forecast(rules: RowRules, round_id: str) -> str:
    rows = (cells | ids for task, cells in blank_tasks(rules, round_id) for ids in blank_outputs(rules, task))
    lines = ([*(row[name] or "NA" for name in list(rules.columns)[:-1]), ""] for row in rows)
    return csv_text([rules.columns.values(), *lines])


def _metadata(schema: MetadataSchema, model: str, lang: str) -> str:
    team, _, own = model.partition("-")
    known = {"team_abbr": team, "model_abbr": own, "model_id": model}
    lines = [f"# {translate(Text('template.intro'), lang)}", *_entries(schema, (), known, lang)]
    root = schema.at(())
    if optional := [key for key in root.get("properties", ()) if key not in root.get("required", ())]:
        lines += ["", f"# {translate(Text('template.optional'), lang)}", *(f"# {key}:" for key in optional)]
    return "\n".join(lines) + "\n"


def _entries(
    schema: MetadataSchema, path: tuple[str | int, ...], known: dict[str, str], lang: str
) -> Iterator[str]:
    for key in schema.at(path).get("required", ()) if len(path) < 6 else ():
        part = schema.at((*path, key))
        if schema.at((*path, key, 0)).get("required"):
            first, *rest = _entries(schema, (*path, key, 0), {}, lang)
            yield from (f"{key}:", f"  - {first}", *(f"    {line}" for line in rest))
        elif part.get("required"):
            yield from (f"{key}:", *(f"  {line}" for line in _entries(schema, (*path, key), {}, lang)))
        elif key in known:
            yield f"{key}: {json.dumps(known[key])}"
        else:
            yield f"{key}: {'false' if part.get('type') == 'boolean' else ''}{_remark(part, lang)}".rstrip()


def _remark(part: dict[str, Any], lang: str) -> str:
    choices = part.get("enum") or (part.get("examples") if "pattern" in part else None) or []
    if len(choices) > 1:
        return f" # {translate(Text('template.choices', choices=Few([Name(c) for c in choices], 25)), lang)}"
    return (
        f" # {translate(Text('template.longest', limit=part['maxLength']), lang)}"
        if "maxLength" in part
        else ""
    )
