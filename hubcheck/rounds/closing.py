"""Closing a round. `plan_closing` alone decides whether an ensemble is built, rebuilt or kept."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from hubcheck.contents.merged import forecasts_in, merged_forecasts
from hubcheck.contents.records import Arrivals, OnTimeVersion, Record, Records, sha256_of
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.rounds.eligibility import as_at_the_deadline, eligible_with_a_file
from hubcheck.texts import Markup, Name, Text


class Decision(Enum):
    # The round has no forecast, merged or waiting.
    NOTHING_SENT = auto()
    BUILD = auto()
    # The round is on record, and the files that count have changed since.
    REBUILD = auto()
    # The round is on record, and an ensemble is missing.
    RESTORE = auto()
    KEEP = auto()
    # The round has an ensemble, and no record. It may have been made by other means.
    KEEP_UNRECORDED = auto()


class Closing(NamedTuple):
    """What to do for a round, and the record whose files may take part."""

    decision: Decision
    window: Window
    record: Record
    # The names of the ensembles to write.
    to_build: Sequence[str] = ()
    notes: Sequence[Text] = ()


def plan_closing(
    hub: Hub,
    window: Window,
    *,
    replace: bool = False,
    ask_github: Callable[[], Arrivals | None] = lambda: None,
) -> Closing:
    """Look at a round's record and its files, and return what to do. Nothing is written.

    `ask_github` is called only while the record lacks what the pull requests show.
    """
    old = Records(hub).of(window.round_id)
    is_published = bool(published_ensembles(hub, window.round_id))
    if old is None or not old.is_final(window) or replace:
        draft = draft_record(hub, window, old, replace=replace)
        if old is None and is_published and not replace:
            return Closing(Decision.KEEP_UNRECORDED, window, draft)
        record = _with_arrivals(hub, draft, ask_github())
        decision = Decision.BUILD if record.files or record.waiting else Decision.NOTHING_SENT
        return Closing(decision, window, record, hub.settings.ensemble_models)

    record = _with_the_baseline(hub, old) if old.asked_github is False else old
    if old.must_ask_github(hub, window):
        record = _with_arrivals(hub, record, ask_github())
    newly_merged = record.newly_merged(hub)
    has_other_members = record is not old and any(
        eligible_with_a_file(hub, record, settings) != eligible_with_a_file(hub, old, settings)
        for settings in hub.settings.ensembles
    )
    has_changed = bool(newly_merged) or bool(old.files.keys() - record.files.keys()) or has_other_members
    missing = _missing_ensembles(hub, record)
    may_be_built = [
        settings.model for settings in hub.settings.ensembles if settings.rebuild or settings.model in missing
    ]
    key = "ensemble.rebuilt" if may_be_built else "ensemble.not-rebuilt"
    notes = [
        Text(key, path=Name(version.path), number=Markup(version.pull_request), round=record.round)
        for version in newly_merged
    ]
    if has_changed and may_be_built:
        return Closing(Decision.REBUILD, window, _taking_in(hub, record, newly_merged), may_be_built, notes)
    return Closing(Decision.RESTORE if missing else Decision.KEEP, window, record, missing, notes)


def published_ensembles(hub: Hub, round_id: str) -> list[ForecastName]:
    """Return the files of a round's ensembles. A hub with several forecast folders has some in each."""
    names = merged_forecasts(hub, round_id).values()
    return [name for model in hub.settings.ensemble_models for name in names if name.model == model]


def _missing_ensembles(hub: Hub, record: Record) -> list[str]:
    """Name the ensembles that lack a file. A run can stop after the record, or between two folders."""
    published = {name.model for name in published_ensembles(hub, record.round)}
    in_part = {name.model for name in forecasts_in(hub, record.files) if not hub.files.get(name.path)}
    return [model for model in hub.settings.ensemble_models if model not in published - in_part]


def draft_record(hub: Hub, window: Window, old: Record | None = None, *, replace: bool = False) -> Record:
    """Return a record of the files that a round has now. It keeps an old one's waiting versions."""
    kept = old if old and window.is_late(old.built_at) else None
    return Record(
        round=window.round_id,
        built_at=hub.calendar.now().replace(microsecond=0),
        model=hub.settings.ensemble.model,
        members=[],
        files={path: sha256_of(hub, path) for path in merged_forecasts(hub, window.round_id)},
        asked_github=bool(kept and kept.asked_github),
        waiting=kept.waiting if kept else [],
        replaced=replace,
    )


def _with_the_baseline(hub: Hub, record: Record) -> Record:
    """Add a baseline that was built after the record, as when `ensemble` was run by hand before `weekly`."""
    merged = forecasts_in(hub, merged_forecasts(hub, record.round))
    names = [name for name in merged if name.model == hub.settings.baseline.model]
    added = {name.path: sha256_of(hub, name.path) for name in names if name.path not in record.files}
    return (
        record.model_copy(update={"files": dict(sorted((record.files | added).items()))}) if added else record
    )


def _with_arrivals(hub: Hub, record: Record, arrivals: Arrivals | None) -> Record:
    if arrivals is None:
        return record
    if record.asked_github and record.has_members:
        # GitHub is asked again after an extension, which can only let in.
        arrivals = replace(arrivals, late=[])
    record = record.with_arrivals(hub, arrivals)
    return record if record.replaced else as_at_the_deadline(hub, record, arrivals.metadata)


def _taking_in(hub: Hub, record: Record, newly_merged: list[OnTimeVersion]) -> Record:
    taken_in = {version.path: version.sha256 for version in newly_merged}
    changes = {
        "files": dict(sorted((record.files | taken_in).items())),
        "superseded": [path for path in record.superseded if path not in taken_in],
        "rebuilt_at": hub.calendar.now().replace(microsecond=0),
    }
    return record.model_copy(update=changes)
