"""What each task id is for. Hubs name their columns as they like, so no other module goes by names."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubcheck.hub.cells import DataType
from hubcheck.hub.end_dates import DateRule
from hubcheck.hub.tasks import Round

# The hubverse's own names, for a hub that states no others.
_USUAL_HORIZON = "horizon"
_USUAL_TARGET = "target"


@dataclass(frozen=True)
class Roles:
    """The task ids that have each role. None means that the hub has no such column."""

    round: str | None
    horizon: str | None
    end_date: str | None
    # Those that name the target. Scores of different targets are in different units.
    targets: list[str]
    # Those that say what is forecast, and not when: the target, the location, the age group.
    subjects: list[str]


def resolve_roles(
    entries: Sequence[Round],
    data_types: dict[str, DataType],
    date_rules: Sequence[DateRule],
    observation_date: str | None,
) -> Roles:
    """Work out the roles in some entries of `rounds`.

    What a date rule states comes first. Then comes the date column of target-data.json, and last the
    hubverse's custom.
    """
    task_ids = list(dict.fromkeys(name for entry in entries for name in entry.task_ids))
    round_columns = {entry.id_column for entry in entries}
    dates = [name for name in task_ids if data_types[name] is DataType.DATE]
    other_dates = [name for name in dates if name not in round_columns]

    stated_horizons = [rule.horizon for rule in date_rules]
    horizon = _first_among([*stated_horizons, _USUAL_HORIZON], task_ids)
    stated_ends = [rule.end for rule in date_rules]
    end_date = _first_among([*stated_ends, observation_date, *other_dates], other_dates)

    times = {horizon, *dates, *round_columns}
    return Roles(
        round=entries[-1].id_column,
        horizon=horizon,
        end_date=end_date,
        targets=[name for name in task_ids if name in _target_keys(entries)],
        subjects=[name for name in task_ids if name not in times],
    )


def _first_among(candidates: Sequence[str | None], names: Sequence[str]) -> str | None:
    return next((name for name in candidates if name in names), None)


def _target_keys(entries: Sequence[Round]) -> set[str]:
    keys = {_USUAL_TARGET}
    for entry in entries:
        for task in entry.model_tasks:
            for target in task.target_metadata:
                keys.update(target.target_keys or ())
    return keys
