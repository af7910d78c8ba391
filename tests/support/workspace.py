"""A hub in a temporary folder, driven through the command line."""

import io
import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from hubcheck import Hub
from hubcheck.authoring.fix import plan_fixes
from hubcheck.cli import main

from support import china
from support.hubverse import TABLE, entry


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def findings(self):
        return [finding for file in json.loads(self.out)["files"] for finding in file["findings"]]

    @property
    def table(self):
        """The CSV that was printed."""
        return pd.read_csv(io.StringIO(self.out), dtype={"location": str})

    @property
    def by_model(self):
        return self.table.set_index("model_id")

    def rules(self, severity="error"):
        return sorted(finding["rule"] for finding in self.findings if finding["severity"] == severity)

    def only(self, rule, *words, severity="error"):
        """The one finding of its severity, which must be of `rule` and say all of `words`."""
        assert self.rules(severity) == [rule], self.findings
        assert self.status == (severity == "error")
        (finding,) = [finding for finding in self.findings if finding["severity"] == severity]
        for word in words:
            assert word in f"{finding['message']} {finding['hint']}"
        return finding


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return Outcome(status, out.getvalue(), err.getvalue())


@dataclass
class Workspace:
    root: Path

    @classmethod
    def like_ours(cls, root):
        shutil.copytree(china.REPOSITORY / "hub-config", root / "hub-config")
        hub = cls(root)
        # What maintainers change from week to week must not change a test.
        hub.configure(deadline={"extensions": {}}, source={"url": None}, bot={"auto_merge": False})
        hub.write(china.METADATA, china.metadata())
        return hub

    def use_example(self, name):
        shutil.rmtree(self.root / "hub-config")
        shutil.copytree(china.REPOSITORY / "examples" / name, self.root / "hub-config")

    def use_tasks(self, *model_tasks, rounds=None, **top):
        """Makes this a plain hubverse hub, without hubcheck.yml."""
        (self.root / "hub-config/hubcheck.yml").unlink(missing_ok=True)
        self.write("hub-config/tasks.json", json.dumps({"rounds": rounds or [entry(*model_tasks)]} | top))
        self.edit_json("hub-config/admin.json", file_format=["csv", "parquet", "arrow"])

    def edit_json(self, path, **changes):
        self.write(path, json.dumps(json.loads(self.read(path)) | changes))

    @contextmanager
    def editing(self, path):
        """Gives a JSON file's data, and saves it afterwards."""
        data = json.loads(self.read(path))
        yield data
        self.write(path, json.dumps(data, indent=1))

    def configure(self, **sections):
        path = "hub-config/hubcheck.yml"
        settings = yaml.safe_load(self.read(path)) if (self.root / path).exists() else {}
        for name, section in sections.items():
            settings[name] = settings.get(name, {}) | section if isinstance(section, dict) else section
        self.write(path, yaml.safe_dump(settings))

    def write(self, path, content):
        file = self.root / path
        file.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, pa.Table):
            pq.write_table(content, file)
        else:
            content = china.as_csv(content) if isinstance(content, list) else content
            file.write_bytes(content.encode() if isinstance(content, str) else content)
        return file

    def read(self, path):
        return (self.root / path).read_bytes().decode()

    def snapshot(self):
        files = (file for file in self.root.rglob("*") if file.is_file() and ".git" not in file.parts)
        return {file.relative_to(self.root).as_posix(): file.read_bytes() for file in files}

    def run(self, command, *arguments):
        return run(command, "--hub", self.root, *arguments)

    def send(self, model, content, round_id=china.ROUND, **about):
        """Merges a model's forecast, and its metadata."""
        self.write(f"model-metadata/{model}.yml", china.metadata(model, **about))
        return self.write(china.path(model, round_id), content)

    def build(self, command, *arguments):
        return self.run(command, "--round", china.ROUND, *arguments)

    def score(self, *arguments):
        outcome = self.run("score", "--format", "csv", *arguments)
        assert outcome.status == 0, outcome.err
        return outcome

    def table(self, path):
        return pd.read_csv(self.root / path, dtype={"location": str})

    def record(self):
        return json.loads(self.read(china.RECORD))

    def check(self, content, path=china.FORECAST, *arguments):
        if isinstance(content, pa.Table) and path == china.FORECAST:
            path = f"{TABLE}.parquet"
        outcome = self.run("check", self.write(path, content), "--format", "json", *arguments)
        if outcome.status == 1 and not arguments:
            self._hold_fix_to_its_word(path, outcome.findings)
        return outcome

    def _hold_fix_to_its_word(self, path, findings):
        """A law for every test: a finding that says that `fix` can mend it is gone after `fix`."""
        promised = {finding["message"] for finding in findings if finding["fixable"]}
        if promised:
            (mend,) = plan_fixes(Hub(self.root), [self.root / path], "en")
            assert promised.isdisjoint(finding.message for finding in mend.after.findings)

    def process(self, *arguments, python=(), **environment):
        command = [sys.executable, *python, "-m", "hubcheck", *arguments]
        return subprocess.run(command, cwd=self.root, env=os.environ | environment, capture_output=True)

    def git(self, *arguments):
        identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "core.autocrlf=false"]
        done = subprocess.run(["git", *identity, *arguments], cwd=self.root, capture_output=True, check=True)
        return done.stdout.decode()

    def commit(self):
        if not (self.root / ".git").exists():
            self.git("init", "--initial-branch", "main")
        self.git("add", "--all")
        self.git("commit", "--message", "A step")
