"""A case's rows as indices, in an order that neither sorting a table nor renaming a row changes."""

from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from pysolver.case.plantings import after_a_short_tail, first_period
from pysolver.case.water import Case, Field
from pysolver.solving.arrays import Array, Index, Mask, table_of
from pysolver.water.data.backflow import Backflow, Loops
from pysolver.water.data.inputs import inputs_used
from pysolver.water.data.ordering import Ranks, by_numbers, numbers_in


def _members(owner: Index, count: int) -> list[list[int]]:
    members: list[list[int]] = [[] for _ in range(count)]
    for item, number in enumerate(owner.tolist()):
        members[number].append(item)
    return members


def _add_up(values: Array, owner: Index, count: int) -> Array:
    sums = np.zeros((*values.shape[:-1], count))
    np.add.at(sums.T, owner, values.T)
    return sums


def _indices(names: Iterable[str], number: dict[str, int]) -> Index:
    return np.array([number[name] for name in names], dtype=np.intp)


class LandLimit(NamedTuple):
    """Fields that stand together from `period`, within the Land of an intake, or with none of the district."""

    fields: tuple[int, ...]
    area: float
    period: int
    intake: str


class Network:
    """A case with its rows numbered, and the links between them as indices.

    `crops` holds the fields too. What is chosen before the season is a target for each canal, then an area for each
    field: together, the promises. A canal with no target has one of 0, which binds nothing.
    """

    def __init__(self, case: Case, ranks: Ranks | None = None) -> None:
        self.case = case
        self.periods = case.periods
        rank = ranks or by_numbers(case)
        self.crops = sorted(case.users, key=lambda row: rank["crop", row.name])
        self.fields = [row for row in self.crops if isinstance(row, Field)]
        self.rivers = sorted(case.rivers, key=lambda row: rank["river", row.name])
        self.levels = sorted(case.levels, key=lambda row: rank["level", row.name])
        self.crop_number = {row.name: number for number, row in enumerate(self.crops)}
        self.river_number = {row.name: number for number, row in enumerate(self.rivers)}
        self.level_number = {row.name: number for number, row in enumerate(self.levels)}
        self.period_number = {row.name: number for number, row in enumerate(self.periods)}
        self.canals = sorted(case.canals, key=lambda row: (self.river_number[row.river], self.crop_number[row.crop]))
        self.alternatives = sorted(
            case.alternatives,
            key=lambda row: (
                self.crop_number[row.crop],
                rank.get(("alternative", row.name), 0),
                numbers_in(row),
                row.name,
            ),
        )
        self.flows = sorted(
            case.flows,
            key=lambda row: (
                self.level_number[row.level],
                self.period_number[row.period],
                self.river_number[row.river],
            ),
        )
        self.dams = dict(sorted((self.river_number[row.river], row) for row in case.reservoirs))
        self.is_aquifer = np.isin(np.arange(len(self.rivers)), [self.river_number[name] for name in case.aquifers])
        self._link_users()
        self._link_rivers()
        self._link_intakes()
        self.has_lake = np.isin(np.arange(len(self.rivers)), [self.river_number[lake.river] for lake in case.lakes])
        self.final_gives_way = False

    def _link_users(self) -> None:
        """Say which canals, alternatives, promises and Priority each user has."""
        self.canal_river = _indices((row.river for row in self.canals), self.river_number)
        self.canal_crop = _indices((row.crop for row in self.canals), self.crop_number)
        self.field_crop = _indices((row.name for row in self.fields), self.crop_number)
        self.is_field = np.array([isinstance(row, Field) for row in self.crops])
        self.alternative_crop = _indices((row.crop for row in self.alternatives), self.crop_number)
        self.metered = np.array([row.take_or_pay == 0 for row in self.alternatives], dtype=float)
        self.canals_of_river = _members(self.canal_river, len(self.rivers))
        self.canals_of_crop = _members(self.canal_crop, len(self.crops))
        self.offers = table_of(self.alternative_crop, len(self.crops))

        self.promise_crop = np.concatenate([self.canal_crop, self.field_crop])
        self.is_well = self.is_aquifer[self.canal_river]
        covers_shortage = np.array([row.covers_shortage for row in self.canals], dtype=bool)
        self.has_target = ~self.is_field[self.canal_crop] & ~covers_shortage
        # Whether only its demand, and no set of targets, limits what a user's canals bring together.
        self.is_pooled = self.is_field | (self.per_crop(covers_shortage) > 0)
        self.is_promise = np.append(self.has_target, np.ones(len(self.fields), dtype=bool))
        priorities = [np.inf if row.priority is None else row.priority for row in self.crops]
        self.priorities, self.crop_rank = np.unique(priorities, return_inverse=True)
        cut = {name for row in self.case.cuts for name in row.users}
        self.may_be_cut = np.array([row.name in cut for row in self.crops])
        self.entitled_area = np.zeros(len(self.crops))  # 0 where none is typed
        self.entitled_area[self.field_crop] = [row.entitled_area or 0.0 for row in self.fields]
        self.is_entitled = self.entitled_area > 0
        self.equal_users = {number: np.equal(priorities, number) for number in self.case.equal_priorities}

    def _link_rivers(self) -> None:
        """An aquifer has nothing downstream. Only its drainage reaches the river that it flows into."""
        into = [self.river_number.get(row.flows_into) for row in self.rivers]
        self.downstream = [None if self.is_aquifer[river] else below for river, below in enumerate(into)]
        drains = [(river, below) for river, below in enumerate(into) if self.is_aquifer[river] and below is not None]
        self.draining, self.drained_into = np.array(drains, dtype=np.intp).reshape(-1, 2).T
        self.upstream: list[list[int]] = [[] for _ in self.rivers]
        for river, below in enumerate(self.downstream):
            if below is not None:
                self.upstream[below].append(river)
        above = np.array([river for river, below in enumerate(self.downstream) if below is not None], dtype=np.intp)
        self.confluences = above, np.array([self.downstream[river] for river in above], dtype=np.intp)
        self.has_award = np.isin(np.arange(len(self.rivers)), _indices(self.case.awarded_rivers, self.river_number))
        self.has_dam = np.isin(np.arange(len(self.rivers)), list(self.dams))
        self.from_the_top = list(TopologicalSorter(dict(enumerate(self.upstream))).static_order())

    def _link_intakes(self) -> None:
        intakes = {row.name: row for row in self.case.intakes}
        self.intakes = [intakes[name] for name in dict.fromkeys(row.intake for row in self.canals) if name]
        self.intake_number = {row.name: number for number, row in enumerate(self.intakes)}
        self.canal_intake = _indices((row.intake for row in self.canals), {**self.intake_number, "": -1})
        self.canals_of_intake = _members(self.canal_intake, len(self.intakes) + 1)[:-1]

    def without_priorities(self) -> "Network":
        """Copy the network with no priorities, and with every row in its place."""
        equal = copy(self)
        equal.priorities = np.array([np.inf])
        equal.crop_rank = np.zeros_like(self.crop_rank)
        return equal

    def without_equal_shares(self) -> "Network":
        """Copy the network with every Priority sharing by value."""
        by_value = copy(self)
        by_value.equal_users = {}
        return by_value

    def with_final_giving_way(self) -> "Network":
        """Copy the network so that a Final storage is a link in the order of things, and no bound."""
        lenient = copy(self)
        lenient.final_gives_way = True
        return lenient

    def of_dams(self, attribute: str) -> Array:
        """One figure of each river's dam, with 0 where it has none."""
        dams = (self.dams.get(river) for river in range(len(self.rivers)))
        return np.array([getattr(dam, attribute) if dam else 0.0 for dam in dams])

    def numbers_of(self, rows: Iterable[object]) -> list[int]:
        """Number the case's own crops, rivers, levels, canals or alternatives. A reservoir has its river's number."""
        kinds: list[Sequence[object]] = [self.crops, self.rivers, self.levels, self.canals, self.alternatives]
        number = {id(row): position for kind in kinds for position, row in enumerate(kind)}
        number |= {id(dam): river for river, dam in self.dams.items()}
        return [number[id(row)] for row in rows]

    def promises_of(self, other: "Network", promises: Array) -> Array:
        """Put promises into this network's order, from that of another network of the same case."""
        position = {id(row): at for at, row in enumerate([*other.canals, *other.fields])}
        return promises[[position[id(row)] for row in (*self.canals, *self.fields)]]

    @cached_property
    def longest_delay(self) -> int:
        """The longest delay of any return or seepage, in periods."""
        return max((backflow.delay for backflow in (*self.returns, *self.seepage)), default=0)

    @cached_property
    def standing_together(self) -> dict[tuple[int, ...], int]:
        """Find each set of fields that hold their land on the same day, and the first period in which they do.

        A field is there twice where last year's planting still stands.
        """
        together: dict[tuple[int, ...], int] = {}
        for t in range(len(self.periods)):
            needs = [need for field in self.fields if (need := field.needs[t])]
            # The land is fullest on a period's first day, or on a day of planting.
            planting = {
                day
                for need in needs
                for day in need.standing or ()
                if need.plantings_on(day) > need.plantings_on(day - 1)
            }
            for day in sorted({0, *planting}):
                held = (number for number, field in enumerate(self.fields) for _ in range(field.plantings_on(t, day)))
                together.setdefault(tuple(held), t)
        return {fields: t for fields, t in together.items() if fields}

    @cached_property
    def is_last_years(self) -> Mask:
        """Whether a crop's demand in a period is that of last year's planting, where areas change by year."""
        found = np.zeros((len(self.periods), len(self.crops)), dtype=bool)
        for field, crop in zip(self.fields, self.field_crop.tolist(), strict=True):
            if planting := after_a_short_tail(field, self.periods):
                found[: planting.tail, crop] = True
        return found

    @cached_property
    def first_periods(self) -> list[int]:
        """The period in which each crop first takes water, or this year's planting holds land."""
        return [first_period(crop, self.periods) for crop in self.crops]

    @cached_property
    def land_limits(self) -> list[LandLimit]:
        """The district's Land, then each intake's."""
        land = self.case.settings.land
        limits = (
            [] if land is None else [LandLimit(fields, land, t, "") for fields, t in self.standing_together.items()]
        )
        for intake, canals in zip(self.intakes, self.canals_of_intake, strict=True):
            served = np.isin(self.field_crop, self.canal_crop[canals])
            groups = {
                tuple(at for at in fields if served[at]): t for fields, t in reversed(self.standing_together.items())
            }
            limits += [LandLimit(fields, intake.land, t, intake.name) for fields, t in groups.items() if fields]
        return [limit for limit in limits if limit.area < np.inf]

    @cached_property
    def land_members(self) -> tuple[Index, Index]:
        """Pair each land limit with each field that counts in it."""
        pairs = [(number, field) for number, limit in enumerate(self.land_limits) for field in limit.fields]
        limits, fields = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        return limits, fields

    @cached_property
    def _loops(self) -> Loops:
        return Loops(self.case)

    @cached_property
    def returns(self) -> list[Backflow]:
        """Where some of what each canal delivers comes back."""
        return [
            Backflow(number, self.river_number[crop.returns_to], delay, crop.return_share * share)
            for number, canal in enumerate(self.canals)
            if (crop := self.crops[self.crop_number[canal.crop]]).return_share
            for delay, share in self._loops.delayed(canal.river, crop.returns_to, crop.return_delay or (1.0,)).items()
        ]

    @cached_property
    def seepage(self) -> list[Backflow]:
        """Where the water that each intake takes and does not deliver comes back."""
        return [
            Backflow(number, self.river_number[intake.seeps_to], delay, share)
            for number, intake in enumerate(self.intakes)
            if intake.seeps_to
            for delay, share in self._loops.delayed(intake.river, intake.seeps_to, (1.0,)).items()
        ]

    @cached_property
    def inputs(self) -> frozenset[str]:
        return inputs_used(self.case)

    def per_crop(self, per_canal: Array) -> Array:
        return _add_up(per_canal, self.canal_crop, len(self.crops))

    def surface_per_crop(self, per_canal: Array) -> Array:
        """Add up each user's canals, apart from its wells."""
        return self.per_crop(per_canal * ~self.is_well)

    def wells_per_crop(self, per_canal: Array) -> Array:
        return self.per_crop(per_canal * self.is_well)

    def surface_flow(self, flow: Array) -> Array:
        """Add up the flow of all rivers but aquifers, over the periods too. This is what decides a flow level."""
        return np.asarray((flow * ~self.is_aquifer).sum(axis=(-2, -1)))

    def per_river(self, per_canal: Array) -> Array:
        return _add_up(per_canal, self.canal_river, len(self.rivers))

    def per_intake(self, per_canal: Array) -> Array:
        return _add_up(per_canal, self.canal_intake, len(self.intakes) + 1)[..., :-1]

    def promises_per_crop(self, per_promise: Array) -> Array:
        return _add_up(per_promise, self.promise_crop, len(self.crops))

    def alternatives_per_crop(self, per_alternative: Array) -> Array:
        return _add_up(per_alternative, self.alternative_crop, len(self.crops))

    def promised(self, promises: Array) -> Array:
        """D_j: the sum of a crop's targets, or a field's area times what a hectare takes under the Rain of Periods."""
        hectare = [row.volume / self.case.settings.volume_unit for row in self.fields]
        return self.promises_per_crop(promises * np.append(self.has_target, hectare))

    def target_limits(self, promises: Array) -> Array:
        """The most that each canal may carry by its target. A field's has none, and a well need not."""
        return np.where(self.has_target, promises[..., : len(self.canals)], np.inf)

    def down_from(self, river: int) -> list[int]:
        """The river, and each one that its water then passes."""
        passed = [river]
        while (below := self.downstream[passed[-1]]) is not None:
            passed.append(below)
        return passed

    def with_all_above(self, per_river: Array) -> Array:
        """Add to each river's figure those of the rivers that flow into it."""
        sums = per_river.copy()
        for river in self.from_the_top:
            if (below := self.downstream[river]) is not None:
                sums[..., below] += sums[..., river]
        return sums
