"""Checking a pull request's files at its head commit, under the default branch's rules."""

from dataclasses import dataclass, field, replace

from github.PullRequest import PullRequest

from hubcheck.checks.checker import Checker
from hubcheck.checks.forecast.forecast import Forecast
from hubcheck.errors import problem
from hubcheck.files.sources import EntryKind, Overlay
from hubcheck.findings import FileReport, Finding, Report, Unreadable, error, translated
from hubcheck.github.commits import Commits
from hubcheck.github.connection import unless_absent
from hubcheck.github.merging import Merging
from hubcheck.github.pushes import Pushes
from hubcheck.github.timing import Timing
from hubcheck.github.waivers import Waiver, Waivers
from hubcheck.hub.hub import Hub
from hubcheck.report.preview import Preview, what_changed
from hubcheck.texts import Text

MOST_LISTED_BY_GITHUB = 3000
MOST_PREVIEWS = 5
# By path: a look at the forecast, and what an update changed.
Looks = dict[str, tuple[Preview | None, Text | None]]


@dataclass
class Verdict:
    report: Report
    has_submissions: bool = True
    may_merge: bool = False
    deleted: set[str] = field(default_factory=set)
    looks: Looks = field(default_factory=dict)


def reach_verdict(hub: Hub, pushes: Pushes, waivers: list[Waiver]) -> Verdict:
    """Adds to `waivers` the one that this run gives."""
    pull, commits = pushes.pull, Commits(pushes.repository)
    if pull.changed_files > MOST_LISTED_BY_GITHUB:
        return _refused(error("limit.github", found=pull.changed_files))
    entries = {path: commits.entry(pushes.head, path) for path in _changed_paths(pull)}
    checker = Checker(hub, Overlay(hub.files, entries), is_pull_request=True)
    submissions = [path for path in entries if checker.role(path) != "other"]
    try:
        hub.settings.limits.enforce("pull_request_files", len(submissions))
    except Unreadable as stop:
        return _refused(*stop.findings)
    if submissions and pull.base.ref != pull.base.repo.default_branch:
        return _refused(error("base-branch", found=pull.base.ref, expected=pull.base.repo.default_branch))
    checker.clock = timing = Timing(hub, commits, pushes, Waivers(hub, pushes, checker.registry, waivers))
    files, merging = [], Merging(hub, pushes)
    looks: Looks = {}
    for path in entries:
        file, content = checker.examine(path)
        files.append(replace(file, findings=(*file.findings, *merging.reasons_to_review(path))))
        if content and content.forecast and file.ok and len(looks) < MOST_PREVIEWS:
            preview = Preview.of(content.forecast, checker.contents.observations)
            looks[path] = preview, _update(checker, path, content.forecast, commits, pushes.event.previous)
    report = translated(Report(tuple(files)), "en")
    deleted = {path for path, entry in entries.items() if entry is None}
    may_merge = timing.on_time == set(entries) and merging.is_automatic(report)
    return Verdict(report, bool(submissions), may_merge, deleted, looks)


def _refused(*findings: Finding) -> Verdict:
    return Verdict(Report((FileReport(".", findings),)))


def _changed_paths(pull: PullRequest) -> list[str]:
    files = list(pull.get_files())
    if len(files) < pull.changed_files:
        raise problem("github", detail=Text("bot.incomplete", listed=len(files), count=pull.changed_files))
    renamed = {file.previous_filename for file in files if file.status == "renamed"}
    return sorted({file.filename for file in files} | renamed)


def _update(
    checker: Checker, path: str, new: Forecast, commits: Commits, previous: str | None
) -> Text | None:
    """What changed since the merged version, or else since the push before."""
    name, entry = checker.hub.paths.parse(path), checker.hub.files.get(path)
    if entry is None and previous:
        with unless_absent():  # Force-pushed away.
            entry = commits.entry(previous, path)
    if not name or not entry or entry.kind != EntryKind.FILE:
        return None
    old = checker.contents.check_file(entry, name.suffix, name.round_id, judge=False).forecast
    return what_changed(old, new) if old else None
