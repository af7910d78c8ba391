"""One run of the bot: check the pull request, then answer in a comment, a status and labels."""

import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from github.GithubObject import NotSet
from github.PullRequest import PullRequest
from github.Repository import Repository

from hubcheck.errors import HubcheckError
from hubcheck.github.comment import OwnComment, compose, headline, state
from hubcheck.github.connection import FAILURES, connect, describe, outage_is_no_verdict, persistently
from hubcheck.github.event import Event
from hubcheck.github.pushes import Pushes
from hubcheck.github.verdict import Verdict, reach_verdict
from hubcheck.hub.hub import Hub
from hubcheck.report.terminal import Terminal
from hubcheck.texts import Text, translate

STATUS_CONTEXT = "hubcheck"
LABELS = {
    "ready": "hubcheck: ready",
    "review": "hubcheck: needs review",
    "changes": "hubcheck: needs changes",
    "late": "hubcheck: late",
}


def run_bot(
    hub: Hub, environment: Mapping[str, str], number: str | None, *, dry_run: bool, terminal: Terminal
) -> str:
    """Returns what to print: the comment in a dry run, or else the log."""
    event = Event.read(environment, number, dry_run=dry_run)
    with outage_is_no_verdict():
        repository = connect(event.access)
        pull = repository.get_pull(event.number)
        head, comment = pull.head.sha, OwnComment(pull)
        superseded = translate(Text("bot.superseded"), terminal.lang)
        if event.pushed not in (None, head) and not dry_run:
            return superseded
        waivers = comment.waivers()
        try:
            verdict = reach_verdict(hub, Pushes(repository, pull, event, head), waivers)
        except HubcheckError:
            if _has_moved(repository, pull, head):
                return superseded
            raise
        body = compose(hub, event, head, verdict, waivers)
        if dry_run:
            return body
        if _has_moved(repository, pull, head):
            return superseded
        _append(environment.get("GITHUB_STEP_SUMMARY"), body)
        try:
            comment.publish(body)
        finally:  # Even a locked conversation gets its status.
            persistently(lambda: _set_status(hub, repository, head, verdict, comment.url))
    log = [_as_plain_text(terminal.render(verdict.report))]
    _append(environment.get("GITHUB_OUTPUT"), f"ok={str(verdict.report.ok).lower()}\nstate={state(verdict)}")
    # The verdict is delivered. What follows saves maintainers work, and may fail without harm.
    try:
        if hub.settings.bot.labels:
            _label(pull, LABELS[state(verdict)])
    except FAILURES as failure:
        log.append(Text("bot.unlabelled", detail=describe(failure)))
    try:
        if verdict.may_merge:
            pull.merge(sha=head, merge_method="squash")
    except FAILURES as failure:
        log.append(ending := Text("bot.next.unmerged", detail=describe(failure)))
        with suppress(*FAILURES):
            now = repository.get_pull(pull.number)  # A merge whose answer failed may have gone through.
            if now.state == "open" and now.head.sha == head:
                comment.publish(compose(hub, event, head, verdict, waivers, ending))
    return "\n".join(log)


def _has_moved(repository: Repository, pull: PullRequest, head: str) -> bool:
    """A newer push has its own run, whose verdict this one must not overwrite."""
    return repository.get_pull(pull.number).head.sha != head


def _set_status(hub: Hub, repository: Repository, head: str, verdict: Verdict, url: str | None) -> None:
    words = " · ".join(translate(headline(verdict), lang) for lang in hub.settings.bot.languages)
    outcome = "success" if verdict.report.ok else "failure"
    repository.get_commit(head).create_status(outcome, url or NotSet, words[:140], STATUS_CONTEXT)


def _label(pull: PullRequest, label: str) -> None:
    present = {existing.name for existing in pull.labels}
    for stale in sorted(present & set(LABELS.values()) - {label}):
        pull.remove_from_labels(stale)
    if label not in present:
        pull.add_to_labels(label)


def _as_plain_text(log: str) -> str:
    """The runner obeys no workflow command between these two lines."""
    token = secrets.token_hex(16)
    return f"::stop-commands::{token}\n{log}\n::{token}::"


def _append(path: str | None, text: str) -> None:
    if path:
        with Path(path).open("a", encoding="utf-8") as file:
            file.write(text + "\n")
