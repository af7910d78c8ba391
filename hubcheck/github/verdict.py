"""Checking a pull request's files at its head commit, under the default branch's rules."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum

from github.PullRequest import PullRequest

from hubcheck.changes import check_changes
from hubcheck.checker import CheckedFile, Checker
from hubcheck.configuration.proposal import try_mending
from hubcheck.data.contents import HubContents
from hubcheck.data.forecast import Forecast
from hubcheck.data.forecast_file import read_named_forecast
from hubcheck.files.sources import Entry, Overlay
from hubcheck.findings import FileReport, Finding, Report, Unreadable, error, errors_among, translated
from hubcheck.github.checkout import Checkout
from hubcheck.github.connection import unless_absent
from hubcheck.github.mended_files import mended_text
from hubcheck.github.merging import MergePolicy
from hubcheck.github.pushes import PushHistory
from hubcheck.github.timing import FairDeadline
from hubcheck.github.versions import Versions
from hubcheck.github.waivers import Waiver, Waivers
from hubcheck.hub.hub import Hub, HubSource
from hubcheck.hub.paths import FileKind, ForecastName
from hubcheck.report.preview import Preview
from hubcheck.report.update import what_changed
from hubcheck.rules.deadline import DEADLINE, SUPERSEDED, Change, Punctuality, Timing
from hubcheck.rules.review import REVIEW
from hubcheck.texts import Text

MOST_LISTED_BY_GITHUB = 3000
MOST_PREVIEWS = 5
MOST_MENDED = 10
# The path of findings that are about the pull request as a whole.
WHOLE_PULL_REQUEST = "."


class State(StrEnum):
    """What a pull request waits for. Each value is also the action's output `state`."""

    READY = "ready"
    REVIEW = "review"
    CHANGES = "changes"
    LATE = "late"
    SUPERSEDED = "superseded"


@dataclass(frozen=True)
class Verdict:
    report: Report
    # The waivers to keep in the comment.
    waivers: list[Waiver]
    may_merge: bool = False
    # Whether the evidence leaves open, for every file that fails the deadline, when it came.
    time_is_uncertain: bool = False
    # Whether that is all that fails.
    lacks_only_evidence: bool = False
    # Whether the round of every file that fails has closed.
    is_too_late_to_mend: bool = False
    deleted: set[str] = field(default_factory=set)
    # By path: a picture of the forecast, what its last update changed, and what `fix` makes of it.
    previews: dict[str, Preview] = field(default_factory=dict)
    updates: dict[str, Text] = field(default_factory=dict)
    mended: dict[str, str] = field(default_factory=dict)

    @property
    def state(self) -> State:
        errors = errors_among(self.report.findings)
        if not errors:
            return State.REVIEW if any(map(REVIEW.gave, self.report.findings)) else State.READY
        others = [finding for finding in errors if not SUPERSEDED.gave(finding)]
        if not others:
            return State.SUPERSEDED
        return State.LATE if all(map(DEADLINE.gave, others)) else State.CHANGES


def reach_verdict(
    versions: Versions, history: PushHistory, stored_waivers: list[Waiver], waiver_reason: str
) -> Verdict:
    """Check every file that the pull request changes."""
    hub, pull = versions.hub, history.pull
    if pull.changed_files > MOST_LISTED_BY_GITHUB:
        return _refused([error("limit.github", found=pull.changed_files)], stored_waivers)

    entries = _changes(history, versions.checkout)
    contents = HubContents(hub, Overlay(hub.files, entries), is_pull_request=True)
    fair_deadline = FairDeadline(versions, history)
    waivers = Waivers(contents, history, waiver_reason, stored_waivers)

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
    mended: dict[str, str | None] = {}
    for checked in checked_files:
        path, file, entry = checked.path, checked.report, entries[checked.path]
        notes = [*policy.reasons_to_review(path), *_what_still_counts(fair_deadline, checked)]
        files.append(replace(file, findings=(*file.findings, *notes)))
        punctualities[path] = checked.punctuality
        if checked.forecast and file.ok and len(previews) < MOST_PREVIEWS:
            previews[path] = Preview.of(checked.forecast, contents.observations)
            updates[path] = _update(hub, path, checked.forecast, history)
        if entry and not file.ok and len(mended) < MOST_MENDED:
            mended[path] = mended_text(checked, entry.size)

    waived = [path for path in entries if punctualities[path] is Punctuality.WAIVED]
    return Verdict(
        report=translated(Report(tuple(files)), "en"),
        waivers=waivers.to_store(waived),
        may_merge=policy.allows_auto_merge(files, punctualities),
        time_is_uncertain=Punctuality.OUTSIDE_WINDOW not in punctualities.values(),
        lacks_only_evidence=_lacks_only_evidence(files, punctualities),
        is_too_late_to_mend=all(_round_has_closed(hub, file.path, history) for file in files if not file.ok),
        deleted={path for path, entry in entries.items() if entry is None},
        previews={path: preview for path, preview in previews.items() if preview},
        updates={path: update for path, update in updates.items() if update},
        mended={path: content for path, content in mended.items() if content},
    )


def forecasts_in(hub: Hub, paths: Iterable[str]) -> list[ForecastName]:
    """Return the names of those paths that are rightly named and placed for a round of the hub."""
    names = {path: hub.paths.parse(path) for path in paths}
    return [
        name for path, name in names.items() if name and name.path == path and name.round_id in hub.rounds
    ]


def _changes(history: PushHistory, checkout: Checkout) -> dict[str, Entry | None]:
    """Return the listed files, without those that the default branch has already, as after a squash."""
    commits = history.remote.commits
    changes = {}
    for path in history.paths:
        entry = commits.entry(history.head, path)
        is_ordinary = entry is None or entry.is_file
        is_known = is_ordinary and checkout.holds(path, commits.blob_id(history.head, path))
        if history.merged_at or not is_known:
            changes[path] = entry
    return changes


def _what_still_counts(fair_deadline: FairDeadline, checked: CheckedFile) -> Iterator[Finding]:
    hub, history = fair_deadline.hub, fair_deadline.history
    if checked.report.ok or checked.punctuality is not Punctuality.ON_TIME:
        return
    for name in forecasts_in(hub, [checked.path]):
        is_there = history.remote.commits.entry(history.head, name.path) is not None
        if is_there and not fair_deadline.versions.is_valid(history.head, name.path):
            finding = fair_deadline.what_still_counts(name)
            if finding:
                yield finding


def _lacks_only_evidence(files: list[FileReport], punctualities: dict[str, Punctuality]) -> bool:
    failing = [file for file in files if not file.ok]
    is_about_time = all(DEADLINE.gave(finding) for file in failing for finding in file.errors)
    return is_about_time and {punctualities[file.path] for file in failing} == {Punctuality.UNCERTAIN}


def _round_has_closed(hub: Hub, path: str, history: PushHistory) -> bool:
    windows = [hub.calendar.window(name.round_id) for name in forecasts_in(hub, [path])]
    return any(window.is_late(history.remote.run_created_at) for window in windows)


def judge_mending(source: HubSource, history: PushHistory, stored_waivers: list[Waiver]) -> Verdict | None:
    """Judge a pull request to a hub whose configuration does not load. None if it does not touch that."""
    entries = {path: history.remote.commits.entry(history.head, path) for path in history.paths}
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


def _update(hub: Hub, path: str, new: Forecast, history: PushHistory) -> Text | None:
    """Say what changed since the merged version, or else since the push before."""
    entry = hub.files.get(path)
    event = history.remote.event
    if entry is None and event.previous and event.number == history.number:
        with unless_absent():  # It may have been force-pushed away.
            entry = history.remote.commits.entry(event.previous, path)
    if not new.name or not entry or not entry.is_file:
        return None
    old = read_named_forecast(hub, entry, new.name).forecast
    return what_changed(old, new) if old else None
