"""A new model's metadata and one round's rows, to be filled in."""

import difflib
from collections.abc import Iterator

from hubcheck.authoring.blank_metadata import blank_metadata
from hubcheck.authoring.blank_rows import blank_table, tasks_to_write
from hubcheck.checking.rules.names import model_name_findings
from hubcheck.contents.models import Models
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.sources import entry_on_disk
from hubcheck.files.writers import csv_text
from hubcheck.findings import error
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName, metadata_paths, model_of
from hubcheck.texts import Name, Text

_LIKENESS_OF_A_TYPO = 0.85


def write_templates(
    hub: Hub, model: str, round_id: str | None, folder: str | None, lang: str, *, as_workbook: bool = False
) -> Iterator[Text]:
    """Write those of a model's two files that do not exist yet, and yield a line on each."""
    refuse_wrong_name(hub, model)
    round_id = round_id or hub.calendar.open_or_next().round_id
    pattern, *other_patterns = hub.paths.patterns_of(folder)
    tasks, notes = tasks_to_write(hub, round_id)
    yield from notes
    yield from _note_on_a_typo(hub, model)
    if hub.metadata_schema:
        yield _write_unless_present(
            hub, metadata_paths(model), blank_metadata(hub.metadata_schema, model, lang)
        )
    stem = ForecastName(round_id, model, "", pattern).stem
    if as_workbook:
        from hubcheck.authoring.blank_workbook import blank_workbook

        yield _write_unless_present(hub, [f"{stem}.xlsx"], blank_workbook(hub, round_id, tasks, lang))
    else:
        paths = [f"{stem}.{suffix}" for suffix in ("csv", *hub.formats(round_id))]
        yield _write_unless_present(hub, paths, csv_text(blank_table(hub.row_rules(round_id), tasks)))
    if other_patterns:
        yield Text("saved.first-folder", choices=list(hub.paths.folder_names.values()))
    if "csv" not in hub.formats(round_id) and not as_workbook:
        yield Text("template.convert", format=Name(hub.formats(round_id)[0]), path=Name(f"{stem}.csv"))
    window = hub.calendar.window(round_id)
    if window.is_late(hub.calendar.now()):
        yield Text("template.closed", round=round_id, closes=window.closes)
    else:
        yield Text("template.next", closes=window.closes, zone=Name(hub.admin.timezone))


def _note_on_a_typo(hub: Hub, model: str) -> Iterator[Text]:
    """Ask whether a new model's name is a slip for that of a known one."""
    known = [model_of(path) for path in Models(hub, hub.files).paths]
    similar = difflib.get_close_matches(model, known, n=1, cutoff=_LIKENESS_OF_A_TYPO)
    if similar and model not in known:
        yield Text("template.typo", model=Name(model), guess=Name(similar[0]))


def refuse_wrong_name(hub: Hub, model: str) -> None:
    """Raise HubcheckError for a name that the hub does not allow, or that another model has."""
    faults = list(model_name_findings(hub.settings.names, model))
    for path in Models(hub, hub.files).namesakes(model):
        if model_of(path) != model:
            faults.append(error("name-taken", other=Name(path)))
    if faults:
        raise problem("refused", message=faults[0].message, hint=faults[0].hint)


def _write_unless_present(hub: Hub, possible_paths: list[str], content: str | bytes) -> Text:
    """Write to the first of the paths that a file could have, unless it has any of them."""
    for path in possible_paths:
        if entry_on_disk(hub.root / path):
            return Text("template.kept", path=Name(path))
    write_atomically(hub.root / possible_paths[0], content)
    return Text("template.wrote", path=Name(possible_paths[0]))
