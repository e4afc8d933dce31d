"""What every method gives, for the water model and the general program alike: two sides, each with its answer."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

from pysolver.case.fuzzy import Pair
from pysolver.solving.satisfaction import Answer, Aspiration, Point

Side = TypeVar("Side")


@dataclass(frozen=True, eq=False)
class SolvedSide(Generic[Side, Point]):
    """A side with its answer."""

    side: Side
    answer: Answer[Point]

    @property
    def point(self) -> Point:
        return self.answer.point


@dataclass(frozen=True, eq=False)
class TwoSides(Generic[Side, Point]):
    """The lower and the upper side of a method, solved.

    `supporting` are the other solves on which the result rests. Their gaps count too. Under the fuzzy method,
    `loosest` holds the lower and the upper side as they stand at λ = 0, before their flexible bounds tighten.
    """

    lower: SolvedSide[Side, Point]
    upper: SolvedSide[Side, Point]
    satisfaction: Pair | None = None
    aspiration: Aspiration | None = None
    supporting: list[Answer[Point]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    loosest: tuple[Side, Side] | None = None
    below_aspiration: tuple[str, ...] = ()  # the sides that cannot reach even the least aspiration

    @property
    def answers(self) -> list[Answer[Point]]:
        return [self.lower.answer, self.upper.answer, *self.supporting]
