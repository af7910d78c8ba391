"""The site's folder. A build removes what an earlier build wrote and it did not, and touches nothing else."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from hubcheck.files.atomic import write_atomically

# Lists the files that the dashboard has written.
_LIST = "hubcheck-files.txt"
_HEADING = "# What `hubcheck dashboard` wrote here. It removes these when they are no longer needed."
# Earlier releases kept no list. Their parts are known by their place and their first words.
_OLD_PARTS = ("rounds/*.js", "scores/*.js", "series/*.js")
_START_OF_OLD_PART = b"HUB.parts["


@dataclass
class SiteFolder:
    root: Path
    _written: set[str] = field(default_factory=set)

    def write(self, path: str, content: bytes | str | Iterable[bytes]) -> None:
        write_atomically(self.root / path, content)
        self._written.add(path)

    def remove_the_rest(self) -> None:
        """Remove the earlier builds' other files, and list this build's."""
        for path in self._written_earlier() - self._written:
            file = self.root / path
            if file.parent.resolve().is_relative_to(self.root.resolve()) and file.is_file():
                file.unlink()
        write_atomically(self.root / _LIST, "\n".join([_HEADING, *sorted(self._written), ""]))

    def _written_earlier(self) -> set[str]:
        listed = (
            (self.root / _LIST).read_text("utf-8", "replace").splitlines()
            if (self.root / _LIST).is_file()
            else []
        )
        if listed[:1] == [_HEADING]:
            return set(listed[1:])
        old_parts = [file for pattern in _OLD_PARTS for file in self.root.glob(pattern) if file.is_file()]
        return {
            file.relative_to(self.root).as_posix()
            for file in old_parts
            if file.read_bytes().startswith(_START_OF_OLD_PART)
        }
