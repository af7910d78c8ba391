"""Of a large time series a check reads only the newest versions, and warns as if it had read them all."""

import datetime as dt

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from hubcheck.contents import newest_versions
from hubcheck.files.sources import Entry

from support import china

NEWEST = dt.date(2026, 1, 6)


def versions(count=300):
    """Only the newest version has figures of 90, which are far from the forecast."""
    return [
        {
            "target_end_date": dt.date.fromisoformat(china.day(week)),
            "observation": 12.0 if back else 90.0,
            "as_of": NEWEST - dt.timedelta(back),
        }
        for back in reversed(range(count))
        for week in range(-20, -1)
    ]


@pytest.fixture(autouse=True)
def small_is_large(monkeypatch):
    monkeypatch.setattr(newest_versions, "FEWEST_BYTES", 1)
    monkeypatch.setattr(newest_versions, "FEWEST_ROWS", 1)


@pytest.mark.parametrize("layout", ["rising", "falling", "by week", "parquet", "partitions"])
def test_the_newest_figures_decide(hub, layout):
    rows = versions()
    if layout == "parquet":
        pq.write_table(
            pa.Table.from_pylist(rows), hub.write("target-data/time-series.parquet", ""), row_group_size=500
        )
    elif layout == "partitions":
        for start in range(len(rows) - 19 * 60, len(rows), 19):
            part = [
                {name: row[name] for name in ("target_end_date", "observation")}
                for row in rows[start : start + 19]
            ]
            hub.write(f"target-data/time-series/as_of={rows[start]['as_of']}/part.csv", part)
    else:
        by_week = sorted(rows, key=lambda row: row["target_end_date"])
        hub.write(china.SERIES, {"rising": rows, "falling": rows[::-1], "by week": by_week}[layout])
    hub.check(china.forecast()).only("far-from-data", "observation, 90", severity="warning")


@pytest.mark.parametrize("step", [1, -1])
def test_just_the_last_days_are_kept(step):
    kept = newest_versions.newest_rows(Entry.holding(china.as_csv(versions()[::step]).encode()), "csv")
    assert kept.read().decode() == china.as_csv(versions(newest_versions.DAYS_KEPT + 1)[::step])


def test_old_partitions_are_left_out():
    paths = [f"target-data/time-series/as_of={NEWEST - dt.timedelta(back)}/a.csv" for back in range(60)]
    assert newest_versions.newest_partitions(paths) == paths[: newest_versions.DAYS_KEPT + 1]
