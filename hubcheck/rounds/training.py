"""Weights that follow from the members' past skill, as far as that was known at a round's deadline."""

from collections.abc import Collection

from hubcheck.analysis.conditions import Condition, conditions_of
from hubcheck.analysis.scoring.choices import choose_scorer, output_types_of
from hubcheck.analysis.scoring.comparing import weights_by_skill
from hubcheck.analysis.scoring.hub_scores import Wanted, score_hub
from hubcheck.analysis.scoring.scorer import Statistic
from hubcheck.contents.merged import merged_forecasts
from hubcheck.contents.observations import Observations
from hubcheck.contents.records import Recipe, Timing, Training
from hubcheck.hub.hub import Hub
from hubcheck.hub.settings import EnsembleSettings
from hubcheck.rounds.members import all_names
from hubcheck.texts import Name, Text

_KEPT_TIMINGS = frozenset({Timing.REAL_TIME.value, Timing.UNRECORDED.value})


def train(hub: Hub, round_id: str, settings: EnsembleSettings, recipe: Recipe) -> tuple[Training, list[Text]]:
    """Score the eligible models' last rounds against the figures of the deadline's day, and weigh them."""
    window = hub.calendar.window(round_id)
    with_forecasts = {
        name.round_id for name in merged_forecasts(hub).values() if name.model in recipe.eligible
    }
    earlier = [other.round_id for other in hub.calendar.by_date if other.cutoff < window.cutoff]
    rounds = [other for other in earlier if other in with_forecasts][-settings.training_rounds :]

    wanted_types = recipe.where.get("output_type")
    output_type = next(name for name in output_types_of(hub) if not wanted_types or name in wanted_types)
    metric = choose_scorer(hub, output_type).columns[0].metric
    training = Training(rounds=rounds, known_by=window.cutoff, metric=metric, weights={})
    observations = Observations.of(hub)
    if observations is None or not rounds:
        return training, []

    delay = hub.settings.baseline.published_after_days
    conditions = [
        Condition(("round_id",), frozenset(rounds)),
        Condition(("model_id",), frozenset(recipe.eligible)),
        Condition(("timing",), _KEPT_TIMINGS),
        *conditions_of(recipe.where),
    ]
    wanted = Wanted(conditions=conditions, known=observations.known_by(window.cutoff, delay))
    scorer = choose_scorer(hub, output_type, [metric + Statistic.SKILL.value])
    scored = score_hub(hub, [scorer], wanted).scored(output_type)
    if scored.rows.empty:
        return training, []
    weights, _ = weights_by_skill(scored, metric)
    notes = [] if observations.has_version_by(window.cutoff) else [Text("baseline.assumed", days=delay)]
    if any(scored.rows[name].nunique() > 1 for name in hub.roles.targets):
        notes.append(Text("ensemble.trained-on-several"))
    return training.model_copy(update={"weights": weights}), notes


def weights_for(members: Collection[str], training: Training) -> tuple[dict[str, float], list[Text]]:
    """Return the members' weights, which sum to 1. A newcomer gets the mean of the other members'."""
    known = {model: training.weights[model] for model in members if model in training.weights}
    if not any(known.values()):
        return {model: 1 / len(members) for model in members}, [
            Text("ensemble.untrained", day=training.known_by)
        ]
    usual = sum(known.values()) / len(known)
    weights = {model: known.get(model, usual) / (usual * len(members)) for model in members}
    facts = {"count": len(training.rounds), "metric": Name(training.metric), "day": training.known_by}
    notes = [Text("ensemble.trained", first=training.rounds[0], **facts)]
    newcomers = set(members) - set(known)
    if newcomers:
        notes.append(Text("ensemble.newcomers", models=all_names(newcomers)))
    return weights, notes
