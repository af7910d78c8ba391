"""How much of a stranger's file is read at all."""

from pydantic import BaseModel, ConfigDict, PositiveInt

from hubcheck.findings import Place, Unreadable, error
from hubcheck.texts import Name


class Limits(BaseModel):
    """The `limits` of hubcheck.yml."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    bytes: PositiveInt = 2_000_000_000
    rows: PositiveInt = 20_000_000
    columns: PositiveInt = 100
    cell_length: PositiveInt = 1_000
    unlisted_values: PositiveInt = 10_000
    yaml_bytes: PositiveInt = 100_000
    yaml_depth: PositiveInt = 20
    yaml_aliases: PositiveInt = 100
    pull_request_files: PositiveInt = 500

    def enforce(self, name: str, found: int, place: Place | None = None) -> None:
        if found > getattr(self, name):
            raise self.exceeded(name, place)

    def exceeded(self, name: str, place: Place | None = None, column: str | None = None) -> Unreadable:
        limit, setting = getattr(self, name), Name(f"limits.{name}")
        return Unreadable(error(f"limit.{name}", place, column=column, limit=limit, setting=setting))
