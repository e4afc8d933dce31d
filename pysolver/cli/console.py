"""Exit statuses and output. Results go to standard output, and messages and progress to standard error."""

import argparse
import errno
import json
import os
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TextIO, TypeVar

from pysolver.solving.running.work import Work, watch

Result = TypeVar("Result")


OK = 0


UNHEALTHY = 1


BAD_INPUT = 2


NO_PLAN = 3


INTERRUPTED = 130


SECONDS_BETWEEN_MESSAGES = 2.0


def print_to(text: str, stream: TextIO) -> None:
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        # As with `| head`; Windows calls it EINVAL. The workbook must still be written, and no flush may fail at exit.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(text: str) -> None:
    print_to(text, sys.stderr)


def with_progress(job: Callable[[Work], Result]) -> Result:
    said = ""
    said_at = time.monotonic()

    def tick(message: str) -> None:
        nonlocal said, said_at
        if message != said and time.monotonic() - said_at > SECONDS_BETWEEN_MESSAGES:
            said = message
            said_at = time.monotonic()
            say(f"{message} …")

    return watch(job, tick)


def show(
    arguments: argparse.Namespace, text: str, to_dict: Callable[[], dict[str, Any]], warnings: Iterable[object]
) -> None:
    print_to(json.dumps(to_dict(), allow_nan=False) if arguments.json else text, sys.stdout)
    for warning in warnings:
        say(f"Warning: {warning}")


def may_replace(what: str, arguments: argparse.Namespace) -> bool:
    if arguments.yes:
        return True
    say(f"Replace {what} in {arguments.input}? The old values are kept. [y/N]")
    if sys.stdin and sys.stdin.readline().strip().lower() in ("y", "yes"):
        return True
    say("Nothing was written. Add --yes to write without being asked.")
    return False


def say_written(what: str, target: Path, kept: list[str]) -> None:
    say(f"Wrote {what} to {target}." + (f" The old values are in {' and '.join(kept)}." if kept else ""))
