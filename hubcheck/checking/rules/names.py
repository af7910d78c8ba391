"""A file's name and place."""

import datetime as dt
import difflib
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from hubcheck.checking.rules.inputs import (
    AnyFile,
    Deletion,
    ForecastPath,
    MetadataPath,
    TargetPath,
    UnnamedForecast,
)
from hubcheck.checking.rules.registry import Step, rule
from hubcheck.checking.rules.right_name import right_name
from hubcheck.contents.contents import HubContents
from hubcheck.files.formats import CONVERTED_SUFFIXES, SIGNATURE_BYTES, Format, format_of
from hubcheck.files.sources import EntryKind
from hubcheck.findings import Family, Finding, error
from hubcheck.hub.cells import as_date
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import (
    METADATA_FOLDER,
    METADATA_SUFFIXES,
    PARQUET_CODECS,
    FileKind,
    file_name,
    folder_of,
    metadata_paths,
    model_of,
    suffix_of,
)
from hubcheck.hub.settings import MODEL_ID, Names
from hubcheck.hub.target_config import TARGET_FORMATS
from hubcheck.texts import Few, Name, Text, weekday_name

FILE_NAME = rule("file-name", family=Family.NAMES)
MODEL_NAME = rule("model-name", family=Family.NAMES, blocks=[Step.CREDIT, Step.SCORING])
MISPLACED = rule("misplaced", family=Family.NAMES, blocks=[Step.CREDIT, Step.SCORING])
UNKNOWN_ROUND = rule("unknown-round", family=Family.NAMES)
FILE_FORMAT = rule("file-format", family=Family.NAMES)
rule("stale-file", family=Family.NAMES, raised_in=["checking.workbooks", "checking.workbook_remarks"])
ONE_FILE = rule("one-file", family=Family.NAMES, blocks=[Step.SCORING])
UNREGISTERED = rule("unregistered", family=Family.NAMES)
NAME_TAKEN = rule("name-taken", family=Family.NAMES)
STRAY_FILE = rule("stray-file", family=Family.NAMES)
ODD_FILE = rule("odd-file", family=Family.NAMES)

_LITTER = re.compile(r"\.DS_Store|Thumbs\.db|desktop\.ini|\.Rhistory|\._.*|~\$.*|\.~lock\..*|.*~", re.DOTALL)
# Control characters, backslashes, bytes that are not UTF-8, and marks that reverse the writing.
_ODD_CHARACTER = re.compile(r"[\x00-\x1f\x7f\\\ud800-\udfff\u202a-\u202e\u2066-\u2069]")
_ODD_PARTS = {"", ".", "..", ".git"}
_LONGEST_PART = 255  # In bytes. A longer name would break every checkout.
_ODD_ENTRY_KEYS = {
    EntryKind.SYMLINK: "odd-file.symlink",
    EntryKind.SUBMODULE: "odd-file.submodule",
    EntryKind.SPECIAL: "odd-file.special",
}


# Any file


@ODD_FILE
def file_is_plain(file: AnyFile, contents: HubContents) -> Iterator[Finding]:
    """Report a path that not every system can check out, and a link or submodule in place of a file."""
    parts = file.path.split("/")
    if _ODD_CHARACTER.search(file.path) or any(map(_is_odd_part, parts)):
        yield error("odd-file.path")
    elif not file.entry.is_file and (file.kind is not FileKind.OTHER or contents.is_pull_request):
        yield error(_ODD_ENTRY_KEYS[file.entry.kind])


def _is_odd_part(part: str) -> bool:
    return part in _ODD_PARTS or len(part.encode()) > _LONGEST_PART


@STRAY_FILE
def file_is_no_litter(file: AnyFile) -> Iterator[Finding]:
    """Report what a system or an editor has left among the submissions."""
    is_litter = _LITTER.fullmatch(file_name(file.path)) or "/.ipynb_checkpoints/" in file.path
    if is_litter and file.kind is not FileKind.OTHER:
        yield error("stray-file", found=file_name(file.path))


# Forecasts


def _unless_it_exists(finding: Finding, right_path: str, contents: HubContents) -> Finding:
    """Return a finding on a wrong name. If a file has the right one already, the team must choose."""
    if contents.is_pull_request or not contents.files.get(right_path):
        return finding
    return replace(finding, hint=Text("file-name.exists", expected=Name(right_path)))


@FILE_NAME
def forecast_has_a_name(file: UnnamedForecast, contents: HubContents) -> Iterator[Finding]:
    """Report the name, with the right one as far as the file shows that."""
    expected = right_name(file.path, file.round_of_rows, contents).path
    is_an_archive = suffix_of(file.path).lower() in ("zip", "rar", "7z")
    key = "file-name.archive" if is_an_archive else "file-name"
    finding = error(key, found=file_name(file.path), expected=Name(expected))
    yield finding if is_an_archive else _unless_it_exists(finding, expected, contents)


@MODEL_NAME
def forecast_names_a_model(file: ForecastPath, contents: HubContents) -> Iterator[Finding]:
    """Report a model's name that does not have the hub's form."""
    names, model = contents.hub.settings.names, file.name.model
    if names.accepts(model):
        return
    right = right_name(file.path, file.round_of_rows, contents)
    if right.model and contents.models.is_registered(right.model) and right.model != model:
        finding = error(
            "model-name.registered", found=model, model=Name(right.model), expected=Name(right.path)
        )
        yield _unless_it_exists(finding, right.path, contents)
    else:
        yield from model_name_findings(names, model, file_name(folder_of(file.path)))


def model_name_findings(names: Names, model: str, folder_name: str = "") -> Iterator[Finding]:
    """Report what is wrong with a model's name. The name of its folder may show what was meant."""
    if not names.has_right_form(model):
        yield _wrong_form(names, model, folder_name)
    for part in names.overlong_parts(model):
        yield error("model-name.length", found=part, length=len(part), limit=names.max_length)


def _wrong_form(names: Names, model: str, folder_name: str) -> Finding:
    if names.pattern != MODEL_ID:
        return error("model-name.pattern", found=model, pattern=Name(names.pattern))
    odd_characters = list(dict.fromkeys(re.findall(r"[^A-Za-z0-9_-]", model)))
    if odd_characters and model.isascii() and re.search("[- ]", model):
        team, own_name = re.split("-" if "-" in model else " ", model, maxsplit=1)
        plain = "-".join(re.sub(r"\W", "_", part) for part in (team, own_name))
        return error("model-name.marks", found=model, characters=odd_characters[:5], expected=plain)
    if odd_characters:
        return error("model-name.characters", found=model, characters=odd_characters[:5])
    differs_only_in_hyphens = folder_name.replace("-", "_") == model.replace("-", "_")
    if differs_only_in_hyphens and names.has_right_form(folder_name):
        return error("model-name", found=model, expected=folder_name)
    team, _, own_name = model.partition("-" if "-" in model else "_")
    expected = f"{team or 'team'}-{own_name.replace('-', '_') or 'model'}"
    return error("model-name", found=model, expected=expected)


@MISPLACED
def forecast_is_in_its_folder(file: ForecastPath, contents: HubContents) -> Iterator[Finding]:
    """Report a forecast in another folder than its name calls for, unless a wrong name is the cause."""
    hub = contents.hub
    folder = folder_of(file.path)
    is_among_forecasts = hub.paths.kind(file.path) is FileKind.FORECAST
    name_is_to_blame = is_among_forecasts and not hub.settings.names.accepts(file.name.model)
    if folder == file.name.folder or name_is_to_blame:
        return
    right = right_name(file.path, file.round_of_rows, contents)
    is_registered = contents.models.is_registered
    if right.model and is_registered(right.model) and not is_registered(file.name.model):
        finding = error(
            "misplaced.name", found=file.name.model, model=Name(right.model), expected=Name(right.path)
        )
        yield _unless_it_exists(finding, right.path, contents)
    else:
        expected = f"{file.name.folder}/{file_name(file.path)}"
        yield error("misplaced", found=Name(folder + "/"), expected=Name(expected))


@UNKNOWN_ROUND
def round_is_the_hubs(file: ForecastPath, contents: HubContents) -> Iterator[Finding]:
    """Report a date in the file name that is no round."""
    if file.name.round_id in contents.hub.rounds:
        return
    finding = _unknown_round(contents.hub, file.name.round_id)
    day, day_of_rows = as_date(file.name.round_id), as_date(file.round_of_rows)
    # Rows from a week or more away may be an old forecast, which a new name would not mend.
    if day and day_of_rows and str(day_of_rows) in contents.hub.rounds:
        expected = Name(replace(file.name, round_id=str(day_of_rows)).path)
        if abs(day - day_of_rows).days < 7:
            finding = replace(finding, hint=Text("unknown-round.rows.hint", expected=expected))
        elif (day.month, day.day) == (day_of_rows.month, day_of_rows.day):
            finding = error("unknown-round.year", found=day, round=day_of_rows, expected=expected)
    yield finding


def _unknown_round(hub: Hub, round_id: str) -> Finding:
    """Say why the hub has no such round, and which one may be meant."""
    day = as_date(round_id)
    round_dates = sorted(filter(None, map(as_date, hub.rounds)))
    if not day or not round_dates:
        return error("unknown-round", found=round_id, rounds=Few(list(reversed(hub.rounds))))
    if day > round_dates[-1] + dt.timedelta(days=3):
        return error("unknown-round.ended", found=round_id, last=round_dates[-1])
    nearest = hub.calendar.nearest(day)
    weekdays = {round_date.weekday() for round_date in round_dates}
    if len(weekdays) > 1 or day.weekday() in weekdays:
        return error("unknown-round.nearest", found=round_id, nearest=nearest)
    coming = hub.calendar.meant_by(day)
    weekday = weekday_name(day)
    expected = weekday_name(round_dates[0])
    return error("unknown-round.weekday", found=round_id, weekday=weekday, expected=expected, nearest=coming)


@FILE_FORMAT
def forecast_has_a_listed_format(file: ForecastPath, contents: HubContents) -> Iterator[Finding]:
    """Report a suffix that the round does not take."""
    formats = contents.hub.formats(file.name.round_id)
    entry = contents.files.get(file.path)
    if file.name.suffix in formats or entry is None:
        return
    real_format = format_of(entry.read(SIGNATURE_BYTES))
    found = f".{file.name.suffix}" if file.name.suffix else file_name(file.path)
    expected = [Name(f".{known}") for known in formats]
    if suffix_of(file.path).lower() == "lnk":
        yield error("file-format.shortcut")
    elif real_format in formats:
        right = Name(file_name(replace(file.name, suffix=real_format).path))
        yield error("file-format.rename", found=found, format=Name(real_format), expected=right)
    elif real_format in (Format.WORKBOOK, Format.CSV) and suffix_of(file.path).lower() in CONVERTED_SUFFIXES:
        yield error("file-format.convert", found=found, expected=expected, path=Name(file.path))
    else:
        yield _wrong_suffix(file.name.suffix, formats)


def _wrong_suffix(suffix: str, allowed: Iterable[str]) -> Finding:
    expected = [Name(f".{known}") for known in allowed]
    if not suffix:
        return error("file-format.none", expected=expected)
    return error("file-format", found=f".{suffix}", expected=expected)


@ONE_FILE
def forecast_is_one_file(file: ForecastPath, contents: HubContents) -> Iterator[Finding]:
    """Report a second file for the same model and round, in another format or compression."""
    suffixes = contents.hub.formats(file.name.round_id)
    if file.name.suffix not in suffixes or folder_of(file.path) != file.name.folder:
        return
    if "parquet" in suffixes:
        suffixes += [f"{codec}.parquet" for codec in PARQUET_CODECS]
    for suffix in suffixes:
        other_path = f"{file.name.stem}.{suffix}"
        if other_path != file.path and contents.files.get(other_path):
            yield error("one-file", other=Name(other_path))
            return


@UNREGISTERED
def model_has_metadata(file: ForecastPath, contents: HubContents) -> Iterator[Finding]:
    """Report a forecast whose model has no metadata, with a registered model of nearly that name."""
    hub, model = contents.hub, file.name.model
    if not hub.paths.has_metadata or not hub.settings.names.accepts(model):
        return
    if contents.models.is_registered(model):
        return
    # In a registered model's folder, the wrong name is the one cause.
    folder = folder_of(file.path)
    if folder != file.name.folder and contents.models.is_registered(file_name(folder)):
        return

    for other in contents.files.under(METADATA_FOLDER):
        if model_of(other) == model and suffix_of(other) == "txt":
            yield error(
                "unregistered.suffix", model=Name(model), found=Name(other), expected=Name(f"{model}.yml")
            )
            return

    stems = {file_name(path).rpartition(".")[0] for path in contents.files.under(METADATA_FOLDER)}
    others = {other.lower(): other for other in sorted(stems - {model})}
    similar = difflib.get_close_matches(model.lower(), list(others), n=1, cutoff=0.9)
    path = Name(metadata_paths(model)[0])
    if similar:
        yield error("unregistered.near", model=Name(model), path=path, guess=Name(others[similar[0]]))
    else:
        yield error("unregistered", model=Name(model), path=path)


# Metadata


@FILE_FORMAT
@MISPLACED
@NAME_TAKEN
def metadata_has_its_own_path(file: MetadataPath, contents: HubContents) -> Iterator[Finding]:
    """Report a wrong suffix, or else a wrong folder, or else a second file of this name."""
    if file.is_worth_reading and file.suffix not in METADATA_SUFFIXES:
        right = Name(f"{file.model}.{file.suffix.lower().partition('.')[0]}")
        yield error("file-format.rename", found=f".{file.suffix}", format=Name("YAML"), expected=right)
        return
    if file.suffix == "txt":
        yield error("file-format.text", expected=Name(f"{file.model}.yml"))
        return
    if file.suffix not in METADATA_SUFFIXES:
        yield _wrong_suffix(file.suffix, METADATA_SUFFIXES)
        return
    if file.path not in metadata_paths(file.model):
        expected = f"{METADATA_FOLDER}/{file_name(file.path)}"
        yield error("misplaced", found=Name(folder_of(file.path) + "/"), expected=Name(expected))
        return
    namesakes = [path for path in contents.models.namesakes(file.model) if path != file.path]
    if namesakes and model_of(namesakes[0]) == file.model:
        yield error("name-taken.twice", other=Name(namesakes[0]))
    elif namesakes:
        yield error("name-taken", other=Name(namesakes[0]))


@MODEL_NAME
def metadata_names_a_model(file: MetadataPath, contents: HubContents) -> Iterator[Finding]:
    """Report a model's name that does not have the hub's form."""
    if file.is_worth_reading:
        yield from model_name_findings(contents.hub.settings.names, file.model)


@UNREGISTERED
def forecasts_keep_their_metadata(deletion: Deletion, contents: HubContents) -> Iterator[Finding]:
    """Report the deletion of metadata while forecasts of its model remain."""
    model = model_of(deletion.path)
    is_metadata = deletion.kind is FileKind.METADATA and deletion.path in metadata_paths(model)
    if not is_metadata or contents.models.is_registered(model):
        return
    paths = contents.hub.paths
    names = [paths.parse(path) for folder in paths.forecast_folders for path in contents.files.under(folder)]
    if any(name and name.model == model for name in names):
        yield error("unregistered.deleted", model=Name(model))


# Target data


@FILE_FORMAT
def target_data_has_a_listed_format(file: TargetPath) -> Iterator[Finding]:
    """Report target data that is neither CSV nor parquet."""
    if not file.has_known_format:
        suffix = suffix_of(file.path) if "." in file_name(file.path) else ""
        yield _wrong_suffix(suffix, TARGET_FORMATS)
