"""When rounds open and close."""

import datetime as dt
from zoneinfo import ZoneInfo

import pytest

from hubcheck.errors import HubcheckError
from hubcheck.hub.calendar import Calendar
from hubcheck.hub.settings import Deadline
from hubcheck.hub.tasks import Round

FIRST, SECOND, THIRD = "2026-01-10", "2026-01-17", "2026-01-24"
SUNDAY_TO_WEDNESDAY = {"relative_to": "reference_date", "start": -6, "end": -3}


def calendar_of(
    dates=(FIRST, SECOND, THIRD), due=SUNDAY_TO_WEDNESDAY, name=None, zone="Asia/Shanghai", **deadline
):
    """Make a calendar with a round for each of `dates`, or with one round called `name`."""
    task = {
        "task_ids": {"reference_date": {"required": None, "optional": list(dates)}},
        "output_type": {"mean": {"output_type_id": {"required": None}, "value": {"type": "double"}}},
    }
    config = Round(
        round_id_from_variable=name is None,
        round_id=name or "reference_date",
        model_tasks=[task],
        submissions_due=due,
    )
    return Calendar(dict.fromkeys(config.ids, config), Deadline(**deadline), ZoneInfo(zone))


def shanghai(time):
    return dt.datetime.fromisoformat(f"{time}+08:00")


def utc(time):
    return dt.datetime.fromisoformat(f"{time}+00:00")


def test_a_window_is_counted_from_its_own_rounds_date_in_the_hubs_zone():
    window = calendar_of().window(SECOND)
    assert window.opens == shanghai("2026-01-11T00:00:00")
    assert window.closes == shanghai("2026-01-14T23:59:59")


def test_a_named_round_is_counted_from_the_date_that_it_lists():
    window = calendar_of([SECOND], name="winter").window("winter")
    assert window.closes == shanghai("2026-01-14T23:59:59")
    assert window.day == dt.date(2026, 1, 14)


def test_a_window_may_be_two_dates():
    due = {"start": "2025-12-01", "end": "2025-12-24"}
    window = calendar_of(due=due, time="17:00").window(FIRST)
    assert window.opens == shanghai("2025-12-01T00:00")
    assert window.closes == shanghai("2025-12-24T17:00")


@pytest.mark.parametrize(
    ("time", "is_open", "is_late"),
    [
        ("2026-01-03T23:59:59.999", False, False),
        ("2026-01-04T00:00:00", True, False),
        ("2026-01-07T23:00:00.999", True, False),
        ("2026-01-07T23:00:01", False, True),
    ],
)
def test_both_ends_count_and_the_last_second_counts_whole(time, is_open, is_late):
    window = calendar_of(time="23:00").window(FIRST)
    assert window.is_open(shanghai(time)) == is_open
    assert window.is_late(shanghai(time)) == is_late


def test_the_deadline_follows_daylight_saving_time():
    calendar = calendar_of(["2026-03-07", "2026-03-14"], zone="America/New_York", time="23:00")
    assert [window.closes for window in calendar.windows] == [
        utc("2026-03-05T04:00"),
        utc("2026-03-12T03:00"),
    ]


def test_the_hour_that_the_clocks_repeat_does_not_reopen_a_round():
    due = {"start": "2026-10-30", "end": "2026-11-01"}
    calendar = calendar_of(due=due, zone="America/New_York", time="01:30")
    second_quarter_past_one = calendar.local(utc("2026-11-01T06:15"))
    assert calendar.window(FIRST).is_late(second_quarter_past_one)


def test_an_extension_moves_one_round_and_keeps_the_usual_time_unless_it_has_its_own():
    extensions = {FIRST: {"day": "2026-01-08"}, SECOND: {"day": "2026-01-16", "time": "00:00"}}
    calendar = calendar_of(time="23:00", extensions=extensions)
    assert [window.closes for window in calendar.windows] == [
        shanghai("2026-01-08T23:00"),
        shanghai("2026-01-16T00:00"),
        shanghai("2026-01-21T23:00"),
    ]


def test_the_cutoff_is_the_day_of_the_deadline():
    calendar = calendar_of(extensions={SECOND: {"day": "2026-01-19"}})
    assert calendar.window(FIRST).cutoff == dt.date(2026, 1, 7)
    assert calendar.window(SECOND).cutoff == dt.date(2026, 1, 19)


def test_a_window_that_stays_open_for_months_is_cut_off_at_the_rounds_date():
    calendar = calendar_of(extensions={SECOND: {"day": "2027-01-12"}})
    assert calendar.window(SECOND).cutoff == dt.date(2026, 1, 17)


@pytest.mark.parametrize(
    ("time", "current", "last_closed"),
    [
        ("2026-01-01T12:00", FIRST, None),
        ("2026-01-07T23:59:59", FIRST, None),
        ("2026-01-08T00:00", SECOND, FIRST),
        ("2026-01-20T12:00", THIRD, SECOND),
        ("2026-01-22T00:00", None, THIRD),
    ],
)
def test_the_current_round_moves_on_at_each_deadline(time, current, last_closed):
    calendar = calendar_of()
    windows = {window.round_id: window for window in calendar.windows}
    assert calendar.current(shanghai(time)) == windows.get(current)
    assert calendar.last_closed(shanghai(time)) == windows.get(last_closed)


def test_an_open_round_is_current_even_if_another_will_close_sooner():
    calendar = calendar_of(extensions={FIRST: {"day": "2026-01-16"}})
    assert calendar.current(shanghai("2026-01-09T12:00")).round_id == FIRST
    assert calendar.current(shanghai("2026-01-12T12:00")).round_id == SECOND


def test_rounds_follow_one_another_by_deadline_not_as_listed():
    calendar = calendar_of([THIRD, FIRST, SECOND])
    assert [calendar.before(round_id) for round_id in (FIRST, SECOND, THIRD)] == [None, FIRST, SECOND]


def test_the_chosen_round_is_by_default_the_last_to_have_closed(set_clock):
    calendar = calendar_of()
    set_clock("2026-01-15T09:00:00+08:00")
    assert calendar.chosen(None).round_id == SECOND
    assert calendar.chosen(THIRD).round_id == THIRD
    with pytest.raises(HubcheckError, match="2026-01-11"):
        calendar.chosen("2026-01-11")
    set_clock("2026-01-05T09:00:00+08:00")
    with pytest.raises(HubcheckError):
        calendar.chosen(None)


def test_the_nearest_round_may_be_earlier_or_later():
    assert calendar_of().nearest(dt.date(2026, 1, 13)) == FIRST
    assert calendar_of().nearest(dt.date(2026, 1, 14)) == SECOND
    assert calendar_of(name="winter").nearest(dt.date(2026, 1, 14)) is None


def test_waivers_end_some_days_after_the_extended_deadline():
    waivers = {"until": {"days_after_deadline": 2, "time": "09:00"}}
    calendar = calendar_of(waivers=waivers, extensions={FIRST: {"day": "2026-01-08"}})
    window = calendar.window(FIRST)
    assert calendar.waivers_end(window) == shanghai("2026-01-10T09:00")
    assert calendar_of().waivers_end(window) is None


@pytest.mark.parametrize("time", ["2026-01-07T23:00", "2026-01-07T15:00+00:00"])
def test_a_time_without_a_zone_is_in_the_hubs(time):
    local = calendar_of().local(dt.datetime.fromisoformat(time))
    assert local.isoformat() == "2026-01-07T23:00:00+08:00"
