"""What a team's files change, beside what the hub has and what waits in the team's pull request."""

import re
from dataclasses import dataclass

from github.PullRequest import PullRequest

from hubcheck.deadline.evidence import ABSENT
from hubcheck.errors import problem
from hubcheck.files.sources import Entry
from hubcheck.github.commits import is_version
from hubcheck.github.submit.parcel import Parcel, model_at, with_new_metadata
from hubcheck.github.submit.pull_request import Upstream
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import FileKind, team_of
from hubcheck.texts import Name

_LONGEST_TITLE = 150


@dataclass(frozen=True)
class Update:
    branch: str
    title: str
    # None if it has yet to be opened.
    pull: PullRequest | None
    # The files that differ from the hub's, and those of them that the pull request does not hold yet.
    changes: Parcel
    new_paths: list[str]
    # The blob id of each other file of the pull request.
    kept: dict[str, str]

    def kept_entries(self, upstream: Upstream) -> dict[str, Entry | None]:
        if self.pull is None:
            return {}
        return {path: upstream.commits.entry(self.pull.head.sha, path) for path in self.kept}


def plan_update(upstream: Upstream, hub: Hub, local: Hub, parcel: Parcel) -> Update:
    """Find the team's pull request for these files, and what it should hold afterwards.

    Each round has a branch of its own, so next week's forecast leaves this week's pull request alone.
    """
    models = sorted({model_at(hub, path) for path in parcel})
    round_id = _newest_round(hub, parcel)
    subject = round_id or "metadata"
    start_of_branch = re.sub(r"[^A-Za-z0-9_-]", "_", f"hubcheck-{team_of(models[0])}-")
    title = f"{', '.join(models)[:_LONGEST_TITLE]}: {subject}"

    # A new model's metadata may be waiting beside its first forecast.
    pull = None if round_id else upstream.pull_request_holding(parcel, start_of_branch)
    pull = pull or upstream.open_pull_request(start_of_branch + subject)
    branch = pull.head.ref if pull else start_of_branch + subject
    waiting = upstream.files_of(pull) if pull else {}

    changes = {}
    for path, content in with_new_metadata(parcel, local, hub, waiting).items():
        if not is_version(content, upstream.commits.blob_id(upstream.tip, path)):
            changes[path] = content
        elif pull and path in waiting:
            raise problem("back-to-merged", address=Name(pull.html_url))
    new_paths = [path for path in changes if not is_version(changes[path], waiting.get(path, ABSENT))]
    kept = {path: blob_id for path, blob_id in waiting.items() if path not in changes}
    return Update(branch, title, pull, changes, new_paths, kept)


def _newest_round(hub: Hub, parcel: Parcel) -> str | None:
    names = [hub.paths.parse(path) for path in parcel if hub.paths.kind(path) is FileKind.FORECAST]
    return max((name.round_id for name in names if name), default=None)
