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
    # Version 2 lists the hub's own baselines and ensembles.
    hub_models: Any = None

    @property
    def own_models(self) -> dict[str, str]:
        """The `model_type` of each of `hub_models`, by its name."""
        entries = self.hub_models if isinstance(self.hub_models, list) else []
        return {
            f"{entry.get('team_abbr')}-{entry.get('model_abbr')}": str(entry.get("model_type"))
            for entry in entries
            if isinstance(entry, dict)
        }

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
