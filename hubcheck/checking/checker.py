"""Which rules a path gets. The local command, the bot and the weekly work all check through here."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial

from hubcheck.checking.rules.fillable import with_hint_to_fill
from hubcheck.checking.rules.inputs import (
    AnyFile,
    Deletion,
    ForecastPath,
    MetadataPath,
    TargetPath,
    UnnamedForecast,
)
from hubcheck.checking.rules.registry import Results, Step, any_blocks, family_of, run_rules
from hubcheck.checking.rules.review import REVIEW
from hubcheck.contents.contents import HubContents
from hubcheck.contents.forecast import Forecast
from hubcheck.contents.forecast_file import ForecastFile, TableLoader, read_named_forecast, table_loader
from hubcheck.deadline.judgement import Action, Change, Clock, Judgement, Punctuality, exemption, no_clock
from hubcheck.files.readers import FORMATS
from hubcheck.files.sources import Entry
from hubcheck.files.table import Origin
from hubcheck.files.writers import table_bytes
from hubcheck.findings import Family, FileReport, Finding, Unreadable, error, errors_among
from hubcheck.hub.config_files import BrokenFile
from hubcheck.hub.hub import Hub
from hubcheck.hub.paths import METADATA_SUFFIXES, FileKind, ForecastName, suffix_of, top_folder
from hubcheck.hub.target_config import DataSet

# While one forecast is judged, another thread parses one that comes so many files later.
_FILES_AHEAD = 2
_LARGEST_PARSED_AHEAD = 20_000_000  # In bytes.
_METADATA_FAMILIES = [Family.NAMES, Family.FORMAT, Family.METADATA]
_TARGET_FAMILIES = [Family.FORMAT, Family.COLUMNS, Family.CELLS, Family.TARGET]


@dataclass(frozen=True)
class CheckedFile:
    """All that the check of one file gives."""

    path: str
    findings: list[Finding]
    # The families of rules that ran.
    families: list[Family] = field(default_factory=list)
    forecast: Forecast | None = None
    punctuality: Punctuality = Punctuality.NOT_JUDGED
    # Gives the file's content with its faults of form mended. None where something would be lost.
    mend: Callable[[], bytes] | None = None

    @property
    def can_be_mended(self) -> bool:
        return self.mend is not None and not any_blocks(_beyond_mending(self.findings), Step.FIX)

    @property
    def report(self) -> FileReport:
        findings = self.findings
        if not self.can_be_mended:
            findings = [replace(finding, fixable=False) for finding in findings]
        faulty = {family_of(finding) for finding in findings if not finding.is_note}
        passed = [family for family in self.families if family not in faulty]
        is_checked = bool(self.families) or not all(map(REVIEW.gave, findings))
        return FileReport(self.path, tuple(findings), tuple(passed), is_checked=is_checked)


def _beyond_mending(findings: list[Finding]) -> list[Finding]:
    return [finding for finding in errors_among(findings) if not finding.fixable]


@dataclass(frozen=True)
class Checker:
    """Checks the files of `contents`. `skip` are families of rules that the caller has no use for."""

    contents: HubContents
    clock: Clock = no_clock
    skip: Collection[Family] = ()
    # What some files are known to be, wherever they lie.
    kinds: Mapping[str, FileKind] = field(default_factory=dict)

    @property
    def hub(self) -> Hub:
        return self.contents.hub

    def kind_of(self, path: str) -> FileKind:
        """Say what a file is: by its folder, unless its name shows a submission that went astray."""
        if path in self.kinds:
            return self.kinds[path]
        kind = self.hub.paths.kind(path)
        if kind is FileKind.TARGET_DATA:
            return kind
        if self._is_named_like_a_forecast(path):
            # A pull request may keep copies in a folder that the hub has for other things.
            is_in_other_folder = kind is FileKind.OTHER and bool(self.hub.files.under(top_folder(path)))
            return kind if is_in_other_folder and self.contents.is_pull_request else FileKind.FORECAST
        if kind is FileKind.FORECAST and suffix_of(path) in METADATA_SUFFIXES and self.hub.paths.has_metadata:
            return FileKind.METADATA
        return kind

    def _is_named_like_a_forecast(self, path: str) -> bool:
        name = self.hub.paths.parse(path)
        if name is None:
            return False
        starts_with_a_date = name.round_id[:1].isdigit() and "-" in name.round_id
        return starts_with_a_date and name.suffix.lower() in FORMATS

    def check(self, path: str, load_table: TableLoader | None = None) -> CheckedFile:
        """Check one file, or its deletion. `load_table` gives its table if that is being parsed already."""
        kind = self.kind_of(path)
        entry = self.contents.files.get(path)
        if entry is None:
            return self._check_deletion(Deletion(path, kind))
        reasons_to_stop = self._run(AnyFile(path, entry, kind)).findings
        if reasons_to_stop:
            return CheckedFile(path, reasons_to_stop[:1])
        if kind is FileKind.FORECAST:
            return self._check_forecast(path, entry, load_table)
        if kind is FileKind.METADATA:
            return self._check_metadata(MetadataPath(path))
        data_set = DataSet.at(path)
        assert data_set
        return self._check_target_data(TargetPath(path, data_set))

    def check_all(self, paths: Sequence[str]) -> Iterator[CheckedFile]:
        """Check files in turn. Arrow parses the next small forecasts in another thread meanwhile."""
        loaders: dict[str, TableLoader] = {}
        with ThreadPoolExecutor(1) as pool:
            for number, path in enumerate(paths):
                if number + _FILES_AHEAD < len(paths):
                    coming = paths[number + _FILES_AHEAD]
                    loader = self._loader_if_small(coming)
                    if loader:
                        loaders[coming] = pool.submit(loader).result
                yield self.check(path, loaders.pop(path, None))

    def _loader_if_small(self, path: str) -> TableLoader | None:
        name = self._forecast_name(path)
        entry = self.contents.files.get(path)
        if not name or name.suffix != "csv" or not entry or not entry.is_file:
            return None
        if entry.size > _LARGEST_PARSED_AHEAD:
            return None
        return table_loader(self.hub, entry, name.suffix, name.round_id)

    def _run(self, checked: object) -> Results:
        return run_rules(checked, self.contents, skip=self.skip)

    # Forecasts

    def _forecast_name(self, path: str) -> ForecastName | None:
        """Return what a file name says. Where all rounds are dates, a name without one says nothing."""
        name = self.hub.paths.parse(path)
        if name and "-" not in name.round_id and all("-" in round_id for round_id in self.hub.rounds):
            return None
        return name

    def _check_forecast(self, path: str, entry: Entry, load_table: TableLoader | None) -> CheckedFile:
        """Check a forecast's content, its name and its time."""
        name = self._forecast_name(path)
        round_id = name.round_id if name else None
        of_content = CheckedFile(path, [])
        file_format = suffix_of(path).lower()
        if file_format in self.hub.formats(round_id):
            load_table = load_table or table_loader(self.hub, entry, file_format, round_id)
            of_content = self.check_content(path, self.contents.forecast_file(path, name, load_table))

        of_rows = of_content.forecast.round_id if of_content.forecast else None
        of_name = self.check_name(path, name, of_rows)

        is_edit = self.contents.is_pull_request and self.hub.files.get(path) is not None
        judgement = self._judge_time(path, name, Action.EDIT if is_edit else Action.ADD)
        families = of_name.families + of_content.families
        if judgement.punctuality in (Punctuality.ON_TIME, Punctuality.WAIVED):
            families.append(Family.DEADLINE)
        findings = of_name.findings + of_content.findings + judgement.findings
        return replace(of_content, findings=findings, families=families, punctuality=judgement.punctuality)

    def check_name(self, path: str, name: ForecastName | None, round_of_rows: str | None) -> Results:
        """Check a forecast's name and folder."""
        return self._run(
            ForecastPath(path, name, round_of_rows) if name else UnnamedForecast(path, round_of_rows)
        )

    def check_content(self, path: str, file: ForecastFile) -> CheckedFile:
        """Check what a forecast says, whatever its name and its time."""
        findings = list(file.findings)
        families = [Family.FORMAT]
        if file.mended:
            families.append(Family.COLUMNS)
        if file.mended and file.mended.matched.has_right_columns:
            families.append(Family.CELLS)
        if file.forecast:
            results = self._run(file.forecast)
            findings = with_hint_to_fill(findings + results.findings, file.forecast)
            families += [family for family in results.families if _saw_every_row(family, file.forecast)]
        return CheckedFile(path, findings, families, file.forecast, mend=_mender(path, file, findings))

    def _judge_time(self, path: str, name: ForecastName | None, action: Action) -> Judgement:
        if name is None or name.round_id not in self.hub.rounds:
            return Judgement(Punctuality.NOT_JUDGED, [])
        change = Change(path, name, self.hub.calendar.window(name.round_id), action)
        exempt = exemption(self.hub, change, is_pull_request=self.contents.is_pull_request)
        return exempt or self.clock(change)

    # Other files

    def _check_deletion(self, deletion: Deletion) -> CheckedFile:
        """Only a file that counted as a forecast is protected by the deadline."""
        name = self.hub.paths.parse(deletion.path)
        counted = (
            deletion.kind is FileKind.FORECAST
            and name is not None
            and deletion.path.startswith(f"{name.stem}.")
            and name.suffix in self.hub.formats(name.round_id)
        )
        judgement = self._judge_time(deletion.path, name if counted else None, Action.DELETE)
        findings = judgement.findings + self._run(deletion).findings
        return CheckedFile(deletion.path, findings, punctuality=judgement.punctuality)

    def _check_metadata(self, file: MetadataPath) -> CheckedFile:
        findings = self._run(file).findings
        if not file.is_worth_reading:
            return CheckedFile(file.path, findings)
        metadata = self.contents.models.metadata(file.path)
        findings += metadata.reading_findings(self.hub) + self._run(metadata).findings
        # After an error it is not known how far the reading got.
        families = [] if errors_among(findings) else _METADATA_FAMILIES
        return CheckedFile(file.path, findings, families, mend=metadata.file.text.encode)

    def _check_target_data(self, target: TargetPath) -> CheckedFile:
        findings = self._run(target).findings
        if not target.is_worth_reading:
            return CheckedFile(target.path, findings)
        try:
            file = self.contents.target_file(target.path, target.data_set)
        except Unreadable as stop:
            return CheckedFile(target.path, findings + stop.findings)
        except BrokenFile as broken:
            return CheckedFile(
                target.path, [*findings, error("target-columns.hub", why=broken.findings[0].message)]
            )
        findings += file.findings + self._run(file).findings
        families = [] if errors_among(findings) else _TARGET_FAMILIES
        mend = file.mended.to_csv if file.table.origin is Origin.CSV else None
        return CheckedFile(target.path, findings, families, mend=mend)


def _saw_every_row(family: Family, forecast: Forecast) -> bool:
    """Say whether a family of rules had all that it checks. It passes over faulty rows and values."""
    if family in (Family.ROWS, Family.SAMPLES):
        return forecast.has_only_sound_rows
    return forecast.has_only_sound_rows and forecast.is_fully_read


def _mender(path: str, file: ForecastFile, findings: list[Finding]) -> Callable[[], bytes] | None:
    """Return the function that writes a forecast as it was read, if that loses nothing."""
    if file.mended is None:
        return None
    origin = file.mended.matched.table.origin
    if origin is Origin.CSV:
        return file.mended.to_csv
    is_blocked = any_blocks(_beyond_mending(findings), Step.FIX_OF_TYPED_FILE)
    if origin is Origin.TYPED and file.forecast and file.forecast.fits_hub_types and not is_blocked:
        return partial(_typed_bytes, file.forecast, suffix_of(path).lower())
    return None


def _typed_bytes(forecast: Forecast, file_format: str) -> bytes:
    return table_bytes(forecast.to_arrow(), file_format)


def validity_checker(hub: Hub) -> Checker:
    """Return a checker that leaves out the warnings of plausibility, which cost time and fail no file."""
    return Checker(HubContents(hub), skip=[Family.PLAUSIBILITY])


def content_errors(hub: Hub, entry: Entry, name: ForecastName) -> list[Finding]:
    """Return the errors in some version of the forecast with this name."""
    checker = validity_checker(hub)
    return errors_among(checker.check_content(name.path, read_named_forecast(hub, entry, name)).findings)
