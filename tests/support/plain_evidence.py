"""Pull requests as plain values, for the deadline's policy. There is no server, and no file is read."""

import datetime as dt
from dataclasses import dataclass, field
from itertools import count

from hubcheck.deadline.evidence import ABSENT, Forgotten, Push
from hubcheck.deadline.fair_deadline import FairDeadline
from hubcheck.deadline.judgement import Action, Change
from hubcheck.deadline.versions import Versions
from hubcheck.hub.hub import Hub
from hubcheck.texts import Text

from support.china import FORECAST, ROUND
from support.pull_request import FRIDAY

INVALID = "invalid"
_IDS = count(1)


def moment(text):
    return dt.datetime.fromisoformat(text)


@dataclass(eq=False)
class PlainPull:
    """A commit is named by a number, and a version of the forecast by any word."""

    evidence: "PlainEvidence"
    number: int
    author: str
    head: str = None
    opened_at: dt.datetime = None
    closed_at: dt.datetime = None
    merged_at: dt.datetime = None
    starting_push: Push = None
    runs: dict = field(default_factory=dict)
    events: list = field(default_factory=list)
    commits: list = field(default_factory=list)
    waived: bool = False

    def push(self, version, at, *, run_is_lost=False):
        self.head = f"commit{next(_IDS)}"
        self.commits.append(self.head)
        self.evidence.versions[self.head] = version
        self.opened_at = self.opened_at or moment(at)
        if not run_is_lost:
            self.runs[next(_IDS)] = Push(moment(at), self.head)
        return self

    def happen(self, what, at):
        self.events.append((moment(at), what))
        self.closed_at = moment(at) if what == "closed" else None

    def merge(self, at):
        self.happen("closed", at)
        self.merged_at = moment(at)
        self.evidence.merged = self.evidence.versions[self.head]

    @property
    def paths(self):
        return [] if self.evidence.versions[self.head] == ABSENT else [FORECAST]

    def first_commit(self):
        return self.commits[0]

    def fork_point(self, commit):
        return "base"

    def is_waived(self, commit, path):
        return self.waived


class PlainEvidence:
    is_rerun = False

    def __init__(self, root):
        self.hub = Hub(root)
        self.window = self.hub.calendar.window(ROUND)
        self.now = moment(FRIDAY)
        self.pulls, self.versions, self.passes = [], {"base": ABSENT}, {}
        # The version that the hub has.
        self.merged = ABSENT

    def open(self, author="modeller"):
        self.pulls.append(PlainPull(self, len(self.pulls) + 1, author))
        return self.pulls[-1]

    def judge(self, pull):
        change = Change(FORECAST, self.hub.paths.parse(FORECAST), self.window, Action.ADD)
        return FairDeadline(Versions(self.hub, self), pull).judge(change)

    def pull_requests_since(self, moment):
        return self.pulls

    def blob_id(self, commit, path):
        if commit not in self.versions:
            raise Forgotten(Text("bot.incomplete"))
        return self.versions[commit]

    def differences(self, old, new):
        return [FORECAST] if self.versions[old] != self.versions[new] else []

    def sha256(self, commit, path):
        return self.versions[commit]

    def entry(self, commit, path):
        return None  # These pull requests hold no metadata.

    def is_valid(self, commit, path):
        return self.versions[commit] != INVALID

    def hub_holds(self, path, blob_id):
        return blob_id == self.merged

    def has_passed(self, commit):
        return True if commit in self.passes else None

    def passes_of(self, commit):
        return [moment(self.passes[commit])] if commit in self.passes else []
