"""What a maintainer looks at before it is merged. These are notes, and fail nothing."""

from collections.abc import Iterator

from hubcheck.checking.rules.inputs import AnyFile, Deletion, MetadataPath, TargetPath
from hubcheck.checking.rules.registry import Step, rule
from hubcheck.contents.contents import HubContents
from hubcheck.findings import Family, Finding, note
from hubcheck.hub.paths import FileKind, file_name
from hubcheck.hub.target_config import DataSet

REVIEW = rule("review", family=Family.REVIEW, blocks=[Step.AUTO_MERGE], only_informs=True)
# Only the bot knows which branch a pull request is for.
rule("base-branch", family=Family.REVIEW, raised_in=["github.bot.verdict"])
CONFLICT = rule(
    "merge-conflict", family=Family.REVIEW, blocks=[Step.AUTO_MERGE], raised_in=["github.bot.verdict"]
)


@REVIEW
def file_is_no_submission(file: AnyFile, contents: HubContents) -> Iterator[Finding]:
    """Note a file that no rule applies to."""
    is_placeholder = file_name(file.path) == ".gitkeep" and file.entry.size < 3
    is_other_target_data = file.kind is FileKind.TARGET_DATA and DataSet.at(file.path) is None
    if file.kind is FileKind.OTHER or is_placeholder or is_other_target_data:
        yield note("review") if contents.is_pull_request else note("review.unchecked")


@REVIEW
def metadata_is_reviewed(_: MetadataPath, contents: HubContents) -> Iterator[Finding]:
    """Note that a maintainer merges metadata."""
    if contents.is_pull_request:
        yield note("review.metadata")


@REVIEW
def target_data_is_reviewed(_: TargetPath, contents: HubContents) -> Iterator[Finding]:
    """Note that a maintainer merges target data."""
    if contents.is_pull_request:
        yield note("review")


@REVIEW
def deletion_is_reviewed(_: Deletion) -> Iterator[Finding]:
    """Note that a maintainer merges a deletion."""
    yield note("review.deleted")
