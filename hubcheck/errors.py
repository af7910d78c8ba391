"""The one exception that users see."""

from hubcheck.texts import Text


class HubcheckError(ValueError):
    """hubcheck could not do its job. It is never the fault of a submitted file."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


def problem(key: str, /, **values: object) -> HubcheckError:
    """Make the exception for the text `key` of problems.toml."""
    return HubcheckError(Text(f"problem.{key}", **values))
