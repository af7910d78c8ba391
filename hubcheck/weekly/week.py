"""The steps of the weekly run, in order. It is safe to run at any time, and as often as wanted."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path

from hubcheck.authoring.rounds import running_out
from hubcheck.dashboard.building import build_dashboard
from hubcheck.data.merged import merged_forecasts
from hubcheck.data.records import Arrivals, Records, draft_record, write_record
from hubcheck.files.atomic import write_atomically
from hubcheck.github.arrivals import PullRequests
from hubcheck.hub.calendar import Window
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import record_path
from hubcheck.modelling.baseline import build_baseline
from hubcheck.modelling.ensemble import Ensemble
from hubcheck.report.tables import as_csv
from hubcheck.scoring.choices import choose_scorer
from hubcheck.scoring.hub_scores import score_hub
from hubcheck.scoring.leaderboard import leaderboard
from hubcheck.target.importing import import_target
from hubcheck.texts import Markup, Name, Text
from hubcheck.weekly.summary import Summary

SCORES = "auxiliary-data/scores.csv"


def run_week(
    hub: Hub,
    environment: Mapping[str, str],
    summary: Summary,
    *,
    round_id: str | None,
    replace: bool,
    site: Path | None,
    lang: str,
) -> None:
    """Do the week's work for a round, or for the last one to have closed."""
    window = hub.calendar.chosen(round_id) if round_id else hub.calendar.last_closed(hub.calendar.now())
    pull_requests = None
    if environment.get("GITHUB_REPOSITORY"):
        pull_requests = PullRequests.open(hub, environment, summary.warn)
    else:
        summary.say(Text("weekly.offline"))

    with summary.step():
        import_target(hub, None, None, force=False, say=summary.say)
    if window:
        with summary.step():
            build_baseline(hub, window.round_id, None, replace=replace, say=summary.say)
        with summary.step():
            _record_and_build_ensemble(hub, window, pull_requests, summary, replace=replace)
    else:
        summary.say(Text("weekly.no-round"))
    _follow_up_on_waiting_versions(hub, window, summary)
    _name_missed_rounds(hub, window, summary)
    if pull_requests:
        with summary.step():
            pull_requests.check_the_unanswered()
    with summary.step():
        _write_scores(hub, summary)
    if site:
        with summary.step():
            build_dashboard(hub, site, lang, summary.say)
    warning = running_out(hub)
    if warning:
        summary.warn(warning)


def _record_and_build_ensemble(
    hub: Hub, window: Window, pull_requests: PullRequests | None, summary: Summary, *, replace: bool
) -> None:
    ensemble = Ensemble(hub, window, summary.say)
    old = Records(hub).of(window.round_id)
    if old and old.is_final(window) and not replace:
        record = old
        if old.lacks_arrivals:
            record = old.with_arrivals(hub, _ask_for_arrivals(pull_requests, window, summary))
            write_record(hub, window, record)
        ensemble.bring_up_to_date(record, has_lost_files=len(record.files) < len(old.files))
        return

    draft = draft_record(hub, window, old)
    if old is None and ensemble.published and not replace:
        ensemble.keep(draft)  # It was made by other means.
        return
    arrivals = _ask_for_arrivals(pull_requests, window, summary)
    if arrivals and replace:
        # The maintainer wants every file that the round has now.
        arrivals = dataclasses.replace(arrivals, late=[], superseded=[])
    record = draft.with_arrivals(hub, arrivals)
    if record.files or record.waiting:
        ensemble.build(record)
    else:
        summary.say(Text("weekly.empty", round=window.round_id))


def _ask_for_arrivals(
    pull_requests: PullRequests | None, window: Window, summary: Summary
) -> Arrivals | None:
    """Return what the pull requests show, or None if GitHub cannot be asked. The next run then asks."""
    arrivals = None
    if pull_requests:
        with summary.step():
            arrivals = pull_requests.arrivals(window)
            pull_requests.answer_the_rivals(window)
    return arrivals


def _follow_up_on_waiting_versions(hub: Hub, this_week: Window | None, summary: Summary) -> None:
    """Rebuild the ensembles of other rounds whose versions were merged, and name this week's that wait."""
    records = Records(hub)
    for window in hub.calendar.windows:
        with summary.step():
            record = records.of(window.round_id)
            if record is None:
                continue
            if window == this_week:
                for version in record.still_waiting(hub):
                    facts = {"number": Markup(version.pull_request), "commit": Name(version.commit[:7])}
                    summary.warn(Text("weekly.waiting", path=Name(version.path), **facts))
            elif hub.settings.ensemble.rebuild and record.is_final(window) and record.newly_merged(hub):
                Ensemble(hub, window, summary.say).bring_up_to_date(record)


def _name_missed_rounds(hub: Hub, this_week: Window | None, summary: Summary) -> None:
    """Name the earlier rounds, since the first on record, that have forecasts but no ensemble."""
    earlier = [window for window in hub.calendar.windows if this_week and window.closes < this_week.closes]
    has_records = False
    for window in earlier:
        if hub.files.get(record_path(window.round_id)):
            has_records = True
        elif has_records:
            models = {name.model for name in merged_forecasts(hub, window.round_id).values()}
            if models and hub.settings.ensemble.model not in models:
                summary.warn(
                    Text(
                        "weekly.missed",
                        round=window.round_id,
                        command=Name(f"hubcheck weekly --round {window.round_id}"),
                    )
                )


def _write_scores(hub: Hub, summary: Summary) -> None:
    table, notes = leaderboard(hub, score_hub(hub, [choose_scorer(hub)]))
    if len(table):
        write_atomically(hub.root / SCORES, as_csv(table.drop(columns="n_later")))
        summary.say(Text("weekly.scored", count=len(table), path=Name(SCORES)))
    for note in notes:
        summary.say(note)
