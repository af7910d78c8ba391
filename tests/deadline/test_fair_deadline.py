"""The tables on late pushes in docs/architecture.md, row by row."""

import pytest

from hubcheck.deadline.evidence import ABSENT
from hubcheck.deadline.judgement import Punctuality

from support.plain_evidence import INVALID, moment
from support.pull_request import FRIDAY, LAST_SECOND, MIDNIGHT, MONDAY, THURSDAY, TUESDAY, WEDNESDAY


def message(evidence, pull):
    (finding,) = evidence.judge(pull).findings
    return finding.message


@pytest.mark.parametrize(
    ("at", "expected"), [(LAST_SECOND, Punctuality.ON_TIME), (MIDNIGHT, Punctuality.OUTSIDE_WINDOW)]
)
def test_the_last_second_counts(evidence, at, expected):
    assert evidence.judge(evidence.open().push("first", at)).punctuality is expected


class TestWhatStoodAtTheDeadline:
    def test_the_heads_bytes_are_on_time(self, evidence):
        pull = evidence.open().push("first", MONDAY).push("first", THURSDAY)
        assert message(evidence, pull).key == "deadline.met.message"

    def test_the_heads_bytes_are_uncertain_once_a_version_of_unknown_time_is_merged(self, evidence):
        pull = evidence.open().push("first", MONDAY).push("first", THURSDAY)
        evidence.merged = "committed by hand"
        assert message(evidence, pull).key == "deadline.overtaken.message"

    def test_another_valid_version_makes_the_head_late_and_is_named(self, evidence):
        pull = evidence.open().push("first", MONDAY).push("second", THURSDAY)
        assert message(evidence, pull).key == "deadline.edited.message"
        assert message(evidence, pull).values["commit"] == pull.commits[0][:7]

    def test_nothing_makes_the_head_late(self, evidence):
        pull = evidence.open().push(ABSENT, MONDAY).push("first", THURSDAY)
        assert message(evidence, pull).key == "deadline.message"

    def test_nothing_is_uncertain_if_the_first_run_is_gone(self, evidence):
        pull = evidence.open().push("first", MONDAY, run_is_lost=True).push("first", THURSDAY)
        assert message(evidence, pull).key == "deadline.unknown.message"

    def test_a_head_whose_own_run_is_gone_is_uncertain(self, evidence):
        pull = evidence.open().push("first", MONDAY).push("second", TUESDAY, run_is_lost=True)
        assert message(evidence, pull).key == "deadline.unknown.message"

    def test_a_commit_that_can_no_longer_be_read_is_uncertain(self, evidence):
        pull = evidence.open().push("first", MONDAY).push("first", THURSDAY)
        del evidence.versions[pull.commits[0]]
        assert message(evidence, pull).key == "deadline.unknown.message"

    def test_lost_runs_do_not_matter_if_it_was_opened_late(self, evidence):
        pull = evidence.open().push("first", THURSDAY, run_is_lost=True)
        assert evidence.judge(pull).punctuality is Punctuality.OUTSIDE_WINDOW

    def test_a_pass_dates_a_push_whose_run_is_gone(self, evidence):
        pull = evidence.open().push("first", MONDAY, run_is_lost=True)
        evidence.passes[pull.head] = TUESDAY
        assert evidence.judge(pull).punctuality is Punctuality.ON_TIME


class TestAfterAValidPushOnMonday:
    def test_an_invalid_version_that_stays_is_on_time(self, evidence):
        pull = evidence.open().push("first", MONDAY).push(INVALID, WEDNESDAY).push(INVALID, THURSDAY)
        assert evidence.judge(pull).punctuality is Punctuality.ON_TIME

    def test_a_late_edit_that_is_undone_was_submitted_on_monday(self, evidence):
        pull = evidence.open().push("first", MONDAY).push("second", THURSDAY).push("first", FRIDAY)
        assert message(evidence, pull).values["at"] == moment(MONDAY)

    @pytest.mark.parametrize("is_undone", [False, True])
    def test_without_mondays_run_a_late_edit_is_uncertain(self, evidence, is_undone):
        pull = evidence.open().push("first", MONDAY, run_is_lost=True).push("second", THURSDAY)
        if is_undone:
            pull.push("first", FRIDAY)
        assert evidence.judge(pull).punctuality is Punctuality.UNCERTAIN

    def test_closed_at_the_deadline_it_is_withdrawn(self, evidence):
        pull = evidence.open().push("first", MONDAY)
        pull.happen("closed", TUESDAY)
        pull.happen("reopened", THURSDAY)
        assert message(evidence, pull).key == "deadline.withdrawn.message"


@pytest.mark.parametrize(
    ("version", "at", "author", "expected"),
    [
        ("second", TUESDAY, "modeller", Punctuality.SUPERSEDED),
        ("first", TUESDAY, "modeller", Punctuality.ON_TIME),
        (INVALID, TUESDAY, "modeller", Punctuality.ON_TIME),
        ("second", THURSDAY, "modeller", Punctuality.ON_TIME),
        ("second", TUESDAY, "stranger", Punctuality.ON_TIME),
    ],
)
def test_only_a_later_valid_version_of_the_team_supersedes(evidence, version, at, author, expected):
    pull = evidence.open().push("first", MONDAY)
    evidence.open(author).push(version, at)
    assert evidence.judge(pull).punctuality is expected
