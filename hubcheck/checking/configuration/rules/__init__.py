"""The hub's configuration. Its faults are reported against it, and fail no team's file."""

from hubcheck.checking.configuration.rules import files, rounds, target_data, tasks

__all__ = ["files", "rounds", "target_data", "tasks"]
