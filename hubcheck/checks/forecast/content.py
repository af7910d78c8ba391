"""All rules on a forecast's content, in the order in which they run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from hubcheck.checks.forecast import plausibility, required, rows, samples, values
from hubcheck.checks.forecast.cells import read_forecast, read_sheet
from hubcheck.checks.forecast.forecast import Forecast
from hubcheck.checks.forecast.own_rules import run_own_rules
from hubcheck.checks.forecast.population import counts_stay_below_population
from hubcheck.checks.observations import Observations
from hubcheck.files.readers import read_table
from hubcheck.files.sources import Entry
from hubcheck.files.table import Table, plain_name
from hubcheck.findings import Finding, Unreadable, note
from hubcheck.hub.cells import as_date, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.rows import RowRules
from hubcheck.reading.sheet import Sheet, Unknown, is_unknown
from hubcheck.texts import Name

RULES = (
    rows.rows_match_a_task,
    rows.rows_are_unique,
    required.required_rows_are_present,
    values.values_keep_to_bounds,
    values.values_never_fall,
    values.probabilities_sum_to_one,
    samples.samples_are_alike,
)


@dataclass
class Content:
    """What became of a table: how far it could be read, and the families of rules that ran."""

    findings: list[Finding] = field(default_factory=list)
    checked: list[str] = field(default_factory=lambda: ["format"])
    sheet: Sheet | None = None
    forecast: Forecast | None = None

    @property
    def ok(self) -> bool:
        return all(finding.severity != "error" for finding in self.findings)


@dataclass
class ContentChecker:
    hub: Hub
    warns: bool = True

    @cached_property
    def observations(self) -> Observations | None:
        return Observations.of(self.hub)

    def check_file(
        self,
        entry: Entry,
        file_format: str,
        round_id: str | None,
        *,
        judge: bool = True,
        loading: Callable[[], Table] | None = None,
    ) -> Content:
        """A `round_id` that the hub does not have has its own finding, so the rows are asked instead."""
        try:
            table = (loading or self.loader(entry, file_format, round_id))()
        except Unreadable as stop:
            return Content(stop.findings)
        known = round_id if round_id in self.hub.rounds else None
        content = self._read(table, self._rules(round_id), known, blamed_round=round_id)
        return self._judge(content) if judge else content

    def loader(self, entry: Entry, file_format: str, round_id: str | None) -> Callable[[], Table]:
        """The first step of `check_file`. It touches no shared state, so another thread may take it."""
        names = list(self._rules(round_id).columns.values())
        return partial(
            read_table, entry, file_format, names, [plain_name(names[-1])], self.hub.settings.limits
        )

    def _rules(self, round_id: str | None) -> RowRules:
        if round_id in self.hub.rounds:
            return self.hub.row_rules(round_id)
        return self.hub.row_rules(self.hub.calendar.nearest(day) if (day := as_date(round_id)) else None)

    def check_table(self, table: Table, round_id: str | None) -> Content:
        """For a table that has no file name. Without a `round_id`, its first row names the round."""
        columns = {entry.id_column for entry in self.hub.tasks.rounds}
        firsts = [
            spell(c[0].as_py())
            for n, c in zip(table.names, table.columns, strict=True)
            if n in columns and len(c)
        ]
        named = next((cell for cell in firsts if cell in self.hub.rounds), None)
        return self._judge(self._read(table, self.hub.row_rules(round_id or named), round_id))

    def _read(
        self, table: Table, rules: RowRules, round_id: str | None, blamed_round: str | None = None
    ) -> Content:
        content = Content()
        try:
            content.sheet = sheet = read_sheet(table, rules)
            if rules.round.id_column and blamed_round and not round_id:
                sheet.explained.add((rules.round.id_column, Unknown.of(blamed_round)))
            content.forecast = read_forecast(sheet, rules, round_id)
        except Unreadable as stop:
            return Content(stop.findings)
        content.findings += sheet.findings
        content.checked += ["columns", "cells"]
        return content

    def _judge(self, content: Content) -> Content:
        if content.forecast:
            with np.errstate(all="ignore"):
                self._run_rules(content, content.forecast)
        return content

    def _run_rules(self, content: Content, forecast: Forecast) -> None:
        content.findings += [finding for rule in RULES for finding in rule(forecast)]
        content.findings += counts_stay_below_population(self.hub, forecast)
        content.checked += [
            "rows",
            "values",
            *["samples"] * ("sample" in forecast.columns["output_type"].values),
        ]
        not_run = self.hub.stock_checks(forecast.round_id).not_run
        if names := [
            Name(name) for caller, name in not_run if "metadata" not in caller and "target" not in caller
        ]:
            content.findings.append(note("not-run", names=names))
        is_readable = np.isfinite(forecast.numbers.values).all() and not any(
            is_unknown(cell) for column in forecast.columns.values() for cell in column.values
        )
        if is_readable and self.warns:
            content.findings += plausibility.level_is_plausible(forecast, self.observations)
            content.findings += plausibility.quantiles_spread(forecast)
            content.checked.append("plausibility")
        if (
            is_readable
            and self.hub.settings.rules
            and not any(f.rule == "whole-number" for f in content.findings)
        ):
            content.findings += run_own_rules(self.hub, forecast)
            content.checked.append("hub")
