"""The library's two functions."""

import datetime as dt
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from hubcheck.checks import deadline
from hubcheck.checks.checker import Checker
from hubcheck.checks.forecast.content import ContentChecker
from hubcheck.checks.selection import from_outside, locate, select, whole_hub
from hubcheck.errors import problem
from hubcheck.files import git
from hubcheck.files.readers import table_in_memory
from hubcheck.files.sources import Overlay
from hubcheck.findings import FileReport, Report, translated
from hubcheck.hub.hub import Hub, StrPath, find_root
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
    """Checks files or folders, or without `paths` the whole hub.

    `at` enforces the deadline at that instant. `since` checks what a pull request against that git
    ref would change, under that ref's rules. `strict` makes warnings fail. `progress` is called with
    the number of files done and their total. Raises ValueError if the hub's configuration is broken.
    """
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    root = hub.root if isinstance(hub, Hub) else hub or find_root(*map(Path, given), Path())
    config = config or (hub.config_folder if isinstance(hub, Hub) else None)
    if since is not None:
        checker, names = _changes_since(since, Path(root or "."), config, given)
    else:
        opened = hub if isinstance(hub, Hub) and config == hub.config_folder else Hub(root, config)
        chosen = select(opened, given)
        checker = Checker(opened, Overlay(opened.files, from_outside(opened, chosen)))
        names = list(chosen) if given else whole_hub(opened)
    if at is not None:
        checker.clock = deadline.stopped_clock(checker.hub, _instant(at))
    files = []
    for done, (file, _) in enumerate(checker.examine_all(names), 1):
        files.append(file)
        if progress:
            progress(done, len(names))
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
    """Checks a forecast in a pandas DataFrame or an Arrow table, as if it were saved as CSV.

    Without `round_id` the rows say which round they are for. `lines` are row numbers, from 1.
    """
    opened = hub if isinstance(hub, Hub) else Hub(hub, config)
    content = ContentChecker(opened).check_table(
        table_in_memory(table), None if round_id is None else str(round_id)
    )
    findings = tuple(replace(finding, fixable=False) for finding in content.findings)
    return _finished([FileReport("<table>", findings, tuple(content.checked[1:]))], strict, lang)


def _changes_since(
    ref: str, root: Path, config: StrPath | None, given: list[StrPath]
) -> tuple[Checker, list[str]]:
    if not root.is_dir():
        raise problem("no-path", path=Name(root))
    commit = git.resolve(root, ref)
    hub = Hub.reading(git.files_at(root, commit), root, config)
    changes = git.changes_since(root, commit)
    within = [locate(hub, path) for path in given] or [hub.root]
    names = [name for name in changes if any((hub.root / name).is_relative_to(path) for path in within)]
    return Checker(hub, Overlay(hub.files, changes), is_pull_request=True), names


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
    return translated(Report(tuple(replace(file, strict=strict) for file in files)), lang)
