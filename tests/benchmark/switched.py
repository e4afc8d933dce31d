"""The seconds that one command takes, imports apart: python -m tests.benchmark.switched SHORTCUT COMMAND INPUT ...

That shortcut is switched off. With "none", this runs on any commit's pysolver.
"""

import contextlib
import gc
import importlib
import io
import json
import pkgutil
import sys
import time

FAST = "pysolver.water.fast"
PLAIN = object()
# What is replaced, and by what. PLAIN takes a method off FastAttempt.
SWITCHES = {
    "none": {},
    "useless purchases": {f"{FAST}.shortcuts:FastAttempt.narrowed": PLAIN},
    "one model for many sides": {f"{FAST}.shortcuts:FastAttempt.problem": PLAIN},
    "the search for purchases": {f"{FAST}.shortcuts:FastAttempt.proven_seasons": PLAIN},
    "Newton's method for λ": {f"{FAST}.shortcuts:FastAttempt.highest_satisfaction": PLAIN},
    "a head start": {f"{FAST}.shortcuts:FastAttempt.head_start": PLAIN},
    "HiGHS options": {"pysolver.solving.engines:highs.OPTIONS": {"output_flag": False, "threads": 1}},
    "HiGHS options for a small search": {
        "pysolver.solving.engines:highs.WITH_FEW": {},
        "pysolver.water.methods:one_milp.FEW_INTEGERS": -1,
    },
    "HiGHS options for a proof": {"pysolver.solving.engines:highs.TO_PROVE": {}},
    "warm starts from a similar year": {
        "pysolver.solving.engines.highs:KeptLp.resume": lambda self, name: None,
        "pysolver.solving.engines.highs:KeptLp.allow_primal": lambda self: None,
    },
    "live numbers": {"pysolver.water.model.live:LiveModel.follow": lambda self, side: False},
    "known optima": {"pysolver.operation.policies:step_model.LARGEST": 0},
    "one solve for equal points": {"pysolver.commands.what_if.crisp_figures": id},
    "seniors who do not compete": {"pysolver.solving.repeated:chain.LONG_CHAIN": 10**9},
    "interior point for many ties": {"pysolver.solving.repeated:even_shares.MANY_AMOUNTS": 10**9},
    "helper processes": {"pysolver.solving.running:helpers.MOST_HELPERS": 0},
    "threads": {"pysolver.solving.running.work:Work.map": lambda self, task, items: list(map(task, items))},
}


def import_everything():
    """A command imports some of its modules only when it runs, which must not count as its time."""
    import pysolver

    for module in pkgutil.walk_packages(pysolver.__path__, "pysolver."):
        importlib.import_module(module.name)


def switch_off(name):
    for place, value in SWITCHES[name].items():
        owner, _, attribute = place.rpartition(".")
        delattr(pkgutil.resolve_name(owner), attribute)
        if value is not PLAIN:
            setattr(pkgutil.resolve_name(owner), attribute, value)


if __name__ == "__main__":
    gc.set_threshold(500_000)
    import_everything()
    from pysolver import __main__

    switch_off(sys.argv.pop(1))
    started = time.perf_counter()
    with contextlib.redirect_stdout(printed := io.StringIO()):
        assert __main__.main() == 0
    print(json.dumps([time.perf_counter() - started, "time limit" in printed.getvalue()]))
