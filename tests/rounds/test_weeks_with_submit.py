"""Seeded weeks of a team with several models, which submits while maintainers and the bot do their work.

A team that was told that a forecast counts must find it in the record, unless it was told otherwise since.
"""

import datetime as dt
import hashlib
import os
import random
import shutil
from contextlib import suppress
from dataclasses import replace

import pytest

from support import china
from support.fake_forks import FakeForks
from support.fake_github import NAME, Refusal
from support.pull_request import utc
from support.server import serving
from support.workspace import Workspace

WEEKS = int(os.environ.get("HUBCHECK_WEEKS", "8"))
MODELS = ["lab-a", "lab-b", "lab-c"]
MONDAY = dt.datetime.fromisoformat("2026-01-05T00:00:00+08:00")
DEADLINE, EXTENDED, THURSDAY, SUNDAY = (MONDAY + dt.timedelta(hours=hours) for hours in (72, 78, 81, 150))


@pytest.fixture
def github(monkeypatch):
    monkeypatch.setattr("hubcheck.github.connection.BACK_OFF_SECONDS", 0.001)
    fake = FakeForks()
    with serving(fake.answer) as fake.url:
        monkeypatch.setenv("GITHUB_API_URL", fake.url)
        monkeypatch.setenv("GITHUB_TOKEN", "synthetic-token")
        yield fake


def metadata_of(designated):
    users = {"designated_github_users": "[modeller]"}
    return {
        f"model-metadata/{model}.yml": china.metadata(
            model, designated_model=str(model in designated).lower(), **users
        )
        for model in MODELS
    }


class Week:
    def __init__(self, pr, set_clock, seed):
        self.pr, self.hub, self.github, self.set_clock = pr, pr.hub, pr.github, set_clock
        self.random = random.Random(seed)
        self.hub.configure(bot={"auto_merge": self.random.random() < 0.5})
        self.hub.write(china.SERIES, china.series([11, 12, 13, 12, 11, 12], last=1))
        self.deadline, self.designations = DEADLINE, {MONDAY: MODELS[:2]}
        for path, content in metadata_of(MODELS[:2]).items():
            self.hub.write(path, content)
        self.team = Workspace(shutil.copytree(self.hub.root, self.hub.root.with_name("team")))
        self.github.on_push = self.create_run
        self.runs, self.seen = [], set()
        # When each content was sent, and those that the team was told count.
        self.sent, self.told = {}, set()

    def pull_requests(self):
        return [replace(self.pr, number=number) for number, pull in self.github.pulls.items() if pull.head]

    def play(self):
        minutes = self.random.sample(range(0, 72 * 60, 30), 7) + self.random.sample(
            range(72 * 60, 90 * 60, 30), 8
        )
        for at in sorted([THURSDAY, *(MONDAY + dt.timedelta(minutes=minute + 1) for minute in minutes)]):
            moves = [self.submit] * 4 + [self.merge, self.close, self.designate]
            if at > DEADLINE:
                moves += [self.send_late, self.send_late, self.extend, self.build_by_hand, self.merge]
            self.step(at, self.weekly if at == THURSDAY else self.random.choice(moves))
        self.step(SUNDAY, self.weekly)
        self.step(SUNDAY + dt.timedelta(hours=1), self.weekly)

    def step(self, at, move):
        self.at, self.github.now = at, utc(at.isoformat())
        self.set_clock(at.isoformat())
        self.github.set_main(self.hub.snapshot())
        move()
        while self.runs:
            pr, event = self.runs.pop(0)
            pr.start(*event)
        self.read_the_comments()

    def create_run(self, number, before):
        pr = replace(self.pr, number=number)
        payload = {"action": "synchronize", "before": before} if before else {"action": "opened"}
        self.runs.append((pr, pr._event(payload, self.at.isoformat())))

    def new_forecast(self):
        path = china.path(self.random.choice(MODELS))
        content = china.forecast(median=round(self.random.uniform(10, 14), 6))
        content = content if (path, content) not in self.sent else china.forecast(median=15 + len(self.sent))
        self.sent[path, content] = self.at
        return path, content

    def submit(self):
        """Half the time, a pull request that has passed is merged in the middle of it."""
        path, content = self.new_forecast()
        moment, self.github.lag = self.random.randint(1, 50), self.random.choice([0, 0, 3])
        self.github.requests.clear()
        self.github.interfere = lambda *_: self.merge() if len(self.github.requests) == moment else None
        outcome = self.team.run("submit", self.team.write(path, content), "--repo", NAME)
        self.github.interfere = lambda *_: None
        assert outcome.status == (0 if self.at < self.deadline else 1), outcome.out + outcome.err
        if outcome.status == 0:
            self.told.add((path, content))

    def merge(self):
        for pr in self.pull_requests():
            if "hubcheck: ready" in pr.pull.labels and not pr.pull.closed_at:
                with suppress(Refusal):
                    self.github.merge(pr.number, self.random.choice(["merge", "squash"]))

    def close(self):
        for pr in [pr for pr in self.pull_requests() if not pr.pull.closed_at][:1]:
            pr.close(self.at.isoformat())

    def designate(self):
        self.designations[self.at] = self.random.sample(MODELS, 2)
        pr = self.pr.another()
        pr.push(metadata_of(self.designations[self.at]), self.at.isoformat())
        pr.merge(self.at.isoformat())

    def send_late(self):
        pr = self.pr.another()
        pr.push(dict([self.new_forecast()]), self.at.isoformat())
        if self.random.random() < 0.6:
            pr.dispatch(self.at.isoformat(), reason="An outage")

    def extend(self):
        self.deadline = EXTENDED
        self.hub.configure(deadline={"extensions": {china.ROUND: {"day": "2026-01-08", "time": "06:00"}}})

    def build_by_hand(self):
        self.hub.build("ensemble")

    def weekly(self):
        assert self.pr.weekly(self.at.isoformat()).status == 0

    def read_the_comments(self):
        for pr in self.pull_requests():
            if not pr.pull.comments or (pr.number, pr.comment) in self.seen:
                continue
            self.seen.add((pr.number, pr.comment))
            files = self.github.commits[pr.pull.head]
            held = {
                (path, self.github.blobs[files[path][1]].decode())
                for path in files
                if f"`{path}`" in pr.comment
            }
            held &= self.sent.keys()
            if "is withdrawn" in pr.comment:
                self.told = {(path, content) for path, content in self.told if path not in dict(held)}
            elif pr.status == "success" and "on record already" not in pr.comment:
                self.told |= held


@pytest.mark.parametrize("seed", range(WEEKS))
def test_what_a_team_was_told_counts_is_on_record(pr, hub, set_clock, seed):
    week = Week(pr, set_clock, seed)
    week.play()
    record = (
        hub.record() if (hub.root / china.RECORD).exists() else {"files": {}, "waiting": [], "members": []}
    )
    on_record = {*record["files"].items(), *((entry["path"], entry["sha256"]) for entry in record["waiting"])}
    newest = dict(sorted(week.told, key=week.sent.get))
    for path, content in newest.items():
        assert (path, hashlib.sha256(content.encode()).hexdigest()) in on_record

    designated = week.designations[max(at for at in week.designations if at < week.deadline)]
    assert record["members"] == sorted(model for model in designated if china.path(model) in record["files"])
