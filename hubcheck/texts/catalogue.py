"""The TOML files beside this one: a folder for each language, a file for each family of rules."""

import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

LANGUAGES = ("en", "zh")
FAMILIES = (
    "names",
    "format",
    "columns",
    "cells",
    "rows",
    "values",
    "samples",
    "plausibility",
    "hub",
    "metadata",
    "target",
    "deadline",
    "review",
)


@cache
def _load(lang: str, name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / lang / f"{name}.toml").read_text("utf-8"))


def _flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, entry in table.items():
        if isinstance(entry, str):
            yield prefix + name, entry
        else:
            yield from _flatten(entry, f"{prefix}{name}.")


@cache
def templates(lang: str) -> dict[str, str]:
    """Every text of a language by its dotted key, such as `deadline.late.message`."""
    names = (*FAMILIES, "interface", "problems", "weekly")
    return {key: template for name in names for key, template in _flatten(_load(lang, name))}


@cache
def rule_families() -> dict[str, str]:
    """Every rule id with its family, in the order of checking."""
    return {rule: family for family in FAMILIES for rule in _load("en", family)}
