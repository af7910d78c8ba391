"""What a round's pull requests put on its record."""

from hubcheck.deadline.arrivals import RoundOfPullRequests
from hubcheck.deadline.versions import Versions

from support.china import FORECAST
from support.plain_evidence import INVALID
from support.pull_request import MONDAY, THURSDAY, TUESDAY


def arrivals(evidence):
    return RoundOfPullRequests(Versions(evidence.hub, evidence), evidence.window).arrivals()


def counting(evidence):
    return [version.git_id for version in arrivals(evidence).counting]


def test_the_last_valid_version_counts(evidence):
    evidence.open().push("first", MONDAY).push(INVALID, TUESDAY).push("second", THURSDAY)
    assert counting(evidence) == ["first"]


def test_a_merged_version_is_superseded_by_a_later_one(evidence):
    evidence.open().push("first", MONDAY).merge(MONDAY)
    evidence.open().push("second", TUESDAY)
    assert counting(evidence) == ["second"]
    assert arrivals(evidence).superseded == [FORECAST]


def test_a_late_file_is_left_out_unless_it_is_waived(evidence):
    pull = evidence.open().push("first", THURSDAY)
    pull.merge(THURSDAY)
    assert arrivals(evidence).late == [FORECAST]
    pull.waived = True
    assert arrivals(evidence).late == []


def test_versions_of_different_authors_need_a_person(evidence):
    evidence.open().push("first", MONDAY)
    evidence.open("stranger").push("second", TUESDAY)
    assert [note.key for note in arrivals(evidence).notes] == ["weekly.authors"]
