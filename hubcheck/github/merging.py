"""Which valid forecasts a maintainer should look at, and which need nobody."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from hubcheck.checks.metadata import Registry
from hubcheck.findings import Finding, Report, note
from hubcheck.github.pushes import Pushes
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import record_path
from hubcheck.texts import Name


@dataclass
class Merging:
    hub: Hub
    pushes: Pushes

    def reasons_to_review(self, path: str) -> Iterator[Finding]:
        name, author = self.hub.paths.parse(path), self.pushes.pull.user.login
        if not name or name.round_id not in self.hub.rounds or self.hub.paths.role(path) != "forecast":
            return
        if (users := self._users(path)) and author.lower() not in users:
            yield note("review.stranger", user=Name(author), model=Name(name.model))
        is_recorded = self.hub.files.get(record_path(name.round_id))
        if is_recorded and self.hub.calendar.window(name.round_id).is_late(self.pushes.asked_at):
            yield note("review.recorded", round=name.round_id)

    def is_automatic(self, report: Report) -> bool:
        """For a pull request whose every file is a forecast that came on time."""
        pull = self.pushes.pull
        is_ready = self.hub.settings.bot.auto_merge and pull.state == "open" and not pull.draft
        is_plain = report.ok and not {finding.rule for finding in report.findings} & {"review", "wrong-unit"}
        is_own = all(pull.user.login.lower() in self._users(file.path) for file in report.files)
        return bool(is_ready and is_plain and is_own and report.files)

    @cached_property
    def _registry(self) -> Registry:
        """That of the default branch, so that nobody can name themselves."""
        return Registry(self.hub, self.hub.files)

    def _users(self, path: str) -> list[str]:
        name = self.hub.paths.parse(path)
        listed = self._registry.about(name.model).get("designated_github_users") if name else None
        users = listed if isinstance(listed, list) else [listed]
        return [str(user).lower().removeprefix("@") for user in users if user]
