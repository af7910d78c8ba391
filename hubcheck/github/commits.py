"""Files at a commit, read as blobs. Nothing is checked out, and no link is followed."""

import base64
import hashlib
import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from github.Repository import Repository

from hubcheck.deadline.evidence import ABSENT
from hubcheck.files.sources import GIT_MODES, Entry, EntryKind
from hubcheck.github.connection import unless_absent

_MOST_BYTES_KEPT = 300_000_000


def blob_id_of(content: bytes, like: str) -> str:
    """Return git's id for these bytes, in a repository whose ids are as long as `like`."""
    algorithm = "sha1" if len(like) == 40 else "sha256"
    return hashlib.new(algorithm, b"blob %d\0" % len(content) + content).hexdigest()


def is_version(content: bytes, blob_id: str) -> bool:
    """Say whether a file on disk is this version, but for the line ends that a checkout may have changed."""
    spellings = (content, content.replace(b"\r\n", b"\n"))
    return any(blob_id_of(spelling, like=blob_id) == blob_id for spelling in spellings)


def entry_is_version(entry: Entry | None, blob_id: str) -> bool:
    """Say whether a path holds this version. ABSENT asks whether it holds nothing."""
    if entry is None or blob_id == ABSENT:
        return entry is None and blob_id == ABSENT
    return entry.is_file and is_version(entry.read(), blob_id)


class _Element(NamedTuple):
    sha: str
    mode: str
    type: str
    size: int


class _Tree(NamedTuple):
    elements: dict[str, _Element]
    is_truncated: bool


@dataclass(frozen=True)
class Commits:
    """The commits of a repository on GitHub. Nothing is asked for twice."""

    repository: Repository
    _trees: dict[tuple[str, bool], _Tree] = field(default_factory=dict)
    _blobs: dict[str, bytes] = field(default_factory=dict)
    _fork_points: dict[tuple[str, str], str | None] = field(default_factory=dict)

    def blob_id(self, commit: str, path: str) -> str:
        """Return the id of a file's version. Equal ids are equal bytes."""
        element = self._find(commit, path)
        return element.sha if element else ABSENT

    def entry(self, commit: str, path: str) -> Entry | None:
        element = self._find(commit, path)
        if element is None:
            return None
        kind = GIT_MODES.get(element.mode, EntryKind.FILE)
        return Entry(element.size, partial(self._open, element.sha), kind)

    def paths_under(self, commit: str, folder: str) -> list[str]:
        """Return the sorted paths of all files below a folder, at any depth."""
        tree = self._tree(commit, recursive=True)
        prefix = ""
        if tree.is_truncated:
            element = self._find_folder_by_folder(commit, folder)
            if element is None or element.type != "tree":
                return []
            tree, prefix = self._tree(element.sha, recursive=True), f"{folder}/"
        paths = [prefix + path for path, element in tree.elements.items() if element.type != "tree"]
        return sorted(path for path in paths if path.startswith(f"{folder}/"))

    def fork_point(self, base: str, commit: str) -> str | None:
        """Return the commit at which `commit` left `base`, or None if GitHub does not tell."""
        if (base, commit) not in self._fork_points:
            ancestor = None
            with unless_absent():
                ancestor = self.repository.compare(base, commit).merge_base_commit
            self._fork_points[base, commit] = ancestor.sha if ancestor else None
        return self._fork_points[base, commit]

    def differences(self, old: str, new: str) -> list[str] | None:
        """Return the paths at which two commits differ, or None if one has more files than GitHub lists."""
        trees = [self._tree(commit, recursive=True) for commit in (old, new)]
        if any(tree.is_truncated for tree in trees):
            return None
        in_one_only = trees[0].elements.items() ^ trees[1].elements.items()
        return sorted({path for path, element in in_one_only if element.type != "tree"})

    def changes(self, base: str, commit: str) -> list[str]:
        """Return the paths that `commit` has changed since it left `base`."""
        paths = self.differences(self.fork_point(base, commit) or base, commit)
        if paths is None:
            return [file.filename for file in self.repository.compare(base, commit).files]
        return paths

    def versions_of(self, path: str, commit: str) -> Iterator[str]:
        """Yield the blob id of each version that a file has had up to a commit, newest first."""
        for change in self.repository.get_commits(sha=commit, path=path):
            yield self.blob_id(change.sha, path)

    def _find(self, commit: str, path: str) -> _Element | None:
        tree = self._tree(commit, recursive=True)
        element = tree.elements.get(path)
        if element is None and tree.is_truncated:
            element = self._find_folder_by_folder(commit, path)
        if element is None or element.type == "tree":
            return None
        return element

    def _find_folder_by_folder(self, commit: str, path: str) -> _Element | None:
        *folders, name = path.split("/")
        tree_id = commit
        for folder in folders:
            element = self._tree(tree_id, recursive=False).elements.get(folder)
            if element is None or element.type != "tree":
                return None
            tree_id = element.sha
        return self._tree(tree_id, recursive=False).elements.get(name)

    def _tree(self, sha: str, *, recursive: bool) -> _Tree:
        if (sha, recursive) not in self._trees:
            # GitHub takes any value of `recursive`, even false, for true.
            tree = self.repository.get_git_tree(sha, True) if recursive else self.repository.get_git_tree(sha)
            # PyGithub's own objects would be slow for the thousands of files of a large hub.
            elements = {
                listed["path"]: _Element(
                    listed["sha"], listed["mode"], listed["type"], listed.get("size") or 0
                )
                for listed in tree.raw_data["tree"]
            }
            self._trees[sha, recursive] = _Tree(elements, bool(tree.raw_data.get("truncated")))
        return self._trees[sha, recursive]

    def _open(self, sha: str) -> io.BytesIO:
        if sha not in self._blobs:
            if sum(map(len, self._blobs.values())) > _MOST_BYTES_KEPT:
                self._blobs.clear()
            self._blobs[sha] = base64.b64decode(self.repository.get_git_blob(sha).content)
        return io.BytesIO(self._blobs[sha])
