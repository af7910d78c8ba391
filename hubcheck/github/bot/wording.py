"""The words of the bot's comment and status."""

from collections.abc import Callable
from functools import partial
from urllib.parse import quote

from hubcheck.github.bot import mended_files
from hubcheck.github.bot.verdict import WHOLE_PULL_REQUEST, State, Verdict
from hubcheck.github.event import Access
from hubcheck.github.evidence import Pull
from hubcheck.hub.settings import Bot
from hubcheck.report.markdown import Markdown
from hubcheck.texts import Markup, Text, markdown

_ICONS = {State.READY: "✅", State.REVIEW: "✅", State.CHANGES: "❌", State.LATE: "⏰", State.SUPERSEDED: "⏭️"}
_NEXT_STEPS = {
    State.READY: "bot.next.ready",
    State.REVIEW: "bot.next.review",
    State.CHANGES: "bot.next.changes",
    State.LATE: "bot.next.late",
    State.SUPERSEDED: "bot.next.superseded",
}
_LONGEST_LINKED_PATH = 200
# In characters. Mended files get the rest.
_LEAST_ROOM_FOR_FINDINGS = 16_000
_MOST_ROOM_FOR_FINDINGS = 62_000


def headline(verdict: Verdict) -> Text:
    """Return the verdict in a few words."""
    files = verdict.report.files
    if verdict.state is State.CHANGES:
        return Text("bot.headline.changes", count=sum(not file.ok for file in files))
    if verdict.state is State.SUPERSEDED:
        return Text(
            "bot.headline.superseded" if verdict.is_all_superseded else "bot.headline.partly-superseded"
        )
    if verdict.state is State.LATE:
        return Text("bot.headline.unknown") if verdict.time_is_uncertain else Text("bot.headline.late")
    if verdict.withdraws:
        return Text("bot.headline.withdrawn")
    if verdict.conflicts:
        return Text("bot.headline.conflict")
    if not any(file.is_checked for file in files):
        return Text("bot.headline.nothing")
    warnings = sum(len(file.warnings) for file in files)
    if warnings:
        return Text("bot.headline.warned", warnings=warnings)
    return Text("bot.headline.passed")


def next_step(verdict: Verdict) -> Text:
    """Say what the author should do now."""
    if verdict.state is State.CHANGES and verdict.is_too_late_to_mend:
        return Text("bot.next.closed")
    if verdict.state is State.SUPERSEDED and not verdict.is_all_superseded:
        return Text("bot.next.partly-superseded")
    if verdict.report.ok and verdict.conflicts:
        return Text("bot.next.conflict")
    if verdict.report.ok and verdict.withdraws:
        return Text("bot.next.withdrawn")
    step = Text("bot.next.merge") if verdict.may_merge else Text(_NEXT_STEPS[verdict.state])
    if verdict.report.ok and any(file.warnings for file in verdict.report.files):
        return Text("bot.next.warned", otherwise=step)
    return step


def no_verdict_yet(settings: Bot, head: str) -> str:
    """Write the comment that stands between a push and its verdict."""
    title = _in_all_languages(Text("bot.headline.pending"), settings)
    advice = _in_all_languages(Text("bot.next.pending", commit=Markup(head[:7])), settings)
    return f"## ⏳ {title}\n\n{advice}"


def compose(settings: Bot, pull: Pull, verdict: Verdict, advice: Text, room: int) -> str:
    """Write the comment in the hub's languages, in about `room` characters. A second language is folded."""
    languages = list(dict.fromkeys(settings.languages))
    link = _linker(pull.remote.event.access, pull.head, verdict.deleted)
    in_all_languages = partial(_in_all_languages, settings=settings)
    mended = mended_files.sections(verdict.mended, pull, in_all_languages, room - _LEAST_ROOM_FOR_FINDINGS)
    room_for_each = min(room - len(mended), _MOST_ROOM_FOR_FINDINGS) // len(languages)

    def body(lang: str, *, with_charts: bool) -> str:
        pictures = _pictures(verdict, lang, with_charts=with_charts)
        files = Markdown(lang, link, pictures).files(verdict.report, room_for_each)
        return f"{markdown(advice, lang)}\n\n{files}"

    needs_the_team = verdict.report.ok and (verdict.withdraws or verdict.conflicts)
    icon = "⚠️" if needs_the_team else _ICONS[verdict.state]
    parts = [f"## {icon} {in_all_languages(headline(verdict))}"]
    # The fold stands at the top, where a reader of its language looks.
    for lang in languages[1:]:
        summary = f"<summary><b>{markdown(Text('bot.language'), lang)}</b></summary>"
        parts.append(f"<details>{summary}\n\n{body(lang, with_charts=False)}\n\n</details>")
    parts.append(body(languages[0], with_charts=True))
    if mended:
        parts.append(mended)
    footer = Text("bot.footer", commit=Markup(pull.head[:7]))
    parts.append(f"---\n<sub>{in_all_languages(footer)}</sub>")
    return "\n\n".join(parts)


def _in_all_languages(text: Text, settings: Bot) -> str:
    return " · ".join(markdown(text, lang) for lang in dict.fromkeys(settings.languages))


def _pictures(verdict: Verdict, lang: str, *, with_charts: bool) -> dict[str, str]:
    """Return, by path, the Markdown that shows a forecast and what its update changed."""
    parts: dict[str, list[str]] = {}
    for path, update in verdict.updates.items():
        parts.setdefault(path, []).append(f"🔄 {markdown(update, lang)}")
    for path, preview in verdict.previews.items():
        parts.setdefault(path, []).append(preview.render(lang, with_chart=with_charts))
    return {path: "\n\n".join(of_file) for path, of_file in parts.items()}


def _linker(access: Access, head: str, deleted: set[str]) -> Callable[[str, int | None], str | None]:
    def link(path: str, line: int | None) -> str | None:
        is_plain = len(path) <= _LONGEST_LINKED_PATH and path.isprintable() and ".." not in path
        if path in deleted or path == WHOLE_PULL_REQUEST or not is_plain:
            return None
        address = f"{access.server_url}/{access.repository}/blob/{head}/{quote(path)}"
        # GitHub shows a CSV file as a grid, whose rows have no anchors.
        return f"{address}?plain=1#L{line}" if line else address

    return link
