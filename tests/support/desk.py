"""Workbooks as a team saves them, each at a given time."""

import datetime as dt
import os

import openpyxl

from support import china

FOLDER = "model-output/lab-trend"
WORKBOOK = china.FORECAST.replace(".csv", ".xlsx")
TASK_IDS = ["reference_date", "target", "horizon", "target_end_date", "location"]
MONDAY = "2026-01-05T10:00:00+08:00"


def wide(rows, keys=TASK_IDS, levels=china.LEVELS):
    """A row for each horizon, and a column for each level."""
    tasks = {}
    for row in rows:
        task = tasks.setdefault(row["horizon"], {key: row[key] for key in keys})
        task[row["output_type_id"]] = row["value"] if row["output_type_id"] in levels else None
    return list(tasks.values())


def save_workbook(hub, table, path=WORKBOOK, at=None):
    book = openpyxl.Workbook()
    for cells in (table[0].keys(), *(row.values() for row in table)):
        book.active.append(list(cells))
    file = hub.write(path, b"")
    book.save(file)
    return saved_at(file, at) if at else file


def saved_at(file, moment):
    seconds = dt.datetime.fromisoformat(moment).timestamp()
    os.utime(file, (seconds, seconds))
    return file


def revise(hub, table, path=WORKBOOK):
    """Saves the workbook later than any file so far."""
    return save_workbook(hub, table, path, at="2090-01-01T00:00:00+00:00")


def medians(hub, path=china.FORECAST):
    return set(hub.table(path).query("output_type_id == 0.5")["value"])
