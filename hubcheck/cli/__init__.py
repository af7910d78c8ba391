"""Arguments in, exit status out."""

import os
import sys
from collections.abc import Sequence

from hubcheck.cli import arguments, commands
from hubcheck.cli.commands import ExitStatus
from hubcheck.cli.console import Console
from hubcheck.errors import HubcheckError, problem
from hubcheck.texts import Name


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
        is_unexpected = not isinstance(failure, HubcheckError)
        if is_unexpected and os.environ.get("HUBCHECK_DEBUG"):
            raise
        # Even a bug ends in a sentence and status 2. A traceback's status 1 would blame the submitter.
        error = _as_hubcheck_error(failure)
        console.remark(error.text)
        return ExitStatus.COULD_NOT_RUN
    return status


def _discard_output() -> None:
    """Send standard output to the null device, so that Python's flush at exit cannot fail."""
    null_device = os.open(os.devnull, os.O_WRONLY)
    os.dup2(null_device, sys.stdout.fileno())


def _as_hubcheck_error(failure: Exception) -> HubcheckError:
    """Turn any exception into an error that has a sentence for the user."""
    if isinstance(failure, HubcheckError):
        return failure
    if isinstance(failure, OSError):
        return problem("system", detail=Name(failure))
    detail = f"{type(failure).__name__}: {failure}"
    return problem("bug", detail=Name(detail))
