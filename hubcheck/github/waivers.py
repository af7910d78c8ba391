"""A maintainer's word that one version of a file may be late."""

import datetime as dt
import hashlib
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property

from pydantic import BaseModel

from hubcheck.checks.deadline import Change
from hubcheck.checks.metadata import Registry
from hubcheck.findings import Finding, note, warning
from hubcheck.github.connection import unless_absent
from hubcheck.github.pushes import Pushes
from hubcheck.hub.hub import Hub
from hubcheck.texts import Name


class Waiver(BaseModel):
    user: str
    reason: str
    at: dt.datetime
    # The versions that it covers, as keys from `version_key`.
    versions: list[str]


def version_key(path: str, blob_id: str) -> str:
    """Short, so that a waiver of hundreds of files still fits in the comment."""
    return hashlib.sha256(f"{blob_id} {path}".encode()).hexdigest()[:24]


@dataclass
class Waivers:
    """`given` starts with those in the bot's comment, and gains this run's."""

    hub: Hub
    pushes: Pushes
    registry: Registry
    given: list[Waiver]

    def covering(self, change: Change, blob_id: str) -> Finding | None:
        """A note if a waiver covers these bytes, or a warning if one was asked for and refused."""
        key, event = version_key(change.path, blob_id), self.pushes.event
        if event.waiver_reason and not any(key in waiver.versions for waiver in self.given):
            if refusal := self._refusal(change):
                return refusal
            if not self.given or self.given[-1].at != self.pushes.asked_at:
                self.given.append(
                    Waiver(user=event.actor, reason=event.waiver_reason, at=self.pushes.asked_at, versions=[])
                )
            self.given[-1].versions.append(key)
        waiver = next((waiver for waiver in self.given if key in waiver.versions), None)
        if waiver is None or not self.hub.settings.deadline.waivers.allowed:
            return None
        return note(
            "waiver",
            user=Name(waiver.user),
            reason=Name(waiver.reason),
            at=self.hub.calendar.local(waiver.at),
        )

    def _refusal(self, change: Change) -> Finding | None:
        policy, model = self.hub.settings.deadline.waivers, change.name.model
        if not policy.allowed:
            return warning("waiver.forbidden")
        ends = self.hub.calendar.waivers_end(change.window)
        is_baseline = any(fnmatchcase(model.lower(), pattern.lower()) for pattern in policy.any_time_for)
        if ends and self.pushes.asked_at > ends and not (is_baseline and not self._is_designated(model)):
            return warning("waiver.ended", ends=ends)
        # A queued or repeated run must not waive what its maintainer never saw.
        if self.pushes.of_head and self.pushes.of_head[0].at > self.pushes.asked_at:
            return warning("waiver.newer")
        return (
            None if self._actor_may_write else warning("waiver.outsider", user=Name(self.pushes.event.actor))
        )

    def _is_designated(self, model: str) -> bool:
        return self.registry.is_designated(model) or Registry(self.hub, self.hub.files).is_designated(model)

    @cached_property
    def _actor_may_write(self) -> bool:
        with unless_absent():
            permission = self.pushes.repository.get_collaborator_permission(self.pushes.event.actor)
            return permission in ("admin", "write")
        return False
