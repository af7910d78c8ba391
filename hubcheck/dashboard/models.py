"""What the dashboard says about the models: who they are, and what they sent."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import pandas as pd

from hubcheck.analysis.scoring.hub_scores import ScoredFile
from hubcheck.analysis.usable_rows import notes_on_files
from hubcheck.contents.merged import file_counts, forecasts_in, merged_forecasts
from hubcheck.contents.models import Models
from hubcheck.contents.records import Records, sha256_of
from hubcheck.dashboard.shapes import ModelInfo, SentFile
from hubcheck.files.git import merge_times
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import own_model, published_baseline, published_ensemble
from hubcheck.hub.paths import FOLDER_COLUMN, ForecastName
from hubcheck.texts import Text

_KEYS_TO_DOWNLOAD = ["team_name", "model_name", "methods", "license"]
_KEYS_TO_SHOW = [*_KEYS_TO_DOWNLOAD, "methods_long", "data_inputs", "website_url", "repo_url"]
_LONGEST_TEXT = 2_000
_REMOVED = "removed"


class ModelsPart:
    def __init__(self, hub: Hub, files: list[ScoredFile]) -> None:
        self._hub = hub
        self._models = Models(hub, hub.files)
        counts = file_counts(hub)
        ensemble = published_ensemble(hub, counts, self._models.combining_hub_models())
        baseline = published_baseline(hub, counts)
        self.ensemble = ensemble.model if ensemble else hub.settings.ensemble.model
        self.baseline = baseline.model if baseline else hub.settings.baseline.model

        self._merged_at = merge_times(hub.root, hub.paths.forecast_folders)
        self._removed = list(_removed_files(hub))
        self._files = {
            file.path: self._sent(file.path, file.model_id, file.round_id, file.timing, file.is_valid)
            for file in files
        }
        for name in self._removed:
            self._files[name.path] = self._sent(name.path, name.model, name.round_id, _REMOVED, True)
        self._names = sorted({file["model"] for file in self.files}, key=lambda name: (name.lower(), name))

    def _sent(self, path: str, model: str, round_id: str, timing: str, is_valid: bool) -> SentFile:
        hub, moment = self._hub, self._merged_at.get(path)
        merged_at = f"{hub.calendar.local(moment):%Y-%m-%d %H:%M}" if moment and timing != _REMOVED else None
        folder = hub.paths.folder_cells(hub.paths.parse(path)).get(FOLDER_COLUMN)
        return SentFile(
            model=model,
            round_id=round_id,
            timing=timing,
            is_valid=is_valid,
            merged_at=merged_at,
            folder=folder,
        )

    @property
    def files(self) -> list[SentFile]:
        return list(self._files.values())

    @property
    def sent_rounds(self) -> list[str]:
        sent = {file["round_id"] for file in self.files}
        return [window.round_id for window in self._hub.calendar.by_date if window.round_id in sent]

    @property
    def notes(self) -> list[Text]:
        return notes_on_files("dashboard.removed", [name.path for name in self._removed])

    @cached_property
    def models(self) -> list[ModelInfo]:
        hub = self._hub
        return [
            ModelInfo(
                model_id=name,
                is_member=self._models.takes_part(name, hub.settings.ensemble),
                is_own=name in (self.ensemble, self.baseline) or own_model(hub, name) is not None,
                about=_about(self._models.about(name)),
            )
            for name in self._names
        ]

    def downloads(self) -> dict[str, pd.DataFrame]:
        """Return the tables that the page offers as CSV, by name."""
        files = [{"path": path, "model_id": file["model"], **file} for path, file in self._files.items()]
        models = [
            {
                "model_id": model["model_id"],
                "designated_model": self._models.is_designated(model["model_id"]),
                **model["about"],
            }
            for model in self.models
        ]
        return {
            "submissions": pd.DataFrame(
                files, columns=["path", "model_id", "round_id", "timing", "is_valid", "merged_at"]
            ),
            "models": pd.DataFrame(models, columns=["model_id", "designated_model", *_KEYS_TO_DOWNLOAD]),
        }


def _removed_files(hub: Hub) -> Iterator[ForecastName]:
    """Yield the forecasts that are on record and gone. One that was only renamed is not gone."""
    records = Records(hub)
    for round_id in hub.rounds:
        record = None if records.damage(round_id) else records.of(round_id)
        gone = (
            [name for name in forecasts_in(hub, record.files) if not hub.files.get(name.path)]
            if record
            else []
        )
        if record and gone:
            under_new_names = merged_forecasts(hub, round_id).keys() - record.files.keys()
            still_there = {sha256_of(hub, path) for path in under_new_names}
            yield from (name for name in gone if record.files[name.path] not in still_there)


def _about(metadata: dict[str, Any]) -> dict[str, str]:
    about = {}
    for key in _KEYS_TO_SHOW:
        value = metadata.get(key) or ""
        text = "; ".join(map(str, value)) if isinstance(value, list) else str(value)
        about[key] = text[:_LONGEST_TEXT]
    return about
