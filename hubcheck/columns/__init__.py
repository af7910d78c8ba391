"""Coded columns, and grouping by them. A rule asks once about each distinct value, not once a row."""

from hubcheck.columns.arrays import Codes, Floats, Mask, row_numbers, to_arrow, to_mask, view
from hubcheck.columns.coded import Column, concatenate
from hubcheck.columns.groups import Groups, group, has_repeats

__all__ = [
    "Codes",
    "Column",
    "Floats",
    "Groups",
    "Mask",
    "concatenate",
    "group",
    "has_repeats",
    "row_numbers",
    "to_arrow",
    "to_mask",
    "view",
]
