"""The default branch, as the job has it on disk. What a sparse checkout left out is fetched when read."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from hubcheck.files import git
from hubcheck.files.sources import Entry, Folder
from hubcheck.github.commits import Commits, entry_is_version


@dataclass(frozen=True)
class Checkout:
    root: Path
    commits: Commits

    @cached_property
    def _tracked(self) -> dict[str, git.Tracked]:
        return git.tracked_files(self.root)

    def get(self, path: str) -> Entry | None:
        tracked = self._tracked.get(path)
        if tracked and tracked.is_left_out:
            return self.commits.entry(self._commit, path)
        return Folder(self.root).get(path)

    def under(self, folder: str) -> list[str]:
        left_out = [path for path, tracked in self._tracked.items() if tracked.is_left_out]
        below = [path for path in left_out if path.startswith(f"{folder}/")]
        return sorted({*Folder(self.root).under(folder), *below})

    def holds(self, path: str, blob_id: str) -> bool:
        """Say whether the default branch has this version of a file. ABSENT asks whether it has none."""
        if path in self._tracked:
            return self._tracked[path].blob_id == blob_id
        return entry_is_version(self.get(path), blob_id)

    @cached_property
    def _commit(self) -> str:
        return git.resolve(self.root, "HEAD")
