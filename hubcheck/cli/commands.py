"""One function a command, which returns its exit status.

Each imports what only it needs, so that `check` starts fast.
"""

import json
import os
from argparse import Namespace
from enum import IntEnum
from pathlib import Path

from hubcheck import api
from hubcheck.cli.console import Console, can_show
from hubcheck.files.atomic import write_atomically
from hubcheck.files.runner import append_line
from hubcheck.findings import Report, translated
from hubcheck.hub.hub import Hub, HubSource, find_root
from hubcheck.hub.settings import EnsembleMethod
from hubcheck.report.annotations import render_annotations
from hubcheck.report.markdown import Markdown
from hubcheck.selection import locate_all
from hubcheck.texts import Text


class Status(IntEnum):
    OK = 0
    INVALID_FILE = 1
    COULD_NOT_RUN = 2
    INTERRUPTED = 130


def _hub(args: Namespace) -> Hub:
    return Hub(args.hub, args.config)


def _hub_of_paths(args: Namespace) -> Hub:
    return Hub(args.hub or find_root(*map(Path, args.paths), Path()), args.config)


def check(args: Namespace, console: Console) -> Status:
    report = api.check(
        args.paths,
        hub=args.hub,
        config=args.config,
        at=args.at,
        since=args.since,
        strict=args.strict,
        lang=console.lang,
        progress=console.progress,
    )
    print(_rendered(report, args.format, console))
    return Status.OK if report.ok else Status.INVALID_FILE


def _rendered(report: Report, output_format: str, console: Console) -> str:
    match output_format:
        case "json":
            is_unicode = can_show("✓中") and all(file.path.isprintable() for file in report.files)
            return json.dumps(report.to_dict(), indent=1, ensure_ascii=not is_unicode)
        case "markdown":
            return Markdown(console.lang).render(report)
        case "github":
            return render_annotations(report, console.lang)
        case _:
            return console.terminal.render(report)


def explain(args: Namespace, console: Console) -> Status:
    from hubcheck.report import rules

    if args.rule:
        print(rules.explain_rule(args.rule, console.lang))
    elif args.format == "markdown":
        print(rules.rule_reference(console.lang))
    else:
        print(rules.list_rules(console.lang))
    return Status.OK


def fix(args: Namespace, console: Console) -> Status:
    from hubcheck.authoring.fix import plan_fixes

    hub = _hub_of_paths(args)
    status = Status.OK
    for mend in plan_fixes(hub, args.paths, console.lang):
        if mend.content is not None and not args.diff:
            write_atomically(mend.file, mend.content)
        source = mend.source.name if mend.source else None
        print(console.terminal.mending(mend.before, mend.after, source, is_done=not args.diff))
        diff = mend.diff() if args.diff else ""
        if diff:
            print(diff)
        if not mend.after.ok:
            status = Status.INVALID_FILE
    return status


def template(args: Namespace, console: Console) -> Status:
    from hubcheck.authoring.template import write_templates

    write_templates(_hub(args), args.model, args.round, args.folder, console.lang, console.say)
    return Status.OK


def submit(args: Namespace, console: Console) -> Status:
    from hubcheck.github.submit.sending import Sender

    def show(report: Report) -> None:
        print(console.terminal.render(translated(report, console.lang)))

    hub = _hub_of_paths(args)
    sender = Sender(hub, console.say, show, args.dry_run)
    is_valid = sender.submit(locate_all(hub.root, args.paths), args.repo, os.environ)
    return Status.OK if is_valid else Status.INVALID_FILE


def pr(args: Namespace, console: Console) -> Status:
    from hubcheck.github.bot import run_bot

    source = HubSource.on_disk(args.hub, args.config)
    print(run_bot(source, os.environ, args.number, dry_run=args.dry_run, terminal=console.terminal))
    return Status.OK


def waiting(args: Namespace, console: Console) -> Status:
    from hubcheck.github.waiting import waiting_pull_requests

    hub = _hub(args)
    round_id = hub.calendar.chosen(args.round).round_id
    numbers = waiting_pull_requests(hub, os.environ, round_id)
    for number in numbers:
        console.warn(Text("waiting.some", number=str(number), round=round_id))
    if not numbers:
        console.say(Text("waiting.none", round=round_id))
    return Status.OK


def weekly(args: Namespace, console: Console) -> Status:
    from hubcheck.weekly.summary import Summary
    from hubcheck.weekly.week import run_week

    summary = Summary(console.say, console.warn)
    choices = {"round_id": args.round, "replace": args.replace, "site": args.site}
    run_week(_hub(args), os.environ, summary, lang=console.lang, **choices)
    append_line(os.environ.get("GITHUB_STEP_SUMMARY"), summary.as_markdown(console.lang))
    return Status.COULD_NOT_RUN if summary.has_failed else Status.OK


def init(args: Namespace, console: Console) -> Status:
    from hubcheck.starter.new_hub import start_hub
    from hubcheck.starter.plan import Plan

    places = tuple(args.places) if args.places else None
    plan = Plan(args.name, args.target, args.unit, places, args.weekday, args.due, args.zone)
    start_hub(args.folder, plan, args.action, demo=args.demo, say=console.say)
    return Status.OK


def adopt(args: Namespace, console: Console) -> Status:
    from hubcheck.starter.adopting import adopt_hub

    adopt_hub(args.folder, args.action, console.lang, console.say)
    return Status.OK


def rounds(args: Namespace, console: Console) -> Status:
    from hubcheck.authoring.rounds import extend_rounds, list_rounds, running_out

    hub = _hub(args)
    if args.through:
        console.say(extend_rounds(hub, args.through, console.say))
        return Status.OK
    warning = running_out(hub)
    if warning:
        console.warn(warning)
    for line in list_rounds(hub):
        console.say(line)
    return Status.OK


def target(args: Namespace, console: Console) -> Status:
    from hubcheck.target.importing import import_target

    import_target(_hub(args), args.source, args.as_of, force=args.force, say=console.say)
    return Status.OK


def baseline(args: Namespace, console: Console) -> Status:
    from hubcheck.modelling.baseline import build_baseline

    build_baseline(
        _hub(args), args.round, args.out, folder=args.folder, replace=args.replace, say=console.say
    )
    return Status.OK


def ensemble(args: Namespace, console: Console) -> Status:
    from hubcheck.modelling.ensemble import build_ensemble

    method = EnsembleMethod(args.method) if args.method else None
    build_ensemble(
        _hub(args),
        args.round,
        args.out,
        method=method,
        folder=args.folder,
        replace=args.replace,
        say=console.say,
    )
    return Status.OK


def score(args: Namespace, console: Console) -> Status:
    from hubcheck.report import tables
    from hubcheck.scoring import choices
    from hubcheck.scoring.hub_scores import Selection, score_hub
    from hubcheck.scoring.leaderboard import leaderboard

    hub = _hub(args)
    by = list(dict.fromkeys(args.by))
    choices.check_groups(hub, by)
    scorer = choices.choose_scorer(hub, args.output_type, args.metrics, args.scale, args.across)
    conditions = choices.choose_conditions(hub, args.where, args.set, args.target)
    selection = Selection(args.first, args.last, conditions, args.outside)
    scores = score_hub(hub, [scorer], selection, console.progress)
    table, notes = leaderboard(hub, scores, by=by, baseline=args.baseline, real_time=args.real_time)
    if args.format == "csv":
        print(tables.as_csv(table.drop(columns="n_later")), end="", flush=True)
    elif len(table):
        print(tables.as_text(table, console.lang), end="\n\n", flush=True)
    for note in notes:
        console.remark(note)
    # A young hub's workflow runs a plain `score` before there is any truth, and must not fail for that.
    is_particular = args.where or args.set or args.outside or args.output_type or args.metrics
    return Status.COULD_NOT_RUN if table.empty and is_particular else Status.OK


def dashboard(args: Namespace, console: Console) -> Status:
    from hubcheck.dashboard.building import build_dashboard

    build_dashboard(_hub(args), args.out, console.lang, console.say, console.progress)
    return Status.OK
