"""The one exception that users see."""

from hubcheck.texts import Text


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
