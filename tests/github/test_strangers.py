"""Text from a pull request stays text."""

import re

import pytest
from markdown_it import MarkdownIt

from support import china
from support.china import FORECAST, METADATA, forecast
from support.fake_github import SUBMODULE, SYMLINK
from support.pull_request import MIDNIGHT, THURSDAY

PAYLOADS = [
    "@EVIL #1 https://EVIL.example",
    "`` ` <img src=EVIL> [a](EVIL)",
    "</details><!-- EVIL",
    "x\n::error::EVIL\n##[error]EVIL",
    "x\r\n\r\n# EVIL\n```",
    "\x1b[31mEVIL\u202e\\",
]


def assert_inert(comment):
    assert "EVIL" in comment
    for block in MarkdownIt("commonmark").enable("table").parse(comment):
        for token in block.children or [block]:
            assert token.type == "code_inline" or "EVIL" not in token.content
            assert token.attrs.get("href", "https://github.com/example/hub/").startswith(
                "https://github.com/example/hub/"
            )


@pytest.mark.parametrize("payload", PAYLOADS)
def test_cells_keys_and_paths_take_no_effect(pr, payload):
    quoted = '"' + payload + '"'
    files = {
        FORECAST: china.edited(2, location=quoted),
        china.path(round_id="2026-01-17"): forecast("2026-01-17").replace("target,", f"{quoted},", 1),
        METADATA: china.metadata(license=ascii(payload).replace("'", '"')) + f"? {quoted}\n: 1\n",
        f"model-output/lab-trend/{payload}.csv": "a",
        f"docs/{payload}": "a",
    }
    log = pr.push(files).out
    assert pr.status == "failure"
    assert_inert(pr.comment)
    first, *lines, last = log.splitlines()
    assert last == f"::{first.removeprefix('::stop-commands::')}::"
    assert not [line for line in lines if re.search(r"^\s*::|##\[|\x1b", line)]
    assert (pr.runner / "output").read_text() == "ok=false\nstate=changes\n"


@pytest.mark.parametrize("payload", PAYLOADS)
def test_a_waivers_reason_takes_no_effect(pr, payload):
    pr.push({FORECAST: forecast()}, MIDNIGHT)
    pr.dispatch(THURSDAY, payload)
    pr.dispatch()
    assert pr.status == "success"
    assert_inert(pr.comment)


@pytest.mark.parametrize("payload", PAYLOADS)
def test_annotations_hold_only_our_own_commands(hub, payload):
    hub.write(FORECAST, china.edited(2, location=f'"{payload}"'))
    lines = hub.run("check", FORECAST, "--format", "github").out.splitlines()
    assert all(re.match(rf"::(error|notice) file={FORECAST},", line) for line in lines[:-1])
    assert "##[" not in "".join(lines)


@pytest.mark.parametrize(
    "files",
    [
        {FORECAST: (SYMLINK, "../../hub-config/tasks.json")},
        {METADATA: (SYMLINK, "/etc/hostname")},
        {"model-output/lab-trend": (SUBMODULE, "commit")},
        {"model-output/lab-trend/../../hub-config/x.csv": "a"},
        {"model-output/lab-trend/a\\b.csv": "a"},
    ],
    ids=["symlink", "metadata", "submodule", "dots", "backslash"],
)
def test_links_submodules_and_odd_paths_are_findings(pr, github, files):
    pr.push(files)
    assert pr.status == "failure"
    assert "odd-file" in pr.comment
    assert not [path for _, path in github.requests if "blobs" in path]


def test_a_name_longer_than_the_disk_allows_is_a_finding(pr):
    assert pr.push({china.path("lab-" + "x" * 300): forecast()}).status == 0
    assert pr.status == "failure"
