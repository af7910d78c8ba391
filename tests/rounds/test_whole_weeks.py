"""Seeded weeks in which teams, a stranger, maintainers and GitHub all do as they please.

What should count is worked out here from a diary of what was done, without asking hubcheck.
"""

import datetime as dt
import os
import random
from dataclasses import dataclass, field

import pytest

from support import china
from support.fake_github import Refusal

WEEKS = int(os.environ.get("HUBCHECK_WEEKS", "8"))
TEAMS = ["alpha", "beta"]
MONDAY = dt.datetime.fromisoformat("2026-01-05T00:00:00+08:00")
DEADLINE, THURSDAY, SUNDAY = (MONDAY + dt.timedelta(hours=hours) for hours in (72, 81, 150))


@dataclass
class Sent:
    """One pull request: when each content came, and when it was closed or reopened."""

    pr: object
    team: str
    contents: list = field(default_factory=list)
    closed: list = field(default_factory=list)

    @property
    def path(self):
        return china.path(f"{self.team}-model")


class Week:
    def __init__(self, pr, seed):
        self.first, self.hub, self.github = pr, pr.hub, pr.github
        self.random = random.Random(seed)
        self.sent, self.valid = [], set()
        self.hub.configure(bot={"auto_merge": self.random.random() < 0.3})
        self.hub.write(china.SERIES, china.series([11, 12, 13, 12, 11, 12], last=1))
        for team in TEAMS:
            metadata = china.metadata(f"{team}-model", designated_github_users=f"[{team}, {team}-too]")
            self.hub.write(f"model-metadata/{team}-model.yml", metadata)

    def play(self):
        minutes = self.random.sample(range(0, 72 * 60, 30), 9) + self.random.sample(
            range(72 * 60, 110 * 60, 30), 8
        )
        moments = [MONDAY + dt.timedelta(minutes=minute + 1) for minute in minutes]
        for at in sorted([*moments, THURSDAY]):
            self.let_github_fail()
            if at == THURSDAY:
                self.first.weekly(at.isoformat())
            else:
                self.move(at)
        self.github.interfere = lambda *_: None
        assert self.first.weekly(SUNDAY.isoformat()).status == 0

    def let_github_fail(self):
        kind = self.random.choice([None, None, None, "now and then", "git/", "pulls", "actions/", "issues"])
        dice = random.Random(self.random.random())

        def interfere(_, path):
            if kind == "now and then":
                return dice.choice([None, None, None, None, 502, "502 afterwards"])
            return 503 if kind and path.startswith(kind) else None

        self.github.interfere = interfere

    def move(self, at):
        unmerged = [sent for sent in self.sent if not sent.pr.pull.merged]
        move = self.random.choice(
            ["open", "open", "edit", "edit", "put back", "note", "close", "merge", "merge", "merge"]
        )
        if move == "open" or not unmerged:
            team = self.random.choice(TEAMS)
            author = self.random.choice([team, team, f"{team}-too", "stranger"])
            merged = [sent.pr for sent in self.sent if sent.team == team and sent.pr.pull.merged]
            kept_branch = self.random.choice([None, *merged[-1:]])
            self.sent.append(Sent(self.first.another(author, kept_branch), team))
            self.push(self.sent[-1], self.new_content(), at)
            return
        sent = self.random.choice(unmerged)
        if sent.pr.pull.closed_at:
            sent.closed.append((at, False))
            sent.pr.reopen(at.isoformat())
        elif move == "close":
            sent.closed.append((at, True))
            sent.pr.close(at.isoformat())
        elif move == "edit":
            self.push(sent, self.new_content(), at)
        elif move == "put back":
            self.push(sent, self.random.choice(sent.contents)[1], at)
        elif move == "note":
            sent.pr.push({f"{sent.pr.number}.md": str(at)}, at.isoformat())
        else:
            self.merge(sent, at)

    def new_content(self):
        content = china.forecast(median=round(self.random.uniform(10, 14), 3))
        if self.random.random() < 0.25:
            return content.replace("quantile", "guess", 1)
        self.valid.add(content)
        return content

    def push(self, sent, content, at):
        sent.contents.append((at, content))
        sent.pr.push({sent.path: content}, at.isoformat())

    def merge(self, sent, at):
        """A maintainer merges whatever is valid, green or not. A conflict is resolved first."""
        content = sent.contents[-1][1]
        if content in self.valid:
            try:
                sent.pr.merge(at.isoformat(), self.random.choice(["merge", "squash"]))
            except Refusal:
                sent.pr.merge_main({sent.path: content}, at.isoformat())

    def what_counts(self, team):
        candidates = []
        for sent in self.sent:
            states = [is_closed for at, is_closed in sent.closed if at < DEADLINE]
            if sent.team != team or states[-1:] == [True]:
                continue
            before = None
            for at, content in sent.contents:
                if at < DEADLINE and content in self.valid and content != before:
                    candidates.append((sent.pr.pull.author != "stranger", at, content))
                before = content
        return max(candidates)[2] if candidates else None


@pytest.mark.parametrize("seed", range(WEEKS))
def test_the_real_time_files_are_the_merged_ones_that_counted_at_the_deadline(pr, hub, seed):
    week = Week(pr, seed)
    week.play()
    files = hub.snapshot()
    scored = hub.run("score", "--real-time", "--format", "csv").out
    for team in TEAMS:
        merged, counting = files.get(china.path(f"{team}-model"), b"").decode(), week.what_counts(team)
        assert (f"{team}-model" in scored) == (merged == counting), team
        if merged == counting:
            assert f'"{team}-model"' in files[f"auxiliary-data/rounds/{china.ROUND}.json"].decode()
    for sent in week.sent:
        if not sent.pr.pull.closed_at:
            assert sent.pr.status is not None
            assert len(sent.pr.pull.comments) <= 1
