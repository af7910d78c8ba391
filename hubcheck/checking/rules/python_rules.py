"""Running a hub's own rules in Python. They come with its configuration, so never from a pull request."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from types import ModuleType
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa

from hubcheck.columns import to_arrow
from hubcheck.contents.forecast import Forecast
from hubcheck.errors import HubcheckError
from hubcheck.findings import LINES_KEPT, Finding, Severity
from hubcheck.hub.hub import Hub
from hubcheck.texts import Name

# By file name. A hub's modules are run once, and are forgotten with the hub.
_MODULES: WeakKeyDictionary[Hub, dict[str, ModuleType]] = WeakKeyDictionary()


def run_python_rules(hub: Hub, forecast: Forecast) -> Iterator[Finding]:
    """Call each rule with the typed table, which also has the `line` of each row."""
    lines = forecast.table.lines_of(np.arange(forecast.size))
    table = forecast.to_arrow().append_column("line", to_arrow(np.fromiter(lines, np.int64, forecast.size)))
    for reference in hub.settings.rules:
        file, _, function = reference.partition(":")
        try:
            findings = _call(hub, file, function, table)
        except HubcheckError:
            raise
        except Exception as fault:
            detail = Name(f"{type(fault).__name__}: {fault}")
            raise hub.config.broken(file, (function,), detail) from fault
        yield from findings


def _call(hub: Hub, file: str, function: str, table: pa.Table) -> list[Finding]:
    module = _module(hub, file)
    with _importable(module):
        findings = list(getattr(module, function)(table) or ())
    return [_tidied(finding) for finding in findings]


def _tidied(finding: object) -> Finding:
    if not isinstance(finding, Finding) or finding.severity not in list(Severity):
        raise TypeError("a rule gives hubcheck.Finding objects, of severity error, warning or note")
    lines = [int(line) for line in finding.lines]
    return replace(finding, lines=tuple(lines[:LINES_KEPT]), count=max(int(finding.count), len(lines)))


def _module(hub: Hub, file: str) -> ModuleType:
    modules = _MODULES.setdefault(hub, {})
    if file not in modules:
        module = ModuleType(f"hubcheck_rules_{id(hub)}_{file}")
        with _importable(module):
            exec(compile(hub.config.text(file), file, "exec"), vars(module))
        modules[file] = module
    return modules[file]


@contextmanager
def _importable(module: ModuleType) -> Iterator[None]:
    """List a module while its code runs, since dataclasses and Pydantic look theirs up."""
    sys.modules[module.__name__] = module
    try:
        yield
    finally:
        sys.modules.pop(module.__name__, None)
