"""The hub's own models: the baseline and the ensemble."""
