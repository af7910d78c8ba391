"""Reading one metadata file, past the typing mistakes that it may have."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from hubcheck.files.encoding import LINE_END, decode, hidden_gbk
from hubcheck.files.sources import Entry
from hubcheck.files.yaml.reader import Document, libyaml_can_read, read_yaml
from hubcheck.files.yaml.repair import repair_yaml
from hubcheck.files.yaml.values import TypingMistake
from hubcheck.findings import Finding, PastLimit, Unreadable, at_lines, error, warning
from hubcheck.hub.hub import Hub
from hubcheck.reading.schema_findings import METADATA_RULES, schema_findings

# Editors show a tab as one of these numbers of spaces. A tab may also be a slip that stands for none.
_TAB_WIDTHS = (2, 4, 0)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0c\x1b]")
_LEGAL_MISTAKES = (TypingMistake.QUOTES, TypingMistake.GLUED_COMMENT)


@dataclass(frozen=True)
class MetadataFile:
    """`text` has its typing mistakes mended. `document` is None if even that is not keys and values."""

    text: str = ""
    document: Document | None = None
    findings: list[Finding] = field(default_factory=list)

    @property
    def data(self) -> dict[str, Any]:
        return self.document.data if self.document else {}


def read_metadata_file(hub: Hub, entry: Entry) -> MetadataFile:
    """Read a metadata file, and hold it to the hub's schema. The schema shows which mending is right."""
    try:
        hub.settings.limits.enforce("yaml_bytes", entry.size)
        text, encoding_findings = decode(entry.read())
    except Unreadable as stop:
        return MetadataFile(findings=stop.findings)
    try:
        file = _past_typing_mistakes(hub, _parse(hub, text))
    except PastLimit as stop:
        file = MetadataFile(text, None, stop.findings)
    encoding_findings = encoding_findings or list(hidden_gbk(text))
    return replace(file, findings=encoding_findings + (file.findings or list(_control_characters(file))))


def _control_characters(file: MetadataFile) -> Iterator[Finding]:
    """Warn of a text of several lines in which a backslash has become a control character, as in `\\beta`."""
    for key, value in file.data.items():
        if file.document and isinstance(value, str) and _CONTROL_CHARACTER.search(value):
            yield warning(TypingMistake.BACKSLASH, file.document.place(key), found=key)


def _parse(hub: Hub, text: str) -> MetadataFile:
    try:
        document = read_yaml(text, hub.settings.limits)
    except PastLimit:
        raise
    except Unreadable as stop:
        return MetadataFile(text, None, stop.findings)
    if document.data is None:
        return MetadataFile(text, None, [error("empty.file")])
    if not isinstance(document.data, dict):
        return MetadataFile(text, None, [error("yaml-syntax.no-keys")])
    if hub.metadata_schema:
        document = replace(document, data=hub.metadata_schema.unwrapped(document.data))
    findings = list(document.findings)
    contradictory = hub.metadata_schema.required_but_forbidden() if hub.metadata_schema else []
    if contradictory:
        findings.append(error("metadata-key.hub", found=contradictory))
    elif hub.metadata_schema:
        findings += schema_findings(hub.metadata_schema, document, METADATA_RULES)
    return MetadataFile(text, document, findings)


def _past_typing_mistakes(hub: Hub, as_typed: MetadataFile) -> MetadataFile:
    """Return the file as it was meant, with a finding for each kind of mistake, if that has fewer faults."""
    schema = hub.metadata_schema
    keys, top_keys = (schema.keys, schema.top_keys) if schema else ((), ())
    tab_widths = _TAB_WIDTHS if "\t" in as_typed.text else _TAB_WIDTHS[:1]
    repairs = [repair_yaml(as_typed.text, keys, top_keys, width) for width in tab_widths]
    mistakes = repairs[0].mistakes
    lines = [line.strip() for line in LINE_END.split(as_typed.text)]

    def warnings_of(found: dict[TypingMistake, list[int]]) -> list[Finding]:
        return [
            warning(kind, at_lines(numbers), found=lines[numbers[0] - 1]) for kind, numbers in found.items()
        ]

    doubts = warnings_of(repairs[0].doubts)
    if not as_typed.findings:
        # These are legal, but they become part of the text.
        legal = {kind: numbers for kind, numbers in mistakes.items() if kind in _LEGAL_MISTAKES}
        return replace(as_typed, findings=warnings_of(legal) + doubts)
    if not mistakes:
        return replace(as_typed, findings=as_typed.findings + doubts) if as_typed.document else as_typed

    mended = min((_parse(hub, repair.text) for repair in repairs), key=_faultiness)
    if as_typed.document and _faultiness(mended) >= _faultiness(as_typed):
        return replace(as_typed, findings=as_typed.findings + doubts)
    # YAML allows tabs inside brackets and after a value, though PyYAML's own reader does not.
    has_only_legal_tabs = set(mistakes) == {TypingMistake.TAB} and libyaml_can_read(as_typed.text)
    if mended.document and has_only_legal_tabs:
        return mended
    findings = [
        error(mistake, at_lines(numbers), fixable=True, found=lines[numbers[0] - 1])
        for mistake, numbers in mistakes.items()
    ]
    return replace(mended, findings=findings + mended.findings + doubts)


def _faultiness(file: MetadataFile) -> tuple[bool, int]:
    """Rank a file: any that can be parsed is better than one that cannot, and then fewer faults are."""
    return file.document is None, sum(finding.count for finding in file.findings)
