"""What an existing hub's files show about its settings, each with the evidence."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from hubcheck.analysis.combining.for_the_hub import Combiner, rows_to_combine
from hubcheck.analysis.usable_rows import Reader
from hubcheck.contents.merged import dated_rows, file_counts, merged_forecasts
from hubcheck.contents.models import Models
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import Published, published_baseline, published_ensemble
from hubcheck.hub.settings import EnsembleMethod
from hubcheck.texts import Name, Text

_MOST_FILES_READ = 200
# A method is taken for the hub's if it gives this share of the published rows.
_SHARE_THAT_CONVINCES = 0.95


@dataclass(frozen=True)
class Proposal:
    """Some of hubcheck.yml. If it is not certain, it is written as a comment."""

    settings: dict[str, object]
    evidence: list[Text]
    is_certain: bool = True
    # What a maintainer must still decide.
    questions: list[Text] = field(default_factory=list)


def propose_dates(hub: Hub) -> Iterator[Proposal]:
    """Propose the date rule. It would fail a file that breaks it, so it is certain only if none does."""
    rules = hub.row_rules()
    if rules.date_rules or not (rules.roles.horizon and rules.roles.end_date):
        return
    shown = rules.end_dates.rule_shown_by(dated_rows(hub, rules, _MOST_FILES_READ))
    if shown is None:
        yield Proposal({}, [], questions=[Text("problem.no-date-rule", end=Name(rules.roles.end_date))])
        return
    rule = shown.rule
    stated = {"start": rule.start, "end": rule.end, "horizon": rule.horizon} | rule.model_dump(
        exclude_defaults=True
    )
    evidence = Text(
        "adopt.dates",
        following=shown.following,
        read=shown.read,
        end=Name(rule.end),
        formula=Name(rule.formula),
    )
    is_certain = shown.following == shown.read
    questions = [] if is_certain else [Text("adopt.ask-dates", count=shown.read - shown.following)]
    yield Proposal({"dates": stated}, [evidence], is_certain, questions)


def propose_own_models(hub: Hub) -> Iterator[Proposal]:
    """Propose the names of the baseline and the ensemble, and the ensemble's method."""
    models = Models(hub, hub.files)
    counts = file_counts(hub)
    baseline = published_baseline(hub, counts)
    ensemble = published_ensemble(hub, counts, models.combining_hub_models())
    if baseline:
        evidence = [Text("adopt.baseline", model=Name(baseline.model), count=baseline.file_count)]
        questions = [
            Text("adopt.ask-baseline", model=Name(baseline.model)),
            *_ask_about_alternatives(baseline),
        ]
        yield Proposal({"scores": {"baseline": baseline.model}}, evidence, questions=questions)
    else:
        yield Proposal({}, [], questions=[Text("adopt.no-baseline")])
    if ensemble:
        yield _propose_ensemble(hub, models, ensemble)
    else:
        yield Proposal({}, [], questions=[Text("adopt.no-ensemble")])


def _ask_about_alternatives(published: Published) -> list[Text]:
    others = [Name(model) for model in published.alternatives]
    return [Text("adopt.ask-alternatives", model=Name(published.model), others=others)] if others else []


def _propose_ensemble(hub: Hub, models: Models, published: Published) -> Proposal:
    """Propose the published ensemble's name only with a method that gives its rows, lest it change unseen."""
    round_id = max(name.round_id for name in merged_forecasts(hub).values() if name.model == published.model)
    shares = _shares_reproduced(hub, models, published.model, round_id)
    method = max(shares, key=lambda method: shares[method])
    evidence = [
        Text("adopt.ensemble", model=Name(published.model), count=published.file_count),
        Text("adopt.method", method=Name(method), percent=int(100 * shares[method]), round=round_id),
    ]
    is_certain = shares[method] >= _SHARE_THAT_CONVINCES
    questions = [] if is_certain else [Text("adopt.ask-members", model=Name(published.model))]
    settings = {"model": published.model, "method": method.value}
    return Proposal(
        {"ensemble": settings}, evidence, is_certain, questions + _ask_about_alternatives(published)
    )


def _shares_reproduced(hub: Hub, models: Models, ensemble: str, round_id: str) -> dict[EnsembleMethod, float]:
    """Return the share of a published ensemble's quantiles that the median and the mean give."""
    shares = dict.fromkeys([EnsembleMethod.MEDIAN, EnsembleMethod.MEAN], 0.0)
    members, published = {}, None
    for submission in Reader(hub).merged(lambda name: name.round_id == round_id):
        model = submission.name.model
        if submission.forecast and model == ensemble:
            published = rows_to_combine(submission).query("output_type == 'quantile'")
        elif submission.can_be_a_member and models.takes_part(model):
            members[model] = rows_to_combine(submission, models.designated_targets(model))
    if published is None or published.empty or not members:
        return shares

    rules = hub.row_rules(round_id)
    keys = [*rules.round.task_ids, "output_type", "output_type_id"]
    for method in shares:
        ours = Combiner(rules, method, dict.fromkeys(members, 1.0)).combine(members).rows
        compared = published.merge(ours, "left", on=keys, suffixes=("", "_ours"))
        # Hubs round counts in ways of their own.
        is_rounded = (compared["value"] % 1 == 0).all() or (compared["value_ours"].dropna() % 1 == 0).all()
        tolerance = 1 if is_rounded else 0
        shares[method] = float(np.isclose(compared["value"], compared["value_ours"], 1e-4, tolerance).mean())
    return shares
