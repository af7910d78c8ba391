"""A hub's own rules in Python. They come with its configuration, so never from a pull request."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from types import ModuleType

import numpy as np

from hubcheck.checks.forecast.forecast import Forecast
from hubcheck.columns import to_arrow
from hubcheck.errors import HubcheckError
from hubcheck.findings import LINES_KEPT, SEVERITIES, Finding
from hubcheck.hub.hub import Hub
from hubcheck.texts import Name


def run_own_rules(hub: Hub, forecast: Forecast) -> Iterator[Finding]:
    """Each gets the typed table, with the `line` of each row."""
    lines = np.fromiter(forecast.sheet.table.lines_of(np.arange(forecast.size)), np.int64, forecast.size)
    table = forecast.to_arrow().append_column("line", to_arrow(lines))
    for reference in hub.settings.rules:
        file, _, function = reference.partition(":")
        try:
            findings = list(getattr(_module(hub, file), function)(table) or ())
            if not all(isinstance(f, Finding) and f.severity in SEVERITIES for f in findings):
                raise TypeError("a rule gives hubcheck.Finding objects, of severity error, warning or note")
            for finding in findings:
                numbers = [int(line) for line in finding.lines]
                yield replace(
                    finding, lines=tuple(numbers[:LINES_KEPT]), count=max(int(finding.count), len(numbers))
                )
        except HubcheckError:
            raise
        except Exception as fault:
            raise hub.config.broken(file, Name(function), Name(f"{type(fault).__name__}: {fault}")) from fault


@cache
def _module(hub: Hub, file: str) -> ModuleType:
    module = ModuleType(f"hubcheck_rules_{id(hub)}_{file}")
    sys.modules[module.__name__] = module  # Dataclasses and Pydantic look their module up.
    exec(compile(hub.config.text(file), file, "exec"), vars(module))
    return module
