"""Damages sound configurations at random, and lists what the hubverse's schemas refuse and hubcheck passes.

    python scripts/damage_configurations.py SCHEMAS HUB... [--runs N] [--seed N]

SCHEMAS is a checkout of hubverse-org/schemas. Each file is also tried under every other version there.
"""

import argparse
import copy
import json
import random
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jsonschema_rs

from hubcheck.checking.configuration.checking import findings_by_file
from hubcheck.checking.configuration.loading import HUBVERSE_FILES, read_configuration
from hubcheck.files.json_reader import parse_json
from hubcheck.files.sources import Entry, Overlay
from hubcheck.hub.hub import HubSource
from hubcheck.hub.hubverse_schemas import VERSIONS, schema_address, stated_version

ODD_VALUES: list[Any] = [None, True, False, 0, 1, -1, 1.5, 2, "", "x", "NA", "0", "2026-01-10", "2026-13-01"]
ODD_VALUES += ["x" * 101, [], [1], ["x"], ["NA"], [None], [1, 1], {}, {"x": 1}, "integer", "character", "a b"]
OTHER_KEYS = [
    "extra",
    "optional",
    "is_required",
    "derived_task_ids",
    "additional_metadata",
    "cloud",
    "max_length",
]
OTHER_KEYS += ["output_type_id_datatype", "model_output_dir", "relative_to", "time_unit", "last_data_date"]
# Shorter lists make each run quick, and lose no kind of fault.
LONGEST_LIST = 3


def shortened(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: shortened(value) for key, value in data.items()}
    if isinstance(data, list):
        return [shortened(item) for item in data[:LONGEST_LIST]]
    return data


def places(data: Any) -> Iterator[tuple[Any, Any]]:
    """Yield each list or mapping with each of its positions or keys."""
    if isinstance(data, dict | list):
        for key in list(data) if isinstance(data, dict) else range(len(data)):
            yield data, key
            yield from places(data[key])


def damaged(sound: Any, chance: random.Random) -> Any:
    """Return a copy with one value replaced, deleted, repeated or renamed, or with one key added."""
    data = copy.deepcopy(sound)
    parent, key = chance.choice(list(places(data)))
    damage = chance.choice(["replace", "replace", "delete", "repeat or rename", "add"])
    if damage == "replace":
        parent[key] = chance.choice(ODD_VALUES)
    elif damage == "delete":
        del parent[key]
    elif isinstance(parent, list):
        parent.append(parent[key])
    elif damage == "add":
        parent[chance.choice(OTHER_KEYS)] = chance.choice(ODD_VALUES)
    else:
        parent[key[:-1]] = parent.pop(key)
    return data


def messages(hub: Path, name: str, data: Any) -> set[str]:
    """Return what hubcheck says of a hub's file if it had this content."""
    on_disk = HubSource.on_disk(hub, None)
    files = Overlay(on_disk.files, {f"hub-config/{name}": Entry.holding(json.dumps(data).encode())})
    findings = findings_by_file(read_configuration(HubSource(on_disk.root, None, files)))[name]
    return {str(finding.message) for finding in findings}


def sound_files(schemas: Path, hubs: list[Path]) -> Iterator[tuple[Path, str, Any, Any]]:
    """Yield each file under each version that takes it, with the validator of that version."""
    for file in (hub / "hub-config" / name for hub in hubs for name in HUBVERSE_FILES):
        data = shortened(parse_json(file.read_text("utf-8-sig"))) if file.exists() else None
        for version in VERSIONS if stated_version(data) else []:
            schema = schemas / ("v{}.{}.{}".format(*version)) / file.name.replace(".json", "-schema.json")
            if schema.exists():
                validator = jsonschema_rs.validator_for(
                    json.loads(schema.read_text("utf-8")), validate_formats=True
                )
                versioned = data | {"schema_version": schema_address(file.name, version)}  # type: ignore[operator]
                if validator.is_valid(versioned):
                    yield file.parents[1], file.name, versioned, validator


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("schemas", type=Path)
    parser.add_argument("hubs", type=Path, nargs="+")
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    chance = random.Random(args.seed)
    files = list(sound_files(args.schemas, args.hubs))
    said_of_sound = {}
    refused = missed = 0
    for _ in range(args.runs):
        number = chance.randrange(len(files))
        hub, name, sound, validator = files[number]
        data = damaged(sound, chance)
        if number not in said_of_sound:
            said_of_sound[number] = messages(hub, name, sound)
        news = messages(hub, name, data) - said_of_sound[number]
        fault = next(validator.iter_errors(data), None)
        refused += fault is not None
        if fault and not news:
            missed += 1
            print(hub.name, sound["schema_version"][-30:], fault.instance_path, fault.message[:150])
    print(f"Of {args.runs} damaged files, the schemas refuse {refused}. hubcheck misses {missed} of those.")
    return int(missed > 0 or refused == 0)


if __name__ == "__main__":
    sys.exit(main())
