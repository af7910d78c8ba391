"""validations.yml: hubValidations' stock checks. Its R code is read where it is a literal, and never run."""

import re
from dataclasses import dataclass, field
from typing import Any

from pydantic import ConfigDict, RootModel, ValidationError

from hubcheck.hub.config_files import ConfigFolder
from hubcheck.hub.end_dates import DateRule
from hubcheck.hub.settings import Section
from hubcheck.hub.tasks import Config
from hubcheck.texts import Text

FILE = "validations.yml"

# Patterns for the little R that is understood.
# lubridate::weeks(2), days(-1L) or weeks().
_PERIOD = re.compile(r"(?:lubridate::)?(?P<unit>weeks|days)\(\s*(?P<count>-?\d{1,4})?L?\s*\)")
_DAYS_IN_UNIT = {"weeks": 7, "days": 1}
# 2 or 2L.
_COUNT = re.compile(r"(?P<digits>\d+)L?")
# 'text', "text" or 2L. Just one of the three groups matches.
_LITERAL = re.compile(r"""'([^']*)'|"([^"]*)"|(-?\d+)L?""")
# name = 'text' or name = c(1, 2), up to the next comma.
_ASSIGNMENT = re.compile(r"""\s*(\w+)\s*=\s*(c\([^()]*\)|'[^']*'|"[^"]*"|-?\d+L?)\s*(?:,|$)""")
_LIST_CALL = re.compile(r"\s*list\((?P<arguments>.*)\)\s*", re.DOTALL)
# The comma in list(...), list(...).
_COMMA_BETWEEN_LISTS = re.compile(r"(?<=\))\s*,\s*(?=list\()")


class _Entry(Config):
    """One check: its R function, the hub's own script if that defines the function, and its arguments."""

    fn: str
    source: str | None = None
    args: dict[str, Any] | None = None


# The checks of one round, by the R function that runs them and then by name.
_Section = dict[str, dict[str, _Entry] | None]


class _File(RootModel[Any]):
    """A section for each round id that has checks of its own, and one called `default`."""

    model_config = ConfigDict(defer_build=True)
    root: dict[str, _Section | None]


class _NeedsR(Exception):
    """A check cannot be understood without running R code."""


class PopulationRule(Section):
    """Counts must be below the location's population. The fields are hubValidations' arguments."""

    targets: list[dict[str, list[str]]] = []
    popn_file_path: str = "auxiliary-data/locations.csv"
    popn_col: str = "population"
    location_col: str = "location"


@dataclass
class StockChecks:
    """What validations.yml asks for in one round."""

    dates: list[DateRule] = field(default_factory=list)
    populations: list[PopulationRule] = field(default_factory=list)
    models_per_team: int | None = None
    # The checks that are not run: for each, the R function that would run it, and its name.
    not_run: list[tuple[str, str]] = field(default_factory=list)

    def _add(self, entry: _Entry) -> None:
        """Add the rule that `entry` stands for.

        Raises _NeedsR if there is none, and KeyError or ValidationError for a missing or wrong argument.
        """
        if entry.source:
            raise _NeedsR
        given = entry.args or {}
        args = {name: value for name, value in given.items() if value not in (None, "NULL")}
        match entry.fn:
            case "opt_check_tbl_horizon_timediff":
                self.dates.append(_horizon_rule(args))
            case "opt_check_tbl_col_timediff":
                self.dates.append(_fixed_offset_rule(args))
            case "opt_check_tbl_counts_lt_popn":
                self.populations.append(_population_rule(args))
            case "opt_check_metadata_team_max_model_n":
                self.models_per_team = _read_count(args.get("n_max", 2))
            case _:
                raise _NeedsR


def read_stock_checks(config: ConfigFolder) -> dict[str, StockChecks]:
    """Return the checks by round id, and under `default` those for all other rounds.

    A round has the default checks too, but its own check replaces a default one of the same name.
    """
    sections: dict[str, _Section | None] = {}
    if config.has(FILE):
        sections.update(config.load(FILE, _File).root)
    # The default section is read first, so that no round is blamed for its faults.
    sections = {"default": None} | sections

    default_entries = _flatten(sections["default"])
    checks_by_section = {}
    for section_name, section in sections.items():
        entries = default_entries | _flatten(section)
        checks_by_section[section_name] = _read_entries(config, section_name, entries)
    return checks_by_section


def _flatten(section: _Section | None) -> dict[tuple[str, str], _Entry]:
    """Return a section's checks by (the R function that runs the check, its name)."""
    if section is None:
        return {}
    entries = {}
    for caller, entries_by_name in section.items():
        if entries_by_name is not None:
            for name, entry in entries_by_name.items():
                entries[caller, name] = entry
    return entries


def _read_entries(
    config: ConfigFolder, section_name: str, entries: dict[tuple[str, str], _Entry]
) -> StockChecks:
    """Turn one round's entries into rules. Raises HubcheckError for a missing or wrong argument."""
    checks = StockChecks()
    for (caller, name), entry in entries.items():
        try:
            checks._add(entry)
        except _NeedsR:
            checks.not_run.append((caller, name))
        except (KeyError, ValidationError) as fault:
            place = (section_name, caller, name, "args", _argument_at_fault(fault))
            raise config.broken(FILE, place, Text("unusable.argument")) from None
    return checks


def _argument_at_fault(fault: KeyError | ValidationError) -> str | int:
    if isinstance(fault, KeyError):
        return str(fault.args[0])
    first_error = fault.errors()[0]
    return first_error["loc"][0]


def _horizon_rule(args: dict[str, Any]) -> DateRule:
    """Make the rule t1 = t0 + horizon x timediff."""
    step_days = _read_days(args.get("timediff", "weeks(1)"))
    horizon = args.get("horizon_colname", "horizon")
    return DateRule(start=args["t0_colname"], end=args["t1_colname"], horizon=horizon, step_days=step_days)


def _fixed_offset_rule(args: dict[str, Any]) -> DateRule:
    """Make the rule t1 = t0 + timediff."""
    offset_days = _read_days(args.get("timediff", "weeks(2)"))
    return DateRule(start=args["t0_colname"], end=args["t1_colname"], horizon=None, offset_days=offset_days)


def _population_rule(args: dict[str, Any]) -> PopulationRule:
    targets = _read_targets(args.get("targets", []))
    return PopulationRule.model_validate(args | {"targets": targets})


def _read_count(count: object) -> int:
    match = _COUNT.fullmatch(str(count))
    if not match:
        raise _NeedsR
    return int(match["digits"])


def _read_days(period: object) -> int:
    """Return the length of an R period in days: `lubridate::weeks(2)` is 14, and `weeks()` is 7."""
    match = _PERIOD.fullmatch(str(period).strip())
    if not match:
        raise _NeedsR
    count = int(match["count"] or 1)
    return count * _DAYS_IN_UNIT[match["unit"]]


def _read_targets(targets: object) -> list[dict[str, list[str]]]:
    """Read `targets`, in YAML or in R, as alternatives that each give the values of some task ids.

    `list(target = 'cases', horizon = c(0, 1))` gives [{"target": ["cases"], "horizon": ["0", "1"]}].
    """
    if isinstance(targets, list):
        alternatives = []
        for target in targets:
            alternatives += _read_targets(target)
        return alternatives
    if isinstance(targets, dict):
        alternative = {task_id: _as_list(values) for task_id, values in targets.items()}
        return [alternative]
    return _read_r_targets(str(targets))


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _read_r_targets(r_code: str) -> list[dict[str, list[str]]]:
    """Read `list(name = values, ...)`, which is one alternative, or a `list()` of several of those."""
    call = _LIST_CALL.fullmatch(r_code)
    if not call:
        raise _NeedsR
    arguments = call["arguments"].strip()
    if arguments.startswith("list("):
        inner_lists = _COMMA_BETWEEN_LISTS.split(arguments)
        return _read_targets(inner_lists)

    not_understood = _ASSIGNMENT.sub("", arguments)
    if not_understood.strip():
        raise _NeedsR
    alternative = {}
    for task_id, values in _ASSIGNMENT.findall(arguments):
        alternative[task_id] = ["".join(groups) for groups in _LITERAL.findall(values)]
    return [alternative]
