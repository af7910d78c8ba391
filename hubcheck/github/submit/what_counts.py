"""What the bot will make of a team's files, beside the versions that the team has sent before."""

import datetime as dt
from collections.abc import Iterator

from hubcheck.contents.merged import forecasts_in
from hubcheck.contents.records import Records
from hubcheck.deadline.evidence import ABSENT, PullRequest
from hubcheck.deadline.judgement import Change, Judgement, Punctuality, judge_by_time
from hubcheck.deadline.versions import Versions
from hubcheck.errors import problem
from hubcheck.github.commits import is_version
from hubcheck.github.event import Access, Event
from hubcheck.github.evidence import GitHubEvidence
from hubcheck.github.remote import Remote
from hubcheck.github.submit.default_branch import DefaultBranch
from hubcheck.github.submit.parcel import Parcel
from hubcheck.github.submit.pull_request import Branch, Upstream
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import ForecastName
from hubcheck.texts import Markup, Name


class WhatCounts:
    """Asks the bot's own policy about the user's pull requests."""

    def __init__(
        self, hub: Hub, upstream: Upstream, default: DefaultBranch, access: Access, files: Parcel
    ) -> None:
        self._hub, self._upstream, self._files = hub, upstream, files
        self._now = hub.calendar.now()
        remote = Remote(upstream.repository, Event(access), hub.settings.bot.workflow)
        remote.run_created_at = self._now
        self._versions = Versions(hub, GitHubEvidence(hub, remote, default.holds))

    def clock(self, change: Change) -> Judgement:
        """Judge a file as submitted now, unless it puts back a version that came in time or was waived."""
        if change.window.is_late(self._now):
            for blob_id, arrived_at in self._versions_that_count(change):
                if is_version(self._files[change.path], blob_id):
                    is_waived = change.window.is_late(arrived_at)
                    return (
                        Judgement(Punctuality.WAIVED, [])
                        if is_waived
                        else judge_by_time(self._hub, change, arrived_at)
                    )
        return judge_by_time(self._hub, change, self._now)

    def require_that_they_count(self, branch: Branch) -> None:
        """Raise HubcheckError if another pull request replaces or deletes a file that was sent before."""
        own_number = branch.pull.number if branch.pull else None
        for name in forecasts_in(self._hub, self._files):
            if self._hub.calendar.window(name.round_id).is_late(self._now):
                continue
            for pull in self._own_pull_requests(name):
                is_another = pull.number != own_number and not pull.closed_at
                counting = self._versions.counting(pull, name) if is_another else None
                if counting is None or counting.pull.number != pull.number:
                    continue
                if counting.blob_id == ABSENT or not is_version(self._files[name.path], counting.blob_id):
                    raise problem("counts-elsewhere", path=Name(name.path), number=Markup(pull.number))

    def _versions_that_count(self, change: Change) -> Iterator[tuple[str, dt.datetime]]:
        record = Records(self._hub).of(change.name.round_id)
        for waiting in record.waiting if record else []:
            if waiting.path == change.path:
                yield waiting.git_id, waiting.arrived_at
        for pull in self._own_pull_requests(change.name):
            for find in (self._versions.counting, self._versions.waived):
                version = find(pull, change.name)
                if version:
                    yield version.blob_id, version.arrived_at

    def _own_pull_requests(self, name: ForecastName) -> list[PullRequest]:
        pulls = self._versions.evidence.pull_requests_since(self._hub.calendar.window(name.round_id).opens)
        return [pull for pull in pulls if pull.author == self._upstream.user.lower()]
