"""Writing a file so that a crash leaves either the old content or the new."""

import os
import re
import shutil
import time
from pathlib import Path

_DRAFT = re.compile(r"\..+\.(hubcheck|[0-9]+)\.tmp")
_BYTES_AT_A_TIME = 1 << 20


def is_draft(file_name: str) -> bool:
    """Say whether a file is one that a killed run has left behind."""
    return _DRAFT.fullmatch(file_name) is not None


def write_atomically(path: Path, content: bytes | str) -> bool:
    """Write `content` to a draft beside `path`, then rename the draft. Returns whether the file changed."""
    data = content.encode() if isinstance(content, str) else content
    if _already_contains(path, data):
        return False
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = usual_draft = path.with_name(f".{path.name}.hubcheck.tmp")
    if os.path.lexists(usual_draft):  # A killed run has left it, or another run is writing it.
        draft = path.with_name(f".{path.name}.{time.time_ns()}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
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
    with path.open("rb") as stream:
        starts = range(0, len(data), _BYTES_AT_A_TIME)
        return all(
            stream.read(_BYTES_AT_A_TIME) == data[start : start + _BYTES_AT_A_TIME] for start in starts
        )
