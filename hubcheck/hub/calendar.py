"""When each round opens and closes."""

import datetime as dt
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from zoneinfo import ZoneInfo

from hubcheck.errors import problem
from hubcheck.hub.cells import as_date
from hubcheck.hub.settings import Deadline
from hubcheck.hub.tasks import Round


@dataclass(frozen=True)
class Window:
    """Both ends count. `closes` is the start of the last second that does."""

    round_id: str
    opens: dt.datetime
    closes: dt.datetime

    @property
    def day(self) -> dt.date:
        return as_date(self.round_id) or self.closes.date()

    @property
    def cutoff(self) -> dt.date:
        """The last day whose figures a forecast for this round could have used."""
        return min(self.day, self.closes.date())

    def is_late(self, moment: dt.datetime) -> bool:
        return moment.timestamp() >= self.closes.timestamp() + 1

    def is_open(self, moment: dt.datetime) -> bool:
        return self.opens <= moment and not self.is_late(moment)


@dataclass(frozen=True)
class Calendar:
    rounds: dict[str, Round]
    deadline: Deadline
    zone: ZoneInfo

    def window(self, round_id: str) -> Window:
        entry = self.rounds[round_id]
        due = entry.submissions_due

        def day(given: dt.date | int) -> dt.date:
            if isinstance(given, dt.date):
                return given
            anchor = (
                round_id if due.relative_to == entry.id_column else entry.allowed(due.relative_to or "")[0]
            )
            return dt.date.fromisoformat(anchor or "") + dt.timedelta(given)

        last_day, time = day(due.end), self.deadline.time
        if extension := self.deadline.extensions.get(round_id):
            last_day, time = extension.day, extension.time or time
        return Window(round_id, self._at(day(due.start), dt.time()), self._at(last_day, time))

    @cached_property
    def windows(self) -> list[Window]:
        return sorted(map(self.window, self.rounds), key=lambda window: window.closes)

    def current(self, moment: dt.datetime) -> Window | None:
        """The open round that closes first, or else the next to open."""
        coming = self.windows[
            bisect_left(self.windows, True, key=lambda window: not window.is_late(moment)) :
        ]
        return next((window for window in coming if window.opens <= moment), coming[0] if coming else None)

    def last_closed(self, moment: dt.datetime) -> Window | None:
        return next((window for window in reversed(self.windows) if window.is_late(moment)), None)

    def chosen(self, round_id: str | None) -> Window:
        """The round named, or else the last to have closed."""
        if round_id is not None and round_id not in self.rounds:
            raise problem("no-round", round=round_id)
        if window := self.window(round_id) if round_id else self.last_closed(self.now()):
            return window
        raise problem("no-closed-round")

    @cached_property
    def _predecessors(self) -> dict[str, str]:
        return {later.round_id: earlier.round_id for earlier, later in pairwise(self.windows)}

    def before(self, round_id: str) -> str | None:
        return self._predecessors.get(round_id)

    def nearest(self, day: dt.date) -> str | None:
        distances = {round_id: abs(other - day) for round_id in self.rounds if (other := as_date(round_id))}
        return min(distances, key=distances.__getitem__, default=None)

    def waivers_end(self, window: Window) -> dt.datetime | None:
        if not (until := self.deadline.waivers.until):
            return None
        return self._at(window.closes.date() + dt.timedelta(until.days_after_deadline), until.time)

    def local(self, moment: dt.datetime) -> dt.datetime:
        """A time without a zone is taken to be in the hub's."""
        return moment.astimezone(self.zone) if moment.tzinfo else moment.replace(tzinfo=self.zone)

    def now(self) -> dt.datetime:
        return dt.datetime.now(self.zone)

    def _at(self, day: dt.date, time: dt.time) -> dt.datetime:
        return dt.datetime.combine(day, time, self.zone)
