"""Files at a commit, read as blobs. Nothing is checked out, and no link is followed."""

import base64
import hashlib
import io
from dataclasses import dataclass, field
from functools import partial

from github.GitTreeElement import GitTreeElement
from github.Repository import Repository

from hubcheck.files.sources import GIT_MODES, Entry, EntryKind

_MOST_BYTES_KEPT = 300_000_000


def blob_id_of(content: bytes, like: str) -> str:
    """Git's id for these bytes, in a repository whose ids are as long as `like`."""
    return hashlib.new(
        "sha1" if len(like) == 40 else "sha256", b"blob %d\0" % len(content) + content
    ).hexdigest()


@dataclass
class Commits:
    repository: Repository
    _trees: dict[tuple[str, bool], tuple[dict[str, GitTreeElement], bool]] = field(default_factory=dict)
    _blobs: dict[str, bytes] = field(default_factory=dict)
    _fork_points: dict[str, str | None] = field(default_factory=dict)

    def blob_id(self, commit: str, path: str) -> str:
        """Equal ids are equal bytes. An absent file has the empty id."""
        element = self._find(commit, path)
        return element.sha if element else ""

    def entry(self, commit: str, path: str) -> Entry | None:
        element = self._find(commit, path)
        if element is None:
            return None
        return Entry(
            element.size or 0, partial(self._open, element.sha), GIT_MODES.get(element.mode, EntryKind.FILE)
        )

    def fork_point(self, base: str, commit: str) -> str | None:
        """Where `commit` left `base`."""
        if commit not in self._fork_points:
            ancestor = self.repository.compare(base, commit).merge_base_commit
            self._fork_points[commit] = ancestor.sha if ancestor else None
        return self._fork_points[commit]

    def _find(self, commit: str, path: str) -> GitTreeElement | None:
        elements, is_truncated = self._tree(commit, recursive=True)
        element = elements.get(path)
        if element is None and is_truncated:
            tree: str | None = commit
            for name in path.split("/"):
                element = self._tree(tree, recursive=False)[0].get(name) if tree else None
                tree = element.sha if element and element.type == "tree" else None
        return element if element and element.type != "tree" else None

    def _tree(self, sha: str, *, recursive: bool) -> tuple[dict[str, GitTreeElement], bool]:
        if (sha, recursive) not in self._trees:
            # GitHub takes any value of `recursive`, even false, for true.
            tree = self.repository.get_git_tree(sha, True) if recursive else self.repository.get_git_tree(sha)
            self._trees[sha, recursive] = (
                {element.path: element for element in tree.tree},
                bool(tree.truncated),
            )
        return self._trees[sha, recursive]

    def _open(self, sha: str) -> io.BytesIO:
        if sha not in self._blobs:
            if sum(map(len, self._blobs.values())) > _MOST_BYTES_KEPT:
                self._blobs.clear()
            self._blobs[sha] = base64.b64decode(self.repository.get_git_blob(sha).content)
        return io.BytesIO(self._blobs[sha])
