"""A pull request's pushes and dispatches, each followed by `hubcheck pr` as Actions starts it."""

import datetime as dt
import json
import os
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock

from support.fake_github import NAME, NUMBER, FakeGitHub, Pull
from support.workspace import Workspace

# In Beijing, around the deadline of the round 2026-01-10.
MONDAY = "2026-01-05T10:00:00+08:00"
TUESDAY = "2026-01-06T10:00:00+08:00"
WEDNESDAY = "2026-01-07T10:00:00+08:00"
LAST_SECOND = "2026-01-07T23:59:59+08:00"
MIDNIGHT = "2026-01-08T00:00:00+08:00"
THURSDAY = "2026-01-08T10:00:00+08:00"
FRIDAY = "2026-01-09T10:00:00+08:00"


def utc(moment):
    return f"{dt.datetime.fromisoformat(moment).astimezone(dt.UTC):%Y-%m-%dT%H:%M:%SZ}"


@dataclass
class PullRequest:
    hub: Workspace
    github: FakeGitHub
    runner: Path
    number: int = NUMBER
    # The commit that the pull request starts from, if that is not the hub's tip.
    branch: str = None

    def __post_init__(self):
        self.github.on_merge = self._check_out

    def _check_out(self, changes):
        for path, content in changes.items():
            if content is None:
                (self.hub.root / path).unlink()
            else:
                self.hub.write(path, content)

    @property
    def pull(self):
        return self.github.pulls[self.number]

    def another(self, author="modeller", branch_of=None):
        """A new pull request from the hub's tip, or from the branch of an earlier one."""
        number = max(self.github.pulls) + 1
        self.github.pulls[number] = Pull(number, author)
        other = replace(self, number=number)
        other.branch = branch_of.pull.head if branch_of else None
        return other

    def arrive(self, files, at, run_created=None):
        """A push whose run has been created and has not started. Returns what `start` needs.

        With `files` None, it opens the pull request from its branch as that is.
        """
        github, pull, before = self.github, self.pull, self.pull.head
        if before is None:
            pull.base, pull.created_at = github.set_main(self.hub.snapshot()), utc(at)
        parent = before or self.branch or pull.base
        pull.head = parent if files is None else github.commit(files, parent)
        github.now = pull.updated_at = utc(at)
        payload = {"action": "synchronize", "before": before} if before else {"action": "opened"}
        return self._event(payload, run_created or at)

    def force_push(self, files, at):
        """Puts one commit in the place of all that the branch had. Returns what `start` needs."""
        before, self.pull.head = self.pull.head, self.github.commit(files, self.pull.base)
        self.github.now = utc(at)
        self.github.add_event(self.number, "head_ref_force_pushed")
        return self._event({"action": "synchronize", "before": before}, at)

    def _event(self, payload, at):
        is_closing = payload["action"] == "closed"
        title = f"Closing of #{self.number}" if is_closing else f"PR #{self.number} at {self.pull.head}"
        run = self.github.add_run(title, utc(at))
        return run, payload | {"pull_request": {"number": self.number, "head": {"sha": self.pull.head}}}

    def arrive_with_main(self, files, at):
        """Updates the branch from the hub as it is now, with `files` as the author's side."""
        github, pull, before = self.github, self.pull, self.pull.head
        pull.base = github.set_main(self.hub.snapshot())
        pull.head = github.commit(files, pull.base, also=[before])
        github.now = pull.updated_at = utc(at)
        return self._event({"action": "synchronize", "before": before}, at)

    def merge_main(self, files, at):
        return self.start(*self.arrive_with_main(files, at))

    def push(self, files, at=MONDAY):
        return self.start(*self.arrive(files, at))

    def happen(self, action, at):
        """The pull request is closed, reopened or made ready for review. Returns what `start` needs."""
        self.github.now = utc(at)
        self.github.add_event(self.number, action)
        return self._event({"action": action}, at)

    def close(self, at):
        return self.start(*self.happen("closed", at))

    def reopen(self, at):
        return self.start(*self.happen("reopened", at))

    def merge(self, at, method="merge"):
        """A maintainer merges."""
        self.github.now = utc(at)
        self.github.set_main(self.hub.snapshot())
        self.github.merge(self.number, method)

    def dispatch(self, at=FRIDAY, reason="", user="maintainer"):
        self.github.now = utc(at)
        run = self.github.add_run(f"Re-check of #{self.number}", utc(at), "workflow_dispatch")
        inputs = {"pr": str(self.number), "waive_deadline": reason}
        return self.start(run, {"inputs": inputs, "sender": {"login": user}})

    def weekly(self, at, *arguments):
        """The weekly run, with the hub's clock stopped. Its summary is in `runner`."""
        self.github.now = utc(at)
        self.runner.mkdir(exist_ok=True)
        summary = self.runner / "summary"
        summary.write_text("")
        moment = dt.datetime.fromisoformat(at)
        with mock.patch("hubcheck.hub.calendar.Calendar.now", lambda calendar: calendar.local(moment)):
            return self.command(
                "weekly", *arguments, GITHUB_TOKEN="synthetic-token", GITHUB_STEP_SUMMARY=str(summary)
            )

    def start(self, run, payload, attempt=1):
        self.runner.mkdir(exist_ok=True)
        for name, content in {"event": json.dumps(payload), "summary": "", "output": ""}.items():
            (self.runner / name).write_text(content)
        return self.command(
            "pr",
            GITHUB_EVENT_NAME=run["event"],
            GITHUB_EVENT_PATH=str(self.runner / "event"),
            GITHUB_RUN_ID=str(run["id"]),
            GITHUB_RUN_ATTEMPT=str(attempt),
            GITHUB_STEP_SUMMARY=str(self.runner / "summary"),
            GITHUB_OUTPUT=str(self.runner / "output"),
            GITHUB_TOKEN="synthetic-token",
        )

    def command(self, *arguments, **environment):
        self.github.requests.clear()
        with mock.patch.dict(os.environ, environment, GITHUB_REPOSITORY=NAME, GITHUB_API_URL=self.github.url):
            return self.hub.run(*arguments)

    @property
    def status(self):
        own = [s for s in self.github.statuses if (s["sha"], s["context"]) == (self.pull.head, "hubcheck")]
        return own[-1]["state"] if own else None

    @property
    def comment(self):
        (comment,) = self.pull.comments
        return comment["body"]
