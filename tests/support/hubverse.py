"""Small hubverse configurations, and rows for them."""

from itertools import product

from support.china import ROUND

TABLE = f"model-output/lab-trend/{ROUND}-lab-trend"
POSITIVE = {"type": "double", "minimum": 0}


def required(*values):
    return {"required": list(values), "optional": None}


def optional(*values):
    return {"required": None, "optional": list(values) or None}


def output(*ids, is_required=True, **value):
    return {
        "output_type_id": {"required": list(ids) or None},
        "is_required": is_required,
        "value": POSITIVE | value,
    }


def samples(least, most, compound=None, **params):
    rule = {"type": "integer", "min_samples_per_task": least, "max_samples_per_task": most} | params
    rule |= {"compound_taskid_set": compound} if compound else {}
    return {"output_type_id_params": rule, "is_required": True, "value": POSITIVE}


def task(outputs, **task_ids):
    return {"task_ids": {"reference_date": optional(ROUND)} | task_ids, "output_type": outputs}


def entry(*model_tasks, **changes):
    return {
        "round_id_from_variable": True,
        "round_id": "reference_date",
        "model_tasks": list(model_tasks),
        "submissions_due": {"relative_to": "reference_date", "start": -6, "end": -3},
    } | changes


def grid(output_type, ids, value=1.0, **task_ids):
    """Every combination. `value` may be a function of the row."""
    columns = {"reference_date": [ROUND]} | task_ids | {"output_type": [output_type], "output_type_id": ids}
    table = [dict(zip(columns, cells, strict=True)) for cells in product(*columns.values())]
    return [row | {"value": value(row) if callable(value) else value} for row in table]
