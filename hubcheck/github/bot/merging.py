"""Which valid forecasts a maintainer should look at, and merging those that need nobody."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from http import HTTPStatus

from github import GithubException
from github.PullRequest import PullRequest

from hubcheck.checking.rules.registry import Step, any_blocks
from hubcheck.contents.models import Models
from hubcheck.contents.records import Records
from hubcheck.deadline.judgement import Punctuality
from hubcheck.findings import FileReport, Finding, note
from hubcheck.github.connection import RETRIES, back_off
from hubcheck.github.evidence import Pull
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import FileKind
from hubcheck.texts import Name


@dataclass(frozen=True)
class MergePolicy:
    hub: Hub
    pull: Pull

    def reasons_to_review(self, path: str) -> Iterator[Finding]:
        """Note a forecast that comes from a stranger to its team, or after its round is on record."""
        name = self.hub.paths.parse(path)
        is_forecast = self.hub.paths.kind(path) is FileKind.FORECAST
        if not is_forecast or not name or name.round_id not in self.hub.rounds:
            return
        if self._models.github_users(name.model) and not self._author_owns(path):
            user = self.pull.api.user
            yield note(
                "review.stranger",
                user=Name(user.login if user else self.pull.author),
                model=Name(name.model),
            )
        remote = self.pull.remote
        if not self.hub.calendar.window(name.round_id).is_late(remote.run_created_at):
            return
        record = Records(self.hub).of(name.round_id)
        if record and not record.waiting_version(path, remote.commits.blob_id(self.pull.head, path)):
            yield note("review.recorded", round=name.round_id)

    def allows_auto_merge(self, files: list[FileReport], punctualities: dict[str, Punctuality]) -> bool:
        """Say whether every file is a valid, on-time forecast of the author's own model."""
        if not self.hub.settings.bot.auto_merge or not self.pull.is_open or self.pull.api.draft or not files:
            return False
        return all(self._needs_nobody(file, punctualities[file.path]) for file in files)

    def _needs_nobody(self, file: FileReport, punctuality: Punctuality) -> bool:
        if not file.ok or any_blocks(file.findings, Step.AUTO_MERGE):
            return False
        return punctuality is Punctuality.ON_TIME and self._author_owns(file.path)

    def _author_owns(self, path: str) -> bool:
        name = self.hub.paths.parse(path)
        return name is not None and self.pull.author in self._models.github_users(name.model)

    @cached_property
    def _models(self) -> Models:
        """Those of the default branch, so that nobody can name themselves."""
        return Models(self.hub, self.hub.files)


def merge(pull: PullRequest, head: str) -> None:
    """Merge exactly this commit, by the first method that the repository allows."""
    allowed = pull.raw_data["base"]["repo"]
    # After a merge commit a team can keep its branch. After a squash, the branch lists its files again.
    settings = {"merge": "allow_merge_commit", "squash": "allow_squash_merge", "rebase": "allow_rebase_merge"}
    methods = [method for method, setting in settings.items() if allowed.get(setting) is not False]
    refusals = []
    for method in methods or ["merge"]:
        for attempt in range(RETRIES):
            try:
                pull.merge(sha=head, merge_method=method)
                return
            except GithubException as refusal:
                if refusal.status != HTTPStatus.METHOD_NOT_ALLOWED:
                    raise
                refusals.append(refusal)
            if "not allowed" in str(refusals[-1].data):
                break
            # When two merges coincide, GitHub refuses one for a moment.
            back_off(attempt)
    of_substance = [refusal for refusal in refusals if "not allowed" not in str(refusal.data)]
    raise (of_substance or refusals)[-1]
