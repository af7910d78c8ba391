"""Sources that are not like ours."""

import pytest

from support.china import SERIES, day
from support.two_targets import table, use_two_targets

SOURCE = {"url": "data/counts.csv", "date": "week", "value": "count", "columns": {"location": "place"}}


class TestSources:
    def take(self, hub, *rows, as_of="2026-01-07", **settings):
        hub.configure(source=SOURCE | {"constants": {"target": "hosp"}} | settings)
        hub.write(
            SOURCE["url"],
            "week,place,count\n" + "".join(f"{w},{place},{count}\n" for w, place, count in rows),
        )
        return hub.run("target", "--as-of", as_of)

    @pytest.fixture(autouse=True)
    def plain_hub(self, hub):
        use_two_targets(hub)

    def test_places_that_the_hub_lacks_or_has_dropped_stop_nothing(self, hub):
        hub.write(
            SERIES, f"target_end_date,location,target,observation,as_of\n{day(-3)},west,hosp,1,2026-01-01\n"
        )
        assert "east" in self.take(hub, (day(-1), "north", 7), (day(-1), "east", 8)).out
        assert {row["location"] for row in table(hub.read(SERIES))} == {"north", "west"}

    def test_where_takes_a_list(self, hub):
        outcome = self.take(
            hub,
            *((day(-1), place, 7) for place in ("north", "south", "all")),
            where={"place": ["north", "south"]},
        )
        assert "2 new" in outcome.out
        assert "Skipped" not in outcome.out

    @pytest.mark.parametrize(
        ("week", "settings", "stored"),
        [
            ("2025-W53", {}, "2026-01-03"),
            ("2026-W01", {"weeks": "iso", "shift_days": -1}, "2026-01-03"),
            ("2025W1", {}, "2025-01-04"),
        ],
    )
    def test_week_numbers(self, hub, week, settings, stored):
        self.take(hub, (week, "north", 7), **settings)
        assert table(hub.read(SERIES))[0]["target_end_date"] == stored

    def test_a_week_that_its_year_lacks_is_refused(self, hub):
        assert "source.weeks" in self.take(hub, ("2025-W53", "north", 7), weeks="iso").err

    def test_one_series_in_another_unit_is_held_back(self, hub):
        weeks = [day(week) for week in range(-15, -1)]
        self.take(hub, *((week, place, 5) for week in weeks for place in ("north", "south")))
        revised = ((week, place, count) for week in weeks for place, count in (("north", 6), ("south", 500)))
        assert "Held back a series: south" in self.take(hub, *revised, as_of="2026-01-08").out
        assert {row["oracle_value"] for row in table(hub.read("target-data/oracle-output.csv"))} == {"5", "6"}

    def test_fractions_of_a_count_are_named(self, hub):
        assert "thousands" in self.take(hub, (day(-1), "north", 1.501)).out

    def test_many_remarks_are_cut_short(self, hub):
        hub.configure(bounds=[{"minimum": 0}])
        sound, odd = (
            [(day(week), place, count) for week in range(-12, 0)]
            for place, count in (("north", 5), ("south", -5))
        )
        assert "2 more" in self.take(hub, *sound, *odd).out

    def test_several_sources(self, hub):
        hub.write(SOURCE["url"], f"week,place,count,seen\n{day(-1)},north,7,70\n")
        targets = {"hosp": "count", "visits": "seen"}
        hub.configure(
            source=[
                SOURCE | {"value": column, "constants": {"target": target}}
                for target, column in targets.items()
            ]
        )
        assert "takes no SOURCE" in hub.run("target", "other.csv").err
        hub.run("target", "--as-of", "2026-01-07")
        assert {row["target"]: row["observation"] for row in table(hub.read(SERIES))} == {
            "hosp": "7",
            "visits": "70",
        }
