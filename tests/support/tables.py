"""Small pandas tables for the library's functions."""

import pandas as pd


def predictions(output_type, values, model="a-one", **task):
    """`values` maps output type ids to values. A list stands for samples, numbered from 1."""
    by_id = values if isinstance(values, dict) else dict(enumerate(values, 1))
    task = {"location": "01"} | task
    rows = [
        {"model_id": model, **task, "output_type": output_type, "output_type_id": cell, "value": value}
        for cell, value in by_id.items()
    ]
    return pd.DataFrame(rows)


def truth(value, **task):
    return pd.DataFrame([{"location": "01"} | task | {"oracle_value": value}])


def indicators(output_type, marks, **task):
    return pd.concat(
        truth(mark, output_type=output_type, output_type_id=cell, **task) for cell, mark in marks.items()
    )
