"""A case's rows as indices, sorted by name so that sorting a table never changes an answer."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from pysolver.case.water import Case
from pysolver.solving.solver import Array

Index = NDArray[np.intp]


def _members(owner: Index, count: int) -> list[list[int]]:
    members: list[list[int]] = [[] for _ in range(count)]
    for item, its_owner in enumerate(owner.tolist()):
        members[its_owner].append(item)
    return members


def _add_up(values: Array, owner: Index, count: int) -> Array:
    sums = np.zeros((*values.shape[:-1], count))
    np.add.at(sums.T, owner, values.T)
    return sums


def _indices(names: Iterable[str], number: dict[str, int]) -> Index:
    return np.array([number[name] for name in names], dtype=np.intp)


class Network:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.crops = sorted(case.crops, key=lambda row: row.name.casefold())
        self.rivers = sorted(case.rivers, key=lambda row: row.name.casefold())
        self.levels = sorted(case.levels, key=lambda row: row.name.casefold())
        self.crop_number = {row.name: number for number, row in enumerate(self.crops)}
        self.river_number = {row.name: number for number, row in enumerate(self.rivers)}
        self.level_number = {row.name: number for number, row in enumerate(self.levels)}
        self.canals = sorted(case.canals, key=lambda row: (self.river_number[row.river], self.crop_number[row.crop]))
        self.alternatives = sorted(case.alternatives, key=lambda row: (self.crop_number[row.crop], row.name.casefold()))
        self.flows = sorted(case.flows, key=lambda row: (self.level_number[row.level], self.river_number[row.river]))

        self.canal_river = _indices((row.river for row in self.canals), self.river_number)
        self.canal_crop = _indices((row.crop for row in self.canals), self.crop_number)
        self.alternative_crop = _indices((row.crop for row in self.alternatives), self.crop_number)
        self.metered = np.array([row.take_or_pay == 0 for row in self.alternatives], dtype=float)
        self.canals_of_river = _members(self.canal_river, len(self.rivers))
        self.canals_of_crop = _members(self.canal_crop, len(self.crops))
        self.alternatives_of_crop = _members(self.alternative_crop, len(self.crops))

    def per_crop(self, per_canal: Array) -> Array:
        return _add_up(per_canal, self.canal_crop, len(self.crops))

    def per_river(self, per_canal: Array) -> Array:
        return _add_up(per_canal, self.canal_river, len(self.rivers))

    def alternatives_per_crop(self, per_alternative: Array) -> Array:
        return _add_up(per_alternative, self.alternative_crop, len(self.crops))
