"""Timing a fresh process, and printing the figures."""

import compileall
import json
import os
import subprocess
import sys
import time
from statistics import median

from tests.helpers import ROOT

PHASES = ("start-up", "read", "build", "engine", "write")
ONE_CORE = ("taskset", "-c", "0")


def checked_out(commit, folder):
    if not (folder / commit).exists():
        (folder / commit).mkdir()
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "x"], cwd=folder / commit, input=archive, check=True)
        compileall.compile_dir(folder / commit / "pysolver", quiet=1)
    return folder / commit


def timed(*command, folder=ROOT, prefix=()):
    started, environment = time.perf_counter(), os.environ | {"PYTHONPATH": str(folder)}  # For its helpers too.
    output = subprocess.run(
        [*prefix, sys.executable, *map(str, command)], cwd=folder, env=environment, capture_output=True, check=True
    ).stdout
    return time.perf_counter() - started, output


def with_memory(*arguments, folder):
    """The seconds that a command takes, and the peak megabytes of its largest process."""
    report_peak = (
        "import resource, subprocess, sys;"
        "subprocess.run([sys.executable, '-m', 'pysolver', *sys.argv[1:]], capture_output=True, check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    )
    seconds, output = timed("-c", report_peak, *arguments, folder=folder)
    return seconds, float(output)


def measure(engine, source, *settings):
    seconds, output = timed("-m", "tests.benchmark.measure", engine, source, *settings)
    result = json.loads(output)
    return result | {
        "total": seconds,
        "solve": result["build"] + result["engine"],
        "start-up": seconds - sum(result[phase] for phase in PHASES[1:]),
    }


def middle(runs, key):
    return median(run[key] for run in runs)


def table(*rows):
    for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
    print(flush=True)
