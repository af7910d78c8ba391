"""A new model's metadata and one round's rows, to be filled in."""

import json
from collections.abc import Iterator
from itertools import islice, product
from typing import Any

from hubcheck.checks.names import check_model_name
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.writers import csv_text
from hubcheck.hub.cells import Cell, as_date
from hubcheck.hub.hub import Hub
from hubcheck.hub.metadata_schema import MetadataSchema
from hubcheck.hub.paths import ForecastName, metadata_paths
from hubcheck.hub.rows import RowRules
from hubcheck.hub.tasks import ModelTask
from hubcheck.texts import Few, Name, Text, translate

# Where a hub allows more than this, the template keeps to required values, or to the first optional one.
MOST_ROWS = 50_000


def write_templates(hub: Hub, model: str, round_id: str | None, lang: str) -> Iterator[Text]:
    """Says what it did. It never overwrites."""
    if fault := next(check_model_name(hub, model), None):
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
    rows = list(islice(_rows(rules, round_id, in_full=True), MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        rows = list(islice(_rows(rules, round_id, in_full=False), rules.settings.limits.rows))
    cells = ([*(row[name] or "NA" for name in list(rules.columns)[:-1]), ""] for row in rows)
    return csv_text([rules.columns.values(), *cells])


def _rows(rules: RowRules, round_id: str, *, in_full: bool) -> Iterator[dict[str, Cell]]:
    dates = {rule.end: rule for rule in rules.implied_dates}
    for task in rules.round.model_tasks:
        choices = {
            name: values.allowed
            if in_full and name not in rules.derived
            else values.needed or values.allowed[:1]
            for name in rules.round.task_ids
            if (values := task.values(name)) and name not in dates
        }
        if name := rules.round.id_column:
            choices[name] = (round_id,) if round_id in task.values(name).allowed_set else ()
        for cells in product(*choices.values()):
            row = dict(zip(choices, cells, strict=True))
            for name, rule in dates.items():
                start, horizon = as_date(row.get(rule.start)), row.get(rule.horizon) if rule.horizon else "0"
                row[name] = str(rule.expected(start, int(horizon))) if start and horizon else None
            if all(row[name] in task.values(name).allowed_set for name in dates):
                yield from (row | output for output in _outputs(rules, task))


def _outputs(rules: RowRules, task: ModelTask) -> Iterator[dict[str, Cell]]:
    """The required output types, or else the quantiles, or else the first."""
    usual = "quantile" if "quantile" in task.output_type else next(iter(task.output_type))
    for name in [name for name, output in task.output_type.items() if output.required] or [usual]:
        output = task.output_type[name]
        first = (
            rules.round.model_tasks.index(task)
            * (output.samples.max_samples_per_task if output.samples else 0)
            + 1
        )
        samples = range(first, first + output.samples.min_samples_per_task) if output.samples else ()
        for cell in output.ids.allowed if output.ids else map(str, samples):
            yield {"output_type": name, "output_type_id": cell}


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
