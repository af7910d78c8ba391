"""One function a command. Each imports what only it needs, so that `check` starts fast."""

import json
import os
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from hubcheck import api
from hubcheck.cli.console import Console, can_show
from hubcheck.files.atomic import write_atomically
from hubcheck.hub.hub import Hub, find_root
from hubcheck.report.annotations import render_annotations
from hubcheck.report.markdown import Markdown
from hubcheck.texts import Text


def _hub(args: Namespace) -> Hub:
    return Hub(args.hub, args.config)


def _tell(console: Console, steps: Iterable[Text]) -> int:
    for step in steps:
        console.say(step)
    return 0


def check(args: Namespace, console: Console) -> int:
    options = {name: getattr(args, name) for name in ("hub", "config", "at", "since", "strict")}
    report = api.check(args.paths, **options, lang=console.lang, progress=console.progress)
    match args.format:
        case "json":
            data = report.to_dict()
            is_unicode = can_show("✓中") and all(file.path.isprintable() for file in report.files)
            print(json.dumps(data, indent=1, ensure_ascii=not is_unicode))
        case "markdown":
            print(Markdown(console.lang).render(report))
        case "github":
            print(render_annotations(report, console.lang))
        case _:
            print(console.terminal.render(report))
    return not report.ok


def explain(args: Namespace, console: Console) -> int:
    from hubcheck.report import rules

    if args.rule:
        print(rules.explain_rule(args.rule, console.lang))
    else:
        print((rules.rule_reference if args.format == "markdown" else rules.list_rules)(console.lang))
    return 0


def fix(args: Namespace, console: Console) -> int:
    from hubcheck.authoring.fix import plan_fixes

    hub, status = Hub(args.hub or find_root(*map(Path, args.paths), Path()), args.config), 0
    for mend in plan_fixes(hub, args.paths, console.lang):
        if mend.content is not None and not args.diff:
            write_atomically(mend.file, mend.content)
        print(console.terminal.mending(mend.before, mend.after, is_done=not args.diff))
        if args.diff and (diff := mend.diff()):
            print(diff)
        status |= not mend.after.ok
    return status


def template(args: Namespace, console: Console) -> int:
    from hubcheck.authoring.template import write_templates

    return _tell(console, write_templates(_hub(args), args.model, args.round, console.lang))


def pr(args: Namespace, console: Console) -> int:
    from hubcheck.github.bot import run_bot

    print(run_bot(_hub(args), os.environ, args.number, dry_run=args.dry_run, terminal=console.terminal))
    return 0


def waiting(args: Namespace, console: Console) -> int:
    from hubcheck.github.waiting import waiting_pull_requests

    round_id = (hub := _hub(args)).calendar.chosen(args.round).round_id
    numbers = waiting_pull_requests(hub, os.environ, round_id)
    for number in numbers:
        console.warn(Text("waiting.some", number=str(number), round=round_id))
    return _tell(console, [] if numbers else [Text("waiting.none", round=round_id)])


def init(args: Namespace, console: Console) -> int:
    from hubcheck.starter.new_hub import start_hub

    return _tell(console, start_hub(args.folder, args.action, demo=args.demo))


def rounds(args: Namespace, console: Console) -> int:
    from hubcheck.weekly.rounds import extend_rounds, list_rounds, running_out

    hub = _hub(args)
    if args.through:
        return _tell(console, [extend_rounds(hub, args.through)])
    if warning := running_out(hub):
        console.warn(warning)
    return _tell(console, list_rounds(hub))


def target(args: Namespace, console: Console) -> int:
    from hubcheck.weekly.target import import_target

    return _tell(console, import_target(_hub(args), args.source, args.as_of, force=args.force))


def baseline(args: Namespace, console: Console) -> int:
    from hubcheck.weekly.baseline import build_baseline

    return _tell(console, build_baseline(_hub(args), args.round, args.out, replace=args.replace))


def ensemble(args: Namespace, console: Console) -> int:
    from hubcheck.weekly.ensemble import build_ensemble

    return _tell(console, build_ensemble(_hub(args), args.round, args.out, replace=args.replace))


def score(args: Namespace, console: Console) -> int:
    from hubcheck.weekly import tables
    from hubcheck.weekly.leaderboard import leaderboard
    from hubcheck.weekly.scoring import score_hub

    hub = _hub(args)
    options = {name: getattr(args, name) for name in ("by", "baseline", "target", "real_time")}
    table, notes = leaderboard(hub, score_hub(hub, args.first, args.last, console.progress), **options)
    if args.format == "csv":
        print(tables.as_csv(table.drop(columns="n_later")), end="", flush=True)
    elif len(table):
        print(tables.as_text(table, console.lang), end="\n\n", flush=True)
    for note in notes:
        console.remark(note)
    return 0


def dashboard(args: Namespace, console: Console) -> int:
    from hubcheck.dashboard import build_dashboard

    return _tell(console, build_dashboard(_hub(args), args.out, console.lang, console.progress))
