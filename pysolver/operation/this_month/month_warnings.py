"""What This month warns of in the period that it decides."""

from dataclasses import replace

import numpy as np

from pysolver.case.rules import FINAL_STORAGE
from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.operation.announcing.honouring import short_of_water
from pysolver.operation.policies.seasons import for_one_period
from pysolver.operation.policies.state import Course, Done, Seasons, decision_of
from pysolver.operation.policies.step import Step
from pysolver.operation.this_month.announcement import Announcement
from pysolver.operation.this_month.situation import Decided
from pysolver.results.figures import with_unit
from pysolver.results.reasons import crop_names
from pysolver.solving.arrays import Array, Mask
from pysolver.tolerances import NEGLIGIBLE
from pysolver.water.answers.decision import Decision, allowed_unmet, demand
from pysolver.water.answers.missed import missed
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side


def _below_the_minimum(side: Side, course: Course) -> Mask:
    """Whether each crop gets less than its minimum supply in the first period."""
    least = ((1 - NEGLIGIBLE) * demand(side, side.promise_low) - allowed_unmet(side, side.promise_low))[0, 0]
    supplied = side.network.per_crop(course.schedule) + decision_of(side, course).topped_up
    return np.asarray(supplied[0, 0] < least)


def about_the_announcement(decided: Decided, announcement: Announcement, done: Done) -> list[str]:
    is_short = short_of_water(decided.step, decided.state, done, announcement.board.accounts.is_announced)
    names = crop_names(done.period.network, is_short)
    return [f"For want of water, the announcement cannot be honoured now for {names}."] if names else []


def about_the_minimums(decided: Decided) -> list[str]:
    """Why a minimum supply is missed now."""
    (rest, course) = decided.likeliest
    minimums = []
    network = rest.network
    state = replace(decided.state, promises=rest.promise_low)
    is_cut = _below_the_minimum(rest, course)
    if is_cut.any():
        now = Seasons(rest.flow[:, :1], rest.unit_demand[:, :1])
        alone = Step(for_one_period(rest, 0)).solve(state, now)
        if (is_lacking := is_cut & _below_the_minimum(rest, alone)).any():
            minimums.append(f"The minimum supply cannot be met now for {crop_names(network, is_lacking)}.")
        if (is_cut & ~is_lacking).any():
            minimums.append(
                f"The minimum supply of {crop_names(network, is_cut & ~is_lacking)} is cut now, though the water is "
                "there. It is held back for later periods, since the minimum supplies cannot all last the year."
            )
    return minimums


def about_the_rules(today: Side, decision: Decision) -> list[str]:
    network = today.network
    return [
        f"The {rule} of {network.rivers[river].name} is missed now, by "
        f"{with_unit(volumes[0, 0, river], network.case.settings)}."
        for rule, volumes in missed(today, decision).items()
        for river in network.numbers_of(network.case.rivers)
        if rule != FINAL_STORAGE and volumes[0, 0, river]
    ]


def about_earlier_returns(network: Network) -> list[str]:
    text = "Returns and seepage from earlier periods are not counted, so more water may arrive than is shown."
    return [text] if network.longest_delay else []


def about_earlier_purchases(case: Case) -> list[str]:
    names = first_few(offer.name for offer in case.bought_in_a_replay)
    text = (
        f"The whole Volume of {names} is taken to be still on offer. If some was bought this year, type what is left."
    )
    return [text] if names else []


def about_the_land(network: Network, promises: Array) -> list[str]:
    areas = promises[len(network.canals) :]
    unit = network.case.settings.units.area
    over = [(float(areas[list(land.fields)].sum()) - land.area, land) for land in network.land_limits]
    excess, limit = max(over, key=lambda pair: pair[0], default=(0.0, None))
    if not limit or excess <= NEGLIGIBLE * limit.area:
        return []
    land = f"the Land of {limit.intake}" if limit.intake else "Land"
    when = network.periods[limit.period].name
    return [f"With what was planted, the fields hold {unit.of(excess):,.6g} {unit.plural} more than {land} in {when}."]
