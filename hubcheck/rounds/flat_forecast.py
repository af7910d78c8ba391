"""The baseline's arithmetic: the last figure carried forward, and how far the series has moved before."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from hubcheck.columns import Floats
from hubcheck.contents.observations import Series

# With fewer past changes over a span than this, those over one step are scaled up to it.
FEWEST_CHANGES = 10


class FlatForecast(NamedTuple):
    """A distribution with `moves` as the distances from `centre`. They go both ways, unless it only rises."""

    centre: float
    moves: Floats
    only_rises: bool = False

    @classmethod
    def of(
        cls, series: Series, end_date: dt.date, *, in_months: bool = False, is_cumulative: bool = False
    ) -> "FlatForecast":
        """Carry the last figure up to `end_date` forward to it.

        The moves are the series' past changes over as many days, or months. Where there are too few,
        each change between neighbours is scaled as in a random walk: by the root of the ratio of the spans.
        A cumulative series rises as it has before, and its rises add up in full.
        """
        values = series.values
        times, end = series.days, end_date.toordinal()
        months = np.array([_month_number(dt.date.fromordinal(day)) for day in times.tolist() if in_months])
        if in_months and (np.diff(months) > 0).all():
            times, end = months, _month_number(end_date)
        last = max(len(series.through(end_date).days) - 1, 0)
        span = abs(end - int(times[last]))
        _, earlier, later = np.intersect1d(times + span, times, return_indices=True)
        changes = values[later] - values[earlier]
        if span and len(earlier) < FEWEST_CHANGES:
            changes = np.diff(values) * (span / np.diff(times)) ** (1 if is_cumulative else 0.5)
        if is_cumulative and end > times[last]:
            return cls(values[last], np.maximum(changes, 0), only_rises=True)
        return cls(values[last], np.abs(changes))

    def quantiles(self, levels: Floats) -> Floats:
        """Return the quantiles at `levels`. A rise is taken to be as likely as a fall.

        The 0.9 quantile, for one, is the centre plus the 0.8 quantile of the moves.
        """
        if self.only_rises:
            return np.asarray(self.centre + np.quantile(self.moves, levels))
        distances = np.quantile(self.moves, np.abs(2 * levels - 1))
        return np.asarray(self.centre + np.sign(levels - 0.5) * distances)


def _month_number(day: dt.date) -> int:
    return 12 * day.year + day.month
