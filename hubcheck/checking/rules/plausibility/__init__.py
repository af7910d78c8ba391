"""Warnings for a valid forecast that is probably not what its team meant to send."""

from hubcheck.checking.rules.plausibility import level  # isort: skip
from hubcheck.checking.rules.plausibility import exports, horizons

__all__ = ["exports", "horizons", "level"]
