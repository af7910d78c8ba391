"""Building a round's ensemble, and putting the round on record."""

from pathlib import Path

import pandas as pd

from hubcheck.data.merged import forecasts_of_model
from hubcheck.data.records import Records, write_record
from hubcheck.errors import problem
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName, record_path
from hubcheck.modelling.combining import combine, rows_to_combine
from hubcheck.modelling.members import candidates
from hubcheck.modelling.own_models import OwnModel, save_forecast
from hubcheck.texts import Name, Say, Text

# The members' rows by model, for each pattern of paths. A hub with several folders has an ensemble in each.
_MembersByFolder = dict[str, dict[str, pd.DataFrame]]


def build_ensemble(hub: Hub, round_id: str | None, out: Path | None, *, replace: bool, say: Say) -> None:
    """Write a round's ensemble and its record. With `out`, write only the ensemble, and write it there.

    Once a round is on record, only `replace` changes its ensemble.
    """
    window = hub.calendar.chosen(round_id)
    settings = hub.settings.ensemble
    record = Records(hub).of(window.round_id)
    record_stands = record is not None and record.is_final(window) and not replace
    say(Text("ensemble.round", round=window.round_id))
    members = _gather_members(hub, window.round_id, real_time_only=record_stands, say=say)

    published = forecasts_of_model(hub, settings.model, window.round_id)
    was_made_by_other_means = record is None and not replace
    if published and not out and (record_stands or was_made_by_other_means):
        say(Text("saved.kept", path=Name(published[0].path)))
        return

    buildable = {pattern: rows for pattern, rows in members.items() if len(rows) >= settings.min_members}
    if out and len(buildable) > 1:
        raise problem("several-folders")
    for pattern, rows_by_model in buildable.items():
        rows = combine(list(rows_by_model.values()), hub.row_rules(window.round_id), settings.min_members)
        name = ForecastName(window.round_id, settings.model, "", pattern)
        save_forecast(hub, OwnModel.ENSEMBLE, name, rows, out, say)

    # A record without members must not take the place of one that explains a published ensemble.
    if not out and not record_stands and (buildable or not published):
        _record(hub, window, buildable, say)
    if not buildable:
        count = max(map(len, members.values()), default=0)
        raise problem("too-few", count=count, least=settings.min_members, round=window.round_id)


def _gather_members(hub: Hub, round_id: str, *, real_time_only: bool, say: Say) -> _MembersByFolder:
    members: _MembersByFolder = {}
    for submission, why_left_out in candidates(hub, round_id, real_time_only=real_time_only):
        name = submission.name
        if why_left_out:
            say(Text("ensemble.out", model=Name(name.model), reason=why_left_out))
        elif submission.forecast:
            members.setdefault(name.pattern, {})[name.model] = rows_to_combine(submission.forecast)
            say(Text("ensemble.in", model=Name(name.model)))
    return members


def _record(hub: Hub, window: Window, members: _MembersByFolder, say: Say) -> None:
    models = {model for rows_by_model in members.values() for model in rows_by_model}
    record = write_record(hub, window, sorted(models))
    path = Name(record_path(window.round_id))
    if window.is_late(record.built_at):
        say(Text("ensemble.recorded", path=path))
    else:
        say(Text("ensemble.early", path=path))
