"""A hub unlike ours: two targets of counts at two places."""

import csv
import io

from support.china import ROUND, SERIES, day

LEVELS = [0.25, 0.5, 0.75]
QUANTILE = {"output_type_id": {"required": LEVELS}, "is_required": True, "value": {"type": "integer"}}


def use_two_targets(hub, rounds=(ROUND,), ends=None, unit="week", **outputs):
    """Two targets at two places, one and two steps ahead. `ends` False leaves that column out."""
    values = {
        "reference_date": rounds,
        "target": ["hosp", "visits"],
        "location": ["north", "south"],
        "horizon": [1, 2],
    }
    if ends is not False:
        values["target_end_date"] = ends or [day(week) for week in range(-20, 4)]
    about = [
        {"target_id": name, "target_keys": {"target": name}, "time_unit": unit} for name in values["target"]
    ]
    task_ids = {name: {"required": None, "optional": list(cells)} for name, cells in values.items()}
    hub.use_tasks(
        {"task_ids": task_ids, "output_type": {"quantile": QUANTILE} | outputs, "target_metadata": about}
    )
    hub.write("hub-config/model-metadata-schema.json", '{"properties": {"model_id": {"type": "string"}}}')
    (hub.root / "model-metadata/lab-trend.yml").unlink(missing_ok=True)


def send_quartiles(
    hub, model, centre, about="", targets=("hosp",), place="north", end=None, more=(), round_id=ROUND
):
    outputs = [*(("quantile", level, centre + int(40 * (level - 0.5))) for level in LEVELS), *more]
    task = {"reference_date": round_id, "location": place, "horizon": 1}
    if end is not False:
        task["target_end_date"] = end or day(1)
    rows = [
        task | {"target": target, "output_type": kind, "output_type_id": name, "value": value}
        for target in targets
        for kind, name, value in outputs
    ]
    hub.write(f"model-output/{model}/{round_id}-{model}.csv", rows)
    hub.write(f"model-metadata/{model}.yml", f"model_id: {model}\n{about}")


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def own_rows(hub, model="hub-ensemble", round_id=ROUND):
    return table(hub.read(f"model-output/{model}/{round_id}-{model}.csv"))


def build_ensemble(hub, *flags):
    """Returns what `ensemble` printed, and its medians by target."""
    outcome = hub.run("ensemble", "--round", ROUND, *flags)
    assert outcome.status == 0, outcome.err
    middle = [
        row for row in own_rows(hub) if (row["output_type"], row["output_type_id"]) == ("quantile", "0.5")
    ]
    return outcome.out, {row["target"]: float(row["value"]) for row in middle}


def observe(hub, *figures):
    lines = [f"{week},{place},hosp,{count}\n" for week, place, count in figures]
    hub.write(SERIES, "target_end_date,location,target,observation\n" + "".join(lines))
