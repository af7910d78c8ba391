"""Arguments in, exit status out."""

import os
import sys
from collections.abc import Sequence

from hubcheck.cli import arguments, commands
from hubcheck.cli.commands import ExitStatus
from hubcheck.cli.console import Console
from hubcheck.errors import as_hubcheck_error


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command that the arguments name, and return its exit status."""
    if argv is None:
        argv = sys.argv[1:]
    args = arguments.parse(argv)
    console = Console.open(args.lang)
    try:
        # Each command is the function of the same name in commands.py.
        command = getattr(commands, args.command)
        status = int(command(args, console))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return ExitStatus.INTERRUPTED
    except BrokenPipeError:  # The reader has gone, as after `| head`.
        _discard_output()
        return ExitStatus.COULD_NOT_RUN
    except Exception as failure:
        # Even a bug ends in a sentence and status 2. A traceback's status 1 would blame the submitter.
        error = as_hubcheck_error(failure)
        console.remark(error.text)
        return ExitStatus.COULD_NOT_RUN
    return status


def _discard_output() -> None:
    """Send standard output to the null device, so that Python's flush at exit cannot fail."""
    null_device = os.open(os.devnull, os.O_WRONLY)
    os.dup2(null_device, sys.stdout.fileno())
