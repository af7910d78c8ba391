"""Which files a pull request changes, also where GitHub will not list them."""

from github.PullRequest import PullRequest

from hubcheck.errors import problem
from hubcheck.github.commits import Commits
from hubcheck.github.connection import unless_absent
from hubcheck.texts import Text


def listed_paths(pull: PullRequest, commits: Commits, file_count: int | None) -> list[str]:
    """Return the paths that a pull request adds, edits or deletes. A renamed file gives both of its own."""
    # For a large diff GitHub answers 422, or lists too little or nothing.
    with unless_absent():
        files = list(pull.get_files())
        if files and len(files) >= (file_count or 0):
            renamed_from = {file.previous_filename for file in files if file.status == "renamed"}
            return sorted({file.filename for file in files} | renamed_from)

    start = commits.fork_point(pull.base.sha, pull.head.sha) or _newest_commit_taken_from_the_hub(pull)
    paths = commits.differences(start, pull.head.sha) if start else None
    if paths is None or (file_count and not paths):
        raise problem("github", detail=Text("bot.incomplete"))
    return paths


def _newest_commit_taken_from_the_hub(pull: PullRequest) -> str | None:
    own_commits = list(pull.get_commits())
    own_ids = {commit.sha for commit in own_commits}
    if pull.head.sha not in own_ids:  # The list ends at 250.
        return None
    parents = [parent.sha for commit in own_commits for parent in commit.parents]
    return next((parent for parent in reversed(parents) if parent not in own_ids), None)
