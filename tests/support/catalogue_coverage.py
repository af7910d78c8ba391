"""Fails a run of the whole suite in which some message of the catalogue was never produced."""

import pytest

from hubcheck.texts import Text
from hubcheck.texts.catalogue import templates

# The dashboard's scripts and the tables' headings take these straight from the catalogue.
SHOWN_BY_OTHER_MEANS = ("site.", "column.")
# What is said about a rule, and not as a finding. A hint is produced with its message.
NO_MESSAGES = (".title", ".why", ".example", ".cure", ".hint")
# Words and marks that sentences are built from.
PARTS = ("list.", "weekday.", "separators.", "kind.", "json.", "family.", "timing.")


class Plugin:
    def __init__(self):
        self.produced = set()
        self.missing = []
        make_text = Text.__new__

        def make_and_count(cls, key, /, **values):
            self.produced.add(str(key))
            return make_text(cls, key, **values)

        Text.__new__ = make_and_count

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node):
        self.produced.update(getattr(node, "workeroutput", {}).get("produced", ()))

    def pytest_sessionfinish(self, session, exitstatus):
        config = session.config
        if hasattr(config, "workeroutput"):
            config.workeroutput["produced"] = sorted(self.produced)
            return
        is_whole_suite = config.args_source is pytest.Config.ArgsSource.TESTPATHS
        is_filtered = config.option.keyword or config.option.collectonly or config.getoption("lf", False)
        if exitstatus == pytest.ExitCode.OK and is_whole_suite and not is_filtered:
            messages = [key for key in templates("en") if not key.endswith(NO_MESSAGES)]
            messages = [key for key in messages if not key.startswith(SHOWN_BY_OTHER_MEANS + PARTS)]
            self.missing = [key for key in messages if key not in self.produced]
        if self.missing:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter):
        if self.missing:
            terminalreporter.write_line(f"FAILED: no test produces {', '.join(self.missing)}", red=True)
