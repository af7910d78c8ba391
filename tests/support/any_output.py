"""A hub of two places and two horizons, with any output types."""

from support.china import SERIES, day
from support.hubverse import grid, optional, task


def use_outputs(hub, outputs, target_type="continuous"):
    ids = {
        "location": optional("01", "US"),
        "horizon": optional(1, 2),
        "target_end_date": optional(day(1), day(2)),
    }
    hub.use_tasks(task(outputs, **ids) | {"target_metadata": [{"target_type": target_type}]})
    (hub.root / "hub-config/target-data.json").unlink(missing_ok=True)
    figures = {("01", 1): 10, ("01", 2): 20, ("US", 1): 100, ("US", 2): 200}
    hub.write(
        SERIES,
        [{"target_end_date": day(h), "location": at, "observation": y} for (at, h), y in figures.items()],
    )


def rows(output_type, ids, value, location=("01",), horizon=(1,)):
    table = grid(output_type, ids, value, location=location, horizon=horizon)
    return [{"target_end_date": day(row["horizon"])} | row for row in table]
