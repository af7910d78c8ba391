"""A file's name and place."""

import datetime as dt
import difflib
import re
from collections.abc import Iterable, Iterator

from hubcheck.files.sources import HubFiles
from hubcheck.findings import Finding, error
from hubcheck.hub.cells import as_date
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import METADATA_FOLDER, ForecastName, file_name, metadata_paths
from hubcheck.hub.settings import MODEL_ID
from hubcheck.reading.dates import readings
from hubcheck.texts import Few, Name, Text

_LITTER = re.compile(r"\.DS_Store|Thumbs\.db|desktop\.ini|\.Rhistory|\._.*|~\$.*|\.~lock\..*|.*~", re.DOTALL)
_LOOSE_DATE = re.compile(r"[0-9]{4}[-._]?[0-9]{1,2}[-._]?[0-9]{1,2}")


def is_litter(path: str) -> bool:
    return bool(_LITTER.fullmatch(file_name(path))) or "/.ipynb_checkpoints/" in path


def check_model_name(hub: Hub, model: str, folder: str = "") -> Iterator[Finding]:
    names = hub.settings.names
    if not re.fullmatch(names.pattern, model):
        if names.pattern != MODEL_ID:
            yield error("model-name.pattern", found=model, pattern=Name(names.pattern))
        elif odd := re.findall(r"[^A-Za-z0-9_-]", model):
            yield error("model-name.characters", found=model, characters=list(dict.fromkeys(odd))[:5])
        else:
            team, _, rest = model.partition("-")
            mended = f"{team or 'team'}-{rest.replace('-', '_') or 'model'}"
            is_meant = re.fullmatch(MODEL_ID, folder) and folder.replace("-", "_") == model.replace("-", "_")
            yield error("model-name", found=model, expected=folder if is_meant else mended)
    for part in model.split("-"):
        if names.max_length and len(part) > names.max_length:
            yield error("model-name.length", found=part, length=len(part), limit=names.max_length)


def unparsed_forecast_name(hub: Hub, path: str) -> Finding:
    """For a name that does not fit the hub's pattern at all."""
    folder = path.rpartition("/")[0]
    pattern = next(
        (p for p in hub.paths.patterns if folder.startswith(p.partition("{")[0])), hub.paths.patterns[0]
    )
    loose = _LOOSE_DATE.search(file_name(path))
    days = readings(loose[0]) if loose else {}
    model = file_name(folder) if re.fullmatch(hub.settings.names.pattern, file_name(folder)) else None
    model = model if folder not in hub.paths.forecast_folders else None
    stem = pattern.format(round=min(days.values(), default="YYYY-MM-DD"), model=model or "TEAM-MODEL")
    return error("file-name", found=file_name(path), expected=Name(f"{stem}.{hub.formats()[0]}"))


def check_forecast_name(hub: Hub, files: HubFiles, path: str, name: ForecastName) -> Iterator[Finding]:
    folder = path.rpartition("/")[0]
    model_faults = list(check_model_name(hub, name.model, file_name(folder)))
    yield from model_faults
    if folder != name.folder and not (model_faults and hub.paths.role(path) == "forecast"):
        yield error("misplaced", found=Name(folder + "/"), expected=Name(f"{name.folder}/{file_name(path)}"))
    if name.round_id not in hub.rounds:
        yield unknown_round(hub, name.round_id)
    formats = hub.formats(name.round_id)
    if name.suffix not in formats:
        yield wrong_suffix(name.suffix, formats)
    elif rivals := [
        p for p in _spellings(name, formats) if p != path and folder == name.folder and files.get(p)
    ]:
        yield error("one-file", other=Name(rivals[0]))
    # In a registered model's folder, a wrong name is the one cause.
    owners = {name.model, name.model if folder == name.folder else file_name(folder)}
    is_registered = any(files.get(path) for model in owners for path in metadata_paths(model))
    if hub.paths.has_metadata and not model_faults and not is_registered:
        yield _unregistered(files, name.model)


def wrong_suffix(suffix: str, allowed: Iterable[str]) -> Finding:
    key = "file-format" if suffix else "file-format.none"
    return error(key, found=f".{suffix}", expected=[Name(f".{known}") for known in allowed])


def _spellings(name: ForecastName, formats: list[str]) -> list[str]:
    codecs = ("snappy", "gzip", "gz", "zstd") if "parquet" in formats else ()
    return [f"{name.stem}.{suffix}" for suffix in (*formats, *(f"{codec}.parquet" for codec in codecs))]


def _unregistered(files: HubFiles, model: str) -> Finding:
    registered = {file_name(path).rpartition(".")[0] for path in files.under(METADATA_FOLDER)} - {model}
    by_case = {other.lower(): other for other in registered}
    close = difflib.get_close_matches(model.lower(), list(by_case), 1, 0.9)
    key = "unregistered.near" if close else "unregistered"
    return error(
        key, model=Name(model), path=Name(metadata_paths(model)[0]), guess=close and Name(by_case[close[0]])
    )


def unknown_round(hub: Hub, round_id: str) -> Finding:
    day = as_date(round_id)
    days = sorted(filter(None, map(as_date, hub.rounds)))
    if not day or not days:
        return error("unknown-round", found=round_id, rounds=Few(list(hub.rounds)[::-1]))
    weekdays = {other.weekday() for other in days}
    if day > days[-1] + dt.timedelta(3):
        return error("unknown-round.ended", found=round_id, last=days[-1])
    nearest = hub.calendar.nearest(day)
    if len(weekdays) == 1 and day.weekday() not in weekdays:
        names = [Text(f"weekday.{number}") for number in (day.weekday(), *weekdays)]
        # Teams date a file by the day they make it, and that falls before its round.
        coming = next((other for other in days if other > day), nearest)
        return error(
            "unknown-round.weekday", found=round_id, weekday=names[0], expected=names[1], nearest=coming
        )
    return error("unknown-round.nearest", found=round_id, nearest=nearest)
