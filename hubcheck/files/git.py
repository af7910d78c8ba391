"""A local git work tree, seen as the pull request that it would make."""

import datetime as dt
import io
import os
import subprocess
from functools import partial
from pathlib import Path
from typing import NamedTuple

from hubcheck.errors import HubcheckError, problem
from hubcheck.files.sources import GIT_MODES, Entry, EntryKind, HubFiles, Overlay, entry_on_disk
from hubcheck.texts import Name

# Starts each commit in the output of `git log`, where NUL already separates the paths.
_COMMIT_START = "\x01"


def _git(root: Path, *arguments: str) -> bytes:
    """Run git in `root` and return its output. Raises HubcheckError if it fails or is not installed."""
    try:
        result = subprocess.run(["git", *arguments], cwd=root, capture_output=True, check=True)
    except subprocess.CalledProcessError as failure:
        complaint = failure.stderr.decode(errors="replace").strip()
        raise problem("git", detail=Name(complaint)) from failure
    except OSError as failure:
        raise problem("git", detail=Name(failure)) from failure
    return result.stdout


def _git_line(root: Path, *arguments: str) -> str:
    return _git(root, *arguments).decode().strip()


def _git_records(root: Path, *arguments: str) -> list[str]:
    """Run a git command that has `-z`, and return the records, each of which it ends with a NUL."""
    output = os.fsdecode(_git(root, *arguments))
    return output.split("\0")[:-1]


def resolve(root: Path, ref: str) -> str:
    """Return the hash of the commit that a branch, tag or other reference names."""
    return _git_line(root, "rev-parse", "--verify", "--end-of-options", ref + "^{commit}")


def open_blob(root: Path, blob_id: str) -> io.BytesIO:
    try:
        return io.BytesIO(_git(root, "cat-file", "blob", blob_id))
    except HubcheckError:
        raise problem("no-blob", blob=Name(blob_id[:7])) from None


def fetch_blobs(root: Path, blob_ids: list[str]) -> None:
    """Bring into a partial clone, at one go, files that it was made without. Raises HubcheckError."""
    settings = ["-c", "fetch.negotiationAlgorithm=noop", "-c", "credential.interactive=false"]
    _git(
        root,
        *settings,
        "fetch",
        "--no-tags",
        "--no-write-fetch-head",
        "--filter=blob:none",
        "origin",
        *blob_ids,
    )


def files_at(root: Path, commit: str) -> HubFiles:
    """Return the files as they are in `commit`. Each is read from git only when it is opened."""
    entries = {}
    for record in _git_records(root, "ls-tree", "-r", "-l", "-z", commit):
        details, path = record.split("\t", 1)
        mode, _, blob, listed_size = details.split()
        kind = GIT_MODES.get(mode, EntryKind.FILE)
        size = int(listed_size) if listed_size.isdigit() else 0  # A submodule's size is listed as "-".
        entries[path] = Entry(size, partial(open_blob, root, blob), kind)
    return Overlay(None, entries)


class Tracked(NamedTuple):
    blob_id: str
    # Whether a sparse checkout has kept it off the disk.
    is_left_out: bool


def tracked_files(root: Path) -> dict[str, Tracked]:
    """Return the files of the checkout in `root`, without reading any. Outside git there are none."""
    if not (root / ".git").exists():
        return {}
    files = {}
    for record in _git_records(root, "ls-files", "--stage", "-t", "-z"):
        details, path = record.split("\t", 1)
        tag, _, blob_id, _ = details.split()
        files[path] = Tracked(blob_id, is_left_out=tag == "S")
    return files


def merge_times(root: Path, folders: list[str]) -> dict[str, dt.datetime]:
    """Return when each file in `folders` last changed on this branch.

    The result is empty if there is no git history, or only part of it, as in a shallow clone.
    """
    options = ["--first-parent", "--no-renames", "--relative", "--name-only", "--format=%x01%ct", "-z"]
    times = {}
    for timestamp, paths in reversed(_log(root, options, folders)):
        committed_at = dt.datetime.fromtimestamp(int(timestamp), dt.UTC)
        for path in paths:
            times[path] = committed_at
    return times


def changes_since(root: Path, commit: str) -> dict[str, Entry | None]:
    """Return the files that differ from where this branch left `commit`, committed or not.

    A deleted file has None for its entry. A file that `commit` has just so is no change.
    """
    fork_point = _git_line(root, "merge-base", commit, "HEAD")
    diff = ["diff", "--name-only", "--no-renames", "--relative", "-z"]
    changed = set(_git_records(root, *diff, fork_point, "--")) & set(_git_records(root, *diff, commit, "--"))
    untracked = _git_records(root, "ls-files", "--others", "--exclude-standard", "-z")
    # Git lists a repository inside this one as a folder, with a final slash.
    paths = {path.rstrip("/") for path in [*changed, *untracked]}
    return {path: _entry_in_work_tree(root / path) for path in sorted(paths)}


def _entry_in_work_tree(path: Path) -> Entry | None:
    entry = entry_on_disk(path)
    if entry is None and (path / ".git").exists():
        return Entry(0, io.BytesIO, EntryKind.SUBMODULE)
    return entry


def merged_paths(root: Path, folders: list[str]) -> set[str] | None:
    """Return the files in `folders` that the hub has, as far as this clone knows. None outside git."""
    if not (root / ".git").exists():
        return None
    try:
        remote_heads = _git_line(root, "for-each-ref", "--format=%(refname)", "refs/remotes/*/HEAD").split()
        # In a fork, the hub itself is usually called upstream.
        upstream = [ref for ref in remote_heads if "/upstream/" in ref]
        ref = [*upstream, *remote_heads, "HEAD"][0]
        return set(_git_records(root, "ls-tree", "-r", "--name-only", "-z", ref, "--", *folders))
    except HubcheckError:
        return None


def commits_by_path(root: Path, folders: list[str], *, as_merged: bool = False) -> dict[str, list[str]]:
    """Return the commits that wrote each file in `folders`, newest first. Without a whole history, none.

    With `as_merged`, they are the commits that brought each version to this branch.
    """
    options = ["--no-renames", "--relative", "--name-only", "--diff-filter=AM", "--format=%x01%H", "-z"]
    commits: dict[str, list[str]] = {}
    for commit, paths in _log(root, [*options, "--first-parent"] if as_merged else options, folders):
        for path in paths:
            commits.setdefault(path, []).append(commit)
    return commits


def _log(root: Path, options: list[str], folders: list[str]) -> list[tuple[str, list[str]]]:
    """Return each commit's line and its paths. There are none outside git, or in a shallow clone."""
    try:
        has_full_history = _git_line(root, "rev-parse", "--is-shallow-repository") == "false"
        log = os.fsdecode(_git(root, "log", *options, "--", *folders)) if has_full_history else ""
    except HubcheckError:
        return []
    commits = [[field.strip("\n") for field in commit.split("\0")] for commit in log.split(_COMMIT_START)[1:]]
    return [(line, paths) for line, *paths in commits]
