"""The flow level in force: the one whose range holds this year's flow so far plus a middle estimate of the rest."""

from collections.abc import Sequence

from pysolver.operation.policies.estimates import Estimator, Forecasts
from pysolver.operation.policies.futures import Past, Position
from pysolver.solving.arrays import Array
from pysolver.tolerances import ROUNDING
from pysolver.water.data.sides import Side


class YearTypes:
    """Tells the level in force in each period. `side` has every flow level, at its midpoints."""

    def __init__(self, side: Side, past: Past) -> None:
        self.network = side.network
        self.estimator = Estimator(side, past)
        self.bounds = side.network.case.upper_bounds()
        self.rounding = ROUNDING * side.volume_scale

    @property
    def likeliest(self) -> str:
        """The level at which a record opens. Of two that are as likely, it is the drier."""
        return max(self.network.case.levels_by_flow(), key=lambda level: level.probability).name

    def holding(self, yearly_flow: float) -> str:
        return next(name for name, bound in self.bounds.items() if yearly_flow <= bound + self.rounding)

    def expected(self, so_far: Array, position: Position, forecasts: Forecasts | None = None) -> str:
        """The level that the year is heading for."""
        if len(self.bounds) == 1:
            return next(iter(self.bounds))
        to_come = self.estimator.remainder(so_far, position, forecasts).middle
        return self.holding(float(self.network.surface_flow(so_far)) + to_come)

    def in_force(
        self, flow: Array, position: Position, declared: Sequence[str], opening: str, forecasts: Forecasts | None = None
    ) -> list[str]:
        """Name the level in each period of a year whose flow may be known only so far.

        The year opens at the level `opening`. One that Record has `declared` holds until its next, or the year's end.
        `forecasts` are those of the last period of `flow`.
        """
        names = []
        level = opening
        in_record = ""
        for t in range(len(flow)):
            in_record = (declared[t] if declared else "") or in_record
            if in_record:
                level = in_record
            elif self.network.case.timetable.declares_in(t):
                level = self.expected(flow[: t + 1], position, forecasts if t == len(flow) - 1 else None)
            names.append(level)
        return names
