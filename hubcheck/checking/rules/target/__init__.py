"""Target data: what holds for both data sets, for the time series, and for the oracle output."""

from hubcheck.checking.rules.target import oracle, tables, time_series

__all__ = ["oracle", "tables", "time_series"]
