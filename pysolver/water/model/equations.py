"""The equations of docs/model.md, one function each. Each yields its rows, by period and item or by item alone.

Solve, the schedules, every policy, hindsight and This month all build their models from these.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from pysolver.solving.matrices.model import Expression, Terms, added_up, linear, total
from pysolver.water.model.variables import ByPeriod, Season, Variables

Rows = Iterator[tuple[tuple[int, ...], Expression]]


def _sum(variables: ByPeriod, periods: range | list[int], items: list[int]) -> Terms:
    return [(variables[t, item], 1.0) for t in periods for item in items if (t, item) in variables]


def _demanded(v: Variables, season: Season, t: int, crop: int, share: float) -> Terms:
    """share × d D."""
    each = share * float(v.side.unit_demand[season.k, t, crop])
    promises = season.last_promises if v.side.is_last_years[t, crop] else season.promises
    return [(promises[number], each) for number in v.network.promises_of_crop[crop]]


def _cover(v: Variables, season: Season, crop: int, sign: float = 1.0) -> Terms:
    """Σ_l W_jl at its most: each block that is bought, and what is metered beyond it."""
    offered, blocks = v.network.alternatives_of_crop[crop], v.numbers.block_cover[season.k]
    bought = [(season.bought[item], sign * float(blocks[item])) for item in offered]
    return bought + total((season.metered[item] for item in offered), sign)


def _brought(v: Variables, season: Season, canals: list[int]) -> Terms:
    """Σ_t A over the whole season, even in a model that starts in the middle of it."""
    to_come = _sum(season.allocation, range(len(v.calendar.periods)), canals)
    return to_come and to_come + total(season.carried[canal] for canal in canals if season.carried)


def _at_risk(v: Variables, volume: float) -> Terms:
    """λ × what is lost at λ = 1."""
    return [(v.satisfaction, volume)] if volume else []


def demand(v: Variables, season: Season) -> Rows:
    """Σ_i A + B + U = d D. In a single period B is whatever the purchases cover, which may be more than is needed."""
    is_simple = v.calendar.in_one_period.tolist()
    for (t, crop), unmet in season.unmet.items():
        bought = _cover(v, season, crop) if is_simple[crop] else _sum(season.topped_up, [t], [crop])
        brought = _sum(season.allocation, [t], v.network.canals_of_crop[crop])
        row = linear([(unmet, 1.0), *bought, *brought, *_demanded(v, season, t, crop, -1.0)])
        yield (t, crop), row >= 0 if is_simple[crop] else row == 0


def no_surplus(v: Variables, season: Season) -> Rows:
    """Σ_i A ≤ D, for a field with a single period. `demand` or `promise` says as much of every other crop."""
    for t, crop in np.argwhere(v.calendar.has_demand & v.network.is_field & v.calendar.in_one_period).tolist():
        if brought := _sum(season.allocation, [t], v.network.canals_of_crop[crop]):
            yield (t, crop), linear(brought + _demanded(v, season, t, crop, -1.0)) <= 0


def purchases(v: Variables, season: Season) -> Rows:
    """Σ_t B = Σ_l W, where W is at most what a purchase covers."""
    for crop in dict.fromkeys(crop for _, crop in season.topped_up):
        spread = _sum(season.topped_up, range(len(v.calendar.periods)), [crop])
        yield (crop,), linear(spread + _cover(v, season, crop, -1.0)) <= 0


def supply(v: Variables, season: Season) -> Rows:
    """W ≤ ΔT y: beyond its block, a source is metered only once it is bought."""
    most = v.numbers.metered_high[season.k].tolist()
    for item, metered in season.metered.items():
        yield (item,), linear([(metered, 1.0), (season.bought[item], -most[item])]) <= 0


def worst_period(v: Variables, season: Season) -> Rows:
    """U ≤ max(d, 1 / T) M."""
    share = v.side.worst_share[season.k].tolist()
    for (t, crop), unmet in season.unmet.items():
        if crop in season.worst:
            yield (t, crop), linear([(unmet, 1.0), (season.worst[crop], -share[t][crop])]) <= 0


def minimum(v: Variables, season: Season) -> Rows:
    """U ≤ (1 − m) d D."""
    calendar = v.calendar
    for (t, crop), unmet in season.unmet.items():
        if calendar.minimum_supply[t, crop]:
            allowed = _demanded(v, season, t, crop, float(calendar.minimum_supply[t, crop]) - 1)
            excused = [(season.missing[t, crop], -1.0)] if v.form.elastic else []
            yield (t, crop), linear([(unmet, 1.0), *allowed, *excused]) <= v.numbers.slack_in_a_period


def promise(v: Variables, season: Season) -> Rows:
    """Σ_t A ≤ q, on a canal with a Target."""
    for number in np.flatnonzero(v.network.has_target).tolist():
        if brought := _brought(v, season, [number]):
            yield (number,), linear([*brought, (season.promises[number], -1.0)]) <= 0


def canal(v: Variables, season: Season) -> Rows:
    """Σ_t A ≤ c, or less when nested below the first answer."""
    for number, most in enumerate(v.numbers.canal_high[season.k].tolist()):
        if most < np.inf and (brought := _brought(v, season, [number])):
            yield (number,), linear(brought) <= most


def peak_flow(v: Variables, season: Season) -> Rows:
    """A ≤ Peak flow × the period's length."""
    most = v.calendar.volumes(row.peak_flow for row in v.network.canals).tolist()
    for (t, number), allocation in season.allocation.items():
        if most[t][number] < np.inf:
            yield (t, number), linear([(allocation, 1.0)]) <= most[t][number]


def nested_canal(v: Variables, season: Season) -> Rows:
    """Nested above the first answer, a canal brings no less in a season."""
    for number, least in enumerate(v.numbers.canal_low[season.k].tolist()) if v.side.is_nested_above else ():
        if brought := _brought(v, season, [number]):
            yield (number,), linear(brought) >= least


def nested_field(v: Variables, season: Season) -> Rows:
    """The season's total on all the canals of a field stays on its own side of the first answer."""
    for crop in v.network.field_crop.tolist():
        least, most = (float(ends[season.k, crop]) for ends in (v.numbers.field_low, v.numbers.field_high))
        brought = _brought(v, season, v.network.canals_of_crop[crop])
        if brought and (v.side.is_nested_above or most < np.inf):
            yield (crop,), linear(brought) >= least if v.side.is_nested_above else linear(brought) <= most


def intake(v: Variables, season: Season) -> Rows:
    """An intake takes Σ A / efficiency, over its canals."""
    withdrawal = v.numbers.withdrawal[season.k].tolist()
    for (t, number), taken in season.taken.items():
        canals = (at for at in v.network.canals_of_intake[number] if (t, at) in season.allocation)
        yield (t, number), linear([(taken, -1.0), *((season.allocation[t, at], withdrawal[at]) for at in canals)]) == 0


def intake_capacity(v: Variables, season: Season) -> Rows:
    """Σ_t Σ X ≤ Capacity, over the whole season."""
    withdrawal = v.numbers.withdrawal[season.k].tolist()
    for number, row in enumerate(v.network.intakes):
        earlier = [(season.carried[at], withdrawal[at]) for at in v.network.canals_of_intake[number] if season.carried]
        if row.capacity < np.inf:
            yield (
                (number,),
                linear(_sum(season.taken, range(len(v.calendar.periods)), [number]) + earlier) <= row.capacity,
            )


def _coming_back(v: Variables, season: Season) -> dict[tuple[int, int], Terms]:
    """By period and river: minus the returns, Σ share × delay × A, and minus the seepage, Σ (X − A)."""
    back: dict[tuple[int, int], Terms] = defaultdict(list)
    count, longest = len(v.calendar.periods), v.network.longest_delay
    for sent in range(-min(longest, season.k * count) * v.form.consecutive, count):
        source, t = v.seasons[season.k + sent // count], sent % count
        for number, river, delay, share in v.network.returns:
            back[sent + delay, river] += [(its, -share) for its, _ in _sum(source.allocation, [t], [number])]
        for number, river, delay, _ in v.network.seepage:
            delivered = _sum(source.allocation, [t], v.network.canals_of_intake[number])
            back[sent + delay, river] += [(source.taken[t, number], -1.0), *delivered]
    return back


def balance(v: Variables, season: Season) -> Rows:
    """V_t = V_t−1 − e (V_t−1 − dead) + Q + returns + seepage + Σ_upstream O − Σ_j A / efficiency − O."""
    network, calendar, numbers, k = v.network, v.calendar, v.numbers, season.k
    withdrawal, at_risk = numbers.withdrawal[k].tolist(), numbers.water_at_risk[k].tolist()
    back = _coming_back(v, season)
    for t, volumes in enumerate(numbers.water[k].tolist()):
        for river, volume in enumerate(volumes):
            canals = (number for number in network.canals_of_river[river] if (t, number) in season.allocation)
            used = [(season.allocation[t, number], withdrawal[number]) for number in canals]
            used += total((season.outflow[t, above] for above in network.upstream[river]), -1.0)
            used += [(season.outflow[t, river], 1.0), *_at_risk(v, at_risk[t][river])]
            if river in network.dams:
                kept = 1 - float(calendar.evaporation[t, river])
                used += [(season.storage[t, river], 1.0), (season.storage[t - 1, river], -kept)]
            yield (t, river), linear(used + added_up(back[t, river])) == volume


def environment(v: Variables, season: Season) -> Rows:
    """O ≥ min(Environmental flow, the natural flow), which falls with the flows as λ rises."""
    least, at_risk = v.numbers.environment[season.k], v.numbers.environment_at_risk[season.k]
    for at, outflow in season.outflow.items():
        if v.calendar.environmental_flow[at]:
            yield at, linear([(outflow, 1.0), *_at_risk(v, float(at_risk[at]))]) >= float(least[at])


def required(v: Variables, season: Season) -> Rows:
    """O + missed ≥ Required flow."""
    for at, missed in season.below_required.items():
        yield at, linear([(season.outflow[at], 1.0), (missed, 1.0)]) >= float(v.calendar.required_flow[at])


def curve(v: Variables, season: Season) -> Rows:
    """V + missed ≥ Least storage."""
    for at, missed in season.below_curve.items():
        yield at, linear([(season.storage[at], 1.0), (missed, 1.0)]) >= float(v.calendar.least[at])


def turbine(v: Variables, season: Season) -> Rows:
    """H ≤ O."""
    for at, turbined in season.turbined.items():
        yield at, linear([(turbined, 1.0), (season.outflow[at], -1.0)]) <= v.numbers.slack_in_a_period


def storage(v: Variables, season: Season) -> Rows:
    """dead ≤ V ≤ Most storage and V_T ≥ Final storage are bounds, unless the last may be missed."""
    for river, missing in season.missing_storage.items():
        last = season.storage[len(v.calendar.periods) - 1, river]
        yield (river,), linear([(last, 1.0), (missing, 1.0)]) >= float(v.calendar.final[river])


def carry_over(v: Variables, season: Season) -> Rows:
    """What is kept in the bands of a dam adds up to no more than V_T − dead."""
    for river in dict.fromkeys(river for river, _ in season.kept):
        kept = total(variable for (its, _), variable in season.kept.items() if its == river)
        last = season.storage[len(v.calendar.periods) - 1, river]
        yield (river,), linear([*kept, (last, -1.0)]) <= -float(v.calendar.dead[river])


def same_now(v: Variables, season: Season) -> Rows:
    """In a season under way, this period's releases and storages are the same in every future."""
    for kind, name in enumerate(("allocation", "storage")) if v.form.under_way and season.k else ():
        first = getattr(v.seasons[0], name)
        for (t, item), variable in getattr(season, name).items():
            if t == 0:
                yield (kind, item), linear([(variable, 1.0), (first[t, item], -1.0)]) == 0


def land(v: Variables, season: Season) -> Rows:
    """Σ area ≤ Land, of the district or an intake, over the fields that stand on the same day."""
    areas = season.promises[len(v.network.canals) :]
    for number, limit in enumerate(v.network.land_limits) if not v.side.promises_are_fixed else ():
        yield (number,), linear(added_up(total(areas[field] for field in limit.fields))) <= limit.area


def season_cost(v: Variables, season: Season) -> Terms:
    """Σ (AC + TC) A + Σ E P + Σ_j SC ((1 − ρ) Σ_t U + ρ M) − Σ_i CV (V_T − V_0) − Σ what H earns.

    `payment` makes P the block plus what is metered. What a level's own promises earn counts here too.
    """
    calendar, numbers, k, last = v.calendar, v.numbers, season.k, len(v.calendar.periods) - 1
    delivery, loss = numbers.delivery_cost[k].tolist(), numbers.unmet_cost[k].tolist()
    costs = [(allocation, delivery[number]) for (_, number), allocation in season.allocation.items()]
    costs += [(bought, float(numbers.block_cost[k, item])) for item, bought in season.bought.items()]
    costs += [(metered, float(numbers.metered_cost[k, item])) for item, metered in season.metered.items()]
    costs += [(unmet, loss[crop]) for (_, crop), unmet in season.unmet.items()]
    costs += [(most, float(numbers.worst_cost[k, crop])) for crop, most in season.worst.items()]
    costs += [(turbined, -float(calendar.power_value[at])) for at, turbined in season.turbined.items()]
    for river in v.network.dams:
        value = float(calendar.carry_over[river])
        costs += [(season.storage[last, river], -value), (season.storage[-1, river], value)] * (not v.form.consecutive)
    costs += [(kept, -float(calendar.carry_over_bands[at])) for at, kept in season.kept.items()]
    costs += [(season.promises[number], -float(v.side.earnings[number])) for number in v.form.own_promises]
    return costs


OF_CANALS = (promise, canal, peak_flow, nested_canal, nested_field, intake, intake_capacity)
OF_RIVERS = (balance, environment, storage, required, curve, turbine, carry_over)
OF_CROPS = (demand, no_surplus, purchases, supply, worst_period, minimum)
IN_EACH_SEASON = (*OF_CANALS, *OF_RIVERS, *OF_CROPS, same_now)
