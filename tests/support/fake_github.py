"""The part of GitHub's REST API that the bot uses, with its pages, limits and known faults.

Paths and fields follow GitHub's OpenAPI description. Only fields that matter here are sent.
"""

import base64
import json
import re
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from support import openapi
from support.fake_git import FILE, SUBMODULE, SYMLINK, FakeGit  # noqa: F401

NAME = "example/hub"
NUMBER = 7
WORKFLOW_ID = 55
BOT = {"login": "github-actions[bot]", "id": 41898282, "type": "Bot"}


class Refusal(Exception):
    def __init__(self, status, message):
        self.status, self.message = status, message


def _found(thing):
    if thing is None:
        raise Refusal(404, "Not Found")
    return thing


@dataclass
class Pull:
    number: int
    author: str = "modeller"
    base_branch: str = "main"
    is_draft: bool = False
    base: str = None
    head: str = None
    # The head that was merged.
    merged: str = None
    created_at: str = None
    updated_at: str = None
    closed_at: str = None
    labels: list = field(default_factory=list)
    comments: list = field(default_factory=list)
    events: list = field(default_factory=list)
    # The older commit that GitHub still lists as the head, and for how many more requests.
    lagging: str = None
    lags_for: float = 0

    @property
    def listed_head(self):
        return self.lagging if self.lags_for > 0 else self.head


class FakeGitHub(FakeGit):
    """The fields of a `Pull`, such as `head`, are those of pull request 7."""

    def __init__(self):
        self.pulls = {NUMBER: Pull(NUMBER)}
        super().__init__()
        self.url = ""
        self.now = "2026-01-01T00:00:00Z"
        self.runs, self.statuses, self.issues = [], [], []
        # Whether GitHub tests that a pull request can be merged. It answers null until it has.
        self.tests_merging, self._tested = True, set()
        self.permissions = {"maintainer": "write"}
        self.merge_methods, self.shows_merge_methods = ["merge", "squash", "rebase"], False
        self.truncates_trees = self.lists_no_files = False
        self.requests = []
        # Called with each request's method and path. It may return one of the faults in `answer`.
        self.interfere = lambda method, path: None
        # Called with the files that a merge has changed.
        self.on_merge = lambda changes: None

    def __getattr__(self, name):
        return getattr(self.pulls[NUMBER], name)

    def __setattr__(self, name, value):
        if name in Pull.__dataclass_fields__:
            setattr(self.pulls[NUMBER], name, value)
        else:
            super().__setattr__(name, value)

    def add_run(self, title, created_at, event="pull_request_target", workflow_id=WORKFLOW_ID):
        run = {"id": next(self.ids), "workflow_id": workflow_id, "event": event, "display_title": title}
        self.runs.append(run | {"created_at": created_at, "run_started_at": "2030-01-01T00:00:00Z"})
        return self.runs[-1]

    def add_comment(self, body, user=BOT, pull_number=NUMBER):
        number, pull = next(self.ids), self._touch(pull_number)
        links = {"url": self._api(f"issues/comments/{number}"), "html_url": f"{self.url}/comment-{number}"}
        pull.comments.append({"id": number, "body": body, "user": user} | links)
        return pull.comments[-1]

    def add_event(self, number, event):
        pull = self._touch(number)
        pull.closed_at = self.now if event == "closed" else None
        pull.events.append({"event": event, "created_at": self.now})

    def merge(self, number, method="merge"):
        pull = self.pulls[number]
        head = pull.listed_head
        changes = None if pull.closed_at else self.merge_into_main(head, keeps_history=method == "merge")
        if changes is None:
            raise Refusal(405, "Pull Request is not mergeable")
        pull.merged = pull.head = head
        self.add_event(number, "closed")
        self.on_merge(changes)

    def answer(self, method, target, body):
        address = urlsplit(target)
        path, query = unquote(address.path).removeprefix(f"/repos/{NAME}/"), dict(parse_qsl(address.query))
        self.requests.append((method, path))
        fault, headers = self.interfere(method, path), {"Content-Type": "application/json"}
        for pull in self.pulls.values():
            pull.lags_for -= 1
        try:
            if isinstance(fault, int):
                raise Refusal(fault, "Made to fail")
            if fault == "secondary limit":
                headers["Retry-After"] = "0"
                raise Refusal(403, "You have exceeded a secondary rate limit.")
            given = json.loads(body) if body else None
            status, data = self._route(method, path, query if given is None else given)
            openapi.hold_to_description(method, address.path, query, given, status, data)
            if fault == "hang up afterwards":
                return None
            if fault == "502 afterwards":
                raise Refusal(502, "Bad Gateway")
        except Refusal as refusal:
            return refusal.status, headers, json.dumps({"message": refusal.message}).encode()
        listed = data.get("workflow_runs") if isinstance(data, dict) else data
        if method == "GET" and listed is not None:
            page, size = int(query.get("page", 1)), min(int(query.get("per_page", 30)), 100)
            if page * size < len(listed):
                headers["Link"] = (
                    f'<{self.url}{address.path}?{urlencode(query | {"page": page + 1})}>; rel="next"'
                )
            part = listed[(page - 1) * size : page * size]
            data = data | {"workflow_runs": part} if isinstance(data, dict) else part
        return status, headers, b"" if status == 204 else json.dumps(data).encode()

    def _route(self, method, path, given):
        for (verb, template), (status, handle) in self.routes().items():
            if verb == method and (match := re.fullmatch(re.sub(r"\{\w+\}", "([^/]+)", template), path)):
                return status, handle(given, *match.groups())
        raise Refusal(404, "Not Found")

    def routes(self):
        return {
            ("GET", "pulls"): (200, self._list_pulls),
            ("GET", "pulls/{pull_number}"): (200, self._pull),
            ("GET", "pulls/{pull_number}/files"): (200, self._list_files),
            ("GET", "pulls/{pull_number}/commits"): (200, self._list_commits),
            ("PUT", "pulls/{pull_number}/merge"): (200, self._merge),
            ("GET", "issues"): (200, self._list_issues),
            ("POST", "issues"): (201, self._open_issue),
            ("PATCH", "issues/{issue_number}"): (200, self._edit_issue),
            ("GET", "/repos/{owner}/hub/git/ref/heads/forecast-{number}"): (200, self._branch_of_pull),
            ("GET", "issues/{issue_number}/events"): (200, lambda _, number: self._get(number).events),
            ("GET", "issues/{issue_number}/comments"): (200, lambda _, number: self._get(number).comments),
            ("POST", "issues/{issue_number}/comments"): (
                201,
                self._new_comment,
            ),
            ("PATCH", "issues/comments/{comment_id}"): (200, self._edit_comment),
            ("DELETE", "issues/comments/{comment_id}"): (204, self._delete_comment),
            ("POST", "issues/{issue_number}/labels"): (
                200,
                lambda given, number: self._label(number, added=given),
            ),
            ("DELETE", "issues/{issue_number}/labels/{name}"): (
                200,
                lambda _, number, name: self._label(number, removed=[name]),
            ),
            ("GET", "git/trees/{tree_sha}"): (200, self._tree),
            ("GET", "git/blobs/{file_sha}"): (200, self._blob),
            ("GET", "compare/{basehead}"): (200, self._compare),
            ("POST", "statuses/{sha}"): (201, self._set_status),
            ("GET", "commits/{ref}/status"): (200, self._combined_status),
            ("GET", "statuses/{sha}"): (
                200,
                lambda _, sha: self._statuses_of(sha),
            ),
            ("GET", "actions/runs/{run_id}"): (200, lambda _, number: _by_id(self.runs, number)),
            ("GET", "actions/workflows/{workflow_id}/runs"): (200, self._list_runs),
            ("GET", "collaborators/{username}/permission"): (
                200,
                lambda _, user: {"permission": self.permissions.get(user, "read")},
            ),
        }

    def _api(self, path):
        return f"{self.url}/repos/{NAME}/{path}"

    def _get(self, number):
        return _found(self.pulls.get(int(number)))

    def _touch(self, number):
        pull = self._get(number)
        pull.updated_at = max(pull.updated_at or "", self.now)
        return pull

    def _as_listed(self, pull):
        settings = {
            "merge": "allow_merge_commit",
            "squash": "allow_squash_merge",
            "rebase": "allow_rebase_merge",
        }
        shown = {
            key: method in self.merge_methods for method, key in settings.items() if self.shows_merge_methods
        }
        return {
            "number": pull.number,
            "url": self._api(f"pulls/{pull.number}"),
            "issue_url": self._api(f"issues/{pull.number}"),
            "state": "closed" if pull.closed_at else "open",
            "draft": pull.is_draft,
            "created_at": pull.created_at,
            "updated_at": pull.updated_at,
            "closed_at": pull.closed_at,
            "merged_at": pull.closed_at if pull.merged else None,
            "user": {"login": pull.author, "id": 1},
            "head": {
                "sha": pull.listed_head,
                "ref": f"forecast-{pull.number}",
                "repo": {"full_name": f"{pull.author}/hub"},
            },
            "base": {"sha": pull.base, "ref": pull.base_branch, "repo": {"default_branch": "main"} | shown},
            "labels": [{"name": name} for name in pull.labels],
        }

    def _pull(self, _, number):
        pull = self._get(number)
        details = {
            "changed_files": len(self._list_files(_, number, None)),
            "mergeable": self._is_mergeable(pull),
        }
        return self._as_listed(pull) | details

    def _is_mergeable(self, pull):
        pair = (self.main, pull.listed_head)
        was_tested = pair in self._tested and self.tests_merging
        self._tested.add(pair)
        return (
            self.merged_changes(pull.listed_head) is not None if was_tested and not pull.closed_at else None
        )

    def _branch_of_pull(self, _, owner, number):
        return {"ref": f"refs/heads/forecast-{number}", "object": {"sha": self._get(number).head}}

    def _new_comment(self, given, number):
        for issue in self.issues:
            if issue["number"] == int(number):
                issue["notifications"].append(_body(given))
                return {"id": next(self.ids), "body": given["body"]}
        return self.add_comment(_body(given), BOT, number)

    def _list_issues(self, query):
        listed = [issue for issue in reversed(self.issues) if issue["state"] == query["state"]]
        return [
            self._shown(issue) for issue in listed if query.get("creator") in (None, issue["user"]["login"])
        ]

    def _open_issue(self, given, user=BOT):
        number = 1000 + len(self.issues)
        issue = {"number": number, "url": self._api(f"issues/{number}"), "state": "open", "user": user}
        self.issues.append(issue | given | {"author_association": "NONE", "notifications": [_body(given)]})
        return self._shown(self.issues[-1])

    def _edit_issue(self, given, number):
        self.issues[int(number) - 1000] |= given
        return self._shown(self.issues[int(number) - 1000])

    def _shown(self, issue):
        return {key: value for key, value in issue.items() if key != "notifications"}

    def _list_pulls(self, query):
        pulls = sorted((pull for pull in self.pulls.values() if pull.head), key=lambda pull: pull.updated_at)
        listed = map(self._as_listed, reversed(pulls))
        return [pull for pull in listed if query.get("state", "open") in ("all", pull["state"])]

    def _list_files(self, _, number, most=3000):
        pull = self._get(number)
        head = pull.listed_head
        new, old = _found(self.commits.get(head)), self.commits[self.merge_base(pull.base, head)]
        gone = {path: old[path] for path in old if path not in new}
        files = []
        for path in (path for path in new if new[path] != old.get(path)):
            files.append({"filename": path, "status": "modified" if path in old else "added", "sha": None})
            if path not in old and (source := next((p for p in gone if gone[p] == new[path]), None)):
                files[-1] |= {"status": "renamed", "previous_filename": source}
                del gone[source]
        files += [{"filename": path, "status": "removed", "sha": None} for path in gone]
        return [] if self.lists_no_files else files[:most]

    def _list_commits(self, _, number):
        pull = self._get(number)
        own = self.ancestors(pull.head) - self.ancestors(pull.base)
        in_order = [sha for sha in self.parents if sha in own]
        return [
            {"sha": sha, "parents": [{"sha": parent} for parent in self.parents[sha]]} for sha in in_order
        ]

    def _compare(self, _, pair):
        base, head = pair.split("...")
        _found(self.commits.get(head))
        start = self.merge_base(base, head)
        old, new = self.commits[start], self.commits[head]
        files = [{"filename": path} for path in old | new if old.get(path) != new.get(path)]
        return {"merge_base_commit": {"sha": start}, "files": files[:300]}

    def _tree(self, query, sha):
        commit, _, folder = sha.partition(":")
        prefix, elements = bytes.fromhex(folder).decode(), {}
        for path, (mode, blob) in _found(self.commits.get(commit)).items():
            name, is_deeper, _ = path.removeprefix(prefix).partition("/")
            if "recursive" in query or (path.startswith(prefix) and not is_deeper):
                kind = (
                    {"type": "commit"}
                    if mode == SUBMODULE
                    else {"type": "blob", "size": len(self.blobs[blob])}
                )
                elements[path.removeprefix(prefix)] = {"mode": mode, "sha": blob} | kind
            elif path.startswith(prefix):
                subtree = f"{commit}:{f'{prefix}{name}/'.encode().hex()}"
                elements[name] = {"mode": "040000", "sha": subtree, "type": "tree"}
        is_cut = self.truncates_trees and "recursive" in query
        tree = [{"path": path} | element for path, element in elements.items()]
        return {"sha": sha, "tree": tree[:2] if is_cut else tree, "truncated": is_cut}

    def _blob(self, _, sha):
        content = _found(self.blobs.get(sha))
        return {
            "sha": sha,
            "size": len(content),
            "encoding": "base64",
            "content": base64.encodebytes(content).decode(),
        }

    def _list_runs(self, query, workflow):
        workflow_id = {"validate.yml": str(WORKFLOW_ID)}.get(workflow, workflow)
        runs = [run for run in self.runs if str(run["workflow_id"]) == workflow_id]
        # A filtered list comes from a search index, which can be empty.
        if query.keys() - {"page", "per_page"}:
            runs = []
        runs.sort(key=lambda run: (run["created_at"], run["id"]), reverse=True)
        return {"total_count": len(runs), "workflow_runs": runs}

    def _edit_comment(self, given, number):
        comment = _by_id([comment for pull in self.pulls.values() for comment in pull.comments], number)
        comment["body"] = _body(given)
        return comment

    def _delete_comment(self, _, number):
        holder = next((p for p in self.pulls.values() if int(number) in [c["id"] for c in p.comments]), None)
        _found(holder).comments.remove(_by_id(holder.comments, number))

    def _label(self, number, added=(), removed=()):
        pull = self._touch(number)
        pull.labels = sorted({*pull.labels, *added} - set(removed))
        return [{"name": name} for name in pull.labels]

    def _set_status(self, given, sha):
        if len(given["description"]) > 140:
            raise Refusal(422, "Description is too long")
        self.statuses.append(given | {"sha": sha, "created_at": self.now})
        return given

    def _statuses_of(self, sha):
        own = [status for status in self.statuses if status["sha"] == sha]
        return [{key: value for key, value in status.items() if key != "sha"} for status in own]

    def _combined_status(self, _, sha):
        newest = {status["context"]: status for status in self._statuses_of(sha)}
        return {"sha": sha, "statuses": list(newest.values())}

    def _merge(self, given, number):
        pull = self._get(number)
        if given.get("sha", pull.listed_head) != pull.listed_head:
            raise Refusal(409, "Head branch was modified")
        if given["merge_method"] not in self.merge_methods:
            raise Refusal(405, "This method is not allowed on this repository.")
        self.merge(pull.number, given["merge_method"])
        return {"sha": self.main, "merged": True, "message": "Merged"}


def _by_id(things, number):
    return _found(next((thing for thing in things if thing["id"] == int(number)), None))


def _body(given):
    if len(given["body"]) > 65_536:
        raise Refusal(422, "Body is too long")
    return given["body"]
