"""Running the rules on each file of a configuration."""

import hubcheck.checking.configuration.rules  # noqa: F401 (It declares them.)
from hubcheck.checking.configuration.loading import TASKS, ConfigFile, Configuration
from hubcheck.checking.rules.inputs import FileOfHub, TasksFile
from hubcheck.checking.rules.registry import run_rules
from hubcheck.findings import Family, FileReport, Finding
from hubcheck.hub.tasks import Tasks

# A fault that every round repeats would otherwise fill the screen.
_MOST_FINDINGS = 100


def findings_by_file(configuration: Configuration) -> dict[str, list[Finding]]:
    """Return the findings on each file, by its name."""
    return {name: _findings(configuration, file) for name, file in configuration.files.items()}


def _findings(configuration: Configuration, file: ConfigFile) -> list[Finding]:
    inputs: list[object] = [file]
    if file.loads and file.name == TASKS:
        tasks = configuration.hub.tasks if configuration.hub else Tasks.model_validate(file.document.data)
        inputs.append(TasksFile(file, tasks))
    if file.loads and configuration.hub:
        inputs.append(FileOfHub(file, configuration.hub))
    findings = list(file.findings)
    for checked in inputs:
        findings += run_rules(checked).findings
    return findings


def report_on(configuration: Configuration, name: str, findings: list[Finding]) -> FileReport:
    """Make the report on one file. It gets a tick only if it was also held against the other files."""
    has_passed = configuration.hub is not None and all(finding.is_note for finding in findings)
    errors_first = sorted(findings, key=lambda finding: not finding.is_error)
    return FileReport(
        configuration.source.config_folder.path_of(name),
        tuple(errors_first[:_MOST_FINDINGS]),
        passed=(Family.CONFIGURATION,) if has_passed else (),
    )


def check_configuration(configuration: Configuration) -> dict[str, FileReport]:
    """Return the report on each file, by its name."""
    findings = findings_by_file(configuration)
    return {name: report_on(configuration, name, findings[name]) for name in findings}
