"""The seconds that the standard policy takes through a record, and what it delivers. This runs on b7e0b7f too."""

import gc
import json
import sys
import time
from pathlib import Path

import pysolver
from pysolver.reading.faults import Faults
from pysolver.reading.inputs import open_path
from pysolver.records.table import checked_record
from pysolver.solving.running.work import Work

try:
    from pysolver.commands.catalogue import COMMANDS
    from pysolver.operation.policies.standard import Standard
    from pysolver.operation.replay.rehearsal import Rehearsal, planned
except ImportError:
    from pysolver.operation.rehearsal import Rehearsal, planned

    from pysolver.commands import COMMANDS

    Standard = None

gc.set_threshold(500_000)
case = pysolver.read(sys.argv[1])
draft = COMMANDS["replay"].read(open_path(Path(sys.argv[1])))
record = checked_record(draft, case.settings, Faults())
rehearsal = Rehearsal.of(planned(case, record, Work()), record)
policy = rehearsal.prepared(Standard, Work()) if Standard else "standard"
seconds = []
for _ in range(3):
    started = time.perf_counter()
    course = rehearsal.course(policy, Work())
    seconds.append(time.perf_counter() - started)
print(json.dumps([min(seconds), course.schedule.sum()]))
