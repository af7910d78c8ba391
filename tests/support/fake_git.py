"""Commits, their history and merges, in memory. Blobs have the ids that git gives them."""

import hashlib
from itertools import count

FILE, SYMLINK, SUBMODULE = "100644", "120000", "160000"


class FakeGit:
    def __init__(self):
        # A commit is a pair of a mode and a blob's id for each path.
        self.blobs, self.commits, self.parents = {}, {}, {}
        self.main = None
        self.ids = count(100)

    def commit(self, files, parent=None, also=()):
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
        self.commits[sha], self.parents[sha] = tree, [commit for commit in (*also, parent) if commit]
        return sha

    def set_main(self, files):
        """Adds a commit to the default branch that has just these files."""
        self.main = self.commit(files, also=[self.main])
        return self.main

    def ancestors(self, commit):
        found, coming = set(), [commit]
        while coming:
            found.add(sha := coming.pop())
            coming += [parent for parent in self.parents[sha] if parent not in found]
        return found

    def merge_base(self, one, other):
        common = self.ancestors(one) & self.ancestors(other)
        return next(sha for sha in reversed(self.parents) if sha in common)

    def changes(self, head):
        """Returns what `head` has changed since it left the default branch, as `commit` takes it."""
        old, new = self.commits[self.merge_base(self.main, head)], self.commits[head]
        paths = [path for path in old | new if old.get(path) != new.get(path)]
        return {path: self.blobs[new[path][1]] if path in new else None for path in paths}

    def merged_changes(self, head):
        """Returns the files that a merge would change, or None if there is a conflict."""
        old, ours, theirs = (self.commits[sha] for sha in (self.merge_base(self.main, head), self.main, head))
        changes = {
            path: new for path, new in self.changes(head).items() if ours.get(path) != theirs.get(path)
        }
        return None if any(ours.get(path) != old.get(path) for path in changes) else changes

    def merge_into_main(self, head, keeps_history):
        changes = self.merged_changes(head)
        if changes is not None:
            self.main = self.commit(changes, self.main, also=[head] if keeps_history else [])
        return changes
