"""Checking all that a pull request changes. The bot and `--since` share this."""

from collections.abc import Iterator

from hubcheck.checker import CheckedFile, Checker
from hubcheck.configuration.proposal import Changes, try_configuration
from hubcheck.findings import FileReport


def check_changes(checker: Checker, changes: Changes) -> tuple[list[FileReport], Iterator[CheckedFile]]:
    """Return the reports on the configuration, and the checks of all other changed files, one at a time."""
    of_configuration = try_configuration(checker.hub.source, changes)
    reported = {report.path for report in of_configuration}
    return of_configuration, map(checker.check, [path for path in changes if path not in reported])
