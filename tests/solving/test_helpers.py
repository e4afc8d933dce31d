"""Batches that are spread over other processes."""

import os
import sys
import time

import pytest

from pysolver.solving.running.helpers import spread
from pysolver.solving.running.work import StoppedError, Work
from tests.helpers import ROOT


def whose(item, work):
    """Slow here until a helper has answered, which it marks with a file."""
    number, mark, parent, fails = item
    if os.getpid() != parent:
        mark.touch()
        print("this must not be taken for an answer")
        if fails:
            os._exit(1)
    deadline = time.monotonic() + 60
    while not mark.exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    return number, os.getpid()


@pytest.mark.parametrize("fails", [False, True])
def test_a_helper_takes_part_and_what_it_drops_is_done_here(fails, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    items = [(number, tmp_path / "mark", os.getpid(), fails) for number in range(8)]
    numbers, workers = zip(*spread("Test", whose, items, Work(cores=2)), strict=True)
    assert (numbers, len(set(workers))) == (tuple(range(8)), 1 if fails else 2)
    assert (tmp_path / "mark").exists()


def test_with_no_python_to_start_the_batch_is_still_done_and_can_be_stopped(monkeypatch):
    monkeypatch.setattr(sys, "executable", "absent")
    work = Work(cores=2)
    assert spread("Test", lambda item, _: item**2, range(9), work) == [0, 1, 4, 9, 16, 25, 36, 49, 64]
    with pytest.raises(StoppedError):
        spread("Test", lambda item, _: work.stop.set(), range(9), work)
