"""One period's decisions, from the water model over that period or over the rest of the season."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from pysolver.errors import SolverError
from pysolver.operation.policies.state import Course, Done, Seasons, State, course_in
from pysolver.solving.arrays import Array, Index
from pysolver.solving.matrices.matrix import Matrix, scaled
from pysolver.solving.repeated.even_shares import EvenShares
from pysolver.solving.repeated.ranked import RankedLp, distinct_weights
from pysolver.tolerances import ROUNDING
from pysolver.water.answers.decision import demand
from pysolver.water.data.sides import Side
from pysolver.water.data.worth import tied_users
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.links import Link, Order
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.methods.fullest_dams import heights
from pysolver.water.model.assembly import declared
from pysolver.water.model.filling import ModelNumbers, Stencil
from pysolver.water.model.order import BENEFIT, order_of_things
from pysolver.water.model.problem import shares_of, weights_of
from pysolver.water.parts.canals import ALLOCATION
from pysolver.water.parts.dams import STORAGE
from pysolver.water.parts.users import UNMET

# Among optima, delivering outweighs keeping by the first, and keeping outweighs where it is kept by the second.
FIRST, SECOND = 1e2, 1e3
NOT_WORKED_OUT = "A period's releases could not be worked out"


def _even_shares(
    side: Side, later: tuple[int, ...], matrix: Matrix, unmet: Index
) -> tuple[EvenShares, tuple[Index, ...]]:
    """Say which shortages a step evens out.

    Users who tie share this period's shortage. One to whom its timing is all the same spreads it over time.

    With it come the season, period and crop of each shortage.
    """
    wanted, crops = demand(side, side.promise_high), np.arange(len(side.network.crops))
    is_tied, is_now = tied_users(side)[0], (np.arange(wanted.shape[1]) == 0)[:, None]
    is_spread = (side.calendar.timing_weight == 0) & side.network.case.spreads_shortages & (wanted.shape[1] > 1)
    is_decided = ~np.isin(crops, side.network.promise_crop[list(later)])
    k, _, crop = at = np.nonzero((wanted > 0) & is_decided & (is_spread | (is_tied & is_now)))
    return EvenShares(matrix, unmet[at], wanted[at], np.where(is_tied, -1, crops)[crop] + k * (len(crops) + 1)), at


class LoadedLp:
    """An LP that stays in the solver from step to step, for all declarations of one shape."""

    def __init__(self, model: Declaration, later: tuple[int, ...]) -> None:
        side, self.shape = model.side, model.shape()
        self.stencil = Stencil(model, len(side.levels))
        self.layout = layout = self.stencil.layout
        matrix = scaled(self.stencil.filled(model).matrix, keeps_zeros=True)
        self.even_shares, self.evened = _even_shares(side, later, matrix, layout.columns[UNMET])
        self.lp = lp = RankedLp(self.even_shares.matrix)
        if side.network.equal_users:
            lp.kept.allow_primal()
        self._objectives: dict[str, tuple[Array, Array]] = {}

        height, promises = np.array(heights(side.network)), layout.promises
        delivered, stored = layout.columns[ALLOCATION][0, 0], layout.columns[STORAGE][0, 0]
        # Weights that all differ leave one answer, so that the same facts give the same decisions from any basis.
        self.least_promised = lp.objective(
            (promises, -(1 + distinct_weights(len(promises))) / lp.first.units[promises])
        )
        self.preferred = lp.objective(
            (delivered, FIRST * SECOND + distinct_weights(len(delivered)) / 10),
            (stored, SECOND + height + distinct_weights(len(stored)) / 10),
        )
        self.most_kept = lp.objective((layout.columns[STORAGE], height))

    def objective(self, name: str, weights: Array) -> Array:
        """Scale a link's weights. They are mostly those of the step before."""
        if name not in self._objectives or not np.array_equal(weights, self._objectives[name][0]):
            self._objectives[name] = weights, self.lp.objective_of(weights)
        return self._objectives[name][1]


class Step:
    """Decides one period, and may be asked again with other facts.

    `side` has a level for each future, and a calendar that starts with the period to decide. Its demands are the
    highest that any call will bring. Each future chooses the `later` promises for itself.

    It follows the order of things. Among the optima, the least is promised, shortages are evened out, the most is
    delivered now, the most is kept, and as far up the valley as it can be.
    """

    def __init__(self, side: Side, later: tuple[int, ...] = ()) -> None:
        self.side = side if side.last_promises is not None else side.after(side.promise_high)
        self.later, self.options = later, ModelOptions(elastic=True, under_way=True, own_promises=later)
        self.loaded = LoadedLp(declared(self.side, self.options), later)

    def at(self, state: State, futures: Seasons, first: Course | None = None) -> Side:
        """The side with these facts. `first` is what is done in this period, if that is already decided."""
        side = replace(self.side.holding(state.promises), unit_demand=futures.unit_demand, stocks=state.stocks)
        side = side.under(side.calendar.rulebook.ahead(side.calendar.periods, *state.conditions), futures.flow)
        if side.network.case.lakes and first is not None:
            side = side.with_low_water(side.lake_balance.ahead(side.rules.most, first_ends_at=first.storage[0, 0]))
        if side.network.case.lakes:  # This period's opening storage is known, so its floor is exact.
            floor = side.floor.copy()
            floor[:, 0] = side.lake_balance.after(side.opening_storage).floor[:, 0]
            side = replace(side, floor=floor)
        return side.after(state.last_promises)

    def load(self, side: Side) -> ModelNumbers:
        """Have the parts declare the model of a side from `at`, and put its numbers into the loaded LP."""
        model = declared(side, self.options)
        if model.shape() != self.loaded.shape:
            self.loaded = LoadedLp(model, self.later)
        numbers = self.loaded.stencil.filled(model)
        self.loaded.lp.renew(numbers.matrix)
        self.loaded.even_shares.lift(self.loaded.lp)
        return numbers

    def _hold_this_period(self, first: Course) -> None:
        """Hold this period's decisions, within a little, since they carry another solve's rounding."""
        layout, rounding = self.loaded.layout, ROUNDING * self.side.volume_scale
        held = {ALLOCATION: first.schedule, STORAGE: first.storage}
        held |= {
            table: first.others[table.name] for table in layout.columns if table.in_answer and table.is_decided_now
        }
        for table, values in held.items():
            columns, now = layout.columns[table][0, 0], values[0, 0]
            self.loaded.lp.bound(columns[columns >= 0], now[columns >= 0] - rounding, now[columns >= 0])

    def _rank(self, objective: Array) -> None:
        if not self.loaded.lp.rank(objective, is_feasible=True):
            raise SolverError(NOT_WORKED_OUT)

    def _follow(self, link: Link, weights: Array, is_feasible: bool) -> bool:
        """Make one link as good as it can be, and keep to that. False if nothing is feasible."""
        loaded = self.loaded
        if link.missed and is_feasible and loaded.lp.keeps_at_zero(np.flatnonzero(weights)):
            return True
        # Equal shares lie far from the other links' optima, so the way to them and back to the first link is long.
        if self.side.network.equal_users and (link.place == Order.EQUAL_SHARES or not is_feasible):
            loaded.lp.kept.resume(link.name)
        if shares := shares_of(link, loaded.layout):
            return shares.even_out(loaded.lp, is_feasible)
        return loaded.lp.rank(loaded.objective(link.name, weights), is_feasible=is_feasible)

    def _follow_the_order(self, side: Side, numbers: ModelNumbers) -> None:
        loaded, lp, links = self.loaded, self.loaded.lp, order_of_things(side, self.options)
        weights = {link.name: weights_of(link, loaded.layout, numbers) for link in links}
        # Mostly nothing need be missed, and then one solve does the work of all the first links, which count a miss.
        leading = list(takewhile(lambda link: link.missed, links))
        missed = np.flatnonzero(sum((weights[link.name] for link in leading), np.zeros(loaded.layout.width)))
        first, usual_high = links[len(leading)], lp.high[missed]
        lp.high[missed] = 0.0
        if self._follow(first, weights[first.name], is_feasible=False):
            links = links[len(leading) + 1 :]
        else:
            lp.high[missed] = usual_high
        for link in links:
            is_asked = link.evenly or link.name == BENEFIT or weights[link.name].any()
            if is_asked and not self._follow(link, weights[link.name], is_feasible=True):
                raise SolverError(NOT_WORKED_OUT)
        if side.risk_weight == 1:  # The whole benefit then leaves the good futures open.
            self._rank(loaded.objective("mean", numbers.expected))

    def decide(self, state: State, futures: Seasons) -> Done:
        """Decide what is done now, for a replay."""
        side = self.at(state, futures)
        course = self._solve(side).first_period_of(0)
        return Done(side if side.flow.shape[:2] == (1, 1) else side.season(0).during(0, 1), course)

    def solve(self, state: State, futures: Seasons, first: Course | None = None, for_show: bool = False) -> Course:
        """Decide what is done now, and in each future.

        `first` holds what is done in this period. `for_show` settles the ties of the later periods too.
        """
        return self._solve(self.at(state, futures, first), first, for_show)

    def _solve(self, side: Side, first: Course | None = None, for_show: bool = False) -> Course:
        numbers = self.load(side)
        loaded, lp = self.loaded, self.loaded.lp
        if first is not None:
            self._hold_this_period(first)
        self._follow_the_order(side, numbers)
        if np.delete(side.promise_low < side.promise_high, self.later).any():
            self._rank(loaded.least_promised)
        if len(loaded.even_shares.rows):
            promises = np.clip(lp.values(loaded.layout.promises_by_level), side.promise_low, side.promise_high)
            loaded.even_shares.set_whole(lp, demand(side, promises)[loaded.evened])
            loaded.even_shares.spread(lp)
        if first is None:
            self._rank(loaded.preferred)
        if for_show:
            self._rank(loaded.most_kept)
        course = course_in(loaded.layout, side, lp.values()[: loaded.layout.width])
        if first is not None:  # It was held only within a rounding.
            course.schedule[:, 0] = first.schedule[0, 0]
            course.storage[:, 0] = first.storage[0, 0]
        return course
