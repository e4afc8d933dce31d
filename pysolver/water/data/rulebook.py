"""The rules and cuts that are in force in each period, at a flow level and in some stages."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pysolver.case import rules
from pysolver.solving.arrays import Array
from pysolver.water.data.network import Network

# The Priority of a rule that has none. It stands ahead of every user.
NO_PRIORITY = 0.0


class InForce(NamedTuple):
    """The figures of every rule. Each array runs over levels, periods, and rivers or users. Flows are volumes."""

    environmental_flow: Array
    required_flow: Array  # in full, before any distress is shared
    required_priority: Array
    award: Array  # what the period adds to the year's account, in full
    award_priority: Array
    keeps_account: Array  # 1 for a river with an Award, whose arrears count in every period
    normal_flow: Array  # NaN where there is none
    least: Array  # Least storage
    least_priority: Array
    most: Array  # Most storage, or else the Capacity
    power_value: Array  # what a m³ earns at the turbine
    supply: Array  # by user: the most that rivers may deliver, as a share of demand
    minimum_supply: Array  # by user

    def each(self, change: Callable[[Array], Array]) -> "InForce":
        """Make the same change to every array."""
        return InForce(*map(change, self))

    def without(self, name: str, item: int | None = None) -> "InForce":
        """Lift one kind of rule, for one river or user or for all."""
        values = getattr(self, name).copy()
        values[..., slice(None) if item is None else item] = 1.0 if name == "supply" else 0.0
        return self._replace(**{name: values})


def stacked_rules(parts: Iterable[InForce], axis: int = 0) -> InForce:
    """Put rules together as more levels, or along axis 1 as more periods."""
    return InForce(*(np.concatenate(arrays, axis=axis) for arrays in zip(*parts, strict=True)))


def _figures_of(rule: rules.Rule) -> Array:
    return np.array(rule.values, dtype=float)


class Rulebook:
    """Works out what is in force, from the volume of 1 m³/s by period and the MWh of a m³ by river."""

    def __init__(self, network: Network, unit_rate: Array, energy: Array) -> None:
        self.network = network
        self.unit_rate = unit_rate[:, None]
        self.energy = energy
        self._conditions = network.case.conditions
        self._known: dict[frozenset[str], InForce] = {}

    def when(self, *names: str) -> InForce:
        """What is in force through the year while these levels and stages hold, as one level."""
        holding = self._conditions.intersection(names)
        if holding not in self._known:
            self._known[holding] = self._work_out(holding)
        return self._known[holding]

    def ahead(self, periods: Sequence[int], level: str, stages: Sequence[str]) -> InForce:
        """What a policy plans on: the level holds to the year's end, and the stages in the first period alone."""
        first = periods[0]
        end = periods[-1] + 1
        rest = self.when(level).each(lambda values: values[:, first:end])
        if not stages:
            return rest
        now = self.when(level, *stages).each(lambda values: values[:, first : first + 1])
        return stacked_rules([now, rest.each(lambda values: values[:, 1:])], axis=1)

    def most_lenient(self) -> InForce:
        """Of each rule that hindsight keeps, the row that lets it earn most."""
        every = stacked_rules([self.when(), *map(self.when, self._conditions)])
        return self.when()._replace(
            environmental_flow=every.environmental_flow.min(axis=0, keepdims=True),
            most=every.most.max(axis=0, keepdims=True),
            power_value=every.power_value.max(axis=0, keepdims=True),
        )

    def _ruled(self, name: str, holding: frozenset[str], otherwise: Array | float) -> tuple[Array, Array]:
        """One rule's figures and Priorities, by period and river.

        A row whose When holds replaces the row that has none. Of several, the least figure counts, and of equal
        figures the lowest Priority.
        """
        network = self.network
        rows = [rule for rule in self.network.case.rules if rule.name == name]
        figures = np.full((len(network.periods), len(network.rivers)), otherwise, dtype=float)
        usual = np.full(len(network.rivers), NO_PRIORITY)
        for rule in (rule for rule in rows if not rule.when):
            river = network.river_number[rule.river]
            given = _figures_of(rule)
            np.copyto(figures[:, river], given, where=~np.isnan(given))
            usual[river] = rule.priority or NO_PRIORITY
        priorities = np.tile(usual, (len(figures), 1))
        is_replaced = np.zeros(figures.shape, dtype=bool)
        for rule in (rule for rule in rows if rule.when in holding):
            river = network.river_number[rule.river]
            given = _figures_of(rule)
            priority = rule.priority or usual[river]
            so_far = figures[:, river]
            is_less = (given < so_far) | ((given == so_far) & (priority < priorities[:, river]))
            counts = ~np.isnan(given) & (is_less | ~is_replaced[:, river])
            figures[counts, river] = given[counts]
            priorities[counts, river] = priority
            is_replaced[counts, river] = True
        return figures, priorities

    def _awards(self, holding: frozenset[str]) -> tuple[Array, Array]:
        """The Awards and their Priorities. In a period with no figure, arrears keep the Priority that they had."""
        figures, priorities = self._ruled(rules.AWARD, holding, np.nan)
        for river in np.flatnonzero(self.network.has_award):
            name = self.network.rivers[river].name
            rows = [rule for rule in self.network.case.rules if (rule.name, rule.river) == (rules.AWARD, name)]
            usual = [rule for rule in rows if not rule.when]
            last = max(rule.priority or NO_PRIORITY for rule in usual or rows)
            for t, figure in enumerate(figures[:, river]):
                last = priorities[t, river] = last if np.isnan(figure) else priorities[t, river]
        return np.nan_to_num(figures), priorities

    def _supply(self, holding: frozenset[str]) -> Array:
        """The share of demand that rivers may deliver, by period and user. Of several cuts, the deepest counts."""
        network = self.network
        supply = np.ones(len(network.crops))
        for cut in (cut for cut in network.case.cuts if cut.when in holding):
            users = [network.crop_number[name] for name in cut.users]
            supply[users] = np.minimum(supply[users], cut.supply)
        return np.tile(supply, (len(network.periods), 1))

    def _minimum_supply(self, supply: Array) -> Array:
        """A Minimum supply falls to a cut. Under an Entitled area it falls so far that the largest area can have it."""
        network = self.network
        entitled_share = np.ones(len(network.crops))
        for field, crop in zip(network.fields, network.field_crop, strict=True):
            if field.entitled_area and field.area.high:
                entitled_share[crop] = field.entitled_area / field.area.high
        most = np.where(supply < 1, supply * entitled_share, 1.0)
        return np.minimum([crop.minimum_supply for crop in network.crops], most)

    def _work_out(self, holding: frozenset[str]) -> InForce:
        network = self.network
        supply = self._supply(holding)
        always = np.array([river.environmental_flow for river in network.rivers])
        required, required_priority = self._ruled(rules.REQUIRED_FLOW, holding, 0.0)
        least, least_priority = self._ruled(rules.LEAST_STORAGE, holding, 0.0)
        award, award_priority = self._awards(holding)
        return InForce(
            award=self.unit_rate * award,
            award_priority=award_priority,
            keeps_account=np.tile(network.has_award.astype(float), (len(award), 1)),
            environmental_flow=self.unit_rate * self._ruled(rules.ENVIRONMENTAL_FLOW, holding, always)[0],
            required_flow=self.unit_rate * required,
            required_priority=required_priority,
            normal_flow=self.unit_rate * self._ruled(rules.NORMAL_FLOW, holding, np.nan)[0],
            least=least,
            least_priority=least_priority,
            most=self._ruled(rules.MOST_STORAGE, holding, network.of_dams("capacity"))[0],
            power_value=self._ruled(rules.POWER_PRICE, holding, network.of_dams("power_price"))[0] * self.energy,
            supply=supply,
            minimum_supply=self._minimum_supply(supply),
        ).each(lambda values: values[None])
