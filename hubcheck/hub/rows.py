"""The one statement of what a row may hold.

`ForecastRow` applies it to one row. The checks apply it to each column's distinct cells.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from hubcheck.hub.cells import Cell, CellType, DataType, distinct, simplest_type, typed
from hubcheck.hub.end_dates import DateRule, EndDates
from hubcheck.hub.roles import Roles, resolve_roles
from hubcheck.hub.settings import Settings
from hubcheck.hub.tasks import Bounds, ModelTask, OutputType, Round, Tasks

OUTPUT_COLUMNS = ("output_type", "output_type_id", "value")


@dataclass(frozen=True, eq=False)
class RowRules:
    """All that the configuration says about the rows of one entry of `rounds`."""

    round: Round
    tasks: Tasks
    settings: Settings
    # The date rules of validations.yml, and the date column of target-data.json.
    stock_dates: tuple[DateRule, ...] = ()
    observation_date: str | None = None

    # Columns

    @cached_property
    def columns(self) -> dict[str, str]:
        """Each column's name in the hub's files, by its hubverse name."""
        renamed = {str(name): own for name, own in self.settings.layout.columns.items()}
        return {name: renamed.get(name, name) for name in (*self.round.task_ids, *OUTPUT_COLUMNS)}

    @cached_property
    def roles(self) -> Roles:
        return resolve_roles([self.round], self.tasks.data_types, self.date_rules, self.observation_date)

    @cached_property
    def derived_task_ids(self) -> list[str]:
        """The task ids that follow from others, as an end date does."""
        return self.tasks.derived_in(self.round)

    @cached_property
    def free_task_ids(self) -> list[str]:
        """The task ids that are not derived. Together they tell one task from another."""
        return [name for name in self.round.task_ids if name not in self.derived_task_ids]

    # Each cell on its own

    @cached_property
    def cell_types(self) -> dict[str, CellType]:
        """What each task id and `output_type` may hold."""
        types = {}
        for name in self.round.task_ids:
            lists_na = any(task.values(name).lists_na for task in self.round.model_tasks)
            types[name] = CellType(self.tasks.data_types[name], self.round.allowed(name), lists_na=lists_na)
        types["output_type"] = CellType(DataType.TEXT, tuple(self.id_types))
        return types

    @cached_property
    def id_types(self) -> dict[str, CellType]:
        """What `output_type_id` may hold, by output type."""
        outputs_by_name: dict[str, list[OutputType]] = {}
        for name, output in self.round.outputs():
            outputs_by_name.setdefault(name, []).append(output)
        return {name: self._id_type(outputs) for name, outputs in outputs_by_name.items()}

    def _id_type(self, outputs: list[OutputType]) -> CellType:
        stored_as_text = self.tasks.data_types["output_type_id"] is DataType.TEXT
        sample_rules = [output.samples for output in outputs if output.samples]
        if sample_rules:
            lengths = [rule.max_length or 0 for rule in sample_rules]
            max_length = max(lengths) if all(lengths) else None
            data_type = DataType.TEXT if stored_as_text else DataType.INTEGER
            return CellType(data_type, None, stored_as_text, max_length)
        id_lists = [output.ids for output in outputs if output.ids]
        data_type = simplest_type(value for ids in id_lists for value in ids.listed)
        if data_type is DataType.INTEGER:
            data_type = DataType.DOUBLE  # They share a column with levels, and may be saved as 1.0.
        allowed = distinct(cell for ids in id_lists for cell in ids.allowed)
        return CellType(data_type, allowed, stored_as_text, lists_na=any(ids.lists_na for ids in id_lists))

    def ids_in_order(self, output_name: str, output: OutputType) -> list[str]:
        """Return an output type's ids: numbers and dates rising, and words as the hub lists them."""
        ids = tuple(cell for cell in output.ids.allowed if cell) if output.ids else ()
        return list(_in_order(ids, self.id_types[output_name].data_type))

    # Cells together

    def allowed_together(self, task: ModelTask, output: OutputType) -> dict[str, frozenset[Cell]]:
        """Return the cells that a row of this modelling task and output type may have, by column."""
        allowed = {name: task.values(name).allowed_set for name in self.free_task_ids}
        if output.ids:
            allowed["output_type_id"] = output.ids.allowed_set
        return allowed

    def bounds(self, output: OutputType, cells: Mapping[str, Cell]) -> Bounds:
        """Return the range of a row's value: that of its output type, narrowed by the hub's `bounds`."""
        all_bounds: list[Bounds] = [output.value]
        all_bounds += [extra for extra in self.settings.bounds if extra.where.items() <= cells.items()]
        return Bounds.model_construct(
            minimum=max(bounds.lowest for bounds in all_bounds),
            maximum=min(bounds.highest for bounds in all_bounds),
        )

    @cached_property
    def is_percentage(self) -> bool:
        return all(output.value.maximum == 100 for _, output in self.round.outputs())

    # Dates

    @cached_property
    def date_rules(self) -> list[DateRule]:
        """The date rules that the hub states, and whose columns this entry has."""
        stated = [rule for rule in (self.settings.dates, *self.stock_dates) if rule]
        return [rule for rule in dict.fromkeys(stated) if rule.columns <= set(self.round.task_ids)]

    @cached_property
    def end_dates(self) -> EndDates:
        roles = self.roles
        return EndDates(self.round, roles.horizon, roles.end_date, self.date_rules, self.settings.dates)


@lru_cache(maxsize=64)
def _in_order(ids: tuple[str, ...], data_type: DataType) -> tuple[str, ...]:
    return ids if data_type is DataType.TEXT else tuple(sorted(ids, key=lambda cell: typed(cell, data_type)))
