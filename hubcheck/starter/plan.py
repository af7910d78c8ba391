"""What a new hub is about, and the configuration that says so."""

import datetime as dt
import json
from dataclasses import dataclass
from zoneinfo import available_timezones

from hubcheck.errors import HubcheckError, problem
from hubcheck.files.json_writer import to_json
from hubcheck.hub.calendar import WEEKDAYS
from hubcheck.hub.end_dates import DateRule
from hubcheck.rounds.adding import with_rounds
from hubcheck.starter.workflows import starter_file
from hubcheck.texts import Text

COMING_ROUNDS = 104
# For a target of the hub's own. The example's, with its long delays, reaches further back and ahead.
_USUAL_HORIZONS = [0, 1, 2, 3]
_DAYS_OPEN = 3


@dataclass(frozen=True)
class Plan:
    """What is None stays as in the example: one percentage in China, for weeks that end on Saturday."""

    name: str | None = None
    target: str | None = None
    unit: str | None = None
    places: tuple[str, ...] | None = None
    # The days on which weeks end, and on which forecasts are due.
    weekday: str | None = None
    due: str | None = None
    zone: str | None = None

    def __post_init__(self) -> None:
        if self.zone is not None and self.zone not in available_timezones():
            raise HubcheckError(Text("unusable.zone", found=self.zone))
        for text in (self.name, self.target, self.unit, *(self.places or ())):
            if text is not None and (text.strip() in ("", "NA") or not text.isprintable()):
                raise problem("blank-option", found=text)

    def admin(self) -> str:
        admin = json.loads(starter_file("admin.json"))
        admin["name"] = self.name or admin["name"]
        admin["timezone"] = self.zone or admin["timezone"]
        return to_json(admin) + "\n"

    def settings(self) -> str:
        """The example's source of data fits no other target, place or weekday."""
        example = starter_file("hubcheck.yml")
        if (self.target, self.places, self.weekday) == (None, None, None):
            return example
        return example.partition("# For `hubcheck target`")[0] + starter_file("own-source.yml")

    def tasks(self, past_rounds: int) -> str:
        tasks = json.loads(starter_file("tasks.json"))
        entry = tasks["rounds"][0]
        model_task = entry["model_tasks"][0]
        task_ids, about = model_task["task_ids"], model_task["target_metadata"][0]
        if self.target:
            task_ids["target"]["required"] = [self.target]
            task_ids["horizon"]["required"] = _USUAL_HORIZONS
            about |= {
                "target_id": self.target[:30],
                "target_name": self.target[:100],
                "target_units": "count",
            }
            about["target_keys"] = {"target": self.target}
        about["target_units"] = self.unit or about["target_units"]
        if about["target_units"] != "percent":
            del model_task["output_type"]["quantile"]["value"]["maximum"]
        if self.places:
            places = list(dict.fromkeys(self.places))
            is_required = len(places) == 1
            task_ids["location"] = {
                "required": places if is_required else None,
                "optional": None if is_required else places,
            }

        weekday = WEEKDAYS.index(self.weekday or "saturday")
        if self.due:
            days_before = (weekday - WEEKDAYS.index(self.due)) % 7
            entry["submissions_due"] |= {"start": -days_before - _DAYS_OPEN, "end": -days_before}
        today = dt.datetime.now(dt.UTC).date()
        first = today + dt.timedelta((weekday - today.weekday()) % 7)
        days = [first + dt.timedelta(weeks=week) for week in range(-past_rounds, COMING_ROUNDS)]
        model_task["task_ids"] = with_rounds(task_ids, "reference_date", days, [DateRule()])
        return to_json(tasks) + "\n"
