"""LR fuzzy intervals, and Theorem A.1, which turns one into a crisp number at a possibility level."""

import math
from dataclasses import dataclass
from typing import Literal

Shape = Literal["linear", "quadratic"]
Measure = Literal["possibility", "necessity"]
Pair = tuple[float, float]


def reach(level: float, shape: Shape) -> float:
    """L*(t) = R*(t): the share of a spread over which membership is at least `level`."""
    return 1 - level if shape == "linear" else math.sqrt(1 - level)


def _membership(distance: float, spread: float, shape: Shape) -> float:
    """L = R, at a distance outside the core."""
    if distance <= 0:
        return 1.0
    if distance >= spread:
        return 0.0
    return 1 - distance / spread if shape == "linear" else 1 - (distance / spread) ** 2


@dataclass(frozen=True)
class Fuzzy:
    """A value that is fully possible from `low` to `high` (its core), and fades out over the two spreads."""

    low: float
    high: float
    left: float = 0.0
    right: float = 0.0

    def __post_init__(self) -> None:
        if not (self.low <= self.high and self.left >= 0 and self.right >= 0):
            raise ValueError(f"a fuzzy interval needs low ≤ high and spreads of 0 or more, not {self}")

    def __neg__(self) -> "Fuzzy":
        return Fuzzy(-self.high, -self.low, self.right, self.left)

    def __sub__(self, other: "Fuzzy") -> "Fuzzy":
        return Fuzzy(self.low - other.high, self.high - other.low, self.left + other.right, self.right + other.left)

    def cut(self, level: float, shape: Shape) -> Pair:
        """The values whose membership is at least `level`."""
        share = reach(level, shape)
        return self.low - self.left * share, self.high + self.right * share

    def largest(self, level: float, measure: Measure, shape: Shape) -> float:
        """The largest x for which the event `value ≥ x` has at least this possibility or necessity."""
        return self.cut(level, shape)[1] if measure == "possibility" else self.cut(1 - level, shape)[0]

    def smallest(self, level: float, measure: Measure, shape: Shape) -> float:
        """The smallest x for which the event `value ≤ x` has at least this possibility or necessity."""
        return self.cut(level, shape)[0] if measure == "possibility" else self.cut(1 - level, shape)[1]

    def possibility_at_least(self, threshold: float, shape: Shape) -> float:
        """Pos(value ≥ threshold)."""
        return _membership(threshold - self.high, self.right, shape)

    def necessity_at_least(self, threshold: float, shape: Shape) -> float:
        """Nec(value ≥ threshold) = 1 − Pos(value < threshold)."""
        if threshold <= self.low - self.left:
            return 1.0
        return 1 - _membership(self.low - threshold, self.left, shape)


def with_default_spread(low: float, high: float, left: float | None, right: float | None, share: float) -> Fuzzy:
    """A blank spread is `share` of the end that it hangs on."""
    return Fuzzy(low, high, share * abs(low) if left is None else left, share * abs(high) if right is None else right)
