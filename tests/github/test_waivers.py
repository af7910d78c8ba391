"""A maintainer's word that one version of a file may be late."""

import datetime as dt

import pytest

from support import china
from support.china import FORECAST, METADATA, forecast, metadata
from support.pull_request import FRIDAY, MIDNIGHT, THURSDAY

FIRST, SECOND, THIRD = ({FORECAST: forecast(median=median)} for median in (11, 12, 13))
INVALID = {FORECAST: china.edited(2, value=-1)}


def after(moment, **period):
    return (dt.datetime.fromisoformat(moment) + dt.timedelta(**period)).isoformat()


class TestWaivers:
    UNTIL = "2026-01-08T09:00:00+08:00"

    @staticmethod
    def end_on_thursday(hub, **more):
        hub.configure(deadline={"waivers": {"until": {"days_after_deadline": 1, "time": "09:00"}} | more})

    @pytest.mark.parametrize(("seconds", "status"), [(0, "success"), (1, "failure")])
    def test_their_last_second_counts(self, pr, hub, seconds, status):
        self.end_on_thursday(hub)
        pr.arrive(FIRST, MIDNIGHT)
        pr.dispatch(after(self.UNTIL, seconds=seconds), "Please")
        assert pr.status == status

    @pytest.mark.parametrize(
        ("pattern", "before", "now", "status"),
        [
            ("LAB-*", "false", "false", "success"),
            ("other-*", "false", "false", "failure"),
            ("lab-*", "true", "false", "failure"),
            ("lab-*", "false", "true", "failure"),
        ],
    )
    def test_only_a_listed_undesignated_model_is_waived_at_any_time(
        self, pr, hub, pattern, before, now, status
    ):
        self.end_on_thursday(hub, any_time_for=[pattern])
        hub.write(METADATA, metadata(designated_model=before))
        pr.arrive(FIRST | {METADATA: metadata(designated_model=now)}, MIDNIGHT)
        pr.dispatch(FRIDAY, "Please")
        assert pr.status == status

    def test_one_from_the_second_of_the_push_covers_it(self, pr, github):
        github.permissions["owner"] = "admin"
        pr.arrive(FIRST, THURSDAY)
        pr.dispatch(THURSDAY, "Please", "owner")
        assert pr.status == "success"

    def test_a_user_whom_github_does_not_know_gives_none(self, pr, github):
        github.interfere = lambda _, path: 404 if path.startswith("collaborators/") else None
        pr.arrive(FIRST, MIDNIGHT)
        pr.dispatch(THURSDAY, "Please")
        assert pr.status == "failure"
        assert "is not a maintainer" in pr.comment

    def test_a_stored_one_ends_when_the_hub_forbids_them(self, pr, hub):
        pr.arrive(FIRST, MIDNIGHT)
        pr.dispatch(THURSDAY, "Please")
        hub.configure(deadline={"waivers": {"allowed": False}})
        pr.dispatch(FRIDAY)
        assert pr.status == "failure"

    def test_a_second_one_keeps_the_first(self, pr):
        pr.arrive(FIRST, MIDNIGHT)
        pr.dispatch(THURSDAY, "First reason")
        pr.arrive(SECOND, FRIDAY)
        pr.dispatch(FRIDAY, "Second reason")
        pr.arrive(FIRST, after(FRIDAY, hours=1))
        pr.dispatch(after(FRIDAY, hours=2), "Third reason")
        assert "First reason" in pr.comment.partition("\n")[2]


def test_a_waiver_is_shown_survives_later_runs_and_covers_its_bytes_only(pr):
    pr.push(FIRST, MIDNIGHT)
    pr.dispatch(THURSDAY, "GitHub was down")
    pr.dispatch(FRIDAY)
    pr.push({"note.md": "Thanks"}, FRIDAY)
    assert pr.status == "success"
    assert "`maintainer` waived the deadline" in pr.comment
    assert "GitHub was down" in pr.comment
    pr.push(SECOND, FRIDAY)
    assert pr.status == "failure"
    pr.push(FIRST, FRIDAY)
    assert pr.status == "success"


def test_a_waiver_excuses_no_wrong_content(pr):
    pr.push(INVALID, MIDNIGHT)
    pr.dispatch(THURSDAY, "GitHub was down")
    assert pr.status == "failure"


@pytest.mark.parametrize(
    ("waivers", "user", "words"),
    [
        ({"allowed": False}, "maintainer", "allows none"),
        ({"until": {"days_after_deadline": 1, "time": "09:00"}}, "maintainer", "ended on Thursday"),
        ({}, "modeller", "is not a maintainer"),
    ],
)
def test_a_refused_waiver_says_why(pr, hub, waivers, user, words):
    hub.configure(deadline={"waivers": waivers})
    pr.push(FIRST, MIDNIGHT)
    pr.dispatch(THURSDAY, "Please", user)
    assert pr.status == "failure"
    assert words in pr.comment


def test_a_queued_waiver_does_not_cover_a_newer_push(pr):
    pr.push(FIRST, MIDNIGHT)
    pr.arrive(SECOND, FRIDAY)
    pr.dispatch(THURSDAY, "For the first version")
    assert pr.status == "failure"


def test_a_waiver_copied_into_a_strangers_comment_counts_for_nothing(pr, github):
    pr.push(FIRST, MIDNIGHT)
    pr.dispatch(THURSDAY, "GitHub was down")
    forged = github.comments[0]
    forged["user"], body = {"login": "modeller", "id": 1}, forged["body"]
    pr.dispatch(FRIDAY)
    assert pr.status == "failure"
    assert forged["body"] == body
    assert len(github.comments) == 2
