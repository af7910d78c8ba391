"""The library's functions for checking."""

import datetime as dt
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from hubcheck.checking.checker import CheckedFile, Checker
from hubcheck.checking.configuration.loading import FILE_NAMES, read_configuration
from hubcheck.checking.desk import Desk
from hubcheck.checking.selection import locate_all, select
from hubcheck.checking.workbooks import FileState
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast_file import ForecastFile, read_forecast_in_memory
from hubcheck.deadline.judgement import Punctuality, informing_clock, stopped_clock, warning_clock
from hubcheck.errors import problem
from hubcheck.files import git
from hubcheck.files.readers import table_in_memory
from hubcheck.files.sources import Overlay
from hubcheck.findings import FileReport, Report, Severity, Unreadable, key_of, translated
from hubcheck.hub.config_files import BrokenFile
from hubcheck.hub.hub import Hub, HubSource, StrPath, find_root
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
    the number of files done and their total. Raises ValueError if the hub's configuration does not load,
    unless only the configuration is checked.
    """
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    submitted_at = None if at is None else _instant(at)
    if not isinstance(hub, Hub):
        source = HubSource.on_disk(hub or find_root(*map(Path, given), Path()), config)
    elif config is None:
        source = hub.source
    else:
        source = HubSource.on_disk(hub.root, config)

    if since is not None:
        files = _check_changes_since(since, source, given, submitted_at)
    else:
        opened = hub if isinstance(hub, Hub) and config is None else None
        files = _check_paths(source, opened, locate_all(source.root, given), submitted_at, progress)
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
    try:
        file = read_forecast_in_memory(opened, table_in_memory(table), named_round)
    except Unreadable as stop:
        file = ForecastFile(stop.findings)
    checked = Checker(HubContents(opened)).check_content("<table>", file)
    return _finished([checked.report], strict, lang)


def _check_paths(
    source: HubSource,
    hub: Hub | None,
    paths: list[Path],
    submitted_at: dt.datetime | None,
    progress: Callable[[int, int], None] | None,
) -> list[FileReport]:
    """Check files and folders on disk. No path at all means the whole hub, with its configuration."""
    paths = paths or [source.root]
    reports = _check_configuration(source, paths)
    other_paths = [path for path in paths if not _is_configuration(source, path)]
    if not other_paths:
        return reports  # Only the configuration can be checked without opening the hub.

    hub = hub or Hub.open(source)
    clock = informing_clock(hub) if submitted_at is None else stopped_clock(hub, submitted_at)
    selections = select(hub, other_paths)
    total = sum(len(selection.files) for selection in selections)
    times_chosen = Counter(path for selection in selections for path in selection.files)
    is_new = _test_for_new_files(hub, other_paths)
    of_submissions: list[FileReport] = []
    for selection in selections:
        for path, checked in _check_desk(Desk.of(selection, clock)):
            file = selection.files[path]
            misses_its_round = checked.punctuality is Punctuality.ROUND_NOT_OPEN and is_new(file)
            shown_path = path if times_chosen[path] == 1 else str(file)
            of_submissions.append(replace(checked.report, path=shown_path, misses_its_round=misses_its_round))
            if progress:
                progress(len(of_submissions), total)
    return reports + of_submissions


def _check_desk(desk: Desk) -> Iterator[tuple[str, CheckedFile]]:
    """Check each workbook as the file that it gives. A file that its workbook has outdated is not valid."""
    for path, workbook in desk.workbooks.items():
        # A check writes nothing, so it replaces no value. An open workbook matters only if it has faults.
        needless = ["stale-file.replaced", *(["stale-file.unsaved"] if workbook.report.ok else [])]
        findings = [finding for finding in workbook.report.findings if key_of(finding) not in needless]
        disagreement = workbook.disagreement()
        has_its_file_named = workbook.file in desk.selection.files.values()
        if disagreement and not has_its_file_named:
            findings.append(replace(disagreement, severity=Severity.WARNING.value))
        yield path, replace(workbook.checked, findings=findings)
    disagreements = {workbook.file: workbook.disagreement() for workbook in desk.workbooks.values()}
    for checked in desk.checker.check_all(desk.plain_paths):
        disagreement = disagreements.get(desk.selection.files[checked.path])
        yield (
            checked.path,
            CheckedFile(checked.path, [disagreement]) if disagreement else _unless_stale(desk, checked),
        )


def _unless_stale(desk: Desk, checked: CheckedFile) -> CheckedFile:
    newer = desk.newer_workbook(checked.path)
    if newer is None or newer.state is FileState.ABSENT:
        return checked
    return CheckedFile(checked.path, [newer.staleness])


def _is_configuration(source: HubSource, path: Path) -> bool:
    if path == source.config_path:
        return path != source.root
    return path.parent == source.config_path and path.name in FILE_NAMES


def _check_configuration(source: HubSource, paths: list[Path]) -> list[FileReport]:
    """Report on the named files of the configuration, and on any that keeps it from loading."""
    wants_all = source.root in paths or source.config_path in paths
    named = {path.name for path in paths if _is_configuration(source, path)}
    if not wants_all and not named:
        return []
    from hubcheck.checking.configuration.checking import check_configuration

    configuration = read_configuration(source)
    reports = []
    for name, report in check_configuration(configuration).items():
        is_in_the_way = configuration.hub is None and not configuration.files[name].loads
        if wants_all or name in named or is_in_the_way:
            reports.append(report)
    return reports


def _test_for_new_files(hub: Hub, named: list[Path]) -> Callable[[Path], bool]:
    """Return a test of whether the hub does not have a file yet. Without git, that is any named file."""
    merged_paths = cache(lambda: git.merged_paths(hub.root, hub.paths.forecast_folders))

    def is_new(file: Path) -> bool:
        if not file.is_relative_to(hub.root):
            return True
        merged = merged_paths()
        if merged is None:
            return file in named
        return file.relative_to(hub.root).as_posix() not in merged

    return is_new


def _check_changes_since(
    ref: str, work_tree: HubSource, given: list[StrPath], submitted_at: dt.datetime | None
) -> list[FileReport]:
    """Check the work tree as a pull request against `ref`. Report on the changes under `given`."""
    from hubcheck.checking.configuration.proposal import check_changes, try_mending

    root = work_tree.root
    commit = git.resolve(root, ref)
    source = replace(work_tree, files=git.files_at(root, commit))
    all_changes = git.changes_since(root, commit)
    wanted = locate_all(root, given) or [root]
    changes = {path: entry for path, entry in all_changes.items() if _is_under(root / path, wanted)}
    try:
        hub = Hub.open(source)
    except BrokenFile:
        reports = try_mending(source, changes)
        if reports is None:
            raise
        return reports

    clock = warning_clock(hub) if submitted_at is None else stopped_clock(hub, submitted_at)
    checker = Checker(HubContents(hub, Overlay(hub.files, all_changes), is_pull_request=True), clock)
    of_configuration, of_others = check_changes(checker, changes)
    return of_configuration + [checked.report for checked in of_others]


def _is_under(path: Path, folders: list[Path]) -> bool:
    return any(path.is_relative_to(folder) for folder in folders)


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
