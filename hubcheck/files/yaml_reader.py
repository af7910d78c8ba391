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
from hubcheck.texts import Name

KeyPath = tuple[str | int, ...]
_TAG = "tag:yaml.org,2002:"
# Dates and times of day stay text, as they do for R's reader and in JSON.
_TYPED = {_TAG + name for name in ("null", "bool", "int", "float")}


@dataclass
class Document:
    data: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def place(self, *path: str | int) -> Place:
        """The line of `path`, or of the nearest thing that holds it."""
        while path and path not in self.lines:
            path = path[:-1]
        return at_lines([self.lines[path]] if path else [])


def read_yaml(text: str, limits: Limits) -> Document:
    lines = LINE_END.split(text)
    markers = [number for number, line in enumerate(lines, 1) if CONFLICT_MARKER.match(line)]
    if any(lines[number - 1][0] in "<>" for number in markers):
        raise Unreadable(error("conflict", at_lines(markers), found=lines[markers[0] - 1]))
    try:
        root = _LimitedLoader(text, limits).get_single_node()
    except yaml.MarkedYAMLError as fault:
        # An unclosed quote or bracket is noticed far from where it opens.
        opened = fault.context_mark if re.search("quoted|simple key|flow", fault.context or "") else None
        mark = opened or fault.problem_mark
        raise Unreadable(_syntax(text, mark.index if mark else 0, fault.problem or "")) from None
    except yaml.reader.ReaderError as fault:
        raise Unreadable(_syntax(text, fault.position, fault.reason)) from None
    builder = _Builder(text, limits)
    builder.document.data = root and builder.build(root, ())
    return builder.document


def _line_at(text: str, index: int) -> int:
    # YAML also breaks lines at characters where editors do not.
    return len(LINE_END.findall(text, 0, index)) + 1


def _syntax(text: str, index: int, detail: str) -> Finding:
    line = _line_at(text, min(index, len(text.rstrip())))
    return error(
        "yaml-syntax.backslash" if "escape" in detail else "yaml-syntax",
        at_lines([line]),
        found=LINE_END.split(text)[line - 1],
        detail=Name(detail[:90]),
    )


class _LimitedLoader(yaml.SafeLoader):
    def __init__(self, text: str, limits: Limits) -> None:
        super().__init__(text)
        self._limits, self._depth, self._aliases = limits, 0, 0

    def get_event(self) -> Any:
        event = super().get_event()  # type: ignore[no-untyped-call]
        self._depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(
            event, yaml.CollectionEndEvent
        )
        self._aliases += isinstance(event, yaml.AliasEvent)
        self._limits.enforce("yaml_depth", self._depth)
        self._limits.enforce("yaml_aliases", self._aliases)
        return event


class _Builder:
    def __init__(self, text: str, limits: Limits) -> None:
        self.document = Document()
        self._limits = limits
        self._expanded_size = 0
        self._line_starts = [0, *(end.end() for end in LINE_END.finditer(text))]

    def build(self, node: yaml.Node, path: KeyPath) -> Any:
        # A few aliases can stand for a vast or endless document.
        self._expanded_size += len(node.value) if isinstance(node, yaml.ScalarNode) else 1
        if self._expanded_size > 2 * self._limits.yaml_bytes:
            raise self._limits.exceeded("yaml_aliases")
        self._limits.enforce("yaml_depth", len(path))
        self.document.lines.setdefault(path, self._line(node))
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*path, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path)
        return _scalar(node)

    def _line(self, node: yaml.Node) -> int:
        return bisect_right(self._line_starts, node.start_mark.index)

    def _mapping(self, node: yaml.MappingNode, path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = _scalar_text(key_node.value) if isinstance(key_node, yaml.ScalarNode) else "?"
            line = self._line(key_node)
            if key in own:
                first = self.document.lines[*path, key]
                # In a list, the first repeat is where the next item should have begun.
                is_item = bool(path) and isinstance(path[-1], int)
                variant = "yaml-repeated-key.item" if is_item else "yaml-repeated-key"
                self.document.findings.append(error(variant, at_lines([line]), key=key, first=first))
                if is_item:
                    break
                continue
            self.document.lines[*path, key] = line
            value = self.build(value_node, (*path, key))
            parents = value if isinstance(value, list) else [value]
            if key_node.tag == _TAG + "merge" and all(isinstance(parent, dict) for parent in parents):
                merged = {name: item for parent in reversed(parents) for name, item in parent.items()}
            else:
                own[key] = value
        return merged | own


def _scalar(node: yaml.Node) -> Any:
    if node.tag in _TYPED and ":" not in node.value:
        try:
            value = yaml.constructor.SafeConstructor().construct_object(node)
            if not isinstance(value, int | float) or math.isfinite(value):
                return value
        except (ValueError, LookupError, OverflowError):
            pass
    return _scalar_text(node.value)


def _scalar_text(text: str) -> str:
    """Joins the surrogate pairs that JSON writers escape, and replaces stray halves."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
