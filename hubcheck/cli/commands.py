"""One function a command, which returns its exit status.

Each imports what only it needs, so that `check` starts fast.
"""

import json
import os
from argparse import Namespace
from enum import IntEnum
from pathlib import Path

from hubcheck.checking import library
from hubcheck.checking.selection import locate_all
from hubcheck.cli.console import Console, use_utf_8
from hubcheck.errors import problem
from hubcheck.files.atomic import write_atomically
from hubcheck.findings import Report, translated
from hubcheck.hub.hub import Hub, HubSource, find_root
from hubcheck.report.actions import append_line, render_annotations
from hubcheck.report.markdown import Markdown
from hubcheck.report.summary import Concern, Summary
from hubcheck.texts import Text


class ExitStatus(IntEnum):
    OK = 0
    INVALID_FILE = 1
    COULD_NOT_RUN = 2
    INTERRUPTED = 130


def _hub(args: Namespace) -> Hub:
    return Hub(args.hub, args.config)


def _hub_of_paths(args: Namespace) -> Hub:
    return Hub(args.hub or find_root(*map(Path, args.paths), Path()), args.config)


def check(args: Namespace, console: Console) -> ExitStatus:
    report = library.check(
        args.paths,
        hub=args.hub,
        config=args.config,
        at=args.at,
        since=args.since,
        strict=args.strict,
        lang=console.lang,
        progress=console.progress,
    )
    if args.format == "json":
        use_utf_8()
    print(_rendered(report, args.format, console))
    return ExitStatus.OK if report.ok else ExitStatus.INVALID_FILE


def _rendered(report: Report, output_format: str, console: Console) -> str:
    match output_format:
        case "json":
            is_unicode = all(file.path.isprintable() for file in report.files)
            return json.dumps(report.to_dict(), indent=1, ensure_ascii=not is_unicode)
        case "markdown":
            return Markdown(console.lang).render(report)
        case "github":
            return render_annotations(report, console.lang)
        case _:
            return console.terminal.render(report)


def explain(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.report import rules

    if args.rule:
        print(rules.explain_rule(args.rule, console.lang))
    elif args.format == "markdown":
        print(rules.rule_reference(console.lang))
    else:
        print(rules.list_rules(console.lang))
    return ExitStatus.OK


def fix(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.authoring.fix import plan_fixes

    hub = _hub_of_paths(args)
    status = ExitStatus.OK
    for mend in plan_fixes(hub, args.paths, console.lang):
        if mend.content is not None and not args.diff:
            write_atomically(mend.file, mend.content)
        source = mend.source.name if mend.source else None
        print(console.terminal.mending(mend.before, mend.after, source, is_done=not args.diff))
        diff = mend.diff() if args.diff else ""
        if diff:
            print(diff)
        if not mend.after.ok:
            status = ExitStatus.INVALID_FILE
    return status


def fill(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.authoring.filling import plan_fillings

    fillings = list(plan_fillings(_hub_of_paths(args), args.paths))
    if not fillings:
        raise problem("no-forecast-named")
    status = ExitStatus.OK
    for filling in fillings:
        if filling.content is not None:
            write_atomically(filling.file, filling.content)
        console.say_all(filling.lines)
        if not filling.is_refused:
            console.say_what_is_left(filling.after)
        if filling.is_refused or not filling.after.ok:
            status = ExitStatus.INVALID_FILE
    return status


def preview(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.authoring.previewing import write_preview

    report, lines = write_preview(_hub_of_paths(args), args.paths[0], args.out, console.lang)
    console.say_all(lines)
    console.say_what_is_left(report)
    return ExitStatus.OK if report.ok else ExitStatus.INVALID_FILE


def template(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.authoring.template import write_templates

    as_workbook = args.format == "xlsx"
    console.say_all(
        write_templates(
            _hub(args), args.model, args.round, args.folder, console.lang, as_workbook=as_workbook
        )
    )
    return ExitStatus.OK


def submit(args: Namespace, console: Console) -> ExitStatus:

    from hubcheck.github.submit import sending

    hub = _hub_of_paths(args)
    status = ExitStatus.OK
    for said in sending.submit(
        hub, locate_all(hub.root, args.paths), args.repo, os.environ, dry_run=args.dry_run
    ):
        if isinstance(said, Report):
            print(console.terminal.render(translated(said, console.lang)))
            status = ExitStatus.OK if said.ok else ExitStatus.INVALID_FILE
        else:
            console.say(said)
    return status


def pr(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.github.bot.run import run_bot

    source = HubSource.on_disk(args.hub, args.config)
    print(run_bot(source, os.environ, args.number, dry_run=args.dry_run, terminal=console.terminal))
    return ExitStatus.OK


def waiting(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.github.pull_requests import waiting_pull_requests

    hub = _hub(args)
    round_id = hub.calendar.chosen(args.round).round_id
    numbers = waiting_pull_requests(hub, os.environ, round_id)
    for number in numbers:
        console.warn(Text("waiting.some", number=str(number), round=round_id))
    if not numbers:
        console.say(Text("waiting.none", round=round_id))
    return ExitStatus.OK


def weekly(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.rounds.week import Request, run_week

    request = Request(args.round, args.first, args.replace, args.site, console.lang, console.progress)
    lines = list(run_week(HubSource.on_disk(args.hub, args.config), os.environ, request))
    summary = Summary.of(lines)
    console.say_section(Text("weekly.heading.person"), summary.for_a_person, are_warnings=True)
    console.say_section(Text("weekly.heading.done"), summary.built or [Text("weekly.nobody")])
    console.say_section(Text("weekly.heading.remarks"), summary.remarks)
    append_line(os.environ.get("GITHUB_STEP_SUMMARY"), summary.as_markdown(console.lang))
    has_failed = any(line.concern is Concern.FAILED for line in lines)
    return ExitStatus.COULD_NOT_RUN if has_failed else ExitStatus.OK


def init(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.starter.new_hub import start_hub
    from hubcheck.starter.plan import Plan

    places = tuple(args.places) if args.places else None
    plan = Plan(
        args.name,
        tuple(args.target),
        tuple(args.unit),
        places,
        args.weekday,
        args.due,
        args.zone,
        args.monthly,
    )
    console.say_all(start_hub(args.folder, plan, args.action, demo=args.demo))
    return ExitStatus.OK


def adopt(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.starter.adopting import adopt_hub

    console.say_all(adopt_hub(args.folder, args.action, console.lang))
    return ExitStatus.OK


def rounds(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.rounds.adding import extend_rounds, list_rounds, running_out

    hub = _hub(args)
    if args.first and not args.through:
        raise problem("from-alone")
    if args.through:
        console.say_all(extend_rounds(hub, args.through, args.first))
        return ExitStatus.OK
    warning = running_out(hub)
    if warning:
        console.warn(warning)
    console.say_all(list_rounds(hub))
    return ExitStatus.OK


def target(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.surveillance.importing import import_target, partition_series

    if args.partition:
        if args.source or args.as_of or args.force:
            raise problem("partition-alone")
        console.say(partition_series(_hub(args)))
    else:
        console.say_all(import_target(_hub(args), args.source, args.as_of, force=args.force))
    return ExitStatus.OK


def baseline(args: Namespace, console: Console) -> ExitStatus:

    from hubcheck.rounds.baseline import write_baseline

    console.say_all(
        write_baseline(_hub(args), args.round, args.out, folder=args.folder, replace=args.replace)
    )
    return ExitStatus.OK


def ensemble(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.rounds.closing import plan_closing
    from hubcheck.rounds.writing import MethodChoice, close_round, write_ensemble_elsewhere

    if args.folder and not args.out:
        raise problem("folder-without-out")
    if args.model and not args.out:
        raise problem("model-without-out")
    hub = _hub(args)
    choice = MethodChoice.of(hub, args.model, args.method)
    closing = plan_closing(hub, hub.calendar.chosen(args.round), replace=args.replace)
    if args.out:
        console.say_all(write_ensemble_elsewhere(hub, closing, choice, args.out, args.folder))
    else:
        console.say_all(close_round(hub, closing, choice))
    return ExitStatus.OK


def verify(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.rounds.verifying import Agreement, summary_of, verify_hub

    hub, verdicts = _hub(args), []
    for verdict in verify_hub(hub, args.round):
        verdicts.append(verdict)
        console.say_all(verdict.lines)
    console.say_all(summary_of(hub, verdicts))
    agreements = {verdict.agreement for verdict in verdicts}
    if Agreement.DIFFERS in agreements:
        return ExitStatus.INVALID_FILE
    return ExitStatus.COULD_NOT_RUN if Agreement.UNKNOWN in agreements else ExitStatus.OK


def score(args: Namespace, console: Console) -> ExitStatus:
    from hubcheck.analysis.scoring import choices
    from hubcheck.analysis.scoring.hub_scores import Wanted, score_hub
    from hubcheck.analysis.scoring.leaderboard import leaderboard
    from hubcheck.report import tables
    from hubcheck.report.csv_table import as_csv

    hub = _hub(args)
    by = list(dict.fromkeys(args.by))
    choices.check_groups(hub, by)
    scorer = choices.choose_scorer(hub, args.output_type, args.metrics, args.scale, args.across)
    scorer = scorer.with_floor(args.floor)
    conditions = choices.choose_conditions(hub, args.where, args.set, args.target)
    wanted = Wanted(args.first, args.last, conditions, args.outside)
    scores = score_hub(hub, [scorer], wanted, console.progress)
    table, notes = leaderboard(
        scores,
        scorer,
        by=by,
        baseline=args.baseline,
        real_time=args.real_time,
        min_share=args.min_share,
        confidence=args.confidence,
    )
    if args.format == "csv":
        use_utf_8()
        print(as_csv(table.drop(columns="n_later")), end="", flush=True)
    elif len(table):
        print(tables.as_text(table, console.lang), end="\n\n", flush=True)
    for note in notes:
        console.remark(note)
    # A young hub's workflow runs a plain `score` before there is any truth, and must not fail for that.
    choices_made = (
        args.first,
        args.last,
        conditions,
        args.outside,
        args.output_type,
        args.metrics,
        args.real_time,
        args.min_share,
    )
    return ExitStatus.COULD_NOT_RUN if table.empty and any(choices_made) else ExitStatus.OK


def dashboard(args: Namespace, console: Console) -> ExitStatus:

    from hubcheck.dashboard.boards import score_for_dashboard
    from hubcheck.dashboard.building import write_dashboard

    scores = score_for_dashboard(_hub(args), console.progress)
    console.say_all(write_dashboard(scores, args.out, console.lang))
    return ExitStatus.OK
