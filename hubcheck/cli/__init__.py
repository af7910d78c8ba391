"""Arguments in, exit status out."""

import os
import sys
from collections.abc import Sequence

from hubcheck.cli import arguments, commands
from hubcheck.cli.commands import Status
from hubcheck.cli.console import Console
from hubcheck.errors import HubcheckError, problem
from hubcheck.texts import Name


def main(argv: Sequence[str] | None = None) -> int:
    args = arguments.parse(sys.argv[1:] if argv is None else argv)
    console = Console.open(args.lang)
    try:
        status = int(getattr(commands, args.command)(args, console))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except BrokenPipeError:  # As after `| head`. Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.COULD_NOT_RUN
    except Exception as failure:
        if os.environ.get("HUBCHECK_DEBUG") and not isinstance(failure, HubcheckError):
            raise
        console.remark(_explained(failure).text)
        return Status.COULD_NOT_RUN
    return status


def _explained(failure: Exception) -> HubcheckError:
    """Status 1 would blame the submitter, so even a bug ends in a sentence and status 2."""
    if isinstance(failure, HubcheckError):
        return failure
    if isinstance(failure, OSError):
        return problem("system", detail=Name(failure))
    return problem("bug", detail=Name(f"{type(failure).__name__}: {failure}"))
