"""The command line teaches."""

import re
import shlex

import pytest

from hubcheck.cli.arguments import parse

from support.workspace import run

COMMANDS = re.findall(r"(?m)^  (?!hubcheck)(\w+) ", run("--help", "--lang", "en").out)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help_in_both_languages_and_examples_that_parse(command):
    assert re.search("[一-鿿]", run(command, "--help", "--lang", "zh").out)
    examples = re.findall(r"(?m)^  \S* ?hubcheck (.*)", run(command, "-h").out)
    assert {parse(shlex.split(example)).command for example in examples} == {command}


def test_the_list_of_commands(monkeypatch):
    assert len(COMMANDS) == 19
    assert run("help", "submit").out == run("submit", "--help").out
    monkeypatch.setenv("LC_ALL", "zh_CN.UTF-8")
    assert "团队每周的步骤" in run("--help").out


@pytest.mark.parametrize(
    ("words", "suggestion"),
    [
        (["tempalte", "lab-trend"], "Did you mean template?"),
        (["Submit", "a.csv"], "Did you mean submit?"),
        (["submit", "a.csv", "--dryrun"], "Did you mean --dry-run?"),
        (["fix", "a.csv", "--zzz"], "--zzz"),
    ],
)
def test_a_misspelt_word(words, suggestion):
    outcome = run(*words)
    assert outcome.status == 2
    assert suggestion in outcome.err


def test_a_folder_named_like_a_command_is_checked(hub, monkeypatch):
    hub.write("scores/notes.txt", "Nothing")
    monkeypatch.chdir(hub.root)
    assert "scores/notes.txt" in run("scores").out


@pytest.mark.parametrize("day", ["2026-01-07", "2026/1/10"])
def test_a_date_that_is_no_round(hub, set_clock, day):
    set_clock("2026-01-06T09:00:00+08:00")
    assert (
        "Did you mean 2026-01-10, whose deadline is Wednesday"
        in hub.run("template", "a-b", "--round", day).err
    )


@pytest.mark.parametrize(
    ("path", "words"),
    [("lab-trend", "Did you mean model-output/lab-trend?"), ("a.csv，b.csv", "a space between")],
)
def test_a_path_that_does_not_exist(hub, path, words):
    hub.write("model-output/lab-trend/.gitkeep", "")
    assert words in hub.run("check", path).err
