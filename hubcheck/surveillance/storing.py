"""The stored target data: a time series in which each `as_of` is whole, and the oracle output."""

import io
import json
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from hubcheck.analysis import frames
from hubcheck.checking.checker import Checker
from hubcheck.columns import group
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import day_numbers
from hubcheck.contents.newest_versions import is_newest_version
from hubcheck.contents.target_files import data_set_paths
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.files.sources import Entry, HubFiles, Overlay
from hubcheck.hub.cells import NULLS, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.target_config import DataSet
from hubcheck.hub.tasks import PROBABILITY_TYPES
from hubcheck.texts import Name, Text

SERIES = DataSet.TIME_SERIES.csv_path
ORACLE = DataSet.ORACLE_OUTPUT.csv_path
_DESCRIPTION = "target-data.json"


@dataclass(frozen=True)
class Store:
    """A hub's target data, read as text so that what is there stays as it is."""

    hub: Hub
    # The date column, and then the task ids that tell one series from another.
    unit: list[str]

    @property
    def _date_column(self) -> str:
        return self.unit[0]

    @property
    def _subject_columns(self) -> list[str]:
        return self.unit[1:]

    def read_series(self) -> pd.DataFrame:
        columns = [*self.unit, "observation", "as_of"]
        shown_columns = [Name(name) for name in columns]
        paths = [path for data_set in DataSet for path in data_set_paths(self.hub, self.hub.files, data_set)]
        # An oracle without a series is somebody's own work.
        kept_paths = (SERIES, ORACLE) if SERIES in paths else ()
        for path in paths:
            if path not in kept_paths:
                raise problem("stored", path=Name(path), columns=shown_columns)
        if not paths:
            return pd.DataFrame(columns=columns, dtype=str)
        self._refuse_if_invalid(self.hub.files, [SERIES])
        stored = self._read(SERIES)
        if not set(columns) <= set(stored.columns):
            raise problem("stored", path=Name(SERIES), columns=shown_columns)
        return stored

    def with_whole_versions(self, series: pd.DataFrame) -> pd.DataFrame:
        """Return the series with all that was known under each `as_of`. A whole version stays as it is."""
        first_known = series.fillna({"as_of": ""}).groupby(self.unit, dropna=False)["as_of"].min()
        tables = [series[series["as_of"].isna()]]
        known = tables[0]
        for day, version in series.groupby("as_of"):
            if len(version) < (first_known <= day).sum():
                version = (
                    pd.concat([known, version]).drop_duplicates(self.unit, keep="last").assign(as_of=day)
                )
            known = version
            tables.append(version)
        return pd.concat(tables)

    def figures(self, series: pd.DataFrame) -> pd.DataFrame:
        """Return the newest figures as numbers, without the days that have none."""
        newest = self.newest(series).dropna(subset="observation")
        return newest[self.unit].assign(observation=newest["observation"].astype(float))

    def next_version(
        self, before: pd.DataFrame, kept: pd.DataFrame, figures: pd.DataFrame
    ) -> pd.DataFrame | None:
        """Lay `kept` rows and new figures over the rows `before`. Return None if that changes nothing."""
        rows = pd.concat([before, kept]).drop_duplicates(self.unit, keep="last")
        compared = figures.merge(self.figures(rows), "left", on=self.unit, suffixes=("", "_before"))
        changes = compared[compared["observation"] != compared["observation_before"]]
        new_rows = changes[self.unit].assign(observation=changes["observation"].map(spell))
        version = pd.concat([rows, new_rows]).drop_duplicates(self.unit, keep="last")
        is_the_same = self.figures(version).values.tolist() == self.figures(before).values.tolist()
        return None if is_the_same else version

    def newest(self, series: pd.DataFrame) -> pd.DataFrame:
        """Return the newest row for each figure."""
        figures = group([frames.cells_of(series[name]) for name in self.unit], len(series))
        is_newest = is_newest_version(figures, day_numbers(frames.cells_of(series["as_of"])))
        return series[is_newest].sort_values(self.unit)

    def write(self, stored: pd.DataFrame, series: pd.DataFrame) -> Iterator[Text]:
        """Write the series if it has changed, and its oracle. Nothing is written if either is invalid."""
        oracle = self._oracle(self.newest(series).dropna(subset="observation"))
        if self.hub.files.get(ORACLE):
            old_oracle = self._read(ORACLE)
            if set(old_oracle.columns) == set(oracle.columns):
                ever_given = pd.concat([stored, series]).dropna(subset="observation")
                oracle = self._with_stored_rows(oracle, old_oracle, ever_given)
            else:
                yield Text("source.oracle-replaced", count=len(old_oracle), path=Name(ORACLE))
        contents = {ORACLE: _as_csv(oracle)} if len(oracle) else {}
        content = self._in_order(series)
        has_changed = len(series) != len(stored) or content != self._in_order(stored)
        if has_changed:
            contents[SERIES] = content
        entries = {path: Entry.holding(content) for path, content in contents.items()}
        self._refuse_if_invalid(Overlay(self.hub.files, entries), list(contents))
        if has_changed and len(series.columns) == len(self.unit) + 2:
            contents |= self._missing_description()

        # After a stop, the next run must still see what is left to do. So the series comes last, unless it is
        # the first: an oracle without a series would pass for somebody's own work.
        last = SERIES if len(stored) else ORACLE
        if not len(oracle):
            (self.hub.root / ORACLE).unlink(missing_ok=True)
        for path in sorted(contents, key=lambda path: (path == last, path in (SERIES, ORACLE))):
            if write_atomically(self.hub.root / path, contents[path]):
                yield Text("template.wrote", path=Name(path))

    def _in_order(self, series: pd.DataFrame) -> bytes:
        return _as_csv(series.sort_values(["as_of", *self.unit]))

    def _oracle(self, figures: pd.DataFrame) -> pd.DataFrame:
        """Return the oracle output for some figures."""
        hub = self.hub
        # hubValidations takes only the dates and other cells that some task has.
        listed = figures
        for name in self.unit:
            task_id = hub.roles.end_date if name == hub.observation_date else name
            if task_id:
                listed = listed[listed[name].isin(hub.allowed(task_id))]
        oracle = listed[self.unit]
        if not hub.target_config or hub.target_config.oracle_output.has_output_type_ids:
            oracle = oracle.assign(output_type="quantile", output_type_id=None)
        return oracle.assign(oracle_value=listed["observation"])

    def _with_stored_rows(
        self, oracle: pd.DataFrame, stored: pd.DataFrame, figures: pd.DataFrame
    ) -> pd.DataFrame:
        """Add the stored oracle's rows that do not come from the series."""
        is_kept = ~pd.MultiIndex.from_frame(stored[self.unit]).isin(
            pd.MultiIndex.from_frame(figures[self.unit])
        )
        if "output_type" in stored:
            is_kept |= stored["output_type"].isin(PROBABILITY_TYPES).to_numpy()
            # Rows for a mean or for samples stay, and follow a revised figure.
            others = stored[~is_kept & (stored["output_type"] != "quantile")].drop(columns="oracle_value")
            oracle = pd.concat([oracle, others.merge(oracle[[*self.unit, "oracle_value"]], on=self.unit)])
        return pd.concat([oracle, stored[is_kept]]).sort_values(self.unit, kind="stable")

    def _missing_description(self) -> dict[str, bytes]:
        """Return target-data.json, if the hub lacks one and its version of the hubverse's schemas has it."""
        config = self.hub.config
        schema = str(config.json("tasks.json").get("schema_version"))
        if config.has(_DESCRIPTION) or not config.prefix or "/v6." not in schema:
            return {}
        description = {
            "schema_version": schema.replace("tasks-schema", "target-data-schema"),
            "observable_unit": self.unit,
            "date_col": self._date_column,
            "time-series": {"versioned": True},
            "oracle-output": {"has_output_type_ids": True},
        }
        if not set(self.unit) <= set(self.hub.tasks.task_ids):
            return {}
        return {config.path_of(_DESCRIPTION): json.dumps(description, indent=2).encode() + b"\n"}

    def _read(self, path: str) -> pd.DataFrame:
        entry = self.hub.files.get(path)
        assert entry
        try:
            return pd.read_csv(io.BytesIO(entry.read()), dtype=str, keep_default_na=False, na_values=NULLS)
        except ValueError as fault:
            raise problem("target-invalid", path=Name(path), reason=Name(fault)) from None

    def _refuse_if_invalid(self, files: HubFiles, paths: list[str]) -> None:
        checker = Checker(HubContents(self.hub, files))
        for path in paths:
            for finding in checker.check(path).report.errors:
                # The figures of a place or a target that the hub has dropped stay where they are.
                if finding.fixable or finding.column not in self._subject_columns:
                    raise problem("target-invalid", path=Name(path), reason=finding.message)


def _as_csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, na_rep="NA", lineterminator="\n").encode()
