"""One step of the policy in Settings, on today's facts."""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.case.plantings import keeps_the_plans_area
from pysolver.case.rules import FINAL_STORAGE
from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.operation import policies
from pysolver.operation.adaptive import due_periods, futures_after, open_after, step_at
from pysolver.operation.advice import Advice, Area, Balance, Cut, Release, Target
from pysolver.operation.carry_over import carry_over_bands, values_by_dam, with_bands
from pysolver.operation.cuts import cuts
from pysolver.operation.futures import FEWEST_YEARS, FUTURE_NAMES, with_totals
from pysolver.operation.outlook import by_user, coming_misses_in_words, levels_ahead
from pysolver.operation.replay import (
    checked_years,
    in_network_order,
    past_of,
    planned,
    too_few_years,
)
from pysolver.operation.step import Course, Seasons, State, Step
from pysolver.operation.today import Stage, Today
from pysolver.reading.faults import Faults
from pysolver.reading.tables.draft import Draft
from pysolver.records.record import Record, rain_of
from pysolver.results.figures import in_volume, volume_label
from pysolver.results.reasons import crop_names, environment_cut_short
from pysolver.results.water import warnings_of
from pysolver.solving.arrays import Array, Mask
from pysolver.solving.running.work import Work
from pysolver.tolerances import NEGLIGIBLE
from pysolver.water.answers.decision import Decision, demand, evaporated, inflow, outflow, withdrawn
from pysolver.water.answers.missed import missed
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side
from pysolver.water.methods.three_methods import Outcome


@dataclass(frozen=True, eq=False)
class Decided:
    """What a step decided, with the facts that it was given. `futures` start with this period."""

    step: Step
    state: State
    futures: Seasons
    course: Course

    @classmethod
    def by(cls, step: Step, state: State, futures: Seasons) -> "Decided":
        return cls(step, state, futures, step.solve(state, futures, for_show=True))

    @property
    def likeliest(self) -> tuple[Side, Course]:
        """The middle future, and what is done now."""
        k = len(self.futures.flow) // 2
        side = self.step.at(self.state, self.futures).season(k).with_promises(self.course.promises[k])
        return side, self.course.first_period_of(k)


def _below_the_minimum(side: Side, schedule: Array) -> Mask:
    """Whether each crop gets less than its minimum supply in the first period."""
    least = (side.calendar.minimum_supply[0] - NEGLIGIBLE) * demand(side, side.promise_low)[0, 0]
    return np.asarray(side.network.per_crop(schedule[0, 0]) < least)


def _about_the_minimums(decided: Decided) -> list[str]:
    """Why a minimum supply is missed now."""
    (rest, course), minimums = decided.likeliest, []
    network, state = rest.network, replace(decided.state, promises=rest.promise_low)
    is_cut = _below_the_minimum(rest, course.schedule)
    if is_cut.any():
        now = Seasons(rest.flow[:, :1], rest.unit_demand[:, :1])
        alone = Step(policies.for_one_period(rest, 0)).solve(state, now).schedule
        if (is_lacking := is_cut & _below_the_minimum(rest, alone)).any():
            minimums.append(f"The minimum supply cannot be met now for {crop_names(network, is_lacking)}.")
        if (is_cut & ~is_lacking).any():
            minimums.append(
                f"The minimum supply of {crop_names(network, is_cut & ~is_lacking)} is cut now, though the water is "
                "there. It is held back for later periods, since the minimum supplies cannot all last the year."
            )
    return minimums


def _about_the_rules(today: Side, decision: Decision) -> list[str]:
    network, unit = today.network, volume_label(today.network.case.settings)
    warnings = [
        f"The {rule} of {network.rivers[river].name} is missed now, by {in_volume(volumes[0, 0, river])} ({unit})."
        for rule, volumes in missed(today, decision).items()
        for river in network.numbers_of(network.case.rivers)
        if rule != FINAL_STORAGE and volumes[0, 0, river]
    ]
    uncounted = "Returns and seepage from earlier periods are not counted, so more water may arrive than is shown."
    return warnings + ([uncounted] if any(backflow.delay for backflow in (*network.returns, *network.seepage)) else [])


def _about_the_land(network: Network, promises: Array) -> list[str]:
    areas, unit = promises[len(network.canals) :], network.case.settings.units.area
    over = [(float(areas[list(land.fields)].sum()) - land.area, land) for land in network.land_limits]
    excess, limit = max(over, key=lambda pair: pair[0], default=(0.0, None))
    if not limit or excess <= NEGLIGIBLE * limit.area:
        return []
    land, when = f"the Land of {limit.intake}" if limit.intake else "Land", network.periods[limit.period].name
    return [f"With what was planted, the fields hold {unit.of(excess):,.6g} {unit.plural} more than {land} in {when}."]


def _adaptive(side: Side, state: State, so_far: Seasons, today: Today, record: Record, work: Work) -> Decided:
    """Decide this period as the adaptive policy does."""
    network, past = side.network, past_of(record, rain_of(record, today.faults), side.network)
    is_other = np.flatnonzero(record.is_whole) != today.year
    own = None if is_other.all() else len(is_other) - 1
    flow, rain = past.futures(so_far.flow[0], record.flow_before(today.year), own)
    days = np.array([period.days or 1.0 for period in network.periods[today.now + 1 :]])
    if not len(days):
        today.warn_of_unused_forecasts("this is the year's last period")
    for number, river in enumerate(network.rivers):
        if river.forecast and len(days):
            flow[..., number] = with_totals(flow[..., number], river.forecast.low, river.forecast.high, days)
    perennials = side.holding(np.where(due_periods(network) < 0, state.promises, np.nan))
    bands = carry_over_bands(perennials, open_after(perennials, 0), past, is_other, work)
    side = replace(with_bands(side.holding(state.promises), bands), risk_weight=network.case.settings.risk_weight)
    side = side.after(state.last_promises)
    futures = futures_after(network, so_far, flow, rain)
    driest_first = np.argsort(futures.flow.sum(axis=(1, 2)), kind="stable")
    return Decided.by(step_at(side, today.now), state, Seasons(*(figures[driest_first] for figures in futures)))


def _areas(network: Network, stages: list[Stage], promises: Array) -> list[Area]:
    place = {field.name: at for at, field in enumerate(network.fields, len(network.canals))}
    due, areas = due_periods(network), []
    for field in network.case.fields:
        at = place[field.name]
        span = float(promises[:, at].min()), float(promises[:, at].max())
        is_the_plans = stages[at] == "planted" and field.planted is None
        areas.append(Area(field.name, network.periods[max(due[at], 0)].name, stages[at], span, is_the_plans))
    return areas


def _notes(case: Case) -> list[str]:
    across = first_few(
        field.name
        for field in case.fields
        if keeps_the_plans_area(field, case.periods) and field.area.low < field.area.high and field.planted is None
    )
    if not across:
        return []
    return [
        f"{across}: in the field as the year begins, so the plan's area is kept. It could adapt if the year began "
        "earlier. To use another area, type it under Planted."
    ]


def _balances(period: Side, decision: Decision, start: Array) -> list[Balance]:
    """Work out each river's water balance in this period."""
    network = period.network
    figures = {
        "flow": period.flow,
        "from_elsewhere": np.maximum(inflow(period, decision) - period.flow, 0.0),
        "withdrawn": withdrawn(period, decision.schedule),
        "evaporated": evaporated(period, decision.storage),
        "outflow": np.maximum(outflow(period, decision), 0.0),
        "storage": decision.storage,
    }
    rivers = zip(network.case.rivers, network.numbers_of(network.case.rivers), strict=True)
    return [
        Balance(river.name, float(start[at]), **{name: float(values[0, 0, at]) for name, values in figures.items()})
        for river, at in rivers
    ]


def _cuts(decided: Decided, short: Array) -> list[Cut]:
    network, reasons = decided.step.side.network, cuts(decided.step, decided.state, decided.futures, decided.course)
    users = zip(network.case.users, network.numbers_of(network.case.users), strict=True)
    return [Cut(user.name, float(short[at]), *reasons[at]) for user, at in users if at in reasons]


@dataclass(frozen=True, eq=False)
class Situation:
    """Today's facts, in the model's terms. `state` has the plan's promises, but for what was really planted."""

    outcome: Outcome
    side: Side
    so_far: Seasons
    levels: Seasons
    nearest_level: int
    stages: list[Stage]
    state: State

    @classmethod
    def of(cls, today: Today, record: Record, work: Work) -> "Situation":
        """Make the plan, and gather today's facts."""
        readings, year = today.storage(), slice(today.year, today.year + 1)
        today.faults.raise_errors()
        outcome = planned(today.case, record, work)
        network = outcome.upper.side.network
        side = policies.at_midpoints(network, record.rain is not None)
        flow, rain = in_network_order(record, record.volumes[year], network), rain_of(record, today.faults)[year]
        this_year = policies.seasons_of(network, flow, rain)
        so_far = Seasons(this_year.flow[:, : today.now + 1], this_year.unit_demand[:, : today.now + 1])
        level, stages = policies.nearest_level(side, so_far.flow[0]), today.stages(network)
        promises = today.promises(network, outcome.upper.point.promises)
        state = State(
            storage=np.array([readings.get(river.name, 0.0) for river in network.rivers]),
            carried=today.carried(outcome, level),
            worst=np.zeros(len(network.crops)),
            returning=np.zeros((0, len(network.rivers))),
            promises=promises,
            last_promises=promises,
        )
        return cls(outcome, side, so_far, policies.levels_of(side), level, stages, state)


def _decide(situation: Situation, today: Today, record: Record, is_adaptive: bool, work: Work) -> tuple[Decided, Step]:
    """Decide this period, and also return a step that holds every promise, for the outlook."""
    side, state = situation.side, situation.state
    if not is_adaptive:
        today.warn_of_unused_forecasts("only the adaptive policy takes one")
        step = Step(side.with_promises(state.promises).season(0).during(today.now))
        future = policies.forecast(situation.levels, situation.nearest_level, situation.so_far)
        return Decided.by(step, state, future), step
    today.warn_of_unknown_areas(side.network)
    settled = replace(state, promises=np.where(np.array(situation.stages) == "planted", state.promises, np.nan))
    decided = _adaptive(side, settled, situation.so_far, today, record, work)
    held = side.with_promises(decided.likeliest[0].promise_low).after(state.last_promises)
    return decided, Step(held.season(0).during(today.now))


def advise(draft: Draft, case: Case, record: Record, faults: Faults, work: Work) -> Advice:
    """Decide this period's releases, and explain them."""
    today, whole_years = Today.of(draft, case, record, faults), int(record.is_whole.sum())
    situation = Situation.of(today, record, work)
    is_adaptive = case.settings.policy == "adaptive" and whole_years >= FEWEST_YEARS
    decided, by_level = _decide(situation, today, record, is_adaptive, work)

    network, (rest, now) = situation.side.network, decided.likeliest
    period, state = rest.during(0, 1), replace(decided.state, promises=rest.promise_low)
    decision = checked_years(period, now, ("land",))
    released, wanted = decision.schedule[0, 0], demand(period, period.promise_low)[0, 0]
    all_cuts = _cuts(decided, wanted - network.per_crop(released))
    ahead = levels_ahead(by_level, state, situation.levels, situation.so_far, now)
    outlook = [level.prospect for level in ahead]
    fan = {level.prospect.level: (level.flow, level.storage) for level in ahead}
    if is_adaptive:
        fan = dict(zip(FUTURE_NAMES, zip(decided.futures.flow, decided.course.storage, strict=True), strict=False))

    held = [
        f"There is water that is not given to {cut.crop} now. {cut.because}"
        for cut in all_cuts
        if cut.reason in ("later", "final storage", "cost") and cut.because and not is_adaptive
    ]
    warnings = [
        *_about_the_minimums(decided),
        *held,
        *environment_cut_short(period, lambda k, t: "now"),
        *_about_the_rules(period, decision),
        *coming_misses_in_words(network, outlook),
        *_about_the_land(network, state.promises),
        *map(str, faults.findings),
        *(map(str, case.warnings) if is_adaptive else warnings_of(case, situation.outcome)),
    ]
    if case.settings.policy == "adaptive" and not is_adaptive:
        warnings.insert(0, f"{too_few_years(whole_years)} So this is re-plan's advice.")
    canals, bands = list(zip(case.canals, network.numbers_of(case.canals), strict=True)), rest.calendar.carry_over_bands
    return Advice(
        case=case,
        policy="adaptive" if is_adaptive else "re-plan",
        year=record.years[today.year],
        period=today.now,
        level=network.levels[situation.nearest_level].name,
        flow_so_far=float(situation.so_far.flow.sum()),
        areas=_areas(network, situation.stages, decided.course.promises),
        targets=[
            Target(canal.river, canal.crop, float(state.promises[at]))
            for canal, at in canals
            if situation.stages[at] == "now"
        ],
        releases=[
            Release(canal.river, canal.crop, float(released[at]), float(released[at] * period.withdrawal[at]))
            for canal, at in canals
        ],
        cuts=all_cuts,
        rivers=_balances(period, decision, state.storage),
        demand=by_user(network, wanted),
        outlook=outlook,
        to_come={name: float(flow[1:].sum()) for name, (flow, _) in fan.items()},
        fan={
            dam.river: [storage[:, network.river_number[dam.river]].tolist() for _, storage in fan.values()]
            for dam in case.reservoirs
        },
        carry_over=values_by_dam(situation.side, bands) if is_adaptive else {},
        notes=_notes(case) if is_adaptive else [],
        findings=faults.findings,
        warnings=list(dict.fromkeys(warnings)),
        withheld=held,
    )
