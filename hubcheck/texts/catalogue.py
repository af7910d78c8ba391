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
# The first two are all that a valid file needs.
_FILES = tuple(dict.fromkeys(("interface", "deadline", *FAMILIES, "problems", "weekly")))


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
def _texts(lang: str, name: str) -> dict[str, str]:
    return dict(_flatten(_load(lang, name)))


@cache
def template(lang: str, key: str) -> str | None:
    """A text by its dotted key, such as `deadline.met.message`. It reads no more files than it must."""
    name = next((name for name in _FILES if key.partition(".")[0] in _load(lang, name)), None)
    return _texts(lang, name).get(key) if name else None


@cache
def templates(lang: str) -> dict[str, str]:
    return {key: text for name in _FILES for key, text in _texts(lang, name).items()}


@cache
def rule_families() -> dict[str, str]:
    """Every rule id with its family, in the order of checking."""
    return {rule: family for family in FAMILIES for rule in _load("en", family)}
