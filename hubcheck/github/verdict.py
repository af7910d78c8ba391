"""Checking a pull request's files at its head commit, under the default branch's rules."""

from dataclasses import dataclass, field, replace
from enum import StrEnum

from github.PullRequest import PullRequest

from hubcheck.changes import check_changes
from hubcheck.checker import Checker
from hubcheck.configuration.proposal import try_mending
from hubcheck.data.contents import HubContents
from hubcheck.data.forecast import Forecast
from hubcheck.data.forecast_file import read_named_forecast
from hubcheck.errors import problem
from hubcheck.files.sources import Overlay
from hubcheck.findings import FileReport, Finding, Report, Unreadable, error, errors_among, translated
from hubcheck.github.commits import Commits
from hubcheck.github.connection import unless_absent
from hubcheck.github.merging import MergePolicy
from hubcheck.github.pushes import PushHistory
from hubcheck.github.timing import FairDeadline
from hubcheck.github.waivers import Waiver, Waivers
from hubcheck.hub.hub import Hub, HubSource
from hubcheck.hub.paths import FileKind
from hubcheck.report.preview import Preview
from hubcheck.report.update import what_changed
from hubcheck.rules.deadline import DEADLINE, Change, Punctuality, Timing
from hubcheck.rules.review import REVIEW
from hubcheck.texts import Text

MOST_LISTED_BY_GITHUB = 3000
MOST_PREVIEWS = 5
# The path of findings that are about the pull request as a whole.
WHOLE_PULL_REQUEST = "."


class State(StrEnum):
    """What a pull request waits for. Each value is also the action's output `state`."""

    READY = "ready"
    REVIEW = "review"
    CHANGES = "changes"
    LATE = "late"


@dataclass(frozen=True)
class Verdict:
    report: Report
    # The waivers to keep in the comment.
    waivers: list[Waiver]
    may_merge: bool = False
    # Whether the evidence leaves open, for every file that fails the deadline, when it came.
    time_is_uncertain: bool = False
    deleted: set[str] = field(default_factory=set)
    # By path: a picture of the forecast, and what its last update changed.
    previews: dict[str, Preview] = field(default_factory=dict)
    updates: dict[str, Text] = field(default_factory=dict)

    @property
    def state(self) -> State:
        errors = errors_among(self.report.findings)
        if errors:
            return State.LATE if all(map(DEADLINE.gave, errors)) else State.CHANGES
        return State.REVIEW if any(map(REVIEW.gave, self.report.findings)) else State.READY


def reach_verdict(hub: Hub, history: PushHistory, stored_waivers: list[Waiver]) -> Verdict:
    """Check every file that the pull request changes."""
    pull = history.pull
    if pull.changed_files > MOST_LISTED_BY_GITHUB:
        return _refused([error("limit.github", found=pull.changed_files)], stored_waivers)

    commits = Commits(history.repository)
    entries = {path: commits.entry(history.head, path) for path in _changed_paths(pull)}
    contents = HubContents(hub, Overlay(hub.files, entries), is_pull_request=True)
    fair_deadline = FairDeadline(hub, commits, history)
    waivers = Waivers(contents, commits, history, stored_waivers)

    def clock(change: Change) -> Timing:
        timing = fair_deadline.judge(change)
        if timing.punctuality is Punctuality.ON_TIME:
            return timing
        return waivers.apply(change, timing)

    checker = Checker(contents, clock)
    submissions = [path for path in entries if checker.kind_of(path) is not FileKind.OTHER]
    refusals = _reasons_to_refuse(hub, pull, len(submissions))
    if refusals:
        return _refused(refusals, stored_waivers)

    policy = MergePolicy(hub, history)
    files, checked_files = check_changes(checker, entries)
    punctualities = {file.path: Punctuality.NOT_JUDGED for file in files}
    previews: dict[str, Preview | None] = {}
    updates: dict[str, Text | None] = {}
    for checked in checked_files:
        path, file = checked.path, checked.report
        files.append(replace(file, findings=(*file.findings, *policy.reasons_to_review(path))))
        punctualities[path] = checked.punctuality
        if checked.forecast and file.ok and len(previews) < MOST_PREVIEWS:
            previews[path] = Preview.of(checked.forecast, contents.observations)
            updates[path] = _update(hub, path, checked.forecast, commits, history.event.previous)

    waived = [path for path in entries if punctualities[path] is Punctuality.WAIVED]
    return Verdict(
        report=translated(Report(tuple(files)), "en"),
        waivers=waivers.to_store(waived),
        may_merge=policy.allows_auto_merge(files, punctualities),
        time_is_uncertain=Punctuality.OUTSIDE_WINDOW not in punctualities.values(),
        deleted={path for path, entry in entries.items() if entry is None},
        previews={path: preview for path, preview in previews.items() if preview},
        updates={path: update for path, update in updates.items() if update},
    )


def judge_mending(source: HubSource, history: PushHistory, stored_waivers: list[Waiver]) -> Verdict | None:
    """Judge a pull request to a hub whose configuration does not load. None if it does not touch that."""
    commits = Commits(history.repository)
    entries = {path: commits.entry(history.head, path) for path in _changed_paths(history.pull)}
    files = try_mending(source, entries)
    if files is None:
        return None
    deleted = {path for path, entry in entries.items() if entry is None}
    return Verdict(translated(Report(tuple(files)), "en"), stored_waivers, deleted=deleted)


def _reasons_to_refuse(hub: Hub, pull: PullRequest, submission_count: int) -> list[Finding]:
    """Return why none of the pull request's files is checked, if there is a reason."""
    try:
        hub.settings.limits.enforce("pull_request_files", submission_count)
    except Unreadable as stop:
        return stop.findings
    default_branch = pull.base.repo.default_branch
    if submission_count and pull.base.ref != default_branch:
        return [error("base-branch", found=pull.base.ref, expected=default_branch)]
    return []


def _refused(findings: list[Finding], waivers: list[Waiver]) -> Verdict:
    return Verdict(Report((FileReport(WHOLE_PULL_REQUEST, tuple(findings)),)), waivers)


def _changed_paths(pull: PullRequest) -> list[str]:
    files = list(pull.get_files())
    if len(files) < pull.changed_files:
        raise problem("github", detail=Text("bot.incomplete", listed=len(files), count=pull.changed_files))
    renamed_from = {file.previous_filename for file in files if file.status == "renamed"}
    return sorted({file.filename for file in files} | renamed_from)


def _update(hub: Hub, path: str, new: Forecast, commits: Commits, previous_push: str | None) -> Text | None:
    """Say what changed since the merged version, or else since the push before."""
    entry = hub.files.get(path)
    if entry is None and previous_push:
        with unless_absent():  # It may have been force-pushed away.
            entry = commits.entry(previous_push, path)
    if not new.name or not entry or not entry.is_file:
        return None
    old = read_named_forecast(hub, entry, new.name).forecast
    return what_changed(old, new) if old else None
