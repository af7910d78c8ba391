"""What holds for the time series alone."""

from collections.abc import Iterator

import numpy as np

from hubcheck.checking.rules.target.tables import TARGET_COLUMNS, TARGET_TASK, describe
from hubcheck.checking.rules.values import OUT_OF_RANGE
from hubcheck.contents.contents import HubContents
from hubcheck.contents.target_files import rows_by_model_task
from hubcheck.findings import Finding, error, warning
from hubcheck.hub.target_config import DataSet
from hubcheck.hub.tasks import PROBABILITY_TYPES, TargetMetadata
from hubcheck.reading.target_table import TargetFile
from hubcheck.texts import Name

_COLUMNS_OF_FORECASTS = ("output_type", "output_type_id", "oracle_value")
_TYPES_WITHOUT_A_SERIES = ("date", "nominal", "ordinal")


@TARGET_COLUMNS
def series_has_no_columns_of_forecasts(file: TargetFile) -> Iterator[Finding]:
    """Report columns that belong to forecasts and oracle output."""
    found = [Name(name) for name in file.table.names if name in _COLUMNS_OF_FORECASTS]
    if file.data_set is DataSet.TIME_SERIES and found and file.mended.matched.has_right_columns:
        yield error("target-columns.forecast", file.table.header, column=found[0], found=found)


@TARGET_TASK
def targets_may_have_a_series(file: TargetFile, contents: HubContents) -> Iterator[Finding]:
    """Report figures of a target that is a category or a date, or that is not forecast step by step."""
    if file.data_set is not DataSet.TIME_SERIES:
        return
    is_of_a_task = np.zeros(file.table.rows, bool)
    may_have_series = np.zeros(file.table.rows, bool)
    for model_task, rows in rows_by_model_task(contents.hub, file):
        is_of_a_task |= rows
        for target in model_task.target_metadata or [TargetMetadata()]:
            if target.is_step_ahead is not False and target.target_type not in _TYPES_WITHOUT_A_SERIES:
                may_have_series |= rows & _rows_of_target(file, target)
    wrong_rows = is_of_a_task & ~may_have_series
    if wrong_rows.any():
        names = [name for name in contents.hub.roles.targets if name in file.columns]
        unit = describe(file, wrong_rows.argmax(), names or file.unit)
        yield error("target-task.series", file.table.place(wrong_rows), unit=unit)


def _rows_of_target(file: TargetFile, target: TargetMetadata) -> np.ndarray:
    rows = np.ones(file.table.rows, bool)
    for name, value in (target.target_keys or {}).items():
        if name in file.columns:
            rows &= file.columns[name].among(value if isinstance(value, list) else [value])
    return rows


@OUT_OF_RANGE
def figures_are_possible(file: TargetFile, contents: HubContents) -> Iterator[Finding]:
    """Warn of figures that no forecast of their target could give. Surveillance does publish corrections."""
    if file.data_set is not DataSet.TIME_SERIES or not file.numbers:
        return
    values = file.numbers.values
    has_range = np.zeros(file.table.rows, bool)
    is_possible = np.isnan(values)
    for model_task, rows in rows_by_model_task(contents.hub, file):
        for name, output in model_task.output_type.items():
            if name in PROBABILITY_TYPES:
                continue
            bounds = contents.hub.row_rules().bounds(output, {})
            # The counts behind a forecast's shares have no upper bound.
            is_outside = bounds.is_below(values) if model_task.forecasts_shares else bounds.is_outside(values)
            has_range |= rows
            is_possible |= rows & ~is_outside
    wrong_rows = has_range & ~is_possible
    if wrong_rows.any():
        figure = file.numbers.text(wrong_rows.argmax())
        yield warning(
            "out-of-range.observed", file.table.place(wrong_rows), column="observation", found=figure
        )
