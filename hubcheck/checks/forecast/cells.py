"""From a sheet to a forecast: the round, the date rule, and cells that the hub does not list."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from hubcheck.checks.forecast.forecast import Forecast
from hubcheck.columns import Column, Mask, group
from hubcheck.files.table import Table
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import NUMBER, Cell, CellType, as_date
from hubcheck.hub.rows import RowRules
from hubcheck.hub.settings import DateRule
from hubcheck.reading.columns import Expected, match_columns
from hubcheck.reading.listed import not_allowed
from hubcheck.reading.numbers import Numbers
from hubcheck.reading.sheet import Sheet, Unknown, found, is_unknown
from hubcheck.reading.spelling import read_cell
from hubcheck.texts import Few, Name

_ABSENT, _IN_DOUBT = Unknown.of(""), Unknown.of("?")


def read_sheet(table: Table, rules: RowRules) -> Sheet:
    standard = {own: name for name, own in rules.columns.items()}

    def fits(column: str, text: str) -> bool:
        types = [rules.cell_types[standard[column]]] if standard[column] in rules.cell_types else []
        types += rules.id_types.values() if standard[column] == "output_type_id" else ()
        return any(read_cell(text, t, ()).accepted for t in types) if types else bool(NUMBER.fullmatch(text))

    matched = match_columns(table, Expected(list(standard), fits=fits))
    return Sheet(
        matched, {own: rules.tasks.kinds[name] for own, name in standard.items()}, rules.settings.limits
    )


def read_forecast(sheet: Sheet, rules: RowRules, round_id: str | None) -> Forecast | None:
    """Adds its findings to the sheet's. None if rows cannot be told apart for want of a column.

    Without a `round_id`, the round is the one that most rows name.
    """
    reader = _Reader(sheet, rules, round_id)
    reader.read_columns()
    numbers = reader.read_values()
    reader.hold_to_round()
    for rule in rules.dates:
        reader.hold_to_dates(rule)
    reader.settle_round()
    sheet.findings += reader.unlisted_cells()
    if any(
        reader.columns[n].values[0] is _ABSENT
        for n in (*rules.free_task_ids, "output_type", "output_type_id")
    ):
        return None
    return Forecast(rules, reader.round_id, sheet, reader.columns, numbers)


@dataclass
class _Reader:
    sheet: Sheet
    rules: RowRules
    round_id: str | None
    columns: dict[str, Column] = field(default_factory=dict)
    # By column, the rows whose fault has its finding already.
    explained: dict[str, Mask] = field(default_factory=dict)

    def read_columns(self) -> None:
        rows = self.sheet.table.rows
        for name, cell_type in self.rules.cell_types.items():
            if self.sheet.has(own := self.rules.columns[name]):
                self._limit_unlisted(own, [cell_type])
                self.columns[name] = self.sheet.cells(own, cell_type)
            else:
                is_round = name == self.rules.round.id_column and self.round_id
                allowed = (self.round_id,) if is_round else cell_type.allowed or ()
                self.columns[name] = Column.constant(allowed[0] if len(allowed) == 1 else _ABSENT, rows)
        if self.sheet.has(own := self.rules.columns["output_type_id"]):
            types, id_types = self.columns["output_type"], self.rules.id_types
            self._limit_unlisted(own, [id_types[kind] for kind in types.values if kind in id_types])
            self.columns["output_type_id"] = self.sheet.cells_by_type(own, types, id_types)
        else:
            self.columns["output_type_id"] = Column.constant(_ABSENT, rows)

    def _limit_unlisted(self, own: str, cell_types: list[CellType]) -> None:
        """Each wrong value is diagnosed singly, which would take minutes for a large misplaced column."""
        if cell_types and all(cell_type.allowed is not None for cell_type in cell_types):
            listed = sum(len(cell_type.allowed or ()) for cell_type in cell_types)
            if len(self.sheet.texts(own).values) - listed > self.sheet.limits.unlisted_values:
                raise self.sheet.limits.exceeded("unlisted_values", self.sheet.table.header, own)

    def read_values(self) -> Numbers:
        if self.sheet.has(own := self.rules.columns["value"]):
            return self.sheet.numbers(own, percentages=self.rules.is_percentage)
        rows = self.sheet.table.rows
        return Numbers(pa.chunked_array([pa.nulls(rows)]), np.full(rows, np.nan))

    def hold_to_round(self) -> None:
        if not (name := self.rules.round.id_column):
            self.round_id = self.rules.round.round_id
            return
        column, own = self.columns[name], self.rules.columns[name]
        is_named = self.round_id is not None
        self.round_id = self.round_id or found(column.values[np.bincount(column.codes).argmax()])
        others = [
            cell
            for cell in column.values
            if found(cell) != self.round_id and (not is_unknown(cell) or as_date(found(cell)))
        ]
        if others:
            self.explained[name] = rows = column.among(set(others))
            key = "round-mismatch" if is_named else "round-mismatch.several"
            place, wrong = self.sheet.table.place(rows), Few([found(cell) for cell in others], 3)
            self.sheet.findings.append(error(key, place, column=own, found=wrong, expected=self.round_id))

    def settle_round(self) -> None:
        """A wrong round in all rows is read past. In some, those rows are in doubt."""
        if name := self.rules.round.id_column:
            column = self.columns[name]
            if len(column.values) > 1 or name in self.explained:
                cells = [c if c == self.round_id or is_unknown(c) else Unknown.of(c) for c in column.values]
                is_uniform = len(cells) == 1
                self.columns[name] = Column(column.codes, [self.round_id] if is_uniform else cells)

    def hold_to_dates(self, rule: DateRule) -> None:
        start, end = self.columns[rule.start], self.columns[rule.end]
        horizon = self.columns[rule.horizon] if rule.horizon else Column.constant("0", len(end.codes))
        groups = group([start, horizon, end], len(end.codes))
        allowed = set(self.rules.cell_types[rule.end].allowed or ())
        due: dict[int, dt.date] = {}
        ends, excused = [], np.zeros(groups.size, bool)
        for code, row in enumerate(groups.first.tolist()):
            day, expected = (
                as_date(found(end[row])),
                self._expected(rule, found(start[row]), found(horizon[row])),
            )
            # With a wrong reference date, the end date may be right for the file's round.
            for_round = rule.start == self.rules.round.id_column and self._expected(
                rule, self.round_id, horizon[row]
            )
            in_doubt = is_unknown(start[row]) or is_unknown(horizon[row])
            if day and expected and day not in (expected, for_round) and not is_unknown(horizon[row]):
                due[code] = for_round or expected
            ends.append(
                due[code].isoformat() if code in due and due[code].isoformat() in allowed else end[row]
            )
            excused[code] = code in due or bool(day and in_doubt)
        if excused.any():
            self.explained[rule.end] = excused[groups.codes]
        if due:
            is_wrong = np.zeros(groups.size, bool)
            is_wrong[list(due)] = True
            rows = is_wrong[groups.codes]
            self.sheet.findings.append(self._end_date(rule, rows, due[int(groups.codes[rows.argmax()])]))
            self.columns[rule.end] = Column(groups.codes, ends).relabelled(ends)
            if rule.horizon:
                self._doubt_lone_rows(rule.horizon, rule.end, rows)

    def _doubt_lone_rows(self, horizon: str, end: str, wrong: Mask) -> None:
        """Where a horizon's other rows have the right date, the horizon itself may be what is mistyped."""
        steps = self.columns[horizon]
        if (rows := wrong & steps.among(set(steps.take(~wrong).present()))).any():
            self.explained[horizon] = rows
            for name, column in ((horizon, steps), (end, self.columns[end])):
                codes = np.where(rows, len(column.values), column.codes.astype(np.int32))
                self.columns[name] = Column(codes, [*column.values, _IN_DOUBT])

    @staticmethod
    def _expected(rule: DateRule, start: Cell, horizon: Cell) -> dt.date | None:
        day = as_date(start)
        is_number = horizon and horizon.isascii() and horizon.removeprefix("-").isdigit()
        return rule.expected(day, int(horizon or 0)) if day and is_number else None

    def _end_date(self, rule: DateRule, rows: Mask, expected: dt.date) -> Finding:
        row = rows.argmax()
        return error(
            "end-date" if rule.horizon else "end-date.fixed",
            self.sheet.table.place(rows),
            column=rule.end,
            found=found(self.columns[rule.end][row]),
            expected=expected,
            horizon=Name(rule.horizon or ""),
            steps=found(self.columns[rule.horizon][row]) if rule.horizon else None,
            start=Name(rule.start),
            formula=Name(rule.formula),
        )

    def unlisted_cells(self) -> Iterator[Finding]:
        for name, column in self.columns.items():
            own = self.rules.columns[name]
            wrong = {c for c in column.values if is_unknown(c) and (own, c) not in self.sheet.explained}
            if not wrong or not self.sheet.has(own):
                continue
            rows = column.among(wrong)
            if name in self.explained:
                rows &= ~self.explained[name]
            for part, cell_type, needed in self._parts(name, rows):
                if part.any():
                    absent = [cell for cell in needed if cell not in column.values and cell is not None]
                    yield not_allowed(self.sheet.table, own, column, part, cell_type, absent)

    def _parts(self, name: str, rows: Mask) -> Iterator[tuple[Mask, CellType, list[Cell]]]:
        """The rows by the cell type that applies to them, with the values that all tasks require."""
        if name != "output_type_id":
            needs = [
                task.values(name).needed for task in self.rules.round.model_tasks if name != "output_type"
            ]
            yield rows, self.rules.cell_types[name], _common(needs)
            return
        for kind, cell_type in self.rules.id_types.items():
            needs = [
                output.ids.needed
                for other, output in self.rules.round.outputs()
                if other == kind and output.ids
            ]
            yield rows & self.columns["output_type"].among({kind}), cell_type, _common(needs)


def _common(needs: list[tuple[Cell, ...]]) -> list[Cell]:
    return [cell for cell in (needs[0] if needs else ()) if all(cell in other for other in needs[1:])]
