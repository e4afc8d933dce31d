"""This month's advice: what one step of the policy in Settings does, and why."""

from dataclasses import replace

import numpy as np

from pysolver.case.plantings import keeps_the_plans_area
from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.operation.announcing.needs import check_for_curves
from pysolver.operation.policies.catalogue import policy_in_force, too_few_years
from pysolver.operation.policies.due import due_periods
from pysolver.operation.policies.futures import FUTURE_NAMES
from pysolver.operation.policies.policy import Policy, Situation
from pysolver.operation.policies.state import Done
from pysolver.operation.replay.history import checked_years
from pysolver.operation.replay.rehearsal import Rehearsal, planned
from pysolver.operation.this_month.advice import Advice, Area, Balance, Purchase, Release, Shortage, Target
from pysolver.operation.this_month.announcement import Announcement, announce, check_for_today, what_the_rule_supplies
from pysolver.operation.this_month.as_of import as_it_was, lived_until
from pysolver.operation.this_month.month_warnings import (
    about_earlier_purchases,
    about_earlier_returns,
    about_the_announcement,
    about_the_land,
    about_the_minimums,
    about_the_rules,
)
from pysolver.operation.this_month.outlook import LevelAhead, by_user, coming_misses_in_words, levels_ahead
from pysolver.operation.this_month.rule_outlook import levels_ahead_by_rule
from pysolver.operation.this_month.shortage_reasons import shortage_reasons
from pysolver.operation.this_month.situation import Decided, decide, situation_of
from pysolver.operation.this_month.today import Timing, Today
from pysolver.reading.faults import Faults
from pysolver.reading.tables.draft import Draft
from pysolver.records.record import Record
from pysolver.results.gates import gates_of, pumps_of
from pysolver.results.reasons import environment_cut_short
from pysolver.results.shares import Share, shares_in
from pysolver.results.water import warnings_of
from pysolver.solving.arrays import Array
from pysolver.solving.running.work import Work
from pysolver.water.answers.decision import (
    Decision,
    demand,
    evaporated,
    inflow,
    outflow_and_drainage,
    unmet,
    withdrawn,
)
from pysolver.water.answers.results import result_rows
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side
from pysolver.water.methods.three_methods import Outcome
from pysolver.water.parts.canals import DELIVERED


def _areas(network: Network, timings: list[Timing], promises: Array, were_chosen: bool) -> list[Area]:
    place = {field.name: at for at, field in enumerate(network.fields, len(network.canals))}
    due = due_periods(network)
    areas = []
    for field in network.case.fields:
        at = place[field.name]
        span = float(promises[:, at].min()), float(promises[:, at].max())
        is_the_plans = timings[at] == "planted" and field.planted is None and not (were_chosen and due[at] >= 0)
        areas.append(Area(field.name, network.periods[max(due[at], 0)].name, timings[at], span, is_the_plans))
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


def _balances(period: Side, decision: Decision) -> list[Balance]:
    """Work out each river's water balance in this period."""
    network = period.network
    figures = {
        "flow": period.flow,
        "from_elsewhere": np.maximum(inflow(period, decision) - period.flow, 0.0),
        "withdrawn": withdrawn(period, decision.schedule),
        "evaporated": evaporated(period, decision.storage),
        "outflow": np.maximum(outflow_and_drainage(period, decision), 0.0),
        "storage": decision.storage,
    }
    rivers = zip(network.case.rivers, network.numbers_of(network.case.rivers), strict=True)
    return [
        Balance(
            river.name,
            float(period.opening_storage[at]),
            **{name: float(values[0, 0, at]) for name, values in figures.items()},
        )
        for river, at in rivers
    ]


def _shortages(decided: Decided, short: Array) -> list[Shortage]:
    network = decided.step.side.network
    reasons = shortage_reasons(decided.step, decided.state, decided.futures, decided.course)
    users = zip(network.case.users, network.numbers_of(network.case.users), strict=True)
    return [Shortage(user.name, float(short[at]), *reasons[at]) for user, at in users if at in reasons]


def _targets(network: Network, timings: list[Timing], promises: Array) -> list[Target]:
    """List the targets that are chosen now."""
    canals = zip(network.case.canals, network.numbers_of(network.case.canals), strict=True)
    return [Target(row.river, row.crop, float(promises[at])) for row, at in canals if timings[at] == "now"]


def _releases(period: Side, released: Array) -> list[Release]:
    network = period.network
    taken = released * period.withdrawal
    canals = zip(network.case.canals, network.numbers_of(network.case.canals), strict=True)
    return [Release(row.river, row.crop, float(released[at]), float(taken[at])) for row, at in canals]


def _purchases(network: Network, decision: Decision) -> list[Purchase]:
    offers = network.case.bought_in_a_replay
    volumes = decision.used[0, network.numbers_of(offers)].tolist()
    return [Purchase(offer.crop, offer.name, volume) for offer, volume in zip(offers, volumes, strict=True)]


def _held_back(shortages: list[Shortage]) -> list[str]:
    """Explain the shortages that are chosen, though the water is there."""
    return [
        f"There is water that is not given to {cut.crop} now. {cut.because}"
        for cut in shortages
        if cut.reason in ("later", "final storage", "cost") and cut.because
    ]


def _ways_ahead(decided: Decided, ahead: list[LevelAhead], weighs_futures: bool) -> dict[str, tuple[Array, Array]]:
    """The flows and storages from now on, in each of the policy's futures, or else at each flow level."""
    if weighs_futures:
        return dict(zip(FUTURE_NAMES, zip(decided.futures.flow, decided.course.storage, strict=True), strict=False))
    return {level.prospect.level: (level.flow, level.storage) for level in ahead}


def _storage_by_dam(network: Network, ways: dict[str, tuple[Array, Array]]) -> dict[str, list[list[float]]]:
    return {
        dam.river: [storage[:, network.river_number[dam.river]].tolist() for _, storage in ways.values()]
        for dam in network.case.reservoirs
    }


def _situation_under(
    policy: type[Policy], today: Today, record: Record, outcome: Outcome, work: Work
) -> tuple[Situation, Announcement | None]:
    """Gather today's facts. Under an allocation rule, the board then meets."""
    if not policy.announces:
        return situation_of(today, record, outcome), None
    if today.replayed:
        earlier = today.replayed.state
    else:
        rehearsal = Rehearsal.of(outcome, record, today.year)
        prepared = rehearsal.prepared(policy, work)
        earlier = lived_until(rehearsal, record, today.year, today.now, prepared, work, is_observed=True)[-1].state
    situation = situation_of(today, record, outcome, {DELIVERED.name: earlier.stocks[DELIVERED.name]})
    announcement = announce(situation, earlier, today.forecasts(situation.side.network))
    return replace(situation, state=announcement.after), announcement


def _as_announced(shares: list[Share], announcement: Announcement | None) -> list[Share]:
    """Under an allocation rule, what is announced is the rule's share, and not what one period delivers."""
    if not announcement:
        return shares
    priorities: list[float | None] = [curve.priority for curve in announcement.case.curves]
    announced = dict(zip(priorities, announcement.bulletin.shares, strict=True))
    return [Share(share.priority, share.name, share.share, announced.get(share.priority)) for share in shares]


def advise(draft: Draft, case: Case, record: Record, faults: Faults, work: Work) -> Advice:
    """Decide this period's releases, and explain them."""
    check_for_curves(draft, case, faults)
    faults.raise_errors()
    then = as_it_was(case, record, draft.settings["as_of"][1], work) if case.settings.as_of else None
    case = then.case if then else case
    today = Today.of(draft, case, record, faults, then)
    whole_years = int(record.is_whole.sum())
    today.check_readings()
    if case.follows_a_rule:
        check_for_today(today, record)
    faults.raise_errors()
    outcome = planned(case, record, work)
    policy = policy_in_force(case, whole_years)
    situation, announcement = _situation_under(policy, today, record, outcome, work)
    timings = today.timings(situation.side.network)
    decided = decide(situation, today, policy, work)

    network = situation.side.network
    (rest, now) = decided.likeliest
    period = rest.during(0, 1)
    state = replace(decided.state, promises=rest.promise_low)
    decision = checked_years(period, now, ("land",))
    released = decision.schedule[0, 0]
    wanted = demand(period, period.promise_low)[0, 0]
    shortages = _shortages(decided, unmet(period, decision)[0, 0])
    if announcement:
        done = Done(period, now._replace(bulletins=(announcement.bulletin,)))
        ahead = levels_ahead_by_rule(situation, announcement.before, done, work)
    else:
        ahead = levels_ahead(situation, state, now)
    outlook = [level.prospect for level in ahead]
    ways = _ways_ahead(decided, ahead, policy.weighs_futures)
    held = [] if policy.weighs_futures else _held_back(shortages)
    warnings = [
        *(about_the_announcement(decided, announcement, Done(period, now)) if announcement else []),
        *about_the_minimums(decided),
        *held,
        *environment_cut_short(period, lambda k, t: "now"),
        *about_the_rules(period, decision),
        *([] if today.replayed else about_earlier_returns(network)),
        *(about_earlier_purchases(case) if today.now and not today.replayed else []),
        *coming_misses_in_words(network, outlook),
        *about_the_land(network, state.promises),
        *map(str, faults.findings),
        *(map(str, case.warnings) if policy.chooses_promises else warnings_of(case, outcome)),
    ]
    notes = _notes(case) if policy.chooses_promises and not today.knows_its_past else []
    notes += what_the_rule_supplies(today, situation) if announcement else []
    if policy.name != case.settings.policy:
        too_few = too_few_years(case.settings.policy, whole_years)
        warnings.insert(0, f"{too_few} The advice therefore follows the {policy.name} policy.")
    return Advice(
        case=case,
        policy=policy,
        as_of=then.notes if then else None,
        year=record.years[today.year],
        period=today.now,
        level=network.levels[situation.nearest_level].name,
        conditions=state.conditions,
        is_declared=bool(record.levels and any(record.levels[today.year][: today.now + 1])),
        shares=_as_announced(shares_in(period, decision), announcement),
        announcement=announcement,
        flow_so_far=float(network.surface_flow(situation.so_far.flow[0])),
        areas=_areas(network, timings, decided.course.promises, policy.chooses_promises and today.knows_its_past),
        targets=_targets(network, timings, state.promises),
        releases=_releases(period, released),
        purchases=_purchases(network, decision),
        cuts=shortages,
        rivers=_balances(period, decision),
        demand=by_user(network, wanted),
        outlook=outlook,
        to_come={name: float(network.surface_flow(flow[1:])) for name, (flow, _) in ways.items()},
        fan=_storage_by_dam(network, ways),
        of_parts=result_rows(period, decision),
        gates=gates_of(period, decision),
        pumps=pumps_of(period, decision),
        notes=notes,
        findings=faults.findings,
        warnings=list(dict.fromkeys(warnings)),
        withheld=held,
    )
