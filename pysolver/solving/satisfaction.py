"""Zimmermann's step (Problem A.4): the highest satisfaction λ, and the best plan at that λ.

    maximise λ   such that   Z ≥ f⁻ + λ (f⁺ − f⁻)   and the flexible bounds, tightened by λ, hold.

As λ rises the goal rises and the best Z falls, so the answer is where they meet. Hold a plan's integers and stretch λ
(an LP); then look for a better plan at that λ (a MILP in Z, far easier than one in λ). When there is none, λ is proven,
and the plan is already the best at that λ. The MILP in λ is needed only when feasibility, not the goal, stops λ.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

from pysolver.case.settings import Settings
from pysolver.errors import refusal
from pysolver.solving.running.attempt import Attempt, relative_gap
from pysolver.tolerances import NEGLIGIBLE, ROUNDING, SMALLEST_STEP

Point = TypeVar("Point")
AttemptKind = TypeVar("AttemptKind", bound=Attempt, contravariant=True)


@dataclass(frozen=True)
class Answer(Generic[Point]):
    """A checked point, its Z, and a proven upper bound on Z."""

    point: Point
    value: float
    bound: float
    timed_out: bool = False

    @property
    def gap(self) -> float:
        return relative_gap(self.value, self.bound)


@dataclass(frozen=True)
class Aspiration:
    """The benefits at which the satisfaction is 0 and 1."""

    low: float
    high: float

    @property
    def rounding(self) -> float:
        return ROUNDING * max(abs(self.low), abs(self.high))

    def goal(self, degree: float) -> float:
        return self.low + degree * (self.high - self.low)

    def is_missed_by(self, value: float) -> bool:
        """Whether a value is below f⁻, where the satisfaction is 0 (Eq. A.18)."""
        return value < self.low - self.rounding

    def sides_below(self, lower: float, upper: float) -> tuple[str, ...]:
        """Name the sides whose value is below f⁻."""
        return tuple(side for side, value in (("upper", upper), ("lower", lower)) if self.is_missed_by(value))


def missed_aspiration(sides: Iterable[str]) -> list[str]:
    return [
        f"The {side} sub-problem cannot reach the least aspiration, so its satisfaction is 0. Its best plan is shown."
        for side in sides
    ]


def ordered_aspiration(low: float, high: float, settings: Settings, money: float) -> Aspiration:
    """Make the aspiration from its two ends.

    `money` converts Z to what the user typed. Computed ends cross only within the gap; a typed end may be wrong.
    """
    typed = (settings.aspiration_low, settings.aspiration_high) != (None, None)
    if typed and relative_gap(high, low) > NEGLIGIBLE:
        ends = sorted((low * money, high * money), reverse=True)
        found = f"aspirations from {ends[0]:,.6g} down to {ends[1]:,.6g}, one typed and one computed"
        raise refusal("Settings", "", found, "Aspiration low at or below Aspiration high; type both, or neither")
    return Aspiration(low if high - low > ROUNDING * abs(high) else high, high)


class Flexible(Protocol[Point, AttemptKind]):
    """A sub-model whose flexible bounds tighten as λ goes from 0 to 1."""

    def best_at(self, degree: float, attempt: AttemptKind, known: Point | None) -> Answer[Point]:
        """The highest Z at this λ. `known` is feasible there."""

    def stretch(
        self, aspiration: Aspiration, cap: float, attempt: AttemptKind, held: Point | None
    ) -> tuple[float, Answer[Point]] | None:
        """The highest λ up to `cap` that meets the goal, with the integers of `held`, if given; or None."""


def satisfy(
    model: Flexible[Point, AttemptKind],
    loosest: Answer[Point],
    aspiration: Aspiration,
    cap: float,
    attempt: AttemptKind,
) -> tuple[float, Answer[Point]]:
    """The highest λ in [0, cap] and the best answer there, starting from the best answer at λ = 0."""
    degree = 0.0
    best = loosest
    while degree < cap and not aspiration.is_missed_by(best.value):
        stretched = model.stretch(aspiration, cap, attempt, best.point)
        if stretched is None and attempt.seconds_left <= 0:
            return degree, replace(best, timed_out=True)
        reached, held = stretched or (degree, best)
        if relative_gap(held.value, best.bound) <= max(attempt.gap, 10 * ROUNDING) and _on_goal(
            held, reached, aspiration
        ):
            # The bound proven at a lower λ still holds here.
            return reached, replace(held, bound=best.bound, timed_out=best.timed_out)
        stuck = reached < degree + SMALLEST_STEP
        if stuck and _on_goal(best, degree, aspiration):
            break
        if stuck:
            search = attempt.portion(0.6)
            unproven = degree, replace(best, timed_out=True)
            reached, held = model.stretch(aspiration, cap, search, None) or (
                unproven if search.seconds_left <= 0 else (degree, best)
            )
        found = model.best_at(reached, attempt.portion(0.6), held.point)
        timed_out = found.timed_out or best.timed_out or held.timed_out
        degree = reached
        best = replace(found, bound=min(found.bound, best.bound), timed_out=timed_out)
        if stuck:
            break
    return degree, best


def _on_goal(answer: Answer[Point], degree: float, aspiration: Aspiration) -> bool:
    """Whether the goal is what stops λ from rising."""
    slack = 10 * aspiration.rounding + 10 * SMALLEST_STEP * (aspiration.high - aspiration.low)
    return aspiration.high > aspiration.low and answer.value <= aspiration.goal(degree) + slack
