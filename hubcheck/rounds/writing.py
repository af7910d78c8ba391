"""Carrying out a plan to close a round: writing its ensembles and its record."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hubcheck.contents.merged import forecasts_of_model, merged_forecasts
from hubcheck.contents.records import Record, write_record
from hubcheck.errors import HubcheckError, NothingYet, nothing_yet, problem
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import OwnModel
from hubcheck.hub.paths import record_path
from hubcheck.hub.settings import EnsembleMethod
from hubcheck.rounds.closing import Closing, Decision, published_ensembles
from hubcheck.rounds.ensemble import Ensemble, account_of, build_ensemble
from hubcheck.rounds.members import CAME_LATER, RoundFiles, all_names
from hubcheck.rounds.publishing import OwnFile, own_file, publish
from hubcheck.texts import Name, Text, few_names


class MethodChoice(NamedTuple):
    """The one ensemble that a command names, and the method that it asks for."""

    model: str
    method: EnsembleMethod | None

    @classmethod
    def of(cls, hub: Hub, model: str | None, method: str | None) -> "MethodChoice":
        models = hub.settings.ensemble_models
        if model is not None and model not in models:
            raise problem("choice", found=model, choices=[Name(name) for name in models])
        return cls(model or models[0], EnsembleMethod(method) if method else None)


def close_round(hub: Hub, closing: Closing, choice: MethodChoice | None = None) -> Iterator[Text]:
    """Do what was planned, and yield a line on each step. Raises NothingYet if too few models qualify."""
    yield from closing.notes
    record, window = closing.record, closing.window
    if closing.decision is Decision.NOTHING_SENT:
        raise nothing_yet("no-submissions", round=window.round_id)
    if closing.decision is Decision.KEEP:
        write_record(hub, window, record)
        yield from _account_of_kept(hub, record)
    elif closing.decision is Decision.KEEP_UNRECORDED:
        yield from _record_if_it_is_ours(hub, closing, choice)
    else:
        yield from _build_and_record(hub, closing, choice)


def _build(hub: Hub, record: Record, models: Collection[str], choice: MethodChoice | None) -> list[Ensemble]:
    files = RoundFiles(hub, record.round)
    ensembles = []
    for settings in hub.settings.ensembles:
        if settings.model in models:
            method = choice.method if choice and choice.model == settings.model else None
            ensembles.append(build_ensemble(files, record, settings, method))
    return ensembles


def _build_and_record(hub: Hub, closing: Closing, choice: MethodChoice | None) -> Iterator[Text]:
    record, round_id = closing.record, closing.window.round_id
    kept = [model for model in hub.settings.ensemble_models if model not in closing.to_build]
    yield from _account_of_kept(hub, record, kept)
    files, failures = [], []
    for ensemble in _build(hub, record, closing.to_build, choice):
        try:
            own_files = _files_to_publish(hub, closing, ensemble)
        except HubcheckError as failure:
            yield from ensemble.notes
            # One ensemble's failure must not cost the others.
            failures.append(failure)
            continue
        yield from _members_of(ensemble, round_id)
        yield from ensemble.notes
        files += own_files
        # A published ensemble that cannot be rebuilt keeps its recipe, since that explains it.
        if own_files or not forecasts_of_model(hub, ensemble.model, round_id):
            record = record.with_recipe(ensemble.model, ensemble.recipe)
        if not own_files:
            failures.append(_too_few(hub, round_id, ensemble))
    failures.sort(key=lambda failure: isinstance(failure, NothingYet))
    if files or isinstance(failures[0], NothingYet):
        yield from _write(hub, closing, record, files)
    yield from (failure.text for failure in failures[1:])
    if failures:
        raise failures[0]


def _files_to_publish(hub: Hub, closing: Closing, ensemble: Ensemble) -> list[OwnFile]:
    """Return an ensemble's files. Restoring one from its record never loses it a member."""
    lost = set(closing.record.recipe_of(ensemble.model).members) - set(ensemble.recipe.members)
    if lost and closing.decision is Decision.RESTORE:
        raise problem("lost-members", round=closing.record.round, models=few_names(lost))
    return _files_of(hub, ensemble)


def _write(hub: Hub, closing: Closing, record: Record, files: list[OwnFile]) -> Iterator[Text]:
    """Write ensembles and their record, so that whatever comes first shows the next run what is left to do.

    A first record does so by naming files that are absent, and a later one by staying as it was.
    """
    window = closing.window
    is_first = closing.decision is Decision.RESTORE or not published_ensembles(hub, window.round_id)
    if is_first:
        _write_record_of(hub, window, record, files)
    for file in files:
        yield from publish(hub, file)
    if files or is_first:
        yield _write_record_of(hub, window, record, files)
    elif closing.decision is Decision.REBUILD:
        write_record(hub, window, record)


def _record_if_it_is_ours(hub: Hub, closing: Closing, choice: MethodChoice | None) -> Iterator[Text]:
    """Write a lost record anew, if the round's files give each published ensemble to the byte."""
    record = closing.record
    published = {name.model for name in published_ensembles(hub, record.round)}
    files: list[OwnFile] = []
    for ensemble in _build(hub, record, published, choice):
        record = record.with_recipe(ensemble.model, ensemble.recipe)
        with suppress(HubcheckError):  # What hubcheck would refuse to write was made by other means.
            files += _files_of(hub, ensemble)
    is_ours = all(record.files.get(file.path(hub)) == file.sha256 for file in files)
    if is_ours and {file.name.model for file in files} == published:
        yield from _account_of_kept(hub, record)
        yield _write_record_of(hub, closing.window, record, files)
    else:
        yield from _account_of_kept(hub, closing.record)
        yield Text("ensemble.unrecorded", round=record.round)
        unbuilt = set(hub.settings.ensemble_models) - published
        if unbuilt:
            raise nothing_yet("unrecorded", models=all_names(unbuilt), round=record.round)


def _files_of(hub: Hub, ensemble: Ensemble, out: Path | None = None) -> list[OwnFile]:
    return [own_file(hub, OwnModel.ENSEMBLE, name, rows, out) for name, rows in ensemble.tables.items()]


def _write_record_of(hub: Hub, window: Window, record: Record, files: list[OwnFile]) -> Text:
    hashes = record.files | {file.path(hub): file.sha256 for file in files}
    write_record(hub, window, record.model_copy(update={"files": dict(sorted(hashes.items()))}))
    key = "ensemble.recorded" if window.is_late(record.built_at) else "ensemble.early"
    return Text(key, path=Name(record_path(window.round_id)))


def write_ensemble_elsewhere(
    hub: Hub, closing: Closing, choice: MethodChoice, out: Path, folder: str | None
) -> Iterator[Text]:
    """Write one of a round's ensembles to `out`, and leave the hub as it is."""
    patterns = hub.paths.patterns_of(folder)
    (ensemble,) = _build(hub, closing.record, [choice.model], choice)
    tables = {name: rows for name, rows in ensemble.tables.items() if name.pattern in patterns}
    yield from _members_of(ensemble, closing.record.round)
    yield from ensemble.notes
    if len(tables) > 1:
        raise problem("several-folders", choices=list(hub.paths.folder_names.values()))
    if not tables:
        raise _too_few(hub, closing.record.round, ensemble)
    for file in _files_of(hub, replace(ensemble, tables=tables), out):
        yield from publish(hub, file)


def _members_of(ensemble: Ensemble, round_id: str) -> Iterator[Text]:
    members = ensemble.recipe.members
    if members:
        facts = {"count": len(members), "models": all_names(members)}
        yield Text("ensemble.members", model=Name(ensemble.model), round=round_id, **facts)


def _account_of_kept(hub: Hub, record: Record, models: Collection[str] | None = None) -> Iterator[Text]:
    """Say who is in the ensembles that stay as they are, and which files have come since."""
    timings = {
        name.model: record.timing(hub, path) for path, name in merged_forecasts(hub, record.round).items()
    }
    reasons = {model: Text(CAME_LATER[timing]) for model, timing in timings.items() if timing in CAME_LATER}
    for name in published_ensembles(hub, record.round):
        if models is None or name.model in models:
            yield Text("saved.kept", path=Name(name.path))
            members = record.recipe_of(name.model).members
            remarks = [Text("ensemble.kept-members", models=all_names(members))] if members else []
            yield from account_of(name.model, record.round, reasons, remarks)


def _too_few(hub: Hub, round_id: str, ensemble: Ensemble) -> NothingYet:
    qualified = max(map(len, ensemble.members.rows.values()), default=0)
    least = ensemble.recipe.min_members or hub.settings.ensemble.min_members
    return nothing_yet("too-few", model=Name(ensemble.model), count=qualified, least=least, round=round_id)
