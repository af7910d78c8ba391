"""A hub's configuration, and what it means.

It offers `Hub`, and through it the `Calendar`, `Paths`, `Roles`, `RowRules` and `EndDates`.
`own_models` says which model is the baseline, and which the ensemble.
"""
