"""A hub's truth, with a note on each file of target data that `check` rejects."""

from hubcheck.checking.checker import Checker
from hubcheck.contents.contents import HubContents
from hubcheck.contents.observations import Observations
from hubcheck.contents.target_files import data_set_paths
from hubcheck.contents.truth import HubTruth, hub_truth
from hubcheck.hub.hub import Hub
from hubcheck.hub.target_config import DataSet
from hubcheck.texts import Text, few_names


def checked_truth(hub: Hub, known: Observations | None = None) -> HubTruth:
    contents = HubContents(hub)
    truth = hub_truth(contents, known)
    paths = [path for data_set in DataSet for path in data_set_paths(hub, hub.files, data_set)]
    reports = [Checker(contents).check(path).report for path in paths]
    invalid = [report for report in reports if report.errors]
    if not invalid:
        return truth
    paths_named = few_names([report.path for report in invalid], 3)
    note = Text(
        "score.invalid-truth", path=paths_named, count=len(invalid), reason=invalid[0].errors[0].message
    )
    return truth._replace(notes=[note, *truth.notes])
