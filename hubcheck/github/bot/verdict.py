"""Checking a pull request's files at its head commit, under the default branch's rules."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum

from github.PullRequest import PullRequest

from hubcheck.checking.checker import CheckedFile, Checker
from hubcheck.checking.configuration.proposal import check_changes, try_mending
from hubcheck.checking.rules.raised_elsewhere import DEADLINE, SUPERSEDED, WITHDRAWN
from hubcheck.checking.rules.review import CONFLICT, REVIEW
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast
from hubcheck.contents.forecast_file import read_named_forecast
from hubcheck.contents.merged import forecasts_in
from hubcheck.deadline.evidence import ABSENT, Evidence
from hubcheck.deadline.fair_deadline import FairDeadline
from hubcheck.deadline.judgement import Change, Judgement, Punctuality
from hubcheck.deadline.versions import Versions
from hubcheck.deadline.withdrawals import Withdrawals
from hubcheck.files.sources import Entry, Overlay
from hubcheck.findings import (
    FileReport,
    Finding,
    Report,
    Unreadable,
    error,
    errors_among,
    translated,
    warning,
)
from hubcheck.github.bot.mended_files import mended_text
from hubcheck.github.bot.merging import MergePolicy
from hubcheck.github.bot.waivers import Waivers
from hubcheck.github.comment import Waiver
from hubcheck.github.connection import unless_absent
from hubcheck.github.evidence import Pull
from hubcheck.hub.hub import Hub, HubSource
from hubcheck.hub.paths import FileKind
from hubcheck.report.preview import Preview
from hubcheck.report.update import what_changed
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
    def withdraws(self) -> bool:
        return any(map(WITHDRAWN.gave, self.report.findings))

    @property
    def conflicts(self) -> bool:
        return any(map(CONFLICT.gave, self.report.findings))

    @property
    def is_all_superseded(self) -> bool:
        """Whether closing the pull request would withdraw nothing."""
        files = [file for file in self.report.files if file.path != WHOLE_PULL_REQUEST]
        return all(any(map(SUPERSEDED.gave, file.errors)) for file in files)

    @property
    def state(self) -> State:
        errors = errors_among(self.report.findings)
        if not errors:
            needs_a_look = self.withdraws or self.conflicts or any(map(REVIEW.gave, self.report.findings))
            return State.REVIEW if needs_a_look else State.READY
        others = [finding for finding in errors if not SUPERSEDED.gave(finding)]
        if not others:
            return State.SUPERSEDED
        return State.LATE if all(map(DEADLINE.gave, others)) else State.CHANGES


def reach_verdict(
    versions: Versions, pull: Pull, stored_waivers: list[Waiver], waiver_reason: str
) -> Verdict:
    """Check every file that the pull request changes."""
    hub = versions.hub
    if pull.api.changed_files > MOST_LISTED_BY_GITHUB:
        return _refused([error("limit.github", found=pull.api.changed_files)], stored_waivers)

    entries = _changes(pull, versions.evidence)
    contents = HubContents(hub, Overlay(hub.files, entries), is_pull_request=True)
    fair_deadline = FairDeadline(versions, pull)
    waivers = Waivers(contents, pull, versions.history(pull), waiver_reason, stored_waivers)

    def clock(change: Change) -> Judgement:
        judgement = fair_deadline.judge(change)
        if judgement.punctuality is Punctuality.ON_TIME:
            return judgement
        return waivers.apply(change, judgement)

    checker = Checker(contents, clock)
    submissions = [path for path in entries if checker.kind_of(path) is not FileKind.OTHER]
    refusals = _reasons_to_refuse(hub, pull.api, len(submissions))
    if refusals:
        return _refused(refusals, stored_waivers)

    policy, withdrawals = MergePolicy(hub, pull), Withdrawals(versions, pull)
    files, checked_files = check_changes(checker, entries)
    punctualities = {file.path: Punctuality.NOT_JUDGED for file in files}
    previews: dict[str, Preview | None] = {}
    updates: dict[str, Text | None] = {}
    mended: dict[str, str | None] = {}
    for checked in checked_files:
        path, file, entry = checked.path, checked.report, entries[checked.path]
        notes = [*policy.reasons_to_review(path), *_what_still_counts(fair_deadline, checked)]
        if stored_waivers and checked.punctuality is Punctuality.OUTSIDE_WINDOW:
            notes += filter(None, map(fair_deadline.what_was_waived, forecasts_in(hub, [path])))
        if entry is None or not file.ok:
            notes += _withdrawals_of(withdrawals, path)
        files.append(replace(file, findings=(*file.findings, *notes)))
        punctualities[path] = checked.punctuality
        if checked.forecast and file.ok and len(previews) < MOST_PREVIEWS:
            previews[path] = Preview.of(checked.forecast, contents.observations)
            updates[path] = _update(hub, path, checked.forecast, pull)
        if entry and not file.ok and len(mended) < MOST_MENDED:
            mended[path] = mended_text(checked, entry.size)

    taken_out = withdrawals.taken_out_paths()
    for file in _beyond_the_files(withdrawals, pull, taken_out, punctualities):
        files.append(file)
        punctualities[file.path] = Punctuality.NOT_JUDGED

    waived = [path for path in entries if punctualities[path] is Punctuality.WAIVED]
    return Verdict(
        report=translated(Report(tuple(files)), "en"),
        waivers=waivers.to_store(waived),
        may_merge=policy.allows_auto_merge(files, punctualities),
        time_is_uncertain=Punctuality.OUTSIDE_WINDOW not in punctualities.values(),
        lacks_only_evidence=_lacks_only_evidence(files, punctualities),
        is_too_late_to_mend=all(_round_has_closed(hub, file.path, pull) for file in files if not file.ok),
        deleted={path for path, entry in entries.items() if entry is None} | set(taken_out),
        previews={path: preview for path, preview in previews.items() if preview},
        updates={path: update for path, update in updates.items() if update},
        mended={path: content for path, content in mended.items() if content},
    )


def _beyond_the_files(
    withdrawals: Withdrawals, pull: Pull, taken_out: list[str], punctualities: dict[str, Punctuality]
) -> list[FileReport]:
    """Report on the forecasts that were taken out, and on a conflict."""
    remarks = {path: _withdrawals_of(withdrawals, path) for path in taken_out}
    # Taking out a superseded file may end the conflict, and resolving it would let in the wrong version.
    if Punctuality.SUPERSEDED not in punctualities.values() and pull.conflicts():
        remarks[WHOLE_PULL_REQUEST] = [warning("merge-conflict")]
    return [FileReport(path, tuple(findings)) for path, findings in remarks.items() if findings]


def verdict_on_closing(versions: Versions, pull: Pull, stored_waivers: list[Waiver]) -> Verdict:
    """List the forecasts that a closed pull request takes with it."""
    files = [FileReport(path, (finding,)) for path, finding in Withdrawals(versions, pull).by_closing()]
    return Verdict(translated(Report(tuple(files)), "en"), stored_waivers)


def _withdrawals_of(withdrawals: Withdrawals, path: str) -> list[Finding]:
    names = forecasts_in(withdrawals.versions.hub, [path])
    return [finding for name in names for finding in withdrawals.by_deleting(name)]


def _changes(pull: Pull, evidence: Evidence) -> dict[str, Entry | None]:
    """Return the listed files, without those that the default branch has already, as after a squash."""
    commits = pull.remote.commits
    changes = {}
    for path in pull.paths:
        entry = commits.entry(pull.head, path)
        is_ordinary = entry is None or entry.is_file
        is_known = is_ordinary and evidence.hub_holds(path, commits.blob_id(pull.head, path))
        if pull.merged_at or not is_known:
            changes[path] = entry
    return changes


def _what_still_counts(fair_deadline: FairDeadline, checked: CheckedFile) -> Iterator[Finding]:
    evidence, head = fair_deadline.evidence, fair_deadline.pull.head
    if checked.report.ok or checked.punctuality is not Punctuality.ON_TIME:
        return
    for name in forecasts_in(fair_deadline.hub, [checked.path]):
        if evidence.blob_id(head, name.path) != ABSENT and not evidence.is_valid(head, name.path):
            finding = fair_deadline.what_still_counts(name)
            if finding:
                yield finding


def _lacks_only_evidence(files: list[FileReport], punctualities: dict[str, Punctuality]) -> bool:
    failing = [file for file in files if not file.ok]
    is_about_time = all(DEADLINE.gave(finding) for file in failing for finding in file.errors)
    return is_about_time and {punctualities[file.path] for file in failing} == {Punctuality.UNCERTAIN}


def _round_has_closed(hub: Hub, path: str, pull: Pull) -> bool:
    windows = [hub.calendar.window(name.round_id) for name in forecasts_in(hub, [path])]
    return any(window.is_late(pull.remote.run_created_at) for window in windows)


def judge_mending(source: HubSource, pull: Pull, stored_waivers: list[Waiver]) -> Verdict | None:
    """Judge a pull request to a hub whose configuration does not load. None if it does not touch that."""
    entries = {path: pull.remote.commits.entry(pull.head, path) for path in pull.paths}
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


def _update(hub: Hub, path: str, new: Forecast, pull: Pull) -> Text | None:
    """Say what changed since the merged version, or else since the push before."""
    entry = hub.files.get(path)
    event = pull.remote.event
    if entry is None and event.previous and event.number == pull.number:
        with unless_absent():  # It may have been force-pushed away.
            entry = pull.remote.commits.entry(event.previous, path)
    if not new.name or not entry or not entry.is_file:
        return None
    old = read_named_forecast(hub, entry, new.name).forecast
    return what_changed(old, new) if old else None
