"""The checks of Allocation rule."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from pysolver.case.allocation_rule import ALLOCATION_RULE, Curve
from pysolver.case.water import Case, Crop, Field
from pysolver.errors import first_few
from pysolver.reading.checks.checker import Checker
from pysolver.reading.format.schema import CROPS, FIELDS, PRIORITIES, RULE_POINTS
from pysolver.reading.tables.draft import Entry, is_faulty
from pysolver.reading.text.names import as_text

# How many times too large or too small a curve must be, to be taken for one in another unit.
FAR_ABOVE_THE_WATER = 3
FAR_BELOW_THE_NEED = 20


class _TypedPoint(NamedTuple):
    """One row of Allocation rule."""

    available: float
    share: float
    entry: Entry


def _check_the_shape(checker: Checker, priority: str, points: list[_TypedPoint], may_have_more: bool) -> None:
    faults = checker.faults
    if len(points) == 1 and not may_have_more:
        faults.error(points[0].entry.place("Priority"), f"only one point for Priority {priority}", "two or more")
    known = sorted((point for point in points if not is_faulty(point.available)), key=lambda point: point.available)
    for lower, higher in itertools.pairwise(known):
        if higher.available == lower.available:
            found = f"a second point at {checker.volume(higher.available)} for Priority {priority}"
            expected = f"it once only; the first is at {lower.entry.place('Available water').cell}"
            faults.error(higher.entry.place("Available water"), found, expected)
        elif higher.share < lower.share:
            found = f"a Share of {higher.share * 100:g}% at {checker.volume(higher.available)}"
            expected = f"at least the {lower.share * 100:g}% that Priority {priority} gets with less water"
            faults.error(higher.entry.place("Share"), found, expected)


def checked_curves(checker: Checker, users: Sequence[Crop | Field]) -> list[Curve]:
    """Check the Allocation rule table, and make its curves."""
    by_priority = defaultdict(list)
    for entry in checker.draft.tables.get(RULE_POINTS.name, []):
        row = checker.row(RULE_POINTS, entry)
        by_priority[row["Priority"]].append(_TypedPoint(row["Available water"], row["Share"], entry))
    in_use = sorted({user.priority for user in users if user.priority and not is_faulty(user.priority)})
    has_a_stray_point = any(map(is_faulty, by_priority))  # Its Priority cannot be read, so it may be any curve's.
    curves = []
    for priority in sorted(number for number in by_priority if not is_faulty(number)):
        points = by_priority[priority]
        if priority in in_use or checker.draft.broken & {CROPS.name, FIELDS.name}:
            _check_the_shape(checker, as_text(priority), points, has_a_stray_point)
        else:
            known = f": {first_few(map(as_text, in_use), last='or')}" if in_use else ". Type it there first"
            for point in points:
                expected = f"a Priority that some user has in Crops or Fields{known}"
                checker.faults.error(point.entry.place("Priority"), f"Priority {as_text(priority)}", expected)
        curves.append(Curve(priority, tuple(sorted((point.available, point.share) for point in points))))
    return curves


def _most_water(case: Case) -> float:
    """The wettest level's flow, and as much in store as three such years could leave. A Capacity may be "no limit"."""
    wettest = case.levels_by_flow()[-1].name
    flow = sum(row.flow.high for row in case.surface_flows if row.level == wettest)
    dams = (dam for dam in case.reservoirs if not dam.is_aquifer)
    return flow + sum(min(dam.capacity, dam.initial_storage + 3 * flow) for dam in dams)


def _most_demand(case: Case, priority: float) -> float:
    members = {user.name for user in case.users if user.priority == priority}
    of_fields = sum(field.area.high * field.volume for field in case.fields if field.name in members)
    of_crops = sum(canal.target.high for canal in case.canals if canal.crop in members)
    return of_fields / case.settings.volume_unit + of_crops


def _question_the_scale(checker: Checker, case: Case, curve: Curve) -> None:
    """Look at the point at which the curve reaches its highest share."""
    highest = curve.points[-1][1]
    if highest == curve.points[0][1]:
        return
    top = next(available for available, share in curve.points if share == highest)
    water = _most_water(case)
    demand = _most_demand(case, curve.priority)
    if top > FAR_ABOVE_THE_WATER * water:
        against = f"the wettest flow level and full reservoirs hold only {checker.volume(float(f'{water:.3g}'))}"
    elif top < highest * min(water, demand) / FAR_BELOW_THE_NEED:
        against = f"its users ask for {checker.volume(float(f'{demand:.3g}'))}"
    else:
        return
    rows = (entry for entry in checker.draft.tables[RULE_POINTS.name] if entry.number("Priority") == curve.priority)
    place = max(rows, key=lambda entry: entry.number("Available water") or 0.0).place("Available water")
    found = f"a curve for {case.title_of(curve.priority)} that rises until {checker.volume(top)}, though {against}"
    checker.faults.warn(place, found, "it is taken as typed. Check its unit")


def question_the_rule(checker: Checker, case: Case) -> None:
    """Warn of a curve that is far out of scale with the district's water, and of an Announced that cannot count."""
    for curve in case.curves:
        _question_the_scale(checker, case, curve)
    announced = {curve.priority for curve in case.curves}
    for entry, row in zip(checker.draft.tables.get(PRIORITIES.name, []), case.priorities, strict=True):
        found = f"an Announced share for {case.title_of(row.number)}"
        if row.announced is not None and row.number not in announced:
            checker.faults.warn(
                entry.place("Announced"), found, f"it is not used: {RULE_POINTS.name} has no such curve"
            )
        elif row.announced is not None and not case.follows_a_rule:
            checker.faults.warn(entry.place("Announced"), found, f"it is used only if Policy is {ALLOCATION_RULE}")
