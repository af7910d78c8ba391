"""Reading one metadata file, past the slips of typing that it may have."""

from dataclasses import dataclass, field
from typing import Any

from hubcheck.checks.metadata_schema import check_schema
from hubcheck.files.encoding import LINE_END, decode, hidden_gbk
from hubcheck.files.sources import Entry
from hubcheck.files.yaml_reader import Document, read_yaml
from hubcheck.files.yaml_repair import TypingMistake, repair_yaml
from hubcheck.findings import Finding, Unreadable, at_lines, error, warning
from hubcheck.hub.hub import Hub


@dataclass
class MetadataFile:
    """`text` has its slips mended. `document` is None if even that cannot be read as keys and values."""

    text: str = ""
    document: Document | None = None
    findings: list[Finding] = field(default_factory=list)

    @property
    def data(self) -> dict[str, Any]:
        return self.document.data if self.document else {}


def read_metadata(hub: Hub, entry: Entry) -> MetadataFile:
    try:
        hub.settings.limits.enforce("yaml_bytes", entry.size)
        text, encoding_faults = decode(entry.read())
    except Unreadable as stop:
        return MetadataFile(findings=stop.findings)
    file = _with_slips_mended(hub, _parse(hub, text))
    file.findings[:0] = encoding_faults or hidden_gbk(text)
    return file


def _parse(hub: Hub, text: str) -> MetadataFile:
    try:
        document = read_yaml(text, hub.settings.limits)
    except Unreadable as stop:
        return MetadataFile(text, None, stop.findings)
    if not isinstance(document.data, dict):
        return MetadataFile(
            text, None, [error("empty.file" if document.data is None else "yaml-syntax.no-keys")]
        )
    faults = list(check_schema(hub.metadata_schema, document)) if hub.metadata_schema else []
    return MetadataFile(text, document, document.findings + faults)


def _with_slips_mended(hub: Hub, typed: MetadataFile) -> MetadataFile:
    keys = hub.metadata_schema.keys if hub.metadata_schema else ()
    lines = LINE_END.split(typed.text)
    if any(finding.rule == "limit" for finding in typed.findings):
        return typed
    repairs = [repair_yaml(typed.text, keys, width) for width in ((2, 4) if "\t" in typed.text else (2,))]
    if not (slips := repairs[0].slips):
        return typed
    mended = min((_parse(hub, repair.text) for repair in repairs), key=_badness)
    if not typed.findings:
        # Curly quotes are legal, but they become part of the text.
        if numbers := slips.get(TypingMistake.QUOTES):
            typed.findings.append(
                warning("yaml-typing.quotes", at_lines(numbers), found=lines[numbers[0] - 1].strip())
            )
        return typed
    if typed.document and _badness(mended) >= _badness(typed):
        return typed
    mended.findings[:0] = [
        error(mistake.value, at_lines(numbers), fixable=True, found=lines[numbers[0] - 1].strip())
        for mistake, numbers in slips.items()
    ]
    return mended


def _badness(file: MetadataFile) -> tuple[bool, int]:
    return file.document is None, sum(finding.count for finding in file.findings)
