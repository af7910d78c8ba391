"""What a new version of a forecast changes."""

import numpy as np

from hubcheck.columns import concatenate, group
from hubcheck.contents.forecast import Forecast
from hubcheck.texts import Few, Text


def what_changed(old: Forecast, new: Forecast) -> Text:
    """Count the rows that were dropped, added and moved, and name the largest move."""
    names = [*new.rules.free_task_ids, "output_type", "output_type_id"]
    both = [concatenate([old.columns[name], new.columns[name]]) for name in names]
    distinct_rows = group(both, old.size + new.size)
    old_rows = distinct_rows.codes[: old.size]
    new_rows = distinct_rows.codes[old.size :]
    before = np.full(distinct_rows.size, np.nan)
    after = np.full(distinct_rows.size, np.nan)
    before[old_rows] = old.values
    after[new_rows] = new.values

    parts = []
    dropped = int(np.count_nonzero(np.isnan(after) & ~np.isnan(before)))
    if dropped:
        parts.append(Text("update.dropped", count=dropped))
    added = int(np.count_nonzero(np.isnan(before) & ~np.isnan(after)))
    if added:
        parts.append(Text("update.added", count=added))
    moves = np.nan_to_num(np.abs(after - before))[new_rows]
    if moves.any():
        row = int(moves.argmax())
        largest = {
            "task": new.describe_row(row),
            "id": new.ids[row],
            "old": float(before[new_rows[row]]),
            "new": float(new.values[row]),
        }
        parts.append(Text("update.moved", count=int(np.count_nonzero(moves)), **largest))
    if not parts:
        return Text("update.none")
    return Text("update.some", changes=Few(parts, separator="list.semicolon"))
