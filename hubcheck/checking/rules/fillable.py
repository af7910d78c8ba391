"""Whether a forecast's blank and absent quantiles can be worked out from those that it gives."""

from dataclasses import replace

import numpy as np

from hubcheck.columns import Codes, Mask, group
from hubcheck.contents.forecast import Forecast
from hubcheck.findings import Finding, key_of
from hubcheck.hub.cells import Cell
from hubcheck.texts import Text

# A median alone says nothing of the spread.
FEWEST_LEVELS = 2
_GAPS = ("not-a-number.missing", "missing-rows.ids", "missing-rows.ids-alike")


def is_a_gap(finding: Finding) -> bool:
    """Say whether a finding is about blank values, or about some ids of a task that is there."""
    return key_of(finding) in _GAPS


def given_rows(forecast: Forecast, is_given: Mask) -> dict[int, dict[Cell, int]]:
    """Return the row of each level that `is_given` marks, for each prediction of quantiles that has any."""
    codes = forecast.predictions.codes
    rows: dict[int, dict[Cell, int]] = {}
    for row in np.flatnonzero(is_given & forecast.predictions_of_type("quantile")[codes]).tolist():
        rows.setdefault(int(codes[row]), {})[forecast.ids[row]] = row
    return rows


def too_sparse_to_fill(forecast: Forecast) -> Mask:
    """Mark the predictions of quantiles that give too few levels."""
    return forecast.predictions_of_type("quantile") & (_given_counts(forecast) < FEWEST_LEVELS)


def left_blank(forecast: Forecast) -> Mask:
    """Mark the predictions of quantiles that have no number at all."""
    has_no_number: Mask = _given_counts(forecast) == 0
    return forecast.predictions_of_type("quantile") & has_no_number


def of_blank_subjects(forecast: Forecast) -> Mask:
    """Mark the predictions of each place and target that has no number at any horizon."""
    columns = [forecast.per_prediction[name] for name in forecast.rules.roles.subjects]
    subjects = group(columns, forecast.predictions.size)
    has_no_number: Mask = subjects.take(_given_counts(forecast) > 0).counts == 0
    return has_no_number[subjects.codes]


def _given_counts(forecast: Forecast) -> Codes:
    return forecast.predictions.take(np.isfinite(forecast.values)).counts


def with_hint_to_fill(findings: list[Finding], forecast: Forecast) -> list[Finding]:
    """Offer `fill` as the cure for the gaps of a forecast of quantiles."""
    if not any(map(is_a_gap, findings)):
        return findings
    others = ~forecast.predictions_of_type("quantile")
    has_other_gaps = others[forecast.predictions.codes[np.isnan(forecast.values)]].any()
    if has_other_gaps or others.all():
        return findings
    hint = _hint_on_gaps(forecast)
    return [replace(finding, hint=hint) if is_a_gap(finding) else finding for finding in findings]


def hint_on_blank_tasks(forecast: Forecast) -> Text:
    """Say what to do about tasks without any number."""
    is_blank, steps = left_blank(forecast), forecast.steps_ahead
    if is_blank.all():
        return Text("fill.hint-blank")
    if (is_blank == of_blank_subjects(forecast)).all():
        return Text("fill.hint-places")
    are_the_last = steps[is_blank].min() > steps[~is_blank].max()
    if are_the_last and is_blank.sum() == (steps < 0).sum():
        return Text("fill.hint-too-high", count=len(set(steps[is_blank])))
    return Text("fill.hint-empty")


def _hint_on_gaps(forecast: Forecast) -> Text:
    if left_blank(forecast).any():
        return hint_on_blank_tasks(forecast)
    if too_sparse_to_fill(forecast).any():
        return Text("fill.hint-sparse")
    blank_count = np.count_nonzero(np.isnan(forecast.values))
    are_slips = 0 < blank_count < forecast.predictions.size / 2
    return Text("fill.hint-few" if are_slips else "fill.hint")
