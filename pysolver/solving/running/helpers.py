"""Spreading a batch over other processes, since the work between small solves holds the GIL.

They are plain subprocesses: multiprocessing would start the program that Excel or a user's script runs a second time.
This process works too, and takes over whatever a helper leaves undone, so one that is slow or fails costs nothing.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from pysolver.solving.running.work import NO_WINDOW, POLL_SECONDS, Item, Result, Work

MOST_HELPERS = 7
# A helper takes about half a second to start, which fewer items would not repay.
FEWEST_ITEMS = 8
PROGRAM = "import sys; sys.path.append(sys.argv[1]); from pysolver.solving.running import helpers; helpers.serve()"


def _send(value: object, stream: IO[bytes]) -> None:
    stream.write(pickle.dumps(value))
    stream.flush()


def serve() -> None:
    """Takes a task, then items, until its input is closed."""
    gc.set_threshold(100_000)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Nothing that is printed may get among the answers.
    task = pickle.load(sys.stdin.buffer)
    work = Work(cores=1)
    _send("ready", answers)
    with suppress(EOFError):
        while True:
            _send(task(pickle.load(sys.stdin.buffer), work), answers)


def _started() -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-P", "-c", PROGRAM, str(Path(__file__).parents[3])]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(command, creationflags=NO_WINDOW, **pipes)


class _Batch:
    """Some items that helper processes work through."""

    def __init__(self, task: Callable[[Any, Work], Any], items: Sequence[Any]) -> None:
        self.task = task
        self.items = items
        self.waiting = deque(range(len(items)))
        self.results: dict[int, Any] = {}
        self.changed = threading.Event()
        self.helpers: list[subprocess.Popen[bytes]] = []

    def start_helper(self) -> None:
        with suppress(OSError):
            self.helpers.append(_started())
            threading.Thread(target=self._feed, args=[self.helpers[-1]], daemon=True).start()

    def _feed(self, helper: "subprocess.Popen[bytes]") -> None:
        """Give one helper its items, for as long as some are left."""
        assert helper.stdin
        assert helper.stdout
        taken: list[int] = []
        try:
            with suppress(OSError, EOFError, pickle.UnpicklingError, IndexError), helper:
                _send(self.task, helper.stdin)
                pickle.load(helper.stdout)
                while True:
                    taken.append(self.waiting.popleft())
                    _send(self.items[taken[0]], helper.stdin)
                    self.results[taken[0]] = pickle.load(helper.stdout)
                    taken.clear()
                    self.changed.set()
        finally:
            self.waiting.extend(taken)
            self.changed.set()

    def run(self, helpers: int, work: Work, report: Callable[[], None]) -> list[Any]:
        """Share the items among the helpers and this process, and return the results in order."""
        try:
            for _ in range(helpers):
                self.start_helper()
            while len(self.results) < len(self.items):
                work.raise_if_stopped()
                report()
                self.work_once(work)
        finally:
            for helper in self.helpers:
                helper.kill()
        return [self.results[number] for number in range(len(self.items))]

    def work_once(self, work: Work) -> None:
        try:
            number = self.waiting.popleft()
        except IndexError:
            self.changed.wait(POLL_SECONDS)
            self.changed.clear()
        else:
            self.results[number] = self.task(self.items[number], work)


def spread(
    title: str,
    task: Callable[[Item, Work], Result],
    items: Sequence[Item],
    work: Work,
    each: float = 1,
    are_long: bool = False,
) -> list[Result]:
    """Do as `Work.batch` does, in helper processes, for a task, items and results that can be pickled.

    In the progress, an item is `each`. Items that `are_long` repay a helper however few they are.
    """
    helpers = min(work.cores - 1, MOST_HELPERS, len(items) - 1 if are_long else len(items) // 4)
    if not helpers or (len(items) < FEWEST_ITEMS and not are_long):
        return work.batch(title, task, items, each)
    batch = _Batch(task, items)
    quiet = replace(work, report=lambda message: None, cores=1)
    return batch.run(helpers, quiet, lambda: work.count(title, len(batch.results) * each, len(items) * each))


def _call(job: Callable[[Work], Result], work: Work) -> Result:
    return job(work)


def in_helpers(jobs: Sequence[Callable[[Work], Result]], work: Work) -> list[Result]:
    """A few long jobs that can be pickled. Those that run in this process, as the first does, report their progress."""
    return _Batch(_call, jobs).run(min(work.cores, len(jobs), MOST_HELPERS) - 1, work, lambda: None)
