"""The name that a wrongly named forecast was meant to have."""

import re
from typing import NamedTuple

from hubcheck.contents.contents import HubContents
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import file_name, fixed_start, folder_of, model_of, suffix_of
from hubcheck.reading.dates import readings

_LOOSE_DATE = re.compile(r"[0-9]{4}[-._]?[0-9]{1,2}[-._]?[0-9]{1,2}")


class RightName(NamedTuple):
    """`path` has placeholders for a round or a model that nothing shows."""

    path: str
    model: str | None


def right_name(path: str, round_of_rows: str | None, contents: HubContents) -> RightName:
    """Work a forecast's path out from its rows, its folder, its name and the hub's models."""
    hub = contents.hub
    parsed = hub.paths.parse(path)
    patterns = [pattern for pattern in hub.paths.patterns if path.startswith(fixed_start(pattern))]
    pattern = parsed.pattern if parsed else (patterns or hub.paths.patterns)[0]

    round_id = date_in(file_name(path))
    if round_id not in hub.rounds and round_of_rows in hub.rounds:
        round_id = round_of_rows
    model = model_meant(path, contents)
    formats = hub.formats(round_id)
    suffix = suffix_of(path).lower() if suffix_of(path).lower() in formats else formats[0]
    stem = pattern.format(round=round_id or "YYYY-MM-DD", model=model or "TEAM-MODEL")
    return RightName(f"{stem}.{suffix}", model)


def date_in(name: str) -> str | None:
    loose_date = _LOOSE_DATE.search(name)
    days = readings(loose_date[0]).values() if loose_date else ()
    return str(min(days)) if days else None


def model_meant(path: str, contents: HubContents) -> str | None:
    """Return the model whose folder the file is in, or else the registered one that its name holds."""
    of_folder = _model_of_folder(contents.hub, path)
    if of_folder:
        return of_folder
    registered = map(model_of, contents.models.paths)
    mentioned = [model for model in registered if _letters(model) in _letters(file_name(path))]
    return max(mentioned, key=len, default=None)


def is_in_another_models_folder(hub: Hub, path: str, model: str) -> bool:
    """Say whether a file's folder names another model. Nobody can then tell which is meant."""
    of_folder = _model_of_folder(hub, path)
    return of_folder is not None and _letters(of_folder) != _letters(model)


def _model_of_folder(hub: Hub, path: str) -> str | None:
    folder = folder_of(path)
    is_among_forecasts = any(folder.startswith(f"{top}/") for top in hub.paths.forecast_folders)
    return file_name(folder) if is_among_forecasts and hub.settings.names.accepts(file_name(folder)) else None


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()
