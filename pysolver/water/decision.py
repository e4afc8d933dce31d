"""One side's answer, what it earns, and the check that it obeys the model. No solver takes part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pysolver.solving.solver import Array
from pysolver.water.sides import Side

# Volumes may miss a constraint by this share of a typical target.
TOLERANCE = 1e-5


@dataclass(frozen=True, eq=False)
class Decision:
    targets: Array  # q_ij
    allocation: Array  # A_kij
    bought: Array  # y_kjl
    used: Array  # W_kjl

    @property
    def shortage(self) -> Array:
        """S = q − A."""
        return self.targets - self.allocation

    def season(self, k: int) -> "Decision":
        only = slice(k, k + 1)
        return Decision(self.targets, self.allocation[only], self.bought[only], self.used[only])


def join(seasons: Sequence[Decision]) -> Decision:
    return Decision(
        seasons[0].targets,
        np.vstack([season.allocation for season in seasons]),
        np.vstack([season.bought for season in seasons]),
        np.vstack([season.used for season in seasons]),
    )


def unmet(side: Side, decision: Decision) -> Array:
    """U_kj = Σ_i S_kij − Σ_l W_kjl."""
    return side.network.per_crop(decision.shortage) - side.network.alternatives_per_crop(decision.used)


def allowed_unmet(side: Side, targets: Array) -> Array:
    """(1 − m_j) Σ_i q_ij."""
    return (1 - side.minimum_supply) * side.network.per_crop(targets)


def season_benefits(side: Side, decision: Decision) -> Array:
    """What the decision earns at each level, should that level occur."""
    paid_for = np.maximum(decision.used, side.block * decision.bought)
    costs = (
        decision.allocation @ side.delivery_cost + paid_for @ side.price + unmet(side, decision) @ side.shortage_cost
    )
    return np.asarray(side.benefit[side.network.canal_crop] @ decision.targets - costs)


def expected_benefit(side: Side, decision: Decision) -> float:
    return float(side.probability @ season_benefits(side, decision))


def tail_mean(side: Side, outcomes: Array) -> float:
    """The mean of the worst α share of outcomes (CVaR)."""
    order = np.argsort(outcomes)
    reached = np.minimum(np.cumsum(side.probability[order]), side.risk_tail)
    return float(np.diff(reached, prepend=0.0) @ outcomes[order] / side.risk_tail)


def weigh(side: Side, outcomes: Array) -> float:
    """Z = (1 − w) × the expected outcome + w × the tail's mean."""
    counted = np.where(side.probability > 0, outcomes, 0.0)
    expected = float(side.probability @ counted)
    if not side.risk_weight or not np.isfinite(expected):
        return expected
    return (1 - side.risk_weight) * expected + side.risk_weight * tail_mean(side, counted)


def objective(side: Side, decision: Decision) -> float:
    return weigh(side, season_benefits(side, decision))


def violations(side: Side, decision: Decision) -> list[str]:
    """The families of constraints that the decision breaks, tested as the model states them."""
    left_unmet = unmet(side, decision)
    excess = {
        "target": np.maximum(side.target_low - decision.targets, decision.targets - side.target_high),
        "shortage": np.maximum(-decision.shortage, -decision.allocation),
        "unmet": -left_unmet,
        "flow": side.network.per_river(decision.allocation) - side.deliverable,
        "canal": decision.allocation - side.allocation_high,
        "nesting": side.allocation_low - decision.allocation,
        "supply": np.maximum(decision.used - side.supply * decision.bought, -decision.used),
        "minimum": left_unmet - allowed_unmet(side, decision.targets),
    }
    limit = TOLERANCE * max(side.volume_scale, 1e-2 * float(side.target_high.max(initial=0.0)))
    broken = [name for name, amounts in excess.items() if not np.all(amounts <= limit)]
    bought = decision.bought
    if not np.all(((bought == 0) | (bought == 1)) & (side.bought_low <= bought) & (bought <= side.bought_high)):
        broken.append("purchase")
    return broken


def with_best_use(side: Side, targets: Array, allocation: Array, bought: Array) -> Decision:
    """Fill each crop's shortage from what is bought: first what is paid for anyway, then by the meter, cheapest first.

    Metered water is taken while it is cheaper than the shortage, or while the minimum supply needs it.
    A purchase that ends up unused is dropped.
    """
    network = side.network
    short = np.maximum(network.per_crop(targets - allocation), 0.0)
    allowed = allowed_unmet(side, targets)
    available = side.supply * bought
    used = np.zeros_like(available)
    for crop, alternatives in enumerate(network.alternatives_of_crop):
        left = short[:, crop]
        cheapest_first = sorted(alternatives, key=lambda alternative: side.price[alternative])
        for alternative in cheapest_first:
            used[:, alternative] = np.minimum(left, np.minimum(available[:, alternative], side.block[alternative]))
            left = left - used[:, alternative]
        for alternative in cheapest_first:
            wanted = left if side.price[alternative] < side.shortage_cost[crop] else np.maximum(left - allowed[crop], 0)
            metered = np.minimum(wanted, available[:, alternative] - used[:, alternative])
            used[:, alternative] += metered
            left = left - metered
    idle = used <= 1e-9 * side.volume_scale
    return Decision(targets, allocation, np.where(idle, side.bought_low, bought), np.where(idle, 0.0, used))


def squeezed(side: Side, wish: Decision | None) -> Decision | None:
    """A plan to fall back on: `wish`, or else the lowest targets, cut down in proportion until it fits this side."""
    network = side.network
    targets = side.target_low if wish is None else np.clip(wish.targets, side.target_low, side.target_high)
    wanted = targets if wish is None else np.minimum(wish.allocation, targets)
    extra = np.maximum(np.minimum(wanted, side.allocation_high) - side.allocation_low, 0.0)
    room = np.maximum(side.deliverable - network.per_river(side.allocation_low), 0.0)
    asked = network.per_river(extra)
    share = np.divide(room, asked, out=np.ones_like(room), where=asked > room)
    allocation = side.allocation_low + extra * share[:, network.canal_river]
    kept = side.bought_low if wish is None else np.clip(wish.bought, side.bought_low, side.bought_high)
    for bought in (kept, side.bought_high):
        decision = with_best_use(side, targets, allocation, bought)
        if not violations(side, decision):
            return decision
    return None


def with_paying_purchases(side: Side, decision: Decision) -> Decision:
    """Greedily add the purchases that cost less than the shortage that they cover."""
    bought, left = decision.bought.copy(), np.maximum(unmet(side, decision), 0.0)
    levels = np.arange(len(left))
    for crop, offered in enumerate(side.network.alternatives_of_crop):
        for _ in offered:
            covers = np.minimum(
                left[:, [crop]], side.supply[offered] * (side.bought_high[:, offered] - bought[:, offered])
            )
            gains = side.shortage_cost[crop] * covers - side.price[offered] * np.maximum(covers, side.block[offered])
            best = gains.argmax(axis=1)
            pays = gains[levels, best] > 0
            bought[levels[pays], np.array(offered)[best[pays]]] = 1.0
            left[pays, crop] -= covers[levels, best][pays]
    return with_best_use(side, decision.targets, decision.allocation, bought)


def nested_below(side: Side, upper: Decision) -> Side:
    """The lower side solved second: the same targets, S ≥ S_upper and y ≥ y_upper."""
    ceiling = np.minimum(side.allocation_high, upper.allocation)
    return replace(side.with_targets(upper.targets), allocation_high=ceiling, bought_low=upper.bought)


def nested_above(side: Side, lower: Decision) -> Side:
    """The upper side solved second: the same targets, S ≤ S_lower and y ≤ y_lower."""
    # Keeping a metered source open costs the lower side nothing, so it counts as bought there.
    open_sources = np.maximum(lower.bought, side.network.metered)
    return replace(side.with_targets(lower.targets), allocation_low=lower.allocation, bought_high=open_sources)
