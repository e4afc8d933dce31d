"""Replaying one rule after another, and what is kept of each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pysolver.case.allocation_rule import Curve
from pysolver.operation.announcing.board import Board
from pysolver.operation.announcing.track_record import TrackRecord
from pysolver.operation.policies.allocation_rule import AllocationRule, Delivery, delivery_by, following
from pysolver.operation.policies.estimates import Estimator
from pysolver.operation.policies.living import live_through
from pysolver.operation.replay.history import History, history_of
from pysolver.operation.replay.rehearsal import Rehearsal
from pysolver.solving.arrays import Array
from pysolver.solving.running.work import Work


@dataclass(frozen=True, eq=False)
class TriedRule:
    """How one rule did in each year of the record."""

    curves: tuple[Curve, ...]
    benefit: Array
    announced: TrackRecord
    shortfalls: dict[str, Array]  # by what is missed, in words: each operating rule, and each unannounced user's demand

    def to_dict(self) -> dict[str, Any]:
        return {
            "points": [
                {"priority": curve.priority, "available": available, "share": share}
                for curve in self.curves
                for available, share in curve.points
            ],
            "mean_benefit": float(self.benefit.mean()),
            "worst_benefit": float(self.benefit.min()),
            "lowered": self.announced.years_with(self.announced.lowered),
        }


def _shortfalls(history: History) -> dict[str, Array]:
    totals = history.totals
    found = {f"the {rule} of {river}": volumes for (rule, river), volumes in totals.missed.items()}
    announced = {curve.priority for curve in totals.case.curves}
    for name in (user.name for user in totals.case.users if user.priority not in announced):
        supplied = totals.delivered[name] + totals.from_wells[name] + totals.bought[name]
        found[f"the demand of {name}"] = np.maximum(totals.demand[name] - supplied, 0.0)
    return found


class RuleTrier:
    """Replays rules for the Priorities of the rehearsal's case. Each process keeps its own LPs from rule to rule."""

    def __init__(self, rehearsal: Rehearsal) -> None:
        self.rehearsal = rehearsal

    @cached_property
    def _delivery(self) -> Delivery:
        side = self.rehearsal.side
        return delivery_by(Board(side, self.rehearsal.promises, side.network.case.curves))

    def __call__(self, curves: tuple[Curve, ...], work: Work) -> TriedRule:
        rehearsal = self.rehearsal
        board = Board(rehearsal.side, rehearsal.promises, curves)
        operator = following(board, Estimator(rehearsal.side, rehearsal.past), rehearsal.positions, self._delivery)
        course = live_through(operator, rehearsal.seasons, rehearsal.levels, work)
        history = history_of(AllocationRule.name, rehearsal, course)
        assert history.announced
        return TriedRule(curves, np.array(history.benefit), history.announced, _shortfalls(history))
