"""What an existing hub's files show about its settings, each with the evidence."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from hubcheck.contents.merged import dated_rows, file_counts
from hubcheck.contents.models import Models
from hubcheck.errors import NothingYet
from hubcheck.hub.hub import Hub
from hubcheck.hub.own_models import Published, own_model, published_baseline, published_ensemble
from hubcheck.hub.paths import team_of
from hubcheck.hub.settings import MODEL_ID, EnsembleSettings
from hubcheck.rounds.verifying import Verification, verify_hub
from hubcheck.texts import Name, Text

_MOST_FILES_READ = 200
_ROUNDS_VERIFIED = 3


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
    """Propose to continue the hub's baseline and ensemble, and to exempt them from the deadline."""
    models, counts = Models(hub, hub.files), file_counts(hub)
    # admin.json may name one that has no forecast yet.
    counts.update(
        model for model in hub.admin.own_models if model not in counts and re.fullmatch(MODEL_ID, model)
    )
    baseline = published_baseline(hub, counts)
    ensemble = published_ensemble(hub, counts, models.combining_hub_models())
    is_a_teams_entry = (
        baseline and models.is_designated(baseline.model) and not own_model(hub, baseline.model)
    )
    own_baseline = baseline.model if baseline and not is_a_teams_entry else hub.settings.baseline.model
    own_ensemble = ensemble.model if ensemble else hub.settings.ensemble.model
    of_its_team = [model for model in counts if team_of(model) == team_of(own_ensemble)]
    others = [model for model in of_its_team if models.about(model).get("ensemble_of_hub_models") is True]
    others += [model for model in counts if own_model(hub, model)]
    exempt = list(dict.fromkeys([own_baseline, own_ensemble, *sorted(others)]))
    yield Proposal({"deadline": {"exempt": exempt}}, [Text("adopt.exempt")])

    if baseline is None:
        yield Proposal({}, [], questions=[Text("adopt.no-baseline")])
    elif is_a_teams_entry:
        question = Text("adopt.teams-baseline", model=Name(baseline.model))
        yield Proposal({"scores": {"baseline": baseline.model}}, [], questions=[question])
    else:
        questions = [
            Text("adopt.ask-baseline", model=Name(baseline.model)),
            *_ask_about_alternatives(baseline),
        ]
        evidence = [Text("adopt.baseline", model=Name(baseline.model))]
        yield Proposal({"baseline": {"model": baseline.model}}, evidence, questions=questions)
    if ensemble:
        yield _propose_ensemble(hub, models, ensemble)
    else:
        yield Proposal({}, [], questions=[Text("adopt.no-ensemble")])


def _ask_about_alternatives(published: Published) -> list[Text]:
    others = [Name(model) for model in published.alternatives]
    return [Text("adopt.ask-alternatives", model=Name(published.model), others=others)] if others else []


def _propose_ensemble(hub: Hub, models: Models, published: Published) -> Proposal:
    """Propose the ensemble's name, with the method and the members that give its last rounds."""
    settings = EnsembleSettings(model=published.model)
    verdicts = recent_verdicts(hub.with_ensembles([settings]))
    causes = [verdict.cause for verdict in verdicts if verdict.cause]
    methods = Counter(cause.method for cause in causes if cause.method)
    method = next((method for method, count in methods.items() if count > len(verdicts) / 2), settings.method)
    stated: dict[str, object] = {"model": published.model, "method": method.value}
    # A team's own model may have been left out for a week's reasons, which are no rule.
    left_out = sorted({model for cause in causes for model in cause.without})
    combining = [model for model in left_out if models.about(model).get("ensemble_of_hub_models") is True]
    if combining:
        stated["leave_out"] = [{"model": model, "reason": str(Text("adopt.left-out"))} for model in combining]
    evidence = [Text("adopt.ensemble", model=Name(published.model))]
    return Proposal({"ensemble": stated}, evidence, questions=_ask_about_alternatives(published))


def recent_verdicts(hub: Hub) -> list[Verification]:
    """Verify the last few rounds of each ensemble. A hub without any gives no verdict."""
    try:
        return list(verify_hub(hub, last_rounds=_ROUNDS_VERIFIED))
    except NothingYet:
        return []
