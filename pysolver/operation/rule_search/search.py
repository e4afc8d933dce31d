"""The search itself: a coarse grid over the family, and then ever smaller steps from the best rule for each aim."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from pysolver.case.allocation_rule import Curve
from pysolver.operation.rule_search.family import Family, Stretch
from pysolver.operation.rule_search.trying import TriedRule
from pysolver.solving.arrays import Array
from pysolver.tolerances import DUST

Curves = tuple[Curve, ...]

WIDTHS = (1.25, 2.1, 3.6)
# A later grid is tried only for an aim that has found no rule that qualifies.
GRIDS_OF_CAUTION = ((0.2, 0.42, 0.75), (1.2, 2.0), (3.5, 7.0))
# In each round: the change of caution, and the factor on the width.
STEPS = ((0.11, 1.3), (0.055, 1.14))
# Benefits that agree to so many digits are a tie, so that the solver's rounding decides nothing.
DIGITS = 8
# The weight of the worst year, beside the mean year, in the search for a balance of the two.
WEIGHT_OF_THE_WORST = 0.25
WHOLE_RECORD = slice(None)


def rounded(benefit: float) -> float:
    return float(f"{benefit:.{DIGITS}g}")


def mean_first(benefit: Array) -> tuple[float, float]:
    return rounded(float(benefit.mean())), rounded(float(benefit.min()))


def worst_first(benefit: Array) -> tuple[float, float]:
    return rounded(float(benefit.min())), rounded(float(benefit.mean()))


def balance_first(benefit: Array) -> tuple[float, float]:
    """Leads to the middle of the trade-off, where a little of the mean year often buys a much softer worst year."""
    mean, worst = mean_first(benefit)
    return rounded(mean + WEIGHT_OF_THE_WORST * worst), mean


@dataclass(frozen=True, eq=False)
class Yardstick:
    """Says whether a rule qualifies. It may miss no more of anything than announcing `nothing` does."""

    nothing: TriedRule
    volume_scale: float

    def harms(self, rule: TriedRule, years: slice = WHOLE_RECORD) -> dict[str, float]:
        """Find what the rule misses more of, and by how much in all."""
        found = {}
        for what, volumes in rule.shortfalls.items():
            more = float((volumes - self.nothing.shortfalls.get(what, 0.0))[years].sum())
            if more > DUST * self.volume_scale:
                found[what] = more
        return found

    def qualifies(self, rule: TriedRule, years: slice = WHOLE_RECORD) -> bool:
        return not rule.announced.not_honoured[years].any() and not self.harms(rule, years)

    def distance(self, rule: TriedRule) -> tuple[int, int]:
        """Rank a rule by how far it is from qualifying: by its kinds of fault, and then by its broken promises."""
        broken = int(rule.announced.not_honoured.sum())
        return bool(broken) + len(self.harms(rule)), broken


@dataclass
class Aim:
    """One thing that the search looks for. It sees only its own years, and only the rules that it has asked for."""

    score: Callable[[Array], tuple[float, float]]
    years: slice
    asked: list[Stretch] = field(default_factory=list)


class Search:
    """Decides which rules to try next, from those that were `tried`."""

    def __init__(self, family: Family, yardstick: Yardstick, tried: dict[Curves, TriedRule], year_count: int) -> None:
        self.family = family
        self.yardstick = yardstick
        self.tried = tried
        half = year_count // 2
        self.on_halves = [Aim(mean_first, slice(half)), Aim(mean_first, slice(half, None))]
        on_the_whole = [Aim(score, WHOLE_RECORD) for score in (mean_first, worst_first, balance_first)]
        self.aims = [*on_the_whole, *self.on_halves]

    def _asked(self) -> list[Curves]:
        """The rules that any aim has asked for, each once and in the order of asking."""
        return list(dict.fromkeys(self.family.curves(stretch) for aim in self.aims for stretch in aim.asked))

    def candidates(self) -> list[TriedRule]:
        return [self.tried[curves] for curves in self._asked() if curves in self.tried]

    def best(self, aim: Aim) -> Stretch | None:
        scores = {}
        for stretch in aim.asked:
            rule = self.tried.get(self.family.curves(stretch))
            if rule and self.yardstick.qualifies(rule, aim.years):
                scores[stretch] = aim.score(rule.benefit[aim.years])
        return max(scores, key=scores.__getitem__, default=None)

    def _untried(self) -> list[Curves]:
        return [curves for curves in self._asked() if curves not in self.tried]

    def run(self, try_all: Callable[[Sequence[Curves]], None]) -> None:
        """`try_all` replays some rules, and adds them to `tried`."""
        for cautions in GRIDS_OF_CAUTION:
            for aim in (aim for aim in self.aims if not self.best(aim)):
                aim.asked += itertools.starmap(Stretch, itertools.product(cautions, WIDTHS))
            try_all(self._untried())
        for change, factor in STEPS:
            for aim in self.aims:
                if best := self.best(aim):
                    aim.asked += [best._replace(caution=best.caution + sign * change) for sign in (-1, 1)]
            try_all(self._untried())
            for aim in self.aims:
                if best := self.best(aim):
                    aim.asked += [best._replace(width=best.width * factor**sign) for sign in (-1, 1)]
            try_all(self._untried())


def beats(rule: TriedRule, other: TriedRule) -> bool:
    """Whether a rule is no worse on the mean and the worst year, and better on at least one of them."""
    gains = np.subtract(mean_first(rule.benefit), mean_first(other.benefit))
    return bool(gains.min() >= 0 and gains.max() > 0)


def unbeaten(rules: Iterable[TriedRule]) -> list[TriedRule]:
    """Keep the rules that none beats on both the mean and the worst year, the best mean first."""
    kept: list[TriedRule] = []
    for rule in sorted(rules, key=lambda rule: mean_first(rule.benefit), reverse=True):
        if not kept or worst_first(rule.benefit)[0] > worst_first(kept[-1].benefit)[0]:
            kept.append(rule)
    return kept


def spread_over(rules: Sequence[TriedRule], most: int) -> list[TriedRule]:
    """Of some unbeaten rules, take the first, the last, and those between that add most to the choice.

    A rule adds its gain in the mean year over the next one taken, times its gain in the worst year over the one before.
    So a rule that is hardly better than a neighbour on either count is left out.
    """
    if len(rules) <= most:
        return list(rules)
    means, worsts = np.array([mean_first(rule.benefit) for rule in rules]).T
    chosen = [0, len(rules) - 1]
    while len(chosen) < most:
        gains = {
            at: (means[at] - means[after]) * (worsts[at] - worsts[before])
            for before, after in itertools.pairwise(chosen)
            for at in range(before + 1, after)
        }
        chosen = sorted([*chosen, max(gains, key=gains.__getitem__)])
    return [rules[at] for at in chosen]
