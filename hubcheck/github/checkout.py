"""The default branch, as the job has it on disk. What a sparse checkout left out is fetched when read."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

from hubcheck.errors import HubcheckError
from hubcheck.files import git
from hubcheck.files.sources import Entry, Folder
from hubcheck.github.commits import Commits, entry_is_version

_MOST_REQUESTED = 10


@dataclass(frozen=True)
class Checkout:
    root: Path
    commits: Commits
    # The files that were left out, and that git has fetched since.
    _fetched: set[str] = field(default_factory=set)

    @cached_property
    def _tracked(self) -> dict[str, git.Tracked]:
        return git.tracked_files(self.root)

    def get(self, path: str) -> Entry | None:
        tracked = self._tracked.get(path)
        if tracked and tracked.is_left_out:
            entry = self.commits.entry(self._commit, path)
            if entry and path in self._fetched:
                return replace(entry, open=partial(git.open_blob, self.root, tracked.blob_id))
            return entry
        return Folder(self.root).get(path)

    def under(self, folder: str) -> list[str]:
        left_out = [path for path, tracked in self._tracked.items() if tracked.is_left_out]
        below = [path for path in left_out if path.startswith(f"{folder}/")]
        return sorted({*Folder(self.root).under(folder), *below})

    def within_reach(self, paths: list[str]) -> list[str]:
        """Have git fetch these files, which GitHub counts as no request. If it cannot, keep only a few."""
        left_out = [path for path in paths if path in self._tracked and self._tracked[path].is_left_out]
        if len(left_out) <= _MOST_REQUESTED:
            return paths
        try:
            git.fetch_blobs(self.root, [self._tracked[path].blob_id for path in left_out])
        except HubcheckError:  # As in a private repository, for which the job keeps no credentials.
            return [path for path in paths if path not in left_out[_MOST_REQUESTED:]]
        self._fetched.update(left_out)
        return paths

    def holds(self, path: str, blob_id: str) -> bool:
        """Say whether the default branch has this version of a file. ABSENT asks whether it has none."""
        if path in self._tracked:
            return self._tracked[path].blob_id == blob_id
        return entry_is_version(self.get(path), blob_id)

    @cached_property
    def _commit(self) -> str:
        return git.resolve(self.root, "HEAD")
