"""Building a round's ensemble, and putting the round on record."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hubcheck.data.merged import forecasts_of_model, merged_forecasts
from hubcheck.data.models import Models
from hubcheck.data.records import Record, Records, draft_record, sha256_of, write_record
from hubcheck.errors import nothing_yet, problem
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName, record_path
from hubcheck.hub.settings import EnsembleMethod
from hubcheck.modelling.combining import Combined, Combiner, rows_to_combine
from hubcheck.modelling.members import CAME_LATER, candidates
from hubcheck.modelling.methods import method_for
from hubcheck.modelling.own_models import OwnModel, save_forecast
from hubcheck.modelling.table_ensemble import stand_in_note
from hubcheck.texts import Few, Markup, Name, Say, Text


def build_ensemble(
    hub: Hub,
    round_id: str | None,
    out: Path | None,
    *,
    method: EnsembleMethod | None,
    folder: str | None = None,
    replace: bool,
    say: Say,
) -> None:
    """Write a round's ensemble and its record. With `out`, write only the ensemble, and write it there.

    Once a round is on record, its ensemble changes only by `replace`, or as waiting versions are merged.
    """
    window = hub.calendar.chosen(round_id)
    ensemble = Ensemble(hub, window, say, method)
    old = Records(hub).of(window.round_id)
    record_stands = old is not None and old.is_final(window) and not replace
    record = old if old and record_stands else draft_record(hub, window, old)
    if folder and not out:
        raise problem("folder-without-out")
    if out:
        ensemble.write_elsewhere(record, out, hub.paths.patterns_of(folder))
    elif record_stands:
        ensemble.bring_up_to_date(record)
    elif old is None and ensemble.published and not replace:
        ensemble.keep(record)  # It was made by other means.
    else:
        ensemble.build(record)


@dataclass(frozen=True)
class Ensemble:
    """One round's ensemble. Its members are the files that a record lets in."""

    hub: Hub
    window: Window
    say: Say
    # None is the hub's own.
    method: EnsembleMethod | None = None

    @property
    def published(self) -> list[ForecastName]:
        return forecasts_of_model(self.hub, self.hub.settings.ensemble.model, self.window.round_id)

    def build(self, record: Record) -> None:
        """Write the ensemble, and the record with its members."""
        combined = self._combine(record)
        self._save(combined, None)
        # A record without members must not take the place of one that explains a published ensemble.
        if _members_of(combined) or not self.published:
            self._record(record, _members_of(combined))
        self._require_enough(combined)

    def bring_up_to_date(self, record: Record, *, has_lost_files: bool = False) -> None:
        """Take in the waiting versions that have been merged since, and take out files found to be late."""
        newly_merged = record.newly_merged(self.hub)
        has_changed = bool(newly_merged) or has_lost_files
        may_rebuild = self.hub.settings.ensemble.rebuild
        for version in newly_merged:
            key = "ensemble.rebuilt" if may_rebuild or not self.published else "ensemble.not-rebuilt"
            self.say(
                Text(key, path=Name(version.path), number=Markup(version.pull_request), round=record.round)
            )
        if self.published and not (has_changed and may_rebuild):
            self.keep(record)
            return
        if has_changed:
            taken_in = {version.path: version.sha256 for version in newly_merged}
            changes = {
                "files": dict(sorted((record.files | taken_in).items())),
                "superseded": [path for path in record.superseded if path not in taken_in],
                "rebuilt_at": self.hub.calendar.now().replace(microsecond=0),
            }
            self.build(record.model_copy(update=changes))
        elif self.method:
            self.build(record)
        else:
            combined = self._combine(record)
            self._save(combined, None)
            self._require_enough(combined)

    def keep(self, record: Record) -> None:
        """Leave the ensemble as it is. Say who is in it, and which files have come since."""
        self.say(Text("ensemble.round", round=self.window.round_id))
        for name in merged_forecasts(self.hub, record.round).values():
            timeliness = record.timeliness(self.hub, name.path)
            if timeliness in CAME_LATER:
                self.say(Text("ensemble.out", model=Name(name.model), reason=Text(CAME_LATER[timeliness])))
            elif name.model in record.members:
                self.say(Text("ensemble.in", model=Name(name.model)))
        self.say(Text("saved.kept", path=Name(self.published[0].path)))

    def write_elsewhere(self, record: Record, out: Path, patterns: list[str]) -> None:
        combined = {pattern: rows for pattern, rows in self._combine(record).items() if pattern in patterns}
        if sum(bool(of_folder.models) for of_folder in combined.values()) > 1:
            raise problem("several-folders", choices=list(self.hub.paths.folder_names.values()))
        self._save(combined, out)
        self._require_enough(combined)

    def _combine(self, record: Record) -> dict[str, Combined]:
        """Return the ensemble for each pattern of paths. A hub with several folders has one in each."""
        self.say(Text("ensemble.round", round=self.window.round_id))
        models = Models(self.hub, self.hub.files)
        offered: dict[str, dict[str, pd.DataFrame]] = {}
        for submission, why_left_out in candidates(self.hub, models, record):
            name = submission.name
            if why_left_out:
                self.say(Text("ensemble.out", model=Name(name.model), reason=why_left_out))
            elif submission.forecast:
                rows = rows_to_combine(submission.forecast, models.designated_targets(name.model))
                offered.setdefault(name.pattern, {})[name.model] = rows

        method = self._method(record)
        combined = {}
        for pattern, rows_by_model in offered.items():
            weights = self._weights(record, rows_by_model)
            combiner = Combiner(self.hub.row_rules(record.round), method, weights)
            combined[pattern] = combiner.combine(rows_by_model)
            for line in _account_of(combined[pattern], combiner, models):
                self.say(line)
        return combined

    def _method(self, record: Record) -> EnsembleMethod:
        """A round that is rebuilt keeps the method on its record."""
        return self.method or record.method or self.hub.settings.ensemble.method

    def _stated_weights(self, record: Record) -> dict[str, float]:
        """A round that is rebuilt keeps the weights on its record. Empty weights are equal ones."""
        todays = self.hub.settings.ensemble.weights
        if not record.method or not record.members:
            return todays
        return todays | record.weights if record.weights else {}

    def _weights(self, record: Record, members: Iterable[str]) -> dict[str, float]:
        stated = self._stated_weights(record)
        return {model: stated.get(model, 1.0) for model in members}

    def _require_enough(self, combined: dict[str, Combined]) -> None:
        if not _members_of(combined):
            count = max((len(of_folder.offered) for of_folder in combined.values()), default=0)
            least = self.hub.settings.ensemble.min_members
            raise nothing_yet("too-few", count=count, least=least, round=self.window.round_id)

    def _save(self, combined: dict[str, Combined], out: Path | None) -> None:
        for pattern, of_folder in combined.items():
            if of_folder.models:
                name = ForecastName(self.window.round_id, self.hub.settings.ensemble.model, "", pattern)
                save_forecast(self.hub, OwnModel.ENSEMBLE, name, of_folder.rows, out, self.say)

    def _record(self, record: Record, members: list[str]) -> None:
        own_files = {name.path: sha256_of(self.hub, name.path) for name in self.published}
        changes = {
            "members": members,
            "method": self._method(record),
            "weights": self._weights(record, members) if self._stated_weights(record) else {},
            "files": dict(sorted((record.files | own_files).items())),
            "left_out": self.hub.settings.ensemble.reasons_to_leave_out(record.round),
        }
        write_record(self.hub, self.window, record.model_copy(update=changes))
        key = "ensemble.recorded" if self.window.is_late(record.built_at) else "ensemble.early"
        self.say(Text(key, path=Name(record_path(self.window.round_id))))


def _members_of(combined: dict[str, Combined]) -> list[str]:
    return sorted({model for of_folder in combined.values() for model in of_folder.models})


def _account_of(combined: Combined, combiner: Combiner, models: Models) -> Iterator[Text]:
    """Say whose rows were used, and what a maintainer should know about them."""
    for model in combined.offered:
        if model not in combined.models:
            yield Text("ensemble.out", model=Name(model), reason=Text("ensemble.unused"))
            continue
        yield Text("ensemble.in", model=Name(model))
        if set(combiner.weights.values()) != {1}:
            yield Text("ensemble.weight", weight=combiner.weights[model])
        targets = models.designated_targets(model)
        if targets:
            yield Text("ensemble.targets", targets=[Name(target) for target in targets])
        if models.about(model).get("ensemble_of_hub_models") is True:
            yield Text("ensemble.twice")
        if model in combined.dissenters:
            yield Text("ensemble.dates")
    for output_type in combined.rows["output_type"].unique():
        used = method_for(output_type, combiner.method)
        if used is not combiner.method:
            yield stand_in_note(output_type, used)
    if combined.models and combined.types_left_out:
        yield Text("ensemble.types", types=[Name(name) for name in combined.types_left_out])
    if combined.models and len(combined.tasks_left_out):
        tasks = combined.tasks_left_out.itertuples(index=False)
        names = [Name(" ".join(str(cell) for cell in task if pd.notna(cell))) for task in tasks]
        yield Text("ensemble.thin", count=len(names), tasks=Few(names, 10))
