"""A maintainer's word that one version of a file may be late."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property

from hubcheck.contents.contents import HubContents
from hubcheck.contents.models import Models
from hubcheck.deadline.judgement import Change, Judgement, Punctuality
from hubcheck.deadline.pushes import PushHistory
from hubcheck.findings import Finding, note, warning
from hubcheck.github.comment import Waiver, version_key
from hubcheck.github.connection import unless_absent
from hubcheck.github.evidence import Pull
from hubcheck.texts import Name


@dataclass(frozen=True)
class Waivers:
    """The waivers that are stored in the bot's comment, and the one that this run may be asked for."""

    contents: HubContents
    pull: Pull
    history: PushHistory
    # The reason for which this run is asked to waive the deadline. Empty if it is not.
    reason: str
    stored: list[Waiver]

    def apply(self, change: Change, judgement: Judgement) -> Judgement:
        """Return the judgement of a file that is not on time, after any waiver."""
        hub = self.contents.hub
        waiver = self._stored_for(change.path)
        if waiver is None and self.reason:
            refusal = self._refusal(change)
            if refusal:
                return Judgement(judgement.punctuality, [*judgement.findings, refusal])
            waiver = self._this_runs_waiver([change.path])
        if waiver is None or not hub.settings.deadline.waivers.allowed:
            return judgement
        at = hub.calendar.local(waiver.at)
        finding = note("waiver", user=Name(waiver.user), reason=Name(waiver.reason), at=at)
        return Judgement(Punctuality.WAIVED, [finding])

    def to_store(self, waived_paths: list[str]) -> list[Waiver]:
        """Return the stored waivers, and this run's if it gave one."""
        newly_waived = [path for path in waived_paths if self._stored_for(path) is None]
        if not newly_waived:
            return self.stored
        return [*self.stored, self._this_runs_waiver(newly_waived)]

    def _key(self, path: str) -> str:
        return version_key(path, self.pull.remote.commits.blob_id(self.pull.head, path))

    def _stored_for(self, path: str) -> Waiver | None:
        key = self._key(path)
        return next((waiver for waiver in self.stored if key in waiver.versions), None)

    def _this_runs_waiver(self, paths: list[str]) -> Waiver:
        remote = self.pull.remote
        versions = [self._key(path) for path in paths]
        return Waiver(
            user=remote.event.actor, reason=self.reason, at=remote.run_created_at, versions=versions
        )

    def _refusal(self, change: Change) -> Finding | None:
        """Return why the waiver that this run is asked for cannot be given, or None if it can."""
        hub, remote = self.contents.hub, self.pull.remote
        if not hub.settings.deadline.waivers.allowed:
            return warning("waiver.forbidden")
        ends = hub.calendar.waivers_end(change.window)
        if ends and remote.run_created_at > ends and not self._may_be_waived_any_time(change.name.model):
            return warning("waiver.ended", ends=ends)
        # A queued or repeated run must not waive what its maintainer never saw.
        arrivals = [push.at for push in self.history.head_arrivals if push.is_exact]
        if arrivals and arrivals[0] > remote.run_created_at:
            return warning("waiver.newer")
        if not self._actor_may_write:
            return warning("waiver.outsider", user=Name(remote.event.actor))
        return None

    def _may_be_waived_any_time(self, model: str) -> bool:
        """Say whether the hub lists the model for that, and it is designated neither before nor after."""
        hub = self.contents.hub
        patterns = hub.settings.deadline.waivers.any_time_for
        if not any(fnmatchcase(model.lower(), pattern.lower()) for pattern in patterns):
            return False
        before, after = Models(hub, hub.files), self.contents.models
        return not before.is_designated(model) and not after.is_designated(model)

    @cached_property
    def _actor_may_write(self) -> bool:
        remote = self.pull.remote
        with unless_absent():
            permission = remote.repository.get_collaborator_permission(remote.event.actor)
            return permission in ("admin", "write")
        return False
