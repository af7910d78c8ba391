"""Keeping the oracle output in step with the time series, whatever columns the hub has given it."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from hubcheck.analysis import frames
from hubcheck.contents.merged import date_rules_for
from hubcheck.contents.observations import only_cells
from hubcheck.errors import problem
from hubcheck.hub.cells import spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.target_columns import target_columns
from hubcheck.hub.target_config import TARGET_CONFIG_FILE, DataSet
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.surveillance.series import are_the_same_figures
from hubcheck.surveillance.stored_table import AS_OF, StoredTable
from hubcheck.texts import Name, Text, few_names

_VALUE = DataSet.ORACLE_OUTPUT.value_column
_OUTPUT_COLUMNS = ["output_type", "output_type_id"]


@dataclass(frozen=True)
class StoredOracle:
    table: StoredTable
    # The date column of the time series, and then the task ids that tell one series from another.
    unit: list[str]

    @classmethod
    def of(cls, hub: Hub, unit: list[str]) -> "StoredOracle":
        """Return the hub's oracle output, or a new one. Raises HubcheckError if figures do not fit it."""
        data_set = DataSet.ORACLE_OUTPUT
        table = StoredTable.find(hub, data_set) or StoredTable.new(hub, data_set, _new_columns(hub, unit))
        oracle = cls(table, unit)
        path = table.name if table.paths else Name(hub.config.path_of(TARGET_CONFIG_FILE))
        for name in (*unit[1:], _VALUE):
            if name not in table.columns and name not in only_cells(hub):
                raise problem("stored-lacks", path=path, column=Name(name))
        if not oracle._date_column and not oracle._names_rounds:
            raise problem("stored-lacks", path=path, column=Name(unit[0]))
        return oracle

    @property
    def _hub(self) -> Hub:
        return self.table.hub

    @property
    def _date_column(self) -> str | None:
        return next(
            (name for name in (self.unit[0], self._hub.roles.end_date) if name in self.table.columns), None
        )

    @property
    def _names_rounds(self) -> bool:
        """Whether a figure has a row for each round that forecast it."""
        roles = self._hub.roles
        return roles.round != self._date_column and {roles.round, roles.horizon} <= set(self.table.columns)

    def updated(
        self, stored: pd.DataFrame, figures: pd.DataFrame, imported: pd.DataFrame, as_of: dt.date
    ) -> pd.DataFrame:
        """Return the oracle with rows for all `figures`.

        A stored row changes only if its figure is among the `imported`, and goes if that is now no figure.
        """
        rows = self._with_their_figures(stored)
        is_a_quantity = self._is_a_quantity(rows)
        values = rows[self.unit].merge(figures, "left", on=self.unit)["observation"].set_axis(rows.index)
        is_imported = is_a_quantity & frames.is_among(rows, imported[self.unit])
        is_revised = is_imported & ~are_the_same_figures(values, rows[_VALUE])
        rows[_VALUE] = values.where(is_revised, rows[_VALUE])
        if AS_OF in rows:
            rows[AS_OF] = rows[AS_OF].where(~is_revised, str(as_of))

        lacking = figures[~frames.is_among(figures, rows.loc[is_a_quantity, self.unit])]
        added = self._rows_for(self._listed(lacking), rows[is_a_quantity]).assign(as_of=str(as_of))
        kept = rows[~(is_revised & values.isna())]
        oracle = pd.concat([kept, added.reindex(columns=kept.columns)], ignore_index=True)
        was_in_order = rows.sort_values(self.unit, kind="stable").index.is_monotonic_increasing
        return oracle.sort_values(self.unit, kind="stable") if was_in_order else oracle

    def notes(self, stored: pd.DataFrame, known: pd.DataFrame, figures: pd.DataFrame) -> Iterator[Text]:
        """Say what an import of `figures` leaves to the hub, and which of the hub's own it replaces."""
        rows = self._with_their_figures(stored)
        is_a_quantity = self._is_a_quantity(rows)
        if not is_a_quantity.all():
            types = few_names(rows.loc[~is_a_quantity, "output_type"])
            yield Text("source.categories", path=self.table.name, types=types)
        own = rows[is_a_quantity & ~frames.is_among(rows, known[self.unit])].merge(figures, on=self.unit)
        replaced = own[~are_the_same_figures(own["observation"], own[_VALUE])]
        if len(replaced):
            count = len(replaced.drop_duplicates(self.unit))
            days = few_names(replaced[self.unit[0]])
            yield Text("source.oracle-replaced", count=count, path=self.table.name, days=days)

    def _with_their_figures(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Add the columns of `unit` that the oracle leaves unsaid."""
        only = only_cells(self._hub)
        rows = rows.assign(**{name: only[name] for name in self.unit[1:] if name not in rows})
        if self._date_column:
            return rows.assign(**{self.unit[0]: rows[self._date_column]})
        return rows.merge(self._rounds_and_horizons, "left")

    def _is_a_quantity(self, rows: pd.DataFrame) -> "pd.Series[bool]":
        if "output_type" not in rows:
            return pd.Series(True, rows.index)
        return ~rows["output_type"].isin(PROBABILITY_TYPES)

    def _listed(self, figures: pd.DataFrame) -> pd.DataFrame:
        """Keep the dates and other cells that some task has, since hubValidations takes no others."""
        hub = self._hub
        for name in self.unit:
            task_id = hub.roles.end_date if name == hub.observation_date else name
            if task_id:
                figures = figures[figures[name].isin(hub.allowed(task_id))]
        return figures

    def _rows_for(self, figures: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
        """Give each figure its target's horizons and output types: the oracle's, or those of tasks.json."""
        hub = self._hub
        targets = [name for name in hub.roles.targets if name in self.unit]
        own_columns = [name for name in (hub.roles.horizon, *_OUTPUT_COLUMNS) if name in self.table.columns]
        tables = [figures.iloc[:0]]
        for _, of_target in figures.groupby(targets) if targets else [((), figures)]:
            alike = stored[frames.is_among(stored, of_target[targets])] if targets else stored
            kinds = alike if len(alike) else self._kinds_in_tasks(of_target[targets])
            if own_columns:
                of_target = of_target.merge(kinds[own_columns].drop_duplicates(), "cross")
            if self._names_rounds:
                of_target = of_target.merge(self._rounds_and_horizons)
            tables.append(of_target)
        rows = pd.concat(tables).rename(columns={"observation": _VALUE})
        if self._date_column:
            rows[self._date_column] = rows[self.unit[0]]
        return rows.assign(**{name: cell for name, cell in only_cells(hub).items() if name not in rows})

    def _kinds_in_tasks(self, target: pd.DataFrame) -> pd.DataFrame:
        """Return each horizon of a target, with the output type that its truth is stored under."""
        hub, horizon = self._hub, self._hub.roles.horizon or ""
        names = [name for name in target.columns if name in hub.tasks.task_ids]
        tasks = [
            task
            for task in hub.tasks.model_tasks
            if all(target[name].isin(task.values(name).allowed).all() for name in names)
        ]
        offered = [name for task in tasks for name in task.output_type if name not in PROBABILITY_TYPES]
        output_type = "quantile" if "quantile" in offered or not offered else offered[0]
        if not offered and "output_type" in self.table.columns:
            tasks = []  # Only the hub knows which category a figure falls in.
        horizons = list(dict.fromkeys(cell for task in tasks for cell in task.values(horizon).allowed))
        horizons = horizons or ([None] if tasks else [])
        return pd.DataFrame({horizon: horizons, "output_type": output_type, "output_type_id": None})

    @cached_property
    def _rounds_and_horizons(self) -> pd.DataFrame:
        """Each round with each of its horizons, and the day that they are about."""
        hub, roles = self._hub, self._hub.roles
        round_column, horizon = roles.round or "", roles.horizon or ""
        date_rules, _ = date_rules_for(hub, hub.calendar.windows[-1].round_id)
        rows = []
        for round_id, entry in hub.rounds.items():
            for cell in entry.allowed(horizon):
                task = {round_column: round_id, horizon: cell}
                usual_day = hub.row_rules(round_id).end_dates.of(round_id, task)
                day = date_rules[0].end_of_row(task) if date_rules else usual_day
                rows.append(task | {self.unit[0]: spell(day)})
        return pd.DataFrame(rows, columns=[round_column, horizon, self.unit[0]])


def _new_columns(hub: Hub, unit: list[str]) -> list[str]:
    if not hub.target_config:
        return [*unit, *_OUTPUT_COLUMNS, _VALUE]
    stated = target_columns(hub, DataSet.ORACLE_OUTPUT).required
    columns = [name for name in dict.fromkeys([*unit, *stated]) if name in stated and name != AS_OF]
    return [*columns, _VALUE, *([AS_OF] if AS_OF in stated else [])]
