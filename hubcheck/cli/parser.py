"""Reading the command line, with help in the user's language and a suggestion for a misspelt word."""

import argparse
import difflib
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from hubcheck.cli.console import Console
from hubcheck.texts import Markup, Name, Text, translate
from hubcheck.texts.catalogue import LANGUAGES, template

_HELP_FLAGS = ("-h", "--help")
# These may come before the command, as in `hubcheck --lang zh explain`.
_SHARED_FLAGS = ("--lang", "--hub", "--config")
_USAGE_ERROR = 2
_DASHES = "-\u2013\u2014\uff0d"


# argparse complains in English only. These take its sentences apart.
_COMPLAINTS = {
    "usage.required": r"the following arguments are required: (?P<argument>.+)",
    "usage.no-path": r"the following arguments are required: PATH",
    "usage.value": r"argument (?P<argument>\S+): expected .*argument",
    "usage.choice": r"argument (?P<argument>\S+): invalid choice: '(?P<found>.*)'.* from (?P<choices>.*)\)",
    "usage.number": r"argument (?P<argument>\S+): invalid float value: '(?P<found>.*)'",
    "usage.date": r"argument (?P<argument>\S+): invalid _date value: '(?P<found>.*)'",
    "usage.unknown": r"unrecognized arguments: (?P<argument>.+)",
}


class _UsageError(Exception):
    def __init__(self, complaint: str) -> None:
        self.text = Text("usage.other", detail=Name(complaint))
        for key, pattern in _COMPLAINTS.items():
            match = re.fullmatch(pattern, complaint, re.DOTALL)
            if match:
                self.text = Text(key, **{name: Name(part) for name, part in match.groupdict().items()})


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise _UsageError(message)


@dataclass(frozen=True)
class Command:
    """A command's name, and argparse's options for each of its arguments."""

    name: str
    arguments: dict[str, dict[str, Any]] = field(default_factory=dict)

    def takes(self, argument: str, **options: Any) -> None:
        self.arguments[argument] = options

    def parser(self) -> argparse.ArgumentParser:
        parser = _Parser(f"hubcheck {self.name}", allow_abbrev=False, add_help=False)
        for argument, options in self.arguments.items():
            parser.add_argument(argument, **options)
        return parser

    def help(self, lang: str) -> str:
        """Return what the command does, its examples, and a line for each argument."""
        rows = {}
        for argument, options in sorted(self.arguments.items(), key=lambda item: item[0] in _SHARED_FLAGS):
            key = f"help.{self.name}.{argument.lstrip('-')}"
            if template("en", key) is None:
                key = f"help.shared.{argument.lstrip('-')}"
            rows[_as_typed(argument, options)] = translate(Text(key), lang)
        parts = [Text(f"help.{self.name}.about"), Text(f"help.{self.name}.examples")]
        about, examples = (translate(part, lang) for part in parts)
        return f"hubcheck {self.name}: {about}\n\n{examples}\n\n{_as_columns(rows)}"


def _as_typed(argument: str, options: dict[str, Any]) -> str:
    """Return an argument as a user would type it, such as `--round DATE`."""
    value = options.get("metavar") or "|".join(options.get("choices", ())) or argument.lstrip("-").upper()
    if not argument.startswith("-"):
        return f"{value}..." if options.get("nargs") in ("*", "+") else str(value)
    return argument if options.get("action") == "store_true" else f"{argument} {value}"


def _as_columns(rows: dict[str, str]) -> str:
    width = max(map(len, rows))
    return "\n".join(f"  {left:{width}}  {right}" for left, right in rows.items())


class Commands:
    """All commands, and the words that the user typed."""

    def __init__(self, argv: Sequence[str]) -> None:
        self._words = list(argv)
        self._commands: dict[str, Command] = {}

    def add(self, name: str, *, on_hub: bool = True) -> Command:
        command = self._commands[name] = Command(name)
        if on_hub:
            command.takes("--hub", metavar="DIR", type=Path)
            command.takes("--config", metavar="DIR", type=Path)
        command.takes("--lang", choices=LANGUAGES)
        return command

    def parse(self) -> argparse.Namespace:
        """Return the command and its arguments. Without a command, that is `check`."""
        words = list(self._words)
        if words[:1] == ["--version"]:
            _print_and_exit(f"hubcheck {import_module('importlib.metadata').version('hubcheck')}")
        position = 0
        while position < len(words) and words[position].partition("=")[0] in _SHARED_FLAGS:
            position += 1 if "=" in words[position] else 2
        first_word = words[position] if position < len(words) else ""
        named = self._commands.get(first_word)
        if named:
            del words[position]
        elif not first_word.startswith("-") and not os.path.lexists(first_word):
            self._refuse_if_like(first_word, [*self._commands, "help"], "problem.no-command")

        if first_word == "help" or any(flag in words for flag in _HELP_FLAGS):
            _print_and_exit(self._help(named))
        command = named or self._commands["check"]
        try:
            return self._arguments_of(command, words)
        except _UsageError as mistake:
            self._console().remark(Text("usage.help", mistake=mistake.text, command=Markup(command.name)))
            sys.exit(_USAGE_ERROR)

    def _arguments_of(self, command: Command, words: list[str]) -> argparse.Namespace:
        parser = command.parser()
        args, unknown = parser.parse_known_intermixed_args(words, argparse.Namespace(command=command.name))
        for word in map(str, [*getattr(args, "paths", ()), *unknown]):
            self._refuse_a_mangled_flag(word, command)
        if command.name == "template" and len(unknown) == 1 and f"{args.model}{unknown[0]}".isidentifier():
            self._console().remark(Text("problem.two-words", guess=Name(f"{args.model}-{unknown[0]}")))
            sys.exit(_USAGE_ERROR)
        if unknown:
            self._refuse_if_like(unknown[0].partition("=")[0], list(command.arguments), "problem.no-flag")
            parser.error(f"unrecognized arguments: {' '.join(unknown)}")
        return args

    def _refuse_a_mangled_flag(self, word: str, command: Command) -> None:
        """Stop at a flag that has lost its dashes, or whose dashes Word has changed, or at its bare value."""
        if os.path.lexists(word) or word.startswith("--"):
            return
        flags = {flag: options for flag, options in command.arguments.items() if flag.startswith("--")}
        letters = word.lstrip(_DASHES)
        guesses = [flag for flag in flags if flag == f"--{letters}"]
        guesses += [f"{flag} {word}" for flag, options in flags.items() if word in options.get("choices", ())]
        if guesses:
            self._console().remark(Text("problem.no-flag", found=word, guess=Name(guesses[0])))
            sys.exit(_USAGE_ERROR)

    def _help(self, named: Command | None) -> str:
        lang = self._console().lang
        asked = [self._commands[word] for word in self._words if word in self._commands]
        if named or asked:
            return (named or asked[0]).help(lang)
        rows = {name: translate(Text(f"help.{name}.about"), lang) for name in self._commands}
        start, end = translate(Text("help.start"), lang), translate(Text("help.end"), lang)
        return f"{start}\n\n{_as_columns(rows)}\n\n{end}"

    def _refuse_if_like(self, word: str, known: list[str], key: str) -> None:
        """Stop with a suggestion if a word is nearly, but not quite, one of the known ones."""
        guesses = difflib.get_close_matches(word.lower()[:50], known, n=1, cutoff=0.7)
        if guesses and word not in known and not any(mark in word for mark in "./\\"):
            self._console().remark(Text(key, found=word, guess=Name(guesses[0])))
            sys.exit(_USAGE_ERROR)

    def _console(self) -> Console:
        """Return a console in the language that the words ask for, before they are parsed."""
        typed = " ".join(self._words)
        asked = [lang for lang in LANGUAGES if f"--lang {lang}" in typed or f"--lang={lang}" in typed]
        return Console.open(asked[0] if asked else None)


def _print_and_exit(text: str) -> NoReturn:
    print(text)
    sys.exit(0)
