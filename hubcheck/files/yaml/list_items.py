"""Finding an item of a list that lacks its dash, such as a model's second contributor."""

import re
from collections.abc import Collection
from dataclasses import dataclass

_KEY_LINE = re.compile(r"(?P<indent> *)(?P<dash>- *)?(?P<content>(?P<key>\w+):(\s.*)?)", re.DOTALL)


@dataclass
class ListItem:
    """The item that the lines so far have begun."""

    # The key that stands beside its dash, and how that line starts.
    first_key: str | None = None
    start: str = ""
    # Whether its dash was missing, so that its further keys may be indented wrongly too.
    is_out_of_line: bool = False

    def take(self, line: str, top_keys: Collection[str]) -> tuple[str, bool]:
        """Return a line as it should be, and whether it starts an item without a proper dash."""
        match = _KEY_LINE.fullmatch(line)
        if match is None:
            return line, False
        dash, key = match["dash"] or "", match["key"]
        if dash.endswith(" ") or (key in top_keys and not dash):
            self.first_key = key if dash else None
            self.start, self.is_out_of_line = match["indent"] + dash, False
            return line, False
        if dash and self.first_key is None:
            self.first_key, self.start = key, match["indent"] + "- "
        if key == self.first_key:
            self.is_out_of_line = True
            return self.start + match["content"], True
        if self.is_out_of_line:
            return " " * len(self.start) + match["content"], False
        return line, False
