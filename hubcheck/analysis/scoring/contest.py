"""The models that are compared with each other, and the figures that compare them."""

from typing import NamedTuple

from hubcheck.analysis.scoring.bootstrap import Resampled
from hubcheck.analysis.scoring.scorer import Statistic
from hubcheck.analysis.scoring.skill import mean_standardised_rank, relative_skill, scaled_to, shared_totals
from hubcheck.columns import Codes, Floats, Mask

# What follows a skill's name in the columns of its interval.
INTERVAL_ENDS = ("_low", "_high")


class Contest(NamedTuple):
    """One metric's scores, within one combination of `by`."""

    # Each model's row in the table of models.
    rows: Codes
    # A row for each task and a column for each model, with NaN where a model has no forecast.
    scores: Floats
    # For each task, one of the scored forecasts that are about it.
    forecast_of_task: Codes

    def standings(self, asked: set[Statistic], is_baseline: Mask) -> dict[str, Floats]:
        """Return each model's skills, and its rank if that is asked for, by the ending of their columns."""
        skill = relative_skill(shared_totals(self.scores))
        figures = {Statistic.SKILL.value: skill, Statistic.SCALED_SKILL.value: scaled_to(skill, is_baseline)}
        if Statistic.RANK in asked:
            figures[Statistic.RANK.value] = mean_standardised_rank(self.scores)
        return figures

    def intervals(
        self, asked: set[Statistic], is_baseline: Mask, round_of_forecast: Codes, confidence: float
    ) -> dict[str, Floats]:
        """Return the ends of each model's intervals, likewise."""
        skills = [statistic for statistic in asked if statistic.is_a_skill]
        if not skills:
            return {}
        plain = Resampled.of(self.scores, round_of_forecast[self.forecast_of_task])
        figures = {}
        for statistic in skills:
            resampled = plain if statistic is Statistic.SKILL else plain.scaled_to(is_baseline)
            for end, of_models in zip(INTERVAL_ENDS, resampled.intervals(confidence), strict=True):
                figures[statistic.value + end] = of_models
        return figures
