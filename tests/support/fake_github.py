"""The part of GitHub's REST API that the bot uses, with its pages and limits, for one pull request.

Paths and fields follow GitHub's OpenAPI description. Only fields that matter here are sent.
"""

import base64
import hashlib
import json
import re
from itertools import count
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

NAME = "example/hub"
NUMBER = 7
WORKFLOW_ID = 55
BOT = {"login": "github-actions[bot]", "id": 41898282, "type": "Bot"}
FILE, SYMLINK, SUBMODULE = "100644", "120000", "160000"


class Refusal(Exception):
    def __init__(self, status, message):
        self.status, self.message = status, message


def _found(thing):
    if thing is None:
        raise Refusal(404, "Not Found")
    return thing


class FakeGitHub:
    def __init__(self):
        self.url = ""
        self.blobs, self.commits, self.fork_points = {}, {}, {}
        self.base = self.head = self.created_at = self.merged = None
        self.author, self.base_branch, self.is_draft = "modeller", "main", False
        self.runs, self.comments, self.statuses, self.labels = [], [], [], []
        self.permissions = {"maintainer": "write"}
        self.truncates_trees = False
        self.requests = []
        # Called with each request's method and path. It may return one of the faults in `answer`.
        self.interfere = lambda method, path: None
        self.ids = count(100)

    def commit(self, files, parent=None):
        """`files` are contents by path, or pairs of a mode and content. None deletes."""
        tree = dict(self.commits.get(parent, {}))
        for path, given in files.items():
            mode, content = given if isinstance(given, tuple) else (FILE, given)
            if content is None:
                del tree[path]
                continue
            content = content.encode() if isinstance(content, str) else content
            blob = hashlib.sha1(b"blob %d\0%s" % (len(content), content)).hexdigest()
            self.blobs[blob], tree[path] = content, (mode, blob)
        sha = hashlib.sha1(b"%d" % next(self.ids)).hexdigest()
        self.commits[sha], self.fork_points[sha] = tree, self.fork_points.get(parent) or parent
        return sha

    def add_run(self, title, created_at, event="pull_request_target", workflow_id=WORKFLOW_ID):
        run = {"id": next(self.ids), "workflow_id": workflow_id, "event": event, "display_title": title}
        self.runs.append(run | {"created_at": created_at, "run_started_at": "2030-01-01T00:00:00Z"})
        return self.runs[-1]

    def add_comment(self, body, user=BOT):
        number = next(self.ids)
        links = {"url": self._api(f"issues/comments/{number}"), "html_url": f"{self.url}/comment-{number}"}
        self.comments.append({"id": number, "body": body, "user": user} | links)
        return self.comments[-1]

    def answer(self, method, target, body):
        address = urlsplit(target)
        path, query = unquote(address.path).removeprefix(f"/repos/{NAME}/"), dict(parse_qsl(address.query))
        self.requests.append((method, path))
        fault, headers = self.interfere(method, path), {"Content-Type": "application/json"}
        try:
            if isinstance(fault, int):
                raise Refusal(fault, "Made to fail")
            status, data = self._route(method, path, json.loads(body) if body else query)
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
            ("GET", "pulls"): (200, lambda _: [] if self.merged else [self._pull(_, NUMBER)]),
            ("GET", "pulls/{pull_number}"): (200, self._pull),
            ("GET", "pulls/{pull_number}/files"): (200, lambda *_: self._changes(self.head)[:3000]),
            ("PUT", "pulls/{pull_number}/merge"): (200, self._merge),
            ("GET", "issues/{issue_number}/comments"): (200, lambda *_: self.comments),
            ("POST", "issues/{issue_number}/comments"): (
                201,
                lambda given, _: self.add_comment(_body(given)),
            ),
            ("PATCH", "issues/comments/{comment_id}"): (200, self._edit_comment),
            ("DELETE", "issues/comments/{comment_id}"): (
                204,
                lambda _, n: self.comments.remove(_by_id(self.comments, n)),
            ),
            ("POST", "issues/{issue_number}/labels"): (
                200,
                lambda given, _: self._label([*self.labels, *given]),
            ),
            ("DELETE", "issues/{issue_number}/labels/{name}"): (
                200,
                lambda *got: self._label(set(self.labels) - {got[2]}),
            ),
            ("GET", "git/trees/{tree_sha}"): (200, self._tree),
            ("GET", "git/blobs/{file_sha}"): (200, self._blob),
            ("GET", "compare/{basehead}"): (200, self._compare),
            ("POST", "statuses/{sha}"): (201, self._set_status),
            ("GET", "commits/{ref}/status"): (200, self._combined_status),
            ("GET", "actions/runs/{run_id}"): (200, lambda _, number: _by_id(self.runs, number)),
            ("GET", "actions/workflows/{workflow_id}/runs"): (200, self._list_runs),
            ("GET", "collaborators/{username}/permission"): (
                200,
                lambda _, user: {"permission": self.permissions.get(user, "read")},
            ),
        }

    def _api(self, path):
        return f"{self.url}/repos/{NAME}/{path}"

    def _pull(self, _, number):
        _found(int(number) == NUMBER or None)
        return {
            "number": NUMBER,
            "url": self._api(f"pulls/{NUMBER}"),
            "issue_url": self._api(f"issues/{NUMBER}"),
            "state": "closed" if self.merged else "open",
            "draft": self.is_draft,
            "created_at": self.created_at,
            "user": {"login": self.author, "id": 1},
            "head": {"sha": self.head, "ref": "forecast"},
            "base": {"sha": self.base, "ref": self.base_branch, "repo": {"default_branch": "main"}},
            "labels": self._label(self.labels),
            "changed_files": len(self._changes(self.head)),
        }

    def _changes(self, commit):
        new, old = _found(self.commits.get(commit)), self.commits[self.fork_points[commit]]
        gone = {path: old[path] for path in old if path not in new}
        files = []
        for path in (path for path in new if new[path] != old.get(path)):
            files.append({"filename": path, "status": "modified" if path in old else "added", "sha": None})
            if path not in old and (source := next((p for p in gone if gone[p] == new[path]), None)):
                files[-1] |= {"status": "renamed", "previous_filename": source}
                del gone[source]
        return files + [{"filename": path, "status": "removed", "sha": None} for path in gone]

    def _compare(self, _, pair):
        return {"merge_base_commit": {"sha": _found(self.fork_points.get(pair.split("...")[1]))}}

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
        since, _, until = query["created"].removeprefix(">=").partition("..")
        runs = [
            run
            for run in reversed(self.runs)
            if str(run["workflow_id"]) == {"validate.yml": str(WORKFLOW_ID)}.get(workflow, workflow)
            and run["event"] == query.get("event", run["event"])
            and since <= run["created_at"] <= (until or "9")
        ]
        return {"total_count": len(runs), "workflow_runs": runs[:1000]}

    def _edit_comment(self, given, number):
        comment = _by_id(self.comments, number)
        comment["body"] = _body(given)
        return comment

    def _label(self, names):
        self.labels = sorted(set(names))
        return [{"name": name} for name in self.labels]

    def _set_status(self, given, sha):
        if len(given["description"]) > 140:
            raise Refusal(422, "Description is too long")
        self.statuses.append(given | {"sha": sha})
        return given

    def _combined_status(self, _, sha):
        newest = {status["context"]: status["state"] for status in self.statuses if status["sha"] == sha}
        return {
            "sha": sha,
            "statuses": [{"context": context, "state": state} for context, state in newest.items()],
        }

    def _merge(self, given, _):
        if given.get("sha", self.head) != self.head:
            raise Refusal(409, "Head branch was modified")
        self.merged = self.head
        return {"sha": self.head, "merged": True, "message": "Merged"}


def _by_id(things, number):
    return _found(next((thing for thing in things if thing["id"] == int(number)), None))


def _body(given):
    if len(given["body"]) > 65_536:
        raise Refusal(422, "Body is too long")
    return given["body"]
