"""Checks submissions to epidemic forecast hubs."""

from hubcheck.api import check, check_table
from hubcheck.findings import Finding, Report
from hubcheck.hub.hub import Hub
from hubcheck.hub.metadata import ModelMetadata
from hubcheck.hub.rows import ForecastRow

__all__ = ["Finding", "ForecastRow", "Hub", "ModelMetadata", "Report", "check", "check_table"]
