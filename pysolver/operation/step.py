"""One period's releases, from the water model over that period or over the rest of the season."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from pysolver.errors import NoPlanError
from pysolver.solving.arrays import Array, Index
from pysolver.solving.matrices.matrix import scaled_matrix
from pysolver.solving.matrices.model import Variable, linear
from pysolver.solving.repeated.ranked import RankedLp, distinct_weights
from pysolver.water.answers.decision import demand
from pysolver.water.data.inputs import OF_VERSION_2
from pysolver.water.data.sides import Side
from pysolver.water.methods.fullest_dams import heights
from pysolver.water.model.numbers import Form, water_at_hand
from pysolver.water.model.submodel import SubModel

# With these, a period's flows and storage change only what `_load` puts into the LP that stays loaded.
UNDERSTANDS = OF_VERSION_2


@dataclass(frozen=True, eq=False)
class State:
    """At the start of a period."""

    storage: Array  # by river
    carried: Array  # by canal, so far this year
    worst: Array  # M by crop, so far this year


def yearly_limits(side: Side) -> Array:
    """Each canal may use its Target and its Capacity once a year."""
    return np.asarray(np.minimum(side.capacity, side.network.canal_limits(side.promise_low)))


def worth(side: Side) -> list[float]:
    """SC − AC − TC of each m³ that a canal takes from its river, rounded so that canals that tie are equal."""
    network = side.network
    values = (side.shortage_cost[network.canal_crop] - side.delivery_cost) * side.efficiency[network.canal_river]
    return [float(f"{value:.10g}") for value in values]


def _tied_crops(side: Side) -> list[int]:
    offers = set(zip(worth(side), side.network.canal_crop.tolist(), strict=True))
    count = Counter(value for value, _ in offers)
    return sorted({crop for value, crop in offers if count[value] > 1})


class Step:
    """`side` has one level, the promises held, and a calendar that starts with the period to decide.

    In order of rank: minimum supplies, weighed by Shortage cost; final storage; Z. Among the optima, users who tie
    share a shortage in proportion, the most is delivered now, the most is kept, and as far up the valley as it can be.
    """

    def __init__(self, side: Side) -> None:
        self.side, submodel, network = side, SubModel(side, Form(elastic=True, under_way=True)), side.network
        model, season, wanted = submodel.model, submodel.seasons[0], demand(side, side.promise_low)[0]
        tied, share = [crop for crop in _tied_crops(side) if wanted[crop]], model.variable("share_short")
        for crop in tied:
            model.require(f"tie_{crop}", linear([(season.unmet[0, crop], 1.0), (share, -float(wanted[crop]))]) <= 0)

        def columns_of(variables: Iterable[Variable]) -> Index:
            return np.array([model.column[variable.name] for variable in variables], dtype=np.intp)

        lp, columns = RankedLp(scaled_matrix(model)), submodel.layout.columns
        self.lp, self.carried = lp, columns["carried"][0]
        self.tied = columns["unmet"][0, 0, tied]
        self.tie_rows = np.array([model.row[f"tie_{crop}"] for crop in tied], dtype=np.intp)
        self.least_share = lp.objective((columns_of([share]), -1.0))
        self.allocation, self.storage = (_placed(columns[its]) for its in ("allocation", "storage"))
        self.dams, self.start = list(network.dams), columns_of(season.storage[-1, river] for river in network.dams)
        self.worst_crops, self.worst = list(season.worst), columns_of(season.worst.values())
        self.balance, self.environment = (_placed(submodel.layout.rows[its]) for its in ("balance", "environment"))
        self.missing = columns_of([*season.missing.values(), *season.missing_storage.values()])
        misses = ("missing", side.shortage_cost), ("missing", 1.0), ("missing_storage", 1.0)
        self.least_missing = [lp.objective((columns[kind], -np.asarray(weight))) for kind, weight in misses]
        earned = list(submodel.benefit.items())
        self.benefit = lp.objective((columns_of(variable for variable, _ in earned), [value for _, value in earned]))
        height = np.array(heights(network))
        delivered, stored = columns["allocation"][0, 0], columns["storage"][0, 0]
        self.preferences = [
            lp.objective((delivered, 1.0)),
            *[lp.objective((stored, 1.0))] * bool(network.dams),
            # Weights that all differ leave one answer, so that the same facts give the same releases from any basis.
            lp.objective(
                (stored, 10 * height + distinct_weights(len(stored))), (delivered, distinct_weights(len(delivered)))
            ),
        ]
        self.most_kept = lp.objective((columns["storage"], height))
        self.limits = yearly_limits(side)

    def _load(self, state: State, flow: Array) -> None:
        lp, side = self.lp, self.side.with_flow(flow[None])
        lp.restart()
        lp.bound(self.start, state.storage[self.dams], state.storage[self.dams])
        lp.bound(self.worst, state.worst[self.worst_crops])
        lp.bound(self.carried, *[np.minimum(state.carried, self.limits)] * 2)
        lp.right_side(self.balance[1], water_at_hand(side)[0][self.balance[0]])
        lp.right_side(self.environment[1], side.environment[0][self.environment[0]])

    def _rank(self, objective: Array) -> None:
        if not self.lp.rank(objective):
            raise NoPlanError(
                "The solver cannot work out a period's releases. Look for numbers of very different size."
            )

    def _share_among_ties(self) -> None:
        """The largest share short is made as small as it can be, then the next largest, and so on."""
        lp, unmet, rows = self.lp, self.tied, self.tie_rows
        while len(rows) and lp.values(unmet).any() and lp.maximise(self.least_share) and lp.binding(rows).any():
            settled = lp.binding(rows)
            lp.bound(unmet[settled], high=np.maximum(lp.values(unmet[settled]), 0.0))
            lp.right_side(rows[settled], np.inf)
            unmet, rows = unmet[~settled], rows[~settled]
        lp.bound(unmet, high=np.maximum(lp.values(unmet), 0.0))

    def solve(self, state: State, flow: Array, first: Array | None = None) -> tuple[Array, Array]:
        """The schedule and the storage, by period. With the `first` releases settled, the later ones are for show."""
        if self.side.network.inputs <= UNDERSTANDS:
            return self._solve(state, flow, first)
        return Step(self.side.starting_with(state.storage).with_flow(flow[None]))._solve(state, flow, first)

    def _solve(self, state: State, flow: Array, first: Array | None) -> tuple[Array, Array]:
        lp, (periods, canals) = self.lp, self.allocation[0]
        self._load(state, flow)
        if first is not None:
            lp.bound(self.allocation[1][periods == 0], *[first[canals[periods == 0]]] * 2)
        lp.bound(self.missing, high=0.0)
        if not lp.rank(self.benefit):
            lp.bound(self.missing, high=np.inf)
            for objective in (*self.least_missing, self.benefit):
                self._rank(objective)
        self._share_among_ties()
        for objective in self.preferences if first is None else [self.most_kept]:
            self._rank(objective)
        schedule, storage = np.zeros((len(flow), len(self.limits))), np.zeros_like(flow)
        schedule[self.allocation[0]] = lp.values(self.allocation[1])
        storage[self.storage[0]] = lp.values(self.storage[1])
        calendar = self.side.calendar
        schedule[schedule < 1e-9 * self.side.volume_scale] = 0.0
        return schedule, np.clip(storage, calendar.dead, calendar.capacity)


def _placed(table: Index) -> tuple[tuple[Index, Index], Index]:
    """The periods and items that have a column or a row at the one level, and its position."""
    periods, items = np.nonzero(table[0] >= 0)
    return (periods, items), table[0, periods, items]


def part_of(side: Side, first: int, end: int | None = None) -> Side:
    return replace(side, calendar=side.calendar.part(first, end)).with_flow(side.flow[:, first:end])
