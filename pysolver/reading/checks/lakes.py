"""The checks of Lakes: the points of each dam's curve."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from pysolver.case.drought import Lake
from pysolver.case.water import Case, Reservoir
from pysolver.reading.checks.checker import Checker, of_the_whole
from pysolver.reading.format.schema import LAKES, RESERVOIRS, RIVERS
from pysolver.reading.tables.draft import Entry, is_faulty
from pysolver.reading.text.names import name_key

# Of the largest area. A line that misses a point by more is warned of.
WIDEST_MISS = 0.15


class _Point(NamedTuple):
    """One row of Lakes, in the case's units."""

    storage: float
    area: float
    entry: Entry


def _area(checker: Checker, hectares: float) -> str:
    unit = checker.settings.units.area
    return f"{unit.of(hectares):,.6g} {unit.plural}"


def _is_a_curve(checker: Checker, river: str, points: list[_Point]) -> bool:
    """Whether the points, from the lowest up, are enough and never shrink. Faults are reported."""
    faults = checker.faults
    errors_before = checker.faults.error_count
    if len(points) < 2:
        faults.error(points[0].entry.place("River"), f"one point for {river}", "two or more, at different storages")
    for lower, higher in itertools.pairwise(points):
        if lower.storage == higher.storage and lower.entry.label("Storage") != higher.entry.label("Storage"):
            faults.error(
                higher.entry.place("Storage"), f"a second row for {checker.volume(lower.storage)}", "it once only"
            )
        elif higher.area < lower.area and lower.storage < higher.storage:
            expected = f"at least {_area(checker, lower.area)}, as at {checker.volume(lower.storage)}"
            faults.error(
                higher.entry.place("Area"),
                f"a lake that shrinks as it fills, to {_area(checker, higher.area)}",
                expected,
            )
    return faults.error_count == errors_before and points[0].storage < points[-1].storage


def _warn_of_a_poor_line(checker: Checker, lake: Lake, points: list[_Point]) -> None:
    when_empty, slope = lake.line
    worst = max(points, key=lambda point: abs(when_empty + slope * point.storage - point.area))
    on_the_line = when_empty + slope * worst.storage
    if abs(on_the_line - worst.area) > WIDEST_MISS * points[-1].area:
        found = f"{_area(checker, worst.area)}, where the points' straight line has {_area(checker, on_the_line)}"
        done = "the line is used. For a closer one, give only points at which the lake mostly stands"
        checker.faults.warn(worst.entry.place("Area"), found, done)


def checked_lakes(checker: Checker, reservoirs: Sequence[Reservoir]) -> list[Lake]:
    """Check the Lakes table, and make a curve for each dam that it names."""
    draft = checker.draft
    dams = {dam.river: dam for dam in reservoirs}
    by_river = defaultdict(list)
    for entry, row in checker.rows(LAKES):
        if dam := dams.get(river := row["River"]):
            by_river[river].append(_Point(of_the_whole(row["Storage"], dam.capacity), row["Area"], entry))
        elif name_key(river) in checker.declared.get(RIVERS.name, {}) and RESERVOIRS.name not in draft.broken:
            checker.faults.error(entry.place("River"), f"a lake on {river}", "a river that has a row in Reservoirs")
    lakes = []
    for entry, dam in zip(draft.tables.get(RESERVOIRS.name, []), reservoirs, strict=True):
        points = sorted(by_river[dam.river], key=lambda point: point.storage)
        is_readable = points and not any(is_faulty(point.storage + point.area) for point in points)
        if not (is_readable and _is_a_curve(checker, dam.river, points)):
            continue
        lake = Lake(dam.river, tuple((point.storage, point.area) for point in points), dam.dead_storage)
        lakes.append(lake)
        _warn_of_a_poor_line(checker, lake, points)
        if dam.surface_area:
            checker.faults.warn(
                entry.place("Surface area"), f"a Surface area for {dam.river}", "its rows in Lakes take its place"
            )
    return lakes


def warn_of_stretched_lakes(checker: Checker, case: Case) -> None:
    """A Surface area is that of a full dam, so a what-if on the Capacity changes the lake at every storage."""
    curves = {lake.river for lake in case.lakes}
    resized = {name_key(river): place for river, place in checker.draft.resized_dams.items()}
    for dam in case.reservoirs if any(period.evaporation for period in case.periods) else ():
        if dam.surface_area and dam.river not in curves and name_key(dam.river) in resized:
            found = f"a new Capacity for {dam.river}, whose Surface area is fixed"
            done = (
                "a larger reservoir then seems to evaporate less at the same storage, which flatters it. "
                "Give the lake's curve on Lakes instead"
            )
            checker.faults.warn(resized[name_key(dam.river)], found, done)
