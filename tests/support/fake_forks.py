"""What a team's token can do on GitHub: fork, write commits, move branches and open pull requests.

Commits are shared between a repository and its forks, as they are on GitHub. Branches are not.
"""

import base64
import hashlib

from support.fake_github import NAME, FakeGitHub, Pull, Refusal, _found

USER = "modeller"
# The user has another repository of the hub's name.
FORK = f"{USER}/hub-1"


class FakeForks(FakeGitHub):
    def __init__(self):
        super().__init__()
        self.may_push = self.has_fork = False
        # So many more reads find the new fork empty.
        self.reads_until_ready = 0
        # A fork that is far behind takes no ref until it is synced.
        self.fork_is_stale = False
        # For so many requests after a push, its pull request still lists the commit before.
        self.lag = 0
        # Called with a pull request's number, and the head before if it had one.
        self.on_push = lambda number, before: None
        self.branches, self.trees, self.branch_of_pull = {}, {}, {}

    def routes(self):
        routes = {
            ("GET", "/user"): (200, lambda _: {"login": USER}),
            ("GET", f"/repos/{NAME}"): (200, lambda _: self._repository(NAME)),
            ("POST", "forks"): (202, self._fork),
            ("POST", f"/repos/{FORK}/merge-upstream"): (200, self._sync),
            ("GET", "commits"): (200, self._history),
            ("POST", "pulls"): (201, self._open_pull),
            ("GET", "git/commits/{sha}"): (200, lambda _, sha: {"sha": sha, "tree": {"sha": f"tree-{sha}"}}),
        }
        for name, prefix in [(NAME, ""), (FORK, f"/repos/{FORK}/")]:
            writes = {
                ("POST", "git/blobs"): (201, self._new_blob),
                ("POST", "git/trees"): (201, self._new_tree),
                ("POST", "git/commits"): (201, self._new_commit),
                ("POST", "git/refs"): (201, self._new_ref),
                ("PATCH", "git/refs/heads/{branch}"): (200, self._move_ref),
            }
            if self.has_fork if name == FORK else self.may_push:
                for (verb, path), (status, handle) in writes.items():
                    routes[verb, prefix + path] = (status, lambda *given, do=handle, at=name: do(at, *given))
            routes["GET", prefix + "git/ref/heads/{branch}"] = (
                200,
                lambda _, ref, at=name: self._ref(at, ref),
            )
        return super().routes() | routes

    def _repository(self, name):
        return {
            "full_name": name,
            "url": f"{self.url}/repos/{name}",
            "default_branch": "main",
            "permissions": {"push": self.may_push or name == FORK},
        }

    def _fork(self, _):
        self.has_fork = True
        self.branches.setdefault((FORK, "main"), self.main)
        return self._repository(FORK)

    def _sync(self, given):
        self.fork_is_stale, self.branches[FORK, given["branch"]] = False, self.main
        return {"merge_type": "fast-forward"}

    def _history(self, query):
        def version(commit):
            return self.commits[commit].get(query["path"])

        ancestors = self.ancestors(query["sha"])
        return [
            {"sha": sha}
            for sha in reversed(self.parents)
            if sha in ancestors and all(version(sha) != version(parent) for parent in self.parents[sha])
        ]

    def _ref(self, name, branch):
        if name == FORK and self.reads_until_ready:
            self.reads_until_ready -= 1
            raise Refusal(409, "Git Repository is empty.")
        sha = self.main if (name, branch) == (NAME, "main") else _found(self.branches.get((name, branch)))
        address = f"{self.url}/repos/{name}/git/refs/heads/{branch}"
        return {"ref": f"refs/heads/{branch}", "url": address, "object": {"sha": sha}}

    def _new_blob(self, _, given):
        content = base64.b64decode(given["content"])
        sha = hashlib.sha1(b"blob %d\0%s" % (len(content), content)).hexdigest()
        self.blobs[sha] = content
        return {"sha": sha}

    def _new_tree(self, _, given):
        tree = dict(self.commits[given["base_tree"].removeprefix("tree-")]) if "base_tree" in given else {}
        tree |= {element["path"]: (element["mode"], element["sha"]) for element in given["tree"]}
        sha = f"tree-{next(self.ids)}"
        self.trees[sha] = {path: element for path, element in tree.items() if element[1]}
        return {"sha": sha}

    def _new_commit(self, _, given):
        sha = self.commit({})
        tree = self.trees.get(given["tree"]) or self.commits[given["tree"].removeprefix("tree-")]
        self.commits[sha], self.parents[sha] = tree, given["parents"]
        return {"sha": sha}

    def _new_ref(self, name, given):
        branch = given["ref"].removeprefix("refs/heads/")
        if self.fork_is_stale:
            raise Refusal(404, "Not Found")
        if (name, branch) in self.branches:
            raise Refusal(422, "Reference already exists")
        self.branches[name, branch] = given["sha"]
        return self._ref(name, branch)

    def _move_ref(self, name, given, branch):
        if self.fork_is_stale:
            raise Refusal(404, "Not Found")
        if not given.get("force") and self.branches[name, branch] not in self.ancestors(given["sha"]):
            raise Refusal(422, "Update is not a fast forward")
        self.branches[name, branch] = given["sha"]
        for number, source in self.branch_of_pull.items():
            pull = self.pulls[number]
            if source == (name, branch) and not pull.closed_at and pull.head != given["sha"]:
                before, pull.lagging, pull.lags_for = pull.head, pull.listed_head, self.lag
                pull.head, pull.base, pull.updated_at = given["sha"], self.main, self.now
                self.on_push(number, before)
        return self._ref(name, branch)

    def _open_pull(self, given):
        if self._list_pulls({"head": given["head"]}):
            raise Refusal(422, "A pull request already exists")
        owner, branch = given["head"].split(":")
        source = (FORK if owner == USER else NAME, branch)
        number = max(self.pulls) + 1
        head = _found(self.branches.get(source))
        self.pulls[number] = Pull(number, base=self.main, head=head, created_at=self.now, updated_at=self.now)
        self.branch_of_pull[number] = source
        self.on_push(number, None)
        return self._as_listed(self.pulls[number])

    def _as_listed(self, pull):
        name, branch = self.branch_of_pull.get(pull.number, (f"{pull.author}/hub", f"forecast-{pull.number}"))
        label = f"{name.partition('/')[0]}:{branch}"
        head = {"sha": pull.listed_head, "ref": branch, "label": label, "repo": {"full_name": name}}
        return super()._as_listed(pull) | {"head": head, "html_url": f"{self.url}/pull/{pull.number}"}

    def _list_pulls(self, query):
        return [
            pull for pull in super()._list_pulls(query) if query.get("head") in (None, pull["head"]["label"])
        ]

    @property
    def proposals(self):
        """What each open pull request would change."""
        pulls = [self.pulls[number] for number in self.branch_of_pull]
        return [self.changes(pull.head) for pull in pulls if not pull.closed_at]

    @property
    def writes(self):
        return [request for request in self.requests if request[0] != "GET"]
