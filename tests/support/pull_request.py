"""A pull request's pushes and dispatches, each followed by `hubcheck pr` as Actions starts it."""

import datetime as dt
import json
import os
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

from support.fake_github import NAME, NUMBER, FakeGitHub
from support.workspace import Workspace

# In Beijing, around the deadline of the round 2026-01-10.
MONDAY = "2026-01-05T10:00:00+08:00"
TUESDAY = "2026-01-06T10:00:00+08:00"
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

    def arrive(self, files, at):
        """A push whose run has been created and has not started. Returns what `start` needs."""
        github, before = self.github, self.github.head
        if before is None:
            github.base, github.created_at = github.commit(self.hub.snapshot()), utc(at)
        github.head = github.commit(files, before or github.base)
        pull = {"number": NUMBER, "head": {"sha": github.head}}
        payload = {"action": "synchronize", "before": before} if before else {"action": "opened"}
        return github.add_run(f"PR #{NUMBER} at {github.head}", utc(at)), payload | {"pull_request": pull}

    def merge_main(self, files, at):
        """Updates the branch from the hub as it is now, with `files` as the author's side."""
        github = self.github
        github.base = github.commit(self.hub.snapshot())
        github.head = github.commit({}, github.base)
        return self.push(files, at)

    def push(self, files, at=MONDAY):
        return self.start(*self.arrive(files, at))

    def dispatch(self, at=FRIDAY, reason="", user="maintainer"):
        run = self.github.add_run(f"Re-check of #{NUMBER}", utc(at), "workflow_dispatch")
        return self.start(
            run, {"inputs": {"pr": str(NUMBER), "waive_deadline": reason}, "sender": {"login": user}}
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
        own = [s for s in self.github.statuses if (s["sha"], s["context"]) == (self.github.head, "hubcheck")]
        return own[-1]["state"] if own else None

    @property
    def comment(self):
        (comment,) = self.github.comments
        return comment["body"]
