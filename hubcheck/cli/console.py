"""The user's language and terminal, whatever its encoding."""

import io
import locale
import os
import sys
import time
from dataclasses import dataclass, field

from hubcheck.report.annotations import as_warning
from hubcheck.report.terminal import Terminal
from hubcheck.texts import Text, translate

_QUIET_SECONDS = 0.5


def can_show(text: str) -> bool:
    try:
        text.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


def _language_of_locale() -> str:
    names = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    # Windows sets none of these, and calls its locale "Chinese (Simplified)_China".
    name = next(filter(None, names), None) or locale.setlocale(locale.LC_CTYPE)
    return "zh" if name.lower().startswith(("zh", "chinese")) and can_show("中") else "en"


@dataclass
class Console:
    lang: str
    _last_shown: float = field(default_factory=lambda: time.monotonic() + _QUIET_SECONDS)

    @classmethod
    def open(cls, lang: str | None) -> "Console":
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        return cls(lang or _language_of_locale())

    @property
    def terminal(self) -> Terminal:
        is_old_windows = os.name == "nt" and "WT_SESSION" not in os.environ
        is_plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb" or is_old_windows
        return Terminal(self.lang, colour=sys.stdout.isatty() and not is_plain, unicode=can_show("✓✗→"))

    def say(self, text: Text) -> None:
        print(translate(text, self.lang))

    def remark(self, text: Text) -> None:
        print(translate(text, self.lang), file=sys.stderr)

    def warn(self, text: Text) -> None:
        """In Actions it shows on the run's page, where a maintainer looks."""
        words = translate(text, self.lang)
        print(as_warning(words) if os.environ.get("GITHUB_ACTIONS") == "true" else words, file=sys.stderr)

    def progress(self, done: int, count: int) -> None:
        if not sys.stderr.isatty() or time.monotonic() < self._last_shown + 0.1 * (done < count):
            return
        self._last_shown = time.monotonic()
        line = translate(Text("report.progress", done=done, count=count), self.lang)
        print(
            f"\r{line}" if done < count else "\r" + " " * (2 * len(line)) + "\r",
            end="",
            file=sys.stderr,
            flush=True,
        )
