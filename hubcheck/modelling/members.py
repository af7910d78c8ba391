"""Who is in a round's ensemble, and with which rows."""

from collections.abc import Iterator
from typing import NamedTuple

from hubcheck.data.models import Models
from hubcheck.data.records import Record, Timeliness
from hubcheck.hub.hub import Hub
from hubcheck.submissions import Submission, read_submissions
from hubcheck.texts import Name, Text

# The reason to give for a file that came after its round was recorded.
CAME_LATER = {Timeliness.ADDED: "ensemble.added", Timeliness.CHANGED: "ensemble.changed"}


class Candidate(NamedTuple):
    submission: Submission
    # None for a member.
    why_left_out: Text | None


def candidates(hub: Hub, models: Models, record: Record) -> Iterator[Candidate]:
    """Yield each forecast of a record's round, with the reason if it is no member."""
    for submission in read_submissions(hub, [record.round]):
        timeliness = record.timeliness(hub, submission.path)
        yield Candidate(submission, _why_left_out(submission, models, timeliness))


def _why_left_out(submission: Submission, models: Models, timeliness: Timeliness) -> Text | None:
    model = submission.name.model
    settings = models.hub.settings.ensemble
    if model == settings.model:
        return Text("ensemble.itself")
    if submission.errors or not submission.forecast:
        return Text("ensemble.invalid", message=submission.errors[0].message)
    if not models.takes_part(model):
        if settings.members is not None:
            return Text("ensemble.unlisted")
        return Text("ensemble.published") if models.is_the_hubs_own(model) else Text("ensemble.undesignated")
    reasons = settings.reasons_to_leave_out(submission.name.round_id)
    if model in reasons:
        return Text("ensemble.left-out", reason=Name(reasons[model]))
    if timeliness in CAME_LATER:
        return Text(CAME_LATER[timeliness])
    return None
