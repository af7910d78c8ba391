"""Checks submissions to epidemic forecast hubs."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hubcheck.api import check, check_table
    from hubcheck.findings import Finding, Report
    from hubcheck.hub.hub import Hub
    from hubcheck.hub.metadata import ModelMetadata
    from hubcheck.hub.rows import ForecastRow
else:

    def __getattr__(name: str) -> object:
        """Each name is imported at its first use, so that the command pays only for what it runs."""
        if name not in __all__:
            raise AttributeError(f"module 'hubcheck' has no attribute {name!r}")
        homes = {
            "Finding": "findings",
            "Hub": "hub.hub",
            "ModelMetadata": "hub.metadata",
            "ForecastRow": "hub.rows",
        }
        return getattr(import_module(f"hubcheck.{homes.get(name, 'api')}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]


__all__ = ["Finding", "ForecastRow", "Hub", "ModelMetadata", "Report", "check", "check_table"]
