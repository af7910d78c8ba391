"""What a team's files change, beside what the hub has and what waits on the team's branch."""

import re
from dataclasses import dataclass
from itertools import chain, islice

from hubcheck.deadline.evidence import ABSENT
from hubcheck.errors import problem
from hubcheck.github.commits import is_version
from hubcheck.github.submit.parcel import Parcel, local_metadata, model_at
from hubcheck.github.submit.pull_request import Branch, Upstream
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import FileKind, metadata_paths, model_of, team_of
from hubcheck.texts import Name, Text

_LONGEST_TITLE = 150
_MOST_OLD_VERSIONS = 30


@dataclass(frozen=True)
class Update:
    branch: Branch
    title: str
    # The files that differ from the hub's.
    changes: Parcel
    # The paths at which the branch must change.
    new_paths: list[str]
    # The blob id of each other file of the branch.
    kept: dict[str, str]
    needs_a_push: bool
    notes: list[Text]

    @property
    def is_there(self) -> bool:
        """Whether each file is in the hub or in an open pull request."""
        return not self.needs_a_push and (self.branch.pull is not None or not self.changes)


def plan_update(upstream: Upstream, tip: str, hub: Hub, local: Hub, parcel: Parcel) -> Update:
    """Read the team's branch for these files, and find what it should hold afterwards.

    Each round has a branch of its own, so next week's forecast leaves this week's pull request alone.
    """
    models = sorted({model_at(hub, path) for path in parcel})
    round_id = _newest_round(hub, parcel)
    subject = round_id or "metadata"
    start_of_branch = re.sub(r"[^A-Za-z0-9_-]", "_", f"hubcheck-{team_of(models[0])}-")
    title = f"{', '.join(models)[:_LONGEST_TITLE]}: {subject}"

    # A new model's metadata may be waiting beside its first forecast.
    branch = None if round_id else upstream.branch_holding(parcel, start_of_branch, tip)
    branch = branch or upstream.read_branch(start_of_branch + subject, tip)
    metadata, notes = _metadata_to_send(upstream, tip, branch, local_metadata(parcel, local, hub))

    files, waiting = parcel | metadata, branch.waiting
    changes = {
        path: content
        for path, content in files.items()
        if not is_version(content, upstream.commits.blob_id(tip, path))
    }
    kept = {path: blob_id for path, blob_id in waiting.items() if path not in files}
    back_to_merged = [path for path in files if path in waiting and path not in changes]
    is_too_late = round_id in hub.rounds and hub.calendar.window(round_id or "").is_late(hub.calendar.now())
    if back_to_merged and branch.pull and not changes and not kept and not is_too_late:
        raise problem("back-to-merged", address=Name(branch.pull.html_url))
    new_paths = [path for path in changes if not is_version(changes[path], waiting.get(path, ABSENT))]
    new_paths += back_to_merged
    needs_a_push = bool(new_paths) or (bool(changes) and upstream.conflicts(branch, tip))
    return Update(branch, title, changes, new_paths, kept, needs_a_push, notes)


def _metadata_to_send(upstream: Upstream, tip: str, branch: Branch, own: Parcel) -> tuple[Parcel, list[Text]]:
    """Choose the team's metadata that is new or edited. A version that GitHub had before is stale."""
    commits = upstream.commits
    # A branch that was withdrawn or merged has no say.
    histories = [branch.commit, tip] if branch.commit and branch.waiting else [tip]
    chosen, notes = {}, []
    for path, content in own.items():
        held = {
            place: branch.waiting.get(place, commits.blob_id(tip, place))
            for place in metadata_paths(model_of(path))
        }
        if is_version(content, held[path]):
            if path in branch.waiting:
                chosen[path] = content
            continue
        earlier = chain.from_iterable(commits.versions_of(path, commit) for commit in histories)
        is_new = not any(held.values())
        is_stale = (is_version(content, old) for old in islice(earlier, _MOST_OLD_VERSIONS))
        if is_new or (held[path] and not any(is_stale)):
            chosen[path] = content
        else:
            notes.append(Text("submit.old-metadata", path=Name(path)))
    return chosen, notes


def _newest_round(hub: Hub, parcel: Parcel) -> str | None:
    names = [hub.paths.parse(path) for path in parcel if hub.paths.kind(path) is FileKind.FORECAST]
    return max((name.round_id for name in names if name), default=None)
