"""When each round opens and closes."""

import datetime as dt
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from zoneinfo import ZoneInfo

from hubcheck.errors import HubcheckError, problem
from hubcheck.hub.cells import as_date
from hubcheck.hub.settings import Deadline
from hubcheck.hub.tasks import Round

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MOST_DAYS_AFTER_ROUND = 31


@dataclass(frozen=True)
class Window:
    """The time in which a round takes submissions.

    Both ends count, and `closes` counts for its whole second: if it is 23:00:00, then 23:00:00.9
    is on time and 23:00:01 is late.
    """

    round_id: str
    opens: dt.datetime
    closes: dt.datetime

    @property
    def day(self) -> dt.date:
        """Return the round's date: its id if that is a date, and otherwise the day on which it closes."""
        return as_date(self.round_id) or self.closes.date()

    @property
    def cutoff(self) -> dt.date:
        """Return the last day whose figures a forecast for this round could have used: that of the deadline.

        A window that stays open for months has no real deadline. The round's date then takes its place.
        """
        last_day = self.closes.date()
        return self.day if (last_day - self.day).days > _MOST_DAYS_AFTER_ROUND else last_day

    def is_late(self, moment: dt.datetime) -> bool:
        # Timestamps stay in order when the clocks go back, which local times do not.
        return moment.timestamp() >= self.closes.timestamp() + 1

    def is_open(self, moment: dt.datetime) -> bool:
        return self.opens <= moment and not self.is_late(moment)


@dataclass(frozen=True)
class Calendar:
    """A hub's rounds by their ids, with its deadline settings and its time zone."""

    rounds: dict[str, Round]
    deadline: Deadline
    zone: ZoneInfo

    def window(self, round_id: str) -> Window:
        """Return a round's window: from the start of its first day to the deadline, with any extension."""
        due = self.rounds[round_id].submissions_due
        first_day = self._due_date(round_id, due.start)
        last_day = self._due_date(round_id, due.end)
        closing_time = self.deadline.time

        extension = self.deadline.extensions.get(round_id)
        if extension is not None:
            last_day = extension.day
            if extension.time is not None:
                closing_time = extension.time

        opens = self._at(first_day, dt.time.min)
        closes = self._at(last_day, closing_time)
        return Window(round_id, opens, closes)

    def _due_date(self, round_id: str, date_or_days: dt.date | int) -> dt.date:
        """Turn the `start` or `end` of `submissions_due` into a date.

        It is a date already, or a number of days from the date in the task id that `relative_to` names.
        """
        if isinstance(date_or_days, dt.date):
            return date_or_days
        round_config = self.rounds[round_id]
        # The configuration's validation ensures that `relative_to` is set here, and lists only dates.
        task_id = round_config.submissions_due.relative_to or ""
        if task_id == round_config.id_column:
            counted_from = round_id
        else:
            counted_from = round_config.allowed(task_id)[0] or ""
        return dt.date.fromisoformat(counted_from) + dt.timedelta(days=date_or_days)

    @cached_property
    def windows(self) -> list[Window]:
        """Return the windows of all rounds, in the order in which they close."""
        windows = [self.window(round_id) for round_id in self.rounds]
        return sorted(windows, key=lambda window: window.closes)

    @cached_property
    def by_date(self) -> list[Window]:
        """Return the windows in the order of their rounds' dates. A long one can close after a later one."""
        return sorted(self.windows, key=lambda window: window.day)

    def current(self, moment: dt.datetime) -> Window | None:
        """Return the open round that closes first. If none is open, return the next to close."""
        # The closed windows come first, so a binary search finds where they end.
        closed_count = bisect_left(self.windows, True, key=lambda window: not window.is_late(moment))
        not_closed = self.windows[closed_count:]
        for window in not_closed:
            if window.opens <= moment:
                return window
        if not_closed:
            return not_closed[0]
        return None

    def open_or_next(self) -> Window:
        """Return the round that a forecast made now is for. Raises HubcheckError if there is none."""
        window = self.current(self.now())
        if window is None:
            raise problem("no-open-round")
        return window

    def last_closed(self, moment: dt.datetime) -> Window | None:
        """Return the round that closed most recently before `moment`."""
        for window in reversed(self.windows):
            if window.is_late(moment):
                return window
        return None

    def chosen(self, round_id: str | None) -> Window:
        """Return the round named, or else the last to have closed. Raises HubcheckError if there is none."""
        if round_id is not None and round_id not in self.rounds:
            raise self.no_such_round(round_id)
        if round_id:
            return self.window(round_id)
        window = self.last_closed(self.now())
        if window is None:
            raise problem("no-closed-round")
        return window

    @cached_property
    def _predecessors(self) -> dict[str, str]:
        return {later.round_id: earlier.round_id for earlier, later in pairwise(self.windows)}

    def before(self, round_id: str) -> str | None:
        """Return the id of the round that closes just before this one."""
        return self._predecessors.get(round_id)

    def nearest(self, day: dt.date) -> str | None:
        """Return the round id that is the date closest to `day`, or None if no round id is a date."""
        distances = {}
        for round_id in self.rounds:
            round_date = as_date(round_id)
            if round_date is not None:
                distances[round_id] = abs(round_date - day)
        return min(distances, key=lambda round_id: distances[round_id], default=None)

    def meant_by(self, day: dt.date) -> str | None:
        """Return the first round after a day that is none. Teams go by the day on which they forecast."""
        later = [round_id for round_id in self.rounds if (as_date(round_id) or day) > day]
        return min(later, default=self.nearest(day))

    def no_such_round(self, round_id: str) -> HubcheckError:
        """Return the error for a round that the hub does not have, with the one that may be meant."""
        day = as_date(round_id)
        guess = self.meant_by(day) if day else None
        window = self.window(guess) if guess else self.current(self.now()) or self.windows[-1]
        return problem("no-round", round=round_id, guess=window.round_id, closes=window.closes)

    def waivers_end(self, window: Window) -> dt.datetime | None:
        """Return until when a late file can be excused, or None if the hub sets no end to that."""
        until = self.deadline.waivers.until
        if until is None:
            return None
        last_day = window.closes.date() + dt.timedelta(days=until.days_after_deadline)
        return self._at(last_day, until.time)

    def local(self, moment: dt.datetime) -> dt.datetime:
        """Express `moment` in the hub's time zone. A time without a zone is taken to be in it already."""
        if moment.tzinfo is None:
            return moment.replace(tzinfo=self.zone)
        return moment.astimezone(self.zone)

    def now(self) -> dt.datetime:
        return dt.datetime.now(self.zone)

    def _at(self, day: dt.date, time: dt.time) -> dt.datetime:
        return dt.datetime.combine(day, time, self.zone)
