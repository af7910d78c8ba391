"""Trying a change to the configuration before it is merged.

The proposed files are data. Nothing in them is run.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from hubcheck.checking.checker import CheckedFile, Checker
from hubcheck.checking.configuration.checking import findings_by_file, report_on
from hubcheck.checking.configuration.differences import describe_differences
from hubcheck.checking.configuration.loading import FILE_NAMES, Configuration, read_configuration
from hubcheck.checking.configuration.spoiling import spoiled_files
from hubcheck.files.sources import Confined, Entry, Overlay
from hubcheck.findings import FileReport, Finding, Severity, error, note
from hubcheck.hub.hub import HubSource
from hubcheck.hub.paths import FileKind
from hubcheck.texts import Few, Text

# The files that a pull request changes, by path. None is a deletion.
Changes = Mapping[str, Entry | None]


def configuration_paths(source: HubSource, changes: Changes) -> list[str]:
    """Return the changed paths that are files of the configuration, or rules in Python beside them."""
    paths = []
    for path, entry in changes.items():
        name = source.name_in_config(path)
        is_plain = entry is None or entry.is_file  # A link has its own finding.
        if name and is_plain and (name in FILE_NAMES or name.endswith(".py")):
            paths.append(path)
    return paths


def try_configuration(source: HubSource, changes: Changes) -> list[FileReport]:
    """Report on each changed file of the configuration, and on any other that the change breaks."""
    changed_names = [source.name_in_config(path) or "" for path in configuration_paths(source, changes)]
    if not changed_names:
        return []
    before = read_configuration(source)
    after = read_configuration(_proposed(source, changes))
    old_findings = findings_by_file(before)

    findings: dict[str, list[Finding]] = {name: [] for name in changed_names}
    for name, new_findings in findings_by_file(after).items():
        added = _added(new_findings, old_findings.get(name, []), before, after)
        if added or name in findings:
            findings[name] = added
        if name in changed_names and len(added) < len(new_findings):
            findings[name].append(note("config-change.known", faults=len(new_findings) - len(added)))

    if before.hub and after.hub:
        findings[changed_names[0]] += spoiled_files(before.hub, after.hub)
        findings[changed_names[0]] += describe_differences(before.hub, after.hub)
    reports = []
    for name, of_file in findings.items():
        report = report_on(after, name, [*of_file, note("review.configuration")])
        if name not in after.files:  # It is deleted, or it is Python.
            report = replace(report, passed=(), is_checked=bool(of_file))
        reports.append(report)
    return reports


def _proposed(source: HubSource, changes: Changes) -> HubSource:
    plain_changes = {path: entry if entry and entry.is_file else None for path, entry in changes.items()}
    return replace(source, files=Confined(Overlay(source.files, plain_changes)))


def _added(
    new: list[Finding], old: list[Finding], before: Configuration, after: Configuration
) -> list[Finding]:
    """Return the findings that the change is to blame for."""
    if after.hub is None:
        return new  # Whoever broke it, it cannot be merged as it is.
    known = {fault for finding in old for fault in _faults_in(finding)}
    added = [finding for finding in new if not _faults_in(finding) <= known]
    if before.hub is None:
        # These may have been there all along, hidden by what kept the configuration from loading.
        return [replace(finding, severity=Severity.WARNING.value) for finding in added]
    return added


def _faults_in(finding: Finding) -> set[tuple[object, ...]]:
    """Return what a finding is about, in a form that stays the same when lines and list items move.

    A finding on several rounds is about each of them, so that mending some is not taken for a new fault.
    """
    values = finding.message.values if isinstance(finding.message, Text) else {}
    rounds = values.get("rounds")
    if isinstance(rounds, Few):
        return {(finding.rule, finding.severity, finding.column, round_id) for round_id in rounds.items}
    return {(finding.rule, finding.severity, re.sub(r"\[\d+\]", "[]", finding.message))}


def try_mending(source: HubSource, changes: Changes) -> list[FileReport] | None:
    """Report on a pull request to a hub whose configuration does not load.

    Return None if it leaves the configuration alone, since then there can be no verdict.
    """
    reports = try_configuration(source, changes)
    if not reports:
        return None
    mended = read_configuration(_proposed(source, changes)).hub
    reported = {report.path for report in reports}
    for path in (path for path in changes if path not in reported):
        if mended and mended.paths.kind(path) is not FileKind.OTHER:
            reports.append(FileReport(path, (error("config-change.first"),)))
        else:
            reports.append(FileReport(path, (note("review"),), is_checked=False))
    return reports


def check_changes(checker: Checker, changes: Changes) -> tuple[list[FileReport], Iterator[CheckedFile]]:
    """Return the reports on the configuration, and the checks of all other changed files, one at a time."""
    of_configuration = try_configuration(checker.hub.source, changes)
    reported = {report.path for report in of_configuration}
    return of_configuration, map(checker.check, [path for path in changes if path not in reported])
