"""One measurement, as JSON: python -m tests.benchmark.measure ENGINE INPUT [SETTING=VALUE ...]

The product runs its real `solve` command. A baseline reads with the same reader, and computes the same outputs.
"""

import contextlib
import functools
import gc
import io
import json
import math
import os
import re
import resource
import sys
import tempfile
import time
from pathlib import Path


def covered(spans):
    """The time during which at least one span was open: threads overlap."""
    total = reached = 0.0
    for start, end in sorted(spans):
        total += max(0.0, end - max(start, reached))
        reached = max(reached, end)
    return total


def record(owner, name, spans, results=None):
    original = getattr(owner, name)

    @functools.wraps(original)
    def timed(*arguments, **options):
        started = time.perf_counter()
        result = original(*arguments, **options)
        spans.append((started, time.perf_counter()))
        if results is not None:
            results.append(result)
        return result

    setattr(owner, name, timed)


def product(source, settings, plain):
    gc.set_threshold(500_000)  # As the entry point does before its imports, which must come first here to be timed.
    import highspy

    from pysolver import __main__, cli  # noqa: F401
    from pysolver.commands import solve
    from pysolver.results import water
    from pysolver.water.fast import head_start

    if plain:
        os.sched_setaffinity(0, list(os.sched_getaffinity(0))[:1])
        head_start.SOME_INTEGERS = math.inf
    engine = []
    solving = []
    checks = []
    outcomes = []
    record(highspy.Highs, "run", engine)
    record(water, "solve_fast", solving, outcomes)
    record(solve, "checked", checks, cases := [])
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        options = [part for setting in settings for part in ("--set", setting)]
        sys.argv[1:] = ["solve", source, "--output", str(Path(folder, "out.xlsm")), *options]
        assert __main__.main() == 0
    ended = time.perf_counter()
    outcome = outcomes[0]
    unit = cases[0].settings.volume_unit
    return {
        "read": checks[0][1] - started,
        "build": covered(solving) - covered(engine),
        "engine": covered(engine),
        "write": ended - solving[0][1],
        "benefit": [solved.answer.value * unit for solved in (outcome.lower, outcome.upper)],
        "proven": not any(answer.timed_out for answer in outcome.answers),
        "gap": max(answer.gap for answer in outcome.answers),
    }


def baseline(engine, source, settings):
    import pysolver
    from tests.benchmark.baseline import Baseline
    from tests.benchmark.district_baseline import DistrictBaseline

    started = time.perf_counter()
    case = pysolver.read(source, dict(setting.split("=") for setting in settings))
    plain = (DistrictBaseline if case.is_district else Baseline)(case, engine)
    read = time.perf_counter()
    answer = plain.solve()
    return {
        "read": read - started,
        "build": time.perf_counter() - read - plain.seconds_solving,
        "engine": plain.seconds_solving,
        "sides": plain.seconds_for_sides,
        "write": 0.0,
        "benefit": answer and answer["benefit"],
        "proven": plain.proven,
    }


if __name__ == "__main__":
    engine, source, *settings = sys.argv[1:]
    if engine.startswith("product"):
        result = product(source, settings, plain=engine != "product")
    else:
        result = baseline(engine, source, settings)
    # getrusage would count what the launching process held at the fork. CBC is a child process.
    own = int(re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[1])
    child = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss if engine == "cbc" else 0
    print(json.dumps(result | {"megabytes": max(own, child) / 1024}))
