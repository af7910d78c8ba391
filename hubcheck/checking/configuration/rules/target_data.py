"""target-data.json against the task ids of tasks.json."""

from collections.abc import Iterator

from hubcheck.checking.configuration.loading import TARGET_DATA
from hubcheck.checking.rules.inputs import FileOfHub
from hubcheck.checking.rules.registry import rule
from hubcheck.files.yaml.reader import KeyPath
from hubcheck.findings import Family, Finding, error
from hubcheck.hub.cells import DataType
from hubcheck.hub.target_config import DataSet
from hubcheck.texts import Few, Name, dotted

# Target data has these columns for its own ends.
_RESERVED_COLUMNS = {"observation", "oracle_value", "output_type", "output_type_id", "as_of"}


@rule("observable-unit", family=Family.CONFIGURATION)
def target_data_matches_the_task_ids(checked: FileOfHub) -> Iterator[Finding]:
    """Report columns of target-data.json that are not what tasks.json makes them."""
    file, hub = checked.file, checked.hub
    config = hub.target_config if file.name == TARGET_DATA and file.loads else None
    if config is None:
        return
    task_ids = hub.tasks.task_ids
    if config.date_col in task_ids and hub.tasks.data_types[config.date_col] is not DataType.DATE:
        yield error("observable-unit.date", file.place(("date_col",)), column=config.date_col)

    units: dict[KeyPath, list[str] | None] = {("observable_unit",): config.observable_unit}
    for data_set in DataSet:
        units[data_set.value, "observable_unit"] = config.of(data_set).observable_unit
    for path, unit in units.items():
        if not unit:
            continue
        place = file.place(path)
        unknown = [name for name in unit if name not in task_ids and name != config.date_col]
        if unknown:
            allowed = [Name(name) for name in task_ids]
            yield error("observable-unit", place, key=dotted(path), found=Few(unknown), allowed=allowed)
        needed = [config.date_col, *(name for name in hub.roles.targets if len(hub.tasks.allowed(name)) > 1)]
        lacking = [Name(name) for name in dict.fromkeys(needed) if name not in unit]
        if lacking:
            yield error("observable-unit.lacking", place, key=dotted(path), columns=lacking)

    for name in config.time_series.non_task_id_schema:
        if name in task_ids or name in _RESERVED_COLUMNS:
            place = file.place((DataSet.TIME_SERIES.value, "non_task_id_schema", name))
            yield error("observable-unit.extra", place, column=name)
