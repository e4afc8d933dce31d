"""Batches that are spread over other processes."""

import importlib
import os
import subprocess
import sys
import time

import pytest

from pysolver.commands import COMMANDS
from pysolver.solving.running.helpers import spread, standing_by
from pysolver.solving.running.work import StoppedError, Work
from pysolver.studies.early_helpers import TASKS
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
    with standing_by("json", work.cores):
        assert spread("Test", lambda item, _: item**2, range(9), work) == [0, 1, 4, 9, 16, 25, 36, 49, 64]
    with pytest.raises(StoppedError):
        spread("Test", lambda item, _: work.stop.set(), range(9), work)


@pytest.fixture
def started(monkeypatch):
    processes, start = [], subprocess.Popen
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setattr(
        subprocess, "Popen", lambda *given, **how: processes.append(start(*given, **how)) or processes[-1]
    )
    return processes


def test_a_helper_that_stands_by_takes_part_in_even_a_short_batch(started, tmp_path):
    items = [(number, tmp_path / "mark", os.getpid(), False) for number in range(3)]
    with standing_by(__name__, cores=2):
        assert len(started) == 1
        numbers, workers = zip(*spread("Test", whose, items, Work(cores=2)), strict=True)
    assert (numbers, len(set(workers)), len(started)) == ((0, 1, 2), 2, 1)


def test_helpers_that_were_not_needed_end_with_the_command_even_if_it_fails(started):
    with pytest.raises(StoppedError), standing_by("json", cores=3):
        raise StoppedError
    assert [process.poll() is None for process in started] == [False, False]


def test_helpers_can_start_before_the_slow_imports():
    script = "import sys, pysolver.__main__; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert "pysolver.solving.running.helpers" in loaded
    assert "numpy" not in loaded
    assert all(command in COMMANDS and importlib.import_module(module) for command, module in TASKS.items())
