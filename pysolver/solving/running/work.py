"""Running work on every core, with progress and a way to stop it.

HiGHS releases the GIL and CBC is a child process, so a few large solves need only threads. `helpers` is for many.
"""

import math
import os
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

POLL_SECONDS = 0.2
# On Windows a child process would otherwise open a console in front of Excel.
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
# HiGHS can be deaf for seconds. After this it is left to finish its step alone, and its answer is dropped.
SECONDS_TO_STOP = 0.5
# A search may use all of the Time limit. The LPs that then finish its plan mostly take far less than this.
OVERTIME_SECONDS = 1.5


class StoppedError(Exception):
    """Raised inside the work once the user has asked to stop."""


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Work:
    """The line between running work and whoever waits for it."""

    report: Callable[[str], None] = lambda message: None
    stop: threading.Event = field(default_factory=threading.Event)
    # Set by a job that has something to show if it is stopped. It is then waited for.
    has_an_answer: threading.Event = field(default_factory=threading.Event)
    cores: int = field(default_factory=_cores)
    deadline: float = math.inf  # of the whole plan, by the monotonic clock

    def within(self, seconds: float) -> "Work":
        """Start the Time limit of a plan, unless an earlier one is running."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    @property
    def last_moment(self) -> float:
        """After this, even the LPs that settle ties and find reasons are left out."""
        return self.deadline + OVERTIME_SECONDS

    @property
    def is_overdue(self) -> bool:
        return time.monotonic() > self.last_moment

    def raise_if_stopped(self) -> None:
        if self.stop.is_set():
            raise StoppedError

    def count(self, title: str, done: float, whole: float) -> None:
        self.report(f"{title}: {done:.0f} of {whole:.0f}")

    def map(self, task: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        if self.cores == 1 or len(items) <= 1:
            return [task(item) for item in items]
        pool = ThreadPoolExecutor(self.cores)
        try:
            return list(pool.map(task, items))
        finally:
            pool.shutdown(cancel_futures=True)

    def batch(
        self, title: str, task: Callable[[Item, "Work"], Result], items: Sequence[Item], each: float = 1
    ) -> list[Result]:
        """Do as `map` does, but count the items as progress, and share the cores out among them."""
        quiet = replace(self, report=lambda message: None, cores=max(1, self.cores // max(1, len(items))))
        finished: list[Item] = []

        def counted(item: Item) -> Result:
            self.raise_if_stopped()
            result = task(item, quiet)
            finished.append(item)
            self.count(title, len(finished) * each, len(items) * each)
            return result

        self.count(title, 0, len(items) * each)
        return self.map(counted, items)


def watch(job: Callable[[Work], Result], tick: Callable[[str], None] = lambda message: None) -> Result:
    """Run `job` in a thread, and pass its latest message to `tick` on this one, the only one that may talk to Excel.

    Ctrl-C, or any exception from `tick`, stops the job. One that `has_an_answer` by then still returns it.
    """
    latest = [""]
    work = Work(report=lambda message: latest.__setitem__(0, message))
    pool = ThreadPoolExecutor(1)
    running = pool.submit(job, work)
    pool.shutdown(wait=False)
    try:
        while not wait([running], POLL_SECONDS).done:
            tick(latest[0])
    except BaseException as error:
        work.stop.set()
        if isinstance(error, StoppedError | KeyboardInterrupt) and work.has_an_answer.is_set():
            return running.result()
        wait([running], SECONDS_TO_STOP)
        raise
    return running.result()
