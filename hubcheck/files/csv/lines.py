"""A file's lines, found in its bytes. Only those that are asked for become Python's text."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import overload

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hubcheck.columns import Mask, to_mask


class Lines(Sequence[str]):
    """The lines of UTF-8 text, without their ends."""

    def __init__(self, content: bytes) -> None:
        if b"\r" in content:
            content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        self._content = content if content.endswith(b"\n") else content + b"\n"
        line_ends = np.flatnonzero(np.frombuffer(self._content, np.uint8) == ord("\n"))
        # Where each line starts, and last where the text ends.
        self._starts = np.append(0, line_ends + 1).astype(np.int64).data

    def __len__(self) -> int:
        return len(self._starts) - 1

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        return self._content[self._starts[index] : self._starts[index + 1] - 1].decode()

    def bytes_between(self, start: int, end: int) -> memoryview:
        """Return the lines from index `start` up to `end`, with their line feeds."""
        return memoryview(self._content)[self._starts[start] : self._starts[end]]

    def are_plain_rows(self, separator: str, width: int) -> Mask:
        """Mark the lines of `width` cells that every reader splits alike, and that are no conflict marker."""
        between = re.escape(separator) if separator == "|" else separator
        cell = f'(?:[^"{separator}\\n]*|"[^"\\n]*")'
        pattern = f"^{cell}(?:{between}{cell}){{{width - 1}}}\\n$"
        buffers = [None, pa.py_buffer(self._starts), pa.py_buffer(self._content)]
        lines = pa.Array.from_buffers(pa.large_binary(), len(self), buffers)
        first_bytes = np.frombuffer(self._content, np.uint8)[np.asarray(self._starts)[:-1]]
        starts_oddly = np.isin(first_bytes, list(b"\n<=>|"))
        halves = [lines[: len(lines) // 2], lines[len(lines) // 2 :]]
        with ThreadPoolExecutor(len(halves)) as pool:
            matches = pool.map(lambda half: to_mask(pc.match_substring_regex(half, pattern)), halves)
        return np.asarray(np.concatenate(list(matches)) & ~starts_oddly)
