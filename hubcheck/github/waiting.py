"""Pull requests that passed for a round, and that nobody has merged: the command `waiting`."""

from collections.abc import Mapping

from hubcheck.github.connection import connect, outage_is_no_verdict
from hubcheck.github.event import Access
from hubcheck.github.remote import STATUS_CONTEXT
from hubcheck.hub.hub import Hub


def waiting_pull_requests(hub: Hub, environment: Mapping[str, str], round_id: str) -> list[int]:
    numbers = []
    with outage_is_no_verdict():
        repository = connect(Access.read(environment, writes=False))
        for pull in repository.get_pulls(state="open"):
            statuses = repository.get_commit(pull.head.sha).get_combined_status().statuses
            if any((status.context, status.state) == (STATUS_CONTEXT, "success") for status in statuses):
                names = (hub.paths.parse(file.filename) for file in pull.get_files())
                if any(name and name.round_id == round_id for name in names):
                    numbers.append(pull.number)
    return sorted(numbers)
