"""Small CSV files with one header, joined end to end. Reading one table is much quicker than reading many."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hubcheck.files.sources import Entry

_MOST_BYTES = 200_000_000


class Joined(NamedTuple):
    entry: Entry
    # No file has more rows than lines. So if the totals agree, each file has a row for each line.
    line_counts: list[int]


def join_csv(entries: Sequence[Entry]) -> Joined | None:
    """Return the files under one header, or None if they differ in it, or are too large or odd to join."""
    if sum(entry.size for entry in entries) > _MOST_BYTES:
        return None
    parts: list[bytes | memoryview] = []
    line_counts = []
    for entry in entries:
        content = entry.read()
        if not content.endswith(b"\n"):
            content += b"\n"
        header = content[: content.index(b"\n") + 1]
        parts = parts or [header]
        has_lone_returns = b"\r" in content and content.count(b"\r") != content.count(b"\r\n")
        if header != parts[0] or header == content or has_lone_returns:
            return None
        parts.append(memoryview(content)[len(header) :])
        line_counts.append(int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n"))) - 1)
    return Joined(Entry.holding(b"".join(parts)), line_counts)
