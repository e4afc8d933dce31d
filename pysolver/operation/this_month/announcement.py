"""Today's announcement under an allocation rule, for This month and for Report."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.operation.announcing.board import Board
from pysolver.operation.announcing.bulletin import Available, Bulletin
from pysolver.operation.announcing.needs import announcing_periods, check_the_estimates
from pysolver.operation.policies.estimates import Estimator, Forecasts
from pysolver.operation.policies.policy import Situation
from pysolver.operation.policies.state import State
from pysolver.operation.this_month.today import Today
from pysolver.records.record import Record
from pysolver.solving.arrays import Array

# The chance that more flows than in each remainder of the outlook.
REMAINDERS = {"Dry": 0.9, "Middle": 0.5, "Wet": 0.1}


class Estimate(NamedTuple):
    """The Available water under one remainder, and each curve's value there."""

    name: str
    chance: float
    available: Available
    shares: tuple[float, ...]


class Allotment(NamedTuple):
    """What the announced share means to one Priority or user, from the first announcement to the year's end."""

    name: str
    share: float
    entitlement: float
    delivered: float
    depth: float | None  # in mm over the entitled area, if it has only fields

    @property
    def volume(self) -> float:
        return self.share * self.entitlement


@dataclass(frozen=True, eq=False)
class Announcement:
    """What the board says in one period."""

    case: Case
    period: int
    board: Board
    before: State  # the meeting
    after: State
    bulletin: Bulletin
    cautious: Estimate
    outlook: list[Estimate]
    source: str  # of the estimates, in words
    by_priority: list[Allotment]  # one for each curve
    by_user: list[Allotment]  # of the announced users, in the user's order

    @property
    def is_due(self) -> bool:
        return self.case.timetable.announces_in(self.period)

    @property
    def accounts_are_open(self) -> bool:
        return self.period >= self.case.timetable.first_announcement


def _typed_shares(case: Case) -> dict[float, float]:
    """The Announced on Priorities, by Priority."""
    return {row.number: row.announced for row in case.priorities if row.announced is not None}


def _every_share_is_typed(case: Case) -> bool:
    return _typed_shares(case).keys() >= {curve.priority for curve in case.curves}


def check_for_today(today: Today, record: Record) -> None:
    """Report a record that is too short for today's announcement, or for the earlier ones where they are needed."""
    case = today.case
    periods = [t for t in announcing_periods(case) if t <= today.now]
    if _every_share_is_typed(case):
        periods = [t for t in periods if t == today.now]
    gauged = [river for river in case.rivers if river.own_flow is None and river.name not in case.aquifers]
    if all(river.forecast for river in gauged):
        periods = [t for t in periods if t < today.now]
    check_the_estimates(record, [(today.year, t) for t in periods], today.faults)
    if any(river.forecast for river in gauged) and (today.year, today.now) in record.forecasts:
        found = f"a forecast for {record.when(today.year, today.now)}, and a Forecast on Rivers"
        today.faults.warn(record.whole, found, "that on Rivers is used")


def what_the_rule_supplies(today: Today, situation: Situation) -> list[str]:
    """Say which of today's facts are blank, and so are what the rule would have done."""
    case = today.case
    timetable = case.timetable
    blanks = []
    if today.now != timetable.first_announcement and not _every_share_is_typed(case):
        blanks.append("Announced (on Priorities)")
    canals = (canal for canal in case.canals if canal.river not in case.aquifers)
    if today.now > timetable.first_announcement and any(canal.delivered_so_far is None for canal in canals):
        blanks.append("Delivered so far (on Canals)")
    network = situation.side.network
    timings = today.timings(network)[len(network.canals) :]
    for field, timing in zip(network.fields, timings, strict=True):
        if (
            timing == "planted"
            and field.planted is None
            and field.area.low < field.area.high
            and not field.is_perennial
        ):
            blanks.append("Planted (on Fields)")
    text = f"Where {first_few(blanks, last='or')} is blank, the figure is what the rule would have led to."
    return [text] if blanks and not today.replayed else []


def _as_typed(board: Board, state: State, earlier: State) -> State:
    """Join what is typed with what the rule did `earlier`. An area that is still to be decided is NaN."""
    network = board.side.network
    typed = _typed_shares(network.case)
    bulletin = earlier.bulletin or board.opening_bulletin()
    shares = tuple(typed.get(curve.priority, share) for curve, share in zip(board.curves, bulletin.shares, strict=True))
    is_planted = [False] * len(network.canals) + [field.planted is not None for field in network.fields]
    promises = np.where(is_planted, state.promises, earlier.promises)
    return replace(
        state, promises=promises, last_promises=earlier.last_promises, bulletin=replace(bulletin, shares=shares)
    )


def _allotment(board: Board, name: str, users: list[int], share: float, delivered: Array) -> Allotment:
    network = board.side.network
    entitlement = float(board.accounts.entitlement[users].sum())
    area = float(board.accounts.entitled[users].sum()) if network.is_field[users].all() else 0.0
    depth = share * entitlement * network.case.settings.volume_unit / (10 * area) if area else None
    return Allotment(name, share, entitlement, float(delivered[users].sum()), depth)


def _allotments(board: Board, state: State, now: int) -> tuple[list[Allotment], list[Allotment]]:
    """List what is allotted to each announced Priority, and to each of their users."""
    assert state.bulletin
    network = board.side.network
    case = network.case
    delivered = network.surface_per_crop(board.delivered(state, now))
    by_priority = []
    by_user = []
    for curve, share in zip(board.curves, state.bulletin.shares, strict=True):
        members = {user.name: network.crop_number[user.name] for user in case.users if user.priority == curve.priority}
        by_priority.append(_allotment(board, case.heading_of(curve.priority), [*members.values()], share, delivered))
        by_user += [_allotment(board, name, [number], share, delivered) for name, number in members.items()]
    return by_priority, by_user


def _source(situation: Situation, forecasts: Forecasts, estimator: Estimator) -> str:
    network = situation.side.network
    typed = first_few(network.rivers[river].name for river in forecasts if not network.is_aquifer[river])
    if not typed and situation.so_far.now in situation.position.forecasts:
        return "the forecast in Record"
    if not typed:
        return estimator.basis
    others = (river for at, river in enumerate(network.rivers) if at not in forecasts and not network.is_aquifer[at])
    has_others = any(river.own_flow is None for river in others)
    return f"the Forecast for {typed}" + (f", and otherwise from {estimator.basis}" if has_others else "")


def announce(situation: Situation, earlier: State, forecasts: Forecasts) -> Announcement:
    """Let the board meet on today's facts. `earlier` are those that the rule would have left."""
    case = situation.side.network.case
    so_far = situation.so_far
    board = Board(situation.side, situation.planned, case.curves)
    estimator = Estimator(situation.side, situation.past)
    remainder = estimator.remainder(so_far.flow[0], situation.position, forecasts)
    before = _as_typed(board, situation.state, earlier)
    state = board.meet(before, so_far, remainder)
    assert state.bulletin
    cautious = board.available(state, so_far, remainder)

    def estimate(name: str, chance: float) -> Estimate:
        available = cautious._replace(to_come=remainder.exceeded(chance))
        return Estimate(name, chance, available, board.curves_at(available))

    by_priority, by_user = _allotments(board, state, so_far.now)
    return Announcement(
        case=case,
        period=so_far.now,
        board=board,
        before=before,
        after=state,
        bulletin=state.bulletin,
        cautious=estimate("Cautious", case.settings.exceedance),
        outlook=[estimate(name, chance) for name, chance in REMAINDERS.items()],
        source=_source(situation, forecasts, estimator),
        by_priority=by_priority,
        by_user=by_user,
    )
