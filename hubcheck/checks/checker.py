"""Which rules a path gets. The local command and the bot both check through here."""

import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property

from hubcheck.checks import deadline, names
from hubcheck.checks.deadline import Action, Change, Clock
from hubcheck.checks.forecast.content import Content, ContentChecker
from hubcheck.checks.forecast.plausibility import fingerprint
from hubcheck.checks.metadata import Registry, check_metadata, model_of
from hubcheck.checks.target_data import TargetChecker
from hubcheck.checks.target_files import data_set_of
from hubcheck.files.readers import FORMATS
from hubcheck.files.sources import Entry, EntryKind, HubFiles
from hubcheck.files.table import Table
from hubcheck.findings import FileReport, Finding, Unreadable, error, note, warning
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import METADATA_SUFFIXES, ForecastName, Role, file_name, metadata_paths
from hubcheck.texts import Name

_FILES_AHEAD = 2
_SMALL_BYTES = 20_000_000
_LONGEST_NAME = 255  # In bytes. A longer one would break every checkout.
_ODD_PATH = re.compile(r"[\x00-\x1f\x7f\\\ud800-\udfff\u202a-\u202e\u2066-\u2069]|(^|/)(\.\.?|\.git|)(/|$)")


@dataclass
class Checker:
    """Checks `files` under the rules of `hub`. For a pull request, `hub.files` are those before it."""

    hub: Hub
    files: HubFiles
    clock: Clock | None = None
    is_pull_request: bool = False
    warns: bool = True
    _fingerprints: dict[str, object] = field(default_factory=dict)
    _ahead: dict[str, Callable[[], Table]] = field(default_factory=dict)

    @cached_property
    def registry(self) -> Registry:
        return Registry(self.hub, self.files)

    @cached_property
    def contents(self) -> ContentChecker:
        return ContentChecker(self.hub, self.warns)

    @cached_property
    def _targets(self) -> TargetChecker:
        return TargetChecker(self.hub, self.files)

    def role(self, path: str) -> Role:
        """By its folder, unless its name shows it to be a submission that went astray."""
        role, name = self.hub.paths.role(path), self.hub.paths.parse(path)
        top = path.partition("/")[0] if "/" in path else ""
        if name and name.round_id[:1].isdigit() and "-" in name.round_id and name.suffix.lower() in FORMATS:
            is_elsewhere = role == "target" or (role == "other" and top and self.hub.files.under(top))
            return role if is_elsewhere and (self.is_pull_request or role == "target") else "forecast"
        is_yaml = path.rpartition(".")[2] in METADATA_SUFFIXES and self.hub.paths.has_metadata
        return "metadata" if role == "forecast" and is_yaml else role

    def check(self, path: str) -> FileReport:
        return self.examine(path)[0]

    def examine_all(self, paths: Sequence[str]) -> Iterator[tuple[FileReport, Content | None]]:
        """Arrow parses the next small forecasts in another thread while each is judged."""
        with ThreadPoolExecutor(1) as pool:
            for number, path in enumerate(paths):
                for coming in paths[number + _FILES_AHEAD : number + _FILES_AHEAD + 1]:
                    name, entry = self.hub.paths.parse(coming), self.files.get(coming)
                    if (
                        name
                        and name.suffix == "csv"
                        and entry
                        and entry.kind == EntryKind.FILE
                        and entry.size < _SMALL_BYTES
                    ):
                        self._ahead[coming] = pool.submit(
                            self.contents.loader(entry, "csv", name.round_id)
                        ).result
                yield self.examine(path)
                self._ahead.pop(path, None)

    def examine(self, path: str) -> tuple[FileReport, Content | None]:
        """The report, and for a forecast what was read of it."""
        entry, role = self.files.get(path), self.role(path)
        content = None
        checked: list[str] = []
        if entry is None:
            findings = list(self._deleted(path, role))
        elif fault := self._not_a_submission(path, entry, role):
            findings = [fault]
        elif role == "forecast":
            findings, checked, content = self._forecast(path, entry)
        elif role == "metadata":
            findings, checked = list(check_metadata(self.registry, path)), ["names", "format", "metadata"]
            findings += [note("review.metadata")] * self.is_pull_request
        else:
            findings, checked = self._target(path, entry), ["format", "columns", "cells", "target"]
        if role != "forecast" and any(finding.severity == "error" for finding in findings):
            checked = []  # How far the reading got is not known.
        if any(f.fixable for f in findings) and not self._can_be_rewritten(path, role, findings, content):
            findings = [replace(finding, fixable=False) for finding in findings]
        return FileReport(path, tuple(findings), tuple(checked)), content

    def _can_be_rewritten(
        self, path: str, role: Role, findings: list[Finding], content: Content | None
    ) -> bool:
        """`fix` writes what was read, so all of the file must have been read."""
        unmended = {
            finding.rule for finding in findings if finding.severity == "error" and not finding.fixable
        }
        if unmended & {"encoding", "header", "conflict", "ragged-row", "limit", "empty"}:
            return False
        if role == "metadata" or path.lower().endswith(".csv"):
            return True
        is_typed = content and "plausibility" in content.checked
        return bool(is_typed) and not unmended & {"columns", "whole-number"}

    def _not_a_submission(self, path: str, entry: Entry, role: Role) -> Finding | None:
        if _ODD_PATH.search(path) or any(len(name.encode()) > _LONGEST_NAME for name in path.split("/")):
            return error("odd-file.path")
        if entry.kind != EntryKind.FILE and (role != "other" or self.is_pull_request):
            return error(f"odd-file.{entry.kind}")
        if role != "other" and names.is_litter(path):
            return error("stray-file", found=file_name(path))
        is_placeholder = file_name(path) == ".gitkeep" and entry.size < 3
        if role == "other" or is_placeholder or (role == "target" and not data_set_of(path)):
            return note("review" if self.is_pull_request else "review.unchecked")
        return None

    def _deleted(self, path: str, role: Role) -> Iterator[Finding]:
        name = self.hub.paths.parse(path)
        is_in_place = role == "forecast" and name and path.startswith(f"{name.stem}.")
        if (
            name
            and is_in_place
            and name.round_id in self.hub.rounds
            and name.suffix in self.hub.formats(name.round_id)
        ):
            yield from self._timing(Change(path, name, self.hub.calendar.window(name.round_id), "delete"))
        if role == "metadata" and not any(map(self.files.get, metadata_paths(model := model_of(path)))):
            kept = [p for folder in self.hub.paths.forecast_folders for p in self.files.under(folder)]
            if path in metadata_paths(model) and any(f"/{model}/" in other for other in kept):
                yield error("unregistered.deleted", model=Name(model))
        yield note("review.deleted")

    def _forecast(self, path: str, entry: Entry) -> tuple[list[Finding], list[str], Content | None]:
        name = self.hub.paths.parse(path)
        if name and "-" not in name.round_id and all("-" in round_id for round_id in self.hub.rounds):
            name = None  # The hub's rounds are dates, and this name starts with none.
        findings = (
            list(names.check_forecast_name(self.hub, self.files, path, name))
            if name
            else [names.unparsed_forecast_name(self.hub, path)]
        )
        checked, content = ["names"], None
        file_format, round_id = path.rpartition(".")[2].lower(), name.round_id if name else None
        if file_format in self.hub.formats(round_id):
            content = self.contents.check_file(
                entry, file_format, round_id, loading=self._ahead.pop(path, None)
            )
            findings += content.findings
            checked += content.checked
        if name and name.round_id in self.hub.rounds:
            if content and "plausibility" in content.checked:
                findings += self._is_new(name, content)
            action: Action = "change" if self.is_pull_request and self.hub.files.get(path) else "add"
            findings += self._timing(Change(path, name, self.hub.calendar.window(name.round_id), action))
            checked += ["deadline"] * bool(self.clock)
        return findings, checked, content

    def _timing(self, change: Change) -> list[Finding]:
        if any(fnmatchcase(change.name.model, pattern) for pattern in self.hub.settings.deadline.exempt):
            return [
                note("deadline.exempt", model=Name(change.name.model)),
                *[note("review.exempt")] * self.is_pull_request,
            ]
        return self.clock(change) if self.clock else [deadline.inform(self.hub, change)]

    def _is_new(self, name: ForecastName, content: Content) -> Iterator[Finding]:
        """Warns if the numbers are those of the round before."""
        own = content.forecast and fingerprint(content.forecast)
        earlier = replace(name, round_id=self.hub.calendar.before(name.round_id) or "")
        known, self._fingerprints = self._fingerprints, {name.path: own}
        if (
            earlier.path not in known
            and own
            and (entry := self.files.get(earlier.path))
            and entry.kind == EntryKind.FILE
        ):
            forecast = self.contents.check_file(
                entry, name.suffix.lower(), earlier.round_id, judge=False
            ).forecast
            known = {earlier.path: forecast and fingerprint(forecast)}
        if own and known.get(earlier.path) == own:
            yield warning("sent-before", round=earlier.round_id)

    def _target(self, path: str, entry: Entry) -> list[Finding]:
        findings: list[Finding] = []
        try:
            findings += self._targets.check(path, entry)
        except Unreadable as stop:
            findings += stop.findings
        if names_not_run := [Name(n) for caller, n in self.hub.stock_checks().not_run if "target" in caller]:
            findings.append(note("not-run", names=names_not_run))
        return findings + [note("review")] * self.is_pull_request
