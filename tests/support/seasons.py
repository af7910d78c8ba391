"""Tables of point forecasts whose errors are given, and their oracle."""

import pandas as pd

from support.china import day


def season(**errors):
    """Each model's errors, round by round, where the truth is 100. None is no forecast."""
    rows = [
        {
            "model_id": model,
            "reference_date": day(week),
            "target_end_date": day(week + 1),
            "value": 100 + error,
        }
        for model, own in errors.items()
        for week, error in enumerate(own)
        if error is not None
    ]
    return pd.DataFrame(rows).assign(output_type="median", output_type_id=None)


ORACLE = pd.DataFrame({"target_end_date": [day(week) for week in range(40)], "oracle_value": 100})
