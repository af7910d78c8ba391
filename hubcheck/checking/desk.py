"""The files that a team names, with the workbooks that they come from. All of a team's commands use this."""

import os
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from hubcheck.checking.checker import CheckedFile, Checker
from hubcheck.checking.selection import Selection, path_in_hub
from hubcheck.checking.workbooks import FileState, Workbook, is_a_source, read_workbook
from hubcheck.contents.contents import HubContents
from hubcheck.deadline.judgement import Clock, no_clock
from hubcheck.files.git import tracked_files
from hubcheck.findings import error
from hubcheck.hub.paths import FileKind
from hubcheck.hub.target_config import DataSet
from hubcheck.texts import Name


@dataclass(frozen=True)
class Desk:
    """Some of a selection's files are workbooks, and others have one beside them that was not named."""

    selection: Selection
    checker: Checker
    _sources: dict[Path, list[Path]] = field(default_factory=dict)
    _workbooks: dict[Path, Workbook] = field(default_factory=dict)

    @classmethod
    def of(cls, selection: Selection, clock: Clock = no_clock) -> "Desk":
        contents = HubContents(selection.hub, selection.hub_files())
        return cls(selection, Checker(contents, clock, kinds=selection.kinds()))

    @cached_property
    def _named(self) -> dict[str, Workbook]:
        files = self.selection.files
        return {path: self._read(file) for path, file in files.items() if self._is_a_workbook(path, file)}

    @cached_property
    def workbooks(self) -> dict[str, Workbook]:
        """The named workbooks that are in use, by their paths."""
        in_use = {path: workbook for path, workbook in self._named.items() if not self._is_unused(workbook)}
        return {
            path: _unless_it_has_a_rival(workbook, [*in_use.values(), *self._saved_further_up(workbook)])
            for path, workbook in in_use.items()
        }

    def _is_unused(self, workbook: Workbook) -> bool:
        """Say whether a workbook is still blank, while another named file has its round's forecast."""
        if workbook.state is FileState.BLANK and workbook.file in self.selection.files.values():
            return True
        return workbook.is_blank and any(
            other.file == workbook.file and not other.is_blank for other in self._named.values()
        )

    def _saved_further_up(self, workbook: Workbook) -> list[Workbook]:
        """Return the workbook's later namesakes in the hub's folders above it, where Save As may put one."""
        source = workbook.source
        folders = [folder for folder in source.parents[1:] if folder.is_relative_to(self.selection.hub.root)]
        namesakes = [folder / source.name for folder in folders if (folder / source.name).is_file()]
        later = [other for other in namesakes if other.stat().st_mtime > source.stat().st_mtime]
        return [replace(self._read(other), file=workbook.file) for other in later]

    @property
    def plain_paths(self) -> list[str]:
        """The paths of the files that are no workbooks."""
        return [path for path in self.selection.files if path not in self._named]

    def sources(self) -> Iterator[tuple[str, Workbook | None]]:
        """Yield each forecast or other file once: with its workbook, if that has the newest values."""
        yield from self.workbooks.items()
        made = {
            workbook.file for workbook in self.workbooks.values() if workbook.state is not FileState.BLANK
        }
        for path in self.plain_paths:
            if self.selection.files[path] not in made:
                yield path, self.newer_workbook(path)

    def newer_workbook(self, path: str) -> Workbook | None:
        """Return the workbook that a file was made from, if that was saved later and says something else."""
        file = self.selection.files[path]
        if self.checker.kind_of(path) is not FileKind.FORECAST or not file.is_file():
            return None
        later = [
            source for source in self._sources_beside(file) if source.stat().st_mtime > file.stat().st_mtime
        ]
        its_own = [workbook for workbook in map(self._read, later) if workbook.file == file]
        newer = [
            workbook for workbook in its_own if workbook.state not in (FileState.IN_STEP, FileState.BLANK)
        ]
        return _unless_it_has_a_rival(newer[0], newer) if newer else None

    def _sources_beside(self, file: Path) -> list[Path]:
        if file.parent not in self._sources:
            hub = self.selection.hub
            sources = [other for other in sorted(file.parent.iterdir()) if is_a_source(hub, other)]
            self._sources[file.parent] = [
                other for other in sources if self._is_a_workbook(path_in_hub(hub, other), other)
            ]
        return self._sources[file.parent]

    def _read(self, source: Path) -> Workbook:
        if source not in self._workbooks:
            self._workbooks[source] = read_workbook(
                self.checker, source, path_in_hub(self.selection.hub, source)
            )
        return self._workbooks[source]

    def _is_a_workbook(self, path: str, file: Path) -> bool:
        hub = self.selection.hub
        if not is_a_source(hub, file) or hub.paths.kind(path) is FileKind.METADATA or DataSet.at(path):
            return False
        # One that git tracks would be in a pull request, and so gets that error.
        return not (file.is_relative_to(hub.root) and path in self._tracked)

    @cached_property
    def _tracked(self) -> Collection[str]:
        return tracked_files(self.selection.hub.root)


def _unless_it_has_a_rival(workbook: Workbook, others: Iterable[Workbook]) -> Workbook:
    """Refuse a workbook if another gives other values for the same file. Nobody can tell which is meant."""
    for other in others:
        is_a_rival = other.file == workbook.file and other.content != workbook.content
        if is_a_rival and other.has_values and (workbook.has_values or workbook.is_blank):
            finding = error(
                "one-file.workbooks" if workbook.has_values else "one-file.blank",
                workbook=Name(workbook.source.name),
                other=Name(Path(os.path.relpath(other.source, workbook.source.parent)).as_posix()),
                file=Name(workbook.file.name),
            )
            return replace(workbook, state=FileState.UNUSABLE, checked=CheckedFile(workbook.path, [finding]))
    return workbook
