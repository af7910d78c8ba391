"""What a hub adds: the stock checks of validations.yml, and its own rules in Python."""

from collections.abc import Iterator

import numpy as np

from hubcheck.checking.rules.inputs import AnyFile, TargetPath
from hubcheck.checking.rules.needs import Need
from hubcheck.checking.rules.python_rules import run_python_rules
from hubcheck.checking.rules.registry import hubs_own_rules, rule
from hubcheck.columns import Mask
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast
from hubcheck.contents.models import Metadata
from hubcheck.contents.records import Records
from hubcheck.findings import Family, Finding, error, note
from hubcheck.hub.paths import FileKind, file_name, record_path
from hubcheck.hub.stock_checks import PopulationRule, StockChecks
from hubcheck.texts import Name


@rule("above-population", family=Family.HUB, needs=[Need.POPULATION_CHECK])
def counts_stay_below_population(forecast: Forecast, contents: HubContents) -> Iterator[Finding]:
    """Report values that are not below the population of their location."""
    for check in contents.hub.stock_checks(forecast.round_id).populations:
        if check.location_col not in forecast.columns:
            continue
        locations = forecast.columns[check.location_col]
        populations = contents.populations(check)
        limits = np.array([populations.get(cell, np.inf) for cell in locations.values])[locations.codes]
        is_too_high = np.isfinite(forecast.values) & (forecast.values >= limits)
        rows = is_too_high & _rows_of_targets(forecast, check)
        if rows.any():
            row = rows.argmax()
            yield error(
                "above-population",
                forecast.place(rows),
                column=forecast.rules.columns["value"],
                found=forecast.numbers.text(row),
                location=locations[row],
                population=int(limits[row]),
            )


def _rows_of_targets(forecast: Forecast, check: PopulationRule) -> Mask:
    """Return the rows that match any of the check's targets. A check that names none is for all rows."""
    if not check.targets:
        return np.ones(forecast.size, bool)
    rows = np.zeros(forecast.size, bool)
    for target in check.targets:
        matches = np.ones(forecast.size, bool)
        for name in target.keys() & forecast.columns.keys():
            matches &= forecast.columns[name].among(target[name])
        rows |= matches
    return rows


NOT_RUN = rule("not-run", family=Family.HUB, only_informs=True)


@NOT_RUN
def r_checks_of_forecasts(forecast: Forecast, contents: HubContents) -> Iterator[Finding]:
    """Note the checks of forecasts that only R could run."""
    yield from _not_run(contents.hub.stock_checks(forecast.round_id), FileKind.FORECAST)


@NOT_RUN
def r_checks_of_metadata(_: Metadata, contents: HubContents) -> Iterator[Finding]:
    """Note the checks of metadata that only R could run."""
    yield from _not_run(contents.hub.stock_checks(), FileKind.METADATA)


@NOT_RUN
def r_checks_of_target_data(_: TargetPath, contents: HubContents) -> Iterator[Finding]:
    """Note the checks of target data that only R could run."""
    yield from _not_run(contents.hub.stock_checks(), FileKind.TARGET_DATA)


def _not_run(checks: StockChecks, kind: FileKind) -> Iterator[Finding]:
    names = [Name(name) for r_function, name in checks.not_run if _checked_by(r_function) is kind]
    if names:
        yield note("not-run", names=names)


def _checked_by(r_function: str) -> FileKind:
    """Return what a function of hubValidations checks, such as `validate_model_metadata`."""
    if "metadata" in r_function:
        return FileKind.METADATA
    if "target" in r_function:
        return FileKind.TARGET_DATA
    return FileKind.FORECAST


@hubs_own_rules(needs=[Need.PYTHON_RULES, Need.HUB_TYPES])
def python_rules_hold(forecast: Forecast, contents: HubContents) -> Iterator[Finding]:
    """Report what the functions under `rules` in hubcheck.yml report."""
    yield from run_python_rules(contents.hub, forecast)


@rule("record", family=Family.HUB)
def records_can_be_read(file: AnyFile, contents: HubContents) -> Iterator[Finding]:
    """Report a round's record that is damaged."""
    round_id = file_name(file.path).removesuffix(".json")
    if file.path == record_path(round_id):
        damage = Records(contents.hub.with_files(contents.files)).damage(round_id)
        if damage:
            yield error("record", **damage.values)
