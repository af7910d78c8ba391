"""Building a round's ensemble, and carrying out a plan to close the round."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from hubcheck.analysis.combining.for_the_hub import Combiner
from hubcheck.contents.merged import merged_forecasts
from hubcheck.contents.models import Models
from hubcheck.contents.records import Record, sha256_of, write_record
from hubcheck.errors import nothing_yet, problem
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import OwnModel
from hubcheck.hub.paths import ForecastName, record_path
from hubcheck.hub.settings import EnsembleMethod
from hubcheck.rounds.closing import Closing, Decision, published_ensembles
from hubcheck.rounds.members import CAME_LATER, members_of
from hubcheck.rounds.publishing import own_file, publish
from hubcheck.texts import Name, Text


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

    models = Models(hub, hub.files)
    members = members_of(hub, models, record)
    notes = [Text("ensemble.round", round=record.round), *members.notes]
    tables = {}
    used_weights: dict[str, float] = {}
    for pattern, rows_by_model in members.rows.items():
        weights = {model: stated_weights.get(model, 1.0) for model in rows_by_model}
        combined = Combiner(hub.row_rules(record.round), method, weights).combine(rows_by_model)
        notes += [*_account_of(weights, combined.models, models), *combined.notes]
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


def _account_of(weights: dict[str, float], used: list[str], models: Models) -> Iterator[Text]:
    """Say whose rows were used, and what a maintainer should know about them."""
    for model, weight in weights.items():
        if model not in used:
            yield Text("ensemble.out", model=Name(model), reason=Text("ensemble.unused"))
            continue
        yield Text("ensemble.in", model=Name(model))
        if set(weights.values()) != {1}:
            yield Text("ensemble.weight", weight=weight)
        targets = models.designated_targets(model)
        if targets:
            yield Text("ensemble.targets", targets=[Name(target) for target in targets])
        if models.about(model).get("ensemble_of_hub_models") is True:
            yield Text("ensemble.twice")


def close_round(hub: Hub, closing: Closing, method: EnsembleMethod | None = None) -> Iterator[Text]:
    """Do what was planned, and yield a line on each step. Raises NothingYet if too few models qualify."""
    yield from closing.notes
    record, window = closing.record, closing.window
    if closing.decision in (Decision.KEEP, Decision.KEEP_UNRECORDED):
        if closing.decision is Decision.KEEP:
            write_record(hub, window, record)
        yield from _account_of_kept(hub, record)
        return
    if closing.decision is Decision.NOTHING_SENT:
        raise nothing_yet("no-submissions", round=window.round_id)

    was_published = bool(published_ensembles(hub, window.round_id))
    ensemble = build_ensemble(hub, record, method)
    yield from ensemble.notes
    for name, rows in ensemble.tables.items():
        yield from publish(hub, own_file(hub, OwnModel.ENSEMBLE, name, rows))
    # A record without members must not take the place of one that explains a published ensemble.
    if ensemble.tables or not was_published:
        own_hashes = {name.path: sha256_of(hub, name.path) for name in published_ensembles(hub, record.round)}
        files = dict(sorted((record.files | own_hashes).items()))
        write_record(hub, window, ensemble.record.model_copy(update={"files": files}))
        key = "ensemble.recorded" if window.is_late(record.built_at) else "ensemble.early"
        yield Text(key, path=Name(record_path(window.round_id)))
    elif closing.decision is Decision.REBUILD:
        write_record(hub, window, record)
    _require_members(hub, ensemble)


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
    for name, rows in ensemble.tables.items():
        yield from publish(hub, own_file(hub, OwnModel.ENSEMBLE, name, rows, out))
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
