"""The columns that a hub's target data should have."""

from dataclasses import dataclass

from hubcheck.hub.cells import CellType, DataType, distinct
from hubcheck.hub.hub import Hub
from hubcheck.hub.target_config import DataSet
from hubcheck.hub.tasks import R_TYPES

_OUTPUT_TYPES = {"output_type": DataType.TEXT, "output_type_id": DataType.TEXT}


@dataclass(frozen=True)
class TargetColumns:
    """The columns of one data set, without the one that holds the figures."""

    cell_types: dict[str, CellType]
    required: list[str]
    others_allowed: bool
    # The columns that tell one row from another.
    unit: list[str]


def target_columns(hub: Hub, data_set: DataSet) -> TargetColumns:
    """Return what target-data.json says of a data set's columns, or else what follows from tasks.json."""
    is_series = data_set is DataSet.TIME_SERIES
    data_types = {name: hub.tasks.data_types.get(name, DataType.TEXT) for name in hub.task_columns}
    data_types |= {hub.observation_date: DataType.DATE, "as_of": DataType.DATE}
    if not is_series:
        data_types |= _OUTPUT_TYPES

    config = hub.target_config
    if config:
        unit = list(config.unit_of(data_set))
        unit += [name for name in hub.task_columns if name not in (*hub.tasks.task_ids, *unit)]
        if config.is_versioned(data_set):
            unit.append("as_of")
        if not is_series and config.oracle_output.has_output_type_ids:
            unit += _OUTPUT_TYPES
        data_types = {name: data_types.get(name, DataType.TEXT) for name in unit}
        for name, r_type in config.of(data_set).non_task_id_schema.items():
            data_types[name] = R_TYPES[r_type]
        required = list(data_types)
    else:
        unit = list(data_types)
        required = list(hub.row_rules().roles.targets)
        if is_series:
            required.append(hub.observation_date)

    if not is_series:
        # An oracle gives each task one truth, whatever its version.
        unit = [name for name in unit if name != "as_of"]
    cell_types = {name: _cell_type(hub, name, data_type, unit) for name, data_type in data_types.items()}
    return TargetColumns(cell_types, required, is_series and not config, unit)


def _cell_type(hub: Hub, name: str, data_type: DataType, unit: list[str]) -> CellType:
    if name == "output_type":
        return CellType(DataType.TEXT, distinct(output_name for output_name, _ in hub.tasks.outputs()))
    if name == "as_of":
        return CellType(data_type)
    # Dates are not held to the hub's lists, since observations go back before the first round.
    if name in hub.task_columns and data_type is not DataType.DATE:
        return CellType(data_type, hub.allowed(name))
    return CellType(data_type, optional=name not in unit or name in hub.tasks.data_types)
