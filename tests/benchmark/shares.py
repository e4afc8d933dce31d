"""Where one command's time goes on one core, as JSON: python -m tests.benchmark.shares COMMAND INPUT"""

import contextlib
import gc
import io
import json
import sys
import time

from tests.benchmark.measure import covered, record


def shares(arguments):
    gc.set_threshold(500_000)
    started = time.perf_counter()
    import highspy

    from pysolver import cli
    from pysolver.solving.engines import highs
    from pysolver.water.model.submodel import SubModel

    imported = time.perf_counter()
    engine = []
    milps = []
    builds = []
    record(highspy.Highs, "run", engine)
    record(highs, "run", milps)
    record(SubModel, "__init__", builds)
    sys.argv[1:] = [*arguments, "--json"]
    with contextlib.redirect_stdout(io.StringIO()):
        assert cli.main() == 0
    seconds = {"imports": imported - started, "PuLP": covered(builds), "MILPs": covered(milps)}
    seconds["warm LPs"] = covered(milps + engine) - covered(milps)
    seconds["the rest"] = time.perf_counter() - started - sum(seconds.values())
    return {f"{name} (s)": spent for name, spent in seconds.items()} | {
        "models built": len(builds),
        "MILPs": len(milps),
    }


if __name__ == "__main__":
    print(json.dumps(shares(sys.argv[1:])))
