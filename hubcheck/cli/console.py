"""Printing in the user's language, on a terminal of any encoding."""

import io
import locale
import os
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass, field

from hubcheck.findings import FileReport, Report, translated
from hubcheck.report.actions import as_warning
from hubcheck.report.terminal import Terminal
from hubcheck.texts import Text, translate

# A command that ends within this time shows no progress.
_QUIET_SECONDS = 0.5
_SECONDS_BETWEEN_UPDATES = 0.1


def can_show(text: str) -> bool:
    """Say whether the encoding of standard output has every character of `text`."""
    try:
        text.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


def use_utf_8() -> None:
    """Print UTF-8 from now on, whatever the console's encoding. Programs read CSV and JSON as that."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")


def _locale_name() -> str:
    """Return the name of the user's locale, such as `zh_CN.UTF-8`."""
    for variable in ("LC_ALL", "LC_MESSAGES", "LANG"):
        name = os.environ.get(variable)
        if name:
            return name
    # Windows sets none of these. Its names are like "Chinese (Simplified)_China".
    return locale.setlocale(locale.LC_CTYPE)


def _language_of_locale() -> str:
    """Choose Chinese if the locale is Chinese and the terminal can show it. Otherwise choose English."""
    name = _locale_name().lower()
    is_chinese = name.startswith(("zh", "chinese"))
    if is_chinese and can_show("中"):
        return "zh"
    return "en"


def _should_use_colour() -> bool:
    """Say whether standard output can show colour, and the user has not switched it off."""
    if os.environ.get("NO_COLOR"):
        return False
    if os.environ.get("TERM") == "dumb":
        return False
    # Of the consoles on Windows, only Windows Terminal sets WT_SESSION.
    if os.name == "nt" and "WT_SESSION" not in os.environ:
        return False
    return sys.stdout.isatty()


@dataclass
class Console:
    """Where a command prints its results, remarks and progress."""

    lang: str
    # When progress was last shown. It starts in the future, which delays the first update.
    _last_shown: float = field(default_factory=lambda: time.monotonic() + _QUIET_SECONDS)

    @classmethod
    def open(cls, lang: str | None) -> "Console":
        """Return a console in `lang`, or else in the locale's language."""
        # A character that the encoding lacks is printed as an escape, and raises no error.
        lang = lang or _language_of_locale()
        # On Windows a pipe has the system's code page. Where that has no Chinese, only UTF-8 can be read.
        needs_utf_8 = lang == "zh" and not can_show("中")
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                encoding = "utf-8" if needs_utf_8 and not stream.isatty() else None
                stream.reconfigure(encoding=encoding, errors="backslashreplace")
        return cls(lang)

    @property
    def terminal(self) -> Terminal:
        """Return a renderer of reports that uses only what standard output can show."""
        return Terminal(self.lang, colour=_should_use_colour(), unicode=can_show("✓✗→"))

    def say(self, text: Text) -> None:
        """Print to standard output."""
        print(translate(text, self.lang))

    def say_all(self, texts: Iterable[Text]) -> None:
        """Print each line as it comes."""
        for text in texts:
            self.say(text)

    def say_what_is_left(self, report: FileReport) -> None:
        (in_language,) = translated(Report((report,)), self.lang).files
        for line in self.terminal.what_is_left(in_language):
            print(line)

    def say_section(self, heading: Text, texts: list[Text], *, are_warnings: bool = False) -> None:
        """Print some lines under a heading. Without lines, print nothing."""
        if not texts:
            return
        stream = sys.stderr if are_warnings else sys.stdout
        print(f"== {translate(heading, self.lang)}", file=stream)
        for text in texts:
            (self.warn if are_warnings else self.say)(text)
        # In a log, the two streams must not overtake each other.
        stream.flush()

    def remark(self, text: Text) -> None:
        """Print to standard error."""
        print(translate(text, self.lang), file=sys.stderr)

    def warn(self, text: Text) -> None:
        """Print a warning to standard error. In GitHub Actions, it also shows on the run's page."""
        words = translate(text, self.lang)
        if os.environ.get("GITHUB_ACTIONS") == "true":
            words = as_warning(words)
        print(words, file=sys.stderr)

    def progress(self, done: int, count: int) -> None:
        """Show on one line of a terminal how much is done. Erase the line when all is done."""
        if not sys.stderr.isatty():
            return
        is_finished = done >= count
        next_update = self._last_shown
        if not is_finished:
            next_update += _SECONDS_BETWEEN_UPDATES
        if time.monotonic() < next_update:
            return
        self._last_shown = time.monotonic()

        line = translate(Text("report.progress", done=done, count=count), self.lang)
        if is_finished:
            width = 2 * len(line)  # A Chinese character takes two columns.
            line = " " * width + "\r"
        print(f"\r{line}", end="", file=sys.stderr, flush=True)
