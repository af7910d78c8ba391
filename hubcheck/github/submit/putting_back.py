"""The clock of `submit`. After the deadline, it lets a team put back the version that counts."""

import datetime as dt
from collections.abc import Iterator

from hubcheck.contents.records import Records
from hubcheck.deadline.judgement import Change, Clock, Judgement, judge_by_time
from hubcheck.deadline.versions import Versions
from hubcheck.github.commits import is_version
from hubcheck.github.event import Access, Event
from hubcheck.github.evidence import GitHubEvidence
from hubcheck.github.remote import Remote
from hubcheck.github.submit.default_branch import DefaultBranch
from hubcheck.github.submit.parcel import Parcel
from hubcheck.github.submit.pull_request import Upstream
from hubcheck.hub.hub import Hub


def clock_for(hub: Hub, upstream: Upstream, default: DefaultBranch, access: Access, parcel: Parcel) -> Clock:
    """Return a clock by which a file is submitted now, unless the user sent the same bytes in time."""
    now = hub.calendar.now()
    remote = Remote(upstream.repository, Event(access), hub.settings.bot.workflow)
    remote.run_created_at = now
    versions = Versions(hub, GitHubEvidence(hub, remote, default.holds))

    def on_time_versions(change: Change) -> Iterator[tuple[str, dt.datetime]]:
        record = Records(hub).of(change.name.round_id)
        for waiting in record.waiting if record else []:
            if waiting.path == change.path:
                yield waiting.git_id, waiting.arrived_at
        for pull in versions.evidence.pull_requests_since(change.window.opens):
            counting = versions.counting(pull, change.name) if pull.author == upstream.user.lower() else None
            if counting:
                yield counting.blob_id, counting.arrived_at

    def judge(change: Change) -> Judgement:
        if change.window.is_late(now):
            for blob_id, arrived_at in on_time_versions(change):
                if is_version(parcel[change.path], blob_id):
                    return judge_by_time(hub, change, arrived_at)
        return judge_by_time(hub, change, now)

    return judge
