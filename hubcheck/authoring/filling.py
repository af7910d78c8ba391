"""`fill`: working out the quantiles that a team has left blank or out, from those that it gives."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hubcheck.analysis.combining.linear_pool import Member
from hubcheck.authoring.fix import from_workbook, with_file
from hubcheck.authoring.given_levels import (
    given_levels,
    listed_levels,
    notes_on_levels,
    why_not_to_fill,
    why_too_few,
)
from hubcheck.checking.checker import CheckedFile, Checker
from hubcheck.checking.desk import Desk
from hubcheck.checking.rules.fillable import is_a_gap, left_blank, of_blank_subjects
from hubcheck.checking.rules.registry import family_of
from hubcheck.checking.selection import locate_all, select
from hubcheck.checking.workbooks import FileState
from hubcheck.columns import Mask
from hubcheck.contents.forecast import Forecast
from hubcheck.contents.forecast_file import read_named_forecast
from hubcheck.files.sources import Entry
from hubcheck.files.writers import csv_text, table_bytes
from hubcheck.findings import Family, FileReport
from hubcheck.hub.cells import Cell, spell
from hubcheck.hub.hub import Hub, StrPath
from hubcheck.hub.paths import FileKind
from hubcheck.hub.tasks import Bounds
from hubcheck.texts import Name, Text

_SIGNIFICANT_DIGITS = 6


class Filling(NamedTuple):
    """What `fill` would do to one file."""

    file: Path
    # None where nothing is written.
    content: bytes | None
    # What was assumed, or why nothing was done.
    lines: list[Text]
    after: FileReport
    # The lines alone say what is wrong.
    is_refused: bool = False


def plan_fillings(hub: Hub, paths: Iterable[StrPath]) -> Iterator[Filling]:
    """Yield what can be filled in each forecast. A workbook stays as it is, and its file is filled."""
    for selection in select(hub, locate_all(hub.root, paths)):
        desk = Desk.of(selection)
        for path, workbook in desk.sources():
            if workbook and workbook.state is not FileState.EDITED:
                is_in_step = workbook.state is FileState.IN_STEP
                report = replace(workbook.report, path=workbook.path if is_in_step else workbook.shown_path)
                filling = _fill(desk.checker, workbook.path, workbook.file, workbook.checked, report)
                if filling.content is not None:
                    filling = filling._replace(after=workbook.in_its_rows(filling.after))
                yield filling
            elif workbook:
                yield Filling(
                    workbook.file,
                    None,
                    [Text("fill.untouched", path=Name(workbook.path))],
                    from_workbook(workbook).after,
                )
            elif desk.checker.kind_of(path) is FileKind.FORECAST:
                checked = desk.checker.check(path)
                yield _fill(desk.checker, path, selection.files[path].resolve(), checked, checked.report)


def _fill(checker: Checker, path: str, file: Path, checked: CheckedFile, report: FileReport) -> Filling:
    forecast, shown = checked.forecast, Name(report.path)
    faults = [
        finding
        for finding in checked.report.errors
        if not finding.fixable and family_of(finding) is not Family.NAMES
    ]
    others = tuple(finding for finding in faults if not is_a_gap(finding))
    if forecast is None or others:
        return Filling(
            file,
            None,
            [Text("fill.untouched", path=shown)],
            # A warning on the unit may show the cause of an error.
            replace(report, findings=(*others, *report.warnings) if others else report.findings),
        )
    if not faults:
        return Filling(file, None, [Text("fill.nothing", path=shown)], report)
    if not np.isfinite(forecast.values).any():
        return Filling(file, None, [Text("fill.blank", path=shown)], report, is_refused=True)
    tasks = given_levels(forecast)
    is_dropped = of_blank_subjects(forecast) & left_blank(forecast)
    doubt = why_too_few(forecast, ~is_dropped, shown) or why_not_to_fill(forecast, tasks, shown)
    if doubt:
        return Filling(file, None, [doubt], replace(report, findings=()), is_refused=True)

    rows, counts = _filled_rows(forecast, is_dropped)
    if not counts["filled"] and not is_dropped.any():
        return Filling(file, None, [Text("fill.untouched", path=shown)], report)
    as_csv = csv_text([list(forecast.rules.columns.values()), *rows]).encode()
    content = _in_its_format(checker.hub, path, as_csv)
    after = with_file(checker, path, content).check(path).report
    required_are_blank = why_too_few(forecast, is_dropped, shown)
    if required_are_blank and any(finding.rule == "missing-rows" for finding in after.errors):
        return Filling(file, None, [required_are_blank], after, is_refused=True)

    lines = []
    if counts["filled"]:
        lines.append(
            Text("fill.filled", path=Name(path), count=counts["filled"], levels=listed_levels(tasks))
        )
    lines += [Text(key, count=counts[key]) for key in ("fill.tails", "load.cut") if counts[key]]
    if is_dropped.any():
        first = forecast.describe_row(forecast.predictions.first[is_dropped.argmax()])
        lines.append(Text("fill.dropped", count=int(is_dropped.sum()), task=first))
    return Filling(file, content, [*lines, *notes_on_levels(forecast, tasks)], after)


def _in_its_format(hub: Hub, path: str, as_csv: bytes) -> bytes:
    name = hub.paths.parse(path)
    if name is None or name.suffix.lower() == "csv":
        return as_csv
    whole = read_named_forecast(hub, Entry.holding(as_csv), replace(name, suffix="csv")).forecast
    assert whole
    return table_bytes(whole.to_arrow(), name.suffix.lower())


def _filled_rows(forecast: Forecast, is_dropped: Mask) -> tuple[list[list[str]], Counter[str]]:
    """Return all rows as text, each task's together, and how many values were filled in, extended or cut."""
    rules, predictions = forecast.rules, forecast.predictions
    texts = [text or "" for text in forecast.numbers.mended_texts()]
    outputs = {
        int(prediction): block.output
        for block in forecast.blocks
        if block.output_name == "quantile"
        for prediction in np.flatnonzero(block.predictions)
    }
    in_order = np.argsort(predictions.codes, kind="stable")
    rows_by_prediction = np.split(in_order, np.cumsum(predictions.counts)[:-1])
    rows: list[list[str]] = []
    counts: Counter[str] = Counter()
    for own_rows in sorted(rows_by_prediction, key=lambda own_rows: int(own_rows[0])):
        if is_dropped[predictions.codes[own_rows[0]]]:
            continue
        task = forecast.cells(own_rows[0], [*rules.round.task_ids, "output_type"])
        values = {forecast.ids[row]: texts[row] for row in own_rows}
        output = outputs.get(int(predictions.codes[own_rows[0]]))
        if output and output.ids:
            given = {
                forecast.ids[row]: float(forecast.values[row])
                for row in own_rows
                if np.isfinite(forecast.values[row])
            }
            levels = [
                level
                for level in rules.ids_in_order("quantile", output)
                if level in values or level in output.ids.required_cells
            ]
            bounds = rules.bounds(output, task | forecast.folder_cells)
            new = _missing_quantiles(given, levels, bounds, counts, are_counts=output.value.is_integer)
            values = {level: new.get(level) or values[level] for level in levels}
        for cell, value in values.items():
            row = task | {"output_type_id": cell, "value": value}
            rows.append([row[name] or "NA" for name in rules.columns])
    return rows, counts


def _missing_quantiles(
    given: dict[Cell, float],
    levels: Sequence[Cell],
    bounds: Bounds,
    counts: Counter[str],
    *,
    are_counts: bool,
) -> dict[Cell, Cell]:
    """Return as text the quantiles of one task that are not given, and count them."""
    known = [level for level in levels if level in given]
    member = Member(np.array(known, float), np.array([given[level] for level in known]), weight=1)
    missing = [level for level in levels if level not in given]
    wanted = np.array(missing, float)
    values = member.quantiles(wanted)
    counts["filled"] += len(missing)
    counts["fill.tails"] += int(((wanted < member.levels[0]) | (wanted > member.levels[-1])).sum())
    counts["load.cut"] += int(bounds.is_outside(values).sum())

    rounded = (
        values.round()
        if are_counts
        else np.array([float(f"{value:.{_SIGNIFICANT_DIGITS}g}") for value in values])
    )
    # Rounding must not carry a value past the given ones on either side of it.
    limits = np.concatenate([[bounds.lowest], member.values, [bounds.highest]])
    above = np.searchsorted(member.levels, wanted) + 1
    return dict(
        zip(missing, map(spell, rounded.clip(limits[above - 1], limits[above]).tolist()), strict=True)
    )
