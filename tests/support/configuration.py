"""A small, sound configuration of the hubverse's version 6, to be damaged."""

import json

from hubcheck.hub.hubverse_schemas import schema_address

from support import china
from support.hubverse import entry, grid, optional, output, required

TASKS, ADMIN, SETTINGS = "hub-config/tasks.json", "hub-config/admin.json", "hub-config/hubcheck.yml"
SCHEMA, TARGET_DATA = "hub-config/model-metadata-schema.json", "hub-config/target-data.json"
ROUNDS = [china.day(week) for week in range(3)]


def model_task(target="hosp"):
    about = {"target_id": target, "target_name": "Admissions", "target_units": "count"}
    about |= {"target_keys": {"target": target}, "target_type": "discrete"}
    return {
        "task_ids": {
            "reference_date": optional(*ROUNDS),
            "target": optional(target),
            "horizon": required(0, 1),
            "location": optional("01", "US"),
            "target_end_date": optional(*ROUNDS, china.day(3)),
        },
        "output_type": {"quantile": output(0.25, 0.5, 0.75)},
        "target_metadata": [about | {"is_step_ahead": True, "time_unit": "week"}],
    }


def make_sound(hub):
    tasks = {"schema_version": schema_address("tasks.json"), "rounds": [entry(model_task())]}
    hub.write(TASKS, json.dumps(tasks | {"derived_task_ids": ["target_end_date"]}, indent=1))
    hub.write(SETTINGS, "version: 1\ndates: {}\n")
    about_data = {"schema_version": schema_address("target-data.json"), "date_col": "target_end_date"}
    hub.write(
        TARGET_DATA, json.dumps(about_data | {"observable_unit": ["target_end_date", "location", "target"]})
    )


def first_task(tasks):
    return tasks["rounds"][0]["model_tasks"][0]


def rows(round_id=china.ROUND, horizons=(0, 1), target="hosp"):
    ids = {"reference_date": [round_id], "target": [target], "horizon": horizons, "location": ["US"]}
    table = grid("quantile", [0.25, 0.5, 0.75], lambda row: 10 * row["output_type_id"], **ids)
    return [row | {"target_end_date": china.day(row["horizon"], round_id)} for row in table]
