"""A local git work tree, seen as the pull request that it would make."""

import datetime as dt
import io
import os
import subprocess
from contextlib import suppress
from functools import partial
from pathlib import Path

from hubcheck.errors import HubcheckError, problem
from hubcheck.files.sources import GIT_MODES, Entry, EntryKind, HubFiles, Overlay, entry_on_disk
from hubcheck.texts import Name


def _git(root: Path, *arguments: str) -> bytes:
    try:
        return subprocess.run(["git", *arguments], cwd=root, capture_output=True, check=True).stdout
    except subprocess.CalledProcessError as failure:
        raise problem("git", detail=Name(failure.stderr.decode(errors="replace").strip())) from failure
    except OSError as failure:
        raise problem("git", detail=Name(failure)) from failure


def _records(root: Path, *arguments: str) -> list[str]:
    return os.fsdecode(_git(root, *arguments)).split("\0")[:-1]


def resolve(root: Path, ref: str) -> str:
    return _git(root, "rev-parse", "--verify", "--end-of-options", f"{ref}^{{commit}}").decode().strip()


def files_at(root: Path, commit: str) -> HubFiles:
    def open_blob(blob: str) -> io.BytesIO:
        return io.BytesIO(_git(root, "cat-file", "blob", blob))

    entries = {}
    for record in _records(root, "ls-tree", "-r", "-l", "-z", commit):
        facts, path = record.split("\t", 1)
        mode, _, blob, size = facts.split()
        kind = GIT_MODES.get(mode, EntryKind.FILE)
        entries[path] = Entry(int(size) if size.isdigit() else 0, partial(open_blob, blob), kind)
    return Overlay(None, entries)


def merge_times(root: Path, folders: list[str]) -> dict[str, dt.datetime]:
    """When each file last changed on this branch. Nothing where the history is absent or cut short."""
    times: dict[str, dt.datetime] = {}
    with suppress(HubcheckError):
        if _git(root, "rev-parse", "--is-shallow-repository").strip() == b"false":
            options = [
                "--first-parent",
                "--no-renames",
                "--relative",
                "--name-only",
                "--format=%x01%ct",
                "-z",
            ]
            for commit in reversed(
                os.fsdecode(_git(root, "log", *options, "--", *folders)).split("\x01")[1:]
            ):
                seconds, *paths = (part.strip("\n") for part in commit.split("\0"))
                times |= dict.fromkeys(paths, dt.datetime.fromtimestamp(int(seconds), dt.UTC))
    return times


def changes_since(root: Path, commit: str) -> dict[str, Entry | None]:
    """All that differs from where this branch left `commit`, committed or not. None is a deletion."""
    fork_point = _git(root, "merge-base", commit, "HEAD").decode().strip()
    changed = _records(root, "diff", "--name-only", "--no-renames", "--relative", "-z", fork_point, "--")
    untracked = _records(root, "ls-files", "--others", "--exclude-standard", "-z")
    paths = sorted({path.rstrip("/") for path in changed + untracked})
    submodule = Entry(0, io.BytesIO, EntryKind.SUBMODULE)
    return {
        path: entry_on_disk(root / path) or (submodule if (root / path / ".git").exists() else None)
        for path in paths
    }
