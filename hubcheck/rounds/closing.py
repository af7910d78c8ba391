"""Closing a round. `plan_closing` alone decides whether an ensemble is built, rebuilt or kept."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from hubcheck.contents.merged import forecasts_in, forecasts_of_model, merged_forecasts
from hubcheck.contents.records import Arrivals, OnTimeVersion, Record, Records, sha256_of
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.texts import Markup, Name, Text


class Decision(Enum):
    # The round has no forecast, merged or waiting.
    NOTHING_SENT = auto()
    BUILD = auto()
    # The round is on record, and the files that count have changed since.
    REBUILD = auto()
    # The round is on record, and its ensemble is missing.
    RESTORE = auto()
    KEEP = auto()
    # The round has an ensemble, and no record. It may have been made by other means.
    KEEP_UNRECORDED = auto()


class Closing(NamedTuple):
    """What to do for a round, and the record whose files may take part."""

    decision: Decision
    window: Window
    record: Record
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
        draft = _draft_record(hub, window, old, replace=replace)
        if old is None and is_published and not replace:
            return Closing(Decision.KEEP_UNRECORDED, window, draft)
        record = _with_arrivals(hub, draft, ask_github())
        return Closing(
            Decision.BUILD if record.files or record.waiting else Decision.NOTHING_SENT, window, record
        )

    record = _with_arrivals(hub, old, ask_github()) if old.asked_github is False else old
    newly_merged = record.newly_merged(hub)
    has_changed = bool(newly_merged) or len(record.files) < len(old.files)
    may_build = hub.settings.ensemble.rebuild or not is_published
    key = "ensemble.rebuilt" if may_build else "ensemble.not-rebuilt"
    notes = [
        Text(key, path=Name(version.path), number=Markup(version.pull_request), round=record.round)
        for version in newly_merged
    ]
    if has_changed and may_build:
        return Closing(Decision.REBUILD, window, _taking_in(hub, record, newly_merged), notes)
    # A run can stop between the record and the ensemble, or between the ensembles of two folders.
    own_paths = [
        name.path for name in forecasts_in(hub, record.files) if name.model == hub.settings.ensemble.model
    ]
    is_whole = is_published and all(map(hub.files.get, own_paths))
    return Closing(Decision.KEEP if is_whole else Decision.RESTORE, window, record, notes)


def published_ensembles(hub: Hub, round_id: str) -> list[ForecastName]:
    """Return the files of a round's ensemble. A hub with several forecast folders has one in each."""
    return forecasts_of_model(hub, hub.settings.ensemble.model, round_id)


def _draft_record(hub: Hub, window: Window, old: Record | None, *, replace: bool) -> Record:
    """Return a record of the files that a round has now. It keeps an old one's waiting versions."""
    kept = old if old and window.is_late(old.built_at) else None
    return Record(
        round=window.round_id,
        built_at=hub.calendar.now().replace(microsecond=0),
        members=[],
        files={path: sha256_of(hub, path) for path in merged_forecasts(hub, window.round_id)},
        asked_github=bool(kept and kept.asked_github),
        waiting=kept.waiting if kept else [],
        replaced=replace,
    )


def _with_arrivals(hub: Hub, record: Record, arrivals: Arrivals | None) -> Record:
    return record.with_arrivals(hub, arrivals) if arrivals else record


def _taking_in(hub: Hub, record: Record, newly_merged: list[OnTimeVersion]) -> Record:
    taken_in = {version.path: version.sha256 for version in newly_merged}
    changes = {
        "files": dict(sorted((record.files | taken_in).items())),
        "superseded": [path for path in record.superseded if path not in taken_in],
        "rebuilt_at": hub.calendar.now().replace(microsecond=0),
    }
    return record.model_copy(update=changes)
