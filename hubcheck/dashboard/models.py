"""What the dashboard says about the models: who they are, and what they sent."""

from typing import Any

import pandas as pd

from hubcheck.analysis.scoring.hub_scores import ScoredFile
from hubcheck.contents.merged import file_counts
from hubcheck.contents.models import Models
from hubcheck.files.git import merge_times
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import published_baseline, published_ensemble

_KEYS_TO_DOWNLOAD = ["team_name", "model_name", "methods", "license"]
_KEYS_TO_SHOW = [*_KEYS_TO_DOWNLOAD, "methods_long", "data_inputs", "website_url", "repo_url"]
_LONGEST_TEXT = 2_000
# The page reads a file's fields in this order.
_FILE_FIELDS = ["model_id", "round_id", "timing", "is_valid", "merged_at"]


class ModelsPart:
    def __init__(self, hub: Hub, files: list[ScoredFile]) -> None:
        self._hub = hub
        models = Models(hub, hub.files)
        names = sorted({file.model_id for file in files}, key=lambda name: (name.lower(), name))
        self._models = [_describe(models, name) for name in names]
        counts = file_counts(hub)
        ensemble = published_ensemble(hub, counts, models.combining_hub_models())
        baseline = published_baseline(hub, counts)
        self.ensemble = ensemble.model if ensemble else hub.settings.ensemble.model
        self._baseline = baseline.model if baseline else hub.settings.baseline.model
        members = {name for name in names if models.takes_part(name, hub.settings.ensemble)}
        # Where no model is designated, there is no reason to hide one.
        shown = members | {self.ensemble} if members and hub.paths.has_metadata else set(names)
        self.charted = [name for name in names if name in shown]

        merged_at = {}
        for path, moment in merge_times(hub.root, hub.paths.forecast_folders).items():
            merged_at[path] = f"{hub.calendar.local(moment):%Y-%m-%d %H:%M}"
        self._files = [file._asdict() | {"merged_at": merged_at.get(file.path)} for file in files]

    def data(self) -> dict[str, Any]:
        """Return the models' part of hub.js."""
        sent = {file["round_id"] for file in self._files}
        rows = []
        for file in self._files:
            folder = self._hub.paths.folder_cells(self._hub.paths.parse(str(file["path"])))
            rows.append([*(file[name] for name in _FILE_FIELDS), *folder.values()])
        return {
            "models": self._models,
            "charted": self.charted,
            "ensemble": self.ensemble,
            "baseline": self._baseline,
            "sentRounds": [
                window.round_id for window in self._hub.calendar.windows if window.round_id in sent
            ],
            "files": rows,
        }

    def downloads(self) -> dict[str, pd.DataFrame]:
        """Return the tables that the page offers as CSV, by name."""
        return {
            "submissions": pd.DataFrame(self._files, columns=["path", *_FILE_FIELDS]),
            "models": pd.DataFrame(
                self._models, columns=["model_id", "designated_model", *_KEYS_TO_DOWNLOAD]
            ),
        }


def _describe(models: Models, name: str) -> dict[str, Any]:
    about = models.about(name)
    description: dict[str, Any] = {"model_id": name, "designated_model": models.is_designated(name)}
    for key in _KEYS_TO_SHOW:
        value = about.get(key) or ""
        text = "; ".join(map(str, value)) if isinstance(value, list) else str(value)
        description[key] = text[:_LONGEST_TEXT]
    return description
