"""The forecasts that a hub holds, read and checked one at a time for the weekly work."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

from hubcheck.checker import Checker
from hubcheck.data.contents import HubContents
from hubcheck.data.forecast import Forecast
from hubcheck.data.merged import merged_forecasts
from hubcheck.findings import Family, Finding, errors_among
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName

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
    checker = Checker(HubContents(hub), skip=[Family.PLAUSIBILITY])
    names = {path: name for path, name in merged_forecasts(hub).items() if name.round_id in round_ids}
    for done, checked in enumerate(checker.check_all(list(names)), 1):
        yield Submission(checked.path, names[checked.path], errors_among(checked.findings), checked.forecast)
        if progress:
            progress(done, len(names))
