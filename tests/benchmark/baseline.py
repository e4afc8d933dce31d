"""The model exactly as docs/model.md writes it, in plain PuLP on default solver options.

It shares no mathematics with the product, so it is both the benchmark's baseline and the tests' second opinion.
"""

import itertools
import math
import time
import warnings
from functools import partial

import pulp

NUMBERS = itertools.count()


def first_side(plan):
    """The decisions of the side that the product solved first."""
    end = int(plan.method == "robust")
    answer = plan.to_dict()
    return {
        "q": {(row["river"], row["crop"]): row["target"] for row in answer["targets"]},
        "S": {(row["river"], row["crop"], row["level"]): row["shortage"][end] for row in answer["allocations"]},
        "y": {(row["crop"], row["alternative"], row["level"]): row["bought"][end] for row in answer["purchases"]},
    }


def value(item):
    return item if isinstance(item, int | float) else (1 * item).valueOrDefault()


def modelling_tools(problem, data):
    """A maker of variables, and the readings of a cost and of a resource."""

    def new(low=0, high=None, kind="Continuous"):
        return problem.add_variable(f"v{next(NUMBERS)}", low, high, kind)

    return new, lambda cost: max(0.0, data(cost, False, True)), lambda resource: max(0.0, data(resource, True, False))


class Baseline:
    def __init__(self, case, solver="highs"):
        self.case = case
        self.settings = case.settings
        self.solver = solver
        self.seconds_solving = self.seconds_for_sides = 0.0
        self.proven = True
        self.options = {}

    def solve(self, first=None):
        """The benefit, plan range, satisfaction and aspiration, or None if a side is infeasible.

        The second side depends on which of several optima the first gave. `first` holds another solver's q, S and y.
        """
        first = first or {}
        started = time.perf_counter()
        method = self.settings.method
        satisfaction = aspiration = None
        if method == "fuzzy":
            upper_data = self.fuzzy_data(True)
            lower_data = self.fuzzy_data(False)
            ends = [self.side(lower_data, 1.0), self.side(upper_data, 0.0)]
            if None in ends:
                return None
            aspiration = [end["benefit"] for end in ends]
            upper, high = self.satisfy(upper_data, aspiration, 1.0)
            upper = upper | first
            lower, low = self.second(
                upper, (upper_data, high), lambda **tie: self.satisfy(lower_data, aspiration, high, **tie), "below"
            )
            satisfaction = [low, high]
        elif method == "interval":
            upper = self.side(self.core_data(True), 0.0)
            upper = upper and upper | first
            second = partial(self.at_level, self.core_data(False), 1.0)
            lower = upper and self.second(upper, (self.core_data(True), 0.0), second, "below")[0]
        else:
            lower = self.side(self.core_data(False), 1.0)
            lower = lower and lower | first
            second = partial(self.at_level, self.core_data(True), 0.0)
            upper = lower and self.second(lower, (self.core_data(False), 1.0), second, "above")[0]
        self.seconds_for_sides = time.perf_counter() - started
        if not (upper and lower):
            return None
        promises = first.get("q") or upper["q"]
        ends = [self.side(self.core_data(best), float(not best), targets=promises) for best in (False, True)]
        unit = self.settings.volume_unit
        return {
            "benefit": sorted([lower["benefit"] * unit, upper["benefit"] * unit]),
            "plan_range": [end and end["benefit"] * unit for end in ends],
            "satisfaction": satisfaction,
            "aspiration": aspiration and [end * unit for end in aspiration],
        }

    def core_data(self, upper):
        return lambda value, more_is_better, in_objective: value.high if upper == more_is_better else value.low

    def fuzzy_data(self, upper):
        def pick(value, more_is_better, in_objective):
            name = ("objective" if in_objective else "constraint") + ("_level_low" if upper else "_level_high")
            level = getattr(self.settings, name)
            possibility = self.settings.measure == "possibility"
            reach = 1 - level if possibility else level
            reach = reach if self.settings.shape == "linear" else math.sqrt(reach)
            return value.high + value.right * reach if possibility == more_is_better else value.low - value.left * reach

        return pick

    def satisfy(self, data, aspiration, cap, **nesting):
        reached = self.side(data, None, goal=(aspiration, cap), **nesting)
        level = reached["level"] if reached else 0.0
        return self.at_level(data, level, **nesting)

    def at_level(self, data, level, **nesting):
        return self.side(data, level, **nesting), level

    def second(self, first, own_data, solve, where):
        """Nested, or else with the promises alone held."""
        nested = solve(**{where: first})
        return nested if nested[0] else solve(targets=first["q"])

    def side(self, data, level, goal=None, below=None, above=None, targets=None):
        case = self.case
        problem = pulp.LpProblem("side", pulp.LpMaximize)
        first = below or above
        targets = first["q"] if first else targets
        new, cost, resource = modelling_tools(problem, data)
        if goal:
            level = new(0, goal[1])
        crops = {row.name: row for row in case.crops}
        rivers = {row.name: row for row in case.rivers}
        q = {}
        shortage = {}
        bought = {}
        for canal in case.canals:
            key = canal.river, canal.crop
            if targets:
                q[key] = targets[key]
            else:
                q[key] = canal.target.low + (canal.target.high - canal.target.low) * new(0, 1)
                if math.isfinite(canal.max_allocation):
                    problem += q[key] <= canal.max_allocation
        terms = [data(crops[crop].benefit, True, True) * target for (_, crop), target in q.items()]
        flows = {(row.river, row.level): row.flow for row in case.flows}
        for season in case.levels:
            p = season.probability
            taken = {name: [] for name in rivers}
            short, promised, covered = ({name: [] for name in crops} for _ in range(3))
            for canal in case.canals:
                key = canal.river, canal.crop
                s = shortage[*key, season.name] = new()
                problem += s <= q[key]
                if first:
                    earlier = first["S"][*key, season.name]
                    problem += s >= earlier - 1e-9 if below else s <= earlier + 1e-9
                if math.isfinite(canal.capacity.low):
                    problem += q[key] - s <= resource(canal.capacity)
                terms.append(
                    -p * (cost(canal.allocation_cost) + cost(rivers[canal.river].transport_cost)) * (q[key] - s)
                )
                taken[canal.river].append(q[key] - s)
                short[canal.crop].append(s)
                promised[canal.crop].append(q[key])
            for name, river in rivers.items():
                if taken[name]:
                    flow = flows[name, season.name]
                    efficiency = min(1.0, resource(river.efficiency))
                    problem += pulp.lpSum(taken[name]) / efficiency <= flow.high - level * (flow.high - flow.low)
            for row in case.alternatives:
                key = row.crop, row.name, season.name
                y = bought[key] = new(0, 1, "Integer")
                used = new()
                paid = new()
                problem += used <= resource(row.volume) * y
                problem += paid >= used
                problem += paid >= row.take_or_pay * cost(row.volume) * y
                if first and row.take_or_pay:
                    problem += y >= first["y"][key] if below else y <= first["y"][key]
                terms.append(-p * cost(row.cost) * paid)
                covered[row.crop].append(used)
            for name, crop in crops.items():
                if short[name] or covered[name]:
                    unmet = pulp.lpSum(short[name]) - pulp.lpSum(covered[name])
                    problem += unmet >= 0
                    problem += unmet <= (1 - crop.minimum_supply) * pulp.lpSum(promised[name])
                    terms.append(-p * cost(crop.shortage_cost) * unmet)
        benefit = pulp.lpSum(terms)
        if not self.maximise(problem, benefit, level, goal, new):
            return None
        return {
            "benefit": value(benefit),
            "level": value(level),
            "q": {key: value(item) for key, item in q.items()},
            "S": {key: value(item) for key, item in shortage.items()},
            "y": {key: round(value(item)) for key, item in bought.items()},
        }

    def maximise(self, problem, benefit, level, goal, new):
        """The benefit, or with a goal the satisfaction that meets it. False if there is no solution."""
        if goal:
            low, high = goal[0]  # Where they are equal, this asks for the optimum again, which rounding may deny.
            problem += benefit >= low + level * (high - low) - 1e-9 * abs(high)
        # PuLP can leave the constant out of what the solver sees, which would make the relative gap another one.
        problem.setObjective(1 * level if goal else benefit - benefit.constant + benefit.constant * new(1, 1))
        return self.run(problem)

    def run(self, problem):
        options = {"msg": False, "gapRel": self.settings.gap, "timeLimit": self.settings.time_limit}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            cbc = getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)
            engine = pulp.HiGHS(**options, **self.options) if self.solver == "highs" else cbc(**options)
        started = time.perf_counter()
        result = problem.solve(engine)
        seconds = time.perf_counter() - started
        self.seconds_solving += seconds
        self.proven &= seconds < self.settings.time_limit
        return result.has_solution if hasattr(result, "has_solution") else result == pulp.LpStatusOptimal
