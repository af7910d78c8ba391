"""Who is in a round's ensemble, and with which rows."""

from typing import NamedTuple

import pandas as pd

from hubcheck.analysis.combining.for_the_hub import rows_to_combine
from hubcheck.analysis.usable_rows import Reader, Submission
from hubcheck.contents.models import Models
from hubcheck.contents.records import Record, Timing
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import own_model
from hubcheck.texts import Name, Text

# The reason to give for a file that came after its round was recorded.
CAME_LATER = {Timing.ADDED: "ensemble.added", Timing.CHANGED: "ensemble.changed"}


class Members(NamedTuple):
    # Each member's rows, by the pattern of its folder and then by its name.
    rows: dict[str, dict[str, pd.DataFrame]]
    # The members whose files lack an output type.
    incomplete: set[str]
    # Why each other model is out.
    notes: list[Text]


def members_of(hub: Hub, models: Models, record: Record) -> Members:
    """Read the forecasts that a record lets in."""
    members = Members({}, set(), [])
    for submission in Reader(hub).merged(lambda name: name.round_id == record.round):
        name = submission.name
        why_not = _why_left_out(submission, models, record)
        if why_not:
            members.notes.append(Text("ensemble.out", model=Name(name.model), reason=why_not))
        else:
            rows = rows_to_combine(submission, record.eligible[name.model])
            members.rows.setdefault(name.pattern, {})[name.model] = rows
            if submission.errors:
                members.incomplete.add(name.model)
    return members


def _why_left_out(submission: Submission, models: Models, record: Record) -> Text | None:
    model = submission.name.model
    settings = models.hub.settings.ensemble
    if model == settings.model:
        return Text("ensemble.itself")
    if not submission.can_be_a_member:
        return Text("ensemble.invalid", message=submission.errors[0].message)
    timing = record.timing(models.hub, submission.path)
    if model not in record.eligible:
        if models.takes_part(model):
            return Text(CAME_LATER.get(timing, "ensemble.not-at-the-deadline"))
        if settings.members is not None:
            return Text("ensemble.unlisted")
        return Text("ensemble.published") if own_model(models.hub, model) else Text("ensemble.undesignated")
    reasons = settings.reasons_to_leave_out(submission.name.round_id)
    if model in reasons:
        return Text("ensemble.left-out", reason=Name(reasons[model]))
    if timing in CAME_LATER:
        return Text(CAME_LATER[timing])
    return None
