"""The forecast files that a hub holds, and the dates that they show."""

from collections import Counter
from collections.abc import Iterable, Iterator

from hubcheck.contents.forecast_file import read_named_forecast
from hubcheck.hub.cells import as_date, as_integer
from hubcheck.hub.end_dates import DatedRow, DateRule
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import FileKind, ForecastName, file_name
from hubcheck.hub.rows import RowRules
from hubcheck.texts import Text

_FILES_READ_FOR_DATES = 12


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


def date_rules_for(hub: Hub, round_id: str) -> tuple[list[DateRule], list[Text]]:
    """Return the rules by which to write a round's end dates, with a note if the hub does not state them."""
    rules = hub.row_rules(round_id)
    return rules.end_dates.rules_for_writing(round_id, dated_rows(hub, rules, _FILES_READ_FOR_DATES))


def dated_rows(hub: Hub, rules: RowRules, most_files: int) -> Iterator[list[DatedRow]]:
    """Yield the horizons and end dates of each of the newest forecasts that have these rules."""
    names = [name for name in merged_forecasts(hub).values() if hub.rounds[name.round_id] is rules.round]
    for name in sorted(names, key=lambda name: name.round_id)[-most_files:]:
        entry, start = hub.files.get(name.path), as_date(name.round_id)
        if not start or not entry or not entry.is_file or name.suffix not in hub.formats(name.round_id):
            continue
        forecast = read_named_forecast(hub, entry, name).forecast
        if forecast and rules.roles.horizon and rules.roles.end_date:
            horizons = map(as_integer, forecast.per_prediction[rules.roles.horizon].decoded())
            ends = map(as_date, forecast.per_prediction[rules.roles.end_date].decoded())
            pairs = set(zip(horizons, ends, strict=True))
            yield sorted(
                DatedRow(start, horizon, end) for horizon, end in pairs if horizon is not None and end
            )


def file_counts(hub: Hub) -> Counter[str]:
    """Return the number of forecast files of each model."""
    return Counter(name.model for name in merged_forecasts(hub).values())


def forecasts_in(hub: Hub, paths: Iterable[str]) -> list[ForecastName]:
    """Return the names of those paths that are rightly named and placed for a round of the hub."""
    names = {path: hub.paths.parse(path) for path in paths}
    return [
        name for path, name in names.items() if name and name.path == path and name.round_id in hub.rounds
    ]
