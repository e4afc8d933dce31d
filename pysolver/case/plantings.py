"""Fields that stand across the year's start, so that its first days belong to last year's planting."""

from typing import NamedTuple

from pysolver.case.calendar import Period, is_a_year
from pysolver.case.water import Crop, Field

# A field that takes less than this share of its water after the year's end is still decided when it is planted.
SHORT_TAIL = 0.25


class Planting(NamedTuple):
    """When a field that stands across the year's end changes hands from one planting to the next.

    The first `tail` periods are those of last year's planting. This year's first holds land in `period`.
    """

    tail: int
    period: int


def stands_across_the_start(field: Field, periods: tuple[Period, ...]) -> bool:
    last = len(periods) - 1
    at_both_ends = field.plantings_on(0, 0) and field.plantings_on(last, int(periods[last].days or 1) - 1)
    return bool(last and is_a_year(periods) and at_both_ends and not field.is_perennial)


def after_a_short_tail(field: Field, periods: tuple[Period, ...]) -> Planting | None:
    """Find this year's planting of a field that still stands from last year.

    None unless last year's planting takes little water in this year, and leaves the land before the next comes.
    """
    if not stands_across_the_start(field, periods):
        return None
    days = [(t, day) for t, period in enumerate(periods) for day in range(int(period.days or 1))]
    is_held = [field.plantings_on(*day) > 0 for day in days]
    if all(is_held):
        return None
    harvested = is_held.index(False)
    planted_in = days[is_held.index(True, harvested)][0]
    tail = days[harvested - 1][0] + 1
    if sum(need.net for need in field.needs[:tail] if need) >= SHORT_TAIL * field.net_need:
        return None
    # A period that holds the end of one planting and the start of the next goes with the next.
    return Planting(min(tail, planted_in), planted_in)


def keeps_the_plans_area(field: Field, periods: tuple[Period, ...]) -> bool:
    """Whether too much of what a field takes this year was planted last year for This month to choose its area."""
    return stands_across_the_start(field, periods) and not after_a_short_tail(field, periods)


def first_period(user: Crop | Field, periods: tuple[Period, ...]) -> int:
    """The period in which a crop first takes water, or this year's planting of a field first holds land."""
    planting = after_a_short_tail(user, periods) if isinstance(user, Field) else None
    return planting.period if planting else user.first_period
