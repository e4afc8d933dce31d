"""Running a plan through a record. Each period is decided from that period and those before it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from pysolver.operation.conditions import Conditions, gauged, levels_in_force, nearest, stages_holding
from pysolver.operation.look_ahead import LookAhead
from pysolver.operation.step import Course, Seasons, State, Step
from pysolver.solving.arrays import Array, Index
from pysolver.solving.running.work import Work
from pysolver.water.answers.decision import returned
from pysolver.water.data.demands import demands_under, rain_by_level, unit_demand, usual_rain
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side, crisp_side, midpoint, uniform_outlook

Declared = Sequence[Sequence[str]] | None
"""By year and period: the flow level that Record declares, or "" where it declares none."""
Decide = Callable[[int, State, Seasons], Course]
"""From the year's number, the state, and that year up to the present period: what to do from then on."""


def at_midpoints(network: Network, rain_is_recorded: bool = False) -> Side:
    """Make the side that the policies run on, at the midpoints of all ranges.

    Nothing is bought. Shortage costs are those under the Rain of Periods, and demands the highest that may come.
    """
    demands = demands_under(network, usual_rain(network))
    if rain_is_recorded or network.case.has_rainfall:
        demands = replace(demands, unit_demand=unit_demand(network, 0 * usual_rain(network)))
    side = crisp_side(network, uniform_outlook(midpoint), demands)
    return replace(side.with_purchases(side.bought_low), risk_weight=0.0).under(side.calendar.rulebook.when())


def seasons_of(network: Network, flow: Array, rain: Array | None = None) -> Seasons:
    """Pair flows with the demands under some rain, or else under the Rain of Periods."""
    rain = np.repeat(usual_rain(network), len(flow), axis=0) if rain is None else rain
    return Seasons(flow, unit_demand(network, rain))


def as_levels(side: Side, seasons: Seasons) -> Side:
    """Make some seasons the levels of a side, all equally likely."""
    count = len(seasons.flow)
    side = replace(side.at_levels([0] * count), levels=tuple(range(count)), probability=np.full(count, 1 / count))
    return replace(side, unit_demand=seasons.unit_demand).with_flow(seasons.flow)


def levels_of(side: Side) -> Seasons:
    return seasons_of(side.network, side.flow, rain_by_level(side.network))


def nearest_level(side: Side, so_far: Array) -> int:
    """Find the level whose total flow so far is nearest to this year's. Of two that are as near, the drier."""
    return nearest(side, side.flow[:, : len(so_far)].sum(axis=(1, 2)), so_far.sum())


def present(so_far: Seasons) -> Seasons:
    return Seasons(*(figures[:, -1:] for figures in so_far))


def forecast(levels: Seasons, k: int, so_far: Seasons) -> Seasons:
    """Make one future of this period as it is, and then the periods of level k."""
    pairs = zip(so_far, levels, strict=True)
    return Seasons(
        *(np.concatenate([past[:, -1:], by_level[k : k + 1, past.shape[1] :]], axis=1) for past, by_level in pairs)
    )


def live_through(
    side: Side, years: Seasons, decide: Decide, title: str, work: Work, declared: Declared, due: Index | None = None
) -> Course:
    """Run a policy through the years, one period at a time.

    `due` gives each promise the period in which it is chosen, or −1. Such a one is held, as are all without it.
    """
    network, (count, periods, _) = side.network, years.flow.shape
    lived = Course(
        np.zeros((count, periods, len(network.canals))),
        np.zeros_like(years.flow),
        np.tile(side.promise_low, (count, 1)),
        others := dict[str, Array](),
    )
    longest = network.longest_delay
    stored, returning = side.calendar.initial, np.zeros((longest + 1, len(network.rivers)))
    due = np.full(len(side.promise_low), -1) if due is None else due
    last = side.promise_low if side.last_promises is None else side.last_promises
    for year in range(count):
        work.report(f"{title}: year {year + 1} of {count}")
        promises = side.promise_low
        carried, worst, so_far = np.zeros(len(network.canals)), np.zeros(len(network.crops)), np.zeros((2, len(stored)))
        for t, level in enumerate(levels_in_force(side, years.flow[year], declared[year] if declared else ())):
            work.raise_if_stopped()
            conditions, decided = (
                Conditions(level, stages_holding(side, t, stored)),
                np.where(due < t, promises, np.nan),
            )
            state = State(stored, carried, worst, returning, decided, last, conditions, so_far)
            course = decide(year, state, Seasons(*(figures[year : year + 1, : t + 1] for figures in years)))
            released, stored, promises = course.schedule[0, 0], course.storage[0, 0], course.promises[0]
            for name, values in course.others.items():
                others.setdefault(name, np.zeros((count, periods, values.shape[-1])))[year, t] = values[0, 0]
            standing = np.where(network.is_last_years[t, network.promise_crop], last, promises)
            wanted = years.unit_demand[year, t] * network.promises_per_crop(standing * network.is_promise)
            worst = np.maximum(worst, (wanted - network.per_crop(released)) / side.worst_share[0, t])
            lived.schedule[year, t], lived.storage[year, t], lived.promises[year] = released, stored, promises
            if longest:
                from_now = returning + returned(side, np.pad(released[None, None], [(0, 0), (0, longest), (0, 0)]))[0]
                returning = np.pad(from_now[1:], [(0, 1), (0, 0)])
            carried = carried + released
            if network.case.has_normal_flow:
                so_far = so_far + gauged(side, side.calendar.rulebook.ahead([t], *conditions), years.flow[year, [t]])
        last = promises
    return lived


def for_one_period(side: Side, t: int) -> Side:
    """Cut a side down to one period, with no thought of those after it. Its turbines take only what passes anyway."""
    calendar = side.calendar
    nothing = {name: 0 * getattr(calendar, name) for name in ("timing_weight", "carry_over")}
    calendar = replace(calendar, final=calendar.dead, carry_over_bands=calendar.carry_over_bands[:, :0], **nothing)
    return replace(side.season(0), calendar=calendar).lifting("power_value").during(t, t + 1)


def standard(side: Side, years: Seasons, work: Work, declared: Declared = None) -> Course:
    """Deliver what pays in this period alone, and keep the rest."""
    steps = [Step(for_one_period(side, t)) for t in side.calendar.periods]

    def decide(year: int, state: State, so_far: Seasons) -> Course:
        return steps[so_far.now].solve(state, present(so_far))

    return live_through(side, years, decide, "Standard", work, declared)


def re_plan(side: Side, years: Seasons, work: Work, declared: Declared = None) -> Course:
    """Plan the rest of the season on the nearest level, and carry out this period."""
    steps, levels = [LookAhead(side.season(0).during(t)) for t in side.calendar.periods], levels_of(side)

    def decide(year: int, state: State, so_far: Seasons) -> Course:
        futures = forecast(levels, nearest_level(side, so_far.flow[0]), so_far)
        return steps[so_far.now].solve(state, futures)

    return live_through(side, years, decide, "Re-plan", work, declared)


POLICIES = {"standard": standard, "re-plan": re_plan}
