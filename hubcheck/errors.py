"""The one exception that users see."""

import os
import sys

from hubcheck.texts import Name, Text


class HubcheckError(ValueError):
    """hubcheck could not do its job. It is never the fault of a submitted file."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


class NothingYet(HubcheckError):
    """A step lacks its input, as in a young hub or a week without forecasts. The weekly run goes on."""


def nothing_yet(key: str, /, **values: object) -> NothingYet:
    return NothingYet(Text(f"problem.{key}", **values))


def problem(key: str, /, **values: object) -> HubcheckError:
    """Make the exception for the text `key` of problems.toml."""
    return HubcheckError(Text(f"problem.{key}", **values))


def as_hubcheck_error(failure: Exception) -> HubcheckError:
    """Turn any exception into a sentence for the user. HUBCHECK_DEBUG lets a bug through."""
    if isinstance(failure, HubcheckError):
        return failure
    # Windows lets nobody replace a file that another program holds open.
    if isinstance(failure, PermissionError) and sys.platform == "win32":
        return problem("locked", path=Name(failure.filename2 or failure.filename))
    if isinstance(failure, OSError):
        return problem("system", detail=Name(failure))
    if os.environ.get("HUBCHECK_DEBUG"):
        raise failure
    detail = f"{type(failure).__name__}: {failure}"
    return problem("bug", detail=Name(detail))
