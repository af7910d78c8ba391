"""The TOML files beside this one: a folder for each language, a file for each family of rules."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

LANGUAGES = ("en", "zh")
_FOLDER = Path(__file__).parent
# A valid file needs no other texts, so these are searched first.
_USUAL_FILES = ("interface", "deadline")


@cache
def _file_names() -> list[str]:
    others = sorted(path.stem for path in (_FOLDER / "en").glob("*.toml") if path.stem not in _USUAL_FILES)
    return [*_USUAL_FILES, *others]


@cache
def sections(lang: str, file_name: str) -> dict[str, Any]:
    """Return one file of texts as it stands: by rule id, or by another name for a group of texts."""
    return tomllib.loads((_FOLDER / lang / f"{file_name}.toml").read_text("utf-8"))


def _flattened(table: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """Turn `{"a": {"b": text}}` into `{"a.b": text}`."""
    texts = {}
    for name, entry in table.items():
        if isinstance(entry, str):
            texts[prefix + name] = entry
        else:
            texts |= _flattened(entry, f"{prefix}{name}.")
    return texts


@cache
def _texts_of_file(lang: str, file_name: str) -> dict[str, str]:
    return _flattened(sections(lang, file_name))


@cache
def template(lang: str, key: str) -> str | None:
    """Return a text by its dotted key, such as `deadline.met.message`. Read no more files than needed."""
    section = key.partition(".")[0]
    for file_name in _file_names():
        if section in sections(lang, file_name):
            return _texts_of_file(lang, file_name).get(key)
    return None


@cache
def templates(lang: str) -> dict[str, str]:
    """Return every text of a language, by its dotted key."""
    texts: dict[str, str] = {}
    for file_name in _file_names():
        texts |= _texts_of_file(lang, file_name)
    return texts
