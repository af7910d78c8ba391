"""The bot's one comment: its words, and keeping it the only one."""

import base64
import re
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import quote

from github.IssueComment import IssueComment
from github.PullRequest import PullRequest
from pydantic import TypeAdapter

from hubcheck.github.connection import FAILURES, persistently
from hubcheck.github.event import Event
from hubcheck.github.verdict import Verdict
from hubcheck.github.waivers import Waiver
from hubcheck.hub.hub import Hub
from hubcheck.report.markdown import Markdown
from hubcheck.report.preview import render_look
from hubcheck.texts import Markup, Text, markdown

BOT_ID = 41898282  # github-actions[bot]
# GitHub refuses a comment of more than 65,536 characters.
ROOM = 62_000
# Only the very start counts: no user's text can stand there.
_MARKER = re.compile(r"<!-- hubcheck(?: ([A-Za-z0-9+/=]+))? -->")
_WAIVERS = TypeAdapter(list[Waiver])


def state(verdict: Verdict) -> str:
    """`changes`, `late`, `review` or `ready`."""
    report = verdict.report
    if errors := {finding.rule for finding in report.findings if finding.severity == "error"}:
        return "late" if errors == {"deadline"} else "changes"
    return "review" if any(finding.rule == "review" for finding in report.findings) else "ready"


def headline(verdict: Verdict) -> Text:
    files = verdict.report.files
    warnings = sum(finding.severity == "warning" for finding in verdict.report.findings)
    key = state(verdict) if not verdict.report.ok else "nothing" if not verdict.has_submissions else "passed"
    if key == "passed" and warnings:
        key = "warned"
    is_unknown = all(
        getattr(f.message, "key", "") in ("deadline.unknown.message", "deadline.overtaken.message")
        for file in files
        for f in file.having("error")
    )
    return Text(
        f"bot.headline.{'unknown' if key == 'late' and is_unknown else key}",
        count=sum(not file.ok for file in files),
        warnings=warnings,
    )


def compose(
    hub: Hub, event: Event, head: str, verdict: Verdict, waivers: list[Waiver], ending: Text | None = None
) -> str:
    def link(path: str, line: int | None) -> str | None:
        if (
            path in verdict.deleted
            or path == "."
            or len(path) > 200
            or not path.isprintable()
            or ".." in path
        ):
            return None
        # GitHub shows a CSV file as a grid, whose rows have no anchors.
        return f"{event.access.server_url}/{event.access.repository}/blob/{head}/{quote(path)}" + (
            f"?plain=1#L{line}" if line else ""
        )

    stored = " " + base64.b64encode(_WAIVERS.dump_json(waivers[-20:])).decode() if waivers else ""
    languages = list(dict.fromkeys(hub.settings.bot.languages))
    icon = {"changes": "❌", "late": "⏰"}.get(state(verdict), "✅")
    title = " · ".join(markdown(headline(verdict), lang) for lang in languages)
    parts = [f"<!-- hubcheck{stored} -->\n## {icon} {title}"]
    next_step = ending or Text(f"bot.next.{'merge' if verdict.may_merge else state(verdict)}")
    if verdict.report.ok and not ending and any(file.having("warning") for file in verdict.report.files):
        next_step = Text("bot.next.warned", otherwise=next_step)
    for position, lang in enumerate(languages):
        looks = {
            path: render_look(*look, lang, with_chart=not position) for path, look in verdict.looks.items()
        }
        files = Markdown(lang, link, looks).files(verdict.report, (ROOM - len(stored)) // len(languages))
        body = f"{markdown(next_step, lang)}\n\n{files}"
        summary = markdown(Text("bot.language"), lang)
        folded = f"<details><summary><b>{summary}</b></summary>\n\n{body}\n\n</details>"
        # The fold stands at the top, where a reader of its language looks.
        parts.insert(1, folded if position else body)
    footer = Text("bot.footer", commit=Markup(head[:7]))
    return "\n\n".join(
        [*parts, f"---\n<sub>{' · '.join(markdown(footer, lang) for lang in languages)}</sub>"]
    )


@dataclass
class OwnComment:
    pull: PullRequest
    _found: list[IssueComment] | None = None

    def _own(self) -> list[IssueComment]:
        if self._found is None:
            comments = self.pull.get_issue_comments()
            self._found = [
                c for c in comments if c.user and c.user.id == BOT_ID and _MARKER.match(c.body or "")
            ]
        return self._found

    @property
    def url(self) -> str | None:
        return self._found[0].html_url if self._found else None

    def waivers(self) -> list[Waiver]:
        marker = _MARKER.match(self._own()[0].body) if self._own() else None
        try:
            return _WAIVERS.validate_json(base64.b64decode(marker[1])) if marker and marker[1] else []
        except ValueError:  # Someone with write access has edited it.
            return []

    def publish(self, body: str) -> None:
        def write() -> None:
            if own := self._own():
                if own[0].body != body:
                    own[0].edit(body)
            else:
                # A request that fails may still have been carried out, so the next try looks first.
                self._found = None
                self._found = [self.pull.create_issue_comment(body)]

        persistently(write)
        for surplus in self._own()[1:]:
            with suppress(*FAILURES):
                surplus.delete()
