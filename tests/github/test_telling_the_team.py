"""A team hears of a worse verdict, learns which version counts, and gets its mended file."""

import pytest
from markdown_it import MarkdownIt

from support import china
from support.china import FORECAST, METADATA, forecast, metadata
from support.pull_request import LAST_SECOND, MIDNIGHT, MONDAY, THURSDAY, TUESDAY

VALID, INVALID = {FORECAST: forecast()}, {FORECAST: china.edited(2, value=-1)}
UPDATE, DOUBTFUL = {FORECAST: forecast(median=13)}, {FORECAST: forecast(median=0.12, spread=0.04)}


def fenced(comment, language):
    return [token.content for token in MarkdownIt().parse(comment) if token.info == language]


@pytest.mark.parametrize(
    ("before", "after", "is_new"),
    [
        (VALID, INVALID, True),
        (VALID, DOUBTFUL, True),
        (DOUBTFUL, INVALID, True),
        (VALID, UPDATE, False),
        (INVALID, VALID, False),
        (INVALID, INVALID, False),
    ],
)
def test_only_a_worse_verdict_is_posted_anew(pr, github, before, after, is_new):
    pr.push(before, MONDAY)
    first_id = github.comments[0]["id"]
    pr.push(after, TUESDAY)
    assert [comment["id"] != first_id for comment in github.comments] == [is_new]
    assert github.statuses[-1]["target_url"] == github.comments[0]["html_url"]


def test_a_pass_of_an_earlier_release_is_recognised(pr, github):
    old = github.add_comment("<!-- hubcheck -->\n## ✅ All checks passed")
    pr.push(INVALID)
    assert len(github.comments) == 1
    assert old not in github.comments


@pytest.mark.parametrize("failing", ["git/", "pulls/7", "actions/", "statuses/"])
def test_an_outage_leaves_no_old_pass_over_a_new_commit(pr, github, failing):
    pr.push(VALID, MONDAY)
    first_id = github.comments[0]["id"]
    github.interfere = lambda _, path: 503 if path.startswith(failing) else None
    assert pr.push(INVALID, TUESDAY).status == 2
    assert pr.status is None
    assert "✅" not in pr.comment
    github.interfere = lambda *_: None
    pr.dispatch(LAST_SECOND)
    assert pr.status == "failure"
    assert "❌" in pr.comment
    assert github.comments[0]["id"] != first_id


def test_an_old_run_that_fails_leaves_the_new_pass(pr, github):
    old = pr.arrive(INVALID, MONDAY)
    pr.push(VALID, TUESDAY)
    pr.start(*old)
    assert "✅" in pr.comment


def test_after_an_invalid_push_it_says_which_version_counts(pr, github):
    pr.push(VALID, MONDAY)
    valid_commit = github.head
    pr.push(INVALID, LAST_SECOND)
    assert f"still counts: that of commit `{valid_commit[:7]}`" in pr.comment
    pr.dispatch(THURSDAY)
    assert "still counts" in pr.comment
    assert "a mended file would be late" in pr.comment


@pytest.mark.parametrize("is_merged", [True, False])
def test_or_that_the_merged_one_does(pr, hub, is_merged):
    if is_merged:
        hub.write(FORECAST, forecast())
    pr.push(INVALID)
    assert ("still counts" in pr.comment) == is_merged


def test_the_mended_file_in_the_comment_passes(pr):
    pr.push({FORECAST: forecast().replace(",", ";").encode("utf-16")})
    (mended,) = fenced(pr.comment, "csv")
    assert f"https://github.com/modeller/hub/edit/forecast-7/{FORECAST}" in pr.comment
    pr.push({FORECAST: mended}, TUESDAY)
    assert mended == forecast()
    assert pr.status == "success"
    assert fenced(pr.comment, "csv") == []


def test_a_teams_text_cannot_leave_the_fence(pr):
    text = metadata(methods_long="|\n  ```\n  @everyone <b>\n  ```", team_name="合成")
    pr.push({METADATA: text.encode("utf-16")})
    assert fenced(pr.comment, "yml") == [text]


@pytest.mark.parametrize(("files", "at"), [(INVALID, MONDAY), (VALID, MIDNIGHT)])
def test_nothing_is_offered_where_fix_cannot_help(pr, files, at):
    pr.push(files, at)
    assert pr.status == "failure"
    assert fenced(pr.comment, "csv") == []


def test_mended_files_that_do_not_fit_are_on_the_runs_page(pr, github):
    pr.push({china.path(f"lab-m{number}"): forecast().replace(",", ";") for number in range(5)})
    assert 0 < len(fenced(pr.comment, "csv")) < 5
    assert f"actions/runs/{github.runs[-1]['id']}" in pr.comment
    assert fenced((pr.runner / "summary").read_text("utf-8"), "csv") == [forecast()] * 5
