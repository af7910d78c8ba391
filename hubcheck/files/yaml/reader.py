"""YAML text to plain data that remembers its lines. No tag is ever acted on."""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import Any

import yaml

from hubcheck.files.encoding import CONFLICT_MARKER, LINE_END
from hubcheck.files.limits import Limits
from hubcheck.findings import Finding, Place, Unreadable, at_lines, error

# The keys and list positions that lead to a value, such as ("model_contributors", 0, "email").
KeyPath = tuple[str | int, ...]
_TAG = "tag:yaml.org,2002:"
# Dates and times of day stay text, as they do for R's reader and in JSON.
_TYPED_TAGS = {_TAG + name for name in ("null", "bool", "int", "float")}
_MERGE_TAG = _TAG + "merge"  # That of the key `<<`.
_COMMENT = re.compile(r" *#")
# The catalogue key for each kind of the parser's complaints. The first that fits is taken.
_KEYS_OF_COMPLAINTS = {
    "escape": "yaml-syntax.backslash",
    r"'\\t'": "yaml-syntax.tab",
    "quoted scalar": "yaml-syntax.quote",
    "flow (mapping|sequence|node)": "yaml-syntax.bracket",
    "simple key": "yaml-syntax.no-colon",
    "special characters": "yaml-syntax.control",
    "single document": "yaml-syntax.documents",
    "alias|anchor|tag|cannot start any token|block scalar": "yaml-syntax.first-character",
}


@dataclass
class Document:
    """A YAML file's data, the line of each value, and the faults that did not stop the reading."""

    data: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    # The keys that have a comment in place of a value.
    commented: set[KeyPath] = field(default_factory=set)

    def place(self, *path: str | int) -> Place:
        """Return the line of `path`, or else of the nearest list or mapping that contains it."""
        while path:
            if path in self.lines:
                return at_lines([self.lines[path]])
            path = path[:-1]
        return at_lines([])


def read_yaml(text: str, limits: Limits) -> Document:
    """Read one YAML document. Raises Unreadable if its syntax is wrong, or it is past a limit."""
    _refuse_merge_conflict(text)
    try:
        root = _LimitedLoader(text, limits).get_single_node()
    except yaml.MarkedYAMLError as fault:
        complaint = f"{fault.context}: {fault.problem}"
        raise Unreadable(_syntax_error(text, _index_of_cause(fault), complaint)) from None
    except yaml.reader.ReaderError as fault:
        raise Unreadable(_syntax_error(text, fault.position, fault.reason)) from None
    if root is None:
        return Document()
    builder = _Builder(text, limits)
    data = builder.build(root, ())
    return Document(data, builder.lines, builder.findings, builder.commented)


def _refuse_merge_conflict(text: str) -> None:
    """Raise Unreadable if git's conflict markers are left in `text`."""
    lines = LINE_END.split(text)
    markers = {number: line for number, line in enumerate(lines, 1) if CONFLICT_MARKER.match(line)}
    # A line of ======= alone may just underline a heading.
    if any(line.startswith(("<", ">")) for line in markers.values()):
        first_marker = markers[min(markers)]
        raise Unreadable(error("conflict", at_lines(markers), found=first_marker))


def _index_of_cause(fault: yaml.MarkedYAMLError) -> int:
    """Return the position in the text to which a syntax error should point."""
    # An unclosed quote or bracket is noticed far from where it opens.
    is_unclosed = re.search("quoted|simple key|flow", fault.context or "")
    if is_unclosed and fault.context_mark:
        return fault.context_mark.index
    if fault.problem_mark:
        return fault.problem_mark.index
    return 0


def _syntax_error(text: str, index: int, complaint: str) -> Finding:
    """Put the parser's complaint in plain words, on the line of `text[index]`."""
    # A fault at the very end is shown on the last line that has content.
    index = min(index, len(text.rstrip()))
    # The parser's own line numbers will not do: YAML also breaks lines at characters where editors do not.
    number = len(LINE_END.findall(text, 0, index)) + 1
    line = LINE_END.split(text)[number - 1]
    if re.search(r"(: |- )[ \[]*@", line):
        return error("yaml-syntax.at", at_lines([number]), found=line)
    if re.search(r": +[\[{]", line):
        complaint += " in a flow node"
    keys = (key for pattern, key in _KEYS_OF_COMPLAINTS.items() if re.search(pattern, complaint))
    return error(next(keys, "yaml-syntax"), at_lines([number]), found=line)


class _LimitedLoader(yaml.SafeLoader):
    """A parser that stops as soon as the text is nested too deeply, or has too many aliases."""

    def __init__(self, text: str, limits: Limits) -> None:
        super().__init__(text)
        self._limits = limits
        self._depth = 0
        self._aliases = 0

    def get_event(self) -> Any:
        event = super().get_event()  # type: ignore[no-untyped-call]
        if isinstance(event, yaml.CollectionStartEvent):
            self._depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            self._depth -= 1
        elif isinstance(event, yaml.AliasEvent):
            self._aliases += 1
        self._limits.enforce("yaml_depth", self._depth)
        self._limits.enforce("yaml_aliases", self._aliases)
        return event


class _Builder:
    """Turns the parser's nodes into plain data, noting each value's line and each repeated key."""

    def __init__(self, text: str, limits: Limits) -> None:
        self.lines: dict[KeyPath, int] = {}
        self.findings: list[Finding] = []
        self.commented: set[KeyPath] = set()
        self._text = text
        self._limits = limits
        self._expanded_size = 0
        self._line_starts = [0] + [line_end.end() for line_end in LINE_END.finditer(text)]

    def build(self, node: yaml.Node, path: KeyPath) -> Any:
        """Return the list, dict or single value for `node`, which stands at `path`."""
        self._enforce_limits(node, path)
        self.lines.setdefault(path, self._line_of(node))
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*path, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._build_mapping(node, path)
        if node.value == "" and _COMMENT.match(self._text, node.end_mark.index):
            self.commented.add(path)
        return _scalar_value(node)

    def _enforce_limits(self, node: yaml.Node, path: KeyPath) -> None:
        """Count `node` against the limits again: a few aliases can stand for a vast or endless document."""
        if isinstance(node, yaml.ScalarNode):
            self._expanded_size += len(node.value)
        else:
            self._expanded_size += 1
        if self._expanded_size > 2 * self._limits.yaml_bytes:
            raise self._limits.exceeded("yaml_aliases")
        self._limits.enforce("yaml_depth", len(path))

    def _line_of(self, node: yaml.Node) -> int:
        return bisect_right(self._line_starts, node.start_mark.index)

    def _build_mapping(self, node: yaml.MappingNode, path: KeyPath) -> dict[str, Any]:
        """Return a mapping's own entries, over those that it inherits with `<<`.

        A repeated key is reported, and keeps its first value.
        """
        is_list_item = len(path) > 0 and isinstance(path[-1], int)
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = _key_text(key_node)
            key_path = (*path, key)
            line = self._line_of(key_node)
            if key in own:
                place = at_lines([line])
                first_line = self.lines[key_path]
                if is_list_item:
                    # The next item should have begun here, so the remaining keys belong to it.
                    self.findings.append(error("yaml-repeated-key.item", place, key=key, first=first_line))
                    break
                self.findings.append(error("yaml-repeated-key", place, key=key, first=first_line))
                continue

            self.lines[key_path] = line
            value = self.build(value_node, key_path)
            parents = value if isinstance(value, list) else [value]
            if key_node.tag == _MERGE_TAG and all(isinstance(parent, dict) for parent in parents):
                inherited = _merge(parents)
            else:
                own[key] = value
        return inherited | own


def _merge(mappings: list[dict[str, Any]]) -> dict[str, Any]:
    """Combine mappings as YAML's `<<` does: the first that has a key gives its value."""
    merged: dict[str, Any] = {}
    for mapping in reversed(mappings):
        merged.update(mapping)
    return merged


def _key_text(node: yaml.Node) -> str:
    if isinstance(node, yaml.ScalarNode):
        return _valid_unicode(node.value)
    return "?"  # YAML's sign for a key that is itself a list or a mapping.


def _scalar_value(node: yaml.Node) -> Any:
    """Return a null, boolean or finite number as such, and anything else as text."""
    text = _valid_unicode(node.value)
    # YAML would read the time 23:00 as a number in base 60.
    if node.tag not in _TYPED_TAGS or ":" in text:
        return text
    try:
        value = yaml.constructor.SafeConstructor().construct_object(node)
        if isinstance(value, int | float) and not math.isfinite(value):
            return text
    except (ValueError, LookupError, OverflowError):
        return text
    return value


def _valid_unicode(text: str) -> str:
    """Join the surrogate pairs that JSON writers escape, and replace any half that has no partner."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def libyaml_can_read(text: str) -> bool:
    """Say whether the reader that R uses takes this syntax. Nothing is built from the text."""
    try:
        list(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    except yaml.YAMLError:
        return False
    return True
