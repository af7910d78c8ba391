"""One function a command. Each imports what only it needs, so that `check` starts fast."""

import json
import os
from argparse import Namespace
from pathlib import Path

from hubcheck import api
from hubcheck.cli.console import Console, can_show
from hubcheck.files.atomic import write_atomically
from hubcheck.hub.hub import Hub, find_root
from hubcheck.report.annotations import render_annotations
from hubcheck.report.markdown import Markdown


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

    status = 0
    for mend in plan_fixes(
        Hub(args.hub or find_root(Path(), *map(Path, args.paths)), args.config), args.paths, console.lang
    ):
        if mend.content is not None and not args.diff:
            write_atomically(mend.file, mend.content)
        print(console.terminal.mending(mend.before, mend.after, is_done=not args.diff))
        if args.diff and (diff := mend.diff()):
            print(diff)
        status |= not mend.after.ok
    return status


def template(args: Namespace, console: Console) -> int:
    from hubcheck.authoring.template import write_templates

    for step in write_templates(Hub(args.hub, args.config), args.model, args.round, console.lang):
        console.say(step)
    return 0


def pr(args: Namespace, console: Console) -> int:
    from hubcheck.github.bot import run_bot

    print(
        run_bot(
            Hub(args.hub, args.config),
            os.environ,
            args.number,
            dry_run=args.dry_run,
            terminal=console.terminal,
        )
    )
    return 0
