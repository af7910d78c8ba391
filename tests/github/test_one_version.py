"""Of several pull requests that hold one forecast, the team's last valid one before the deadline counts."""

import pyarrow as pa
import pytest

from support import china
from support.china import FORECAST, METADATA, forecast, metadata
from support.pull_request import FRIDAY, LAST_SECOND, MONDAY, THURSDAY, TUESDAY, WEDNESDAY

FIRST, SECOND, THIRD = ({FORECAST: forecast(median=median)} for median in (11, 12, 13))
INVALID = {FORECAST: china.edited(2, value=-1)}
NOTE = {"note.md": "Hello"}


@pytest.fixture
def second(pr):
    """Pull request 8, which follows 7 by a day."""
    pr.push(FIRST, MONDAY)
    later = pr.another()
    later.push(SECOND, TUESDAY)
    return later


def test_the_later_one_counts_and_the_earlier_one_is_told(pr, second, github):
    assert pr.status == "failure"
    assert second.status == "success"
    assert pr.pull.labels == ["hubcheck: superseded"]
    assert "A later version of this forecast counts" in pr.comment
    assert "pull request #8" in pr.comment
    assert len(github.requests) < 40


def test_a_new_push_to_the_earlier_one_makes_it_count(pr, second):
    pr.push(THIRD, WEDNESDAY)
    assert pr.status == "success"
    assert second.status == "failure"


@pytest.mark.parametrize("at", [WEDNESDAY, THURSDAY])
@pytest.mark.parametrize("move", ["note", "reopened", "ready_for_review"])
def test_nothing_else_does(pr, second, move, at):
    if move == "note":
        pr.push(NOTE, at)
    else:
        pr.start(*pr.happen(move, at))
    assert pr.status == "failure"
    assert second.status == "success"


def test_a_draft_counts_like_any_other(pr):
    pr.push(FIRST, MONDAY)
    draft = pr.another()
    draft.pull.is_draft = True
    draft.push(SECOND, TUESDAY)
    assert pr.status == "failure"


def test_one_in_a_format_that_the_hub_does_not_take_displaces_nothing(pr, hub, tmp_path):
    pr.push(FIRST, MONDAY)
    parquet = hub.write(tmp_path / "forecast.parquet", pa.Table.from_pylist(china.rows()))
    other = pr.another()
    other.push({FORECAST.replace(".csv", ".parquet"): parquet.read_bytes()}, TUESDAY)
    pr.dispatch(FRIDAY)
    assert pr.status == "success"
    assert other.status == "failure"


@pytest.mark.parametrize(("files", "at"), [(INVALID, TUESDAY), (SECOND, THURSDAY)])
def test_an_invalid_or_late_one_displaces_nothing(pr, files, at):
    pr.push(FIRST, MONDAY)
    other = pr.another()
    other.push(files, at)
    assert pr.status == "success"
    assert other.status == "failure"


@pytest.mark.parametrize(("at", "status"), [(LAST_SECOND, "success"), (THURSDAY, "failure")])
@pytest.mark.parametrize("move", ["close", "take out"])
def test_only_a_withdrawal_before_the_deadline_brings_the_earlier_one_back(pr, second, move, at, status):
    if move == "close":
        second.close(at)
    else:
        second.push({FORECAST: None} | NOTE, at)
    assert pr.status == status
    pr.dispatch(FRIDAY)
    assert pr.status == status


def test_one_that_was_withdrawn_cannot_be_reopened_after_the_deadline(pr, second):
    second.close(WEDNESDAY)
    second.reopen(THURSDAY)
    assert pr.status == "success"
    assert second.status == "failure"
    assert "Withdrawn" in second.comment


@pytest.mark.parametrize("stranger_is_first", [True, False])
def test_a_stranger_never_displaces_the_team(pr, hub, stranger_is_first):
    hub.write(METADATA, metadata(designated_github_users="[Modeller]"))
    stranger = pr.another("stranger")
    first, last = (stranger, pr) if stranger_is_first else (pr, stranger)
    first.push(FIRST, MONDAY)
    last.push(SECOND, TUESDAY)
    pr.weekly(THURSDAY)
    assert pr.status == "success"
    assert stranger.status == "failure"
    assert "The team's own version" in stranger.comment


def test_a_colleague_does_but_only_if_the_metadata_lists_them(pr, hub):
    pr.push(FIRST, MONDAY)
    colleague = pr.another("colleague")
    colleague.push(SECOND, TUESDAY)
    assert pr.status == "success"
    assert colleague.status == "success"
    hub.write(METADATA, metadata(designated_github_users="[modeller, colleague]"))
    pr.dispatch(WEDNESDAY)
    assert pr.status == "failure"


@pytest.mark.parametrize(
    ("author", "base_branch"), [("modeller", "main"), ("stranger", "main"), ("stranger", "old")]
)
def test_the_same_commit_in_a_later_pull_request_leaves_the_first_green(pr, author, base_branch):
    pr.push(FIRST, MONDAY)
    copy = pr.another(author, branch_of=pr)
    copy.pull.base_branch = base_branch
    copy.push(None, THURSDAY)
    assert pr.status == "success"
    assert "All checks passed" in pr.comment


def test_nor_does_it_turn_a_superseded_one_green(pr, second):
    pr.another("friend", branch_of=pr).push(None, WEDNESDAY)
    assert pr.status == "failure"


def test_the_later_one_can_be_brought_up_to_date_after_the_earlier_was_merged(pr, second):
    pr.merge(WEDNESDAY)
    second.merge_main(SECOND, FRIDAY)
    assert second.status == "success"


def test_a_maintainer_can_let_the_other_one_count(pr, second):
    pr.dispatch(THURSDAY, "The second was sent by mistake")
    assert pr.status == "success"


class TestKeptBranch:
    NEXT = {china.path(round_id=china.day(1)): forecast(china.day(1))}  # noqa: RUF012
    NEXT_MONDAY = "2026-01-12T10:00:00+08:00"

    @pytest.fixture(autouse=True)
    def squashed(self, pr):
        pr.push(FIRST, MONDAY)
        pr.merge(TUESDAY, "squash")

    @pytest.mark.parametrize("checkout", ["plain", "crlf", "crlf in git"])
    def test_last_weeks_file_is_no_change(self, pr, hub, checkout):
        next_week = pr.another(branch_of=pr)
        started = next_week.arrive(self.NEXT, self.NEXT_MONDAY)
        if checkout == "crlf in git":
            hub.commit()
        if checkout != "plain":
            hub.write(FORECAST, FIRST[FORECAST].replace("\n", "\r\n"))
        next_week.start(*started)
        assert next_week.status == "success"
        assert FORECAST not in next_week.comment

    def test_a_late_correction_is_one(self, pr):
        next_week = pr.another(branch_of=pr)
        next_week.push(self.NEXT | SECOND, self.NEXT_MONDAY)
        assert next_week.status == "failure"
        assert "Too late" in next_week.comment

    def test_listing_a_file_again_displaces_no_update(self, pr):
        update = pr.another()
        update.push(SECOND, WEDNESDAY)
        pr.another(branch_of=pr).push(NOTE, LAST_SECOND)
        update.dispatch(THURSDAY)
        assert update.status == "success"


def test_the_local_check_also_passes_over_what_the_hub_has(hub):
    hub.commit()
    hub.git("switch", "--create", "team")
    hub.write(FORECAST, FIRST[FORECAST])
    hub.commit()
    hub.git("switch", "main")
    hub.git("merge", "--squash", "team")
    hub.git("commit", "--message", "Squashed")
    hub.git("switch", "team")
    hub.write(china.path(round_id=china.day(1)), forecast(china.day(1)))
    outcome = hub.run("check", "--since", "main", "--at", "2026-01-12T10:00")
    assert outcome.status == 0
    assert FORECAST not in outcome.out


def test_a_later_one_to_another_branch_displaces_nothing(pr):
    pr.push(FIRST, MONDAY)
    astray = pr.another()
    astray.pull.base_branch = "drafts"
    astray.push(SECOND, TUESDAY)
    pr.dispatch(FRIDAY)
    assert pr.status == "success"


def test_an_on_time_deletion_beside_a_later_version_gets_a_verdict(pr, hub):
    hub.write(FORECAST, FIRST[FORECAST])
    pr.push({FORECAST: None}, MONDAY)
    pr.another().push(SECOND, TUESDAY)
    assert pr.dispatch(WEDNESDAY).status == 0
    assert pr.pull.labels == ["hubcheck: superseded"]
