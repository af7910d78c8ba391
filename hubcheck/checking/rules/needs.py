"""What a rule on forecasts can ask for before it runs."""

from enum import Enum, auto

from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast


class Need(Enum):
    # The forecast has a file, whose name gives a round of the hub.
    FILE_NAME = auto()
    # The forecast has rows of samples.
    SAMPLES = auto()
    # The hub switches the rule on.
    POPULATION_CHECK = auto()
    PYTHON_RULES = auto()
    # Every cell is accepted and every value is a number, so no fault can mislead the rule.
    EVERY_CELL_READ = auto()
    # The rows can be given the hub's column types.
    HUB_TYPES = auto()


def is_met(need: Need, forecast: Forecast, contents: HubContents) -> bool:
    match need:
        case Need.EVERY_CELL_READ:
            return forecast.is_fully_read
        case Need.HUB_TYPES:
            return forecast.fits_hub_types
        case Need.FILE_NAME:
            return forecast.name is not None
        case Need.SAMPLES:
            return forecast.has_output_type("sample")
        case Need.POPULATION_CHECK:
            return bool(contents.hub.stock_checks(forecast.round_id).populations)
        case Need.PYTHON_RULES:
            return bool(contents.hub.settings.rules) and contents.hub.runs_python_rules
