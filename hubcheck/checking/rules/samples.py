"""Samples: each is one trajectory, and all are alike.

A unit is one combination of the compound task ids, such as a location. A step is one combination of the
other task ids, such as a horizon. A trajectory is the rows that one sample has for one unit.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hubcheck.checking.rules.needs import Need
from hubcheck.checking.rules.registry import rule
from hubcheck.columns import Codes, Floats, Groups, group
from hubcheck.contents.forecast import Block, Forecast, Row
from hubcheck.findings import Family, Finding, error, note
from hubcheck.hub.tasks import SampleRule
from hubcheck.texts import Few, Name


@rule("sample-tasks", family=Family.SAMPLES, needs=[Need.SAMPLES])
def sample_stays_in_one_modelling_task(forecast: Forecast) -> Iterator[Finding]:
    """Report sample ids that two modelling tasks share."""
    blocks = [block for block in forecast.blocks if block.output.samples]
    if len(blocks) < 2:
        return
    block_of_id = np.full(len(forecast.ids.values), -1)
    for number, block in enumerate(blocks):
        ids = block.of(forecast.ids.codes)
        is_taken = (block_of_id[ids] >= 0) & block.of(forecast.accepted_rows)
        if is_taken.any():
            rows = block.forecast_rows(is_taken)
            shared_id = forecast.ids.codes[rows[0]]
            other_block = blocks[block_of_id[shared_id]]
            other_row = other_block.forecast_rows(other_block.of(forecast.ids.codes) == shared_id)[0]
            # Where modelling tasks overlap, one row can be in both.
            if other_row != rows[0]:
                yield error(
                    "sample-tasks",
                    forecast.place(rows),
                    id=forecast.ids[rows[0]],
                    one=forecast.describe_row(other_row),
                    other=forecast.describe_row(rows[0]),
                )
                return
        block_of_id[ids] = number


TOO_FINE = rule("sample-too-fine", family=Family.SAMPLES, needs=[Need.SAMPLES])
UNEVEN = rule("sample-uneven", family=Family.SAMPLES, needs=[Need.SAMPLES])
WRONG_COUNT = rule("sample-count", family=Family.SAMPLES, needs=[Need.SAMPLES])
COARSER = rule("sample-coarser", family=Family.SAMPLES, needs=[Need.SAMPLES], only_informs=True)


@TOO_FINE
@UNEVEN
@WRONG_COUNT
@COARSER
def samples_are_alike(forecast: Forecast) -> Iterator[Finding]:
    """Report the first fault of each modelling task's samples. Each would cause those after it."""
    # A row that is misspelt or repeated would count as a hole in its sample.
    if not forecast.has_only_sound_rows or forecast.has_repeated_rows:
        return
    for block in forecast.blocks:
        if block.output.samples:
            samples = _Samples(forecast, block, block.output.samples)
            fault = samples.uneven_steps() or samples.uneven_units() or samples.wrong_count()
            finding = fault or samples.coarser_than_asked()
            if finding:
                yield finding


class _Samples:
    """The samples of one block. Rows are counted within the block."""

    def __init__(self, forecast: Forecast, block: Block, rule: SampleRule) -> None:
        self.forecast = forecast
        self.block = block
        self.rule = rule
        task_ids = forecast.rules.free_task_ids
        compound = task_ids if rule.compound_taskid_set is None else rule.compound_taskid_set
        self.unit_ids = [name for name in task_ids if name in compound]
        self.step_ids = [name for name in task_ids if name not in compound]

        self.prediction_of_row = block.of(forecast.predictions.codes)
        self.row_count = len(self.prediction_of_row)
        self.unit_of_prediction = self._group_predictions(self.unit_ids)
        self.step_of_prediction = self._group_predictions(self.step_ids)
        self.sample_of_row = Groups(block.of(forecast.ids.codes), len(forecast.ids.values))
        unit_of_row = self.unit_of_prediction.take(self.prediction_of_row)
        # Where each id stays in one unit, ids alone tell trajectories apart. That spares a sort of all rows.
        unit_of_sample = unit_of_row.take(self.sample_of_row.first)
        stays_in_its_unit = (unit_of_sample.codes[self.sample_of_row.codes] == unit_of_row.codes).all()
        telling = [self.sample_of_row] if stays_in_its_unit else [unit_of_row, self.sample_of_row]
        del unit_of_row
        self.trajectories = group(telling, self.row_count)

    def _group_predictions(self, task_ids: list[str]) -> Groups:
        columns = [self.forecast.per_prediction[name] for name in task_ids]
        return group(columns, self.forecast.predictions.size)

    @cached_property
    def unit_of_trajectory(self) -> Groups:
        return self.unit_of_prediction.take(self.prediction_of_row[self.trajectories.first])

    @cached_property
    def sample_of_trajectory(self) -> Groups:
        return self.sample_of_row.take(self.trajectories.first)

    def uneven_steps(self) -> Finding | None:
        """Report trajectories that do not all have the same steps."""
        step_count = np.count_nonzero(self.step_of_prediction.take(self.block.predictions).counts)
        if self.row_count == self.trajectories.size * step_count:
            return None
        return self._too_fine() or self._lacking_or_extra_step()

    def _too_fine(self) -> Finding | None:
        """Report a task id that varies within units, but never within a trajectory."""
        unit_of_row = self.unit_of_prediction.take(self.prediction_of_row)
        for name in self.step_ids:
            if self._varies(name, unit_of_row) and not self._varies(name, self.trajectories):
                everything = np.arange(self.trajectories.size)
                compound = [Name(unit_id) for unit_id in self.unit_ids]
                return self._finding("sample-too-fine", everything, name=Name(name), compound=compound)
        return None

    def _varies(self, task_id: str, groups_of_rows: Groups) -> bool:
        """Say whether a task id has more than one value within any of the groups."""
        codes = self.forecast.per_prediction[task_id].codes[self.prediction_of_row]
        first_codes = codes[groups_of_rows.first]
        return bool((codes != first_codes[groups_of_rows.codes]).any())

    def _lacking_or_extra_step(self) -> Finding:
        """Blame the trajectories that differ from the majority."""
        steps = self.step_of_prediction.take(self.prediction_of_row)
        is_usual_step = 2 * steps.counts >= self.trajectories.size
        has_usual_step = is_usual_step[steps.codes]
        usual_steps_held = self.trajectories.take(has_usual_step).counts
        trajectories: Codes = np.flatnonzero(usual_steps_held < np.count_nonzero(is_usual_step))

        if len(trajectories):
            key = "sample-uneven.lacks"
            own_steps = steps.codes[self.trajectories.codes == trajectories[0]]
            row_with_step = (has_usual_step & ~np.isin(steps.codes, own_steps)).argmax()
        else:
            key = "sample-uneven.extra"
            trajectories = self.trajectories.codes[~has_usual_step]
            row_with_step = (~has_usual_step).argmax()
        step = self._describe(row_with_step, self.step_ids + self.forecast.rules.derived_task_ids)
        unit = self._describe(self.trajectories.first[trajectories[0]], self.unit_ids)
        return self._finding(key, trajectories, step=step, unit=unit)

    def uneven_units(self) -> Finding | None:
        """Report samples that share one unit with others, but not all of those others' units."""
        units = self.unit_of_trajectory
        samples = self.sample_of_trajectory
        if samples.counts.max() == 1:
            return None
        coverage = self._coverage_of_samples()[samples.codes]
        widest_in_unit = np.zeros(units.size)
        np.maximum.at(widest_in_unit, units.codes, coverage)
        is_widest = coverage == widest_in_unit[units.codes]
        if is_widest.all():
            return None

        # Name a unit that the first narrow sample lacks, and a wider sample beside it has.
        narrow = np.flatnonzero(~is_widest)
        is_beside = units.codes == units.codes[narrow[0]]
        wider_sample = samples.codes[(is_beside & is_widest).argmax()]
        own_units = units.codes[samples.codes == samples.codes[narrow[0]]]
        is_lacking = (samples.codes == wider_sample) & ~np.isin(units.codes, own_units)
        row = self.trajectories.first[is_lacking.argmax()]
        unit = self._describe(row, self.unit_ids + self.forecast.rules.derived_task_ids)
        return self._finding("sample-uneven.unit", narrow, unit=unit)

    def _coverage_of_samples(self) -> Floats:
        """Return a number for each sample that is the same for the same units, and grows with each.

        It is the sum of a random weight for each unit. Whole numbers of this size add up exactly.
        """
        units = self.unit_of_trajectory
        samples = self.sample_of_trajectory
        weights = np.random.default_rng(0).integers(1, 1 << 30, units.size).astype(float)
        return np.asarray(np.bincount(samples.codes, weights[units.codes], samples.size), float)

    def wrong_count(self) -> Finding | None:
        """Report units with fewer or more samples than the hub asks for."""
        counts = self.unit_of_trajectory.counts
        least = self.rule.min_samples_per_task
        most = self.rule.max_samples_per_task
        is_wrong = (counts > 0) & ((counts < least) | (counts > most))
        if not is_wrong.any():
            return None
        unit_of_row = self.unit_of_prediction.codes[self.prediction_of_row]
        rows = is_wrong[unit_of_row]
        return error(
            "sample-count" if least == most else "sample-count.range",
            self.forecast.place(self.block.forecast_rows(rows)),
            column=self.forecast.rules.columns["output_type_id"],
            unit=self._describe(rows.argmax(), self.unit_ids),
            found=int(counts[unit_of_row[rows.argmax()]]),
            least=least,
            most=most,
        )

    def coarser_than_asked(self) -> Finding | None:
        """Note the compound task ids that vary within a sample."""
        samples = self.sample_of_trajectory
        sample_count = np.count_nonzero(samples.counts)
        if sample_count == self.trajectories.size:
            return None
        predictions = self.prediction_of_row[self.trajectories.first]
        varying = []
        for name in self.unit_ids:
            column = self.forecast.per_prediction[name].take(predictions)
            if group([samples, column], len(predictions)).size > sample_count:
                varying.append(Name(name))
        return note("sample-coarser", columns=varying) if varying else None

    def _describe(self, row: Row, task_ids: list[str]) -> Few:
        forecast_row = self.block.forecast_rows(np.array([row]))[0]
        return self.forecast.describe(self.forecast.cells(forecast_row, task_ids))

    def _finding(self, key: str, trajectories: Codes, **values: object) -> Finding:
        """Make a finding on some trajectories, which names the sample of the first."""
        rows = self.block.forecast_rows(np.isin(self.trajectories.codes, trajectories))
        sample = self.forecast.ids.values[self.sample_of_trajectory.codes[trajectories[0]]]
        column = self.forecast.rules.columns["output_type_id"]
        return error(key, self.forecast.place(rows), column=column, fixable=False, id=sample, **values)
