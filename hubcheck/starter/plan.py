"""What a new hub is about, and the configuration that says so."""

import datetime as dt
import json
from copy import deepcopy
from dataclasses import dataclass
from itertools import cycle
from typing import Any
from zoneinfo import available_timezones

from hubcheck.errors import HubcheckError, problem
from hubcheck.files.json_writer import to_json
from hubcheck.hub.calendar import WEEKDAYS
from hubcheck.hub.end_dates import DateRule, months_later
from hubcheck.rounds.adding import with_rounds
from hubcheck.starter.workflows import starter_file
from hubcheck.texts import Text

COMING_ROUNDS = 104
# For a target of the hub's own. The example's, with its long delays, reaches further back and ahead.
_USUAL_HORIZONS = [0, 1, 2, 3]
_DAYS_OPEN = 3
_COMING_MONTHS = 24
_LONGEST_TARGET_ID = 30


@dataclass(frozen=True)
class Plan:
    """What is None stays as in the example: one percentage in China, for weeks that end on Saturday."""

    name: str | None = None
    targets: tuple[str, ...] = ()
    # One for all targets, or one for each.
    units: tuple[str, ...] = ()
    places: tuple[str, ...] | None = None
    # The days on which weeks end, and on which forecasts are due.
    weekday: str | None = None
    due: str | None = None
    zone: str | None = None
    is_monthly: bool = False

    def __post_init__(self) -> None:
        if self.zone is not None and self.zone not in available_timezones():
            raise HubcheckError(Text("unusable.zone", found=self.zone))
        for text in (self.name, *self.targets, *self.units, *(self.places or ())):
            if text is not None and (text.strip() in ("", "NA") or not text.isprintable()):
                raise problem("blank-option", found=text)
        if len(self.units) > 1 and len(self.units) != len(self.targets):
            raise problem("units")
        if len({target[:_LONGEST_TARGET_ID] for target in self.targets}) < len(self.targets):
            raise problem("same-targets", limit=_LONGEST_TARGET_ID)
        if self.is_monthly and (self.weekday or self.due or not self.targets):
            raise problem("monthly-options")

    def admin(self) -> str:
        admin = json.loads(starter_file("admin.json"))
        admin["name"] = self.name or admin["name"]
        admin["timezone"] = self.zone or admin["timezone"]
        return to_json(admin) + "\n"

    def settings(self) -> str:
        """The example's source of data fits no other target, place or weekday."""
        example = starter_file("hubcheck.yml")
        if not self.targets and not self.places and not self.weekday:
            return example
        if self.is_monthly:
            example = example.replace("step_days: 7", "step_months: 1")
        return example.partition("# For `hubcheck target`")[0] + starter_file("own-source.yml")

    def tasks(self, past_rounds: int) -> str:
        tasks = json.loads(starter_file("tasks.json"))
        entry = tasks["rounds"][0]
        if self.due:
            days_before = (self._weekday - WEEKDAYS.index(self.due)) % 7
            entry["submissions_due"] |= {"start": -days_before - _DAYS_OPEN, "end": -days_before}
        targets: list[str | None] = [*self.targets] or [None]
        units: list[str | None] = [*self.units] or [None]
        entry["model_tasks"] = [
            self._model_task(entry["model_tasks"][0], target, unit, self._round_dates(past_rounds))
            for target, unit in zip(targets, cycle(units))
        ]
        return to_json(tasks) + "\n"

    def _model_task(
        self, example: dict[str, Any], target: str | None, unit: str | None, days: list[dt.date]
    ) -> dict[str, Any]:
        model_task = deepcopy(example)
        task_ids, about = model_task["task_ids"], model_task["target_metadata"][0]
        if target:
            task_ids["target"] = _listed([target], are_required=len(self.targets) == 1)
            task_ids["horizon"]["required"] = _USUAL_HORIZONS
            about |= {
                "target_id": target[:_LONGEST_TARGET_ID],
                "target_name": target[:100],
                "target_units": "count",
            }
            about["target_keys"] = {"target": target}
        about["target_units"] = unit or about["target_units"]
        if about["target_units"] in ("proportion", "share"):
            model_task["output_type"]["quantile"]["value"]["maximum"] = 1
        elif about["target_units"] != "percent":
            del model_task["output_type"]["quantile"]["value"]["maximum"]
        if self.places:
            places = list(dict.fromkeys(self.places))
            task_ids["location"] = _listed(places, are_required=len(places) == 1)
        if self.is_monthly:
            about["time_unit"] = "month"
        rule = DateRule(step_months=1) if self.is_monthly else DateRule()
        return model_task | {"task_ids": with_rounds(task_ids, "reference_date", days, [rule])}

    @property
    def _weekday(self) -> int:
        return WEEKDAYS.index(self.weekday or "saturday")

    def _round_dates(self, past_rounds: int) -> list[dt.date]:
        """Return the days on which the coming weeks or months end."""
        today = dt.datetime.now(dt.UTC).date()
        if self.is_monthly:
            return [months_later(today, months, 31) for months in range(_COMING_MONTHS)]
        first = today + dt.timedelta((self._weekday - today.weekday()) % 7)
        return [first + dt.timedelta(weeks=week) for week in range(-past_rounds, COMING_ROUNDS)]


def _listed(cells: list[str], *, are_required: bool) -> dict[str, list[str] | None]:
    return {"required": cells if are_required else None, "optional": None if are_required else cells}
