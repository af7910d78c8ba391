"""Checks, scores and combines the forecasts of epidemic forecast hubs."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hubcheck.analysis.combining.library import ensemble
    from hubcheck.analysis.converting import convert
    from hubcheck.analysis.loading import load_forecasts, load_metadata, load_observations, load_oracle
    from hubcheck.analysis.plots.calibration import plot_calibration
    from hubcheck.analysis.plots.forecasts import plot_forecasts
    from hubcheck.analysis.plots.scores import plot_scores
    from hubcheck.analysis.scoring.comparing import compare, train_weights
    from hubcheck.analysis.scoring.library import score
    from hubcheck.authoring.from_samples import from_samples
    from hubcheck.authoring.saving import save
    from hubcheck.checking.library import check, check_table
    from hubcheck.findings import Finding, Report
    from hubcheck.hub.hub import Hub
    from hubcheck.hub.metadata import ModelMetadata
    from hubcheck.hub.row_model import ForecastRow
else:
    _MODULES = {
        "Finding": "hubcheck.findings",
        "ForecastRow": "hubcheck.hub.row_model",
        "Hub": "hubcheck.hub.hub",
        "ModelMetadata": "hubcheck.hub.metadata",
        "Report": "hubcheck.findings",
        "check": "hubcheck.checking.library",
        "check_table": "hubcheck.checking.library",
        "compare": "hubcheck.analysis.scoring.comparing",
        "convert": "hubcheck.analysis.converting",
        "ensemble": "hubcheck.analysis.combining.library",
        "from_samples": "hubcheck.authoring.from_samples",
        "load_forecasts": "hubcheck.analysis.loading",
        "load_metadata": "hubcheck.analysis.loading",
        "load_observations": "hubcheck.analysis.loading",
        "load_oracle": "hubcheck.analysis.loading",
        "plot_calibration": "hubcheck.analysis.plots.calibration",
        "plot_forecasts": "hubcheck.analysis.plots.forecasts",
        "plot_scores": "hubcheck.analysis.plots.scores",
        "save": "hubcheck.authoring.saving",
        "score": "hubcheck.analysis.scoring.library",
        "train_weights": "hubcheck.analysis.scoring.comparing",
    }

    def __getattr__(name: str) -> object:
        """Import each name at its first use, so that a command pays only for what it runs."""
        if name not in _MODULES:
            raise AttributeError(f"module 'hubcheck' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]


__all__ = [
    "Finding",
    "ForecastRow",
    "Hub",
    "ModelMetadata",
    "Report",
    "check",
    "check_table",
    "compare",
    "convert",
    "ensemble",
    "from_samples",
    "load_forecasts",
    "load_metadata",
    "load_observations",
    "load_oracle",
    "plot_calibration",
    "plot_forecasts",
    "plot_scores",
    "save",
    "score",
    "train_weights",
]
