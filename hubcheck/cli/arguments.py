"""The commands and their flags."""

import argparse
import datetime as dt
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from hubcheck.hub.calendar import WEEKDAYS
from hubcheck.hub.cells import as_date
from hubcheck.texts.catalogue import LANGUAGES


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print("hubcheck", import_module("importlib.metadata").version("hubcheck"))
        parser.exit()


def _date(text: str) -> dt.date:
    if not (day := as_date(text)):
        raise argparse.ArgumentTypeError("write a date like 2026-01-10")
    return day


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _add_maintainers_commands(command: Callable[..., argparse.ArgumentParser]) -> None:
    init = command("init", "start a new hub", on_hub=False)
    init.add_argument("folder", metavar="DIR", type=Path)
    init.add_argument("--demo", action="store_true", help="fill it with a synthetic season")
    init.add_argument("--action", metavar="OWNER/REPO@COMMIT", help="where its workflows get hubcheck")
    init.add_argument("--name", help="the hub's name")
    init.add_argument("--target", help='what is forecast, such as "wk inc flu hosp"')
    init.add_argument("--unit", help="its unit; default: count")
    init.add_argument("--places", metavar="A,B", type=_names, help="the locations")
    weekday: dict[str, Any] = {"metavar": "DAY", "type": str.lower, "choices": WEEKDAYS}
    init.add_argument("--weekday", help="the day on which weeks end; default: saturday", **weekday)
    init.add_argument("--due", help="the day of the deadline; default: three days before that", **weekday)
    init.add_argument("--zone", help="the deadline's time zone; default: Asia/Shanghai")

    adopt = command("adopt", "bring an existing hub over to hubcheck", on_hub=False)
    adopt.add_argument("folder", metavar="DIR", type=Path, nargs="?", help="default: the nearest hub")
    adopt.add_argument("--action", metavar="OWNER/REPO@COMMIT", help="where its workflows get hubcheck")

    rounds = command("rounds", "list the coming rounds and deadlines")
    rounds.add_argument("--through", metavar="DATE", type=_date, help="add rounds up to this date")

    target = command("target", "import surveillance data into target-data/")
    target.add_argument("source", metavar="SOURCE", nargs="?", help="a file or URL; default: source.url")
    target.add_argument("--as-of", metavar="DATE", type=_date, help="the day of this version; default: today")

    target.add_argument("--force", action="store_true", help="take a revision of most figures, however large")

    weekly = command("weekly", "do all of the week's work: target data, baseline, ensemble and scores")
    weekly.add_argument("--site", metavar="DIR", type=Path, help="also write the dashboard here")
    baseline = command("baseline", "write the hub's flat forecast for a round")
    ensemble = command("ensemble", "write a round's ensemble, and record the round's files")
    ensemble.add_argument(
        "--method", choices=("median", "mean", "linear-pool"), help="default: ensemble.method"
    )
    waiting = command("waiting", "warn of pull requests that passed for a round and are not merged")
    for sub in (weekly, baseline, ensemble, waiting):
        sub.add_argument("--round", metavar="DATE", help="default: the last round to have closed")
    for sub in (baseline, ensemble):
        sub.add_argument("--out", metavar="FILE", type=Path, help="write here, and leave the hub as it is")
        sub.add_argument("--folder", metavar="NAME", help="one of several forecast folders; default: each")
    for sub in (weekly, baseline, ensemble):
        sub.add_argument("--replace", action="store_true", help="build anew what a closed round has already")

    score = command("score", "score the forecasts against the target data")
    score.add_argument("--from", dest="first", metavar="DATE", type=_date, help="the first round")
    score.add_argument("--to", dest="last", metavar="DATE", type=_date, help="the last round")
    many: dict[str, Any] = {"action": "append", "default": []}
    score.add_argument(
        "--by", metavar="COLUMN", help="a task id, round_id or timing; may be repeated", **many
    )
    score.add_argument("--where", metavar="COLUMN=A,B", help="only these, or with != all but these", **many)
    score.add_argument("--set", metavar="NAME", help="only the tasks of a set in scores.sets")
    score.add_argument(
        "--with", dest="outside", metavar="PATH", type=Path, help="add a file or folder", **many
    )
    score.add_argument("--output-type", metavar="TYPE", help="default: quantile, if the hub has it")
    score.add_argument("--metrics", metavar="A,B", type=_names, default=[], help="such as wis,bias")
    score.add_argument(
        "--scale", choices=("natural", "log", "sqrt"), default="natural", help="log is log(x + 1)"
    )
    score.add_argument(
        "--across", metavar="A,B", type=_names, default=[], help="the task ids that a sample spans"
    )
    score.add_argument("--target", help="score only this target")
    score.add_argument("--baseline", metavar="MODEL", help="default: scores.baseline")
    score.add_argument(
        "--real-time", action="store_true", help="only files unchanged since their round's record"
    )
    score.add_argument("--format", choices=("text", "csv"), default="text")

    dashboard = command("dashboard", "write the dashboard as a static site")
    dashboard.add_argument("--out", metavar="DIR", type=Path, required=True)


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="hubcheck",
        description="Checks submissions to a forecast hub. Without a command it runs `check`.",
        epilog="Exit status: 0 valid, 1 a file is invalid, 2 hubcheck could not do its job.",
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str, *, on_hub: bool = True) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if on_hub:
            sub.add_argument(
                "--hub", metavar="DIR", type=Path, help="default: the nearest folder with hub-config/"
            )
            sub.add_argument("--config", metavar="DIR", type=Path, help="default: the hub's hub-config/")
        sub.add_argument("--lang", choices=LANGUAGES, help="default: the locale's language")
        return sub

    check = command("check", "check files or folders, or the whole hub")
    check.add_argument("paths", metavar="PATH", nargs="*")
    check.add_argument(
        "--since", metavar="REF", help="check what a pull request against this git ref would change"
    )
    check.add_argument(
        "--at", metavar="TIME", help="enforce the deadline at this instant, such as 2026-01-07T23:40"
    )
    check.add_argument("--strict", action="store_true", help="make warnings fail")
    check.add_argument("--format", choices=("text", "json", "markdown", "github"), default="text")

    fix = command("fix", "rewrite a file whose meaning is plain into the hub's form")
    fix.add_argument("paths", metavar="PATH", nargs="+")
    fix.add_argument("--diff", action="store_true", help="only show the change")

    template = command("template", "write a model's metadata and this round's rows, to be filled in")
    template.add_argument("model", metavar="TEAM-MODEL")
    template.add_argument("--round", metavar="DATE", help="default: the open round, or else the next")
    template.add_argument(
        "--folder", metavar="NAME", help="one of several forecast folders; default: the first"
    )

    explain = command("explain", "list the rules, or explain one")
    explain.add_argument("rule", metavar="RULE", nargs="?")
    explain.add_argument(
        "--format", choices=("text", "markdown"), default="text", help="markdown: all rules in full"
    )

    pr = command("pr", "check a pull request and answer it (the bot)")
    pr.add_argument("--number", metavar="N", help="default: the pull request of the Actions event")
    pr.add_argument("--dry-run", action="store_true", help="print the comment, and write nothing")

    _add_maintainers_commands(command)

    # Options may come before the command, as in `hubcheck --lang zh explain`.
    words, skip = list(argv), 0
    while words[skip : skip + 1] in (["--lang"], ["--hub"], ["--config"]):
        skip += 2
    if words[:1] in (["-h"], ["--help"], ["--version"]):
        return parser.parse_args(words)
    name = words.pop(skip) if len(words) > skip and words[skip] in commands.choices else "check"
    return commands.choices[name].parse_intermixed_args(words, argparse.Namespace(command=name))
