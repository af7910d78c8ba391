"""Writing a file so that a crash leaves either the old content or the new."""

import os
import re
import shutil
import time
from collections.abc import Iterable
from pathlib import Path

_DRAFT = re.compile(r"\..+\.(hubcheck|[0-9]+)\.tmp")


def is_draft(file_name: str) -> bool:
    """Say whether a file is one that a killed run has left behind."""
    return _DRAFT.fullmatch(file_name) is not None


def write_atomically(path: Path, content: bytes | str | Iterable[bytes]) -> bool:
    """Write `content` to a draft beside `path`, then rename the draft. Returns whether the file changed.

    A large file may come in parts. It then counts as changed.
    """
    if isinstance(content, str):
        content = content.encode()
    if isinstance(content, bytes):
        if _already_contains(path, content):
            return False
        content = [content]
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = usual_draft = path.with_name(f".{path.name}.hubcheck.tmp")
    if os.path.lexists(usual_draft):  # A killed run has left it, or another run is writing it.
        draft = path.with_name(f".{path.name}.{time.time_ns()}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.writelines(content)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
        usual_draft.unlink(missing_ok=True)
    return True


def _already_contains(path: Path, data: bytes) -> bool:
    if not path.is_file() or path.stat().st_size != len(data):
        return False
    return path.read_bytes() == data
