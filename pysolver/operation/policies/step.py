"""One period's decisions, from the water model over that period or over the rest of the season."""

import numpy as np

from pysolver.operation.policies.conditions import Conditions
from pysolver.operation.policies.loaded_lp import LoadedLp
from pysolver.operation.policies.state import Course, Done, Seasons, State, course_in
from pysolver.operation.policies.step_model import StepModel
from pysolver.solving.arrays import Array
from pysolver.tolerances import ROUNDING
from pysolver.water.answers.decision import demand
from pysolver.water.data.rulebook import InForce
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.model.assembly import declared
from pysolver.water.model.filling import ModelNumbers
from pysolver.water.parts.canals import ALLOCATION
from pysolver.water.parts.dams import STORAGE


class Step:
    """Decides one period, and may be asked again with other facts.

    `side` has a level for each future, and a calendar that starts with the period to decide. Its demands are the
    highest that any call will bring. Each future chooses the `later` promises for itself.

    It follows the order of things. Among the optima, the least is promised, shortages are evened out, the most is
    delivered now, the most is kept, and as far up the valley as it can be.
    """

    def __init__(self, side: Side, later: tuple[int, ...] = ()) -> None:
        self.side = side if side.knows_last_year else side.after(side.promise_high)
        self.later = later
        self.options = ModelOptions(elastic=True, under_way=True, own_promises=later)
        self.loaded = LoadedLp(self.side, declared(self.side, self.options), later)
        self._named = side.network.case.conditions
        # By the level and the stages that hold, as far as some rule names them.
        self._rules: dict[Conditions, InForce] = {}
        self._models: dict[int, StepModel] = {}  # by the identity of those rules

    def _rules_under(self, conditions: Conditions) -> InForce:
        if conditions.level not in self._named:
            conditions = Conditions("", conditions.stages)
        if conditions not in self._rules:
            calendar = self.side.calendar
            self._rules[conditions] = self.side.in_force(calendar.rulebook.ahead(calendar.periods, *conditions))
        return self._rules[conditions]

    def at(self, state: State, futures: Seasons, first: Course | None = None) -> Side:
        """The side with these facts. `first` is what is done in this period, if that is already decided."""
        side = self.side.holding(state.promises).changed(
            unit_demand=futures.unit_demand,
            stocks=state.stocks,
            rules=self._rules_under(state.conditions),
            last_promises=state.last_promises if self.side.knows_last_year else None,
        )
        if state.bulletin:
            side = side.changed(limits=state.bulletin.limits[None, None])
        side = side.with_flow(futures.flow).with_lift_at(side.opening_storage)
        if side.network.case.lakes and first is not None:
            side = side.with_low_water(side.lake_balance.ahead(side.rules.most, first_ends_at=first.storage[0, 0]))
        if side.network.case.lakes:  # This period's opening storage is known, so its floor is exact.
            floor = side.floor.copy()
            floor[:, 0] = side.lake_balance.after(side.opening_storage).floor[:, 0]
            side = side.changed(floor=floor)
        return side

    def _model_of(self, side: Side) -> StepModel:
        """Bring the model up to date with a side from `at`. The parts declare it anew only if they must."""
        model = self._models.get(id(side.rules))
        if model is None or not model.follow(side):
            model = self._models[id(side.rules)] = StepModel(side, self.options, self.loaded)
        self.loaded = model.loaded
        return model

    def load(self, side: Side) -> ModelNumbers:
        """Put the numbers of a side from `at` into the loaded LP, and return what its variables earn."""
        live = self._model_of(side).live
        self.loaded.take(live)
        return live.numbers

    def _hold_this_period(self, first: Course) -> None:
        """Hold this period's decisions, within a little, since they carry another solve's rounding."""
        layout = self.loaded.layout
        rounding = ROUNDING * self.side.volume_scale
        held = {ALLOCATION: first.schedule, STORAGE: first.storage}
        held |= {
            table: first.others[table.name] for table in layout.columns if table.in_answer and table.is_decided_now
        }
        for table, values in held.items():
            columns = layout.columns[table][0, 0]
            now = values[0, 0]
            self.loaded.lp.bound(columns[columns >= 0], now[columns >= 0] - rounding, now[columns >= 0])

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
        model = self._model_of(side)
        values = model.known_optimum() if first is None and not for_show else None
        if values is None:
            values = self._optimum(model, side, first, for_show)
        course = course_in(self.loaded.layout, side, values)
        if first is not None:  # It was held only within a rounding.
            course.schedule[:, 0] = first.schedule[0, 0]
            course.storage[:, 0] = first.storage[0, 0]
        return course

    def _optimum(self, model: StepModel, side: Side, first: Course | None, for_show: bool) -> Array:
        """Follow the order of things in the solver, and then settle the ties."""
        loaded = model.loaded
        lp = loaded.lp
        loaded.take(model.live)
        mean_flow = side.flow.sum() / len(side.flow)
        lp.kept.begin_problem(np.array([mean_flow, side.opening_storage.sum()]))
        if first is not None:
            self._hold_this_period(first)
        rests_on_prices = model.follow_the_order()
        if side.risk_weight == 1:  # The whole benefit then leaves the good futures open.
            model.rank(lp.objective_of(model.live.numbers.expected))
        if not side.promises_are_fixed and np.delete(side.promise_low < side.promise_high, self.later).any():
            model.rank(loaded.least_promised)
        if len(loaded.even_shares.rows):
            rests_on_prices &= not lp.values(loaded.even_shares.columns).any()
            promises = np.clip(lp.values(loaded.layout.promises_by_level), side.promise_low, side.promise_high)
            loaded.even_shares.set_whole(lp, demand(side, promises)[loaded.evened])
            loaded.even_shares.spread(lp)
        if first is None:
            model.rank(loaded.preferred)
        if for_show:
            model.rank(loaded.most_kept)
        elif first is None and rests_on_prices:
            model.learn_the_optimum()
        return lp.values()[: loaded.layout.width]
