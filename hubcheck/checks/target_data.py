"""The rules for target data."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from hubcheck.checks.target_files import SUFFIXES, TargetFile, data_set_of, data_set_paths, read_target_file
from hubcheck.columns import Mask, concatenate, group, has_repeats
from hubcheck.files.sources import Entry, EntryKind, HubFiles
from hubcheck.findings import Finding, Unreadable, error, warning
from hubcheck.hub.cells import Cell, CellType, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.tasks import distinct
from hubcheck.reading.listed import not_allowed
from hubcheck.reading.sheet import found, is_unknown
from hubcheck.texts import Few, Name, Text


@dataclass
class TargetChecker:
    """Keeps what it has read, since each partition is compared with all the others."""

    hub: Hub
    files: HubFiles
    _read: dict[str, TargetFile | None] = field(default_factory=dict)
    _repeats: dict[str, dict[str, tuple[Mask, str]]] = field(default_factory=dict)

    def check(self, path: str, entry: Entry) -> Iterator[Finding]:
        data_set = data_set_of(path) or ""
        if path.rpartition(".")[2] not in SUFFIXES:
            yield error("file-format", found=path.rpartition(".")[2], expected=[Name(s) for s in SUFFIXES])
            return
        siblings = [
            p for p in data_set_paths(self.hub, self.files, data_set) if p.rpartition(".")[2] in SUFFIXES
        ]
        if rivals := [other for other in siblings if other != path and _layout(other) != _layout(path)]:
            yield error("target-layout", other=Name(rivals[0]))
        if wrong := [part for part in path.split("/")[2:-1] if "=" in part and not all(part.split("=", 1))]:
            yield error("target-layout.partition", found=wrong[0])
            return
        file = self._read[path] = self._read.get(path) or read_target_file(self.hub, path, entry)
        yield from file.sheet.findings
        yield from _cells_are_listed(file, data_set)
        if data_set not in self._repeats:
            self._repeats[data_set] = self._find_repeats([p for p in siblings if p not in rivals])
        if path in self._repeats[data_set]:
            rows, other = self._repeats[data_set][path]
            unit = _describe(file, int(rows.argmax()), file.unit)
            yield error("duplicate-row.target", file.sheet.table.place(rows), unit=unit, other=Name(other))
        yield from (_oracle_is_certain if data_set == "oracle-output" else _figures_are_possible)(
            self.hub, file
        )

    def _file(self, path: str) -> TargetFile | None:
        if path not in self._read:
            try:
                entry = self.files.get(path)
                self._read[path] = (
                    read_target_file(self.hub, path, entry)
                    if entry and entry.kind == EntryKind.FILE
                    else None
                )
            except Unreadable:
                self._read[path] = None
        return self._read[path]

    def _find_repeats(self, paths: list[str]) -> dict[str, tuple[Mask, str]]:
        """For each file, the rows that stand twice in the data set, and a file that has their double."""
        files = {path: file for path in paths if (file := self._file(path)) and not _lacks_columns(file)}
        if not files:
            return {}
        unit = next(iter(files.values())).unit
        files = {path: file for path, file in files.items() if file.unit == unit}
        sizes = [file.sheet.table.rows for file in files.values()]
        columns = [concatenate([file.columns[name] for file in files.values()]) for name in unit]
        if not has_repeats(columns, sum(sizes)):
            return {}
        groups, owner = group(columns, sum(sizes)), np.repeat(np.arange(len(sizes)), sizes)
        twin = groups.first[groups.codes]
        later = np.flatnonzero(twin != np.arange(len(twin)))
        # Across files, either may be the one that a pull request adds.
        across = later[owner[later] != owner[twin[later]]]
        twin[twin[across]] = across
        is_repeat = twin != np.arange(len(twin))
        return {
            path: (rows, list(files)[owner[twin[owner == number][rows.argmax()]]])
            for number, path in enumerate(files)
            if (rows := is_repeat[owner == number]).any()
        }


def _lacks_columns(file: TargetFile) -> bool:
    return any(finding.rule == "columns" for finding in file.sheet.findings)


def _layout(path: str) -> tuple[bool, str]:
    return path.count("/") > 1, path.rpartition(".")[2]


def _describe(file: TargetFile, row: int, names: list[str]) -> Few:
    return Few([Text("cell", name=Name(name), value=found(file.columns[name][row])) for name in names], 8)


def _cells_are_listed(file: TargetFile, data_set: str) -> Iterator[Finding]:
    for name, column in file.columns.items():
        wrong = {
            cell for cell in column.values if is_unknown(cell) and (name, cell) not in file.sheet.explained
        }
        cell_type = file.cell_types[name]
        if name == file.date and data_set == "time-series":
            wrong, cell_type = wrong | {None} & set(column.values), CellType("date")
        if wrong:
            fault = not_allowed(file.sheet.table, name, column, column.among(wrong), cell_type)
            # A week's truth is the same at every horizon, so one that nobody forecasts does no harm.
            is_spare = name == "horizon" and all(cell_type.is_well_spelt(found(c) or "") for c in wrong)
            yield replace(fault, severity="warning") if is_spare else fault


def _figures_are_possible(hub: Hub, file: TargetFile) -> Iterator[Finding]:
    """Only a warning: surveillance does publish negative corrections."""
    outputs = [output for name, output in hub.tasks.outputs() if name not in ("pmf", "cdf")]
    if file.numbers and outputs:
        lows, highs = zip(*(hub.row_rules().bounds(output, {}) for output in outputs), strict=True)
        if (rows := (file.numbers.values < min(lows)) | (file.numbers.values > max(highs))).any():
            place, figure = file.sheet.table.place(rows), file.numbers.text(rows.argmax())
            yield warning("out-of-range.observed", place, column="observation", found=figure)


def _oracle_is_certain(hub: Hub, file: TargetFile) -> Iterator[Finding]:
    """The truth as a distribution: one category has it all, and a cdf steps from 0 to 1."""
    if not (file.numbers and {"output_type", "output_type_id"} <= set(file.columns)):
        return
    table, values = file.sheet.table, file.numbers.values
    types, ids = file.columns["output_type"], file.columns["output_type_id"]
    if (stray := types.among({"mean", "median", "quantile", "sample"}) & ids.where(bool)).any():
        yield warning("oracle.id", table.place(stray), column="output_type_id", found=ids[stray.argmax()])
    names = [name for name in file.unit if name != "output_type_id"]
    units = group([file.columns[name] for name in names], table.rows)
    for kind in ("pmf", "cdf"):
        rows = types.among({kind})
        listed = _listed_ids(hub, kind)
        if (unlisted := rows & ~ids.among(listed)).any():
            yield not_allowed(table, "output_type_id", ids, unlisted, CellType("text", listed))
            continue
        wrong = (
            np.bincount(units.codes, rows & np.isfinite(values) & (values != 0) & (values != 1), units.size)
            > 0
        )
        ones = np.bincount(units.codes, rows & (values == 1), units.size)
        if kind == "pmf":
            wrong |= ones != 1
        elif rows.any():
            rank = np.array([listed.index(cell) if cell in listed else -1 for cell in ids.values])[ids.codes]
            last_zero = np.full(units.size, -1)
            np.maximum.at(last_zero, units.codes[rows & (values == 0)], rank[rows & (values == 0)])
            wrong[units.codes[rows & (values == 1) & (rank < last_zero[units.codes])]] = True
        if (bad := rows & wrong[units.codes]).any():
            unit = _describe(file, int(bad.argmax()), names)
            yield error(f"oracle.{kind}", table.place(bad), column="oracle_value", unit=unit)


def _listed_ids(hub: Hub, kind: str) -> tuple[Cell, ...]:
    outputs = [output for name, output in hub.tasks.outputs() if name == kind]
    listed = [value for output in outputs if output.ids for value in output.ids.listed]
    is_numeric = all(isinstance(value, int | float) for value in listed)
    return distinct(map(spell, sorted(listed) if is_numeric else listed))
