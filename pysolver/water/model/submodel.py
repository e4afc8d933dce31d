"""One crisp side as a PuLP model: its variables, equations and objective."""

from functools import cached_property

import numpy as np

from pysolver.solving.matrices.model import Expression, Terms, linear, total
from pysolver.water.data.sides import Side
from pysolver.water.model import equations
from pysolver.water.model.layout import Layout
from pysolver.water.model.numbers import PLAIN, Form, typical_money
from pysolver.water.model.variables import Season, Variables

# In an elastic model a dam is drawn below its Final storage before a minimum supply is missed.
STORAGE_WEIGHT = 1e-3


class SubModel(Variables):
    def __init__(self, side: Side, form: Form = PLAIN) -> None:
        super().__init__(side, form)
        self._rows: dict[str, list[dict[tuple[int, ...], int]]] = {}
        for season in self.seasons:
            for equation in equations.IN_EACH_SEASON:
                self._require(equation.__name__, season, equation(self, season))
        for (number,), row in equations.land(self):
            self.model.require(f"land_{number}", row)
        self.earnings: Terms = list(zip(self.promises, side.earnings.tolist(), strict=True))
        self.costs = [equations.season_cost(self, season) for season in self.seasons]
        self.benefit = self._objective()
        self.model.maximise(self._what_is_missed() if form.elastic else self.benefit)

    def _require(self, kind: str, season: Season, rows: equations.Rows) -> None:
        """A row is named by its item, its level and its period."""
        positions = {}
        for key, row in rows:
            positions[key] = len(self.model.rows)
            self.model.require(f"{kind}_{key[-1]}_{season.label}" + f"_{key[0]}" * (len(key) - 1), row)
        self._rows.setdefault(kind, []).append(positions)

    @cached_property
    def layout(self) -> Layout:
        return Layout(self, self._rows)

    def _objective(self) -> Expression:
        """Z = what the promises earn − Σ_k p_k cost_k, with a share w of the costs taken over the worst levels only."""
        side, terms = self.side, list(self.earnings)
        for costs, probability in zip(self.costs, side.probability.tolist(), strict=True):
            terms += [(variable, -(1 - side.risk_weight) * probability * cost) for variable, cost in costs]
        return linear(terms + (self._tail_cost() if side.risk_weight else []))

    def _tail_cost(self) -> Terms:
        """CVaR as an LP: the mean of the worst α share of costs is min over t of t + Σ_k p_k max(0, cost_k − t) / α."""
        side, calendar, money = self.side, self.calendar, typical_money(self.side)
        least = -np.inf if calendar.power_value.any() else -float(calendar.carry_over @ calendar.capacity)
        threshold = self.model.variable("tail_threshold", least, unit=money)
        terms = [(threshold, -side.risk_weight)]
        for season, costs, probability in zip(self.seasons, self.costs, side.probability.tolist(), strict=True):
            excess = self.model.variable(f"tail_excess_{season.label}", unit=money)
            self.model.require(f"tail_{season.label}", linear([*costs, (threshold, -1.0), (excess, -1.0)]) <= 0)
            terms.append((excess, -side.risk_weight * probability / side.risk_tail))
        return terms

    def _what_is_missed(self) -> Expression:
        supplies = total((item for season in self.seasons for item in season.missing.values()), -1.0)
        storages = total((item for season in self.seasons for item in season.missing_storage.values()), -STORAGE_WEIGHT)
        return linear(supplies + storages)

    def require_benefit(self, k: int, least: float) -> None:
        """What level k earns, should it occur, is at least this."""
        costs = [(variable, -cost) for variable, cost in self.costs[k]]
        self.model.require(f"benefit_{k}", linear([*self.earnings, *costs]) >= least)
