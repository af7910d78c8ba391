"""The mended file in the comment, for a team that uploads on GitHub's website and cannot run `fix`."""

import re
from collections.abc import Callable
from urllib.parse import quote

from hubcheck.checking.checker import CheckedFile
from hubcheck.github.evidence import Pull
from hubcheck.hub.paths import suffix_of
from hubcheck.texts import Markup, Name, Text

_TEXT_FORMATS = ("csv", "yml", "yaml")
_LARGEST_MENDED = 800_000  # In bytes. The run's page holds no more.


def mended_text(checked: CheckedFile, size: int) -> str | None:
    """Return what `fix` would make of a text file that fails, or None if it cannot help."""
    if suffix_of(checked.path) not in _TEXT_FORMATS or size > 2 * _LARGEST_MENDED:
        return None
    if checked.mend is None or not any(finding.fixable for finding in checked.report.errors):
        return None
    content = checked.mend()
    return content.decode() if len(content) <= _LARGEST_MENDED else None


def sections(mended: dict[str, str], pull: Pull, in_words: Callable[[Text], str], room: int) -> str:
    """Return a folded section for each mended file that fits in `room` bytes, and say where the rest are."""
    parts = []
    left_out = 0
    for path, content in mended.items():
        section = _section(path, content, pull, in_words)
        if len(section.encode()) <= room:
            parts.append(section)
            room -= len(section.encode())
        else:
            left_out += 1
    event = pull.remote.event
    if left_out and event.run_id and event.number == pull.number:
        address = f"{event.access.server_url}/{event.access.repository}/actions/runs/{event.run_id}"
        parts.append(in_words(Text("bot.mended.elsewhere", address=Markup(address))))
    return "\n\n".join(parts)


def _section(path: str, content: str, pull: Pull, in_words: Callable[[Text], str]) -> str:
    # No line of the content can close a fence that is longer than its longest run of backticks.
    longest_run = max(map(len, re.findall("`+", content)), default=0)
    fence = "`" * max(3, longest_run + 1)
    steps = Text("bot.mended.steps", path=Name(path), address=Markup(_editor_address(path, pull)))
    summary = f"<summary><b>🔧 {in_words(Text('bot.mended.title'))}</b></summary>"
    block = f"{fence}{suffix_of(path)}\n{content.removesuffix(chr(10))}\n{fence}"
    return f"<details>{summary}\n\n{in_words(steps)}\n\n{block}\n\n</details>"


def _editor_address(path: str, pull: Pull) -> str:
    access = pull.remote.event.access
    head = pull.api.raw_data["head"]
    fork = (head.get("repo") or {}).get("full_name")
    if not fork:
        return f"{access.server_url}/{access.repository}/pull/{pull.number}/files"
    return f"{access.server_url}/{quote(fork)}/edit/{quote(head['ref'])}/{quote(path)}"
