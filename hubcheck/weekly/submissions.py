"""The forecasts that a hub holds, read and checked one at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from hubcheck.checks.checker import Checker
from hubcheck.checks.forecast.forecast import Forecast
from hubcheck.findings import Finding
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Submission:
    path: str
    name: ForecastName
    errors: list[Finding]
    forecast: Forecast | None


def forecast_paths(hub: Hub) -> dict[str, ForecastName | None]:
    """Every file in the forecast folders. The name is None unless it gives one of the hub's rounds."""
    paths = [path for folder in hub.paths.forecast_folders for path in hub.files.under(folder)]
    names = {path: hub.paths.parse(path) for path in paths if hub.paths.role(path) == "forecast"}
    return {path: name if name and name.round_id in hub.rounds else None for path, name in names.items()}


def read_submissions(
    hub: Hub, is_wanted: Callable[[Window], bool], progress: Progress | None = None
) -> Iterator[Submission]:
    checker = Checker(hub, hub.files, clock=lambda _change: [], warns=False)  # What is merged was in time.
    rounds = {window.round_id for window in hub.calendar.windows if is_wanted(window)}
    chosen = {path: name for path, name in forecast_paths(hub).items() if name and name.round_id in rounds}
    for done, (report, content) in enumerate(checker.examine_all(list(chosen)), 1):
        forecast = content.forecast if content else None
        yield Submission(report.path, chosen[report.path], report.having("error"), forecast)
        if progress:
            progress(done, len(chosen))
