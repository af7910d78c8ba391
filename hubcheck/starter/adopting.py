"""Bringing an existing hub over to hubcheck."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

import yaml

from hubcheck.files.atomic import write_atomically
from hubcheck.hub import settings
from hubcheck.hub.hub import Hub
from hubcheck.rounds.adding import name_long_windows
from hubcheck.rounds.verifying import Agreement, summary_of
from hubcheck.starter.proposals import Proposal, propose_dates, propose_own_models, recent_verdicts
from hubcheck.starter.source_proposals import propose_sources
from hubcheck.starter.workflows import UNKNOWN_ACTION, choose_action, name_old_workflows, workflows
from hubcheck.texts import Name, Text, translate

_LINE_LENGTH = 110


def adopt_hub(folder: Path | None, action: str | None, lang: str) -> Iterator[Text]:
    """Write hubcheck.yml and the workflows, as far as the hub lacks them, and list what is left to decide."""
    action = choose_action(action)
    hub = Hub(folder)
    files = workflows(action, hub)
    settings_path = hub.config.path_of(settings.FILE)
    proposals = []
    if not hub.files.get(settings_path):
        proposals = [*propose_dates(hub), *propose_sources(hub), *propose_own_models(hub)]
    for path, content in ({settings_path: _settings_text(proposals, lang)} | files).items():
        if hub.files.get(path):
            yield Text("adopt.kept", path=Name(path))
        else:
            write_atomically(hub.root / path, content)
            yield Text("template.wrote", path=Name(path))

    adopted = Hub(hub.root)
    verdicts = recent_verdicts(adopted)
    if verdicts:
        yield Text("adopt.verified")
        yield from (line for verdict in verdicts for line in verdict.lines)
        yield from summary_of(adopted, verdicts)

    questions = [*name_long_windows(hub), *name_old_workflows(hub, files)]
    differing = {verdict.name.model for verdict in verdicts if verdict.agreement is Agreement.DIFFERS}
    questions += [Text("adopt.ask-members", model=Name(model)) for model in sorted(differing)]
    questions += [question for proposal in proposals for question in proposal.questions]
    questions.append(
        Text(
            "adopt.ask-deadline",
            time=hub.settings.deadline.time,
            closes=hub.calendar.windows[-1].closes,
            zone=Name(hub.admin.timezone),
        )
    )
    if action == UNKNOWN_ACTION:
        questions.append(Text("init.action", action=Name(action)))
    yield Text("adopt.questions")
    for question in questions:
        yield Text("adopt.question", question=question)


def _settings_text(proposals: list[Proposal], lang: str) -> str:
    lines = [*_comment(Text("adopt.intro"), lang), "version: 1"]
    for proposal in proposals:
        if proposal.settings:
            lines.append("")
            for text in (*proposal.evidence, *proposal.questions):
                lines += _comment(text, lang)
            stated = yaml.safe_dump(
                proposal.settings,
                sort_keys=False,
                allow_unicode=True,
                default_flow_style=None,
                width=_LINE_LENGTH,
            )
            lines += [line if proposal.is_certain else f"# {line}" for line in stated.splitlines()]
    return "\n".join(lines) + "\n"


def _comment(text: Text, lang: str) -> list[str]:
    return textwrap.wrap(
        translate(text, lang),
        _LINE_LENGTH,
        initial_indent="# ",
        subsequent_indent="# ",
        break_on_hyphens=False,
    )
