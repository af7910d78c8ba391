"""Who is in a round's ensemble."""

from collections.abc import Iterator
from typing import NamedTuple

from hubcheck.data.models import Models
from hubcheck.data.records import Record, Timeliness
from hubcheck.hub.hub import Hub
from hubcheck.submissions import Submission, read_submissions
from hubcheck.texts import Text


class Candidate(NamedTuple):
    submission: Submission
    # None for a member.
    why_left_out: Text | None


def candidates(hub: Hub, record: Record) -> Iterator[Candidate]:
    """Yield each forecast of a record's round, with the reason if it is no member."""
    models = Models(hub, hub.files)
    for submission in read_submissions(hub, [record.round]):
        timeliness = record.timeliness(hub, submission.path)
        yield Candidate(submission, _why_left_out(submission, models, timeliness))


def _why_left_out(submission: Submission, models: Models, timeliness: Timeliness) -> Text | None:
    model = submission.name.model
    if model == models.hub.settings.ensemble.model:
        return Text("ensemble.itself")
    if submission.errors or not submission.forecast:
        return Text("ensemble.invalid", message=submission.errors[0].message)
    if not models.takes_part(model):
        return Text("ensemble.undesignated")
    if timeliness is Timeliness.ADDED:
        return Text("ensemble.added")
    if timeliness is Timeliness.CHANGED:
        return Text("ensemble.changed")
    if not submission.forecast.has_output_type("quantile"):
        return Text("ensemble.no-quantiles")
    return None
