"""Writing an import's files. Nothing is written if any would be invalid, and a stop loses nothing."""

import json
from collections.abc import Iterator

import pandas as pd

from hubcheck.checking.checker import Checker
from hubcheck.contents.contents import HubContents
from hubcheck.contents.target_files import data_set_paths
from hubcheck.errors import HubcheckError, problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.sources import Entry, Overlay
from hubcheck.findings import Finding
from hubcheck.hub.hub import Hub
from hubcheck.hub.target_config import TARGET_CONFIG_FILE, DataSet
from hubcheck.surveillance.oracle import StoredOracle
from hubcheck.surveillance.series import StoredSeries
from hubcheck.surveillance.stored_table import AS_OF, Contents, StoredTable
from hubcheck.texts import Few, Name, Text


def refuse_if_invalid(hub: Hub, rows_by_table: list[tuple[StoredTable, pd.DataFrame]]) -> None:
    """Check some rows as if they were all of the target data, so that old versions cost nothing."""
    stored = [path for data_set in DataSet for path in data_set_paths(hub, hub.files, data_set)]
    entries: dict[str, Entry | None] = dict.fromkeys(stored)
    for table, rows in rows_by_table:
        contents = table.contents_with(rows)
        entries |= {path: Entry.holding(content) for path, content in contents.items() if content}
    checker = Checker(HubContents(hub, Overlay(hub.files, entries)))
    for path in filter(entries.get, entries):
        for finding in checker.check(path).report.errors:
            # The figures of a place or a target that the hub has dropped stay where they are.
            if finding.fixable or finding.column not in hub.roles.subjects:
                raise _refusal(hub, path, finding)


def _refusal(hub: Hub, path: str, finding: Finding) -> HubcheckError:
    is_about_the_header = "column" in finding.rule
    if is_about_the_header and hub.target_config:
        config = Name(hub.config.path_of(TARGET_CONFIG_FILE))
        return problem("stored-columns", path=Name(path), reason=finding.message, config=config)
    reason = Text("problem.refused", message=finding.message, hint=finding.hint)
    return problem("target-invalid", path=Name(path), reason=reason)


def write_contents(hub: Hub, contents: Contents) -> Iterator[Text]:
    """Write files in their order, and say which have changed."""
    written = [
        path for path, content in contents.items() if content and write_atomically(hub.root / path, content)
    ]
    for path, content in contents.items():
        if content is None:
            (hub.root / path).unlink(missing_ok=True)
    if written:
        yield Text("template.wrote", path=Few([Name(path) for path in written]))


def missing_description(series: StoredSeries, oracle: StoredOracle) -> Contents:
    """Return target-data.json for data in hubcheck's own form, if the hub lacks it and may have it."""
    hub, unit = series.table.hub, series.unit
    config = hub.config
    schema = str(config.json("tasks.json").get("schema_version"))
    if config.has(TARGET_CONFIG_FILE) or not config.prefix or "/v6." not in schema:
        return {}
    has_usual_series = set(series.table.columns) == {*unit, "observation", AS_OF}
    has_usual_oracle = set(oracle.table.columns) == {*unit, "output_type", "output_type_id", "oracle_value"}
    if not (has_usual_series and has_usual_oracle and set(unit) <= set(hub.tasks.task_ids)):
        return {}
    description = {
        "schema_version": schema.replace("tasks-schema", "target-data-schema"),
        "observable_unit": unit,
        "date_col": unit[0],
        "time-series": {"versioned": True},
        "oracle-output": {"has_output_type_ids": True},
    }
    return {config.path_of(TARGET_CONFIG_FILE): json.dumps(description, indent=2).encode() + b"\n"}
