"""Running one command from the command line."""

import argparse
import io
import os
import pkgutil
import sys
from collections.abc import Callable, Sequence

from pysolver.cli.console import BAD_INPUT, INTERRUPTED as INTERRUPTED, NO_PLAN, say
from pysolver.cli.flags import argument_parser
from pysolver.commands.catalogue import COMMANDS
from pysolver.errors import NoPlanError, PysolverError

# Each is imported only when it is run, so that no command waits for another's code.
ACTIONS = dict.fromkeys(COMMANDS, "solving:run_solve") | {
    "find-rule": "adopting:run_find_rule",
    "new": "files:run_new",
    "export": "files:run_export",
    "levels": "importing:run_levels",
    "record": "importing:run_record",
    "climate": "importing:run_climate",
    "install": "installation:run_install",
    "uninstall": "installation:run_uninstall",
    "doctor": "installation:run_doctor",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. An error becomes a message and an exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A pipe on Windows gets a code page, which lacks λ and most users' scripts.
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=stream.encoding if is_chosen else "utf-8", errors="replace")
    arguments = argument_parser().parse_args(argv)
    action: Callable[[argparse.Namespace], int] = pkgutil.resolve_name(f"{__package__}.{ACTIONS[arguments.command]}")
    try:
        return action(arguments)
    except PysolverError as error:
        say(str(error))
        return NO_PLAN if isinstance(error, NoPlanError) else BAD_INPUT
    except KeyboardInterrupt:
        say("Stopped. Nothing was written.")
        return INTERRUPTED
