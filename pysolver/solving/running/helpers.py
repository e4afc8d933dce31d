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
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, Self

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


class Crew:
    """Some helper processes, which work through items together with this one. Use it in a `with` statement."""

    def __init__(self, task: Callable[[Any, Work], Any], count: int) -> None:
        self.task = task
        self.count = count
        self.items: list[Any] = []
        self.results: dict[int, Any] = {}  # by the item's number
        self._waiting: SimpleQueue[int | None] = SimpleQueue()  # None sends a helper home
        self._changed = threading.Event()
        self._helpers: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        for _ in range(self.count):
            with suppress(OSError):
                self._helpers.append(_started())
                task = pickle.dumps(self.task)  # At once, since this process may change the task as it works.
                threading.Thread(target=self._feed, args=[self._helpers[-1], task], daemon=True).start()
        return self

    def __exit__(self, *failure: object) -> None:
        for helper in self._helpers:
            helper.kill()
            self._waiting.put(None)

    def _feed(self, helper: "subprocess.Popen[bytes]", task: bytes) -> None:
        """Give one helper its items. One that it fails to do is put back."""
        assert helper.stdin
        assert helper.stdout
        number = None
        try:
            with suppress(OSError, EOFError, pickle.UnpicklingError), helper:
                helper.stdin.write(task)
                helper.stdin.flush()
                pickle.load(helper.stdout)
                while (number := self._waiting.get()) is not None:
                    _send(self.items[number], helper.stdin)
                    self.results[number] = pickle.load(helper.stdout)
                    self._changed.set()
        finally:
            if number is not None:
                self._waiting.put(number)
            self._changed.set()

    def add(self, items: Sequence[Any]) -> range:
        """Let the helpers begin on some more items, and return their numbers."""
        numbers = range(len(self.items), len(self.items) + len(items))
        self.items += items
        for number in numbers:
            self._waiting.put(number)
        return numbers

    def do(self, items: Sequence[Any], work: Work, report: Callable[[], None] = lambda: None) -> list[Any]:
        """Work beside the helpers until these items and all earlier ones are done, and return their results."""
        numbers = self.add(items)
        while len(self.results) < len(self.items):
            work.raise_if_stopped()
            report()
            self._work_once(work)
        return [self.results[number] for number in numbers]

    def _work_once(self, work: Work) -> None:
        try:
            number = self._waiting.get_nowait()
        except Empty:
            self._changed.wait(POLL_SECONDS)
            self._changed.clear()
        else:
            assert number is not None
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
    quiet = replace(work, report=lambda message: None, cores=1)
    with Crew(task, helpers) as crew:
        return crew.do(items, quiet, lambda: work.count(title, len(crew.results) * each, len(items) * each))


def _call(job: Callable[[Work], Result], work: Work) -> Result:
    return job(work)


def in_helpers(jobs: Sequence[Callable[[Work], Result]], work: Work) -> list[Result]:
    """A few long jobs that can be pickled. Those that run in this process, as the first does, report their progress."""
    with Crew(_call, min(work.cores, len(jobs), MOST_HELPERS) - 1) as crew:
        return crew.do(jobs, work)
