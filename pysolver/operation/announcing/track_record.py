"""What an allocation rule announced through the years of a record, and whether it kept its word."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pysolver.case.water import Case
from pysolver.operation.announcing.bulletin import Bulletin
from pysolver.solving.arrays import Array, Mask


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """The announcements of some whole years. The last axis of each array but `available` runs over the curves."""

    case: Case
    years: list[str]
    shares: Array  # in force, by year and period
    available: Array  # by year and period; NaN where nothing is announced
    lowered: Mask  # by year
    not_honoured: Mask  # by year

    @classmethod
    def of(cls, case: Case, years: list[str], bulletins: Sequence[Bulletin]) -> "TrackRecord":
        shape = len(years), len(case.periods), -1
        available = [bulletin.available.total if bulletin.available else np.nan for bulletin in bulletins]
        return cls(
            case,
            years,
            shares=np.reshape([bulletin.shares for bulletin in bulletins], shape),
            available=np.reshape(available, shape[:2]),
            lowered=np.asarray(np.reshape([bulletin.lowered for bulletin in bulletins], shape).any(axis=1)),
            not_honoured=np.asarray(np.reshape([bulletin.not_honoured for bulletin in bulletins], shape).any(axis=1)),
        )

    @property
    def final(self) -> Array:
        return self.shares[:, -1]

    def years_with(self, marks: Mask) -> list[str]:
        """Name the years in which any curve is marked."""
        return [self.years[year] for year in np.flatnonzero(marks.any(axis=1))]

    def broken_promises(self) -> list[dict[str, Any]]:
        found = np.argwhere(self.not_honoured).tolist()
        return [{"year": self.years[year], "priority": self.case.curves[at].priority} for year, at in found]

    def to_dict(self) -> dict[str, Any]:
        announcements = [
            {
                "year": self.years[year],
                "period": self.case.periods[t].name,
                "priority": curve.priority,
                "available": float(self.available[year, t]),
                "share": float(self.shares[year, t, at]),
            }
            for year, t in np.argwhere(~np.isnan(self.available)).tolist()
            for at, curve in enumerate(self.case.curves)
        ]
        return {
            "announcements": announcements,
            "lowered": self.years_with(self.lowered),
            "not_honoured": self.broken_promises(),
        }
