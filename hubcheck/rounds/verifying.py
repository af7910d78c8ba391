"""Building each published ensemble again, and saying whether it comes out the same. Nothing is written."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from hubcheck.analysis.usable_rows import Reader, Submission, notes_on_files
from hubcheck.contents.merged import file_counts, forecasts_in, merged_forecasts
from hubcheck.contents.models import Models
from hubcheck.contents.records import Record, Records, Timing, sha256_of
from hubcheck.errors import HubcheckError, nothing_yet
from hubcheck.files.git import commits_by_path, files_at
from hubcheck.files.sources import Overlay
from hubcheck.hub.hub import Hub, HubSource
from hubcheck.hub.own_models import OwnModel, own_model, published_ensemble
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.settings import FILE as SETTINGS_FILE
from hubcheck.hub.settings import EnsembleSettings
from hubcheck.rounds.causes import Cause, likely_cause
from hubcheck.rounds.closing import draft_record
from hubcheck.rounds.comparing import RowComparison
from hubcheck.rounds.eligibility import with_the_rest_decided
from hubcheck.rounds.ensemble import follow_recipe, recipe_for
from hubcheck.rounds.members import RoundFiles, all_names
from hubcheck.texts import Few, Name, Text, few_names


class Agreement(Enum):
    MATCHES = auto()
    DIFFERS = auto()
    # It could not be built, as when a clone lacks a member's file.
    UNKNOWN = auto()


class Verification(NamedTuple):
    name: ForecastName
    agreement: Agreement
    lines: list[Text]
    cause: Cause | None = None


def verify_hub(
    hub: Hub, round_id: str | None = None, *, last_rounds: int | None = None
) -> Iterator[Verification]:
    """Yield a verdict on each published ensemble: of all rounds, of one, or of each ensemble's last few."""
    if round_id is not None:
        hub.calendar.chosen(round_id)
    hub = hub.with_ensembles(_ensembles_of(hub))
    records = Records(hub)
    names = [name for name in merged_forecasts(hub, round_id).values() if _is_an_ensemble(name, records)]
    names += _lost_ensembles(hub, records, round_id)
    if not names:
        raise nothing_yet("nothing-to-verify")
    names.sort(key=lambda name: (hub.calendar.window(name.round_id).day, name.path))
    if last_rounds:
        by_model = [[name for name in names if name.model == model] for model in hub.settings.ensemble_models]
        names = [name for of_model in by_model for name in of_model[-last_rounds:]]
    folders = sorted({name.folder for name in names})
    commits, merges = commits_by_path(hub.root, folders), commits_by_path(hub.root, folders, as_merged=True)
    verifier = _Verifier(hub, records, commits, merges)
    return map(verifier.verdict_on, names)


def summary_of(hub: Hub, verdicts: list[Verification]) -> Iterator[Text]:
    """Count the verdicts on each ensemble, and name the likely ensembles that were not tried."""
    models = list(dict.fromkeys(verdict.name.model for verdict in verdicts))
    for model in models:
        counts = Counter(verdict.agreement for verdict in verdicts if verdict.name.model == model)
        facts = {agreement.name.lower(): counts[agreement] for agreement in Agreement}
        yield Text("verify.summary", model=Name(model), total=counts.total(), **facts)
    untried = set(other_ensembles(hub)) - set(models) - set(hub.settings.ensemble_models)
    if untried:
        yield Text("verify.untried", models=all_names(untried))


def other_ensembles(hub: Hub) -> list[str]:
    """Return the models that are ensembles of the hub's by their name or by their metadata."""
    combining = Models(hub, hub.files).combining_hub_models()
    return [
        model
        for model in file_counts(hub)
        if model in combining or own_model(hub, model) is OwnModel.ENSEMBLE
    ]


def _ensembles_of(hub: Hub) -> list[EnsembleSettings]:
    """Return the ensembles of hubcheck.yml. If it names none, add the one that the hub's files show."""
    stated = hub.settings.ensembles
    if any("model" in ensemble.model_fields_set for ensemble in stated):
        return stated
    counts = file_counts(hub)
    del counts[stated[0].model]
    shown = published_ensemble(hub, counts, Models(hub, hub.files).combining_hub_models())
    return [*stated, stated[0].model_copy(update={"model": shown.model})] if shown else stated


def _is_an_ensemble(name: ForecastName, records: Records) -> bool:
    if name.model in records.hub.settings.ensemble_models:
        return True
    record = None if records.damage(name.round_id) else records.of(name.round_id)
    return record is not None and bool(record.recipe_of(name.model).members)


def _lost_ensembles(hub: Hub, records: Records, round_id: str | None) -> Iterator[ForecastName]:
    """Yield the ensembles that are on record, and no longer in the hub."""
    for of_round in [round_id] if round_id else hub.rounds:
        record = None if records.damage(of_round) else records.of(of_round)
        for name in forecasts_in(hub, record.files) if record else ():
            if record and record.recipe_of(name.model).members and not hub.files.get(name.path):
                yield name


@dataclass(frozen=True)
class _Verifier:
    hub: Hub
    records: Records
    # The commits that wrote each ensemble, and those that merged it, newest first.
    commits: dict[str, list[str]]
    merges: dict[str, list[str]]

    def verdict_on(self, name: ForecastName) -> Verification:
        try:
            record = self.records.of(name.round_id)
            if record and record.recipe_of(name.model).members:
                return self._from_its_record(name, record)
            return self._from_history(name)
        except HubcheckError as failure:
            return Verification(
                name,
                Agreement.UNKNOWN,
                [Text("verify.unknown", reason=failure.text, **_about(self.hub, name))],
            )

    def _from_its_record(self, name: ForecastName, record: Record) -> Verification:
        hub, members = self.hub, record.recipe_of(name.model).members
        if not hub.files.get(name.path):
            return Verification(name, Agreement.DIFFERS, [Text("verify.gone", **_about(hub, name))])
        # A version that waited is no part of the ensemble until a rebuild has put it among the files.
        record = record.model_copy(update={"waiting": []})
        member_files = [file for file in forecasts_in(hub, record.files) if file.model in members]
        changed = [file.path for file in member_files if record.timing(hub, file.path) is Timing.CHANGED]
        verdict = self._as_recorded(hub, name, record, Text("verify.from-record"), changed)
        if verdict.agreement is Agreement.DIFFERS and not changed and name.path in self.commits:
            # Today's tasks.json or metadata may refuse a file that was valid then.
            commit = self.commits[name.path][0]
            basis = Text("verify.from-record-then", commit=Name(commit[:7]))
            with suppress(HubcheckError):
                then = self._as_recorded(self._hub_at(commit), name, record, basis, [])
                return then if then.agreement is Agreement.MATCHES else verdict
        return verdict

    def _as_recorded(
        self, hub: Hub, name: ForecastName, record: Record, basis: Text, changed: list[str]
    ) -> Verification:
        settings, on_record = _settings_of(hub, name.model), record.recipe_of(name.model)
        recipe = with_the_rest_decided(hub, record, settings)
        if not recipe.complete:  # Otherwise a model that is left out may still set what the others must give.
            recipe = recipe.model_copy(
                update={"eligible": {model: recipe.eligible.get(model, []) for model in recipe.members}}
            )
        # A changed file takes part as it is now, which shows how far the change moves the ensemble.
        now = record.model_copy(
            update={"files": record.files | {path: sha256_of(hub, path) for path in changed}}
        )
        ensemble = follow_recipe(RoundFiles(hub, name.round_id), now, settings, recipe)
        comparison = RowComparison.of(hub, self._published(hub, name), ensemble, is_exact=True)

        causes = [Text("verify.changed", paths=all_names(changed))] if changed else []
        for model in sorted(set(on_record.members) - set(ensemble.recipe.members)):
            if model in ensemble.members.reasons:
                causes.append(
                    Text("ensemble.out", models=Name(model), reason=ensemble.members.reasons[model])
                )
        if name.path in record.files and record.timing(self.hub, name.path) is Timing.CHANGED:
            causes.append(Text("verify.edited"))
        weights = ensemble.recipe.weights
        has_other_weights = not all(
            math.isclose(weights.get(model, weight), weight) for model, weight in on_record.weights.items()
        )
        if has_other_weights and not changed:
            causes.append(Text("verify.weights"))
        is_the_same = comparison.is_the_same and not changed and not has_other_weights
        return self._verdict(name, comparison, basis, causes, is_the_same=is_the_same)

    def _from_history(self, name: ForecastName) -> Verification:
        """Try the last commit that wrote the ensemble, then the first, and then the merges of both.

        The last may be a reformatting, and a branch may lack members that the ensemble's author had.
        """
        commits = self.commits.get(name.path, [])
        if not commits:
            return self._as_the_hub_was(self.hub, name, Text("verify.from-today"))

        def at(commit: str) -> Verification:
            return self._as_the_hub_was(
                self._hub_at(commit), name, Text("verify.from-commit", commit=Name(commit[:7]))
            )

        last = at(commits[0])
        if last.agreement is not Agreement.DIFFERS:
            return last
        merges = self.merges.get(name.path, [])
        _, *others = dict.fromkeys([commits[0], commits[-1], *merges[:1], *merges[-1:]])
        for commit in others:
            with suppress(HubcheckError):
                verdict = at(commit)
                if verdict.agreement is Agreement.MATCHES:
                    return verdict
        return last

    def _as_the_hub_was(self, hub: Hub, name: ForecastName, basis: Text) -> Verification:
        files, settings = RoundFiles(hub, name.round_id), _settings_of(hub, name.model)
        record = draft_record(hub, hub.calendar.chosen(name.round_id))
        recipe, _ = recipe_for(hub, record, settings)
        ensemble = follow_recipe(files, record, settings, recipe, rounds_values=False)
        comparison = RowComparison.of(hub, self._published(hub, name), ensemble, is_exact=False)
        if comparison.is_the_same:
            paths = [
                file.path for file in forecasts_in(hub, record.files) if file.model in ensemble.recipe.members
            ]
            changed = [path for path in paths if record.timing(self.hub, path) is Timing.CHANGED]
            if changed:
                comparison.remarks.append(Text("verify.changed-since", paths=few_names(changed, 3)))
            return self._verdict(name, comparison, basis, [], is_the_same=True)
        cause = likely_cause(files, name, ensemble, comparison)
        verdict = self._verdict(name, comparison, basis, cause.lines, is_the_same=False)
        return verdict._replace(cause=cause)

    def _verdict(
        self,
        name: ForecastName,
        comparison: RowComparison,
        basis: Text,
        causes: list[Text],
        *,
        is_the_same: bool,
    ) -> Verification:
        facts = {"basis": basis, "total": comparison.row_count, **_about(self.hub, name)}
        if is_the_same:
            line = Few([Text("verify.matches", **facts), *comparison.remarks], 10, separator="list.space")
            return Verification(name, Agreement.MATCHES, [Text("verify.line", sentences=line)])
        details = [Text("verify.detail", detail=line) for line in (*causes, *comparison.details)]
        return Verification(
            name,
            Agreement.DIFFERS,
            [Text("verify.differs", count=comparison.differing_count, **facts), *details],
        )

    def _published(self, hub: Hub, name: ForecastName) -> Submission:
        """Read the ensemble that the hub has today, by the rules that `hub` has."""
        files = Overlay(hub.files, {name.path: self.hub.files.get(name.path)})
        submissions = list(Reader(hub.with_files(files), judges_validity=False).merged(name.__eq__))
        if not submissions or submissions[0].forecast is None:
            raise HubcheckError(notes_on_files("score.unreadable", [name.path])[0])
        return submissions[0]

    def _hub_at(self, commit: str) -> Hub:
        """Open the hub as a commit has it. None of its code is run."""
        today = self.hub
        files = files_at(today.root, commit)
        settings_path = today.config.prefix + SETTINGS_FILE
        if today.settings.layout.model_fields_set and not files.get(settings_path):
            files = Overlay(files, {settings_path: today.files.get(settings_path)})
        then = Hub.open(HubSource(today.root, today.source.config, files), runs_python_rules=False)
        # What that commit's hubcheck.yml says of an ensemble comes before what today's says.
        stated = {
            ensemble.model: ensemble for ensemble in then.settings.ensembles if ensemble.model_fields_set
        }
        return then.with_ensembles(
            [stated.get(ensemble.model, ensemble) for ensemble in today.settings.ensembles]
        )


def _settings_of(hub: Hub, model: str) -> EnsembleSettings:
    stated = {ensemble.model: ensemble for ensemble in hub.settings.ensembles}
    return stated.get(model) or EnsembleSettings(model=model)


def _about(hub: Hub, name: ForecastName) -> dict[str, object]:
    return {
        "round": name.round_id,
        "model": Name(" ".join([name.model, *hub.paths.folder_cells(name).values()])),
    }
