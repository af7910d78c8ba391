"""Guessing why a published ensemble differs: by trying the other methods, and other members."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hubcheck.analysis.combining.for_the_hub import Combiner, rows_to_combine
from hubcheck.columns import Floats
from hubcheck.hub.paths import ForecastName
from hubcheck.hub.settings import EnsembleMethod
from hubcheck.rounds.comparing import RowComparison
from hubcheck.rounds.ensemble import Ensemble
from hubcheck.rounds.members import RoundFiles, all_names
from hubcheck.texts import Few, Name, Text

# So many models are tried in or out, one after the other.
_MOST_CHANGES = 6
_AVERAGES: dict[EnsembleMethod, Callable[..., Floats]] = {
    EnsembleMethod.MEDIAN: np.nanmedian,
    EnsembleMethod.MEAN: np.nanmean,
}
# Other software rebuilds the members' distributions in other ways, so its linear pool is only near ours.
_NEAR = 0.05


class Cause(NamedTuple):
    lines: list[Text]
    # The method that fits better than the one that was used, and the members that it fits better without.
    method: EnsembleMethod | None = None
    without: frozenset[str] = frozenset()


class _Trial(NamedTuple):
    # The number of published rows that it does not give.
    misses: int
    method: EnsembleMethod
    members: frozenset[str]


def likely_cause(
    files: RoundFiles, name: ForecastName, ensemble: Ensemble, comparison: RowComparison
) -> Cause:
    """Return the change of method or members that mends most rows: of all targets, or else of each."""
    values = _values_by_model(files, name, ensemble, comparison)
    if not comparison.differs.any() or not values:
        return Cause([])
    cause = _cause_in(values, name, ensemble, comparison)
    if cause:
        return cause

    lines = []
    targets = files.hub.row_rules(name.round_id).roles.targets
    rows_by_target = comparison.rows.groupby(targets, dropna=False).indices if targets else {}
    for target, rows in rows_by_target.items():
        part = replace(comparison, rows=comparison.rows.iloc[rows])
        own_values = {model: of_model[rows] for model, of_model in values.items()}
        cause = _cause_in(own_values, name, ensemble, part) if part.differs.any() else None
        if cause:
            lines.append(Text("verify.of-target", target=Name(target), cause=cause.lines[0]))
    if lines:
        return Cause(lines)
    if _is_near_a_linear_pool(files, name, ensemble, comparison):
        return Cause([Text("verify.pool")], EnsembleMethod.LINEAR_POOL)
    return Cause([Text("verify.no-cause")])


def _cause_in(
    values: dict[str, Floats], name: ForecastName, ensemble: Ensemble, comparison: RowComparison
) -> Cause | None:
    """Return the best of the trials in words, if it mends at least half of the rows that differ."""
    values = {model: of_model for model, of_model in values.items() if not np.isnan(of_model).all()}
    if not values:
        return None
    members = frozenset(ensemble.members.rows.get(name.pattern, ())) & frozenset(values)
    # The method that was used comes first, and so wins a tie.
    methods = sorted(_AVERAGES, key=lambda method: method is not ensemble.recipe.method)
    trials = [_best_members(values, comparison, method, members) for method in methods]
    best = min(trials, key=lambda trial: (trial.misses, len(trial.members ^ members)))
    if best.misses > comparison.differs.sum() / 2:
        return None

    changes = []
    is_the_method = best.method is not ensemble.recipe.method
    if is_the_method:
        changes.append(Text("verify.by-method", method=Name(best.method)))
    if members - best.members:
        changes.append(Text("verify.without", models=all_names(members - best.members)))
    for model in sorted(best.members - members):
        reason = ensemble.members.reasons.get(model, Text("ensemble.published"))
        changes.append(Text("verify.with", model=Name(model), reason=reason))
    changes = changes or [Text("verify.unweighted")]
    line = Text(
        "verify.cause", changes=Few(changes, len(changes), separator="list.semicolon"), count=best.misses
    )
    return Cause([line], best.method if is_the_method else None, members - best.members)


def _values_by_model(
    files: RoundFiles, name: ForecastName, ensemble: Ensemble, comparison: RowComparison
) -> dict[str, Floats]:
    """Return each readable forecast's value for each published row, or NaN."""
    keys, member_rows = comparison.keys, ensemble.members.rows.get(name.pattern, {})
    values = {}
    for submission in files.submissions:
        model = submission.name.model
        is_an_ensemble = model in files.hub.settings.ensemble_models
        if submission.forecast and submission.name.pattern == name.pattern and not is_an_ensemble:
            rows = member_rows[model] if model in member_rows else rows_to_combine(submission)
            own = rows.as_frame()[[*keys, "value"]].drop_duplicates(keys)
            values[model] = comparison.rows[keys].merge(own, "left", on=keys)["value"].to_numpy(float)
    return values


def _best_members(
    values: dict[str, Floats], comparison: RowComparison, method: EnsembleMethod, members: frozenset[str]
) -> _Trial:
    """Take one model in or out at a time, for as long as that brings the ensemble nearer."""
    published = comparison.rows["value"].to_numpy()
    are_chances = (comparison.rows["output_type"] == "pmf").to_numpy()

    def tried(models: frozenset[str]) -> tuple[float, _Trial]:
        table = np.column_stack([values[model] for model in sorted(models)])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # Some rows have no member.
            averages = np.where(are_chances, np.nanmean(table, axis=1), _AVERAGES[method](table, axis=1))
        agrees = comparison.agrees_with(averages)
        distances = np.abs(averages - published) / (np.abs(averages) + np.abs(published) + 1e-12)
        # A mean is wrong in every row until its members are all right, so the distance must guide the search.
        distance = float(np.where(agrees, 0, np.sqrt(np.nan_to_num(distances, nan=1))).sum())
        return distance, _Trial(int((~agrees).sum()), method, models)

    distance, best = tried(members or frozenset(values))
    for _ in range(_MOST_CHANGES if best.misses else 0):
        neighbours = [tried(best.members ^ {model}) for model in sorted(values) if best.members != {model}]
        nearest_distance, nearest = min(neighbours, key=lambda result: result[0], default=(distance, best))
        if nearest_distance >= distance:
            break
        distance, best = nearest_distance, nearest
    return best


def _is_near_a_linear_pool(
    files: RoundFiles, name: ForecastName, ensemble: Ensemble, comparison: RowComparison
) -> bool:
    rows_by_model = {
        model: rows.only(rows.columns["output_type"].among({"quantile"}))
        for model, rows in ensemble.members.rows.get(name.pattern, {}).items()
    }
    if not any(rows.size for rows in rows_by_model.values()):
        return False
    rules, weights = files.hub.row_rules(name.round_id), dict.fromkeys(rows_by_model, 1.0)
    pool = Combiner(rules, EnsembleMethod.LINEAR_POOL, weights).combine(rows_by_model).rows
    both = comparison.rows.merge(
        pool[[*comparison.keys, "value"]], on=comparison.keys, suffixes=("", "_pool")
    )
    return len(both) > 0 and bool(np.isclose(both["value"], both["value_pool"], rtol=_NEAR).mean() > 0.9)
