"""admin.json of the hubverse, versions 2 to 6."""

from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field

from hubcheck.hub.tasks import Config, FileFormat
from hubcheck.texts import Text


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(Text("unusable.zone", found=name)) from None
    return name


class Admin(Config):
    name: str
    file_format: list[FileFormat] = Field(min_length=1)
    timezone: Annotated[str, AfterValidator(_known_zone)]
    model_output_dir: str = Field("model-output", pattern=r"^[^{}\x00]*$")
    # Only to describe the hub's own models, so any form will do.
    maintainer: Any = ""
    contact: Any = None
    repository: Any = None
    repository_url: Any = None

    @property
    def website(self) -> str | None:
        if isinstance(self.repository, dict):
            return f"https://github.com/{self.repository.get('owner')}/{self.repository.get('name')}"
        if isinstance(self.repository_url, str):
            return self.repository_url
        return None

    @property
    def repository_name(self) -> str:
        """The repository's name without its owner, or an empty text."""
        return (self.website or "").rstrip("/").rpartition("/")[2]
