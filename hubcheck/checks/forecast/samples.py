"""Samples: each is one trajectory, and all are alike.

A unit is one combination of the compound task ids. A step is one combination of the others.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hubcheck.checks.forecast.forecast import Block, Forecast
from hubcheck.columns import Codes, Groups, group
from hubcheck.findings import Finding, error, note
from hubcheck.hub.tasks import SampleRule
from hubcheck.texts import Few, Name


def samples_are_alike(forecast: Forecast) -> Iterator[Finding]:
    blocks = [block for block in forecast.blocks if block.output.samples]
    yield from _ids_stay_in_one_task(forecast, blocks)
    # A row that is misspelt or repeated would count as a hole in its sample.
    if not blocks or not forecast.is_whole or forecast.has_repeats:
        return
    for block in blocks:
        assert block.output.samples
        samples = _Samples(forecast, block, block.output.samples)
        if fault := samples.uneven_steps() or samples.uneven_units() or samples.wrong_count():
            yield fault
        elif coarser := samples.spanned():
            yield note("sample-coarser", columns=[Name(name) for name in coarser])


def _ids_stay_in_one_task(forecast: Forecast, blocks: list[Block]) -> Iterator[Finding]:
    if len(blocks) < 2:
        return
    ids = Groups(forecast.ids.codes, len(forecast.ids.values))
    owner = np.full(ids.size, -1)
    for number, block in enumerate(blocks):
        own = block.of(ids.codes)
        if (shared := (owner[own] >= 0) & block.of(forecast.accepted)).any():
            rows = block.rows(shared)
            other = blocks[owner[ids.codes[rows[0]]]]
            there = other.rows(other.of(ids.codes) == ids.codes[rows[0]])[0]
            if there != rows[0]:
                tasks = [forecast.describe(forecast.cells(row)) for row in (there, rows[0])]
                yield error(
                    "sample-tasks",
                    forecast.place(rows),
                    id=forecast.ids[rows[0]],
                    one=tasks[0],
                    other=tasks[1],
                )
                return
        owner[own] = number


class _Samples:
    def __init__(self, forecast: Forecast, block: Block, rule: SampleRule) -> None:
        self.forecast, self.block, self.rule = forecast, block, rule
        names = forecast.rules.free_task_ids
        self.compound = [
            n for n in names if rule.compound_taskid_set is None or n in rule.compound_taskid_set
        ]
        self.others = [name for name in names if name not in self.compound]
        self.series = block.of(forecast.series.codes)
        self.ids = Groups(block.of(forecast.ids.codes), len(forecast.ids.values))
        self.units, self.steps = self._by_series(self.compound), self._by_series(self.others)
        # A path is what one sample holds for one unit.
        self.paths = group([self.units.take(self.series), self.ids], len(self.series))

    def _by_series(self, names: list[str]) -> Groups:
        return group([self.forecast.per_series[name] for name in names], self.forecast.series.size)

    @cached_property
    def _path_units(self) -> Groups:
        return self.units.take(self.series[self.paths.first])

    @cached_property
    def _path_ids(self) -> Groups:
        return self.ids.take(self.paths.first)

    def _varies(self, name: str, within: Groups) -> bool:
        codes = self.forecast.per_series[name].codes[self.series]
        return bool((codes != codes[within.first][within.codes]).any())

    def _describe(self, position: int | np.integer, names: list[str], *, dated: bool = False) -> Few:
        row = self.block.rows(np.array([position]))[0]
        return self.forecast.describe(self.forecast.cells(row, names + self.forecast.rules.derived * dated))

    def _about(self, key: str, paths: Codes, **values: object) -> Finding:
        """A finding on some paths, which names the sample of the first."""
        rows = self.block.rows(np.isin(self.paths.codes, paths))
        sample = self.forecast.ids.values[self._path_ids.codes[paths[0]]]
        column = self.forecast.rules.columns["output_type_id"]
        return error(key, self.forecast.place(rows), column=column, fixable=False, id=sample, **values)

    def uneven_steps(self) -> Finding | None:
        used = self.steps.take(self.block.series).counts > 0
        if len(self.series) == self.paths.size * np.count_nonzero(used):
            return None
        steps = self.steps.take(self.series)
        units = self.units.take(self.series)
        for name in self.others:
            if self._varies(name, units) and not self._varies(name, self.paths):
                names = [Name(n) for n in self.compound]
                return self._about(
                    "sample-too-fine", np.arange(self.paths.size), name=Name(name), compound=names
                )
        usual = 2 * steps.counts >= self.paths.size
        lacking = np.flatnonzero(self.paths.take(usual[steps.codes]).counts < np.count_nonzero(usual))
        paths: Codes
        if len(lacking):
            usual[steps.codes[self.paths.codes == lacking[0]]] = False
            key, paths, position = "sample-uneven.lacks", lacking, usual[steps.codes].argmax()
        else:
            surplus = np.flatnonzero(~usual[steps.codes])
            key, paths, position = "sample-uneven.extra", self.paths.codes[surplus], surplus[0]
        unit = self._describe(self.paths.first[paths[0]], self.compound)
        return self._about(key, paths, step=self._describe(position, self.others, dated=True), unit=unit)

    def uneven_units(self) -> Finding | None:
        """Samples that share a unit must share all their units."""
        units, ids = self._path_units, self._path_ids
        if ids.counts.max() == 1:
            return None
        # Sums of random whole numbers tell sets apart, and are exact in doubles.
        weights = np.random.default_rng(0).integers(1, 1 << 30, units.size).astype(float)
        signature = np.bincount(ids.codes, weights[units.codes], ids.size)[ids.codes]
        fullest = np.zeros(units.size)
        np.maximum.at(fullest, units.codes, signature)
        if not len(lacking := np.flatnonzero(signature != fullest[units.codes])):
            return None
        shared = units.codes[lacking[0]]
        model = ids.codes[((units.codes == shared) & (signature == fullest[shared])).argmax()]
        own = units.codes[ids.codes == ids.codes[lacking[0]]]
        absent = self.paths.first[((ids.codes == model) & ~np.isin(units.codes, own)).argmax()]
        return self._about(
            "sample-uneven.unit", lacking, unit=self._describe(absent, self.compound, dated=True)
        )

    def wrong_count(self) -> Finding | None:
        counts = self._path_units.counts
        least, most = self.rule.min_samples_per_task, self.rule.max_samples_per_task
        wrong = (counts > 0) & ((counts < least) | (counts > most))
        if not wrong.any():
            return None
        rows = wrong[self.units.codes[self.series]]
        return error(
            "sample-count" if least == most else "sample-count.range",
            self.forecast.place(self.block.rows(rows)),
            column=self.forecast.rules.columns["output_type_id"],
            unit=self._describe(rows.argmax(), self.compound),
            found=int(counts[self.units.codes[self.series[rows.argmax()]]]),
            least=least,
            most=most,
        )

    def spanned(self) -> list[str]:
        """The compound task ids that vary within a sample."""
        ids, series = self._path_ids, self.series[self.paths.first]
        samples = np.count_nonzero(ids.counts)
        columns = {name: self.forecast.per_series[name].take(series) for name in self.compound}
        return [name for name, column in columns.items() if group([ids, column], len(series)).size > samples]
