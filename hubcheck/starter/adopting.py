"""Bringing an existing hub over to hubcheck."""

from pathlib import Path

from hubcheck.files.atomic import write_atomically
from hubcheck.hub import settings
from hubcheck.hub.hub import Hub
from hubcheck.starter.workflows import UNKNOWN_ACTION, choose_action, workflows
from hubcheck.texts import Name, Say, Text


def adopt_hub(folder: Path | None, action: str | None, say: Say) -> None:
    """Write hubcheck.yml and the workflows, as far as the hub does not have them."""
    action = choose_action(action)
    hub = Hub(folder)
    content = (
        "# What the hubverse's files beside this one cannot say. See hubcheck's docs/configuration.md.\n"
    )
    files = {hub.config.path_of(settings.FILE): content + "version: 1\n"} | workflows(action)
    for path, content in files.items():
        if hub.files.get(path):
            say(Text("adopt.kept", path=Name(path)))
        else:
            write_atomically(hub.root / path, content)
            say(Text("template.wrote", path=Name(path)))
    if action == UNKNOWN_ACTION:
        say(Text("init.action", action=Name(action)))
