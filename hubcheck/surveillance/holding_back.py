"""Holding back a whole series whose change is more likely a wrong mapping than a revision."""

import math

from hubcheck.texts import Name, Text

# Figures are given by their day, as an ordinal. NaN says that the source has none for that day.
Figures = dict[int, float]
_MOST_STEPS_MOVED = 8
# Fewer different figures than this could meet by chance.
_FEWEST_FIGURES_OF_A_MOVE = 3
_FEWEST_CHANGES = 3


def why_to_hold_back(
    name: Name, given: Figures, stored: Figures, step_days: int, shift_days: int
) -> Text | None:
    """Say why a series of the source should not replace the stored one. `shift_days` is its setting now."""
    # Zero is the same in any unit.
    ratios = [given[day] / stored[day] for day in given.keys() & stored.keys() if stored[day]]
    upset = sum(not 0.1 <= ratio <= 10 for ratio in ratios if not math.isnan(ratio))
    if upset >= _FEWEST_CHANGES and upset > len(ratios) / 2:
        return Text("source.upset", series=name, count=upset)

    days_moved = _days_moved(given, stored, step_days)
    if days_moved:
        return Text("source.moved", series=name, days=abs(days_moved), shift=shift_days - days_moved)

    gone = len(taken_back(given, stored, step_days))
    if gone >= _FEWEST_CHANGES and gone > len(stored) / 2:
        return Text("source.emptied", series=name, count=gone)
    return None


def _days_moved(given: Figures, stored: Figures, step_days: int) -> int:
    """Return by how many days the source has the stored figures later than the hub, or 0 if it has not."""

    def matches(days: int) -> list[float]:
        return [
            figure for day, figure in stored.items() if math.isclose(given.get(day + days, math.nan), figure)
        ]

    shifts = [steps * step_days for steps in range(-_MOST_STEPS_MOVED, _MOST_STEPS_MOVED + 1)]
    best = max(sorted(shifts, key=abs), key=lambda days: len(matches(days)))
    compared = sum(day + best in given for day in stored)
    is_convincing = len(set(matches(best))) >= _FEWEST_FIGURES_OF_A_MOVE and len(matches(best)) > compared / 2
    # A series that repeats itself matches at several shifts, and also where it is.
    in_place = sum(day in given for day in stored)
    return best if is_convincing and len(matches(0)) <= in_place * 0.9 * len(matches(best)) / compared else 0


def taken_back(given: Figures, stored: Figures, step_days: int) -> list[int]:
    """Return the days of the stored figures that a source now leaves blank, or skips between two others."""
    first, last = min(given), max(given)
    blank = [day for day in stored if day in given and math.isnan(given[day])]
    # Figures that are stored on another weekday were never this source's.
    skipped = [day for day in stored if day not in given and first < day < last]
    return sorted(blank + [day for day in skipped if step_days != 7 or (day - last) % 7 == 0])
