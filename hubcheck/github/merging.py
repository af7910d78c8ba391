"""Which valid forecasts a maintainer should look at, and which need nobody."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from hubcheck.data.models import Models
from hubcheck.findings import FileReport, Finding, note
from hubcheck.github.pushes import PushHistory
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import FileKind, record_path
from hubcheck.rules.deadline import Punctuality
from hubcheck.rules.registry import Step, any_blocks
from hubcheck.texts import Name


@dataclass(frozen=True)
class MergePolicy:
    hub: Hub
    history: PushHistory

    def reasons_to_review(self, path: str) -> Iterator[Finding]:
        """Note a forecast that comes from a stranger to its team, or after its round is on record."""
        name = self.hub.paths.parse(path)
        is_forecast = self.hub.paths.kind(path) is FileKind.FORECAST
        if not is_forecast or not name or name.round_id not in self.hub.rounds:
            return
        if self._models.github_users(name.model) and not self._author_owns(path):
            yield note("review.stranger", user=Name(self.history.pull.user.login), model=Name(name.model))
        is_recorded = self.hub.files.get(record_path(name.round_id)) is not None
        window = self.hub.calendar.window(name.round_id)
        if is_recorded and window.is_late(self.history.run_created_at):
            yield note("review.recorded", round=name.round_id)

    def allows_auto_merge(self, files: list[FileReport], punctualities: dict[str, Punctuality]) -> bool:
        """Say whether every file is a valid, on-time forecast of the author's own model."""
        pull = self.history.pull
        if not self.hub.settings.bot.auto_merge or pull.state != "open" or pull.draft or not files:
            return False
        return all(self._needs_nobody(file, punctualities[file.path]) for file in files)

    def _needs_nobody(self, file: FileReport, punctuality: Punctuality) -> bool:
        if not file.ok or any_blocks(file.findings, Step.AUTO_MERGE):
            return False
        return punctuality is Punctuality.ON_TIME and self._author_owns(file.path)

    def _author_owns(self, path: str) -> bool:
        name = self.hub.paths.parse(path)
        author = self.history.pull.user.login.lower()
        return name is not None and author in self._models.github_users(name.model)

    @cached_property
    def _models(self) -> Models:
        """Those of the default branch, so that nobody can name themselves."""
        return Models(self.hub, self.hub.files)
