"""Warnings for a valid forecast that is probably not what its team meant to send."""

from hubcheck.checking.rules.plausibility import level  # isort: skip
from hubcheck.checking.rules.plausibility import exports, horizons

from hubcheck.checking.rules.plausibility import agreement  # isort: skip

__all__ = ["agreement", "exports", "horizons", "level"]
