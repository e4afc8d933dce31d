"""How often, how long and how deeply a supply fails, after Hashimoto, Stedinger and Loucks (1982)."""

from dataclasses import dataclass

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.tolerances import NEGLIGIBLE


@dataclass(frozen=True)
class Failure:
    """A run of periods that fail. `first` and `last` are each a year and a period."""

    first: tuple[int, int]
    last: tuple[int, int]
    periods: int
    unmet: float
    demand: float
    worst_share: float


@dataclass(frozen=True)
class Service:
    """How well one user was served through a record. Every figure is None for a user with no demand."""

    reliability: float | None
    annual_reliability: float | None
    volume_reliability: float | None
    resilience: float | None
    vulnerability: float | None


def failures(unmet: Array, demand: Array) -> list[Failure]:
    """Find the runs of periods that fail, from figures by year and period.

    A run goes on across years, and across periods with no demand.
    """
    when = np.argwhere(demand > 0)
    short = unmet[*when.T]
    wanted = demand[*when.T]
    edges = np.flatnonzero(np.diff(short > NEGLIGIBLE * wanted, prepend=False, append=False)).reshape(-1, 2)
    return [
        Failure(
            tuple(when[start].tolist()),
            tuple(when[end - 1].tolist()),
            end - start,
            float(short[start:end].sum()),
            float(wanted[start:end].sum()),
            float((short[start:end] / wanted[start:end]).max()),
        )
        for start, end in edges.tolist()
    ]


def service(unmet: Array, demand: Array) -> Service:
    """Measure how well a user is served, from figures by year and period.

    A year with no demand is neither met nor missed.
    """
    if not demand.any():
        return Service(None, None, None, None, None)
    runs = failures(unmet, demand)
    if not runs:
        return Service(1.0, 1.0, 1.0, None, None)
    failed = (unmet > NEGLIGIBLE * demand) & (demand > 0)
    return Service(
        reliability=float(1 - failed[demand > 0].mean()),
        annual_reliability=float(1 - failed[demand.any(axis=1)].any(axis=1).mean()),
        volume_reliability=float(1 - sum(run.unmet for run in runs) / demand.sum()),
        resilience=len(runs) / int(failed.sum()),
        vulnerability=float(np.mean([run.worst_share for run in runs])),
    )
