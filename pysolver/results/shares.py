"""What share of its demand each Priority gets from the rivers, what to announce, and what is owed downstream."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pysolver.case.rules import REQUIRED_FLOW
from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.results.district import CASE_NAMES, by_period
from pysolver.results.reasons import solved_cases
from pysolver.results.withheld import limit_in_words
from pysolver.solving.arrays import Array, Mask
from pysolver.tolerances import ROUNDING, WORTH_SAYING
from pysolver.water.answers.decision import Decision, demand, entitled_demand, outflow
from pysolver.water.answers.withheld import is_cut, limits_reached
from pysolver.water.data.sides import Side
from pysolver.water.methods.three_methods import Outcome, Solved
from pysolver.water.parts.canals import carried_so_far

SHARE_COLUMNS = ["case", "level", "priority", "name", "share", "announce", "lowest", "highest"]


@dataclass(frozen=True)
class Behind:
    """A member of an equal Priority that gets less than is announced, and why."""

    crop: str
    share: float
    because: str


@dataclass(frozen=True)
class Share:
    """What rivers deliver to one Priority in a season, as a share of its demand. It is None where there is no demand.

    Only an equal Priority has a figure to `announce`. By period, that runs from `lowest` to `highest`.
    """

    priority: float | None
    name: str | None
    share: float | None
    announce: float | None = None
    lowest: float | None = None
    highest: float | None = None
    behind: tuple[Behind, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {"priority": self.priority, "name": self.name, "share": self.share, "announce": self.announce}


def percent(share: float) -> str:
    """Word a share for a sentence, to a tenth of a point."""
    return f"{share * 100:.1f}".removesuffix(".0") + "%"


def _why_behind(side: Side, decision: Decision, user: int, periods: Mask) -> str:
    """Name what holds a member below the others in these periods, from the decision's own figures."""
    network = side.network
    reached = limits_reached(side, decision, carried_so_far(side))
    is_at_its_cut = is_cut(side, decision)[0, :, user]
    canals = [canal for canal in network.canals_of_crop[user] if not network.is_well[canal]]
    reasons = ["It has a cut of its own."] if is_at_its_cut[periods].any() else []
    periods = periods & ~is_at_its_cut
    reasons += [limit_in_words(limit) for at in canals for limit, when in reached[at].items() if when[0, periods].any()]
    has_room = [at for at in canals if not any(when[0, periods].all() for when in reached[at].values())]
    if periods.any() and not canals:
        reasons.append("It has no canal.")
    elif periods.any() and has_room:
        reasons.append(f"No more can reach it from {first_few(network.canals[at].river for at in has_room)}.")
    return " ".join(dict.fromkeys(reasons))


def _equal_share(side: Side, decision: Decision, priority: float, wanted: Array, delivered: Array) -> Share:
    """In each period, the figure to announce is what the best served member gets of its entitled demand."""
    network = side.network
    case = side.network.case
    entitled = entitled_demand(side, decision.promises)[0] * (wanted > 0)
    met = np.divide(delivered, entitled, out=np.zeros_like(wanted), where=wanted > 0)
    by_period = np.minimum(met.max(axis=1, keepdims=True), 1.0)
    lacking = np.minimum(by_period * entitled, wanted) - delivered
    in_season = by_period[wanted.any(axis=1)]
    behind = tuple(
        Behind(
            user.name, float(delivered[:, at].sum() / entitled[:, at].sum()), _why_behind(side, decision, at, is_less)
        )
        for user, at in zip(case.users, network.numbers_of(case.users), strict=True)
        if (is_less := lacking[:, at] > WORTH_SAYING * wanted[:, at]).any()
    )
    share = float(delivered.sum() / wanted.sum())
    announce = float((by_period * entitled).sum() / entitled.sum())
    lowest = float(in_season.min())
    highest = float(in_season.max())
    return Share(priority, case.name_of(priority) or None, share, announce, lowest, highest, behind)


def shares_in(season: Side, decision: Decision) -> list[Share]:
    """Each Priority's share at one level, the first first."""
    network = season.network
    shares = []
    wanted = demand(season, decision.promises)[0]
    delivered = network.surface_per_crop(decision.schedule)[0]
    for rank, number in enumerate(network.priorities.tolist()):
        counts = (network.crop_rank == rank) & (wanted > ROUNDING * season.volume_scale)
        priority = None if np.isinf(number) else number
        name = network.case.name_of(number) or None
        if not counts.any():
            shares.append(Share(priority, name, None))
        elif number in network.equal_users:
            shares.append(_equal_share(season, decision, number, wanted * counts, delivered * counts))
        else:
            shares.append(Share(priority, name, float(delivered[counts].sum() / wanted[counts].sum())))
    return shares


def _by_level(solved: Solved) -> dict[str, list[Share]]:
    case = solved.side.network.case
    number = solved.side.network.level_number
    seasons = {level.name: number[level.name] for level in case.levels}
    return {level: shares_in(solved.side.season(k), solved.point.season(k)) for level, k in seasons.items()}


def _owed(solved: Solved) -> dict[str, Array]:
    return {"owed": solved.side.owed, "passed": np.maximum(outflow(solved.side, solved.point), 0.0)}


def share_tables(case: Case, outcome: Outcome) -> dict[str, pd.DataFrame]:
    """Make the plan's tables of shares, and of what is owed at each Required flow."""
    rows = [
        [name, level, *(getattr(share, column) for column in SHARE_COLUMNS[2:])]
        for name, solved in zip(CASE_NAMES, outcome.cases, strict=True)
        if solved
        for level, shares in _by_level(solved).items()
        for share in shares
    ]
    owing = {rule.river for rule in case.rules if rule.name == REQUIRED_FLOW}
    rivers = [river for river in case.rivers if river.name in owing]
    numbers = outcome.upper.side.network.numbers_of(rivers)
    return {
        "shares": pd.DataFrame(rows, columns=SHARE_COLUMNS),
        "owed": by_period(outcome, {"river": [river.name for river in rivers]}, numbers, _owed),
    }


def members_behind(outcome: Outcome) -> list[str]:
    """Name each member that gets less than its Priority is told, where it does worst."""
    worst: dict[str, tuple[float, str]] = {}
    for name, solved in solved_cases(outcome) if outcome.upper.side.network.equal_users else ():
        for level, shares in _by_level(solved).items():
            for share, member in [(one, member) for one in shares for member in one.behind]:
                announced = share.announce or 0.0
                group = share.name or "its Priority"
                text = (
                    f"{member.crop} does not always get what is announced to {group}. At flow level {level} in the "
                    f"{name} case it gets {percent(member.share)}, against {percent(announced)}. {member.because}"
                )
                if member.crop not in worst or announced - member.share > worst[member.crop][0] + WORTH_SAYING:
                    worst[member.crop] = announced - member.share, text
    return [text for _, text in worst.values()]
