"""The stored time series, in which each `as_of` holds all that was known on its day."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.columns import Mask, group
from hubcheck.contents.forecast import day_numbers
from hubcheck.contents.newest_versions import FEWEST_ROWS, is_newest_version, oldest_version_kept
from hubcheck.contents.observations import only_cells
from hubcheck.errors import problem
from hubcheck.hub.cells import Cells, as_date, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.target_columns import target_columns
from hubcheck.hub.target_config import TARGET_CONFIG_FILE, DataSet
from hubcheck.surveillance.stored_table import AS_OF, StoredTable
from hubcheck.texts import Name, Text

# The hubverse's earlier names, which a hub without target-data.json may still use.
_OLDER_DATE, _OLDER_VALUE = "date", "value"


@dataclass(frozen=True)
class StoredSeries:
    """Rows have the hubverse's column names, and `as_of` is NA where the hub keeps no versions."""

    table: StoredTable
    # The date column, and then the task ids that tell one series from another.
    unit: list[str]
    # The cells of those task ids that the source need not give, since the hub has only one for each.
    constants: Cells

    @classmethod
    def of(cls, hub: Hub, table: StoredTable | None, task_ids: list[str]) -> "StoredSeries":
        """Return the series for sources that set `task_ids`. Raises HubcheckError if they do not fit it."""
        table = table or StoredTable.new(hub, DataSet.TIME_SERIES, _columns_of_a_new_series(hub, task_ids))
        columns = [_newer_names(table).get(name, name) for name in table.columns]
        # Where nothing is stored yet, the columns are those of target-data.json.
        path = table.name if table.paths else Name(hub.config.path_of(TARGET_CONFIG_FILE))
        only = only_cells(hub)
        for name in (hub.observation_date, "observation", *task_ids):
            if name not in columns and name not in only:
                raise problem("stored-lacks", path=path, column=Name(name))
        unmapped = [name for name in columns if name in hub.task_columns and name not in task_ids]
        unmapped = [name for name in unmapped if name != hub.observation_date]
        for name in unmapped:
            if name not in only:
                raise problem("source-lacks", path=path, column=Name(name))
        return cls(
            table,
            [hub.observation_date, *sorted([*task_ids, *unmapped])],
            {name: only[name] for name in unmapped},
        )

    @property
    def is_versioned(self) -> bool:
        return AS_OF in self.table.columns

    @property
    def extra_columns(self) -> list[str]:
        """The hub's own, such as `location_name`."""
        known = {*self.unit, *_newer_names(self.table), "observation", AS_OF}
        return [name for name in self.table.columns if name not in known]

    def read(self, as_of: dt.date) -> pd.DataFrame:
        """Return the rows that an import on a day builds on: of a large series, its last versions."""
        rows = self.table.read(self._last_versions(as_of) if self.is_versioned else None)
        rows = rows.rename(columns=_newer_names(self.table))
        absent = {AS_OF: None} | only_cells(self.table.hub)
        return rows.assign(**{name: absent[name] for name in (*self.unit, AS_OF) if name not in rows})

    def as_stored(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return rows in order, and under the hub's own column names."""
        own_names = {newer: own for own, newer in _newer_names(self.table).items()}
        return rows.sort_values([AS_OF, *self.unit]).rename(columns=own_names)

    def _last_versions(self, as_of: dt.date) -> list[str] | None:
        """Return the versions that hold the newest figures, or None if only all of them are sure to."""
        sizes = self.table.version_sizes
        if sizes.total() < FEWEST_ROWS or not all(map(as_date, sizes)):
            return None
        earlier = [day for day in sizes if day < str(as_of)]
        oldest = oldest_version_kept(max(earlier, default=str(as_of)))
        recent_size = sum(sizes[day] for day in earlier if day >= oldest)
        hold_only_changes = recent_size < max((sizes[day] for day in earlier), default=0)
        return None if hold_only_changes else [day for day in sizes if day >= oldest]

    def with_whole_versions(self, series: pd.DataFrame) -> pd.DataFrame:
        """Fill in the versions of a series in which an earlier release stored only the changes.

        A series with other columns, or whose versions mostly repeat each other, stays as it is.
        """
        is_one_csv_file = self.table.is_csv and not self.table.is_partitioned
        if not is_one_csv_file or self.table.columns != [*self.unit, "observation", AS_OF]:
            return series
        later = series[series[AS_OF] > series[AS_OF].min()].index
        is_a_repeat = series.sort_values(AS_OF).duplicated([*self.unit, "observation"])
        if later.empty or is_a_repeat[later].mean() > 0.5:
            return series
        first_known = series.groupby(self.unit, dropna=False)[AS_OF].min()
        tables = [series.iloc[:0]]
        for day, version in series.groupby(AS_OF):
            if len(version) < (first_known <= day).sum():
                version = pd.concat([tables[-1], version]).drop_duplicates(self.unit, keep="last")
            tables.append(version.assign(as_of=day))
        return pd.concat(tables)

    def newest(self, series: pd.DataFrame) -> pd.DataFrame:
        """Return the newest row for each figure."""
        figures = group([frames.cells_of(series[name]) for name in self.unit], len(series))
        is_newest = is_newest_version(figures, day_numbers(frames.cells_of(series[AS_OF])))
        return series[is_newest].sort_values(self.unit)

    def figures(self, series: pd.DataFrame) -> pd.DataFrame:
        """Return the newest figures as numbers, without the days that have none."""
        newest = self.newest(series).dropna(subset="observation")
        return newest[self.unit].assign(observation=newest["observation"].astype(float))

    def next_version(
        self, before: pd.DataFrame, kept: pd.DataFrame, figures: pd.DataFrame
    ) -> tuple[pd.DataFrame | None, list[Text]]:
        """Lay `kept` rows and new figures over the rows `before`. Return None if that changes nothing."""
        rows = pd.concat([before, kept]).drop_duplicates(self.unit, keep="last")
        compared = figures.merge(self.figures(rows), "left", on=self.unit, suffixes=("", "_before"))
        changes = compared[compared["observation"] != compared["observation_before"]]
        new_rows = changes.drop(columns="observation_before")
        new_rows["observation"] = changes["observation"].map(spell)
        new_rows, notes = self._with_extra_cells(new_rows, rows)
        version = pd.concat([rows, new_rows]).drop_duplicates(self.unit, keep="last")
        is_the_same = self.figures(version).values.tolist() == self.figures(before).values.tolist()
        return (None, []) if is_the_same else (version, notes)

    def _with_extra_cells(self, rows: pd.DataFrame, stored: pd.DataFrame) -> tuple[pd.DataFrame, list[Text]]:
        """Fill in the extra columns that the source lacks, where they describe a series or a date."""
        date, subjects = self.unit[0], self.unit[1:]
        notes = []
        for name in self.extra_columns:
            if name in rows:
                continue
            rows = rows.assign(**{name: None})
            for keys in (*([subject] for subject in subjects), subjects, [date]):
                if keys and _depends_only_on(stored, name, keys):
                    cells = stored.dropna(subset=name).drop_duplicates(keys)[[*keys, name]]
                    rows = rows.drop(columns=name).merge(cells, "left", on=keys)
                    break
            blank_count = int((rows[name].isna() & rows["observation"].notna()).sum())
            if blank_count:
                notes.append(Text("source.extra", column=Name(name), count=blank_count))
        return rows, notes


def are_the_same_figures(first: "pd.Series", second: "pd.Series") -> Mask:
    """Mark the pairs that differ by no more than a computer's rounding, as 0.28 / 100 and 0.0028 do."""
    numbers = [pd.to_numeric(figures, errors="coerce").to_numpy(float) for figures in (first, second)]
    return np.isclose(numbers[0], numbers[1], rtol=1e-12, atol=0)


def _depends_only_on(rows: pd.DataFrame, name: str, keys: list[str]) -> bool:
    """Say whether some columns settle another, as a place settles its name and not its rate."""
    rows = rows[frames.is_among(rows, rows.dropna(subset=name)[keys])]
    variety = rows.groupby(keys, dropna=False)[[name, "observation"]].nunique(dropna=False)
    is_text = pd.to_numeric(rows[name], errors="coerce").isna().any()
    # A number may follow from the figure, unless it stands beside different figures.
    return bool((variety[name] == 1).all() and (is_text or (variety["observation"] > 1).any()))


def _newer_names(table: StoredTable) -> dict[str, str]:
    if table.hub.target_config:
        return {}
    names = {_OLDER_DATE: table.hub.observation_date, _OLDER_VALUE: "observation"}
    return {old: new for old, new in names.items() if old in table.columns and new not in table.columns}


def _columns_of_a_new_series(hub: Hub, task_ids: list[str]) -> list[str]:
    usual = [hub.observation_date, *task_ids]
    if not hub.target_config:
        return [*usual, "observation", AS_OF]
    stated = target_columns(hub, DataSet.TIME_SERIES).required
    columns = [name for name in dict.fromkeys([*usual, *stated]) if name in stated and name != AS_OF]
    return [*columns, "observation", *([AS_OF] if AS_OF in stated else [])]
