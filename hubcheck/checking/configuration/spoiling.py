"""Which merged files a proposed configuration would make invalid."""

from collections.abc import Iterator

from hubcheck.checking.checker import validity_checker
from hubcheck.checking.configuration.differences import SETTINGS_THAT_JUDGE
from hubcheck.contents.merged import merged_forecasts
from hubcheck.contents.models import Models
from hubcheck.contents.target_files import data_set_paths
from hubcheck.files.sources import PartlyRemote
from hubcheck.findings import FileReport, Finding, note, warning
from hubcheck.hub.config_files import BrokenFile
from hubcheck.hub.hub import Hub
from hubcheck.hub.target_config import DataSet
from hubcheck.hub.tasks import ModelTask
from hubcheck.texts import Few, Name, Text

# Trying more would hold up the answer. The newest forecasts are tried first.
MOST_FILES = 200
MOST_BYTES = 500_000_000


def spoiled_files(old: Hub, new: Hub) -> Iterator[Finding]:
    """Warn of merged files that are valid under `old` and invalid under `new`."""
    paths = [path for path in _paths_at_risk(old, new) if new.files.get(path)]
    tried = _within_limits(new, paths)
    if isinstance(old.source.files, PartlyRemote):
        tried = old.source.files.within_reach(tried)
    old_checker = validity_checker(old)
    new_checker = validity_checker(new)
    reasons: dict[str, str] = {}
    for path in tried:
        try:
            reason = _why_not_valid(new_checker.check(path).report)
        except BrokenFile:
            break  # The configuration has the finding.
        if reason and not _why_not_valid(old_checker.check(path).report):
            reasons[path] = reason
    if reasons:
        first_reason = next(iter(reasons.values()))
        yield warning(
            "spoils-merged", files=len(reasons), paths=Few(list(map(Name, reasons))), reason=first_reason
        )
    if len(tried) < len(paths):
        yield note("spoils-merged.untried", tried=len(tried), files=len(paths))


def _why_not_valid(report: FileReport) -> str | None:
    if not report.is_checked:
        return Text("review.unchecked.message")
    return report.errors[0].message if report.errors else None


def _within_limits(hub: Hub, paths: list[str]) -> list[str]:
    chosen = []
    total_bytes = 0
    for path in paths[:MOST_FILES]:
        entry = hub.files.get(path)
        total_bytes += entry.size if entry else 0
        if total_bytes > MOST_BYTES:
            break
        chosen.append(path)
    return chosen


def _paths_at_risk(old: Hub, new: Hub) -> list[str]:
    """Return the merged files whose rules may have become stricter."""
    are_judged_alike = (
        all(getattr(old.settings, name) == getattr(new.settings, name) for name in SETTINGS_THAT_JUDGE)
        and old.paths == new.paths
        and old.tasks.data_types == new.tasks.data_types
    )
    stricter_rounds = set(old.rounds)
    if are_judged_alike:
        stricter_rounds = {round_id for round_id in old.rounds if not _only_allows_more(old, new, round_id)}

    paths = []
    if not are_judged_alike or _text_differs(old, new, "model-metadata-schema.json", "validations.yml"):
        paths += Models(old, old.files).paths
    if stricter_rounds or _text_differs(old, new, "target-data.json"):
        paths += [path for data_set in DataSet for path in data_set_paths(old, old.files, data_set)]
    forecasts = merged_forecasts(old)
    newest_first = sorted(forecasts, key=lambda path: forecasts[path].round_id, reverse=True)
    return paths + [path for path in newest_first if forecasts[path].round_id in stricter_rounds]


def _text_differs(old: Hub, new: Hub, *names: str) -> bool:
    def text(hub: Hub, name: str) -> bytes | None:
        entry = hub.config.files.get(hub.config.prefix + name)
        return entry.read() if entry else None

    return any(text(old, name) != text(new, name) for name in names)


def _only_allows_more(old: Hub, new: Hub, round_id: str) -> bool:
    """Say whether a round is as it was, but for further optional values of its task ids."""
    if round_id not in new.rounds or not set(old.formats(round_id)) <= set(new.formats(round_id)):
        return False
    if old.stock_checks(round_id) != new.stock_checks(round_id):
        return False
    before, after = old.row_rules(round_id), new.row_rules(round_id)
    old_tasks, new_tasks = before.round.model_tasks, after.round.model_tasks
    if before.derived_task_ids != after.derived_task_ids or len(old_tasks) != len(new_tasks):
        return False
    return all(map(_task_only_allows_more, old_tasks, new_tasks))


def _task_only_allows_more(old: ModelTask, new: ModelTask) -> bool:
    if old.output_type != new.output_type or old.task_ids.keys() != new.task_ids.keys():
        return False
    for name, values in old.task_ids.items():
        new_values = new.task_ids[name]
        if values.required != new_values.required or not values.allowed_set <= new_values.allowed_set:
            return False
    return True
