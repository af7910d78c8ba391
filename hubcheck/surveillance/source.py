"""Reading a surveillance table, as the hub's `source` setting maps it."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hubcheck.columns import Floats, Mask
from hubcheck.errors import HubcheckError, problem
from hubcheck.files.readers import read_table
from hubcheck.files.sources import Entry
from hubcheck.files.table import Origin, plain_name
from hubcheck.findings import Finding, Unreadable, errors_among
from hubcheck.hub.cells import NULLS, CellType, DataType, spell
from hubcheck.hub.hub import Hub
from hubcheck.hub.settings import Source
from hubcheck.reading.cells import CellReader, findings_on
from hubcheck.reading.expected import Expected
from hubcheck.reading.header import MatchedTable, match_columns
from hubcheck.reading.listed import not_allowed
from hubcheck.reading.numbers import read_numbers
from hubcheck.reading.refused import is_refused
from hubcheck.report.wording import where
from hubcheck.surveillance.lookup import looked_up
from hubcheck.surveillance.periods import (
    MONTH,
    WEEK_NUMBER,
    date_of_month,
    last_day_of_week,
    period_of,
    usual_week_numbers,
)
from hubcheck.texts import Few, Name, Text, few_names

# A working column: whether a figure stands at the very end of a source that lacks its last line break.
MAY_BE_CUT = "#may_be_cut"
# Another: whether its cell holds something that is no number.
IS_UNREADABLE = "#is_unreadable"
_DAY_COUNT = "#day_count"


def refusal(reason: object) -> HubcheckError:
    """Make the exception for a source that cannot be used."""
    return problem("source", reason=reason)


def read_figures(
    hub: Hub, mapping: Source, content: bytes, extra_columns: Sequence[str] = ()
) -> tuple[pd.DataFrame, list[Text]]:
    """Return a source's figures: their date, the mapped task ids and `observation`, which may be NaN.

    Those of the hub's `extra_columns` that the source has too come with them.
    Faults of form are read past, and rows that the hub cannot use are left out and named.
    """
    try:
        matched, has_no_figure, is_last = _chosen_rows(hub, mapping, content, extra_columns)
        figures, notes = _read_columns(hub, mapping, matched, has_no_figure)
    except Unreadable as stop:
        raise _refusal_for(stop.findings[-1]) from None
    dates = figures[hub.observation_date]
    try:
        shifted = {day: dt.date.fromisoformat(day) + dt.timedelta(mapping.shift_days) for day in set(dates)}
    except OverflowError as fault:
        raise refusal(Name(fault)) from None
    figures[hub.observation_date] = dates.map(shifted).map(str)
    figures = figures.assign(**mapping.constants, **{MAY_BE_CUT: is_last[figures.index]})
    if mapping.daily:
        figures, notes_on_days = _by_period(hub, mapping, figures.drop_duplicates())
        notes += notes_on_days
    else:
        reader = CellReader(matched, hub.settings.limits)
        for name in filter(matched.has, extra_columns):
            cells = reader.texts(name).decoded()[figures.index]
            figures[name] = [None if spell(cell) in NULLS else spell(cell) for cell in cells]
    if mapping.scale != 1 or mapping.daily:
        # 0.28 x 0.01 is 0.0028000000000000004 to a computer.
        figures["observation"] = [
            float(f"{figure * mapping.scale:.14g}") for figure in figures["observation"]
        ]
    return figures.drop_duplicates(), notes


def _by_period(hub: Hub, mapping: Source, days: pd.DataFrame) -> tuple[pd.DataFrame, list[Text]]:
    """Add up, or average, the days of each whole week or month. One with a doubtful day is doubtful too."""
    date = hub.observation_date
    unit = [date, *mapping.task_ids]
    periods = {day: period_of(hub, dt.date.fromisoformat(day)) for day in set(days[date])}
    if None in periods.values():
        raise refusal(Text("source.no-periods"))
    is_twice = days.dropna(subset="observation").duplicated(unit).reindex(days.index, fill_value=False)
    rows = days.assign(
        **{date: days[date].map({day: str(period.date) for day, period in periods.items() if period})}
    )
    rows[IS_UNREADABLE] |= is_twice
    table = rows.groupby(unit, dropna=False, as_index=False).agg(
        observation=("observation", str(mapping.daily)),
        **{_DAY_COUNT: ("observation", "count")},
        **{name: (name, "any") for name in (IS_UNREADABLE, MAY_BE_CUT)},
    )
    lengths = {str(period.date): period.day_count for period in periods.values() if period}
    is_whole = (table.pop(_DAY_COUNT) == table[date].map(lengths)) & ~table[IS_UNREADABLE]
    notes = [] if is_whole.all() else [Text("source.not-whole", days=few_names(table.loc[~is_whole, date]))]
    if not is_whole.any():
        raise refusal(notes[0])
    table["observation"] = table["observation"].where(is_whole)
    return table[is_whole | table[IS_UNREADABLE]], notes


def _chosen_rows(
    hub: Hub, mapping: Source, content: bytes, extra_columns: Sequence[str]
) -> tuple[MatchedTable, Mask, Mask]:
    """Return the rows that `source.where` chooses, those that say "no figure", and one that may be cut."""
    limits = hub.settings.limits
    names = [mapping.date, mapping.value, *mapping.where, *mapping.columns.values()]
    file_format = "parquet" if content.startswith(b"PAR1") else "csv"
    table = read_table(Entry.holding(content), file_format, names, [plain_name(mapping.value)], limits)
    matched, findings = match_columns(table, Expected(names, list(extra_columns), others_allowed=True))
    for finding in errors_among(findings):
        if not finding.fixable:
            raise refusal(Text("source.columns", detail=finding.message))

    reader = CellReader(matched, limits)
    is_chosen = np.ones(matched.table.rows, bool)
    for name, wanted in mapping.where.items():
        is_chosen &= reader.read(name, CellType(DataType.TEXT, tuple(wanted))).cells.among(set(wanted))
    if not is_chosen.any():
        cells = [
            Text("cell", name=Name(name), value=", ".join(wanted)) for name, wanted in mapping.where.items()
        ]
        raise refusal(Text("source.no-rows", cells=Few(cells)))
    has_no_figure = reader.texts(mapping.value).where(_says_no_figure)
    is_chosen &= ~(has_no_figure & ~reader.texts(mapping.date).where(_could_be_a_date))
    may_be_cut = np.zeros(matched.table.rows, bool)
    ends_with_a_figure = matched.positions[mapping.value] == len(matched.table.names) - 1
    may_be_cut[-1] = (
        file_format == "csv"
        and ends_with_a_figure
        and not content.rstrip(b"\0").endswith((b"\n", b"\r", b'"'))
    )
    # No other reader depends on the types in which a source stores its columns.
    chosen = replace(matched.table.without(~is_chosen), origin=Origin.MEMORY)
    return replace(matched, table=chosen), has_no_figure[is_chosen], may_be_cut[is_chosen]


def _could_be_a_date(text: object) -> bool:
    """Tell a week without a figure from a footnote or an empty row."""
    return re.match(r"\s*[0-9]", spell(text) or "") is not None


def _says_no_figure(text: object) -> bool:
    """Say whether a cell is empty, or one of the signs that reports print for a week without a figure."""
    return (spell(text) or "").strip() in (*NULLS, "-", "--", "–", "—", ".", "..", "…")


def _read_columns(
    hub: Hub, mapping: Source, matched: MatchedTable, has_no_figure: Mask
) -> tuple[pd.DataFrame, list[Text]]:
    if has_no_figure.all():
        raise refusal(Text("source.no-figures"))
    reader = CellReader(matched, hub.settings.limits, [mapping.date])
    dates, notes = _read_dates(hub, mapping, reader)
    columns = {hub.observation_date: dates}
    is_usable = np.ones(matched.table.rows, bool)
    for name, source_name in mapping.columns.items():
        cell_type = CellType(DataType.TEXT, hub.allowed(name))
        if name in hub.tasks.task_ids:
            cell_type = CellType(hub.tasks.data_types[name], hub.tasks.rounds[-1].allowed(name))
        if name in mapping.lookup:
            cells = looked_up(hub, name, mapping.lookup[name], reader.texts(source_name), cell_type)
            is_unknown = cells.among({None})
        else:
            cells = reader.read(source_name, cell_type).cells
            is_unknown = cells.where(is_refused)
        if is_unknown.all() and name in mapping.lookup:
            facts = {"column": Name(source_name), "path": Name(mapping.lookup[name].file)}
            raise refusal(Text("source.nothing-looked-up", **facts))
        if is_unknown.all():
            raise _refusal_for(not_allowed(matched.table, source_name, cells, is_unknown, cell_type))
        if is_unknown.any():
            unknown = sorted({str(text) for text in reader.texts(source_name).take(is_unknown).decoded()})
            notes.append(Text("source.skipped", name=Name(name), cells=Few(unknown, 20)))
        is_usable &= ~is_unknown
        columns[name] = cells.decoded()

    values = np.full(matched.table.rows, np.nan)
    with_figures = replace(matched, table=matched.table.without(has_no_figure))
    values[~has_no_figure], notes_on_values = _read_values(hub, mapping, with_figures)
    columns |= {"observation": values, IS_UNREADABLE: np.isnan(values) & ~has_no_figure}
    return pd.DataFrame(columns)[is_usable].copy(), notes + notes_on_values


def _read_values(hub: Hub, mapping: Source, matched: MatchedTable) -> tuple[Floats, list[Text]]:
    percentages = hub.row_rules().is_percentage
    numbers, findings = read_numbers(
        matched, mapping.value, hub.settings.limits, percentages=percentages, may_be_missing=True
    )
    values = np.where(np.isfinite(numbers.values), numbers.values, np.nan)
    unreadable = [finding for finding in errors_among(findings) if not finding.fixable]
    unreadable_count = sum(finding.count for finding in unreadable)
    # Go on only if each such cell has become a gap, and most cells are figures.
    if unreadable_count > min(np.isnan(values).sum(), np.isfinite(values).sum()):
        raise _refusal_for(unreadable[0])
    return values, [Text("source.odd", reason=_with_place(finding)) for finding in unreadable]


def _read_dates(hub: Hub, mapping: Source, reader: CellReader) -> tuple[np.ndarray, list[Text]]:
    texts = [str(text) for text in reader.texts(mapping.date).decoded()]
    if MONTH.fullmatch(texts[0].strip()):
        months = {text: date_of_month(hub, text) for text in set(texts)}
        for text in sorted(text for text, day in months.items() if day is None):
            raise refusal(Text("source.month", found=text))
        return np.array([str(months[text]) for text in texts], object), []
    if not WEEK_NUMBER.fullmatch(texts[0].strip()):
        cell_type = CellType(DataType.DATE)
        column = reader.read(mapping.date, cell_type)
        _stop_at_faults(findings_on(reader.matched.table, [column]))
        is_unknown = column.cells.where(is_refused)
        if is_unknown.any():
            raise _refusal_for(
                not_allowed(reader.matched.table, mapping.date, column.cells, is_unknown, cell_type)
            )
        return column.cells.decoded(), []

    numbering = mapping.weeks or usual_week_numbers(hub)
    days = {text: last_day_of_week(text, numbering) if numbering else None for text in texts}
    for text, day in days.items():
        if day is None:
            raise refusal(Text("source.week", found=text))
    notes = [] if mapping.weeks else [Text("source.weeks-assumed", numbering=Name(numbering))]
    return np.array([str(days[text]) for text in texts], object), notes


def _stop_at_faults(findings: list[Finding]) -> None:
    for finding in errors_among(findings):
        if not finding.fixable:
            raise _refusal_for(finding)


def _refusal_for(finding: Finding) -> HubcheckError:
    return refusal(_with_place(finding))


def _with_place(finding: Finding) -> str:
    lines = where(finding)
    if lines is None:
        return finding.message
    return Text("problem.fault", place=lines, detail=finding.message)
