"""The hub as GitHub has it now. A team's copy may be stale, or hold changes of its own."""

from dataclasses import dataclass, replace

from hubcheck.checking.configuration.loading import FILE_NAMES
from hubcheck.files.sources import Entry, HubFiles
from hubcheck.github.commits import Commits, entry_is_version
from hubcheck.hub.hub import Hub
from hubcheck.texts import Text


@dataclass(frozen=True)
class DefaultBranch:
    """The files of the hub's newest commit. One is fetched only if the team's copy differs."""

    commits: Commits
    commit: str
    copy: HubFiles

    def get(self, path: str) -> Entry | None:
        entry = self.commits.entry(self.commit, path)
        return self.copy.get(path) if entry and self.is_as_in_copy(path) else entry

    def under(self, folder: str) -> list[str]:
        return self.commits.paths_under(self.commit, folder)

    def holds(self, path: str, blob_id: str) -> bool:
        return self.commits.blob_id(self.commit, path) == blob_id

    def is_as_in_copy(self, path: str) -> bool:
        return entry_is_version(self.copy.get(path), self.commits.blob_id(self.commit, path))


def current_hub(local: Hub, branch: DefaultBranch) -> tuple[Hub, list[Text]]:
    """Open the hub with GitHub's files and rules. Rules in Python are run only if the team has them too."""
    source = replace(local.source, files=branch)
    prefix = local.config.prefix
    if not prefix or branch.get(f"{prefix}tasks.json") is None:
        # The configuration is not in the hub's repository, as with --config.
        return local.with_files(branch), []
    paths = {*branch.under(prefix.rstrip("/")), *(prefix + name for name in FILE_NAMES)}
    is_current = all(map(branch.is_as_in_copy, paths))
    notes = [] if is_current else [Text("submit.stale")]
    return Hub.open(source, runs_python_rules=is_current), notes
