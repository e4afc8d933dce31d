"""Which commands start their helpers before all else. This must stay quick to import: no numpy, and no pandas."""

from contextlib import AbstractContextManager, nullcontext

from pysolver.solving.running.helpers import standing_by
from pysolver.solving.running.work import Work

TASKS = {"sweep": "pysolver.studies.batch", "analyse": "pysolver.studies.stress"}


def helpers_for(command: str) -> AbstractContextManager[None]:
    return standing_by(TASKS[command], Work().cores) if command in TASKS else nullcontext()
