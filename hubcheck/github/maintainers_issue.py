"""The one issue that lists what needs a person. Nobody reads the log of a green run."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice

from github.Issue import Issue
from github.Repository import Repository

from hubcheck.github.comment import BOT_ID, ROOM
from hubcheck.github.connection import FAILURES, connect, describe, persistently
from hubcheck.github.event import Access
from hubcheck.hub.hub import Hub
from hubcheck.report.summary import Concern, Line, as_list
from hubcheck.texts import Markup, Text, markdown, translate

# Only the very start counts: no user's text can stand there.
_MARKER = re.compile(r"<!-- hubcheck issue (?P<keys>[0-9a-f ]*)-->")
# A maintainer who runs the weekly work with a token of their own opens the issue under their name.
_MAINTAINERS = ("OWNER", "MEMBER", "COLLABORATOR")
_MOST_SEARCHED = 300
_MOST_LISTED = 100


def tell_the_maintainers(hub: Hub, environment: Mapping[str, str], lines: list[Line]) -> Iterator[Line]:
    """Make the issue list what a run left for a person. A failure to do so fails nothing."""
    items = [line.text for line in lines if line.concern is not Concern.DONE][:_MOST_LISTED]
    try:
        repository = connect(Access.read(environment, writes=False))
        said = _update(repository, items, list(dict.fromkeys(hub.settings.bot.languages)))
    except FAILURES as failure:
        yield Line(Concern.PERSON, Text("issue.unwritten", detail=describe(failure)))
        return
    if said:
        yield Line(Concern.DONE, said)


def _update(repository: Repository, items: list[Text], languages: list[str]) -> Text | None:
    issue = _find(repository, also_closed=bool(items))
    keys = " ".join(sorted(set(map(_key, items))))
    body = f"<!-- hubcheck issue {keys} -->\n{_words(Text('issue.intro'), items, languages)}"
    if issue is None:
        if not items:
            return None
        title = " · ".join(translate(Text("issue.title"), lang) for lang in languages)
        # Not retried: if it went through after all, the next run finds it.
        return Text("issue.listed", number=Markup(repository.create_issue(title, body).number))

    if not items:
        body = f"<!-- hubcheck issue -->\n{_words(Text('issue.nothing'), [], languages)}"
        persistently(lambda: issue.edit(body=body, state="closed"))
        return Text("issue.closed", number=Markup(issue.number))
    known = _keys_in(issue)
    news = [item for item in items if _key(item) not in known]
    if news:
        # An edit notifies nobody. The comment goes first, so that a run that stops here repeats it.
        issue.create_comment(_words(Text("issue.news"), news, languages))
        persistently(lambda: issue.edit(body=body, state="open"))
    elif issue.body != body:
        # If a person has closed it, it stays closed until something is new.
        persistently(lambda: issue.edit(body=body))
    return Text("issue.listed", number=Markup(issue.number))


def _find(repository: Repository, *, also_closed: bool) -> Issue | None:
    issues: Iterable[Issue] = islice(repository.get_issues(state="open"), _MOST_SEARCHED)
    if also_closed:
        closed = repository.get_issues(state="closed", creator="github-actions[bot]")
        issues = chain(issues, islice(closed, _MOST_SEARCHED))
    return next(filter(_is_ours, issues), None)


def _is_ours(issue: Issue) -> bool:
    if not _MARKER.match(issue.body or ""):
        return False
    return (issue.user is not None and issue.user.id == BOT_ID) or issue.author_association in _MAINTAINERS


def _keys_in(issue: Issue) -> list[str]:
    marker = _MARKER.match(issue.body)
    return marker["keys"].split() if marker else []


def _key(item: Text) -> str:
    """Return what stays the same from day to day: an item's kind and its names, but no count or age."""

    def lasting(text: Text) -> str:
        values = [value for value in text.values.values() if not isinstance(value, int | float)]
        return " ".join(
            [text.key, *(lasting(value) if isinstance(value, Text) else str(value) for value in values)]
        )

    return hashlib.sha256(lasting(item).encode()).hexdigest()[:12]


def _words(opening: Text, items: list[Text], languages: list[str]) -> str:
    parts = []
    for lang in languages:
        listed = as_list(items, lang)
        # Whole lines only, so that no code span is left open.
        room = ROOM // len(languages) - 2000
        parts += [
            markdown(opening, lang),
            listed if len(listed) <= room else listed[:room].rpartition("\n")[0],
        ]
    return "\n\n".join(filter(None, parts))
