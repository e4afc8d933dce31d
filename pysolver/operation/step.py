"""One period's decisions, from the water model over that period or over the rest of the season."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pysolver.errors import SolverError
from pysolver.solving.arrays import Array, Index, at_most_one, look_up
from pysolver.solving.matrices.matrix import Matrix, scaled_matrix
from pysolver.solving.matrices.model import Terms, Variable
from pysolver.solving.repeated.evening import Evening
from pysolver.solving.repeated.ranked import RankedLp, distinct_weights
from pysolver.water.answers.decision import Decision, demand
from pysolver.water.data.inputs import OF_CROP_WATER
from pysolver.water.data.sides import Side
from pysolver.water.data.worth import tied_users
from pysolver.water.methods.chain import RULES_IN_ORDER, ranks_of_columns
from pysolver.water.methods.fullest_dams import heights
from pysolver.water.model.layout import demand_entries
from pysolver.water.model.numbers import Form, demand_coefficients, water_at_hand
from pysolver.water.model.submodel import SubModel

# With these, a period's facts change only what `load` puts into the LP that stays loaded.
UNDERSTANDS = OF_CROP_WATER
# Among optima, delivering outweighs keeping by the first, and keeping outweighs where it is kept by the second.
FIRST, SECOND = 1e2, 1e3


@dataclass(frozen=True, eq=False)
class State:
    """At the start of a period."""

    storage: Array  # by river
    carried: Array  # by canal, so far this year
    worst: Array  # M by crop, so far this year
    returning: Array  # by period from now and by river: what is still on its way back
    promises: Array  # NaN where it is not yet decided
    last_promises: Array  # those of the year before


class Seasons(NamedTuple):
    """The years of a record, or the futures of a step."""

    flow: Array  # by season, period and river
    unit_demand: Array  # by season, period and crop

    @property
    def now(self) -> int:
        """Of a year so far."""
        return int(self.flow.shape[1]) - 1


class Course(NamedTuple):
    """What is done in each of some seasons."""

    schedule: Array  # by season, period and canal
    storage: Array  # by season, period and river
    promises: Array  # by season and promise


def with_nothing_bought(side: Side, course: Course) -> Decision:
    schedule, nothing = course.schedule, np.zeros((len(course.schedule), len(side.network.alternatives)))
    return Decision(course.promises, schedule, nothing, nothing, 0 * side.network.per_crop(schedule), course.storage)


def yearly_limits(side: Side) -> Array:
    """Each canal may use its Target and its Capacity once a year."""
    return np.asarray(np.minimum(side.capacity, side.network.target_limits(side.promise_high)))


def _within_the_limits(side: Side, state: State) -> Array:
    """What has been carried so far is rounded or a guess, and must not by itself break a yearly limit.

    `side` holds the promises that are decided.
    """
    network = side.network
    carried = np.minimum(state.carried, yearly_limits(side))
    if not network.intakes:
        return np.asarray(carried)
    taken, most = network.per_intake(carried * side.withdrawal), np.array([row.capacity for row in network.intakes])
    return np.asarray(carried * look_up(at_most_one(most, taken), network.canal_intake, 1))


def _evening(side: Side, later: tuple[int, ...], matrix: Matrix, unmet: Index) -> tuple[Evening, tuple[Index, ...]]:
    """Users who tie share this period's shortage. One to whom its timing is all the same spreads it over time.

    With it come the season, period and crop of each shortage.
    """
    wanted, crops = demand(side, side.promise_high), np.arange(len(side.network.crops))
    is_tied, is_now = tied_users(side)[0], (np.arange(wanted.shape[1]) == 0)[:, None]
    is_spread = (side.calendar.timing_weight == 0) & side.network.case.spreads_shortages & (wanted.shape[1] > 1)
    is_decided = ~np.isin(crops, side.network.promise_crop[list(later)])
    k, _, crop = at = np.nonzero((wanted > 0) & is_decided & (is_spread | (is_tied & is_now)))
    return Evening(matrix, unmet[at], wanted[at], np.where(is_tied, -1, crops)[crop] + k * (len(crops) + 1)), at


def _placed(table: Index) -> tuple[tuple[Index, ...], Index]:
    """The seasons, periods and items that have a column or a row, and its position."""
    return (at := np.nonzero(table >= 0)), table[at]


class Step:
    """`side` has a level for each future, and a calendar that starts with the period to decide. Its demands are the
    highest that any call will bring. Each future chooses the `later` promises for itself.

    In order of rank: minimum supplies, by Priority and then weighed by Shortage cost; Required flow; Final storage;
    Least storage; each Priority; Z. Among the optima, the least is promised, shortages are evened out, the most is
    delivered now, the most is kept, and as far up the valley as it can be.
    """

    def __init__(self, side: Side, later: tuple[int, ...] = ()) -> None:
        side = side if side.last_promises is not None else side.after(side.promise_high)
        submodel = SubModel(side, Form(elastic=True, under_way=True, own_promises=later))
        self.side, self.later, self.layout, network = side, later, submodel.layout, side.network
        model, columns, rows = submodel.model, self.layout.columns, self.layout.rows

        def columns_of(variables: Iterable[Variable]) -> Index:
            return np.array([model.column[variable.name] for variable in variables], dtype=np.intp)

        def earning(terms: Terms, rank: int | None = None) -> Array:
            its = columns_of(variable for variable, _ in terms)
            return lp.objective((its, [value for _, value in terms] * np.where(ranks[its] == rank, 1, rank is None)))

        self.evening, self.evened = _evening(side, later, scaled_matrix(model), columns["unmet"])
        self.lp = lp = RankedLp(self.evening.matrix)
        self.allocation, self.storage = (_placed(columns[its]) for its in ("allocation", "storage"))
        self.balance, self.environment, self.worst = map(
            _placed, (rows["balance"], rows["environment"], columns["worst"])
        )
        self.last_promises, self.dams = _placed(columns["last_promises"]), list(network.dams)
        self.start = np.array([columns_of(its.storage[-1, river] for river in self.dams) for its in submodel.seasons])
        self.land = np.array([at for name, at in model.row.items() if name.startswith("land_")], dtype=np.intp)
        self.demands = {kind: lp.entries(*its) for kind, its in demand_entries(side, self.layout).items()}
        self.loaded_demand = side.unit_demand

        self.missing = np.concatenate([columns[kind][columns[kind] >= 0] for kind in ("missing", *RULES_IN_ORDER)])
        crop_rank, ranks = network.crop_rank * side.is_ranked, ranks_of_columns(side, self.layout, len(model.variables))
        in_turn = range(crop_rank.max() + 1)
        misses = [("missing", (crop_rank == at) * its) for at in in_turn for its in (side.shortage_cost[0], 1.0)]
        objectives = (lp.objective((columns[kind], -its)) for kind, its in misses + [(k, 1.0) for k in RULES_IN_ORDER])
        self.least_missing = [objective for objective in objectives if objective.any()]
        self.benefits = [earning(submodel.expected, at) for at in in_turn[:-1]] + [
            earning(list(submodel.benefit.items()))
        ]
        self.benefits += [earning(submodel.expected)] * (side.risk_weight == 1)

        height, promises = np.array(heights(network)), self.layout.promises
        delivered, stored = columns["allocation"][0, 0], columns["storage"][0, 0]
        # Weights that all differ leave one answer, so that the same facts give the same decisions from any basis.
        self.least_promised = lp.objective(
            (promises, -(1 + distinct_weights(len(promises))) / lp.first.units[promises])
        )
        self.preferred = lp.objective(
            (delivered, FIRST * SECOND + distinct_weights(len(delivered)) / 10),
            (stored, SECOND + height + distinct_weights(len(stored)) / 10),
        )
        self.most_kept = lp.objective((columns["storage"], height))

    def at(self, state: State, futures: Seasons) -> Side:
        side, returning = self.side, np.zeros_like(futures.flow[0])
        returning[: len(state.returning)] = state.returning[: len(returning)]
        calendar = replace(side.calendar, initial=state.storage, returning=returning)
        side = replace(side.holding(state.promises), calendar=calendar, unit_demand=futures.unit_demand)
        return side.with_flow(futures.flow).after(state.last_promises)

    def load(self, state: State, futures: Seasons) -> Side:
        lp, side = self.lp, self.at(state, futures)
        lp.restart()
        self.evening.lift(lp)
        lp.bound(self.start, state.storage[self.dams], state.storage[self.dams])
        lp.bound(self.worst[1], state.worst[self.worst[0][1]])
        lp.bound(self.layout.columns["carried"], *[_within_the_limits(side, state)] * 2)
        lp.bound(self.layout.promises_by_level, side.promise_low, side.promise_high)
        lp.bound(self.last_promises[1], *[state.last_promises[self.last_promises[0][1]]] * 2)
        lp.right_side(self.balance[1], water_at_hand(side)[self.balance[0]])
        lp.right_side(self.environment[1], side.environment[self.environment[0]])
        if len(self.land):  # What was really planted may be more than there is land for.
            least = side.promise_low[len(side.network.canals) :]
            areas = [max(its.area, least[list(its.fields)].sum()) for its in side.network.land_limits]
            lp.right_side(self.land, np.resize(areas, len(self.land)))
        if not np.array_equal(futures.unit_demand, self.loaded_demand):
            for kind, values in demand_coefficients(side).items():
                lp.set_entries(self.demands[kind], values)
            self.loaded_demand = futures.unit_demand
        return side

    def _hold_this_period(self, placed: tuple[tuple[Index, ...], Index], values: Array) -> None:
        """Within a hair, since the values carry another solve's rounding."""
        (_, periods, items), columns = placed
        held, hair = values[items[periods == 0]], 1e-9 * self.side.volume_scale
        self.lp.bound(columns[periods == 0], held - hair, held)

    def _rank(self, objective: Array) -> None:
        if not self.lp.rank(objective, is_feasible=True):
            raise SolverError("A period's releases could not be worked out")

    def solve(self, state: State, futures: Seasons, first: Course | None = None, for_show: bool = False) -> Course:
        """`first` holds this period's releases and storages. `for_show` settles the ties of the later periods too."""
        is_understood = self.side.network.inputs <= UNDERSTANDS
        step = self if is_understood else Step(self.at(state, futures), self.later)
        return step._solve(state, futures, first, for_show)

    def _solve(self, state: State, futures: Seasons, first: Course | None, for_show: bool) -> Course:
        lp, side = self.lp, self.load(state, futures)
        if first is not None:
            self._hold_this_period(self.allocation, first.schedule[0, 0])
            self._hold_this_period(self.storage, first.storage[0, 0])
        lp.bound(self.missing, high=0.0)
        objectives = self.benefits[1:]
        if not lp.rank(self.benefits[0]):
            lp.bound(self.missing, high=np.inf)
            objectives = self.least_missing + self.benefits
        if np.delete(side.promise_low < side.promise_high, self.later).any():
            objectives = [*objectives, self.least_promised]
        for objective in objectives:
            self._rank(objective)
        if len(self.evening.rows):
            self.evening.set_whole(lp, demand(side, self._promises(side))[self.evened])
            self.evening.spread(lp)
        for objective in [self.preferred] * (first is None) + [self.most_kept] * for_show:
            self._rank(objective)

        schedule, storage = np.zeros((*futures.flow.shape[:2], len(state.carried))), np.zeros_like(futures.flow)
        schedule[self.allocation[0]] = lp.values(self.allocation[1])
        storage[self.storage[0]] = lp.values(self.storage[1])
        schedule[schedule < 1e-9 * side.volume_scale] = 0.0
        return Course(schedule, np.clip(storage, side.calendar.dead, side.calendar.most), self._promises(side))

    def _promises(self, side: Side) -> Array:
        return np.clip(self.lp.values(self.layout.promises_by_level), side.promise_low, side.promise_high)
