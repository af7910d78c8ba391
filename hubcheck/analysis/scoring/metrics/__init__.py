"""The formulas of the metrics. `output_types.py` lists them.

Most functions take n predictions and their n observations, and return n scores. A score is NaN where the
observation is, or a value that it needs. Lower is better, but for coverage and bias.
"""
