"""What the dashboard says about the models: who they are, what they sent, and how they scored."""

from collections.abc import Iterator
from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from hubcheck.checks.metadata import Registry
from hubcheck.dashboard.charts import figures
from hubcheck.files.git import merge_times
from hubcheck.hub.hub import Hub
from hubcheck.weekly.leaderboard import ALL_COLUMNS, choose_baseline, rank, with_scores
from hubcheck.weekly.scoring import Scored, ScoredFile

# In rounds. 0 stands for all of them.
PERIODS = (0, 12, 4)
_ABOUT = ("team_name", "model_name", "methods", "license")


class Standings:
    def __init__(self, hub: Hub, scored: Scored) -> None:
        self._hub, self._scored, registry = hub, scored, Registry(hub, hub.files)
        self._models = [
            {"model_id": model, "designated_model": registry.is_designated(model)}
            | {key: str(registry.about(model).get(key) or "")[:300] for key in _ABOUT}
            for model in sorted({file.model_id for file in scored.files}, key=str.lower)
        ]
        self.charted = [
            str(model["model_id"])
            for model in self._models
            if model["designated_model"]
            or model["model_id"] == hub.settings.ensemble.model
            or not hub.paths.has_metadata
        ]
        times = merge_times(hub.root, hub.paths.forecast_folders).items()
        merged = {path: f"{hub.calendar.local(moment):%Y-%m-%d %H:%M}" for path, moment in times}
        self._files = [asdict(file) | {"merged_at": merged.get(file.path)} for file in scored.files]
        forecasts, self._targets = with_scores(scored), hub.row_rules().round.target_columns
        # Scores in different units are never averaged.
        self._by_target = (
            {tuple(map(str, cells)): rows for cells, rows in forecasts.groupby(self._targets, dropna=False)}
            if self._targets
            else {(): forecasts}
        )

    def data(self) -> dict[str, Any]:
        sent = {file.round_id for file in self._scored.files}
        return {
            "models": self._models,
            "charted": self.charted,
            "ensemble": self._hub.settings.ensemble.model,
            "columns": ["model_id", *ALL_COLUMNS],
            "boards": [
                board for target, rows in self._by_target.items() for board in self._boards(target, rows)
            ],
            "sentRounds": [w.round_id for w in self._hub.calendar.windows if w.round_id in sent],
            "files": [list(file.values())[1:] for file in self._files],
        }

    def _boards(self, target: tuple[str, ...], forecasts: pd.DataFrame) -> Iterator[dict[str, Any]]:
        """A leaderboard for each choice that the page offers."""
        scored_rounds = set(forecasts["round_id"].unique())
        rounds = [w.round_id for w in self._hub.calendar.windows if w.round_id in scored_rounds]
        for period in (period for period in PERIODS if period < len(rounds)):
            recent = forecasts[forecasts["round_id"].isin(rounds[-period:])]
            for real_time, rows in ((False, recent), (True, recent[recent["timing"] == "real-time"])):
                wanted, used = choose_baseline(self._hub, rows)
                horizons = list(rows.groupby("horizon")) if "horizon" in rows else []
                for horizon, chosen in [("", rows), *horizons] if used else ():
                    table = rank(chosen, used).to_numpy(object).tolist()
                    yield {
                        "target": target,
                        "period": period,
                        "realTime": real_time,
                        "horizon": horizon,
                        "baseline": used,
                        "standsIn": used != wanted,
                        "rows": [[model, *figures(scores)] for model, *scores in table],
                    }

    def downloads(self) -> dict[str, pd.DataFrame]:
        scores = [
            rank(rows, choose_baseline(self._hub, rows)[1]).assign(
                **dict(zip(self._targets, target, strict=True))
            )
            for target, rows in self._by_target.items()
        ]
        columns = ["model_id", *self._targets, *ALL_COLUMNS]
        return {
            "scores": pd.concat(scores)[columns] if scores else pd.DataFrame(columns=columns),
            "forecasts": self._scored.forecasts.drop(columns="day"),
            "submissions": pd.DataFrame(
                self._files, columns=[*(f.name for f in fields(ScoredFile)), "merged_at"]
            ),
            "models": pd.DataFrame(self._models, columns=["model_id", "designated_model", *_ABOUT]),
        }
