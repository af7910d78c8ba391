"""Warnings on valid quantiles that look like slips. They are for the team, before it sends its forecast.

`weeks` judges whole tasks, `shapes` the spread within a task, and `numbers` single cells. The bot gives none
of these warnings: it cannot tell typed numbers from a program's, which may well be meant.
"""

from hubcheck.checking.slips import numbers, shapes, weeks
from hubcheck.checking.slips.quantiles import Quantiles
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast
from hubcheck.findings import Finding, note

MOST_ROWS_SEARCHED = 50_000
# A program may estimate a published week anew, so its median gets more room than a typed one.
_MOST_REVISED_BY_HAND, _MOST_REVISED_BY_A_PROGRAM = 0.1, 0.3


def slips_of_a_workbook(forecast: Forecast | None, contents: HubContents) -> list[Finding]:
    """Return the warnings on numbers that were typed or pasted. The tasks must be the hub's own first."""
    if forecast is None or not forecast.accepted_rows.all():
        return []
    if forecast.size > MOST_ROWS_SEARCHED:
        return [note("stray-value.unsearched", limit=MOST_ROWS_SEARCHED)]
    quantiles = Quantiles(forecast, contents)
    odd_rows = numbers.odd_rows(quantiles)
    # One slip often shows in several ways. Of each group, the first that fits says most about its cause.
    of_weeks = (
        weeks.running_total(quantiles)
        or weeks.missed_figure(quantiles, _MOST_REVISED_BY_HAND)
        or weeks.leap(quantiles, odd_rows)
    )
    of_shapes = (
        shapes.capped(quantiles)
        or shapes.zeros_before_a_cliff(quantiles)
        or weeks.repeated_interval(quantiles)
        or numbers.odd_number(quantiles, odd_rows)
        or shapes.lopsided(quantiles)
        or numbers.odd_width(quantiles)
    )
    found = [
        of_weeks,
        of_shapes,
        shapes.too_narrow(quantiles),
        shapes.certain_though_unpublished(quantiles),
        weeks.repeated(quantiles) or weeks.plateau(quantiles),
        numbers.same_levels(quantiles),
        numbers.dragged_cell(quantiles),
        numbers.lost_decimals(quantiles),
    ]
    return [finding for finding in found if finding]


def slips_of_a_program(forecast: Forecast | None, contents: HubContents) -> list[Finding]:
    """Return those of the warnings that a model's own output seldom deserves."""
    if forecast is None or not forecast.accepted_rows.all() or forecast.size > MOST_ROWS_SEARCHED:
        return []
    quantiles = Quantiles(forecast, contents)
    found = [
        weeks.missed_figure(quantiles, _MOST_REVISED_BY_A_PROGRAM),
        shapes.capped(quantiles),
        shapes.zeros_before_a_cliff(quantiles),
        shapes.too_narrow(quantiles),
        shapes.certain_though_unpublished(quantiles),
    ]
    return [finding for finding in found if finding]
