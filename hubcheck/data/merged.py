"""The forecast files that a hub holds."""

from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import FileKind, ForecastName, file_name


def forecast_folder_paths(hub: Hub) -> list[str]:
    """Return every file in the forecast folders, whatever its name."""
    paths = [path for folder in hub.paths.forecast_folders for path in hub.files.under(folder)]
    return [path for path in paths if hub.paths.kind(path) is FileKind.FORECAST]


def merged_forecasts(hub: Hub, round_id: str | None = None) -> dict[str, ForecastName]:
    """Return by path the files whose names give this round, or any round of the hub."""
    forecasts = {}
    for path in forecast_folder_paths(hub):
        name = hub.paths.parse(path)
        if name and name.round_id in hub.rounds and round_id in (None, name.round_id):
            forecasts[path] = name
    return forecasts


def forecasts_of_model(hub: Hub, model: str, round_id: str) -> list[ForecastName]:
    return [name for name in merged_forecasts(hub, round_id).values() if name.model == model]


def misnamed_paths(hub: Hub) -> list[str]:
    """Return the files in the forecast folders whose names give no round of the hub."""
    named = merged_forecasts(hub)
    return [
        path for path in forecast_folder_paths(hub) if path not in named and file_name(path) != ".gitkeep"
    ]
