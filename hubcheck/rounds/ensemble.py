"""Building a round's ensemble, and carrying out a plan to close the round."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from hubcheck.analysis.combining.for_the_hub import Combiner
from hubcheck.contents.merged import merged_forecasts
from hubcheck.contents.models import Models
from hubcheck.contents.records import Record, write_record
from hubcheck.errors import HubcheckError, nothing_yet, problem
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import OwnModel
from hubcheck.hub.paths import ForecastName, record_path
from hubcheck.hub.settings import EnsembleMethod
from hubcheck.rounds.closing import Closing, Decision, published_ensembles
from hubcheck.rounds.eligibility import with_the_rest_decided
from hubcheck.rounds.members import CAME_LATER, members_of
from hubcheck.rounds.publishing import OwnFile, own_file, publish
from hubcheck.texts import Name, Text, few_names


@dataclass(frozen=True)
class Ensemble:
    """One round's ensemble, not yet written."""

    # The round's record, with this ensemble's members, method and weights.
    record: Record
    # The rows of each file. A hub with several forecast folders has one in each.
    tables: dict[ForecastName, pd.DataFrame]
    # The most models that qualified in any folder.
    qualified: int
    notes: list[Text]


def build_ensemble(hub: Hub, record: Record, method: EnsembleMethod | None = None) -> Ensemble:
    """Combine the files that a record lets in. A round that is rebuilt keeps its method and weights."""
    settings = hub.settings.ensemble
    method = method or record.method or settings.method
    stated_weights = settings.weights
    if record.method and record.members:
        stated_weights = settings.weights | record.weights if record.weights else {}

    record, models = with_the_rest_decided(hub, record), Models(hub, hub.files)
    members = members_of(hub, models, record)
    notes = [Text("ensemble.round", round=record.round), *members.notes]
    tables = {}
    used_weights: dict[str, float] = {}
    for pattern, rows_by_model in members.rows.items():
        weights = {model: stated_weights.get(model, 1.0) for model in rows_by_model}
        combined = Combiner(hub.row_rules(record.round), method, weights).combine(rows_by_model)
        notes += [*_account_of(weights, combined.models, members.incomplete, record, models), *combined.notes]
        used_weights |= {model: weights[model] for model in combined.models}
        if combined.models:
            tables[ForecastName(record.round, settings.model, "", pattern)] = combined.rows

    changes = {
        "members": sorted(used_weights),
        "method": method,
        "weights": dict(sorted(used_weights.items())) if stated_weights else {},
        "left_out": settings.reasons_to_leave_out(record.round),
    }
    qualified = max(map(len, members.rows.values()), default=0)
    return Ensemble(record.model_copy(update=changes), tables, qualified, notes)


def _account_of(
    weights: dict[str, float], used: list[str], incomplete: set[str], record: Record, models: Models
) -> Iterator[Text]:
    """Say whose rows were used, and what a maintainer should know about them."""
    for model, weight in weights.items():
        if model not in used:
            yield Text("ensemble.out", model=Name(model), reason=Text("ensemble.unused"))
            continue
        yield Text("ensemble.in", model=Name(model))
        if model in incomplete:
            yield Text("ensemble.lacks-types")
        if set(weights.values()) != {1}:
            yield Text("ensemble.weight", weight=weight)
        targets = record.eligible[model]
        if targets:
            yield Text("ensemble.targets", targets=[Name(target) for target in targets])
        if models.about(model).get("ensemble_of_hub_models") is True:
            yield Text("ensemble.twice")


def close_round(hub: Hub, closing: Closing, method: EnsembleMethod | None = None) -> Iterator[Text]:
    """Do what was planned, and yield a line on each step. Raises NothingYet if too few models qualify."""
    yield from closing.notes
    record, window = closing.record, closing.window
    if closing.decision is Decision.NOTHING_SENT:
        raise nothing_yet("no-submissions", round=window.round_id)
    if closing.decision is Decision.KEEP:
        write_record(hub, window, record)
        yield from _account_of_kept(hub, record)
    elif closing.decision is Decision.KEEP_UNRECORDED:
        yield from _record_if_it_is_ours(hub, closing, method)
    elif closing.decision is Decision.RESTORE:
        yield from _restore(hub, closing, method)
    else:
        yield from _build_and_record(hub, closing, method)


def _build_and_record(hub: Hub, closing: Closing, method: EnsembleMethod | None) -> Iterator[Text]:
    was_published = bool(published_ensembles(hub, closing.window.round_id))
    ensemble = build_ensemble(hub, closing.record, method)
    yield from ensemble.notes
    files = _files_of(hub, ensemble)
    # Whatever is written first must show the next run that the rest is still to do. A first record does so
    # by naming files that are absent. The record of a published ensemble does so by staying as it was.
    if not was_published:
        _write_record_of(hub, closing.window, ensemble, files)
    for file in files:
        yield from publish(hub, file)
    if files or not was_published:
        yield _write_record_of(hub, closing.window, ensemble, files)
    elif closing.decision is Decision.REBUILD:
        # It keeps the members, since they explain the ensemble that stays published.
        write_record(hub, closing.window, closing.record)
    _require_members(hub, ensemble)


def _restore(hub: Hub, closing: Closing, method: EnsembleMethod | None) -> Iterator[Text]:
    """Write a missing ensemble from its record. The record never loses a member by that."""
    ensemble = build_ensemble(hub, closing.record, method)
    yield from ensemble.notes
    lost = set(closing.record.members) - set(ensemble.record.members)
    if lost:
        raise problem("lost-members", round=closing.record.round, models=few_names(lost))
    files = _files_of(hub, ensemble)
    yield _write_record_of(hub, closing.window, ensemble, files)
    for file in files:
        yield from publish(hub, file)
    _require_members(hub, ensemble)


def _record_if_it_is_ours(hub: Hub, closing: Closing, method: EnsembleMethod | None) -> Iterator[Text]:
    """Write a lost record anew, if the round's files give the published ensemble to the byte."""
    ensemble = build_ensemble(hub, closing.record, method)
    files = []
    with suppress(HubcheckError):  # What hubcheck would refuse to write was made by other means.
        files = _files_of(hub, ensemble)
    if files and all(closing.record.files.get(file.path(hub)) == file.sha256 for file in files):
        yield from _account_of_kept(hub, ensemble.record)
        yield _write_record_of(hub, closing.window, ensemble, files)
    else:
        yield from _account_of_kept(hub, closing.record)
        yield Text("ensemble.unrecorded")


def _files_of(hub: Hub, ensemble: Ensemble, out: Path | None = None) -> list[OwnFile]:
    return [own_file(hub, OwnModel.ENSEMBLE, name, rows, out) for name, rows in ensemble.tables.items()]


def _write_record_of(hub: Hub, window: Window, ensemble: Ensemble, files: list[OwnFile]) -> Text:
    hashes = ensemble.record.files | {file.path(hub): file.sha256 for file in files}
    write_record(hub, window, ensemble.record.model_copy(update={"files": dict(sorted(hashes.items()))}))
    key = "ensemble.recorded" if window.is_late(ensemble.record.built_at) else "ensemble.early"
    return Text(key, path=Name(record_path(window.round_id)))


def write_ensemble_elsewhere(
    hub: Hub, closing: Closing, method: EnsembleMethod | None, out: Path, folder: str | None
) -> Iterator[Text]:
    """Write a round's ensemble to `out`, and leave the hub as it is."""
    patterns = hub.paths.patterns_of(folder)
    ensemble = build_ensemble(hub, closing.record, method)
    ensemble = replace(
        ensemble, tables={name: rows for name, rows in ensemble.tables.items() if name.pattern in patterns}
    )
    yield from ensemble.notes
    if len(ensemble.tables) > 1:
        raise problem("several-folders", choices=list(hub.paths.folder_names.values()))
    for file in _files_of(hub, ensemble, out):
        yield from publish(hub, file)
    _require_members(hub, ensemble)


def _account_of_kept(hub: Hub, record: Record) -> Iterator[Text]:
    """Say who is in an ensemble that stays as it is, and which files have come since."""
    yield Text("ensemble.round", round=record.round)
    for name in merged_forecasts(hub, record.round).values():
        timing = record.timing(hub, name.path)
        if timing in CAME_LATER:
            yield Text("ensemble.out", model=Name(name.model), reason=Text(CAME_LATER[timing]))
        elif name.model in record.members:
            yield Text("ensemble.in", model=Name(name.model))
    yield Text("saved.kept", path=Name(published_ensembles(hub, record.round)[0].path))


def _require_members(hub: Hub, ensemble: Ensemble) -> None:
    if not ensemble.tables:
        least = hub.settings.ensemble.min_members
        raise nothing_yet("too-few", count=ensemble.qualified, least=least, round=ensemble.record.round)
