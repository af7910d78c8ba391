"""The forecasts that a hub holds, read and checked one at a time for the weekly work."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from hubcheck.checker import validity_checker
from hubcheck.data.forecast import Forecast
from hubcheck.data.forecast_file import read_named_forecast
from hubcheck.data.merged import merged_forecasts
from hubcheck.errors import problem
from hubcheck.files.readers import FORMATS
from hubcheck.files.sources import Folder
from hubcheck.findings import Finding, errors_among
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.texts import Name

# Is told the number of files done, and their total.
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Submission:
    """A merged forecast file. `forecast` is None if it cannot be read."""

    path: str
    name: ForecastName
    errors: list[Finding]
    forecast: Forecast | None


def read_submissions(
    hub: Hub, round_ids: Collection[str], progress: Progress | None = None
) -> Iterator[Submission]:
    """Yield the files of some rounds. Only one forecast is in memory at a time."""
    checker = validity_checker(hub)
    names = {path: name for path, name in merged_forecasts(hub).items() if name.round_id in round_ids}
    for done, checked in enumerate(checker.check_all(list(names)), 1):
        yield Submission(checked.path, names[checked.path], errors_among(checked.findings), checked.forecast)
        if progress:
            progress(done, len(names))


def read_outside_files(hub: Hub, paths: Iterable[Path]) -> Iterator[Submission]:
    """Yield forecasts that are not in the hub. A folder stands for the tables in it, at any depth."""
    checker = validity_checker(hub)
    for path in paths:
        files = [path]
        if path.is_dir():
            files = sorted(file for file in path.rglob("*") if file.suffix[1:] in FORMATS)
        if not files or not path.exists():
            raise problem("no-forecast-file", path=Name(path))
        for file in files:
            name = hub.paths.parse(file.name)
            entry = Folder(file.parent).get(file.name)
            if not name or not entry or name.round_id not in hub.rounds or name.suffix not in FORMATS:
                raise problem("no-forecast-file", path=Name(file))
            checked = checker.check_content(name.path, read_named_forecast(hub, entry, name))
            yield Submission(str(file), name, errors_among(checked.findings), checked.forecast)
