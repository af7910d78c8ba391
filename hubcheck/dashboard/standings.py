"""What the dashboard says about the models: who they are, what they sent, and how they scored."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from hubcheck.dashboard.charts import figures
from hubcheck.data.models import Models
from hubcheck.data.records import Timeliness
from hubcheck.files.git import merge_times
from hubcheck.hub.hub import Hub
from hubcheck.scoring.hub_scores import HubScores
from hubcheck.scoring.leaderboard import COLUMNS, choose_baseline, rank, wanted_baseline, with_scores

# So many of the last rounds. 0 stands for all of them.
PERIODS = (0, 12, 4)
_ALL_HORIZONS = ""
_METADATA_KEYS = ("team_name", "model_name", "methods", "license")
_LONGEST_TEXT = 300
# The page reads a file's fields in this order.
_FILE_FIELDS = ["model_id", "round_id", "timing", "is_valid", "merged_at"]


class Standings:
    def __init__(self, hub: Hub, scores: HubScores) -> None:
        self._hub = hub
        self._scores = scores
        models = Models(hub, hub.files)
        names = sorted({file.model_id for file in scores.files}, key=str.lower)
        self._models = [_describe(models, name) for name in names]
        # Where no model is designated, there is no reason to hide one.
        always_charted = {hub.settings.ensemble.model} if hub.paths.has_metadata else set(names)
        self.charted = [name for name in names if name in always_charted or models.takes_part(name)]
        self._files = self._describe_files()
        self._forecasts_by_target = _split_by_target(hub, with_scores(hub, scores))

    def _describe_files(self) -> list[dict[str, Any]]:
        merged_at = {}
        for path, moment in merge_times(self._hub.root, self._hub.paths.forecast_folders).items():
            merged_at[path] = f"{self._hub.calendar.local(moment):%Y-%m-%d %H:%M}"
        return [file._asdict() | {"merged_at": merged_at.get(file.path)} for file in self._scores.files]

    def _in_order(self, round_ids: set[str]) -> list[str]:
        return [window.round_id for window in self._hub.calendar.windows if window.round_id in round_ids]

    def data(self) -> dict[str, Any]:
        """Return the models' part of hub.js."""
        boards = []
        for target, forecasts in self._forecasts_by_target.items():
            boards += [{"target": target} | board for board in self._boards(forecasts)]
        return {
            "models": self._models,
            "charted": self.charted,
            "ensemble": self._hub.settings.ensemble.model,
            "columns": ["model_id", *COLUMNS],
            "boards": boards,
            "sentRounds": self._in_order({file.round_id for file in self._scores.files}),
            "files": [[file[name] for name in _FILE_FIELDS] for file in self._files],
        }

    def _boards(self, forecasts: pd.DataFrame) -> Iterator[dict[str, Any]]:
        """Yield a leaderboard for each choice that the page offers."""
        rounds = self._in_order(set(forecasts["round_id"].unique()))
        for period in PERIODS:
            if period >= len(rounds):
                continue
            recent = forecasts[forecasts["round_id"].isin(rounds[-period:])]
            real_time = recent[recent["timing"] == Timeliness.REAL_TIME.value]
            for is_real_time, chosen in ((False, recent), (True, real_time)):
                for board in self._boards_by_horizon(chosen):
                    yield {"period": period, "realTime": is_real_time} | board

    def _boards_by_horizon(self, forecasts: pd.DataFrame) -> Iterator[dict[str, Any]]:
        wanted = wanted_baseline(self._hub)
        baseline = choose_baseline(self._hub, forecasts, wanted)
        if baseline is None:
            return
        choices: list[tuple[Any, pd.DataFrame]] = [(_ALL_HORIZONS, forecasts)]
        if self._hub.roles.horizon:
            choices += list(forecasts.groupby(self._hub.roles.horizon))
        for horizon, chosen in choices:
            table = rank(chosen, baseline).to_numpy(object).tolist()
            rows = [[model, *figures(scores)] for model, *scores in table]
            yield {"horizon": horizon, "baseline": baseline, "standsIn": baseline != wanted, "rows": rows}

    def downloads(self) -> dict[str, pd.DataFrame]:
        """Return the tables that the page offers as CSV, by name."""
        target_columns = self._hub.roles.targets
        score_columns = ["model_id", *target_columns, *COLUMNS]
        tables = []
        for target, forecasts in self._forecasts_by_target.items():
            table = rank(forecasts, choose_baseline(self._hub, forecasts, wanted_baseline(self._hub)))
            tables.append(table.assign(**dict(zip(target_columns, target, strict=True))))
        return {
            "scores": pd.concat(tables)[score_columns] if tables else pd.DataFrame(columns=score_columns),
            "forecasts": self._scores.forecasts.drop(columns="day"),
            "submissions": pd.DataFrame(self._files, columns=["path", *_FILE_FIELDS]),
            "models": pd.DataFrame(self._models, columns=["model_id", "designated_model", *_METADATA_KEYS]),
        }


def _describe(models: Models, name: str) -> dict[str, Any]:
    about = models.about(name)
    texts = {key: str(about.get(key) or "")[:_LONGEST_TEXT] for key in _METADATA_KEYS}
    return {"model_id": name, "designated_model": models.is_designated(name)} | texts


def _split_by_target(hub: Hub, forecasts: pd.DataFrame) -> dict[tuple[str, ...], pd.DataFrame]:
    """Split the forecasts, since scores in different units are never averaged."""
    if not hub.roles.targets:
        return {(): forecasts}
    by_target = forecasts.groupby(hub.roles.targets, dropna=False)
    return {tuple(map(str, cells)): rows for cells, rows in by_target}
