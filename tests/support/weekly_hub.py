"""A hub with a season of rounds, for the weekly work: two targets, two places and three horizons."""

import datetime as dt

from support.china import ROUND, SERIES, day, path
from support.hubverse import grid, optional, output, task

LEVELS = [0.25, 0.5, 0.75]
SERIES_HEADER = "target_end_date,location,target,observation,as_of"


def use_season(hub, **outputs):
    ids = {
        "reference_date": optional(*(day(week) for week in range(-6, 3))),
        "target": optional("hosp", "visits"),
        "location": optional("01", "02"),
        "horizon": optional(0, 1, 2),
        "target_end_date": optional(*(day(week) for week in range(-6, 5))),
    }
    hub.use_tasks(task({"quantile": output(*LEVELS)} | outputs, **ids))
    (hub.root / "hub-config/target-data.json").unlink(missing_ok=True)


def quartiles(centre, week=0, horizons=(0, 1, 2), places=("01",), targets=("hosp",)):
    """For the centre 100 they are 90, 100 and 110."""
    cells = {"reference_date": [day(week)], "target": targets, "location": places, "horizon": horizons}
    rows = grid("quantile", LEVELS, lambda row: centre + 40 * (row["output_type_id"] - 0.5), **cells)
    return [row | {"target_end_date": day(week + row["horizon"])} for row in rows]


def send(hub, model, centre, week=0, about=None, **cells):
    hub.send(model, quartiles(centre, week, **cells), day(week), **about or {})


def send_three(hub, week=0):
    for model, centre in {"a-one": 100, "b-two": 130, "c-three": 250}.items():
        send(hub, model, centre, week)


def observe(hub, *versions, targets=("hosp",)):
    """Each version is (week, figure): on that week's Wednesday, all earlier weeks had that figure."""
    lines = [
        f"{day(week)},01,{target},{figure},{wednesday(last)}"
        for last, figure in versions
        for target in targets
        for week in range(-20, last)
    ]
    hub.write(SERIES, "\n".join([SERIES_HEADER, *lines]) + "\n")


def wednesday(week):
    return str(dt.date.fromisoformat(day(week)) - dt.timedelta(3))


def medians(hub, model="hub-ensemble", round_id=ROUND, by="horizon"):
    rows = hub.table(path(model, round_id)).query("output_type_id == 0.5")
    return rows.groupby(by)["value"].first().round(6).to_dict()
