"""The commands and their flags. What `--help` says of each is in help.toml, under the same name."""

import argparse
import datetime as dt
from collections.abc import Sequence
from pathlib import Path

from hubcheck.cli.parser import Commands
from hubcheck.hub.calendar import WEEKDAYS
from hubcheck.hub.cells import as_date


def parse(argv: Sequence[str]) -> argparse.Namespace:
    commands = Commands(argv)
    _add_commands_for_teams(commands)
    _add_commands_for_setting_up(commands)
    _add_weekly_commands(commands)
    _add_score(commands)
    return commands.parse()


def _date(text: str) -> dt.date:
    day = as_date(text)
    if day is None:
        raise ValueError(text)
    return day


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _add_commands_for_teams(commands: Commands) -> None:
    template = commands.add("template")
    template.takes("model", metavar="TEAM-MODEL")
    template.takes("--round", metavar="DATE")
    template.takes("--folder", metavar="NAME")
    template.takes("--format", choices=("csv", "xlsx"), default="csv")

    check = commands.add("check")
    check.takes("paths", metavar="PATH", nargs="*")
    check.takes("--since", metavar="REF")
    check.takes("--at", metavar="TIME")
    check.takes("--strict", action="store_true")
    check.takes("--format", choices=("text", "json", "markdown", "github"), default="text")

    fix = commands.add("fix")
    fix.takes("paths", metavar="PATH", nargs="+")
    fix.takes("--diff", action="store_true")

    fill = commands.add("fill")
    fill.takes("paths", metavar="PATH", nargs="+")

    preview = commands.add("preview")
    preview.takes("paths", metavar="PATH", nargs=1)
    preview.takes("--out", metavar="FILE", type=Path)

    submit = commands.add("submit")
    submit.takes("paths", metavar="PATH", nargs="+")
    submit.takes("--repo", metavar="OWNER/NAME")
    submit.takes("--dry-run", action="store_true")

    explain = commands.add("explain")
    explain.takes("rule", metavar="RULE", nargs="?")
    explain.takes("--format", choices=("text", "markdown"), default="text")


def _add_commands_for_setting_up(commands: Commands) -> None:
    rounds = commands.add("rounds")
    rounds.takes("--from", dest="first", metavar="DATE", type=_date)
    rounds.takes("--through", metavar="DATE", type=_date)

    init = commands.add("init", on_hub=False)
    init.takes("folder", metavar="DIR", type=Path)
    init.takes("--demo", action="store_true")
    init.takes("--action", metavar="OWNER/REPO@COMMIT")
    init.takes("--name")
    init.takes("--target", action="append", default=[])
    init.takes("--unit", action="append", default=[])
    init.takes("--monthly", action="store_true")
    init.takes("--places", metavar="A,B", type=_names)
    init.takes("--weekday", metavar="DAY", type=str.lower, choices=WEEKDAYS)
    init.takes("--due", metavar="DAY", type=str.lower, choices=WEEKDAYS)
    init.takes("--zone")

    adopt = commands.add("adopt", on_hub=False)
    adopt.takes("folder", metavar="DIR", type=Path, nargs="?")
    adopt.takes("--action", metavar="OWNER/REPO@COMMIT")

    pr = commands.add("pr")
    pr.takes("--number", metavar="N")
    pr.takes("--dry-run", action="store_true")


def _add_weekly_commands(commands: Commands) -> None:
    weekly = commands.add("weekly")
    weekly.takes("--site", metavar="DIR", type=Path)
    weekly.takes("--from", dest="first", metavar="DATE", type=_date)

    target = commands.add("target")
    target.takes("source", metavar="SOURCE", nargs="?")
    target.takes("--as-of", metavar="DATE", type=_date)
    target.takes("--force", action="store_true")
    target.takes("--partition", action="store_true")

    baseline = commands.add("baseline")
    ensemble = commands.add("ensemble")
    ensemble.takes("--method", choices=("median", "mean", "linear-pool"))
    ensemble.takes("--model", metavar="NAME")
    verify = commands.add("verify")
    waiting = commands.add("waiting")
    for command in (weekly, baseline, ensemble, verify, waiting):
        command.takes("--round", metavar="DATE")
    for command in (baseline, ensemble):
        command.takes("--out", metavar="FILE", type=Path)
        command.takes("--folder", metavar="NAME")
    for command in (weekly, baseline, ensemble):
        command.takes("--replace", action="store_true")

    dashboard = commands.add("dashboard")
    dashboard.takes("--out", metavar="DIR", type=Path, required=True)


def _add_score(commands: Commands) -> None:
    score = commands.add("score")
    score.takes("--from", dest="first", metavar="DATE", type=_date)
    score.takes("--to", dest="last", metavar="DATE", type=_date)
    score.takes("--by", metavar="COLUMN", action="append", default=[])
    score.takes("--where", metavar="COLUMN=A,B", action="append", default=[])
    score.takes("--set", metavar="NAME")
    score.takes("--with", dest="outside", metavar="PATH", type=Path, action="append", default=[])
    score.takes("--output-type", metavar="TYPE")
    score.takes("--metrics", metavar="A,B", type=_names, default=[])
    score.takes("--scale", choices=("natural", "log", "sqrt"), default="natural")
    score.takes("--across", metavar="A,B", type=_names, default=[])
    score.takes("--min-share", metavar="SHARE", type=float, default=0.0)
    score.takes("--confidence", metavar="LEVEL", type=float)
    score.takes("--floor", metavar="CHANCE", type=float, default=0.0)
    score.takes("--target")
    score.takes("--baseline", metavar="MODEL")
    score.takes("--real-time", action="store_true")
    score.takes("--format", choices=("text", "csv"), default="text")
