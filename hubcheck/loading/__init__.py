"""A hub's forecasts and target data as pandas tables."""
