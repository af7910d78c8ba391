"""How much of a stranger's file is read at all."""

from pydantic import BaseModel, ConfigDict, PositiveInt

from hubcheck.findings import PastLimit, Place, error
from hubcheck.texts import Name

# The catalogue key of the message for each field of `Limits`.
_MESSAGE_KEYS = {
    "bytes": "limit.bytes",
    "rows": "limit.rows",
    "columns": "limit.columns",
    "cell_length": "limit.cell_length",
    "unlisted_values": "limit.unlisted_values",
    "workbook_bytes": "limit.workbook_bytes",
    "yaml_bytes": "limit.yaml_bytes",
    "yaml_depth": "limit.yaml_depth",
    "yaml_aliases": "limit.yaml_aliases",
    "pull_request_files": "limit.pull_request_files",
}


class Limits(BaseModel):
    """The `limits` of hubcheck.yml."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    bytes: PositiveInt = 2_000_000_000
    rows: PositiveInt = 20_000_000
    columns: PositiveInt = 100
    cell_length: PositiveInt = 1_000
    unlisted_values: PositiveInt = 10_000
    workbook_bytes: PositiveInt = 50_000_000
    yaml_bytes: PositiveInt = 100_000
    yaml_depth: PositiveInt = 20
    yaml_aliases: PositiveInt = 100
    pull_request_files: PositiveInt = 500

    def enforce(self, name: str, found: int, place: Place | None = None) -> None:
        """Raise PastLimit if `found` is above the limit called `name`."""
        if found > getattr(self, name):
            raise self.exceeded(name, place)

    def exceeded(self, name: str, place: Place | None = None, column: str | None = None) -> PastLimit:
        """Return the exception that reports the limit called `name`, for the caller to raise."""
        limit = getattr(self, name)
        setting = Name(f"limits.{name}")
        return PastLimit(error(_MESSAGE_KEYS[name], place, column=column, limit=limit, setting=setting))
