"""Building a round's ensemble, and putting the round on record."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hubcheck.data.merged import forecasts_of_model
from hubcheck.data.records import Record, Records, draft_record, sha256_of, write_record
from hubcheck.errors import nothing_yet, problem
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName, record_path
from hubcheck.modelling.combining import combine, rows_to_combine
from hubcheck.modelling.members import candidates
from hubcheck.modelling.own_models import OwnModel, save_forecast
from hubcheck.texts import Markup, Name, Say, Text

# The members' rows by model, for each pattern of paths. A hub with several folders has an ensemble in each.
_MembersByFolder = dict[str, dict[str, pd.DataFrame]]


def build_ensemble(hub: Hub, round_id: str | None, out: Path | None, *, replace: bool, say: Say) -> None:
    """Write a round's ensemble and its record. With `out`, write only the ensemble, and write it there.

    Once a round is on record, its ensemble changes only by `replace`, or as waiting versions are merged.
    """
    window = hub.calendar.chosen(round_id)
    ensemble = Ensemble(hub, window, say)
    old = Records(hub).of(window.round_id)
    record_stands = old is not None and old.is_final(window) and not replace
    record = old if old and record_stands else draft_record(hub, window, old)
    if out:
        ensemble.write_elsewhere(record, out)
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

    @property
    def published(self) -> list[ForecastName]:
        return forecasts_of_model(self.hub, self.hub.settings.ensemble.model, self.window.round_id)

    def build(self, record: Record) -> None:
        """Write the ensemble, and the record with its members."""
        members = self._gather_members(record)
        buildable = self._buildable(members)
        self._save(buildable, None)
        # A record without members must not take the place of one that explains a published ensemble.
        if buildable or not self.published:
            self._record(record, buildable)
        self._require_enough(members)

    def bring_up_to_date(self, record: Record) -> None:
        """Take in the waiting versions that have been merged since the ensemble was built."""
        newly_merged = record.newly_merged(self.hub)
        may_rebuild = self.hub.settings.ensemble.rebuild
        for version in newly_merged:
            key = "ensemble.rebuilt" if may_rebuild or not self.published else "ensemble.not-rebuilt"
            self.say(
                Text(key, path=Name(version.path), number=Markup(version.pull_request), round=record.round)
            )
        if self.published and not (newly_merged and may_rebuild):
            self.keep(record)
            return
        if newly_merged:
            taken_in = {version.path: version.sha256 for version in newly_merged}
            changes = {
                "files": dict(sorted((record.files | taken_in).items())),
                "superseded": [path for path in record.superseded if path not in taken_in],
                "rebuilt_at": self.hub.calendar.now().replace(microsecond=0),
            }
            self.build(record.model_copy(update=changes))
        else:
            members = self._gather_members(record)
            self._save(self._buildable(members), None)
            self._require_enough(members)

    def keep(self, record: Record) -> None:
        """Say who would be in the ensemble, and leave it as it is."""
        self._gather_members(record)
        self.say(Text("saved.kept", path=Name(self.published[0].path)))

    def write_elsewhere(self, record: Record, out: Path) -> None:
        members = self._gather_members(record)
        buildable = self._buildable(members)
        if len(buildable) > 1:
            raise problem("several-folders")
        self._save(buildable, out)
        self._require_enough(members)

    def _gather_members(self, record: Record) -> _MembersByFolder:
        self.say(Text("ensemble.round", round=self.window.round_id))
        members: _MembersByFolder = {}
        for submission, why_left_out in candidates(self.hub, record):
            name = submission.name
            if why_left_out:
                self.say(Text("ensemble.out", model=Name(name.model), reason=why_left_out))
            elif submission.forecast:
                members.setdefault(name.pattern, {})[name.model] = rows_to_combine(submission.forecast)
                self.say(Text("ensemble.in", model=Name(name.model)))
        return members

    def _buildable(self, members: _MembersByFolder) -> _MembersByFolder:
        least = self.hub.settings.ensemble.min_members
        return {pattern: rows for pattern, rows in members.items() if len(rows) >= least}

    def _require_enough(self, members: _MembersByFolder) -> None:
        if not self._buildable(members):
            count = max(map(len, members.values()), default=0)
            least = self.hub.settings.ensemble.min_members
            raise nothing_yet("too-few", count=count, least=least, round=self.window.round_id)

    def _save(self, buildable: _MembersByFolder, out: Path | None) -> None:
        settings, round_id = self.hub.settings.ensemble, self.window.round_id
        for pattern, rows_by_model in buildable.items():
            rows = combine(list(rows_by_model.values()), self.hub.row_rules(round_id), settings.min_members)
            name = ForecastName(round_id, settings.model, "", pattern)
            save_forecast(self.hub, OwnModel.ENSEMBLE, name, rows, out, self.say)

    def _record(self, record: Record, members: _MembersByFolder) -> None:
        models = {model for rows_by_model in members.values() for model in rows_by_model}
        own_files = {name.path: sha256_of(self.hub, name.path) for name in self.published}
        files = dict(sorted((record.files | own_files).items()))
        write_record(
            self.hub, self.window, record.model_copy(update={"members": sorted(models), "files": files})
        )
        key = "ensemble.recorded" if self.window.is_late(record.built_at) else "ensemble.early"
        self.say(Text(key, path=Name(record_path(self.window.round_id))))
