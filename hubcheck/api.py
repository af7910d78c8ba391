"""The library's functions for checking."""

import datetime as dt
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from hubcheck.checker import Checker
from hubcheck.data.contents import HubContents
from hubcheck.data.forecast_file import read_forecast_in_memory
from hubcheck.errors import problem
from hubcheck.files import git
from hubcheck.files.readers import table_in_memory
from hubcheck.files.sources import Overlay
from hubcheck.findings import FileReport, Report, translated
from hubcheck.hub.hub import Hub, StrPath, find_root
from hubcheck.rules.deadline import informing_clock, stopped_clock
from hubcheck.selection import locate, select, whole_hub, with_outside_files
from hubcheck.texts import Name
from hubcheck.texts.catalogue import LANGUAGES


def check(
    paths: StrPath | Iterable[StrPath] = (),
    *,
    hub: Hub | StrPath | None = None,
    config: StrPath | None = None,
    at: dt.datetime | str | None = None,
    since: str | None = None,
    strict: bool = False,
    lang: str = "en",
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Check files or folders, or without `paths` the whole hub.

    `at` enforces the deadline at that instant. `since` checks what a pull request against that git
    ref would change, under that ref's rules. `strict` makes warnings fail. `progress` is called with
    the number of files done and their total. Raises ValueError if the hub's configuration is broken.
    """
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if isinstance(hub, Hub):
        root: StrPath | None = hub.root
        config = config or hub.config_folder
    else:
        root = hub or find_root(*map(Path, given), Path())

    if since is not None:
        contents, hub_paths = _changes_since(since, Path(root or "."), config, given)
    elif isinstance(hub, Hub) and config == hub.config_folder:
        contents, hub_paths = _named_files(hub, given)
    else:
        contents, hub_paths = _named_files(Hub(root, config), given)

    clock = informing_clock(contents.hub) if at is None else stopped_clock(contents.hub, _instant(at))
    files = []
    for checked in Checker(contents, clock).check_all(hub_paths):
        files.append(checked.report)
        if progress:
            progress(len(files), len(hub_paths))
    return _finished(files, strict, lang)


def check_table(
    table: Any,
    *,
    hub: Hub | StrPath | None = None,
    config: StrPath | None = None,
    round_id: dt.date | str | None = None,
    strict: bool = False,
    lang: str = "en",
) -> Report:
    """Check a forecast in a pandas DataFrame or an Arrow table, as if it were saved as CSV.

    Without `round_id` the rows say which round they are for. `lines` are row numbers, from 1.
    """
    opened = hub if isinstance(hub, Hub) else Hub(hub, config)
    named_round = None if round_id is None else str(round_id)
    file = read_forecast_in_memory(opened, table_in_memory(table), named_round)
    checked = Checker(HubContents(opened)).check_content("<table>", file)
    return _finished([checked.report], strict, lang)


def _named_files(hub: Hub, given: list[StrPath]) -> tuple[HubContents, list[str]]:
    if not given:
        return HubContents(hub), whole_hub(hub)
    chosen = select(hub, given)
    return HubContents(hub, with_outside_files(hub, chosen)), list(chosen)


def _changes_since(
    ref: str, root: Path, config: StrPath | None, given: list[StrPath]
) -> tuple[HubContents, list[str]]:
    """Return the work tree as a pull request against `ref`, and the paths that it changes under `given`."""
    if not root.is_dir():
        raise problem("no-path", path=Name(root))
    commit = git.resolve(root, ref)
    hub = Hub.reading(git.files_at(root, commit), root, config)
    changes = git.changes_since(root, commit)
    wanted = [locate(hub.root, path) for path in given] or [hub.root]
    paths = [path for path in changes if any(map((hub.root / path).is_relative_to, wanted))]
    return HubContents(hub, Overlay(hub.files, changes), is_pull_request=True), paths


def _instant(at: dt.datetime | str) -> dt.datetime:
    try:
        moment = at if isinstance(at, dt.datetime) else dt.datetime.fromisoformat(at)
    except ValueError:
        raise problem("time", found=at) from None
    if not 1900 < moment.year < 9000:
        raise problem("time", found=str(at))
    return moment


def _finished(files: list[FileReport], strict: bool, lang: str) -> Report:
    if lang not in LANGUAGES:
        raise problem("language", found=lang)
    report = Report(tuple(replace(file, strict=strict) for file in files))
    return translated(report, lang)
