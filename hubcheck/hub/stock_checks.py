"""validations.yml: hubValidations' stock checks. Its R code is read where it is a literal, and never run."""

import re
from dataclasses import dataclass, field
from typing import Any

from pydantic import ConfigDict, RootModel, ValidationError

from hubcheck.hub.config_files import ConfigFolder, dotted
from hubcheck.hub.settings import DateRule, Section
from hubcheck.hub.tasks import Config
from hubcheck.texts import Text

FILE = "validations.yml"
_PERIOD = re.compile(r"(?:lubridate::)?(weeks|days)\(\s*(-?\d{1,4})?L?\s*\)")
_ASSIGNMENT = re.compile(r"""\s*(\w+)\s*=\s*(c\([^()]*\)|'[^']*'|"[^"]*"|-?\d+L?)\s*(?:,|$)""")
_LITERAL = re.compile(r"""'([^']*)'|"([^"]*)"|(-?\d+)L?""")


class _Entry(Config):
    fn: str
    source: str | None = None
    args: dict[str, Any] | None = None


class _File(RootModel[Any]):
    """By round id or `default`, then by the R function that runs the check, then by name."""

    model_config = ConfigDict(defer_build=True)
    root: dict[str, dict[str, dict[str, _Entry] | None] | None]


class PopulationRule(Section):
    targets: list[dict[str, list[str]]] = []
    popn_file_path: str = "auxiliary-data/locations.csv"
    popn_col: str = "population"
    location_col: str = "location"


@dataclass
class StockChecks:
    dates: list[DateRule] = field(default_factory=list)
    populations: list[PopulationRule] = field(default_factory=list)
    models_per_team: int | None = None
    # The checks that are not run, each with the R function that would run it.
    not_run: list[tuple[str, str]] = field(default_factory=list)


def read_stock_checks(config: ConfigFolder) -> dict[str, StockChecks]:
    """By round id, and `default`. A round's check replaces the default one of the same name."""
    sections = config.load(FILE, _File).root if config.has(FILE) else {}
    sections.setdefault("default", None)
    named = {
        section: {
            (caller, name): entry
            for caller, of in (callers or {}).items()
            for name, entry in (of or {}).items()
        }
        for section, callers in sections.items()
    }
    result = {section: StockChecks() for section in named}
    for section, checks in result.items():
        for (caller, name), entry in (named["default"] | named[section]).items():
            try:
                _add(checks, entry)
            except (KeyError, ValidationError) as fault:
                argument = (
                    fault.errors()[0]["loc"][0] if isinstance(fault, ValidationError) else fault.args[0]
                )
                place = dotted((section, caller, name, "args", argument))
                raise config.broken(FILE, place, Text("problem.argument")) from None
            except NotImplementedError:
                checks.not_run.append((caller, name))
    return result


def _add(checks: StockChecks, entry: _Entry) -> None:
    args = {name: value for name, value in (entry.args or {}).items() if value not in (None, "NULL")}
    match None if entry.source else entry.fn:
        case "opt_check_tbl_horizon_timediff":
            horizon, step = args.get("horizon_colname", "horizon"), _days(args.get("timediff", "weeks(1)"))
            rule = DateRule(start=args["t0_colname"], end=args["t1_colname"], horizon=horizon, step_days=step)
            checks.dates.append(rule)
        case "opt_check_tbl_col_timediff":
            offset = _days(args.get("timediff", "weeks(2)"))
            rule = DateRule(
                start=args["t0_colname"], end=args["t1_colname"], horizon=None, offset_days=offset
            )
            checks.dates.append(rule)
        case "opt_check_tbl_counts_lt_popn":
            args["targets"] = _targets(args.get("targets", []))
            checks.populations.append(PopulationRule.model_validate(args))
        case "opt_check_metadata_team_max_model_n" if re.fullmatch(r"\d+L?", str(args.get("n_max", 2))):
            checks.models_per_team = int(str(args.get("n_max", 2)).rstrip("L"))
        case _:
            raise NotImplementedError


def _days(period: object) -> int:
    if not (match := _PERIOD.fullmatch(str(period).strip())):
        raise NotImplementedError
    return int(match[2] or 1) * (7 if match[1] == "weeks" else 1)


def _targets(targets: object) -> list[dict[str, list[str]]]:
    """Alternatives, each of which gives the values of some task ids."""
    if isinstance(targets, list):
        return [alternative for target in targets for alternative in _targets(target)]
    if isinstance(targets, dict):
        return [{name: value if isinstance(value, list) else [value] for name, value in targets.items()}]
    if not (call := re.fullmatch(r"\s*list\((.*)\)\s*", str(targets), re.DOTALL)):
        raise NotImplementedError
    if call[1].lstrip().startswith("list("):
        return _targets(re.split(r"(?<=\))\s*,\s*(?=list\()", call[1].strip()))
    if _ASSIGNMENT.sub("", call[1]).strip():
        raise NotImplementedError
    assignments = _ASSIGNMENT.findall(call[1])
    return [{name: ["".join(parts) for parts in _LITERAL.findall(values)] for name, values in assignments}]
