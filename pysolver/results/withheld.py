"""In an engineer's words: why a user goes short though there is water. Each reason has been shown."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from pysolver.case.rules import AWARD, ENVIRONMENTAL_FLOW, FINAL_STORAGE, LEAST_STORAGE, POWER_PRICE, REQUIRED_FLOW
from pysolver.errors import first_few, with_a_capital
from pysolver.results.figures import with_unit
from pysolver.results.reasons import crop_names, level_names, solved_cases, when_in_words
from pysolver.solving.arrays import Array, Mask
from pysolver.solving.running.work import Work
from pysolver.tolerances import WORTH_SAYING
from pysolver.water.answers.decision import Decision, demand, join, unmet
from pysolver.water.answers.withheld import Limit, Reason, dust_of, withheld
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side
from pysolver.water.fast.shortcuts import FastAttempt
from pysolver.water.methods.causes import (
    CARRY_OVER,
    MINIMUM_SUPPLY,
    PRIORITY,
    SHARING,
    Cause,
    Causes,
    Trials,
    causes_in,
    losers,
)
from pysolver.water.methods.fullest_dams import with_purchases_held
from pysolver.water.methods.three_methods import Outcome, Solved

CAUSE_WORDS = {
    FINAL_STORAGE: "the Final storage of {reservoir}",
    LEAST_STORAGE: "the Least storage of {reservoir}",
    CARRY_OVER: "the Carry-over value of {reservoir}",
    POWER_PRICE: "power at {reservoir}",
    REQUIRED_FLOW: "the Required flow of {river}",
    AWARD: "the Award of {river}",
    ENVIRONMENTAL_FLOW: "the Environmental flow of {river}",
    PRIORITY: "the Priority of {seniors}",
    SHARING: "equal shares",
    MINIMUM_SUPPLY: "the Minimum supply of {protected}",
}
TOO_DEAR = (
    "Delivering water from {river} costs at least as much as the shortage does. Check the costs, or set a "
    "Minimum supply."
)
BAD_TIMING = (
    "The shortage in a worse period cannot be avoided, and the Timing weight lets that period set much of the loss, "
    "so more water in the other periods is not worth its cost. Set Timing weight to 0 to count every shortage alike."
)
OUT_OF_TIME = "The Time limit passed before the causes of the shortages were found."
MOST_REASONS = 6
# Allocations × causes. Beyond this, solving again would take longer than the plan did.
MOST_TO_SOLVE_AGAIN = 30_000


def _owner(limit: Limit) -> str:
    if limit.intake:
        return f"the intake {limit.intake}"
    return f"the well in {limit.river}" if limit.is_a_well else f"the canal from {limit.river}"


def limit_in_words(limit: Limit) -> str:
    return f"{with_a_capital(_owner(limit))} is at its {limit.name}."


def _reason_in_words(reason: Reason) -> str:
    if reason.limit:
        return limit_in_words(reason.limit)
    return TOO_DEAR.format(river=reason.river) if reason.kind == "cost" else BAD_TIMING


def cause_in_words(network: Network, cause: Cause, seniors: str = "", protected: str = "") -> str:
    river = "" if cause.river is None else network.rivers[cause.river].name
    reservoir = network.case.reservoirs_in_words([river])
    return CAUSE_WORDS[cause.name].format(river=river, reservoir=reservoir, seniors=seniors, protected=protected)


def _by_priority(network: Network, users: Mask) -> str:
    """Name some users, each by its Priority's Name if that has one."""
    case = network.case
    chosen = (user for user in case.users if users[network.crop_number[user.name]])
    return first_few(dict.fromkeys(case.name_of(user.priority) or user.name for user in chosen))


def causes_in_words(side: Side, causes: Causes, losing: Mask, user: int) -> str:
    """Name the causes that keep water from a user.

    `losing` are the users who get less without the causes. Empty if one of them favours nobody who does.
    """
    network = side.network
    is_other = np.arange(len(losing)) != user
    seniors = _by_priority(network, losing & (network.crop_rank < network.crop_rank[user]))
    protected = crop_names(network, losing & is_other & side.rules.minimum_supply.any(axis=(0, 1)))
    members = np.any([*network.equal_users.values(), np.zeros_like(losing)], axis=0)
    favours = {PRIORITY: seniors, MINIMUM_SUPPLY: protected, SHARING: crop_names(network, losing & is_other & members)}
    if not all(favours.get(cause.name, True) for cause in causes):
        return ""
    if len(causes) > 1 and all(cause.name == FINAL_STORAGE for cause in causes):
        return (
            "the Final storages of the reservoirs on "
            f"{first_few(network.rivers[cause.river or 0].name for cause in causes)}"
        )
    return " together with ".join(cause_in_words(network, cause, seniors, protected) for cause in causes)


class Constraint(NamedTuple):
    """Something that keeps water from some users. `note` says so in a sentence, and the rest is a row of a table.

    `relief` is the most by which lifting it lowers a season's shortage. It is None where that was not tried.
    """

    name: str
    users: str
    levels: str
    case: str
    relief: float | None
    note: str
    remark: str = ""  # the part of the note that the row leaves out


def _not_given(network: Network, case_name: str, users: Mask, when: str) -> str:
    return f"In the {case_name} case there is water that is not given to {crop_names(network, users)}, {when}."


def _reason_as_a_name(reason: Reason) -> str:
    if reason.kind == "cut":
        return "The limit in Cuts"
    if not (limit := reason.limit):
        return f"The cost of delivery from {reason.river}"
    return f"The {limit.name} of {_owner(limit)}"


def from_the_figures(outcome: Outcome) -> tuple[list[str], list[Constraint]]:
    """Give the warnings, and the constraints. A reason that holds in both cases is given for the bad one."""
    found: dict[Reason, Constraint] = {}
    for name, solved in solved_cases(outcome):
        network = solved.side.network
        for reason, where in withheld(solved.side, solved.point).items():
            users = where.max(axis=(0, 1))
            names = crop_names(network, users)
            when = when_in_words(network, where.max(axis=2))
            if reason.kind == "cut":
                note = f"In the {name} case, Cuts limits the supply to {names}, {when}."
            else:
                note = f"{_not_given(network, name, users, when)} {_reason_in_words(reason)}"
            remark = _reason_in_words(reason) if reason.kind == "cost" else ""
            levels = level_names(network, where)
            found.setdefault(reason, Constraint(_reason_as_a_name(reason), names, levels, name, None, note, remark))
    warnings = [constraint.note for reason, constraint in found.items() if reason.kind == "timing"]
    return list(dict.fromkeys(warnings)), [found[reason] for reason in found if reason.kind != "timing"]


def _shortages(side: Side, decision: Decision) -> Array:
    """What is unmet in a season, by level and user."""
    return np.asarray(unmet(side, decision).sum(axis=1))


def _least_worth_saying(side: Side, decision: Decision) -> Array:
    return np.asarray(np.maximum(WORTH_SAYING * demand(side, decision.promises).sum(axis=1), dust_of(side)))


def _blamed(solved: Solved, is_asked: Mask, work: Work) -> dict[Causes, tuple[Array, Mask]]:
    """What each user would gain at each level without each set of causes, and which users would lose."""
    levels = np.flatnonzero(is_asked.any(axis=1)).tolist()
    side = solved.side.at_levels(levels).with_promises(solved.point.promises)
    decision = join([solved.point.season(k) for k in levels])
    causes = causes_in(side, decision)
    attempt = FastAttempt.starting_now(side.network.case.settings, work)
    trials = Trials(side, causes, lambda eased: with_purchases_held(eased, decision, attempt, totals_only=True))
    if decision.schedule.size * sum(causes.values()) > MOST_TO_SOLVE_AGAIN:
        if not side.network.case.may_miss_final_storage:
            return {}
        trials = trials.of_final_storages_together()
    trials.try_each_alone(work)
    before = _shortages(side, decision)
    least = _least_worth_saying(side, decision)
    gains: dict[Causes, Array] = defaultdict(lambda: np.zeros(is_asked.shape))
    losing: dict[Causes, Mask] = defaultdict(lambda: np.zeros(is_asked.shape[1], dtype=bool))
    for k, user in np.argwhere(is_asked[levels]).tolist():

        def gain(other: Decision, at: tuple[int, int] = (k, user)) -> float:
            gained = float(before[at] - _shortages(side, other)[at])
            return gained if gained > least[at] else 0.0

        for blamed in trials.to_blame(lambda other: gain(other) > 0):
            other = trials.without(blamed)
            if causes_in_words(side, blamed, loses := losers(side, decision, other)[k] > 0, user):
                gains[blamed][levels[k], user] = gain(other)
                losing[blamed] |= loses
    return {blamed: (gained, losing[blamed]) for blamed, gained in gains.items()}


def _cut_by_final_storage(network: Network, blamed: dict[Causes, tuple[Array, Mask]]) -> list[str]:
    """Warn of each Priority that a Final storage cuts, since it stands ahead of every user."""
    case = network.case
    rivers = set[int | None]()
    is_cut = np.zeros(len(network.crops), dtype=bool)
    for causes, (gains, _) in blamed.items():
        if finals := {cause.river for cause in causes if cause.name == FINAL_STORAGE}:
            rivers = rivers | finals
            is_cut = is_cut | gains.any(axis=0)
    if not (rivers and case.may_miss_final_storage):
        return []
    dams = case.reservoirs_in_words(dam.river for dam in case.reservoirs if network.river_number[dam.river] in rivers)
    who = crop_names(network, is_cut)
    if len(network.priorities) > 1 or case.priorities:
        numbers = network.priorities[np.unique(network.crop_rank[is_cut])].tolist()
        who = first_few((case.title_of(None if np.isinf(number) else number) for number in numbers), 100)
    return [
        f"The Final storage of {dams} comes before every user, and reduces the supply to {who}. For a reserve that "
        "gives way to some of them, use a Least storage with a Priority in its place, on Rules."
    ]


def _other_sources(side: Side, causes: Causes, losing: Mask, users: Mask) -> str:
    """Say where a senior could draw instead, if it has a canal from a river that its juniors do not."""
    network = side.network
    of_juniors = np.isin(network.canal_river, network.canal_river[users[network.canal_crop]])
    is_senior = losing & (network.crop_rank < network.crop_rank[users].max())
    others = [network.canals[at] for at in np.flatnonzero(is_senior[network.canal_crop] & ~of_juniors)]
    if Cause(PRIORITY) not in causes or not others:
        return ""
    seniors = first_few(canal.crop for canal in others)
    rivers = first_few(canal.river for canal in others)
    return f"A senior user takes its cheapest source first, although {seniors} can also draw on {rivers}."


def _constraint(side: Side, case_name: str, causes: Causes, gains: Array, losing: Mask) -> Constraint:
    network = side.network
    users = np.asarray(gains.any(axis=0))
    levels = np.asarray(gains.any(axis=1))
    last_served = max(np.flatnonzero(users).tolist(), key=lambda user: network.crop_rank[user])
    cause = causes_in_words(side, causes, losing, last_served)
    relief = float(gains.sum(axis=1).max())
    remark = _other_sources(side, causes, losing, users)
    note = (
        f"{_not_given(network, case_name, users, when_in_words(network, levels))} It is held back for {cause}. "
        f"Without that, a season's shortage would be up to {with_unit(relief, network.case.settings)} smaller. {remark}"
    )
    name = with_a_capital(cause)
    return Constraint(
        name, crop_names(network, users), level_names(network, levels), case_name, relief, note.strip(), remark
    )


def from_solving_again(outcome: Outcome, work: Work) -> tuple[list[str], list[Constraint] | None]:
    """Explain withheld water by solving again with the promises and purchases held, the largest reasons first.

    Gives the warnings, and the constraints, which are None if time ran out. The good case is asked only about users
    who are not short in the bad.
    """
    network = outcome.upper.side.network
    constraints = []
    all_blamed: dict[Causes, tuple[Array, Mask]] = {}
    is_new = np.ones(len(network.crops), dtype=bool)
    for name, solved in solved_cases(outcome):
        side = solved.side
        is_asked = (_shortages(side, solved.point) > _least_worth_saying(side, solved.point)) & is_new
        is_new &= ~is_asked.any(axis=0)
        blamed = _blamed(solved, is_asked, work) if is_asked.any() else {}
        if is_asked.any() and work.is_overdue:  # A trial that was cut short shows nothing.
            return [], None
        for causes, (gains, losing) in blamed.items():
            all_blamed[causes] = gains + all_blamed.get(causes, (0.0,))[0], losing
        for causes in sorted(blamed, key=lambda causes: -blamed[causes][0].sum(axis=1).max())[:MOST_REASONS]:
            constraints.append(_constraint(side, name, causes, *blamed[causes]))
    return _cut_by_final_storage(network, all_blamed), constraints
